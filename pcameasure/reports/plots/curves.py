"""The numbers behind the curves. Each is computed exactly or in ball arithmetic, and only then made a float:
in floating point, the terms of a formula can cancel to nothing near a special case."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from math import nan
from typing import NamedTuple

import numpy as np
from flint import fmpq

from pcameasure import limits
from pcameasure.algebra.decimals import precision
from pcameasure.algebra.field import ONE, Scalar, as_number, value_at
from pcameasure.arrays import Array
from pcameasure.engines.exact import affordable_terms
from pcameasure.errors import InputError, LimitError
from pcameasure.estimates.simulation.estimate import Estimate, simulate_problem
from pcameasure.formulas.evaluation import Balls
from pcameasure.formulas.tree import Formula
from pcameasure.interrupts import pass_on
from pcameasure.model.problem import Problem
from pcameasure.proofs.product_limits import has_infinite_part, limit_ball
from pcameasure.solving.answers import Answer
from pcameasure.solving.bounds import bound_problem
from pcameasure.solving.values import decimal_at

_MOST_TERMS, _CURVE_POINTS, _SIMULATED_POINTS = 200, 100, 20
_BAND_DIGITS = 4  # more do not show
_LIMIT_BITS = 100
_NUDGE = fmpq(1, 10**9 + 7)  # off the special cases, where a formula is 0/0


class Curve(NamedTuple):
    """`t` is None for the limit, and `errors` for all but a simulation."""

    t: int | None
    source: str
    x: Sequence[float]
    y: Array
    errors: Array = None


def spread(last: int, most: int, geometric: bool) -> list[int]:
    """About `most` times up to `last`. The stride is odd, so that a period of two still shows."""
    if geometric and last > most:
        return sorted({round(last ** (i / most)) for i in range(most + 1)})
    return [*range(0, last, max(1, -(-last // most)) | 1), last]


def simulated(problem: Problem, steps: int, seed: int) -> Estimate:
    """On a ring that the light cone does not wrap around."""
    sites = max(2**14, 2 * (len(problem.word) + (problem.rule.span - 1) * steps))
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
    return np.array([[float(end) for end in interval] for interval in found.certificate.values])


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


def _evaluated(formula: Formula, points: Iterable[dict[str, Scalar]]) -> list[float]:
    def value(point: dict[str, Scalar]) -> float:
        for bits in (128, 512, 4096, 32768):
            limits.tick()
            with precision(bits):
                ball = Balls()(formula, point)
            if isinstance(ball, fmpq) or ball.rad() < 1e-9:
                return float(ball if isinstance(ball, fmpq) else ball.real)
        return nan

    return list(map(value, points))


def _grid(problem: Problem, points: int) -> list[fmpq]:
    """Values of the parameter, evenly spaced in [0, 1], at which every probability is one."""
    (name,), probabilities = problem.parameters, set(problem.probabilities())
    grid = (fmpq(i, points) * (1 - 3 * _NUDGE) + _NUDGE for i in range(points + 1))
    if not (valid := [x for x in grid if all(0 <= value_at(p, {name: x}) <= 1 for p in probabilities)]):
        raise InputError(f"no value of {name} on a grid in [0, 1] keeps the probabilities in [0, 1]")
    return valid


def response_curves(answer: Answer, times: Sequence[int], seed: int, timeout: float) -> Iterator[Curve]:
    """For each time, the surest source that reaches it; then the limit, if it is known."""
    problem, general = answer.problem, answer.general
    (name,), grid = problem.parameters, _grid(problem, _CURVE_POINTS)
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
                y = _evaluated(general.formula, (point | {"t": ONE * t} for point in points))
        if y is not None:
            yield Curve(t, formula_source, x, y)
            continue
        coarse = grid[:: max(1, len(grid) // _SIMULATED_POINTS)]
        estimates = estimates or [
            simulated(problem.subs({name: value}), times[-1], seed + i) for i, value in enumerate(coarse)
        ]
        table = np.array([estimate.table[t] for estimate in estimates])
        yield Curve(t, "simulation", list(map(float, coarse)), table[:, 0], error_bars(table))
    if answer.asymptotics is not None and (limit := answer.asymptotics.general.value) is not None:
        # At the ends the rate is often 1, and the limit then another.
        if has_infinite_part(limit) and general.formula is not None:
            with precision(_LIMIT_BITS):
                y = [float(limit_ball(general.formula, point).mid()) for point in points[1:-1]]
        else:
            y = _evaluated(limit, points[1:-1])
        yield Curve(
            None,
            "exact" if answer.attractor else formula_source,
            x[1:-1],
            y,
        )
