"""Families of words such as 1 0^n 1 or 0 1^m 0^n, and the language that several of them make."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import TypeAlias

from pcameasure.formulas.tree import Label
from pcameasure.model.words import Alphabet, Letters

MOST_INDICES = 3

Positions: TypeAlias = frozenset[tuple[int, int]]  # pairs of a pattern's number and one of its states


@dataclass(frozen=True, order=True)
class Pattern:
    """The words parts[0] parts[1]^n parts[2] parts[3]^m ..., for all n, m, ... >= 0."""

    parts: tuple[Letters, ...]

    @property
    def indices(self) -> int:
        return len(self.parts) // 2

    def at(self, *exponents: int) -> Letters:
        runs = zip(self.parts[1::2], exponents, self.parts[2::2], strict=True)
        return self.parts[0] + tuple(a for run, n, after in runs for a in run * n + after)

    def words(self, max_length: int) -> Iterator[Letters]:
        spare = max_length - len(self.at(*[0] * self.indices))
        for exponents in product(*(range(spare // len(run) + 1) for run in self.parts[1::2])):
            if len(word := self.at(*exponents)) <= max_length:
                yield word

    def moves(self) -> tuple[list[tuple[int, int, int, int | None]], list[int]]:
        """An automaton, from state 0, with one path for each choice of exponents: its moves and final states.

        A move is (state, letter, next state, index); the index is given on the move that starts a repetition.
        """
        moves: list[tuple[int, int, int, int | None]] = []
        ends = [0]
        for k, part in enumerate(self.parts):
            if part:
                first = 1 + sum(map(len, self.parts[:k]))
                last = first + len(part) - 1
                if k % 2:  # a run may be left out, or follow itself
                    ends = [*ends, last]
                    moves += [(end, part[0], first, k // 2) for end in ends]
                else:
                    moves += [(end, part[0], first, None) for end in ends]
                    ends = [last]
                moves += [(first + i, a, first + i + 1, None) for i, a in enumerate(part[1:])]
        return moves, ends

    def least(self) -> tuple["Pattern", list[int]]:
        """The pattern with the copies of each run that stand beside it taken in, and their numbers."""
        parts, counts = list(self.parts), []
        for k in range(1, len(parts), 2):
            run, n = parts[k], 0
            while parts[k - 1][-len(run) :] == run:
                parts[k - 1], n = parts[k - 1][: -len(run)], n + 1
            while parts[k + 1][: len(run)] == run:
                parts[k + 1], n = parts[k + 1][len(run) :], n + 1
            counts.append(n)
        return replace(self, parts=tuple(parts)), counts

    def _spelled(self, spell: Callable[[Letters], str], powers: Iterable[str]) -> list[str]:
        runs = (
            f"{spell(r) if len(r) == 1 else f'({spell(r)})'}^{n}"
            for r, n in zip(self.parts[1::2], powers, strict=True)
        )
        return [text for k, part in enumerate(self.parts) if (text := next(runs) if k % 2 else spell(part))]

    def label(self, alphabet: Alphabet, exponents: Sequence[str]) -> Label:
        return Label(self.text(alphabet, exponents), self.latex(alphabet, exponents))

    def text(self, alphabet: Alphabet, exponents: Sequence[str]) -> str:
        return " ".join(self._spelled(alphabet.text, (n if n.isalnum() else f"({n})" for n in exponents)))

    def latex(self, alphabet: Alphabet, exponents: Sequence[str]) -> str:
        return r"\,".join(self._spelled(alphabet.latex, (f"{{{n}}}" for n in exponents)))


class Language:
    """The words of some patterns, as a deterministic automaton that is built while it runs."""

    def __init__(self, patterns: Iterable[Pattern]) -> None:
        self._moves: dict[tuple[int, int, int], list[tuple[int, int]]] = {}
        self._ends: set[tuple[int, int]] = set()
        patterns = list(patterns)
        for k, pattern in enumerate(patterns):
            moves, ends = pattern.moves()
            self._ends.update((k, end) for end in ends)
            for state, letter, new, _ in moves:
                self._moves.setdefault((k, state, letter), []).append((k, new))
        self.start = frozenset((k, 0) for k in range(len(patterns)))
        self.step = cache(self._step)

    def _step(self, state: Positions, letter: int) -> Positions:
        return frozenset(new for k, old in state for new in self._moves.get((k, old, letter), ()))

    def accepts(self, state: Positions) -> bool:
        return not self._ends.isdisjoint(state)

    def __contains__(self, word: Letters) -> bool:
        state = self.start
        for letter in word:
            state = self.step(state, letter)
        return self.accepts(state)
