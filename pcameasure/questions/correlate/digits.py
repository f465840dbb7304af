"""What --digits does to a proved interval."""

from flint import fmpq

from pcameasure.algebra.intervals import Interval, decimal_exponent


def _rounded_down(x: fmpq, digits: int) -> fmpq:
    if not x:
        return x
    unit = fmpq(10) ** (decimal_exponent(abs(x)) - digits + 1)
    return (x / unit).floor() * unit


def outward(interval: Interval, digits: int | None) -> Interval:
    """The least interval around this one whose ends have so many significant digits.

    >>> outward(Interval(fmpq(-1, 30), fmpq(1, 3)), 2)
    Interval(low=-17/500, high=17/50)
    """
    if digits is None:
        return interval
    return Interval(_rounded_down(interval.low, digits), -_rounded_down(-interval.high, digits))
