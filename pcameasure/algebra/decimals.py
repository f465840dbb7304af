"""Decimals whose every digit is right: a ball is narrowed until all of it rounds to the same digits."""

from collections.abc import Callable
from typing import Any, TypeAlias

from flint import arb, fmpq, fmpz

from pcameasure import limits
from pcameasure.algebra.field import RationalFunction, Scalar
from pcameasure.algebra.intervals import decimal_exponent
from pcameasure.algebra.precision import precision
from pcameasure.algebra.radicals import ball
from pcameasure.errors import LimitError, quoted

Decimal: TypeAlias = Any  # an mpmath number

_DOUBLINGS = 7  # of the working precision, before a value is called undecided


class Undecided(LimitError):
    """No working precision told the value from zero, or from a tie between two roundings."""


def _written(mantissa: fmpz, exponent: int, digits: int) -> str:
    """The text of mantissa * 10^(exponent - digits + 1), for a mantissa of `digits` digits or 10^digits."""
    sign = "-" if mantissa < 0 else ""
    text = str(abs(mantissa))
    exponent += len(text) - digits
    text = text[:digits]
    if -5 <= exponent < 0:
        return f"{sign}0.{'0' * (-exponent - 1)}{text}"
    if 0 <= exponent < digits:
        return f"{sign}{text[: exponent + 1]}.{text[exponent + 1 :]}".rstrip(".")
    return f"{sign}{text[0]}.{text[1:]}".rstrip(".") + f"e{exponent}"


def _exact(x: fmpq, digits: int) -> str:
    if not x:
        return "0"
    exponent = decimal_exponent(abs(x))
    mantissa = (abs(x) * fmpq(10) ** (digits - 1 - exponent) + fmpq(1, 2)).floor()
    return _written(mantissa if x > 0 else -mantissa, exponent, digits)


def _rounded(x: arb, digits: int) -> str | None:
    if x.is_zero():
        return "0"
    if not x.is_finite() or x.contains(0):
        return None
    exponent = (x.abs_lower().log() / arb(10).log()).lower().floor().unique_fmpz()
    if exponent is None:
        return None
    # The exponent is never too large. Where it is one too small, the value must round to a power of ten.
    for e in (int(exponent), int(exponent) + 1):
        mantissa = (abs(x) * arb(10) ** fmpz(digits - 1 - e) + fmpq(1, 2)).floor().unique_fmpz()
        if mantissa is not None and mantissa <= fmpz(10) ** digits:
            return _written(mantissa if x > 0 else -mantissa, e, digits)
        if mantissa is None:
            return None
    return None


def decimal_text(value: Callable[[], arb | Scalar], digits: int) -> str:
    """A value rounded to `digits` significant digits. `value()` gives a ball at flint's precision, or is exact.

    >>> decimal_text(lambda: arb(2).sqrt(), 5), decimal_text(lambda: fmpq(-1, 8000000), 2)
    ('1.4142', '-1.3e-7')
    """
    if not isinstance(digits, int) or digits < 1:
        raise LimitError(f"digits must be a whole number of at least 1, not {quoted(digits)}")
    limits.DIGITS.check(digits)
    for doubling in range(_DOUBLINGS + 1):
        limits.tick()
        with precision((digits * 10 // 3 + 256) << doubling):
            x = value()
            if isinstance(x, RationalFunction):  # in square roots of numbers
                x = ball(x)
            if isinstance(x, fmpq | fmpz | int):
                return _exact(fmpq(x), digits)
            if (text := _rounded(x, digits)) is not None:
                return text
    raise Undecided(
        "the value is too close to zero or to a rounding tie to give its digits; ask for it exactly"
    )


def _digits_and_exponent(decimal: str) -> tuple[fmpz, int]:
    mantissa, _, exponent = decimal.partition("e")
    whole, _, decimals = mantissa.partition(".")
    return fmpz(whole + decimals), int(exponent or 0) - len(decimals)


def to_fraction(decimal: str) -> fmpq:
    digits, exponent = _digits_and_exponent(decimal)
    return digits * fmpq(10) ** exponent


def to_mpf(decimal: str, digits: int) -> Decimal:
    """The mpmath number for a decimal. It holds all `digits`; mpmath prints as many as `mp.dps` says."""
    from mpmath import libmp, mp

    # These functions take their precision as an argument, where mpmath's operators read a global one.
    bits = libmp.dps_to_prec(digits + 10)
    mantissa, exponent = _digits_and_exponent(decimal)
    scale = libmp.mpf_pow_int(libmp.from_int(10), exponent, bits, libmp.round_nearest)
    return mp.make_mpf(libmp.mpf_mul(libmp.from_int(int(mantissa)), scale, bits, libmp.round_nearest))
