"""Scalars from what users give. Decimals are exact: 0.1 is 1/10."""

import math
from collections.abc import Iterable, Mapping
from functools import lru_cache
from numbers import Rational
from typing import Any, TypeAlias

from flint import fmpq, fmpz

from pcameasure import limits
from pcameasure.algebra.field import (
    ONE,
    ZERO,
    RationalFunction,
    Scalar,
    is_number,
    is_whole,
    power,
    size,
    substitute,
    variable,
)
from pcameasure.errors import InputError, quoted, suggestion
from pcameasure.formulas.parsing import parse
from pcameasure.formulas.tree import Add, Call, Formula, Mul, Name, Negative, Number, Power, Quotient
from pcameasure.formulas.writing import text_of

Given: TypeAlias = (
    Any  # what a user passes for a number: an int, a float, a fraction, text or a SymPy expression
)
Values: TypeAlias = Mapping[Given, Given]  # by the names of parameters, as text or SymPy symbols


def _rational(formula: Formula, text: str) -> Scalar:
    """The value of a formula that must be a rational function of the parameters."""

    def refused(cause: str) -> InputError:
        return InputError(f"in {quoted(text)}: {cause}")

    match formula:
        case Number(value):
            return fmpq(value)
        case Name("t"):
            raise refused("t is the time and cannot name a parameter")
        case Name(name):
            return variable(name)
        case Negative(operand):
            return -_rational(operand, text)
        case Quotient(numerator, denominator):
            return _within_limits(_rational(numerator, text) / _rational(denominator, text))
        case Power(base, exponent):
            n = _rational(exponent, text)
            if not is_whole(n):
                raise refused("an exponent must be a whole number")
            return power(_rational(base, text), int(n))
        case Add(terms):
            total = ZERO
            for term in terms:
                total = _within_limits(total + _rational(term, text))
            return total
        case Mul(factors):
            total = ONE
            for factor in factors:
                total = _within_limits(total * _rational(factor, text))
            return total
    function = formula.function if isinstance(formula, Call) else type(formula).__name__
    raise refused(f"{function} is not allowed; use a rational function of the parameters")


def _within_limits(x: Scalar) -> Scalar:
    if is_number(x):
        limits.NUMBER_DIGITS.check(x.height_bits() * 3 // 10)
    else:
        limits.PARAMETERS.check(x.num.context().nvars())
        limits.POLYNOMIAL_TERMS.check(size(x))
    return x


@lru_cache(maxsize=1024)
def _from_text(text: str) -> Scalar:
    try:
        return _rational(parse(text), text)
    except ZeroDivisionError:
        raise InputError(f"{quoted(text)} divides by zero") from None


def scalar(value: Given) -> Scalar:
    """The exact scalar for a number, a string or a SymPy expression.

    >>> scalar(0.1), text_of(scalar("p - p^2"))
    (1/10, 'p*(1 - p)')
    """
    if isinstance(value, RationalFunction | fmpq):
        return value
    if isinstance(value, int | fmpz):
        return fmpq(int(value))
    if isinstance(value, Rational):
        return fmpq(int(value.numerator), int(value.denominator))
    if value is None or isinstance(value, list | tuple | dict | set):
        raise InputError(f"expected a number or an expression, not {quoted(value)}")
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{value} is not a number")
    written = str(value)
    if written.strip().lower().lstrip("+-") in ("nan", "inf", "infinity", "oo", "zoo"):
        raise InputError(f"{quoted(written)} is not a number")
    if written.strip().lower() in ("true", "false"):
        return fmpq(written.strip().lower() == "true")
    if (
        hasattr(value, "free_symbols")
        and not value.is_Symbol
        and any(not (atom.is_Symbol or atom.is_Rational or atom.is_Float) for atom in value.atoms())
    ):
        raise InputError(f"{quoted(written)} is not a rational function with rational coefficients")
    return _from_text(written)


def assignment(values: Values, known: Iterable[str] | None = None) -> dict[str, Scalar]:
    """Values by parameter name. With `known`, any other name is an error."""
    result: dict[str, Scalar] = {}
    for key, value in values.items():
        node = parse(str(key))
        if not isinstance(node, Name):
            raise InputError(f"{quoted(key)} is not the name of a parameter")
        result[node.name] = scalar(value)
    if known is not None:
        known = sorted(known)
        for name in result:
            if name not in known:
                listed = f"the parameters are {', '.join(known)}" if known else "there are no parameters"
                raise InputError(f"unknown parameter {quoted(name)}{suggestion(name, known)}; {listed}")
    return result


def substituted(x: Scalar, values: Mapping[str, Scalar]) -> Scalar:
    """`substitute`, with a pole reported as bad input."""
    try:
        return substitute(x, values)
    except ZeroDivisionError:
        raise InputError(f"{quoted(text_of(x))} divides by zero at these parameter values") from None


def distribution(values: Iterable[Given], where: str) -> tuple[Scalar, ...]:
    """Probabilities that lie in [0, 1] where they are numbers, and sum to 1 identically."""
    row = tuple(map(scalar, values))
    for x in reversed(row):
        if is_number(x) and not 0 <= x <= 1:
            raise InputError(f"{where}: the probability {quoted(x)} is outside [0, 1]")
    if (total := sum(row, ZERO)) != 1:
        raise InputError(f"{where}: the probabilities sum to {quoted(text_of(total))}, not 1")
    return row
