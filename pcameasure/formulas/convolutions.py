"""Nested sums as fractions in z.

The sum over s < n of a^(n - 1 - s) X(s) has the generating function of X, times z/(1 - a z). So however deep such
sums are nested, the whole is a combination of the innermost sequences, with rational functions of z as weights.

>>> from pcameasure.formulas.parsing import parse
>>> nested = parse("Sum(0^(t - 1 - s)*Sum(2^k, (k, 0, s - 1)), (s, 0, t - 1))")
>>> weights_of(nested, T) == {IMPULSE: Z * Z / (1 - Z) / (1 - 2 * Z)}
True
"""

from pcameasure.algebra.field import ONE, Scalar
from pcameasure.algebra.generating import Z
from pcameasure.algebra.vectors import Vector, collect
from pcameasure.formulas.evaluation import Exact, Unsupported
from pcameasure.formulas.tree import (
    Add,
    Call,
    Formula,
    Name,
    Power,
    Sum,
    T,
    contains,
    factors_of,
    free_names,
    is_placeholder,
    juxtaposed,
    number,
    placeholder,
    scaled,
    with_values,
)

IMPULSE: Formula = Power(number(0), T)  # its generating function is 1, so its weight is the rational part


def _constant(formula: Formula) -> Scalar:
    if contains(formula, Call) or any(name == T.name or is_placeholder(name) for name in free_names(formula)):
        raise Unsupported("a coefficient is no rational function of the parameters")
    return Exact()(formula, {})


def _of_sum(series: Sum, n: Name) -> Vector:
    s, a = placeholder(), ONE
    c, above, below = factors_of([series.term.at(s)])
    if above and isinstance(above[0], Power) and above[0].exponent == n - 1 - s:
        a, above = _constant(above[0].base), above[1:]
    rest = scaled(c, above, below)
    if (series.first, series.last) != (number(0), n - 1) or n.name in free_names(rest):
        raise Unsupported("a sum is no convolution with a power")
    return {x: weight * Z / (1 - a * Z) for x, weight in weights_of(rest, s).items()}


def weights_of(formula: Formula, n: Name) -> Vector:
    """The weight of each innermost sequence, which is written in t; or Unsupported. The formula is one in n."""
    c, above, below = factors_of([formula])
    changing = [x for x in above if n.name in free_names(x)]
    scale = _constant(scaled(c, [x for x in above if x not in changing], below))
    match changing:
        case []:
            weights = {IMPULSE: 1 / (1 - Z)}
        case [Power(base, exponent)] if exponent == n:
            weights = {IMPULSE: 1 / (1 - _constant(base) * Z)}
        case [Add(terms)]:
            weights = collect(pair for term in terms for pair in weights_of(term, n).items())
        case [Sum() as series]:
            weights = _of_sum(series, n)
        case _ if contains(juxtaposed(changing), Sum, Call):
            raise Unsupported("a sum is multiplied by another sequence")
        case _:
            weights = {with_values(juxtaposed(changing), {n.name: T}): ONE}
    return collect((x, scale * weight) for x, weight in weights.items())
