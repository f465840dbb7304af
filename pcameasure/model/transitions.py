"""The ways to write a transition table: by patterns, or as a list. For a function, see functions.py."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from typing import NamedTuple, TypeAlias

from pcameasure.algebra.field import ONE, ZERO, Scalar
from pcameasure.errors import InputError, PCAError, quoted, spelled
from pcameasure.formulas.scalars import Given, distribution, meant, scalar
from pcameasure.model.words import ANY, Alphabet, Letters

Row: TypeAlias = tuple[Scalar, ...]
Transitions: TypeAlias = Mapping[Given, Given] | Sequence[Given] | Callable[..., Given]


def row_number(block: Iterable[int], symbols: int) -> int:
    """The place of a block in lexicographic order."""
    index = 0
    for x in block:
        index = index * symbols + x
    return index


def _chances(value: Given, alphabet: Alphabet) -> Sequence[Given]:
    """One for each new symbol. A bare value is w(1|b) if the rule is binary, and otherwise the new symbol."""
    if isinstance(value, Mapping):
        chances = zip(value, meant(value.values(), "the row"), strict=True)
        given = {alphabet.index(symbol): scalar(x) for symbol, x in chances}
        if len(given) < len(value):
            raise InputError("a symbol is listed twice")
        return [given.get(x, ZERO) for x in range(len(alphabet))]
    if isinstance(value, list | tuple):
        if len(value) != len(alphabet):
            raise InputError(f"a list needs {len(alphabet)} probabilities, one for each symbol")
        return meant(value, "the list")
    if len(alphabet) == 2 and (set(alphabet) == {"0", "1"} or spelled(value) not in alphabet):
        x = scalar(value)
        return [x, 1 - x] if alphabet == ("1", "0") else [1 - x, x]
    new = spelled(value).strip()
    if new not in alphabet:
        raise InputError(f"{quoted(value)} is not a symbol; give the probability of each new symbol")
    return [ONE if symbol == new else ZERO for symbol in alphabet]


def _row(value: Given, alphabet: Alphabet, where: str) -> Row:
    """The distribution of the new symbol."""
    try:
        chances = _chances(value, alphabet)
    except PCAError as error:
        raise type(error)(f"{where}: {error}") from None
    return distribution(chances, where)


class _Pattern(NamedTuple):
    wildcards: int
    written: Given
    letters: Letters
    row: Row


def _pattern(written: Given, value: Given, alphabet: Alphabet, sites: int) -> _Pattern:
    where = f"pattern {quoted(written)}"
    try:
        letters = alphabet.letters(written)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    if len(letters) != sites:
        raise InputError(f"{where} has {len(letters)} symbols, but the neighborhood has {sites} sites")
    return _Pattern(letters.count(ANY), written, letters, _row(value, alphabet, where))


def _from_patterns(values: Mapping[Given, Given], alphabet: Alphabet, sites: int) -> list[Row]:
    """Each block takes the row of the pattern with the fewest '?' that matches it."""
    symbols = range(len(alphabet))
    patterns = [_pattern(written, value, alphabet, sites) for written, value in values.items()]
    best: dict[Letters, _Pattern] = {}
    for pattern in sorted(patterns, key=lambda pattern: pattern.wildcards):
        choices = [symbols if a == ANY else [a] for a in pattern.letters]
        for block in product(*choices):
            first = best.setdefault(block, pattern)
            if first.wildcards == pattern.wildcards and first.row != pattern.row:
                raise InputError(
                    f"patterns {quoted(first.written)} and {quoted(pattern.written)} conflict on "
                    f"{quoted(alphabet.text(block))}; add a pattern with fewer '?' to settle it"
                )
    blocks = list(product(symbols, repeat=sites))
    if missing := [block for block in blocks if block not in best]:
        more = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
        raise InputError(f"no transition for the neighborhood {quoted(alphabet.text(missing[0]))}{more}")
    return [best[block].row for block in blocks]


def rows_of(transitions: Transitions, alphabet: Alphabet, sites: int) -> list[Row]:
    """One row for each content of the neighborhood, in lexicographic order."""
    if isinstance(transitions, Mapping):
        return _from_patterns(transitions, alphabet, sites)
    blocks = list(product(range(len(alphabet)), repeat=sites))
    if not isinstance(transitions, Sequence) or isinstance(transitions, str):
        raise InputError("transitions must be a dict of patterns, a list or a function")
    if len(transitions) != len(blocks):
        raise InputError(f"a table for {sites} sites needs {len(blocks)} entries, not {len(transitions)}")
    return [
        _row(x, alphabet, f"neighborhood {alphabet.text(b)}")
        for b, x in zip(blocks, transitions, strict=True)
    ]
