"""Where jobs run: on the cores of this machine, or on a Dask cluster. Both use sandboxes.

Each process first calls `prepare`, which loads what would otherwise count against the budget of a job.
"""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager
from functools import cache, partial
from pkgutil import resolve_name
from typing import NamedTuple, TypeAlias, TypeVar

import pcameasure
from pcameasure.children import Outcome
from pcameasure.engines.requests import whole
from pcameasure.errors import InputError, quoted
from pcameasure.estimates.simulation.estimate import THREADS, cores
from pcameasure.workers.sandboxes import Sandboxes

Prepare: TypeAlias = Callable[[], object]
Task: TypeAlias = tuple[bytes, float, int]  # a pickled call, its seconds and its megabytes
Key = TypeVar("Key")

_PATIENCE = 0.1  # seconds between two calls of `tick`
_RECOUNT_SECONDS = 1  # between two questions to a scheduler
_CONNECT_SECONDS = 10
_RELEASE = partial(resolve_name, "pcameasure:__version__")  # a call that a node without the package can read


class Executor(NamedTuple):
    submit: Callable[[bytes, float, int], "Future[Outcome]"]
    slots: Callable[[], int]  # how many jobs can run at once; raises ConnectionError if the cluster is lost

    def outcomes(
        self, next_job: Callable[[], tuple[Key, Task] | None], tick: Callable[[int], None], per_slot: int = 1
    ) -> Iterator[tuple[Key, Outcome]]:
        """Of jobs as they end, until none runs and none is next. `tick` is often told the number of slots."""
        running: dict[Future[Outcome], Key] = {}
        slots, counted = self.slots(), time.monotonic()
        while True:
            if time.monotonic() > counted + _RECOUNT_SECONDS:
                slots, counted = self.slots(), time.monotonic()
            tick(slots)
            while len(running) < per_slot * max(slots, 1) and (job := next_job()) is not None:
                key, task = job
                running[self.submit(*task)] = key
            if not running:
                return
            for future in wait(running, _PATIENCE, FIRST_COMPLETED).done:
                try:
                    outcome = future.result()
                except Exception as error:
                    self.slots()  # if the whole cluster is gone, the job is not to blame
                    outcome = Outcome("crash", f"the worker was lost: {type(error).__name__}")
                yield running.pop(future), outcome


@contextmanager
def local(workers: int, prepare: Prepare) -> Iterator[Executor]:
    sandboxes = Sandboxes(prepare)
    with ThreadPoolExecutor(workers) as pool:
        try:
            yield Executor(lambda *task: pool.submit(sandboxes.run, *task), lambda: workers)
        finally:
            sandboxes.close()


@cache
def _on_cluster(prepare: Prepare) -> Sandboxes:
    """Those of a Dask worker; they end by themselves when left idle."""
    return Sandboxes(prepare)


def _run_job(release: str, prepare: Prepare, call: bytes, seconds: float, megabytes: int) -> Outcome:
    if release != pcameasure.__version__:  # this worker has joined since the releases were compared
        return Outcome("error", f"the worker has release {pcameasure.__version__}, not {release}")
    return _on_cluster(prepare).run(call, seconds, megabytes)


def _require_our_release(node: str, answer: object) -> None:
    """`answer` is the node's release, or the error that asking for it gave."""
    if answer != pcameasure.__version__:
        has = f"has release {quoted(answer)} of" if isinstance(answer, str) else "cannot import"
        raise InputError(
            f"{node} {has} pcameasure; install release {pcameasure.__version__} there, and run again"
        )


@contextmanager
def cluster(address: str, prepare: Prepare) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs the package `distributed`, from the extra `cluster`") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {quoted(address)}: {str(error)[:200]}") from None

    compared: set[str] = set()

    def slots() -> int:
        if client.status != "running":
            raise ConnectionError
        try:
            threads = client.nthreads()
            new = sorted(threads.keys() - compared)
            answers = client.run(_RELEASE, workers=new, on_error="return") if new else {}
        except Exception as error:  # Dask has no one class for a connection that closes midway
            raise ConnectionError from error
        for worker, answer in answers.items():
            # Any other error is a worker that has left.
            if isinstance(answer, str | ImportError | AttributeError):
                _require_our_release(f"the Dask worker {quoted(worker)}", answer)
                compared.add(worker)
        return sum(threads.values())

    def submit(*task: object) -> "Future[Outcome]":
        try:
            return client.get_executor(pure=False).submit(_run_job, pcameasure.__version__, prepare, *task)
        except Exception as error:
            raise ConnectionError from error

    with client:
        try:
            release = client.run_on_scheduler(_RELEASE)
        except (ImportError, AttributeError) as error:
            release = error
        _require_our_release("the Dask scheduler", release)
        yield Executor(submit, slots)


def executor_for(
    workers: int | None, scheduler: str | None, prepare: Prepare
) -> AbstractContextManager[Executor]:
    """By default, one worker for each core. Nothing starts until the context is entered."""
    if scheduler is not None and workers is not None:
        raise InputError(
            "--workers counts local processes; with --scheduler, the cluster's own workers are used"
        )
    if scheduler is not None:
        return cluster(scheduler, prepare)
    count = cores() if workers is None else whole(workers, "workers", 1)
    THREADS.check(count)
    return local(count, prepare)
