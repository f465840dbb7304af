"""Calls within hard budgets, each in a watched process.

A process is kept from one call to the next, which spares the imports, and replaced after a kill. It is started
afresh and never forked, so that the threads of the parent cannot leave it with a held lock.
"""

import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from math import inf

from pcameasure.children import Child, Outcome, exit_after, spawned, tell_parent
from pcameasure.errors import PCAError

_START_SECONDS = 600  # for `prepare`, which may compile
_IDLE_SECONDS = 50  # then a worker ends by itself
_ATTEMPTS = 3  # of a call that crashes
_ONE_THREAD = dict.fromkeys(("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


def _reply(call: bytes) -> tuple[str | None, object]:
    try:
        return None, pickle.loads(call)()
    except MemoryError:
        return "memory", "out of memory"
    except Exception as error:
        text = str(error) if isinstance(error, PCAError) else f"{type(error).__name__}: {error}"
        return "error", " ".join(text.split())[:500]


def _serve() -> None:
    """The inside of a worker: one call after another."""
    sys.set_int_max_str_digits(0)
    while True:
        exit_after(_IDLE_SECONDS)
        call, seconds = pickle.load(sys.stdin.buffer)
        exit_after(seconds)
        tell_parent("outcome", _reply(call))


def _start_worker() -> Child:
    return spawned(
        _serve,
        _ONE_THREAD,
        stdin=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,  # Ctrl-C is for the parent to handle, and likewise on Windows:
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _call(worker: Child, call: bytes, seconds: float, megabytes: float) -> Outcome:
    assert worker.stdin is not None
    with suppress(OSError, ValueError):  # the outcome reports a process that is gone
        pickle.dump((call, seconds), worker.stdin)
        worker.stdin.flush()
    return worker.outcome(seconds, megabytes)


class Sandboxes:
    """A process for each thread that calls `run`. Each first calls `prepare`, outside any budget."""

    def __init__(self, prepare: Callable[[], object]) -> None:
        self._prepare, self._lock, self._is_closed = pickle.dumps(prepare), threading.Lock(), False
        self._workers: dict[int, Child] = {}

    def _worker_of(self, thread: int) -> Child:
        with self._lock:
            if self._is_closed:
                raise OSError("the work has ended")
            if thread not in self._workers:
                self._workers[thread] = _start_worker()
            return self._workers[thread]

    def run(self, call: bytes, seconds: float, megabytes: int) -> Outcome:
        """The outcome of a pickled function of no arguments."""
        thread, crashes = threading.get_ident(), 0
        while True:
            is_fresh = thread not in self._workers
            try:
                worker = self._worker_of(thread)
            except OSError as error:
                return Outcome("crash", f"cannot start a worker: {error}")
            outcome = _call(worker, self._prepare, _START_SECONDS, inf) if is_fresh else Outcome(None, None)
            if not outcome.failure:
                outcome = _call(worker, call, seconds, megabytes)
            if outcome.failure or 2 * worker.megabytes() >= megabytes:
                with self._lock:
                    self._workers.pop(thread).kill()
            # A kill from outside, or memory that an earlier call left behind, is not this call's fault.
            if outcome.failure == "crash":
                crashes += is_fresh
                if crashes == _ATTEMPTS:
                    return outcome
            elif outcome.failure != "memory" or is_fresh:
                return outcome

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for worker in self._workers.values():
                worker.kill()
