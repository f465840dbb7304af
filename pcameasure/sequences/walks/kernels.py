"""A kernel, and its factor whose roots vanish at z = 0.

If a polynomial in y and z is c y^m at z = 0, then by Hensel's lemma it is S T, with polynomials in y whose
coefficients are power series in z: S is monic and is y^m at z = 0, and T(0) is invertible. The roots of S are
the small roots, and those of T the large ones. The coefficients of S, or of T/T(0) if that is shorter, get names.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import nmod_poly

from pcameasure.algebra.extensions import divide_polynomials
from pcameasure.algebra.field import ONE, ZERO, Scalar, coefficients, horner, substitute, variable
from pcameasure.algebra.generating import Y_NAME, Z_NAME, Y
from pcameasure.algebra.residues import PRIME
from pcameasure.algebra.vectors import Key, Vector, matrix_of
from pcameasure.sequences.walks.branches import PowerSeries

CONSTANT = "constant"  # in a combination of unknowns, the key of the term that has none


def small_roots(p: Scalar) -> int:
    """How many roots in y of an irreducible polynomial vanish at z = 0."""
    at_zero = coefficients(substitute(p, {Z_NAME: ZERO}), Y_NAME)
    return next((m for m, c in enumerate(at_zero) if c), 0)


def remainder_in_y(p: Scalar, divisor: Scalar) -> list[Scalar]:
    return divide_polynomials(coefficients(p, Y_NAME), coefficients(divisor, Y_NAME))[1]


def by_power(polynomials: dict[Key, Sequence[Scalar]]) -> list[Vector]:
    """A combination of polynomials in y as one combination for each power, the highest first."""
    rows = matrix_of((k, key, c) for key, p in polynomials.items() for k, c in enumerate(p))
    return [rows[k] for k in sorted(rows, reverse=True)]


@dataclass(frozen=True)
class Kernel:
    """`number` keeps the names of different kernels apart."""

    polynomial: Scalar
    number: int

    @cached_property
    def small(self) -> int:
        return small_roots(self.polynomial)

    @cached_property
    def degree(self) -> int:
        return len(coefficients(self.polynomial, Y_NAME)) - 1

    @property
    def is_reversed(self) -> bool:
        """Whether the large roots are fewer. Their inverses are the small roots of the reversed polynomial."""
        return self.degree - self.small < self.small

    @cached_property
    def oriented(self) -> Scalar:
        """The polynomial whose small roots are named."""
        if self.is_reversed:
            return horner(reversed(coefficients(self.polynomial, Y_NAME)), Y)
        return self.polynomial

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The elementary symmetric functions of those roots: their sum first, and their product last."""
        return tuple(f"_u{self.number}_{k}" for k in range(min(self.small, self.degree - self.small)))

    @cached_property
    def _factor(self) -> list[Scalar]:
        """The monic polynomial with those roots, from its highest coefficient down."""
        return [ONE, *((-1) ** k * variable(name) for k, name in enumerate(self.names, 1))]

    @cached_property
    def cofactor(self) -> list[Scalar]:
        """The monic polynomial with the roots that have no names, from its lowest coefficient up."""
        quotient, _ = divide_polynomials(coefficients(self.oriented, Y_NAME), self._factor[::-1])
        return [c / quotient[-1] for c in quotient]

    def relations(self) -> list[Scalar]:
        """Polynomials in the names that vanish."""
        return remainder_in_y(self.oriented, horner(reversed(self._factor), Y))

    def conditions(self, p: Scalar, exponent: int) -> list[Scalar]:
        """Scalars, linear in the polynomial p, that vanish if p over the kernel's power is a power series."""
        if self.is_reversed:
            return remainder_in_y(p * horner(self._factor, Y) ** exponent, self.polynomial**exponent)
        return remainder_in_y(p, horner(reversed(self._factor), Y) ** exponent)

    def expand(self, known: PowerSeries) -> None:
        """Give the names their series. Each round corrects S by the remainder, and gains one order in z."""
        m, parts = len(self.names), [known.expansion(c) for c in coefficients(self.oriented, Y_NAME)]
        scale = 1 / parts[m][0]
        lower = [nmod_poly([], PRIME)] * m
        for order in range(2, known.order + 1):
            rest = [part.truncate(order) for part in parts]
            while len(rest) > m:
                top = rest.pop()
                for k, c in enumerate(lower, len(rest) - m):
                    rest[k] = rest[k] - top.mul_low(c, order)
            lower = [c + r * scale for c, r in zip(lower, rest, strict=True)]
        for k, name in enumerate(self.names, 1):
            known.series[name] = lower[m - k] * (-1) ** k
