"""A word as a user builds it: a tuple of symbols, with no alphabet."""

import re
from collections.abc import Iterable

from pcameasure import limits
from pcameasure.errors import InputError, quoted
from pcameasure.model.words import _symbol, symbols_in_text


class Word(tuple[str, ...]):
    """A finite sequence of symbols. Text is split at spaces or commas if it has any, else at each character.

    >>> Word("1") + Word("0") ** 3 + "1"
    Word('10001')
    """

    def __new__(cls, symbols: str | Iterable[object] = ()) -> "Word":
        if isinstance(symbols, str) and re.search(r"[\s,]", symbols):
            symbols = symbols_in_text(symbols)
        if not isinstance(symbols, Iterable):
            raise InputError(f"a word is text or a list of symbols, not {quoted(symbols)}")
        return super().__new__(cls, map(_symbol, symbols))

    def __add__(self, other: Iterable[object]) -> "Word":
        return Word((*self, *Word(other)))

    def __radd__(self, other: Iterable[object]) -> "Word":
        return Word(other) + self

    def __pow__(self, n: int) -> "Word":
        limits.WORD_LENGTH.check(len(self) * n)
        return Word(tuple(self) * n)

    def reflect(self) -> "Word":
        """The word from right to left."""
        return Word(reversed(self))

    def __str__(self) -> str:
        return ("" if all(len(symbol) == 1 for symbol in self) else " ").join(self)

    def __repr__(self) -> str:
        return f"Word({str(self)!r})"
