"""The power series in z that names stand for, known to some order modulo a prime, and their relations.

A polynomial in the names has finitely many values as an algebraic function; the series say which one is meant.
They are images under a homomorphism, so what they show to be non-zero is non-zero. They never show a zero.
"""

from collections.abc import Iterable, Iterator
from math import prod

from flint import nmod_poly

from pcameasure import limits
from pcameasure.algebra.field import (
    ONE,
    PRIME,
    Scalar,
    coefficients,
    denominator,
    factor,
    from_polynomial,
    horner,
    modulo,
    numerator,
    parameters_of,
    polynomials,
    size,
    variable,
)
from pcameasure.algebra.generating import Z_NAME
from pcameasure.errors import LimitError

EQUATION_TERMS = limits.Limit("EQUATION_TERMS", 150_000, "terms that a resultant could have")

_ORDER = 160


class Degenerate(LimitError):
    """The series do not single out an answer. Nothing is claimed."""

    def __init__(self) -> None:
        super().__init__("the roots of the kernel could not be told apart")


def degree_in(p: Scalar, name: str) -> int:
    """The degree of the numerator."""
    if name not in parameters_of([p]):
        return 0
    return int(p.num.degrees()[p.num.context().variable_to_index(name)])


def resultant(p: Scalar, q: Scalar, name: str) -> Scalar:
    """No time budget can interrupt it, so one that could be long is refused."""
    limits.tick()
    m, n = degree_in(p, name), degree_in(q, name)
    others = (other for other in parameters_of([p, q]) if other != name)
    EQUATION_TERMS.check(prod(degree_in(p, x) * n + degree_in(q, x) * m + 1 for x in others))
    a, b = polynomials(p, q)
    return from_polynomial(a.resultant(b, name))


class Branch:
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

    def vanishing_part(self, p: Scalar) -> Scalar:
        """For a polynomial that is known to vanish: the product of its factors that may."""
        if not p:
            return p
        return prod((f for f, e in factor(p)[1] if e > 0 and not self.is_nonzero(f)), start=ONE)

    def triangular(self, relations: Iterable[Scalar], names: Iterable[str]) -> Iterator[tuple[str, Scalar]]:
        """From polynomials that vanish, one for each name that holds it and no earlier name (Wu's method)."""
        relations = [self.vanishing_part(p) for p in relations]
        for name in names:
            while len(having := [p for p in relations if degree_in(p, name)]) > 1:
                low, *_, high = sorted(having, key=lambda p: (degree_in(p, name), size(p)))
                relations.remove(high)
                relations.append(self.vanishing_part(pseudo_remainder(high, low, name)))
            if not having:
                raise Degenerate
            relations.remove(having[0])
            yield name, having[0]


def pseudo_remainder(p: Scalar, q: Scalar, name: str) -> Scalar:
    """A combination of the two polynomials, of lower degree in the name than q."""
    rest, (*lower, lead) = coefficients(p, name), coefficients(q, name)
    while len(rest) > len(lower):
        top = rest.pop()
        rest = [c * lead for c in rest]
        for k, c in enumerate(lower, len(rest) - len(lower)):
            rest[k] -= top * c
    return horner(rest, variable(name))
