"""A measure that a user defines by the probabilities of its words. It has no hidden chain, so no proof can use it."""

from collections.abc import Callable
from functools import cached_property
from itertools import product
from typing import NoReturn

from pcameasure import limits
from pcameasure.algebra.field import ONE, ZERO, Scalar, parameters_of
from pcameasure.algebra.vectors import Vector
from pcameasure.errors import InputError, quoted, spelled
from pcameasure.formulas.given_symbols import GivenSymbols, symbols_in
from pcameasure.formulas.scalars import Given, Values, assignment, distribution, joined, scalar, substituted
from pcameasure.formulas.writing import named_at
from pcameasure.model.measures import Measure
from pcameasure.model.symbol_words import Word
from pcameasure.model.words import BINARY, Alphabet, GivenAlphabet, Letters, site_function

_TESTED_WORDS = 256  # of the greatest length at which consistency is tested


class _Reader(Measure):
    """The values of a function of blocks, each asked for once. No name here can clash with a user's."""

    has_chain = False
    has_roots = False

    def __init__(self, function: Callable[[Letters], Given], alphabet: Alphabet, name: str) -> None:
        self._function, self._alphabet, self._name = function, alphabet, name
        self._known: dict[Letters, Scalar] = {(): ONE}
        self._symbols: GivenSymbols = symbols_in()

    def _value(self, block: Letters) -> Scalar:
        if block not in self._known:
            limits.tick()
            given = self._function(block)
            x, self._symbols = scalar(given), symbols_in(self, given)
            distribution([1 - x, x], f"the word {quoted(self.alphabet.text(block))} under {self._name}")
            self._known[block] = x
        return self._known[block]

    @property
    def given_symbols(self) -> GivenSymbols:  # type: ignore[override]
        return self._symbols

    @cached_property
    def _tested(self) -> list[Scalar]:
        """The probabilities of the short words, if they are consistent."""
        symbols, length = range(len(self.alphabet)), 0
        while length < 2 or len(symbols) ** (length + 1) <= _TESTED_WORDS:
            for block in product(symbols, repeat=length):
                left = sum((self._value((a, *block)) for a in symbols), ZERO)
                right = sum((self._value((*block, a)) for a in symbols), ZERO)
                if not left == right == self._value(block):
                    word = self.alphabet.text(block) or "the empty word"
                    side = "right" if left == self._value(block) else "left"
                    raise InputError(
                        f"{self._name} is no shift-invariant measure: the probability of {word} is not the sum "
                        f"of those of its extensions to the {side}"
                    )
            length += 1
        return list(self._known.values())

    def probabilities(self) -> list[Scalar]:
        return self._tested

    @cached_property
    def parameters(self) -> tuple[str, ...]:  # type: ignore[override]
        return parameters_of(self._tested)

    @property
    def automaton(self) -> NoReturn:  # type: ignore[override]
        raise InputError(
            f"this needs the hidden Markov chain of the measure, to speak of all words at once, but {self._name} "
            "gives only the probability of each word; F(mu) and series take it"
        )

    def expectation(self, terms: Vector) -> Scalar:
        total, symbols, names = ZERO, len(self.alphabet), set(self.parameters)
        for word, c in terms.items():
            sites = [[(x, w) for x, w in enumerate(site_function(a, symbols)) if w] for a in word]
            limits.OBSERVABLE_TERMS.check(symbols ** sum(a < 0 for a in word))
            for choice in product(*sites):
                value = self._value(tuple(x for x, _ in choice))
                if not names.issuperset(parameters_of([value])):
                    raise InputError(f"under {self._name}, a long word has a parameter that no short one has")
                total += c * (-1) ** sum(w < 0 for _, w in choice) * value
        return total

    def over(self, alphabet: Alphabet) -> Measure:
        if alphabet != self.alphabet:
            raise InputError(f"the measure is over {', '.join(self.alphabet)}, but the rule is not")
        return self

    def subs(self, values: Values | None = None, /, **named: Given) -> Measure:
        if not (given := assignment(joined(values, named), self.parameters)):
            return self
        return _Reader(
            lambda b: substituted(self._value(b), given), self.alphabet, named_at(self._name, given)
        )


class WordMeasure(Measure):
    """The base of a measure of your own. Define `probability`, which is given a word of plain symbols.

    At the first use, the consistency conditions are tested on short words. That longer ones obey them is your claim.

    >>> from fractions import Fraction
    >>> from math import comb
    >>> from pcameasure import series
    >>> class Polya(WordMeasure):
    ...     def probability(self, word):
    ...         return Fraction(1, (len(word) + 1) * comb(len(word), word.count("1")))
    >>> Polya()["1?1"], list(series("eca:128", Polya(), steps=2))
    (1/3, [1/2, 1/4, 1/6])
    """

    def __new__(cls, *arguments: object, **named: object) -> "WordMeasure":
        """A subclass need not call our `__init__`."""
        measure = super().__new__(cls)
        WordMeasure.__init__(measure)
        return measure

    def __init__(self, alphabet: GivenAlphabet = BINARY, name: str | None = None) -> None:
        self._alphabet = Alphabet.of(alphabet)
        self._name = type(self).__name__ if name is None else spelled(name)
        self._reader = _Reader(self._of_block, self._alphabet, self._name)

    def _of_block(self, block: Letters) -> Given:
        return self.probability(Word(self._alphabet[x] for x in block))

    def probability(self, word: Word) -> Given:
        """A number, or an expression in parameters. The word is not empty."""
        raise InputError(f"{self._name} must define the method probability(self, word)")

    @property
    def parameters(self) -> tuple[str, ...]:
        return self._reader.parameters

    def subs(self, values: Values | None = None, /, **named: Given) -> Measure:
        return self._reader.subs(values, **named)
