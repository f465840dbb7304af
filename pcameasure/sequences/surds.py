"""Polynomials, and the roots of those of degree 1 or 2, as formulas."""

from collections.abc import Sequence

from pcameasure.algebra.extensions import scalars_in
from pcameasure.algebra.field import Scalar, factor, horner, upright, variable
from pcameasure.formulas.evaluation import Exact
from pcameasure.formulas.text import shortest
from pcameasure.formulas.tree import Formula, call
from pcameasure.formulas.writing import collected, factored, formula_of
from pcameasure.sequences.spectra import Monic


def conjugates(m: Monic) -> tuple[Scalar, Scalar, Scalar]:
    """(a, s, d) such that the roots of a quadratic are a + s sqrt(d) and a - s sqrt(d), with few squares in d."""
    discriminant = m[1] ** 2 - 4 * m[0]
    content, pieces = factor(discriminant)
    s = next(c for c in scalars_in(Exact().sqrt(abs(content))) if c)
    for p, exponent in pieces:
        s *= upright(p) ** (exponent // 2)
    return -m[1] / 2, s / 2, discriminant / s**2


def surd(a: Scalar, b: Scalar, d: Scalar, may_divide: bool = True) -> Formula:
    """a + b sqrt(d), perhaps with the root in a denominator."""
    root = call("sqrt", formula_of(d))
    irrational = factored(b) * root
    if may_divide:
        irrational = shortest(irrational, factored(b * d) / root)
    return formula_of(a) + irrational


def roots_of(m: Monic) -> list[Formula]:
    """The roots of an irreducible polynomial of degree 1 or 2; nothing for a higher degree."""
    if len(m) == 2:
        return [formula_of(-m[0])]
    if len(m) > 3:
        return []
    a, s, d = conjugates(m)
    return [surd(a, sign * s, d, may_divide=False) for sign in (1, -1)]


def polynomial_in(name: str, parts: Sequence[Scalar]) -> Formula:
    """The polynomial with these coefficients, lowest first, written from its highest power down."""
    return collected(horner(parts, variable(name)), name, ascending=False)
