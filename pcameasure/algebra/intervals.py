"""Closed intervals with rational ends. Whatever is rounded is rounded outward."""

from typing import NamedTuple

from flint import arb, fmpq

from pcameasure.algebra.field import ONE, ZERO
from pcameasure.errors import InternalFault

_SHOWN_DIGITS = 20  # of an end, unless more are asked for
_LEAST_DIGITS = 4  # of the upper end: a wide interval may have one sharp end
_PLACES = 100  # after the decimal point, unless digits are asked for
_MOST_PLACES = 4000  # Python reads whole numbers of up to 4300 digits
_SMALLEST_BITS = 2**20  # a ball's end below 2^-this is too long to write as a fraction


def decimal_exponent(x: fmpq) -> int:
    """The e with 10^e <= x < 10^(e + 1), for x > 0."""
    bits = x.p.bit_length() - x.q.bit_length()
    exponent = bits * 30102999566 // 10**11 - 2  # a lower bound: log10(2) = 0.30102999566...
    while x >= fmpq(10) ** (exponent + 1):
        exponent += 1
    return exponent


def _fraction(x: arb) -> fmpq:
    """An exact ball as a fraction."""
    mantissa, exponent = x.man_exp()
    return mantissa * fmpq(2) ** int(exponent)


class Interval(NamedTuple):
    low: fmpq
    high: fmpq

    @classmethod
    def around(cls, x: arb | fmpq) -> "Interval":
        """For a ball that holds a probability."""
        if isinstance(x, fmpq):
            return cls(x, x)
        if not x.is_finite() or not abs(x) < 2:
            return ANY_PROBABILITY
        tiny = arb(2) ** -_SMALLEST_BITS
        low, high = x.lower(), x.upper()
        return cls(_fraction(low) if low > tiny else ZERO, _fraction(max(high, tiny)))

    @classmethod
    def of_ball(cls, x: arb) -> "Interval":
        """For a finite ball of moderate size."""
        return cls(_fraction(x.lower()), _fraction(x.upper()))

    @property
    def magnitude(self) -> fmpq:
        return max(abs(self.low), abs(self.high))

    def within(self, outer: "Interval") -> "Interval":
        """The image under the increasing affine map that takes [0, 1] to the outer interval."""
        return Interval(outer.low + self.low * outer.width, outer.low + self.high * outer.width)

    @property
    def width(self) -> fmpq:
        return self.high - self.low

    @property
    def middle(self) -> fmpq:
        return (self.low + self.high) / 2

    def plus(self, other: "Interval") -> "Interval":
        return Interval(self.low + other.low, self.high + other.high)

    def times(self, positive: fmpq) -> "Interval":
        return Interval(self.low * positive, self.high * positive)

    def widened(self, error: fmpq) -> "Interval":
        return Interval(self.low - error, self.high + error)

    def shortened(self, bits: int) -> "Interval":
        """With ends that are multiples of 2^-bits, so that long sums stay cheap."""
        return self._on_grid(fmpq(2) ** bits)

    def holds(self, other: "Interval") -> bool:
        return bool(self.low <= other.low and other.high <= self.high)

    def meet(self, other: "Interval") -> "Interval":
        """For two intervals that are proved to hold the same number."""
        common = Interval(max(self.low, other.low), min(self.high, other.high))
        if common.width < 0:
            raise InternalFault("two proved intervals have no point in common")
        return common

    def gives(self, digits: int) -> bool:
        """Whether the interval is narrower than half a unit of that significant digit."""
        if not self.width:
            return True
        unit = fmpq(10) ** (decimal_exponent(self.magnitude) - digits + 1)
        return bool(2 * self.width <= unit)

    def settles(self, inner: "Interval", digits: int) -> bool:
        """Whether the interval exceeds one inside it only past so many digits: significant ones, unless it holds 0."""
        excess = self.width - inner.width
        scale = ONE if inner.low <= 0 <= inner.high else inner.magnitude
        return bool(excess <= scale * fmpq(10) ** -(digits + 2))

    def rounded(self, digits: int | None = None) -> "Interval":
        """Decimal ends: two digits of the width or four of the larger end, but at most one more than `digits`.

        Without `digits`, an exact value stays as it is, unless it is very long.

        >>> Interval(fmpq(1, 3), fmpq(1001, 3000)).rounded()
        Interval(low=33333/100000, high=33367/100000)
        """
        is_exact = not self.width and digits is None and self.low.height_bits() < 3 * _MOST_PLACES
        if is_exact or not self.magnitude:
            return self
        exponent = decimal_exponent(self.magnitude)
        places = (digits or _SHOWN_DIGITS) - exponent
        if self.width:
            wanted = max(1 - decimal_exponent(self.width), _LEAST_DIGITS - 1 - exponent)
            places = min(places, wanted)
        most = _PLACES if digits is None else max(_MOST_PLACES, digits + _PLACES)
        rounded = self._on_grid(fmpq(10) ** min(places, most))
        if self.low > 0 and not rounded.low:  # that it is positive is worth two digits
            places = min(1 - decimal_exponent(self.low), most)
            return Interval(self._on_grid(fmpq(10) ** places).low, rounded.high)
        return rounded

    def _on_grid(self, scale: fmpq) -> "Interval":
        """The least interval around this one whose ends are multiples of 1/scale."""
        return Interval((self.low * scale).floor() / scale, (self.high * scale).ceil() / scale)


ANY_PROBABILITY = Interval(ZERO, ONE)
