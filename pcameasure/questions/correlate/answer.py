"""`correlate`."""

from collections.abc import Callable
from dataclasses import replace

from pcameasure import limits
from pcameasure.engines.requests import checked_digits, checked_time, whole
from pcameasure.errors import InputError, LimitError
from pcameasure.interrupts import OnInterrupt, check_choice, pass_on, why_stopped
from pcameasure.io.arguments import Event, GivenMeasure, GivenRule, problem_of, target_of
from pcameasure.model.observables import Observable
from pcameasure.model.problem import Problem
from pcameasure.questions.correlate.covariances import Covariances
from pcameasure.questions.correlate.digits import outward
from pcameasure.questions.correlate.result import Correlations
from pcameasure.questions.correlate.sums import geometric_tail, whole_series

TIMEOUT = 30.0
_EXACT_SHARE = 0.5  # of the budget, if intervals could take over
_SECONDS_A_BOUND = 10.0  # where there is no time budget
_FEW_STATES = 8  # of a hidden chain; the recurrence of a larger one can cost more than the values
_OUT_OF_REACH = "give every parameter a value to get proved intervals, or raise the timeout"


def _exact(found: Correlations, covariances: Covariances) -> Correlations:
    """With parameters, far values are long polynomials, so a formula for them is sought first."""
    measure, tail = found.problem.measure, None
    is_far = found.distance >= covariances.apart_from(1)
    if found.problem.parameters and is_far and measure.has_chain and measure.automaton.size <= _FEW_STATES:
        with limits.unless_too_large():
            tail = geometric_tail(covariances)
    count = found.distance + 1 if tail is None else min(tail.start, found.distance + 1)
    # The longest word first: if that is out of reach, no time goes to the others.
    values = [covariances.exact(d) for d in reversed(range(count))]
    return replace(found, exact=tuple(reversed(values)), tail=tail)


def _intervals(found: Correlations, covariances: Covariances, report: Callable[[Correlations], None]) -> None:
    needed = 2 + sum(not covariances.is_zero(d) for d in range(found.distance + 1))
    for d in range(found.distance + 1):
        seconds = min(_SECONDS_A_BOUND, max(limits.seconds_left(), 1e-3) / max(needed - d, 2))
        interval = outward(covariances.interval(d, seconds), found.digits)
        found = replace(found, intervals=(*found.intervals, interval))
        report(found)


def correlations_of(
    problem: Problem,
    other: Event | None,
    time: int,
    distance: int,
    digits: int | None,
    timeout: float | None,
    report: Callable[[Correlations], None] = lambda _: None,
) -> Correlations:
    """`report` is given what would stand if the work ended now."""
    v = problem.target if other is None else target_of(other, problem.alphabet)
    if problem.is_sum or isinstance(v, Observable):
        raise InputError("a covariance is between two words, since a combination of words has no place")
    time, distance = checked_time(time), whole(distance, "the distance", 0)
    limits.WORD_LENGTH.check(distance + len(v), "ask for a shorter distance")
    covariances = Covariances(problem, v, time)
    best = Correlations(problem, v, time, distance, digits=checked_digits(digits, problem.parameters))
    has_bounds = not problem.parameters and problem.measure.has_chain

    def keep(found: Correlations) -> None:
        nonlocal best
        report(best := found)

    with limits.time_budget(timeout):
        try:
            try:
                with limits.share_of_budget(_EXACT_SHARE if has_bounds else 1):
                    keep(_exact(best, covariances))
            except (LimitError, MemoryError) as error:
                if not has_bounds:
                    raise LimitError(f"{why_stopped(error)}; {_OUT_OF_REACH}") from None
                _intervals(best, covariances, keep)
                return best
            return replace(best, series=whole_series(covariances))
        except (LimitError, MemoryError, KeyboardInterrupt) as error:
            if not (best.exact or best.tail or best.intervals):
                raise
            return replace(best, stopped=why_stopped(error))


def correlate(
    F: GivenRule,
    mu: GivenMeasure = None,
    word: Event = "1",
    at: int = 1,
    *,
    other: Event | None = None,
    distance: int = 10,
    timeout: float | None = TIMEOUT,
    on_interrupt: OnInterrupt = "keep",
) -> Correlations:
    """The covariance of `word` and `other`, by default the same word, at the time `at` and up to that distance.

    Where exact values are out of reach, and no parameter is left, there are proved `bounds` in their place.

    >>> found = correlate("eca:136", "bernoulli:1/2", at=1, distance=2)
    >>> found.values, found.variance, found.structure_factor
    ((3/16, 1/16, 0), 5/16, cos(k)/8 + 3/16)
    """
    check_choice(on_interrupt)
    found = correlations_of(problem_of(F, mu, word, question="correlate"), other, at, distance, None, timeout)
    pass_on(found.stopped, on_interrupt)
    return found
