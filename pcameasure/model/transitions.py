"""The ways to write a transition table: by patterns, or as a list. For a function, see functions.py."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import product
from typing import TypeAlias, TypeVar

from pcameasure.algebra.field import ONE, ZERO, Scalar
from pcameasure.errors import InputError, PCAError, quoted, spelled
from pcameasure.formulas.scalars import Given, distribution, meant, scalar
from pcameasure.model.words import ANY, Alphabet, Letters

Row: TypeAlias = tuple[Scalar, ...]
Transitions: TypeAlias = Mapping[Given, Given] | Sequence[Given] | Callable[..., Given]
Value = TypeVar("Value")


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


@contextmanager
def located(where: str) -> Iterator[None]:
    """An error within the block names this place."""
    try:
        yield
    except PCAError as error:
        raise type(error)(f"{where}: {error}") from None


def _row(value: Given, to: Alphabet, where: str) -> Row:
    """The distribution of the new symbol."""
    with located(where):
        chances = _chances(value, to)
    return distribution(chances, where)


def best_matches(
    values: Mapping[Given, Given], alphabet: Alphabet, sites: int, read: Callable[[Given, str], Value]
) -> dict[Letters, Value]:
    """Each block takes the value of the pattern with the fewest '?' that matches it. `read` is told the place."""
    patterns = []
    for written, value in values.items():
        where = f"pattern {quoted(written)}"
        with located(where):
            letters = alphabet.letters(written)
        if len(letters) != sites:
            raise InputError(f"{where} has {len(letters)} symbols, but the neighborhood has {sites} sites")
        patterns.append((letters.count(ANY), written, letters, read(value, where)))
    best: dict[Letters, tuple[int, Given, Value]] = {}
    for wildcards, written, letters, value in sorted(patterns, key=lambda pattern: pattern[0]):
        choices = [range(len(alphabet)) if a == ANY else [a] for a in letters]
        for block in product(*choices):
            fewest, first, taken = best.setdefault(block, (wildcards, written, value))
            if fewest == wildcards and taken != value:
                raise InputError(
                    f"patterns {quoted(first)} and {quoted(written)} conflict on "
                    f"{quoted(alphabet.text(block))}; add a pattern with fewer '?' to settle it"
                )
    return {block: value for block, (_, _, value) in best.items()}


def rows_of(transitions: Transitions, alphabet: Alphabet, sites: int, to: Alphabet) -> list[Row]:
    """One row of chances of the symbols `to` for each content of the neighborhood, in lexicographic order."""
    blocks = list(product(range(len(alphabet)), repeat=sites))
    if isinstance(transitions, Mapping):
        rows = best_matches(transitions, alphabet, sites, lambda value, where: _row(value, to, where))
        if missing := [block for block in blocks if block not in rows]:
            more = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
            raise InputError(f"no transition for the neighborhood {quoted(alphabet.text(missing[0]))}{more}")
        return [rows[block] for block in blocks]
    if not isinstance(transitions, Sequence) or isinstance(transitions, str):
        raise InputError("transitions must be a dict of patterns, a list or a function")
    if len(transitions) != len(blocks):
        raise InputError(f"a table for {sites} sites needs {len(blocks)} entries, not {len(transitions)}")
    return [_row(x, to, f"neighborhood {alphabet.text(b)}") for b, x in zip(blocks, transitions, strict=True)]
