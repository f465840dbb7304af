"""Scalars from what users give, and back to text and SymPy. Decimals are exact: 0.1 is 1/10."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from numbers import Rational
from typing import Any

from flint import fmpq, fmpz

from pcameasure import limits
from pcameasure.algebra.field import (
    ONE,
    ZERO,
    RationalFunction,
    Scalar,
    coefficients,
    factor,
    is_number,
    parameters_of,
    size,
    substitute,
    variable,
)
from pcameasure.algebra.syntax import Node, parse
from pcameasure.errors import InputError, quoted, suggestion

_NESTED_FROM = 12  # terms
_FACTORED_UP_TO = 20_000  # terms; a larger scalar is printed as it is


def power(base: Scalar, exponent: int) -> Scalar:
    """base**exponent with 0**0 = 1, refused at once if it would be too large."""
    if is_number(base):
        base = fmpq(base)
        if base in (0, 1, -1):
            exponent = (2 - exponent % 2) * ((exponent > 0) - (exponent < 0))
        limits.NUMBER_DIGITS.check(base.height_bits() * abs(exponent) * 3 // 10)
        return base**exponent if exponent >= 0 else (ONE / base) ** -exponent
    return base**exponent


def _rational(node: Node, text: str) -> Scalar:
    op, args = node
    if op == "number":
        return args[0]
    if op == "name":
        if args[0] == "t":
            raise InputError(f"in {quoted(text)}: t is the time and cannot name a parameter")
        return variable(args[0])
    if op not in ("+", "*", "-", "/", "^"):
        what = "a comma" if op == "tuple" else op
        raise InputError(
            f"in {quoted(text)}: {what} is not allowed; use a rational function of the parameters"
        )
    values = [_rational(arg, text) for arg in args]
    if op == "^":
        if not is_number(values[1]) or values[1].q != 1:
            raise InputError(f"in {quoted(text)}: an exponent must be a whole number")
        return power(values[0], int(values[1].p))
    if op in "-/":
        return -values[0] if op == "-" else ONE / values[0]
    result = ZERO if op == "+" else ONE
    for value in values:
        result = result + value if op == "+" else result * value
        if is_number(result):
            limits.NUMBER_DIGITS.check(result.height_bits() * 3 // 10)
        else:
            limits.PARAMETERS.check(result.num.context().nvars())
            limits.POLYNOMIAL_TERMS.check(size(result))
    return result


@lru_cache(maxsize=1024)
def _from_text(text: str) -> Scalar:
    try:
        return _rational(parse(text), text)
    except ZeroDivisionError:
        raise InputError(f"{quoted(text)} divides by zero") from None


def scalar(value: Any) -> Scalar:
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


def assignment(values: Mapping[Any, Any], known: Iterable[str] | None = None) -> dict[str, Scalar]:
    """Values by parameter name. With `known`, any other name is an error."""
    result: dict[str, Scalar] = {}
    for key, value in values.items():
        node = parse(str(key))
        if node.op != "name":
            raise InputError(f"{quoted(key)} is not the name of a parameter")
        result[node.args[0]] = scalar(value)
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


def distribution(values: Iterable[Any], where: str) -> tuple[Scalar, ...]:
    """Probabilities that lie in [0, 1] where they are numbers, and sum to 1 identically."""
    row = tuple(map(scalar, values))
    for x in reversed(row):
        if is_number(x) and not 0 <= x <= 1:
            raise InputError(f"{where}: the probability {quoted(x)} is outside [0, 1]")
    if (total := sum(row, ZERO)) != 1:
        raise InputError(f"{where}: the probabilities sum to {quoted(text_of(total))}, not 1")
    return row


def _terms(p: Scalar) -> list[tuple[Any, list[tuple[str, int]]]]:
    """The terms of a polynomial, lowest degree first."""
    names = p.num.context().names()
    ordered = sorted(p.num.terms(), key=lambda term: (sum(term[0]), [-e for e in term[0]]))
    return [(c, [(n, int(e)) for n, e in zip(names, powers, strict=True) if e]) for powers, c in ordered]


def join_sum(terms: Iterable[str]) -> str:
    """The text of a sum of terms, each of which may start with a minus."""
    first, *rest = list(terms) or ["0"]
    return first + "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in rest)


def join_product(number: Any, above: Iterable[str], below: Iterable[str] = ()) -> str:
    """The text of number * product(above) / product(below), for factors that need no brackets."""
    number = fmpq(number)
    top = [*([str(abs(number.p))] if abs(number.p) != 1 else []), *above] or ["1"]
    bottom = [*([str(number.q)] if number.q != 1 else []), *below]
    text = "-" * (number < 0) + "*".join(top)
    if not bottom:
        return text
    return f"{text}/{bottom[0]}" if len(bottom) == 1 else f"{text}/({'*'.join(bottom)})"


def _raised(base: str, exponent: int) -> str:
    return base if exponent == 1 else f"{base}**{exponent}"


def expanded_text(x: Scalar) -> str:
    """A scalar in SymPy syntax, as one polynomial or a quotient of two."""
    if is_number(x):
        return str(x)
    if not x.den.is_one():
        num, den = (RationalFunction(p, x.den**0) for p in (x.num, x.den))
        return f"({expanded_text(num)})/({expanded_text(den)})"
    return join_sum(join_product(c, [_raised(n, e) for n, e in powers]) for c, powers in _terms(x))


def upright(p: Scalar) -> Scalar:
    """The polynomial or its negative, whichever starts with a plus: 1 - p, not p - 1."""
    return p if _terms(p)[0][0] > 0 else -p


def _nested_text(p: Scalar) -> str:
    """An irreducible polynomial. A long one in many parameters is collected in one, with factored coefficients."""
    plain, names = expanded_text(p), parameters_of([p])
    if len(p.num) < _NESTED_FROM or len(names) < 3:
        return plain
    name = min(names, key=lambda name: sum(_weight(c) for c in coefficients(p, name) if c))
    return min(plain, collected(p, name), key=len)


def _weight(x: Scalar) -> int:
    return sum(size(p) for p, _ in factor(x)[1])


def collected(p: Scalar, name: str, ascending: bool = True) -> str:
    """A polynomial in `name`, with each coefficient factored."""
    terms = []
    for k, c in enumerate(coefficients(p, name)):
        if c and k:
            number, above, below = factor_texts(c)
            terms.append(join_product(number, [*above, _raised(name, k)], below))
        elif c:
            terms.append(text_of(c))
    return join_sum(terms if ascending else reversed(terms))


def factor_texts(x: Scalar) -> tuple[Any, list[str], list[str]]:
    """The arguments of `join_product` that give a non-zero scalar in factored form."""
    if size(x) > _FACTORED_UP_TO:
        return ONE, [f"({expanded_text(x)})"], []
    number, factors = factor(x)
    above: list[str] = []
    below: list[str] = []
    for p, exponent in factors:
        if upright(p) != p:
            p, number = -p, number * (-1) ** abs(exponent)
        base = expanded_text(p) if len(p.num) == 1 else f"({_nested_text(p)})"
        (above if exponent > 0 else below).append(_raised(base, abs(exponent)))
    return number, above, below


def text_of(x: Scalar) -> str:
    """A scalar in SymPy syntax, factored unless the expanded form is shorter by far."""
    if is_number(x):
        return str(x)
    plain = expanded_text(x)
    number, above, below = factor_texts(x)
    if len(above) == 1 and not below and abs(number) == 1 and above[0].endswith(")"):
        return above[0][1:-1] if number == 1 else min(plain, f"-{above[0]}", key=len)
    factored = join_product(number, above, below)
    return factored if len(factored) <= 1.5 * len(plain) + 4 else plain


def bracketed(text: str) -> str:
    """The text in brackets, unless it is a single name or whole number."""
    return text if text.replace("_", "").isalnum() else f"({text})"


def to_sympy(x: Scalar) -> Any:
    """A scalar as a SymPy expression: factored if it is small, else expanded."""
    import sympy

    if is_number(x):
        x = fmpq(x)
        return sympy.Rational(Fraction(int(x.p), int(x.q)))
    if size(x) <= 200:
        from pcameasure.algebra.symbolic import expression

        return expression(text_of(x))
    symbols = {name: sympy.Symbol(name) for name in parameters_of([x])}
    num, den = (
        sympy.Add(*(sympy.Mul(to_sympy(c), *(symbols[n] ** e for n, e in powers)) for c, powers in _terms(p)))
        for p in (RationalFunction(x.num, x.den), RationalFunction(x.den, x.den))
    )
    return num / den
