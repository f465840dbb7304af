"""Watched child processes. Only a kill stops a call into FLINT, and FLINT aborts when memory runs out.

So commands and the jobs of workers run in a `Child`, which is killed past its budgets. It tells its parent
what it finds through a pipe, and does not outlive it.
"""

import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from math import inf
from queue import Empty, SimpleQueue
from typing import IO, Any, NamedTuple, NoReturn, TypeAlias

from pcameasure.interrupts import load, uninterrupted

Content: TypeAlias = Any  # whatever has come through a pipe

_POLL_SECONDS = 0.02  # between two looks at a child; Windows delivers Ctrl-C only between two waits
_PULSE_SECONDS = 0.2  # between two looks at the parent
_LONGEST_TIMER = 10**6  # seconds; on Windows, a timer overflows at 2^32 milliseconds
_ORPHAN_SECONDS = 10  # past its budget, a child ends itself, in case the parent is gone
_SECONDS_TO_STOP = 2.0  # after Ctrl-C
_PR_SET_PDEATHSIG = 1  # see prctl(2)

_to_parent: IO[bytes] | None = None
_telling = threading.Lock()


class Outcome(NamedTuple):
    """`failure` is None, "time", "memory", "crash" or "error". After a failure, `value` is its message."""

    failure: str | None
    value: Content
    seconds: float = 0.0
    megabytes: int = 0


def tell_parent(kind: str, content: object = None) -> None:
    """An "outcome" ends its wait; for the other kinds, see `Child`. In a process that is no child, do nothing."""
    if _to_parent is not None:
        with uninterrupted(), _telling:
            _to_parent.write(pickle.dumps((kind, content)))
            _to_parent.flush()


def exit_after(seconds: float) -> None:
    """End this process if it has not called again within so many seconds, and a few more."""
    faulthandler.cancel_dump_traceback_later()
    if seconds < _LONGEST_TIMER:
        # This timer is a C thread, and so fires even inside a library call that holds the interpreter.
        faulthandler.dump_traceback_later(seconds + _ORPHAN_SECONDS, file=1, exit=True)


def _outwait_parent() -> NoReturn:
    """It writes until no one reads. On Windows, a thread that waited for input would block an import of NumPy."""
    with suppress(OSError):
        while True:
            time.sleep(_PULSE_SECONDS)
            tell_parent("pulse")
    os._exit(0)


def _live(work: Callable[[], None], pipe: int) -> NoReturn:
    """The whole life of a child."""
    global _to_parent
    try:
        # A thread cannot run while FLINT holds the interpreter, but Linux can kill a process with its parent.
        if sys.platform == "linux":
            with suppress(ImportError, OSError, AttributeError):  # no ctypes, or linked statically
                ctypes = load("ctypes")
                ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
        _to_parent = open(pipe, "wb")  # noqa: SIM115
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # FLINT writes there as it aborts
        tell_parent("pid", os.getpid())  # in a virtual environment on Windows, a launcher stands in between
        threading.Thread(target=_outwait_parent, daemon=True).start()
        work()
    finally:
        os._exit(1)  # which the parent sees only if it has had no outcome


class Child:
    """A child as its parent sees it. On Linux it ends with the thread that has started it."""

    def __init__(self, pid: int, pipe: IO[bytes], wait: Callable[[], int], stdin: IO[bytes] | None) -> None:
        self.stdin = stdin
        self.told: dict[str, Content] = {"pid": pid, "deadline": inf}  # the last message of each kind
        self.items: list[Content] = []
        self.status: int | None = None  # once it has ended
        self.interrupted_at = inf
        self._outcomes: SimpleQueue[tuple[str | None, Content]] = SimpleQueue()
        self._listener = threading.Thread(target=self._listen, args=(pipe, wait), daemon=True)
        self._listener.start()

    def _listen(self, pipe: IO[bytes], wait: Callable[[], int]) -> None:
        with pipe, suppress(Exception):  # a pickle that is cut short can raise anything
            while True:
                kind, content = pickle.load(pipe)
                if kind == "outcome":
                    self._outcomes.put(content)
                elif kind == "item":
                    self.items.append(content)
                else:
                    self.told[kind] = content
        self.status = wait()
        self._outcomes.put(("crash", f"the worker ended with status {self.status}"))

    def megabytes(self) -> int:
        psutil = load("psutil")
        with suppress(psutil.Error):
            return int(psutil.Process(self.told["pid"]).memory_info().rss >> 20)
        return 0

    def outcome(self, seconds: float = inf, megabytes: float = inf) -> Outcome:
        """Its next outcome; or a failure, once it is past a budget or the deadline that it has told."""
        start, peak, reply = time.monotonic(), 0, None
        while reply is None:
            with suppress(Empty):
                reply = self._outcomes.get(timeout=_POLL_SECONDS)
            if megabytes < inf:
                peak = max(peak, self.megabytes())
            deadline = min(start + seconds, self.told["deadline"], self.interrupted_at + _SECONDS_TO_STOP)
            if reply is None and peak > megabytes:
                reply = "memory", f"stopped past the memory budget of {megabytes} MB"
            elif reply is None and time.monotonic() > deadline:
                reply = "time", f"stopped after {seconds:g} s, past the time budget"
        return Outcome(*reply, time.monotonic() - start, peak)

    def _signal(self, number: int) -> None:
        if self.status is None:  # afterwards, another process may have its id
            with suppress(OSError):
                os.kill(self.told["pid"], number)

    def interrupt(self) -> None:
        """Pass the first Ctrl-C on, as SIGUSR1. On Windows, the console has told the child already."""
        if self.interrupted_at == inf:
            self.interrupted_at = time.monotonic()
            if os.name == "posix":
                self._signal(signal.SIGUSR1)

    def kill(self) -> None:
        self._signal(getattr(signal, "SIGKILL", signal.SIGTERM))  # on Windows, the second is as hard
        if self.stdin is not None:
            with suppress(OSError):
                self.stdin.close()
        self._listener.join()


def forked(work: Callable[[], None]) -> Child:
    """This costs next to nothing, but is safe only in a process that has one thread."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # if it were ignored, the exit status would be lost
    reader, writer = os.pipe()
    pid = os.fork()
    if pid == 0:
        os.close(reader)
        _live(work, writer)
    os.close(writer)
    return Child(pid, open(reader, "rb"), lambda: os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]), None)


def spawned(work: Callable[[], None], variables: dict[str, str] | None = None, **options: Any) -> Child:
    """A new interpreter, with Popen's `options`. Unlike one of `multiprocessing`, it runs no script again."""
    script = f"import os, pickle; pickle.loads({pickle.dumps(partial(_live, work))!r})(os.dup(1))"
    path = os.pathsep.join(map(os.path.abspath, sys.path))
    environment = os.environ | (variables or {}) | {"PYTHONPATH": path}
    command = [sys.executable, "-P", "-c", script]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, env=environment, **options)
    assert process.stdout is not None
    return Child(process.pid, process.stdout, process.wait, process.stdin)
