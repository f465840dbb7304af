"""The commands that a survey can run on each rule."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from pcameasure.engines.requests import need_numbers
from pcameasure.errors import InputError, quoted, suggestion
from pcameasure.model.problem import Problem
from pcameasure.proofs.documents import Json
from pcameasure.reports.documents import answer_json
from pcameasure.solving.solve import solve_problem

SOLVE, BOUND, ERGODIC, INVARIANT = ASKS = ("solve", "bound", "ergodic", "invariant")


def checked_ask(ask: object) -> str:
    if not isinstance(ask, str) or ask not in ASKS:
        raise InputError(
            f"a survey cannot ask {quoted(ask)}{suggestion(str(ask), ASKS)}; choose from {', '.join(ASKS)}"
        )
    return ask


def require_askable(ask: str, problem: Problem) -> None:
    if ask == BOUND:
        need_numbers(problem.parameters, "a bound needs")
    elif ask == ERGODIC:
        need_numbers(problem.rule.parameters, "a survey of ergodicity needs")


@contextmanager
def _windows_within(megabytes: int) -> Iterator[None]:
    """A search that chose a wider window would be killed, and lose all. This process solves one rule at a time."""
    from pcameasure.windows.tables import WINDOW_MEGABYTES

    usual = WINDOW_MEGABYTES.value
    os.environ[WINDOW_MEGABYTES.variable] = str(min(usual, megabytes))
    try:
        yield
    finally:
        os.environ[WINDOW_MEGABYTES.variable] = str(usual)


def answer_to(ask: str, problem: Problem, timeout: float, megabytes: int) -> dict[str, Json]:
    """The JSON of the command, with a `status`."""
    if ask == SOLVE:
        return answer_json(solve_problem(problem, timeout))
    from pcameasure.reports.findings import finding_json
    from pcameasure.solving.bounds import bound_problem
    from pcameasure.solving.ergodicity import decide_ergodicity
    from pcameasure.solving.invariants import find_invariants

    if ask == INVARIANT:
        answer = finding_json(find_invariants(problem.rule, problem.word, timeout=timeout))
        return answer | {"status": "found" if answer["measures"] else "none found"}
    with _windows_within(megabytes // 2):
        if ask == BOUND:
            return finding_json(bound_problem(problem, timeout=timeout)) | {"status": "bounded"}
        answer = finding_json(decide_ergodicity(problem.rule, timeout=timeout))
    return answer | {"status": answer["verdict"]}
