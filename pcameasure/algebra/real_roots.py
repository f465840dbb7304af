"""Real roots of polynomials over Q, and sample points that meet every region between some hypersurfaces."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, pairwise
from math import lcm, prod

from flint import arb, fmpq, fmpq_poly, fmpz, fmpz_mpoly_ctx

from pcameasure import limits
from pcameasure.algebra.decimals import Undecided
from pcameasure.algebra.field import (
    ONE,
    Scalar,
    coefficients,
    derivative,
    parameters_of,
    size,
    substitute,
    univariate,
)
from pcameasure.algebra.generating import resultant
from pcameasure.algebra.intervals import Interval
from pcameasure.algebra.loci import irreducible_factors
from pcameasure.algebra.precision import precision
from pcameasure.errors import LimitError

Point = dict[str, Scalar]

_BITS = 64  # at least; FLINT takes as many more as it needs to isolate the roots
_LARGEST_PROJECTED = 400  # terms of a polynomial in several names


def squarefree(p: fmpq_poly) -> fmpq_poly:
    return p / p.gcd(p.derivative())


def real_roots(p: fmpq_poly) -> list[arb]:
    """Disjoint balls around the distinct real roots, in increasing order. Call it under `precision`."""
    limits.tick()
    roots = [root.real for root, _ in squarefree(p).complex_roots() if root.imag.is_zero()]
    return sorted(roots, key=lambda root: root.mid())


def _short_fraction(low: fmpq, high: fmpq) -> fmpq:
    """One in the middle third of an interval."""
    middle, scale = (low + high) / 2, 1
    while abs(_rounded(middle, scale) - middle) > (high - low) / 6:
        scale *= 2
    return _rounded(middle, scale)


def _rounded(x: fmpq, scale: int) -> fmpq:
    return fmpq((x * scale + fmpq(1, 2)).floor(), scale)


def separators(p: fmpq_poly) -> list[fmpq]:
    """A fraction in each of the open intervals into which the real roots cut the line, in increasing order."""
    bits = _BITS
    while True:
        with precision(bits):
            ends = list(map(Interval.of_ball, real_roots(p)))
        if not ends:
            return [fmpq(0)]
        gaps = [(below.high, above.low) for below, above in pairwise(ends)]
        if all(low < high for low, high in gaps):
            first, last = ends[0].low, ends[-1].high
            gaps = [(first - 2, first), *gaps, (last, last + 2)]
            return [_short_fraction(*gap) for gap in gaps]
        bits *= 2


def root_free_reach(p: fmpq_poly, most: fmpq) -> fmpq:
    """An x > 0, not above `most`, such that p has no root in (0, x]. Descartes' rule of signs shows it."""
    if p.is_zero():
        raise Undecided("every number is a root")
    x = fmpq(most)
    while True:
        limits.tick()
        backward = fmpq_poly(p(fmpq_poly([0, x])).coeffs()[::-1])  # its roots are x over those of p
        signs = {c > 0 for c in backward(fmpq_poly([1, 1])).coeffs() if c}
        if p(x) and len(signs) == 1:
            return x
        x /= 2


def discriminant(p: Scalar, name: str) -> Scalar:
    """With the leading coefficient as a factor: the roots are finite and simple wherever it does not vanish."""
    return resultant(p, derivative(p, name), name)


def plane_discriminant(p: Scalar, name: str, other: str) -> fmpq_poly:
    """A constant multiple of `discriminant`, for a polynomial in two names. It is far quicker, by Kronecker's trick.

    With whole coefficients, those of a resultant are at most the product of the norms of the rows of Sylvester's
    matrix. So they are the digits of its value at a power of 2 that is over twice as large.
    """
    parts = [univariate(c, other) for c in coefficients(p, name)]
    scale = lcm(*(int(part.denom()) for part in parts))
    whole = [(scale * part).numer() for part in parts]
    degree, norm = len(whole) - 1, sum(abs(c) for part in whole for c in part.coeffs())
    base = fmpz(2) ** (((degree * norm) ** (2 * degree - 1)).bit_length() + 1)
    # As an fmpz_poly, FLINT would work modulo thousands of primes, which is slow for so low a degree.
    at_base = fmpz_mpoly_ctx.get(("x",), "lex").from_dict({(k,): part(base) for k, part in enumerate(whole)})
    value, digits = at_base.resultant(at_base.derivative("x"), "x")(0), []
    while value:
        value, digit = divmod(value + base // 2, base)
        digits.append(digit - base // 2)
    return fmpq_poly(digits)


def _projected(walls: Sequence[Scalar], name: str) -> Iterator[Scalar]:
    """Where none of these vanishes, the real roots in `name` neither meet nor escape."""
    cut = [p for p in walls if name in parameters_of([p])]
    if sum(map(size, cut)) > _LARGEST_PROJECTED:
        raise LimitError("the regions of the parameters are too intricate")
    yield from (p for p in walls if p not in cut)
    yield from (discriminant(p, name) for p in cut)
    yield from (resultant(p, q, name) for p, q in combinations(cut, 2))


def cell_samples(walls: Iterable[Scalar], names: Sequence[str], unit: frozenset[str]) -> Iterator[Point]:
    """A point in every connected region where no wall vanishes, and the names in `unit` lie between 0 and 1.

    These are the open cells of a cylindrical decomposition.
    """
    if not names:
        yield {}
        return
    *others, name = names
    cuts = list(dict.fromkeys(p for wall in walls for p in irreducible_factors(wall)))
    for point in cell_samples(_projected(cuts, name) if others else (), others, unit):
        line = prod((univariate(substitute(p, point), name) for p in cuts), start=fmpq_poly([1]))
        for x in separators(line):
            if name not in unit or 0 < x < ONE:
                yield point | {name: x}
