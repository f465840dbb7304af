"""Where the rules are solved: on the cores of this machine, or on a Dask cluster. Both use sandboxes."""

import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple

from pcameasure.errors import InputError, LimitError, quoted
from pcameasure.model.problem import Problem
from pcameasure.surveys.sandboxes import Outcome, Sandboxes

_CONNECT_SECONDS = 10


class Budget(NamedTuple):
    seconds: float
    megabytes: int

    @property
    def kill_after(self) -> float:
        """The solver watches the clock itself, and needs a moment to say what it tried."""
        return self.seconds + max(2.0, self.seconds / 4)


class Executor(NamedTuple):
    submit: Callable[[bytes, float, int], "Future[Outcome]"]
    slots: Callable[[], int]  # how many rules can run at once; raises ConnectionError if the cluster is lost


def _solved(problem: Problem, timeout: float) -> dict[str, Any]:
    from pcameasure.solving.solve import solve_problem

    return solve_problem(problem, timeout).to_json()


def _warm_up() -> None:
    """Imports and the loading or compiling of kernels would otherwise count against some rule's budget."""
    from pcameasure.engines.exact import ENGINES, entrants
    from pcameasure.engines.race import Race
    from pcameasure.rules import eca

    problem = Problem.of(eca(128))
    _solved(problem, 60)
    for name in ENGINES:
        for engine in entrants(problem, name):
            with suppress(LimitError):
                Race([engine]).run(3)


def task(problem: Problem, budget: Budget) -> tuple[bytes, float, int]:
    """The arguments of `Executor.submit`."""
    return pickle.dumps(partial(_solved, problem, budget.seconds)), budget.kill_after, budget.megabytes


@contextmanager
def local(workers: int) -> Iterator[Executor]:
    sandboxes = Sandboxes(_warm_up)
    with ThreadPoolExecutor(workers) as pool:
        try:
            yield Executor(lambda *task: pool.submit(sandboxes.run, *task), lambda: workers)
        finally:
            sandboxes.close()


_ON_CLUSTER = Sandboxes(_warm_up)  # those of a Dask worker; they end by themselves when left idle


def _solve_rule(call: bytes, seconds: float, megabytes: int) -> Outcome:
    return _ON_CLUSTER.run(call, seconds, megabytes)


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs the package `distributed`, from the extra `cluster`") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {quoted(address)}: {str(error)[:200]}") from None

    def slots() -> int:
        try:
            if client.status == "running":
                return sum(client.nthreads().values())
        except Exception as error:  # Dask has no one class for a connection that closes midway
            raise ConnectionError from error
        raise ConnectionError

    with client:
        yield Executor(partial(client.get_executor(pure=False).submit, _solve_rule), slots)
