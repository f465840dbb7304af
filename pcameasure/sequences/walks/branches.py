"""The power series in z that names stand for, known to some order modulo a prime.

A polynomial in the names has finitely many values as an algebraic function; the series say which one is meant.
They are images under a homomorphism, so what they show to be non-zero is non-zero. They never show a zero.
"""

from math import prod

from flint import nmod_poly

from pcameasure import limits
from pcameasure.algebra.field import (
    ONE,
    Scalar,
    coefficients,
    denominator,
    factor,
    flint_name,
    numerator,
    parameters_of,
)
from pcameasure.algebra.generating import Z_NAME
from pcameasure.algebra.residues import PRIME, modulo
from pcameasure.errors import LimitError

_ORDER = 160  # a higher order tells more series apart, at a higher cost; no result depends on it


class Degenerate(LimitError):
    """The series do not single out an answer. Nothing is claimed."""

    def __init__(self) -> None:
        super().__init__("the roots of the kernel could not be told apart")


def degree_in(p: Scalar, name: str) -> int:
    """The degree of the numerator."""
    if name not in parameters_of([p]):
        return 0
    return int(p.num.degrees()[p.num.context().variable_to_index(flint_name(name))])


class PowerSeries:
    """Every parameter has a fixed pseudo-random value. The series are right below z^order."""

    def __init__(self) -> None:
        self.order = _ORDER
        self.series: dict[str, nmod_poly] = {}
        self.residue = modulo()

    def expansion(self, p: Scalar) -> nmod_poly:
        """The series of a polynomial in z and the names."""
        name = next((name for name in parameters_of([p]) if name in self.series), None)
        if name is None:
            return nmod_poly(list(map(self.residue, coefficients(p, Z_NAME)[: self.order])), PRIME)
        limits.tick()
        total = nmod_poly([], PRIME)
        for c in reversed(coefficients(p, name)):
            total = total.mul_low(self.series[name], self.order) + self.expansion(c)
        return total

    def is_nonzero(self, x: Scalar) -> bool:
        """True is always right."""
        return not self.expansion(numerator(x)).is_zero()

    def define(self, name: str, x: Scalar) -> None:
        """Let the name stand for a quotient that is known to be a power series."""
        above, below = self.expansion(numerator(x)), self.expansion(denominator(x))
        if below.is_zero():
            raise Degenerate
        valuation = next(k for k, c in enumerate(below.coeffs()) if c)
        self.order -= valuation
        inverse = below.right_shift(valuation).inverse_series_trunc(self.order)
        self.series[name] = above.right_shift(valuation).mul_low(inverse, self.order)

    def define_root(self, name: str, radicand: Scalar) -> None:
        """Let the name stand for the square root that is 1 at z = 0, by Newton's method."""
        self.define(name, radicand)
        square, root = self.series[name], nmod_poly([1], PRIME)
        for _ in range(self.order.bit_length()):
            quotient = square.mul_low(root.inverse_series_trunc(self.order), self.order)
            root = (root + quotient) * self.residue(ONE / 2)
        self.series[name] = root

    def vanishing_part(self, p: Scalar) -> Scalar:
        """For a polynomial that is known to vanish: the product of its factors that may."""
        if not p:
            return p
        return prod((f for f, e in factor(p)[1] if e > 0 and not self.is_nonzero(f)), start=ONE)
