"""Values as a Python user gets them."""

from pcameasure.algebra.decimals import Decimal, decimal_text, to_mpf
from pcameasure.algebra.field import Scalar
from pcameasure.formulas.given_symbols import Expression as Expression
from pcameasure.formulas.given_symbols import GivenSymbols
from pcameasure.formulas.symbolic import to_sympy


def exact_or_rounded(
    x: Scalar, digits: int | None, symbols: GivenSymbols | None = None
) -> Expression | Decimal:
    """A SymPy value, or with `digits` an mpmath number."""
    return to_sympy(x, symbols) if digits is None else to_mpf(decimal_text(lambda: x, digits), digits)
