"""Learning a weighted automaton from the Hankel matrix of a function on words, modulo a prime (Angluin's L*).

The rows of a set of prefixes that is closed under adding a letter give an automaton. Where it is wrong on a
word, the suffixes of that word raise the rank.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

from flint import nmod, nmod_mat

from pcameasure.algebra.automata import START, Automaton
from pcameasure.algebra.linear import Span
from pcameasure.algebra.minors import pivot_columns
from pcameasure.algebra.residues import PRIME
from pcameasure.algebra.vectors import Key, collect
from pcameasure.errors import NotFound
from pcameasure.limits import tick

Spelling: TypeAlias = tuple[Key, ...]


class Hypothesis(NamedTuple):
    """State i of the automaton stands for prefixes[i]. A word is one of the starts, read from START, and letters."""

    prefixes: list[Spelling]
    automaton: Automaton[Key]


class Hankel:
    def __init__(
        self, starts: Sequence[Key], letters: Sequence[Key], value: Callable[[Spelling], int], queries: int
    ) -> None:
        self._starts, self._letters, self._value, self._queries = starts, letters, value, queries
        self.suffixes: list[Spelling] = [()]
        self._prefixes: list[Spelling] = []
        self._rows: dict[Spelling, list[int]] = {}

    def add_suffixes(self, suffixes: Iterable[Spelling]) -> None:
        self.suffixes = list(dict.fromkeys([*self.suffixes, *suffixes]))

    def _row(self, prefix: Spelling) -> list[int]:
        tick()
        row = self._rows.setdefault(prefix, [])
        self._queries -= len(self.suffixes) - len(row)
        if self._queries < 0:
            raise NotFound(f"the rank reaches {len(self._prefixes)} and keeps growing")
        row += [self._value(prefix + suffix) for suffix in self.suffixes[len(row) :]]
        return row

    def hypothesis(self, most: int) -> Hypothesis:
        while True:
            longer = [(*prefix, letter) for prefix in self._prefixes for letter in self._letters]
            words = list(dict.fromkeys([*self._prefixes, *((start,) for start in self._starts), *longer]))
            echelon, rank = nmod_mat([self._row(word) for word in words], PRIME).transpose().rref()
            if rank > most:
                raise NotFound(f"the rank passes {most}")
            if rank == len(self._prefixes):
                break
            self._prefixes = [words[column] for column in pivot_columns(echelon, rank)]
        at = {word: {i: x for i in range(rank) if (x := echelon[i, k])} for k, word in enumerate(words)}
        letters = {a: {i: at[*prefix, a] for i, prefix in enumerate(self._prefixes)} for a in self._letters}
        values = nmod_mat(1, rank, [self._rows[prefix][0] for prefix in self._prefixes], PRIME).entries()
        final = {i: x for i, x in enumerate(values) if x}
        for start in self._starts:
            letters.setdefault(start, {})[START] = at[start,]
        return Hypothesis(list(self._prefixes), Automaton({START: nmod(1, PRIME)}, letters, final))

    def telling_apart(self, prefixes: Sequence[Spelling]) -> list[Spelling]:
        """The shortest suffixes whose columns are independent on these prefixes."""
        columns = Span()
        return [
            suffix
            for suffix in sorted(self.suffixes, key=len)
            if columns.add(
                collect((prefix, nmod(self._value(prefix + suffix), PRIME)) for prefix in prefixes)
            )
        ]

    def learn(self, counterexample: Callable[[Hypothesis], Spelling | None], most: int) -> Hypothesis:
        """A hypothesis with at most `most` states to which there is no counterexample."""
        while (word := counterexample(h := self.hypothesis(most))) is not None:
            before = len(self.suffixes)
            self.add_suffixes(word[i:] for i in range(1, len(word)))
            if len(self.suffixes) == before:
                raise NotFound("learning makes no progress")
        return h
