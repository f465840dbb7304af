"""From a rational generating function to a formula, one term per eigenvalue.

If R(x) is the sum of a_u / x^(u+1), then a_u is the sum of the residues of x^u R(x). At an eigenvalue b of
multiplicity e that is the sum over j < e of binomial(u, j) b^(u-j) times a Taylor coefficient of R (x-b)^e.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from flint import fmpq

from pcameasure.algebra.evaluation import Exact
from pcameasure.algebra.extensions import Root, divide, multiply, scalars_in
from pcameasure.algebra.field import (
    ONE,
    ZERO,
    Scalar,
    coefficients,
    denominator,
    factor,
    horner,
    is_number,
    parameters_of,
    size,
    variable,
)
from pcameasure.algebra.generating import Z_NAME, Z, tail, transient
from pcameasure.algebra.scalars import (
    bracketed,
    collected,
    expanded_text,
    factor_texts,
    join_product,
    join_sum,
    text_of,
    upright,
)
from pcameasure.algebra.syntax import fresh_name

Monic: TypeAlias = tuple[Scalar, ...]  # coefficients, lowest first


@dataclass(frozen=True)
class ClosedForm:
    """`formula` gives the terms from `valid_from` on, and `early_values` those before."""

    formula: str
    valid_from: int
    early_values: tuple[Scalar, ...]


def spectrum(g: Scalar) -> dict[Monic, int]:
    """The irreducible polynomials of the non-zero eigenvalues, with multiplicities; 1 first, then the simplest."""
    found = {}
    for p, exponent in factor(denominator(g))[1]:
        if len(parts := coefficients(p, Z_NAME)) > 1:
            found[tuple(c / parts[0] for c in reversed(parts))] = exponent
    return dict(
        sorted(found.items(), key=lambda item: (item[0] != (-1, 1), len(item[0]), sum(map(size, item[0]))))
    )


def denominator_of(factors: dict[Monic, int]) -> Scalar:
    """The denominator with constant term 1 that has this spectrum."""
    result = ONE
    for m, exponent in factors.items():
        result *= horner(reversed(m), Z) ** exponent
    return result


def _taylor(p: Sequence[Any], at: Any, order: int) -> list[Any]:
    result = []
    for _ in range(order):
        p, rest = divide(p, [-at, ONE])
        result.append(rest[0] if rest else ZERO)
    return result


def _residue(above: Sequence[Scalar], factors: dict[Monic, int], m: Monic, root: Any, u: Scalar) -> Any:
    """The polynomial in u that multiplies root^u."""
    order = factors[m]
    below = [ONE]
    for other, exponent in factors.items():
        shifted = _taylor(other, root, order + 1)[other == m :]
        for _ in range(exponent):
            below = multiply(below, shifted)[:order]
    local: list[Any] = []
    for j, c in enumerate(_taylor(above, root, order)):
        local.append((c - sum((below[i] * local[j - i] for i in range(1, j + 1)), ZERO)) / below[0])
    total, binomial = ZERO, ONE
    for j in range(order):
        total = total + local[order - 1 - j] * binomial
        binomial = binomial * (u - j) / (j + 1) / root if j + 1 < order else ZERO
    return total


def _exponent(slope: int, constant: int, time: str) -> str:
    return bracketed(join_sum([join_product(slope, [time]), *[str(constant)] * bool(constant)]))


def _linear_term(c: Scalar, base: Scalar, start: int, time: str) -> str:
    """c * base^(time - start). Each factor of the base takes its own powers out of c."""
    number, pieces = factor(base)
    powers, in_time = [], []
    for p, slope in pieces:
        if upright(p) != p:
            p, number = -p, number * (-1) ** abs(slope)
        constant = 0
        while slope > 0 and _divides(p, c):
            c, constant = c / p, constant + 1
        while slope > 0 and _divides(p, ONE / c):
            c, constant = c * p, constant - 1
        powers.append(f"{bracketed(expanded_text(p))}**{_exponent(slope, constant - slope * start, time)}")
    if number != 1:
        c = c / number**start
        powers.insert(0, f"{bracketed(str(number))}**{time}")
    for p, exponent in factor(c)[1] if time in parameters_of([c]) else ():
        if time in parameters_of([p]):
            p = upright(p)
            c = c / p**exponent
            in_time.append(bracketed(collected(p, time)) + f"**{exponent}" * (exponent > 1))
    number, above, below = factor_texts(c)
    return join_product(number, [*above, *in_time, *powers], below)


def _divides(p: Scalar, x: Scalar) -> bool:
    return not is_number(x) and denominator(x / p) == denominator(x)


def _square_part(d: Scalar) -> tuple[Scalar, Scalar]:
    """(s, rest) with d = s^2 rest, where rest is a polynomial with few square factors."""
    number, pieces = factor(d)
    s = next(c for c in scalars_in(Exact().sqrt(abs(number))) if c)
    for p, exponent in pieces:
        s *= upright(p) ** (exponent // 2)
    return s, d / s**2


def _surd(a: Scalar, b: Scalar, d: Scalar) -> str:
    """a + b sqrt(d)."""
    root, terms = f"sqrt({text_of(d)})", [text_of(a)] * bool(a)
    if b:
        (number, above, below), (other, over, under) = factor_texts(b), factor_texts(b * d)
        spellings = [join_product(number, [*above, root], below), join_product(other, over, [*under, root])]
        terms.append(min(spellings, key=len))
    return f"({join_sum(terms)})"


def _conjugates(m: Monic) -> tuple[Scalar, Scalar, Scalar]:
    """(a, s, d) such that the roots of a quadratic are a + s sqrt(d) and a - s sqrt(d)."""
    s, d = _square_part(m[1] ** 2 - 4 * m[0])
    return -m[1] / 2, s / 2, d


def eigenvalue_texts(m: Monic) -> list[str]:
    """The roots of an irreducible polynomial of degree 1 or 2; nothing for a higher degree."""
    if len(m) != 3:
        return [text_of(-m[0])] * (len(m) == 2)
    a, s, d = _conjugates(m)
    return [_surd(a, sign * s, d)[1:-1] for sign in (1, -1)]


def polynomial_text(m: Sequence[Scalar], name: str) -> str:
    return collected(horner(m, variable(name)), name, ascending=False)


def _quadratic_terms(c: Any, root: Root, m: Monic, start: int, time: str) -> list[str]:
    a, s, d = _conjugates(m)
    spellings = []
    for shift in range(start, -1, -1):
        c0, c1 = (*root.coordinates(c), ZERO)[:2]
        spellings.append([
            f"{_surd(c0 + c1 * a, sign * c1 * s, d)}*{_surd(a, sign * s, d)}**{_exponent(1, -shift, time)}"
            for sign in (1, -1)
        ])  # fmt: skip
        c = c / root.value
    return min(spellings, key=lambda terms: len(terms[0]))


def _root_sum(
    above: Sequence[Scalar], factors: dict[Monic, int], m: Monic, start: int, time: str, x: str
) -> str:
    if factors[m] == 1:  # the residue as a quotient is far shorter than its reduction modulo m
        rest = horner((c * k for k, c in enumerate(m) if k), variable(x))
        for other, exponent in factors.items():
            rest *= ONE if other == m else horner(other, variable(x)) ** exponent
        c = text_of(horner(divide(above, m)[1], variable(x)) / rest)
    else:
        root = Root(m)
        c = polynomial_text(
            root.coordinates(_residue(above, factors, m, root.value, variable(time) - start)), x
        )
    return f"RootSum({polynomial_text(m, x)}, Lambda({x}, ({c})*{x}**{_exponent(1, -start, time)}), {x})"


def _numerator(g: Scalar, factors: dict[Monic, int]) -> list[Scalar]:
    """The numerator of R(x), for a generating function with no transient."""
    degree = sum((len(m) - 1) * exponent for m, exponent in factors.items())
    return (coefficients(g * denominator_of(factors), Z_NAME) + [ZERO] * degree)[:degree][::-1]


def weight_of(g: Scalar, base: Scalar) -> Scalar:
    """The coefficient of base^t in the sequence, where the base is at most a simple eigenvalue."""
    factors, start = spectrum(g), transient(g)
    if (m := (-base, ONE)) not in factors:
        return ZERO
    return _residue(_numerator(tail(g, start)[1], factors), factors, m, base, ZERO) / base**start


def closed_form(g: Scalar, time: str = "t", taken: Sequence[str] = (), start: int = 0) -> ClosedForm:
    """The formula for the coefficients of a rational power series, from `start` or as early as possible on.

    >>> p = variable("p")
    >>> closed_form(1 / (1 - Z) - p / (1 - (1 - p) * Z) ** 2).formula
    '1 - p*(1 + t)*(1 - p)**t'
    """
    start, factors = max(start, transient(g)), spectrum(g)
    early, rest = tail(g, start)
    above, u, terms = _numerator(rest, factors), variable(time) - fmpq(start), []
    for m in factors:
        if len(m) == 2:
            terms.append(_linear_term(_residue(above, factors, m, -m[0], u), -m[0], start, time))
        elif len(m) == 3:
            root = Root(m)
            terms += _quadratic_terms(_residue(above, factors, m, root.value, u), root, m, start, time)
        else:
            x = fresh_name("x", {*parameters_of([g]), *taken, time})
            terms.append(_root_sum(above, factors, m, start, time, x))
    return ClosedForm(join_sum(terms), start, tuple(early))
