"""The sparse matrices that a sweep applies, in whatever arithmetic."""

from typing import NamedTuple


class Operator(NamedTuple):
    """A sparse matrix. The weight of an entry (row, column, k) is the kth in the sweep's list."""

    rows: int
    columns: int
    entries: tuple[tuple[int, int, int], ...]

    def transposed(self) -> "Operator":
        return Operator(self.columns, self.rows, tuple(sorted((j, i, k) for i, j, k in self.entries)))
