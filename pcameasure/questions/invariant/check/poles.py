"""A value with a square root, written so that it has no pole.

Arithmetic takes roots out of denominators, and that makes poles: 1/(1 + sqrt(1 - p)) becomes (1 - sqrt(1 - p))/p.
"""

from pcameasure.algebra.field import (
    ZERO,
    Scalar,
    denominator,
    is_number,
    parameters_of,
    polynomials,
    value_at,
    variable,
)
from pcameasure.algebra.radicals import reduced, roots_in, square_root
from pcameasure.formulas.tree import Formula
from pcameasure.formulas.writing import factored, formula_of


def without_poles(x: Scalar) -> Formula | None:
    """x as a polynomial over a power of c + sqrt(d), where c > 0 is sqrt(d) at the origin, if it is one.

    >>> from pcameasure.formulas.text import to_text
    >>> p = variable("p")
    >>> to_text(without_poles((1 - square_root(1 - p)) / p))
    '1/(1 + sqrt(1 - p))'
    """
    for root, square in roots_in([x]).items():
        if denominator(x) == 1 or denominator(square) != 1:
            continue
        at_origin = value_at(square, dict.fromkeys(parameters_of([square]), ZERO))
        if at_origin <= 0 or not is_number(c := square_root(at_origin)):
            continue
        degree = int(polynomials(denominator(x))[0].total_degree())  # each useful power lowers it
        for power in range(1, degree + 1):
            below = (c + variable(root)) ** power
            if denominator(above := reduced(x * below)) == 1:
                return factored(above / below)
    return None


def shown(x: Scalar) -> Formula:
    return without_poles(x) or formula_of(x)
