"""Cylinder sets and their Boolean combinations.

A set is held as its indicator function, an integer combination of indicators of cylinders. Intersection is
then a product and complement is 1 - f, so neither needs to know the alphabet.
"""

import operator
from collections.abc import Iterable
from itertools import product
from typing import TypeAlias

from pcameasure import limits
from pcameasure.algebra.field import ONE, Scalar
from pcameasure.algebra.vectors import Vector, collect
from pcameasure.errors import InputError, quoted
from pcameasure.formulas.text import to_text
from pcameasure.formulas.tree import Label, number
from pcameasure.formulas.writing import weighted_sum
from pcameasure.model.symbol_words import Word
from pcameasure.model.words import ANY, BINARY, Alphabet, GivenAlphabet

Sites: TypeAlias = frozenset[tuple[int, str]]


class Cylinder:
    """The configurations that show `word` from site `at` on. Combine with `&`, `|`, `-` and `~`.

    `alphabet` matters only to `==` and to words of longer symbols. Without it, `==` assumes the symbols
    0 and 1 and any others that the two sets mention.

    >>> Cylinder("10") & Cylinder("01", at=1) == Cylinder("101")
    True
    >>> ~Cylinder("1").shift(2) == Cylinder("0", at=2)
    True
    """

    def __init__(
        self, word: Iterable[object] = "", at: int = 0, alphabet: GivenAlphabet | None = None
    ) -> None:
        try:
            at = operator.index(at)
        except TypeError:
            raise InputError(f"a site is a whole number, not {quoted(at)}") from None
        self.alphabet = None if alphabet is None else Alphabet.of(alphabet)
        if self.alphabet:
            word = [self.alphabet.text((letter,)) for letter in self.alphabet.letters(word)]
        sites = frozenset((at + i, symbol) for i, symbol in enumerate(Word(word)) if symbol != "?")
        self.indicator: Vector = {sites: 1}

    def _like(self, terms: Iterable[tuple[Sites, Scalar]], other: "Cylinder | None" = None) -> "Cylinder":
        result = Cylinder()
        result.indicator = collect(terms)
        result.alphabet = self.alphabet or (other.alphabet if other is not None else None)
        return result

    def shift(self, by: int = 1) -> "Cylinder":
        """The set with every anchor moved `by` sites to the right."""
        return self._like(
            (frozenset((i + by, s) for i, s in sites), c) for sites, c in self.indicator.items()
        )

    def __and__(self, other: "Cylinder") -> "Cylinder":
        """The configurations that lie in both sets."""
        limits.OBSERVABLE_TERMS.check(len(self.indicator) * len(other.indicator))
        pairs = ((a | b, c * d) for a, c in self.indicator.items() for b, d in other.indicator.items())
        return self._like(((sites, c) for sites, c in pairs if len(dict(sites)) == len(sites)), other)

    def __invert__(self) -> "Cylinder":
        """The configurations outside the set."""
        return self._like([(frozenset(), 1), *((sites, -c) for sites, c in self.indicator.items())])

    def __or__(self, other: "Cylinder") -> "Cylinder":
        """The configurations that lie in either set."""
        return ~(~self & ~other)

    def __sub__(self, other: "Cylinder") -> "Cylinder":
        return self & ~other

    intersection, union, complement = __and__, __or__, __invert__

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Cylinder):
            return NotImplemented
        difference = [*self.indicator.items(), *((sites, -c) for sites, c in other.indicator.items())]
        seen = {symbol for sites, _ in difference for _, symbol in sites}
        alphabet = self.alphabet or other.alphabet
        first, *rest = alphabet if alphabet else sorted(seen | set(BINARY))

        def without_first(site: tuple[int, str]) -> list[tuple[list[tuple[int, str]], int]]:
            return [([], 1), *(([(site[0], s)], -1) for s in rest)] if site[1] == first else [([site], 1)]

        # Products of indicators of the other symbols are linearly independent.
        terms = []
        for sites, c in collect(difference).items():
            limits.OBSERVABLE_TERMS.check((len(rest) + 1) ** sum(s == first for _, s in sites))
            for choice in product(*map(without_first, sites)):
                sign = (-1) ** sum(s < 0 for _, s in choice)
                terms.append((frozenset(site for part, _ in choice for site in part), sign * c))
        return not collect(terms)

    __hash__ = None  # type: ignore[assignment]

    def _anchored(self) -> Iterable[tuple[int, list[str], Scalar]]:
        for sites, c in self.indicator.items():
            at = dict(sites)
            limits.WORD_LENGTH.check(max(at, default=0) - min(at, default=0))
            window = range(min(at, default=0), max(at, default=-1) + 1)
            yield window.start, [at.get(i, "?") for i in window], c

    def up_to_shifts(self, alphabet: Alphabet) -> Vector:
        """The indicator up to shifts of its terms, which is all that a shift-invariant measure sees."""
        return collect(
            (tuple(ANY if s == "?" else alphabet.index(s) for s in word), ONE * c)
            for _, word, c in self._anchored()
        )

    def __repr__(self) -> str:
        anchored = list(self._anchored())
        if len(anchored) == 1:
            return f"Cylinder({str(Word(anchored[0][1]))!r}, at={anchored[0][0]})"
        terms = ((number(c), Label(f"[{Word(word)}]_{at}", "") if word else None) for at, word, c in anchored)
        return f"<set with indicator {to_text(weighted_sum(terms))}>"
