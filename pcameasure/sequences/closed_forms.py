"""From a rational generating function to a formula, one term per eigenvalue. The checker trusts none of this."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from pcameasure.algebra.extensions import Root, divide_polynomials
from pcameasure.algebra.field import (
    ONE,
    ZERO,
    Scalar,
    denominator,
    factor,
    horner,
    is_number,
    parameters_of,
    upright,
    variable,
)
from pcameasure.algebra.generating import TIME
from pcameasure.formulas.text import shortest
from pcameasure.formulas.tree import Formula, Name, RootSum, T, abstract, add, fresh_name, multiply, number
from pcameasure.formulas.writing import collected, expanded, factored, formula_of
from pcameasure.sequences.spectra import Monic, PartialFractions
from pcameasure.sequences.surds import conjugates, polynomial_in, surd

QuadraticTerms: TypeAlias = Callable[[PartialFractions, Monic], Formula | None]


class ClosedForm(NamedTuple):
    """`formula` gives the terms from `valid_from` on, and `early_values` those before."""

    formula: Formula
    valid_from: int
    early_values: tuple[Scalar, ...]


def _divides(p: Scalar, x: Scalar) -> bool:
    return not is_number(x) and denominator(x / p) == denominator(x)


def linear_term(c: Scalar, base: Scalar, start: int) -> Formula:
    """c * base^(t - start). Each factor of the base takes its own powers out of c."""
    if base == 1 and parameters_of([c]) == ("t",):
        return formula_of(c)
    ratio, pieces = factor(base)
    powers = []
    for p, slope in pieces:
        if upright(p) != p:
            p = -p
            ratio *= (-1) ** abs(slope)
        constant = -slope * start
        while slope > 0 and _divides(p, c):
            c /= p
            constant += 1
        while slope > 0 and _divides(p, ONE / c):
            c *= p
            constant -= 1
        powers.append(expanded(p) ** (slope * T + constant))
    if ratio != 1:
        c /= ratio**start
        powers.insert(0, number(ratio) ** T)
    polynomials_in_t = []
    if "t" in parameters_of([c]):
        for p, exponent in factor(c)[1]:
            if "t" in parameters_of([p]):
                c /= upright(p) ** exponent
                polynomials_in_t.append(collected(upright(p), "t") ** exponent)
    return multiply([factored(c), *polynomials_in_t, *powers])


def _quadratic_terms(fractions: PartialFractions, m: Monic) -> Formula:
    """The two conjugate terms, with the shift of the exponent that makes them shortest."""
    root = Root(m)
    c = fractions.residue(m, root.value, TIME - fractions.start)
    a, s, d = conjugates(m)
    spellings = []
    for shift in range(fractions.start, -1, -1):
        c0, c1 = (*root.coordinates(c), ZERO)[:2]
        terms = [
            surd(c0 + c1 * a, sign * c1 * s, d) * surd(a, sign * s, d) ** (T - shift) for sign in (1, -1)
        ]
        spellings.append(add(terms))
        c = c / root.value
    return shortest(*spellings)


def _root_sum(fractions: PartialFractions, m: Monic, x: str) -> Formula:
    """The terms of a polynomial of degree 3 or more. No parameter is called x."""
    if fractions.spectrum[m] == 1:  # the residue as a quotient is far shorter than its reduction modulo m
        below = horner((c * k for k, c in enumerate(m) if k), variable(x))
        for other, exponent in fractions.spectrum.items():
            if other != m:
                below *= horner(other, variable(x)) ** exponent
        above = horner(divide_polynomials(fractions.above, m)[1], variable(x))
        c = formula_of(above / below)
    else:
        root = Root(m)
        c = polynomial_in(x, root.coordinates(fractions.residue(m, root.value, TIME - fractions.start)))
    term = c * Name(x) ** (T - fractions.start)
    return RootSum(abstract(polynomial_in(x, m), Name(x), x), abstract(term, Name(x), x))


def closed_form(
    g: Scalar, start: int = 0, quadratic: QuadraticTerms = lambda fractions, m: None
) -> ClosedForm:
    """The formula in t for the coefficients of a rational power series, from `start` or as early as possible on.

    `quadratic` may write the terms of a quadratic factor in a way of its own.

    >>> from pcameasure.algebra.generating import Z
    >>> from pcameasure.formulas.text import to_text
    >>> p = variable("p")
    >>> to_text(closed_form(1 / (1 - Z) - p / (1 - (1 - p) * Z) ** 2).formula)
    '1 - p*(1 + t)*(1 - p)**t'
    """
    fractions = PartialFractions.of(g, start)
    terms = []
    for m in fractions.spectrum:
        if len(m) == 2:
            c = fractions.residue(m, -m[0], TIME - fractions.start)
            terms.append(linear_term(c, -m[0], fractions.start))
        elif len(m) == 3:
            terms.append(quadratic(fractions, m) or _quadratic_terms(fractions, m))
        else:
            terms.append(_root_sum(fractions, m, fresh_name("x", parameters_of([g]))))
    return ClosedForm(add(terms), fractions.start, fractions.early)
