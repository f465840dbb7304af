"""The pull-back F* of a table: (F mu)(f) = mu(F* f) for every measure mu.

F* of a word a is the sum over all blocks b of w(a|b) b, where w(a|b) is the product over the sites of a of the
probability of each symbol, given its neighborhood in b.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Protocol

from pcameasure.algebra.automata import Automaton
from pcameasure.algebra.field import ONE, ZERO, Scalar
from pcameasure.algebra.vectors import Key, Vector, add_scaled, matrix_of
from pcameasure.formulas.given_symbols import GivenSymbols
from pcameasure.model.bases import Basis
from pcameasure.model.matrix_products import Layer, MatrixProducts
from pcameasure.model.operators import FieldMap, Operator
from pcameasure.model.power_series import reading_blocks
from pcameasure.model.transitions import Row, row_number
from pcameasure.model.words import ANY, Alphabet, Letters, all_letters, site_function


class LocalRule(Protocol):
    """A PCA, as far as its action depends on it: the row w(.|b) for each block b of `span` adjacent sites."""

    name: str
    span: int
    given_symbols: GivenSymbols

    @property
    def parameters(self) -> tuple[str, ...]: ...
    @property
    def alphabet(self) -> Alphabet: ...
    @property
    def table(self) -> Sequence[Row]: ...


def unchanged(x: Scalar) -> Scalar:
    return x


def _mean(letter: int, row: Row) -> Scalar:
    values = site_function(letter, len(row))
    return sum((value * probability for value, probability in zip(values, row, strict=True)), ZERO)


class PullBack(Operator):
    """F*, over the field that `into` maps the rule's probabilities to."""

    def __init__(self, rule: LocalRule, into: FieldMap = unchanged) -> None:
        super().__init__(rule.name, rule.alphabet, rule.span, rule.parameters, rule.given_symbols)
        self.table = [tuple(map(into, row)) for row in rule.table]
        self.one = into(ONE)
        self.symbols, self.margin = len(rule.alphabet), rule.span - 1
        self.states = self.symbols**self.margin

    def mapped(self, into: FieldMap) -> "PullBack":
        return PullBack(self, into)

    def series(self, series: Automaton[int]) -> Automaton[int]:
        def moves(state: Key, block: Letters) -> Vector:
            """The series reads the symbol that the block draws."""
            later: Vector = {}
            for symbol, probability in enumerate(self.table[row_number(block, self.symbols)]):
                add_scaled(later, series.matrices[symbol].get(state, {}), probability)
            return later

        return reading_blocks(series.initial, moves, series.final, self.symbols, self.span)

    def _image(self, word: Letters, basis: Basis | None, most: int | None) -> Vector:
        if not word:
            return {(): self.one}
        window = (ANY,) * self.margin + word
        if basis is None:
            return self._products.blocks(window)
        return self._products.normal_form(window, basis, most)

    @cached_property
    def weights(self) -> dict[int, list[Scalar]]:
        """weights[a][b] is the mean of the letter a at a site whose neighborhood is b."""
        return {a: [_mean(a, row) for row in self.table] for a in all_letters(self.symbols)}

    @cached_property
    def _products(self) -> MatrixProducts:
        """F* of a word is a product of matrices along the sites, whose state is the last span - 1 symbols read."""
        layers = {a: self._layer(a) for a in self.weights}
        return MatrixProducts({0: self.one}, layers, dict.fromkeys(range(self.states), self.one))

    def _layer(self, letter: int) -> Layer:
        return self._layer_of(self.weights[letter])

    def _layer_of(self, weights: Sequence[Scalar]) -> Layer:
        """The matrix of a symbol x leads from the first sites of each block that ends in x to its last sites."""
        n, layer = self.symbols, []
        for x in range(n):
            blocks = range(x, len(weights), n)
            layer.append(matrix_of((b // n, b % self.states, weights[b]) for b in blocks))
        return layer
