"""The pull-back F* of a table: (F mu)(f) = mu(F* f) for every measure mu.

F* of a word a is the sum over all blocks b of w(a|b) b, where w(a|b) is the product over the sites of a of the
probability of each symbol, given its neighborhood in b.
"""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from math import prod
from typing import TYPE_CHECKING, NamedTuple, Self

from pcameasure import limits
from pcameasure.algebra.automata import Automaton
from pcameasure.algebra.field import ONE, ZERO, Scalar
from pcameasure.algebra.vectors import Key, Vector, add_scaled, combine, entries_of, matrix_of
from pcameasure.model.bases import Basis
from pcameasure.model.matrix_products import Layer, MatrixProducts
from pcameasure.model.operators import FieldMap, Operator
from pcameasure.model.power_series import reading_blocks
from pcameasure.model.transitions import Row, row_number
from pcameasure.model.words import ANY, Letters, all_letters, site_function

if TYPE_CHECKING:
    from pcameasure.model.pca import MeasureMap


class Table(NamedTuple):
    """One stage: the row w(.|b) for each block b of `span` adjacent sites, which hold so many `symbols`."""

    symbols: int
    span: int
    rows: Sequence[Row]

    def pulled_back(self, series: Automaton[int]) -> Automaton[int]:
        def moves(state: Key, block: Letters) -> Vector:
            """The series reads the symbol that the block draws."""
            later: Vector = {}
            for symbol, probability in enumerate(self.rows[row_number(block, self.symbols)]):
                add_scaled(later, series.matrices[symbol].get(state, {}), probability)
            return later

        return reading_blocks(series.initial, moves, series.final, self.symbols, self.span)

    @property
    def states(self) -> int:
        """The blocks of span - 1 sites, which is what a reader must remember."""
        return self.symbols ** (self.span - 1)

    def layer(self, weights: Sequence[Scalar]) -> Layer:
        """The matrix of a symbol x leads from the first sites of each block that ends in x to its last sites."""
        n, layer = self.symbols, []
        for x in range(n):
            blocks = range(x, len(weights), n)
            layer.append(matrix_of((b // n, b % self.states, weights[b]) for b in blocks))
        return layer

    def before(self, later: Layer, states: int) -> Layer:
        """The layer of this stage and later ones, from theirs on so many states. It sums over the symbol in between."""
        entries: list[list[tuple[int, int, Scalar]]] = [[] for _ in range(self.symbols)]
        for b, row in enumerate(self.rows):
            first, last = b // self.symbols * states, b % self.states * states
            for i, j, weight in entries_of(combine(zip(row, later, strict=True))):
                entries[b % self.symbols].append((first + i, last + j, weight))
        return list(map(matrix_of, entries))


def unchanged(x: Scalar) -> Scalar:
    return x


def _mean(letter: int, row: Row) -> Scalar:
    values = site_function(letter, len(row))
    return sum((value * probability for value, probability in zip(values, row, strict=True)), ZERO)


class PullBack(Operator):
    """F* of a rule in one or more stages. The last stage comes first, since (G F)* = F* G*."""

    def __init__(self, rule: "MeasureMap") -> None:
        super().__init__(rule.name, rule.alphabet, rule.span, rule.parameters, rule.given_symbols)
        self.tables = [Table(len(stage.alphabet), stage.span, stage.table) for stage in rule.stages]
        self.one, self.margin = ONE, rule.span - 1
        self.states = prod(table.states for table in self.tables)

    def mapped(self, into: FieldMap) -> Self:
        other = copy(self)
        other.tables = [t._replace(rows=[tuple(map(into, row)) for row in t.rows]) for t in self.tables]
        other.one = into(ONE)
        return other

    def series(self, series: Automaton[int]) -> Automaton[int]:
        for table in reversed(self.tables):
            series = table.pulled_back(series)
        return series

    def _image(self, word: Letters, basis: Basis | None, most: int | None) -> Vector:
        if not word:
            return {(): self.one}
        window = (ANY,) * self.margin + word
        if basis is None:
            return self._products.blocks(window)
        return self._products.normal_form(window, basis, most)

    @cached_property
    def weights(self) -> dict[int, list[Scalar]]:
        """weights[a][b] is the mean of the letter a at a site whose neighborhood, in the last stage, is b."""
        return {a: [_mean(a, row) for row in self.tables[-1].rows] for a in all_letters(len(self.alphabet))}

    @cached_property
    def _products(self) -> MatrixProducts:
        """F* of a word is a product of matrices along the sites. Its state is the last span - 1 symbols of each stage.

        They start as zeros. The `margin` sites of ANY before the word push those out, with the total weight 1.
        """
        limits.TABLE_ROWS.check(self.states)
        layers = {a: self.layer(a) for a in self.weights}
        return MatrixProducts({0: self.one}, layers, dict.fromkeys(range(self.states), self.one))

    def layer(self, letter: int) -> Layer:
        """The matrices of one site of the image of a word that has this letter there."""
        return self._layer_of(self.weights[letter])

    def _layer_of(self, weights: Sequence[Scalar]) -> Layer:
        *earlier, last = self.tables
        layer, states = last.layer(weights), last.states
        for table in reversed(earlier):
            layer, states = table.before(layer, states), states * table.states
        return layer
