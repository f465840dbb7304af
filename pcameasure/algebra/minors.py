"""Minors of a sparse matrix: their values, and a largest one that is not zero."""

from collections.abc import Callable, Sequence
from math import prod
from typing import NamedTuple

from flint import fmpq_mat, nmod_mat

from pcameasure import limits
from pcameasure.algebra.field import ONE, ZERO, Scalar, is_number, size
from pcameasure.algebra.linear import Span
from pcameasure.algebra.vectors import Key, Matrix, Vector, collect


def _dense(matrix: Matrix, rows: Sequence[Key], columns: Sequence[Key]) -> fmpq_mat:
    dense, places = fmpq_mat(len(rows), len(columns)), {key: j for j, key in enumerate(columns)}
    for i, key in enumerate(rows):
        for column in matrix[key].keys() & places.keys():
            dense[i, places[column]] = matrix[key][column]
    return dense


def _has_only_numbers(matrix: Matrix) -> bool:
    return all(is_number(x) for row in matrix.values() for x in row.values())


class _Echelon:
    """The `pivots` of the independent rows, each with its value; and the `relations` that give the other rows."""

    def __init__(self, matrix: Matrix, is_zero: Callable[[Scalar], bool]) -> None:
        self.rows: list[Key] = []
        self.pivots: Vector = {}
        self.relations: list[Vector] = []
        self._is_zero = is_zero
        span = Span(coordinates=True, pivot=self._pivot)
        for key, row in matrix.items():
            coordinates = span.express(row)
            if len(span) > len(self.rows):
                self.rows.append(key)
            else:
                self.relations.append({key: ONE} | {self.rows[i]: -x for i, x in coordinates.items()})

    def _pivot(self, row: Vector) -> Key | None:
        for column in sorted(row, key=lambda column: (size(row[column]), column)):
            if not self._is_zero(row[column]):
                self.pivots[column] = row[column]
                return column
        return None


class Minor(NamedTuple):
    rows: tuple[Key, ...]
    columns: tuple[Key, ...]

    def value(self, matrix: Matrix) -> Scalar:
        """The determinant, up to its sign. There must be as many columns as rows."""
        columns = set(self.columns)
        part = dict(enumerate({j: x for j, x in matrix[i].items() if j in columns} for i in self.rows))
        if _has_only_numbers(part):
            return _dense(part, list(part), self.columns).det()
        found = _Echelon(part, lambda x: not x)
        return ZERO if found.relations else prod(found.pivots.values(), start=ONE)


def pivot_columns(echelon: fmpq_mat | nmod_mat, rank: int) -> list[int]:
    pivots, j = [], 0
    for i in range(rank):
        while not echelon[i, j]:
            j += 1
        pivots.append(j)
    return pivots


def _by_flint(matrix: Matrix) -> tuple[Minor, list[Vector]]:
    rows, columns = list(matrix), sorted({j for row in matrix.values() for j in row})
    echelon, rank = _dense(matrix, rows, columns).transpose().rref()
    kept = [rows[i] for i in pivot_columns(echelon, rank)]
    relations = [
        collect([(key, ONE), *((earlier, -echelon[i, j]) for i, earlier in enumerate(kept))])
        for j, key in enumerate(rows)
        if key not in kept
    ]
    limits.tick()
    used = pivot_columns(*_dense(matrix, kept, columns).rref())
    return Minor(tuple(kept), tuple(columns[j] for j in used)), relations


def largest_minor(matrix: Matrix, is_zero: Callable[[Scalar], bool]) -> tuple[Minor, list[Vector]]:
    """A minor on the first independent rows; and for each other row, a combination with earlier ones that is zero.

    >>> largest_minor({"a": {0: ONE, 1: ONE}, "b": {0: 2 * ONE, 1: 2 * ONE}}, lambda x: not x)
    (Minor(rows=('a',), columns=(0,)), [{'b': 1, 'a': -2}])
    """
    if _has_only_numbers(matrix):
        return _by_flint(matrix)
    found = _Echelon(matrix, is_zero)
    return Minor(tuple(found.rows), tuple(found.pivots)), found.relations
