"""Periods that are spelled with cos and sin. By Euler's formula, cos(pi x) is the mean of (-1)^x and (-1)^(-x)."""

from pcameasure.errors import InputError
from pcameasure.formulas.tree import (
    Add,
    Call,
    Formula,
    Mul,
    Name,
    Negative,
    Quotient,
    children,
    free_names,
    number,
    with_children,
    with_values,
)


def _is_multiple_of_pi(angle: Formula) -> bool:
    parts = children(angle)
    with_pi = [part for part in parts if "pi" in free_names(part)]
    if isinstance(angle, Add | Negative):
        return all(map(_is_multiple_of_pi, parts))
    if isinstance(angle, Mul) or (isinstance(angle, Quotient) and with_pi == [angle.numerator]):
        return len(with_pi) == 1 and _is_multiple_of_pi(with_pi[0])
    return angle == Name("pi")


def without_angles(formula: Formula) -> Formula:
    """An equal formula with powers of -1. In an angle, pi is never a parameter."""
    formula = with_children(formula, tuple(map(without_angles, children(formula))))
    if not isinstance(formula, Call) or formula.function not in ("cos", "sin"):
        return formula
    (angle,) = formula.arguments
    if not _is_multiple_of_pi(angle):
        raise InputError(f"{formula.function} needs a multiple of pi, as in {formula.function}(2*pi*t/3)")
    x = with_values(angle, {"pi": number(1)})
    if formula.function == "sin":
        x -= number(1) / 2
    return ((-1) ** x + (-1) ** -x) / 2
