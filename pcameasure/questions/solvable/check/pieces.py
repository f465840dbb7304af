"""A piece of the space of parameters: the points where some polynomials vanish, and some others do not.

An equation is solved for a name only if its leading coefficient in that name is known not to vanish. So each division
here is by something that vanishes nowhere on the piece, and a rational function keeps its value at every point.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import prod
from typing import TypeAlias

from pcameasure.algebra.extensions import Element, ZeroDivisor, divide_polynomials
from pcameasure.algebra.field import (
    ONE,
    Scalar,
    coefficients,
    denominator,
    horner,
    numerator,
    parameters_of,
    substitute,
    variable,
)
from pcameasure.algebra.loci import irreducible_factors
from pcameasure.algebra.towers import Tower
from pcameasure.errors import require

Named: TypeAlias = tuple[tuple[str, Scalar], ...]


@lru_cache(maxsize=2**14)
def factors_of(x: Scalar) -> tuple[Scalar, ...]:
    return tuple(irreducible_factors(x))


def _remainder(p: Scalar, name: str, divisor: Scalar) -> Scalar:
    _, rest = divide_polynomials(coefficients(p, name), coefficients(divisor, name))
    return horner(rest, variable(name))


@dataclass(frozen=True)
class Piece:
    """The points where all `equations` vanish, no polynomial of `nonzero` does, and the solved equations hold.

    Of those, the linear ones give the `values` of names in terms of the others. The rest make names the `roots` of
    polynomials, none of which holds the name of an earlier one.
    """

    equations: tuple[Scalar, ...] = ()
    nonzero: tuple[Scalar, ...] = ()
    values: Named = ()
    roots: Named = ()

    @property
    def is_empty(self) -> bool:
        """True is always right."""
        return ONE in self.equations

    @property
    def codimension(self) -> int:
        """Once all its equations are solved."""
        return len(self.values) + len(self.roots)

    def restricted(self, x: Scalar) -> Scalar:
        """With the `values` put in."""
        used = parameters_of([x])
        for name, value in self.values:  # no value holds a name that has one
            if name in used:
                x = substitute(x, {name: value})
        return x

    def reduced(self, x: Scalar) -> Scalar:
        """Equal to x at each point of the piece, if x has no pole there."""
        x = self.restricted(x)
        for name, p in self.roots:
            x = _remainder(numerator(x), name, p) / _remainder(denominator(x), name, p)
        return x

    @cached_property
    def _tower(self) -> Tower:
        return Tower(reversed(self.roots))

    def generic(self, x: Scalar) -> Element:
        """Its value at the generic point. Where that is 0, x vanishes on all of the piece."""
        return self._tower(self.restricted(x)) if self.roots else self.restricted(x)

    @property
    def has_generic_point(self) -> bool:
        """If so, it has the dimension that its solved equations leave. Else it may be smaller, or even empty."""
        try:
            return all(self.generic(ONE / x) for x in self.nonzero)
        except (ZeroDivisionError, ZeroDivisor):
            return False

    def doubtful_factors(self, x: Scalar) -> list[Scalar]:
        """For a reduced x that is not 0: it vanishes just where one of these does."""
        return [f for f in factors_of(x) if f not in self.nonzero]

    def is_nonzero(self, x: Scalar) -> bool:
        """True is always right."""
        x = self.reduced(x)
        return bool(x) and not self.doubtful_factors(x)

    def where(self, equations: Iterable[Scalar] = (), nonzero: Iterable[Scalar] = ()) -> "Piece":
        """The part on which more polynomials vanish, and more do not."""
        units = list(map(self.reduced, nonzero))
        if not all(units):
            return Piece((ONE,))
        factors = (f for x in units for f in factors_of(x))
        piece = replace(self, nonzero=tuple(dict.fromkeys([*self.nonzero, *factors])))
        left = filter(None, [*self.equations, *map(self.reduced, equations)])
        plain = (prod(piece.doubtful_factors(p), start=ONE) for p in left)
        return replace(piece, equations=tuple(dict.fromkeys(plain)))

    def solved(self, p: Scalar, name: str) -> "Piece":
        """The same points, with one equation solved. Roots that this disturbs become equations again."""
        require(
            p in self.equations and name in parameters_of([p]),
            "what is solved is not an equation in that name",
        )
        *lower, lead = coefficients(p, name)
        require(not self.doubtful_factors(lead), "an equation is divided by something that may vanish")
        if len(lower) == 1:
            value = -lower[0] / lead
            earlier = ((other, substitute(x, {name: value})) for other, x in self.values)
            piece = Piece(values=(*earlier, (name, value)))
        else:
            kept = tuple((other, q) for other, q in self.roots if other not in parameters_of([p]))
            piece = Piece(values=self.values, roots=(*kept, (name, p)))
        return piece.where([*self.equations, *(q for _, q in self.roots)], self.nonzero)
