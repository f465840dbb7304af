"""The numbers behind the curves. Each is computed exactly or in ball arithmetic, and only then made a float."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from math import isfinite, nan
from typing import NamedTuple

import numpy as np
from flint import fmpq

from pcameasure import limits
from pcameasure.algebra.field import Scalar, as_number, value_at
from pcameasure.algebra.intervals import Interval
from pcameasure.algebra.loci import Conditions, solved
from pcameasure.arrays import Array
from pcameasure.engines.exact import affordable_terms
from pcameasure.errors import InputError, LimitError
from pcameasure.estimates.simulation.counting import least_sites
from pcameasure.estimates.simulation.estimate import Estimate, simulate_problem
from pcameasure.interrupts import pass_on
from pcameasure.model.problem import Problem
from pcameasure.model.samples import admits
from pcameasure.questions.bound.answer import bound_problem
from pcameasure.questions.solve.stated import Answer
from pcameasure.questions.solve.values.points import AtPoints
from pcameasure.questions.solve.values.times import decimal_at

_MOST_TERMS, _CURVE_POINTS, _SIMULATED_POINTS = 200, 100, 20
_BAND_DIGITS = 4  # more do not show


class Curve(NamedTuple):
    """`t` is None for the limit, and `errors` for all but a simulation."""

    t: int | None
    source: str
    x: Sequence[float]
    y: Array
    errors: Array = None
    is_isolated: bool = False  # the points are not to be joined


def spread(last: int, most: int, geometric: bool) -> list[int]:
    """About `most` times up to `last`. The stride is odd, so that a period of two still shows."""
    if geometric and last > most:
        return sorted({round(last ** (i / most)) for i in range(most + 1)})
    return [*range(0, last, max(1, -(-last // most)) | 1), last]


def simulated(problem: Problem, steps: int, seed: int) -> Estimate:
    """On a ring that the light cone does not wrap around."""
    sites = max(2**14, 2 * (least_sites(problem) + (problem.rule.span - 1) * steps))
    return simulate_problem(problem, steps, sites, seed=seed)


def error_bars(table: Array) -> list[Array]:
    """The lengths of the 95% intervals below and above the means, from rows of `Estimate.table`."""
    return [table[:, 0] - table[:, 2], table[:, 3] - table[:, 0]]


def exact_terms(problem: Problem, steps: int, timeout: float) -> list[Scalar]:
    with limits.time_budget(timeout):
        return affordable_terms(problem, min(steps, _MOST_TERMS) + 1, effort=timeout / 10)


def proved_band(problem: Problem, times: Sequence[int], timeout: float) -> Array:
    """A row of two ends for each time."""
    found = bound_problem(problem, times, _BAND_DIGITS, timeout=timeout)
    pass_on(found.stopped, "raise")
    return np.array([[float(end) for end in interval] for interval in found.claim.values])


def _solution_terms(answer: Answer, steps: int, timeout: float) -> list[Scalar]:
    terms: list[Scalar] = []
    with suppress(LimitError), limits.time_budget(timeout):
        for term in islice(answer.terms(), steps + 1):
            terms.append(term)
            limits.tick()
    return terms


def formula_values(answer: Answer, times: Sequence[int], timeout: float) -> dict[int, float]:
    """P_t from a formula or a recursion, for as many of the times as the budget allows."""
    if answer.status == "unsolved":
        return {}
    if answer.general.formula is None:
        terms = _solution_terms(answer, times[-1], timeout)
        return {t: float(as_number(terms[t])) for t in times if t < len(terms)}
    values = {}
    with suppress(LimitError), limits.time_budget(timeout):
        for t in times:
            values[t] = float(decimal_at(answer, t, 12))
    return values


def _grid(problem: Problem, side: Interval) -> list[fmpq]:
    """Values of the parameter, evenly spaced in its range, at which every probability is one."""
    (name,) = problem.parameters
    grid = (side.low + side.width * i / _CURVE_POINTS for i in range(_CURVE_POINTS + 1))
    if not (valid := [x for x in grid if admits(problem, {name: x})]):
        raise InputError(
            f"no value of {name} on a grid in [{side.low}, {side.high}] keeps the probabilities in [0, 1]"
        )
    return valid


def response_curves(
    answer: Answer, times: Sequence[int], side: Interval, seed: int, timeout: float
) -> Iterator[Curve]:
    """For each time, the surest source that reaches it; then the limit, if it is known."""
    problem, general, at = answer.problem, answer.general, AtPoints(answer)
    (name,), grid = problem.parameters, _grid(problem, side)
    x, points = list(map(float, grid)), [{name: value} for value in grid]
    if answer.status == "recursion":
        terms = _solution_terms(answer, times[-1], timeout)
    elif answer.status == "proved":
        terms = _solution_terms(answer, min(times[-1], max(general.valid_from, 5)), timeout)
    else:
        terms = exact_terms(problem, times[-1], timeout)
    formula_source = "exact" if answer.status == "proved" else answer.status
    estimates: list[Estimate] = []
    for t in times:
        if t < len(terms):
            yield Curve(t, "exact", x, [float(value_at(terms[t], point)) for point in points])
            continue
        y = None
        if general.formula is not None and t >= general.valid_from:
            with suppress(LimitError), limits.time_budget(timeout):
                y = [at.value(t, point) for point in points]
        if y is not None:
            yield Curve(t, formula_source, x, y)
            continue
        coarse = grid[:: max(1, len(grid) // _SIMULATED_POINTS)]
        estimates = estimates or [
            simulated(problem.subs({name: value}), times[-1], seed + i) for i, value in enumerate(coarse)
        ]
        table = np.array([estimate.table[t] for estimate in estimates])
        yield Curve(t, "simulation", list(map(float, coarse)), table[:, 0], error_bars(table))
    if answer.asymptotics is not None and answer.asymptotics.general.value is not None:
        yield from _limit_curves(at, grid, side, "exact" if answer.attractor else formula_source)


def _limit_curves(at: AtPoints, grid: Sequence[fmpq], side: Interval, source: str) -> Iterator[Curve]:
    """Inside the range; and apart from that the exceptions, at which the limit may jump."""
    (name,), known = at.answer.problem.parameters, at.answer.asymptotics
    assert known is not None
    roots = (x for case in known.cases if (x := _root_of(case.when)) is not None)
    special = sorted(
        {x for x in roots if side.low <= x <= side.high and admits(at.answer.problem, {name: x})}
    )
    y = [nan if x in special or x in (0, 1) else at.limit({name: x}) for x in grid]
    yield Curve(None, source, list(map(float, grid)), y)
    values = {float(x): value for x in special if isfinite(value := at.limit({name: x}))}
    if values:
        yield Curve(None, source, list(values), list(values.values()), is_isolated=True)


def _root_of(when: Conditions) -> fmpq | None:
    solution = solved(when[0])
    return None if solution is None else as_number(solution[1])
