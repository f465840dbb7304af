"""P_t at one t, from a formula or a recursion: exactly, or to any number of correct digits."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

from pcameasure.algebra.decimals import Undecided, decimal_text
from pcameasure.algebra.field import ONE, Scalar
from pcameasure.formulas.evaluation import Exact, real_ball
from pcameasure.formulas.tree import Formula, RootSum, Sum, contains
from pcameasure.limits import Limit

RECURSION_STEPS = Limit("RECURSION_STEPS", 2000, "steps of a recursion that has no closed form")
_STEPWISE = 40  # up to here, stepping beats nested sums


def exact_value(formula: Formula | None, terms: Callable[[], Iterator[Scalar]], t: int) -> Scalar:
    """`formula` must hold at t, or be None."""
    if formula is None or (t <= _STEPWISE and contains(formula, Sum, RootSum)):
        RECURSION_STEPS.check(t)
        return next(islice(terms(), t, None))
    return Exact()(formula, {"t": ONE * t})


def decimal_value(formula: Formula | None, terms: Callable[[], Iterator[Scalar]], t: int, digits: int) -> str:
    if formula is not None:
        try:
            return decimal_text(partial(real_ball, formula, {"t": ONE * t}), digits)
        except Undecided:
            pass  # zero, or a tie: only the exact value can tell
    value = exact_value(formula, terms, t)
    return decimal_text(lambda: value, digits)
