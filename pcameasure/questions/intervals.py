"""Intervals as a Python user gets them."""

from typing import TYPE_CHECKING, NamedTuple

from pcameasure.algebra import intervals
from pcameasure.interrupts import load

if TYPE_CHECKING:
    from pcameasure.formulas.symbolic import Expression


class Interval(NamedTuple):
    """A closed interval, whose ends are SymPy's rationals."""

    low: "Expression"
    high: "Expression"


def sympy_interval(interval: intervals.Interval) -> Interval:
    rational = load("sympy").Rational
    return Interval(*(rational(int(end.p), int(end.q)) for end in interval))
