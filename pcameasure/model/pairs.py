"""Rules on pairs. The line is cut into pairs, and each draws its new pair. The next step uses the other cut.

Either cut comes first with probability 1/2, so the measure stays shift-invariant. But it does not determine the next
one, which also depends on the cut. So take the pairs of the last cut as cells. A new cell is drawn from the right half
of one cell and the left half of the next, independently of the others: that is a PCA on two cells. A word of sites
begins in the left or in the right half of a cell, each with probability 1/2.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import product
from math import prod
from typing import NoReturn, TypeAlias

from pcameasure import limits
from pcameasure.algebra.automata import Automaton
from pcameasure.algebra.field import ONE, ZERO, Scalar, parameters_of
from pcameasure.algebra.vectors import Vector, collect, times
from pcameasure.errors import InputError, quoted, spelled
from pcameasure.formulas.given_symbols import symbols_in
from pcameasure.formulas.scalars import (
    Given,
    Values,
    assignment,
    distribution,
    joined,
    meant,
    scalar,
    substituted,
)
from pcameasure.formulas.writing import named_at
from pcameasure.model.measures import Measure
from pcameasure.model.observables import Observable
from pcameasure.model.pca import PCA
from pcameasure.model.rule import Rule
from pcameasure.model.targets import Target, sum_target, target_terms
from pcameasure.model.transitions import Row, best_matches, located, row_number
from pcameasure.model.words import ANY, BINARY, Alphabet, GivenAlphabet, Letters, trimmed
from pcameasure.topics import PAIRS

_Outcomes: TypeAlias = tuple[tuple[Letters, Scalar], ...]  # new pairs with their chances; ANY is "as it was"

_STAYS: _Outcomes = (((ANY, ANY), ONE),)


def _outcomes(value: Given, alphabet: Alphabet, where: str) -> _Outcomes:
    """A bare value is the new pair."""
    given = value if isinstance(value, Mapping) else {value: 1}
    with located(where):
        pairs = [alphabet.letters(pair) for pair in given]
        for written, pair in zip(given, pairs, strict=True):
            if len(pair) != 2:
                raise InputError(
                    f"{quoted(written)} is no pair; give the new pair, or the probability of each"
                )
        if len(set(pairs)) < len(pairs):
            raise InputError("a pair is listed twice")
        chances = [scalar(x) for x in meant(given.values(), "the row")]
    return tuple(zip(pairs, distribution(chances, where), strict=True))


def _row(old: Letters, outcomes: _Outcomes, symbols: int) -> Row:
    row = [ZERO] * symbols**2
    for pair, chance in outcomes:
        new = [was if x == ANY else x for x, was in zip(pair, old, strict=True)]
        row[row_number(new, symbols)] += chance
    return tuple(row)


class Pairs(Rule):
    """A rule on pairs of sites, whose cut alternates. A pair that is not listed stays.

    Each value is the new pair, or a dict of probabilities by new pair. In an old pair `?` is any symbol, and in a new
    one it is the symbol that stood there.

    >>> import pcameasure as pm
    >>> hops = pm.Pairs({"10": {"01": "p", "10": "1 - p"}})
    >>> list(pm.series(hops, "periodic:10", "11", steps=1))
    [0, p*(1 - p)/4]
    """

    kind = PAIRS
    sites_in_cell = 2
    left, span = -1, 3

    def __init__(
        self, transitions: Mapping[Given, Given], alphabet: GivenAlphabet = BINARY, name: str = "F"
    ) -> None:
        if not isinstance(transitions, Mapping):
            raise InputError(f"the transitions of pairs must be a dict, not {quoted(transitions)}")
        self.name, self._alphabet = spelled(name), Alphabet.of(alphabet)
        n = len(self._alphabet)
        limits.ALPHABET.check(n**2)
        listed = best_matches(
            transitions, self._alphabet, 2, lambda x, where: _outcomes(x, self._alphabet, where)
        )
        self.pairs = list(product(range(n), repeat=2))
        self.rows = tuple(_row(old, listed.get(old, _STAYS), n) for old in self.pairs)
        self.given_symbols = symbols_in(transitions)
        self.parameters = parameters_of(self.probabilities())
        limits.PARAMETERS.check(len(self.parameters))

    def probabilities(self) -> list[Scalar]:
        return [x for row in self.rows for x in row]

    def moves(self) -> Iterator[tuple[Letters, dict[Letters, Scalar]]]:
        """Each pair that can change, with the chances of the new pairs."""
        for old, row in zip(self.pairs, self.rows, strict=True):
            chances = collect(zip(self.pairs, row, strict=True))
            if chances != {old: ONE}:
                yield old, chances

    def subs(self, values: Values | None = None, /, **named: Given) -> "Pairs":
        values = joined(values, named)
        if not (given := assignment(values, self.parameters)):
            return self
        text, transitions = self.alphabet.text, {}
        for old, chances in self.moves():
            transitions[text(old)] = {text(new): substituted(x, given) for new, x in chances.items()}
        rule = Pairs(transitions, self.alphabet, named_at(self.name, given))
        rule.given_symbols = symbols_in(self, values)
        return rule

    @property
    def is_deterministic(self) -> bool:
        return False  # the first cut is drawn

    @property
    def absorbing_symbols(self) -> list[int]:
        changing = dict(self.moves())
        return [a for a in range(len(self.alphabet)) if (a, a) not in changing]

    @property
    def adjoint(self) -> NoReturn:
        raise InputError("under a rule on pairs, the next step also depends on the cut; `on_cells` has an F*")

    @cached_property
    def on_cells(self) -> PCA:
        """The same process, as a PCA whose symbols are the pairs."""
        joint = "." if self.alphabet.separator else ""
        cells = [joint.join(self.alphabet[x] for x in pair) for pair in self.pairs]
        n = len(self.alphabet)
        rows = [self.rows[row_number((b, c), n)] for (_, b), (c, _) in product(self.pairs, repeat=2)]
        return PCA(rows, cells, [0, 1], self.name).holding(self)

    def measure_on_cells(self, measure: Measure) -> Measure:
        return _OnCells(measure, self.pairs, self.on_cells.alphabet)

    def _in_cells(self, word: Letters) -> Iterator[Letters]:
        """The words of cells whose sum is a word of sites that begins in a left half."""
        word += (ANY,) * (len(word) % 2)
        choices = []
        for half in zip(word[::2], word[1::2], strict=True):
            fitting = [k for k, pair in enumerate(self.pairs) if all(map(_fits, half, pair))]
            choices.append([ANY] if half == (ANY, ANY) else fitting)
        limits.OBSERVABLE_TERMS.check(prod(map(len, choices)))
        return map(trimmed, product(*choices))

    def target_on_cells(self, target: Target) -> Observable:
        terms = []
        for word, c in sum_target(target_terms(target), self.alphabet).vector.items():
            for placed in (word, (ANY, *word)):
                terms += [(cells, c / 2) for cells in self._in_cells(placed)]
        return Observable.from_vector(collect(terms), self.on_cells.alphabet, target)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Pairs):
            return NotImplemented
        return (self.alphabet, self.rows) == (other.alphabet, other.rows)

    def __hash__(self) -> int:
        return hash((self.alphabet, self.rows))

    def __repr__(self) -> str:
        from pcameasure.model.shown_tables import text_of_pairs

        return f"<Pairs {self.name}: {text_of_pairs(self)}>"

    def _repr_latex_(self) -> str:
        from pcameasure.model.shown_tables import latex_of_pairs

        return f"$${latex_of_pairs(self)}$$"


def _fits(letter: int, symbol: int) -> bool:
    return letter in (ANY, symbol)


class _OnCells(Measure):
    """A measure, read two sites at a time. It is shift-invariant, so the cut does not matter."""

    def __init__(self, sites: Measure, pairs: list[tuple[int, ...]], cells: Alphabet) -> None:
        self._sites, self._pairs = sites, pairs
        self._alphabet, self._name, self._symbols = cells, repr(sites), sites.given_symbols
        self.has_chain, self.has_roots = sites.has_chain, sites.has_roots

    @cached_property
    def automaton(self) -> Automaton[int]:
        chain, matrices = self._sites.automaton, {}
        for cell, (a, b) in enumerate(self._pairs):
            rows = ((i, times(row, chain.matrices[b])) for i, row in chain.matrices[a].items())
            matrices[cell] = {i: row for i, row in rows if row}
        return Automaton(chain.initial, matrices, chain.final)

    @property
    def parameters(self) -> tuple[str, ...]:
        return self._sites.parameters

    def probabilities(self) -> list[Scalar]:
        return self._sites.probabilities()

    def subs(self, values: Values | None = None, /, **named: Given) -> Measure:
        return _OnCells(self._sites.subs(values, **named), self._pairs, self._alphabet)

    def nearby(self, bits: int) -> Measure:
        return _OnCells(self._sites.nearby(bits), self._pairs, self._alphabet)

    def expectation(self, terms: Vector) -> Scalar:
        def sites_of(word: Letters) -> Letters:
            return tuple(x for cell in word for x in ((ANY, ANY) if cell == ANY else self._pairs[cell]))

        return self._sites.expectation({sites_of(word): c for word, c in terms.items()})
