"""Syntax trees as SymPy expressions, built node by node, for where a person reads the result."""

from typing import Any

import sympy

from pcameasure.algebra.field import Scalar
from pcameasure.algebra.scalars import power, to_sympy
from pcameasure.algebra.syntax import Node, parse
from pcameasure.errors import InputError


def _build(node: Node) -> Any:
    op, args = node
    if op == "number":
        return to_sympy(args[0])
    if op == "name":
        return sympy.Symbol(args[0])
    if op in ("tuple", "Lambda"):
        raise InputError("a list or Lambda stands where a value is expected")
    parts = [_build(arg) if isinstance(arg, Node) else sympy.Symbol(arg) for arg in args]
    if op == "+":
        return sympy.Add(*parts)
    if op == "*":
        return _product(parts)
    if op == "-":
        return _product([sympy.S.NegativeOne, parts[0]]) if not parts[0].is_Add else -parts[0]
    if op == "/":
        return 1 / parts[0]
    if op == "^":
        if parts[0].is_Rational and parts[1].is_Integer and parts[0]:
            from flint import fmpq

            return to_sympy(power(fmpq(parts[0].p, parts[0].q), int(parts[1])))
        return parts[0] ** parts[1]
    if op in ("Sum", "Product"):
        return getattr(sympy, op)(parts[0], tuple(parts[1:]))
    if op == "RootSum":
        body, x, polynomial = parts
        return sympy.RootSum._new(sympy.PurePoly(polynomial, x), sympy.Lambda(x, body))
    return getattr(sympy, op)(*parts)


def _product(factors: list[Any]) -> Any:
    """The number goes in last: SymPy would multiply it into the first bracket that it meets."""
    numbers = [f for f in factors if f.is_Rational]
    return sympy.Mul(*numbers) * sympy.Mul(*(f for f in factors if not f.is_Rational))


def expression(text: str) -> Any:
    """Read a formula as a SymPy expression, safely. Every name is a plain symbol, even E, I or lambda.

    >>> expression("2E(1 - I)^t")
    2*E*(1 - I)**t
    """
    return _build(parse(text))


parse_formula = expression


def latex_of(value: str | Scalar) -> str:
    """LaTeX for a formula's text or a scalar."""
    return str(sympy.latex(expression(value) if isinstance(value, str) else to_sympy(value)))
