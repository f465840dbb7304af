"""The numbers behind the curves. Each is computed exactly or in ball arithmetic, and only then made a float."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, takewhile
from math import exp, factorial, isfinite, lcm, log, nan
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_poly

from pcameasure import limits
from pcameasure.algebra.field import ZERO, Scalar, as_number, value_at
from pcameasure.algebra.intervals import Interval
from pcameasure.algebra.loci import Conditions, solved
from pcameasure.arrays import Array
from pcameasure.engines.exact import affordable_terms
from pcameasure.errors import InputError, LimitError
from pcameasure.estimates.simulation.counting import least_sites, reach, stages_of
from pcameasure.estimates.simulation.estimate import RUNS, simulate_problem
from pcameasure.estimates.times import parts_of_unit
from pcameasure.interrupts import pass_on
from pcameasure.model.problem import Problem
from pcameasure.model.rule import Rule
from pcameasure.model.samples import admits
from pcameasure.questions.bound.answer import bound_problem
from pcameasure.questions.bound.check.knowledge import Time
from pcameasure.questions.solve.stated import Answer
from pcameasure.questions.solve.values.points import AtPoints
from pcameasure.questions.solve.values.real_times import narrow_ball
from pcameasure.questions.solve.values.times import decimal_at

_MOST_TERMS, _CURVE_POINTS, _SIMULATED_POINTS = 200, 100, 20
_BAND_DIGITS, _REAL_DIGITS = 4, 6  # of a band, and of a curve in continuous time; more do not show
_SITES, _SITES_FOR_SEEDS = 2**14, 2**9  # the fewest in a ring
_SEEN_BITS = 12  # a smaller relative error does not show
_MOST_DERIVATIVES, _OUTLINE_POINTS = 40, 30
_LAST_TERMS = 1e-3  # a Taylor polynomial is drawn while its last terms are below this,
_LAST_SHARE = fmpq(1, 100)  # and below this share of its value


class Curve(NamedTuple):
    """`t` is None for the limit, and `errors` for all but a simulation."""

    t: Time | None
    source: str
    x: Sequence[float]
    y: Array
    errors: Array = None
    is_isolated: bool = False  # the points are not to be joined


def _geometric(last: int, most: int) -> list[int]:
    return sorted({min(last, round(last ** (i / most))) for i in range(most + 1)})


def spread(rule: Rule, last: int, most: int, geometric: bool) -> Sequence[Time]:
    """About `most` times up to `last`."""
    parts = parts_of_unit(rule, last, most)
    if parts > 1:
        return [fmpq(k, parts) for k in range(last * parts + 1)]
    if geometric and last > most:
        return _geometric(last, most)
    # An odd stride, so that a period of two shows.
    return [*range(0, last, max(1, -(-last // most)) | 1), last]


def simulated(problem: Problem, times: Sequence[Time], seed: int) -> Array:
    """The rows of `Estimate.table` for these times, from a ring that the light cone does not wrap around."""
    parts = lcm(*(int(t.denominator) for t in times))
    steps, stride = [int(t * parts) for t in times], fmpq(1, parts)
    cone = least_sites(problem) + int(reach(stages_of(problem.rule, stride), steps[-1]))
    # A longer ring gives more places to a measure, but nothing to a seed: that gets more runs.
    sites = max(_SITES_FOR_SEEDS if problem.is_seeded else _SITES, 2 * cone)
    runs = RUNS * max(1, _SITES // sites)
    estimate = simulate_problem(problem, steps[-1], sites, runs, seed, stride=stride)
    pass_on(estimate.stopped, "raise")
    return estimate.table[steps]


def error_bars(table: Array) -> list[Array]:
    """The lengths of the 95% intervals below and above the means, from rows of `Estimate.table`."""
    return [table[:, 0] - table[:, 2], table[:, 3] - table[:, 0]]


def exact_terms(problem: Problem, steps: int, timeout: float) -> list[Scalar]:
    with limits.time_budget(timeout):
        return affordable_terms(problem, min(steps, _MOST_TERMS) + 1, effort=timeout / 10)


def taylor_curve(problem: Problem, last: int, timeout: float) -> tuple[int, dict[fmpq, float]]:
    """In continuous time: the degree of the Taylor polynomial of the exact derivatives at 0, and some of its values.

    The series need not converge, and no remainder is known. So the values end where the last two terms that are not
    zero begin to show.
    """
    with limits.time_budget(timeout):
        derivatives = affordable_terms(problem, _MOST_DERIVATIVES + 1, effort=timeout / 30)
    coefficients = [as_number(x) / factorial(k) for k, x in enumerate(derivatives)]
    polynomial = fmpq_poly(coefficients)
    tail = [(k, abs(c)) for k, c in enumerate(coefficients) if k and c][-2:]
    ends = [exp((log(_LAST_TERMS) + log(int(c.q)) - log(int(c.p))) / k) for k, c in tail]
    if not ends:
        return 0, {}
    end = fmpq(*min(last, *ends).as_integer_ratio())
    times = (end * i / _CURVE_POINTS for i in range(1, _CURVE_POINTS + 1))
    shown = takewhile(lambda t: all(c * t**k <= _LAST_SHARE * abs(polynomial(t)) for k, c in tail), times)
    return polynomial.degree(), {t: float(polynomial(t)) for t in [ZERO, *shown]}


def proved_band(problem: Problem, times: Sequence[Time], timeout: float) -> Array:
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


def _at_real_time(answer: Answer, t: Time) -> float:
    if answer.general.formula is not None:
        return float(decimal_at(answer, t, _REAL_DIGITS))
    # Far cheaper than digits that are rounded rightly.
    return float(narrow_ball(answer.problem, fmpq(t), _SEEN_BITS))


def formula_values(answer: Answer, times: Sequence[Time], timeout: float) -> dict[Time, float]:
    """P_t from a formula or a recursion, for as many of the times as the budget allows."""
    if answer.status == "unsolved":
        return {}
    values = {}
    if answer.problem.rule.is_continuous:
        # Each value may be slow. So an outline comes first, which is finest at the start, and the others fill in.
        outline = [times[i] for i in _geometric(len(times) - 1, _OUTLINE_POINTS)]
        with suppress(LimitError), limits.time_budget(timeout):
            for t in dict.fromkeys([times[0], *outline, *times]):
                values[t] = _at_real_time(answer, t)
        return dict(sorted(values.items()))
    if answer.general.formula is None:
        terms = _solution_terms(answer, times[-1], timeout)
        return {t: float(as_number(terms[t])) for t in times if t < len(terms)}
    with suppress(LimitError), limits.time_budget(timeout):
        for t in times:
            values[t] = float(decimal_at(answer, t, 12))
    return values


def _grid(problem: Problem, side: Interval) -> list[fmpq]:
    """Values of the parameter, evenly spaced in its range, at which the problem makes sense."""
    (name,) = problem.parameters
    grid = (side.low + side.width * i / _CURVE_POINTS for i in range(_CURVE_POINTS + 1))
    if not (valid := [x for x in grid if admits(problem, {name: x})]):
        raise InputError(
            f"no value of {name} on a grid in [{side.low}, {side.high}] keeps the probabilities in [0, 1], "
            "and the rates at 0 or above"
        )
    return valid


def _first_terms(answer: Answer, last: Time, timeout: float) -> list[Scalar]:
    """P_0, P_1, ..., as far as they are quicker than a formula. In continuous time, only P_0 is a term."""
    if answer.problem.rule.is_continuous:
        return [answer.problem.measure.expectation(answer.problem.terms)]
    if answer.status == "recursion":
        return _solution_terms(answer, last, timeout)
    if answer.status == "proved":
        return _solution_terms(answer, min(last, max(answer.general.valid_from, 5)), timeout)
    return exact_terms(answer.problem, last, timeout)


def response_curves(
    answer: Answer, times: Sequence[Time], side: Interval, seed: int, timeout: float
) -> Iterator[Curve]:
    """For each time, the surest source that reaches it; then the limit, if it is known."""
    problem, general, at = answer.problem, answer.general, AtPoints(answer)
    (name,), grid = problem.parameters, _grid(problem, side)
    x, points = list(map(float, grid)), [{name: value} for value in grid]
    terms = _first_terms(answer, times[-1], timeout)
    formula_source = "exact" if answer.status == "proved" else answer.status
    tables: list[Array] = []
    for row, t in enumerate(times):
        if t <= len(terms) - 1:
            yield Curve(t, "exact", x, [float(value_at(terms[int(t)], point)) for point in points])
            continue
        y = None
        if general.formula is not None and t >= general.valid_from:
            with suppress(LimitError), limits.time_budget(timeout):
                y = [at.value(t, point) for point in points]
        if y is not None:
            yield Curve(t, formula_source, x, y)
            continue
        coarse = grid[:: max(1, len(grid) // _SIMULATED_POINTS)]
        tables = tables or [
            simulated(problem.subs({name: value}), times, seed + i) for i, value in enumerate(coarse)
        ]
        table = np.array(tables)[:, row]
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
    ends = {0, 1} & {grid[0], grid[-1]}  # a rate goes on past 1
    y = [nan if x in special or x in ends else at.limit({name: x}) for x in grid]
    yield Curve(None, source, list(map(float, grid)), y)
    values = {float(x): value for x in special if isfinite(value := at.limit({name: x}))}
    if values:
        yield Curve(None, source, list(values), list(values.values()), is_isolated=True)


def _root_of(when: Conditions) -> fmpq | None:
    solution = solved(when[0])
    return None if solution is None else as_number(solution[1])
