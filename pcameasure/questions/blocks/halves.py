"""All words of one length under a hidden Markov measure, from their halves.

The probability of u v is the product of a row for u and a column for v, both over the hidden states. So about
2 N^(K/2) vectors give all N^K words.
"""

from collections.abc import Sequence
from functools import cached_property

from flint import fmpq_mat

from pcameasure import limits
from pcameasure.algebra.automata import Automaton
from pcameasure.algebra.field import ONE, Scalar, is_number
from pcameasure.algebra.vectors import Matrix, Vector, collect, dot, entries_of, matrix_of, times, transpose
from pcameasure.model.measures import hidden_chain

_DENSE_UP_TO = 1024  # states, for FLINT's own matrices of numbers


def on_sites(cells: Automaton[int], symbols: int) -> Automaton[int]:
    """The sites of a stationary chain of pairs. The first is the left or the right half of one, with equal chances.

    The old states lie between two pairs. A new one lies within a pair, and holds its right half and the next old state.
    """
    moves: list[list[tuple[int, int, Scalar]]] = [[] for _ in range(symbols)]
    within: dict[tuple[int, int], int] = {}
    initial = [(i, x / 2) for i, x in cells.initial.items()]
    for i, pair, j, x in cells.moves():
        left, right = divmod(pair, symbols)
        state = within.setdefault((right, j), cells.size + len(within))
        moves[left].append((i, state, x))
        initial.append((state, cells.initial.get(i, 0) * x / 2))
    for (right, j), state in within.items():
        moves[right].append((state, j, ONE))
    return hidden_chain(cells.size + len(within), collect(initial), map(matrix_of, moves))


class Halves:
    """Lists of words are in lexicographic order."""

    def __init__(self, chain: Automaton[int]) -> None:
        self.chain = chain
        self._is_dense = chain.size <= _DENSE_UP_TO and all(map(is_number, chain.weights()))
        self._columns = [[chain.final]]

    def _dense(self, vectors: Sequence[Vector]) -> fmpq_mat:
        dense = fmpq_mat(len(vectors), self.chain.size)
        for i, j, x in entries_of(dict(enumerate(vectors))):
            dense[i, j] = x
        return dense

    def _times(self, vectors: Sequence[Vector], matrix: Matrix) -> list[Vector]:
        limits.tick()
        if not self._is_dense:
            return [times(vector, matrix) for vector in vectors]
        rows = self._dense(vectors) * self._dense([matrix.get(i, {}) for i in range(self.chain.size)])
        return [{j: x for j, x in enumerate(row) if x} for row in rows.tolist()]

    @cached_property
    def _backward(self) -> list[Matrix]:
        return list(map(transpose, self.chain.matrices.values()))

    def columns(self, length: int) -> list[Vector]:
        """For each word, its probability from each hidden state."""
        while len(self._columns) <= length:
            shorter = self._columns[-1]
            self._columns.append(
                [column for matrix in self._backward for column in self._times(shorter, matrix)]
            )
        return self._columns[length]

    def _rows(self, length: int) -> list[Vector]:
        rows = [self.chain.initial]
        for _ in range(length):
            by_symbol = [self._times(rows, matrix) for matrix in self.chain.matrices.values()]
            rows = [row for longer in zip(*by_symbol, strict=True) for row in longer]
        return rows

    def probabilities(self, length: int) -> list[Scalar]:
        rows, columns = self._rows(length // 2), self.columns(length - length // 2)
        if self._is_dense:
            return (self._dense(rows) * self._dense(columns).transpose()).entries()
        products: list[Scalar] = []
        for row in rows:
            limits.tick()
            products += [dot(row, column) for column in columns]
        return products
