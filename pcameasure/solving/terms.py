"""P_t at one t, from a formula, an equation or a recursion: exactly, or to any number of correct digits."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import TypeAlias

from flint import arb, fmpq

from pcameasure.algebra.decimals import Undecided, decimal_text
from pcameasure.algebra.field import ONE, Scalar
from pcameasure.algebra.recurrences import Unreduced, unreduced_terms
from pcameasure.formulas.evaluation import Exact, real_ball
from pcameasure.formulas.tree import Formula, RootSum, Sum, contains
from pcameasure.limits import Limit

AllTerms: TypeAlias = Callable[[], Iterator[Scalar]]  # P_0, P_1, ..., afresh at each call

RECURSION_STEPS = Limit("RECURSION_STEPS", 2000, "steps of a recursion that has no closed form")
RECURRENCE_STEPS = Limit("RECURRENCE_STEPS", 200_000, "steps of the recurrence of an equation")
_STEPWISE = 40  # up to here, stepping beats nested sums


def exact_value(formula: Formula | None, terms: AllTerms, t: int) -> Scalar:
    """`formula` must hold at t, or be None."""
    if formula is None or (t <= _STEPWISE and contains(formula, Sum, RootSum)):
        RECURSION_STEPS.check(t)
        return next(islice(terms(), t, None))
    return Exact()(formula, {"t": ONE * t})


def decimal_value(formula: Formula | None, terms: AllTerms, t: int, digits: int) -> str:
    if formula is not None:
        with suppress(Undecided):  # zero, or a tie: only the exact value can tell
            return decimal_text(partial(real_ball, formula, {"t": ONE * t}), digits)
    value = exact_value(formula, terms, t)
    return decimal_text(lambda: value, digits)


def by_recurrence(equation: Scalar, terms: AllTerms, t: int) -> Unreduced:
    """For an equation without parameters."""
    RECURRENCE_STEPS.check(t)
    return next(islice(unreduced_terms(equation, terms), t, None))


def decimal_of(x: Unreduced, digits: int) -> str:
    with suppress(Undecided):
        return decimal_text(lambda: arb(x.numerator) / x.denominator, digits)
    return decimal_text(lambda: fmpq(*x), digits)
