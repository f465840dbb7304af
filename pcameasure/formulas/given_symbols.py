"""The SymPy symbols that a caller gave. Inside, a parameter is only its name; results hold these symbols again."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, TypeAlias

from pcameasure.errors import InputError
from pcameasure.formulas.parsing import parse
from pcameasure.formulas.tree import Name

Expression: TypeAlias = Any  # of SymPy, which has no types
GivenSymbols: TypeAlias = Mapping[str, Expression]  # by the name of the parameter


def symbols_in(*given: Any) -> GivenSymbols:
    """Those in SymPy expressions, in rules and measures, and in lists and dicts of them. The first of a name wins."""
    found: dict[str, Any] = {}
    for value in given:
        found = {**_symbols_of(value), **found}
    return found


def _symbols_of(value: Any) -> GivenSymbols:
    if isinstance(value, Mapping):
        return symbols_in(*value.values())
    if isinstance(value, list | tuple):
        return symbols_in(*value)
    if hasattr(value, "given_symbols"):
        return value.given_symbols
    return dict(_named(getattr(value, "free_symbols", ())))


def _named(symbols: Iterable[Any]) -> Iterable[tuple[str, Any]]:
    for symbol in symbols:
        with suppress(InputError):
            if isinstance(node := parse(str(symbol)), Name):
                yield node.name, symbol
