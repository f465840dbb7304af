"""Formulas and scalars as SymPy expressions. SymPy loads on first use."""

from flint import fmpq

from pcameasure.algebra.field import Scalar, is_number, size
from pcameasure.algebra.radicals import reduced
from pcameasure.errors import InputError, quoted
from pcameasure.formulas.given_symbols import Expression as Expression
from pcameasure.formulas.given_symbols import GivenSymbols
from pcameasure.formulas.parsing import parse
from pcameasure.formulas.tree import Formula, free_names
from pcameasure.formulas.writing import expanded, formula_of

_FACTORED_UP_TO = 200  # terms of a scalar; SymPy is slow to build deep products


def expression_of(formula: Formula, symbols: GivenSymbols | None = None) -> Expression:
    """A name that is not among the `symbols` becomes a plain one."""
    from pcameasure.formulas.sympy_nodes import built

    names = free_names(formula)
    return built(formula, frozenset(names), {name: x for name, x in (symbols or {}).items() if name in names})


def to_sympy(x: Scalar, symbols: GivenSymbols | None = None) -> Expression:
    """A scalar as a SymPy expression: factored if it is small, else expanded."""
    from pcameasure.formulas.sympy_nodes import rational

    if is_number(x):
        return rational(fmpq(x))
    x = reduced(x)
    return expression_of(formula_of(x) if size(x) <= _FACTORED_UP_TO else expanded(x), symbols)


def parse_formula(text: str) -> Expression:
    """Read a formula as a SymPy expression, safely. Every name is a plain symbol, even E, I or lambda.

    >>> parse_formula("2E(1 - I)^t")
    2*E*(1 - I)**t
    """
    if not isinstance(text, str):
        raise InputError(f"expected the text of a formula, not {quoted(text)}")
    return expression_of(parse(text))
