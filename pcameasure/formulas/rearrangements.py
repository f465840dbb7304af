"""Formulas that differ only in the order and grouping of their terms and factors."""

from collections import Counter
from collections.abc import Hashable, Iterable

from pcameasure.formulas.tree import (
    Add,
    Call,
    Formula,
    Mul,
    Negative,
    Number,
    Quotient,
    RealRoot,
    children,
    factors_of,
    multiply,
    with_children,
)


def tidied(formula: Formula) -> Formula:
    """With the numbers in each product multiplied."""
    formula = with_children(formula, tuple(map(tidied, children(formula))))
    return multiply([formula]) if isinstance(formula, Mul | Quotient) else formula


def _shape(formula: Formula) -> Hashable:
    """What is left of a formula without the order and the grouping of its terms and factors."""

    def unordered(parts: Iterable[Formula]) -> Hashable:
        return frozenset(Counter(map(_shape, parts)).items())

    def terms_in(node: Formula) -> list[Formula]:
        return [term for part in node.terms for term in terms_in(part)] if isinstance(node, Add) else [node]

    match formula:
        case Add():
            return Add, unordered(terms_in(formula))
        case Number() | Negative() | Mul() | Quotient():
            coefficient, above, below = factors_of([formula])
            return Mul, coefficient, unordered(above), unordered(below)
        case Call(function, arguments):
            return function, tuple(map(_shape, arguments))
        case RealRoot():
            return formula
    parts = children(formula)
    return (type(formula).__name__, tuple(map(_shape, parts))) if parts else formula


def is_rearrangement(a: Formula, b: Formula) -> bool:
    """Whether two formulas differ only in the order and grouping of terms and factors, and in names of indices.

    They then have the same value, and are defined at the same points.
    """
    return _shape(a) == _shape(b)
