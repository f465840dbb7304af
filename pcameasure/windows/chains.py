"""The mean of a table under one hidden Markov measure, summed from the last site to the first."""

from collections.abc import Sequence

import numpy as np
from flint import fmpq

from pcameasure import limits
from pcameasure.algebra.automata import Automaton
from pcameasure.algebra.field import ZERO, Scalar
from pcameasure.algebra.intervals import Interval
from pcameasure.algebra.precision import precision
from pcameasure.algebra.radicals import ball
from pcameasure.arrays import Array
from pcameasure.windows.tables import Table, entry_bits, largest
from pcameasure.windows.weights import Weights

_MOST_ENTRIES = 2**27  # of the tables of all hidden states together


def _rational_row(row: Sequence[Scalar], length: int, bits: int) -> tuple[list[fmpq], fmpq]:
    """Fractions that sum to 1, padded with zeros, and a bound on the sum of their distances from the row."""
    with precision(2 * bits):
        lows = [Interval.around(ball(x)).low for x in row]
    missing = 1 - sum(lows, ZERO)
    return [lows[0] + missing, *lows[1:], *[ZERO] * (length - len(row))], 2 * missing


class Chain:
    """A measure without free parameters, in whole numbers."""

    def __init__(self, chain: Automaton[int], bits: int) -> None:
        self._bits = bits
        self._moves: dict[int, list[tuple[int, int]]] = {i: [] for i in chain.states}
        rows: dict[int, list[Scalar]] = {i: [] for i in chain.states}
        for i, symbol, j, x in chain.moves():
            self._moves[i].append((symbol, j))
            rows[i].append(x)
        length = max(map(len, rows.values()))
        steps, errors = zip(*(_rational_row(row, length, bits) for row in rows.values()), strict=True)
        self._weights = Weights.of(steps, bits)
        self._step_error = self._weights.error + max(errors)
        shares, self._start_error = _rational_row(list(chain.initial.values()), len(chain.initial), bits)
        self._start = dict(zip(chain.initial, shares, strict=True))

    def fits(self, table: Table) -> bool:
        return len(self._moves) * len(table.entries) <= _MOST_ENTRIES

    def mean(self, table: Table) -> Interval:
        """Each pass averages, so it adds to the earlier errors without magnifying them."""
        table, excess = table.rescaled(entry_bits(self._weights, self._bits))
        # means[i] is a table of the first sites: the mean over the later ones, if the state after them is i.
        means: dict[int, Array] = dict.fromkeys(self._moves, table.entries)
        for _ in range(table.sites):
            sums: dict[int, Array] = {}
            for (i, moves), weights in zip(self._moves.items(), self._weights.numerators, strict=True):
                limits.tick()
                parts = (means[j][symbol :: table.symbols] for symbol, j in moves)
                sums[i] = sum(part * weight for part, weight in zip(parts, weights, strict=False))
            means = {i: np.floor_divide(total, self._weights.total) for i, total in sums.items()}
        mean = sum((share * int(means[i][0]) for i, share in self._start.items()), ZERO)
        size = largest(table.entries) + table.sites
        error = table.sites * (1 + self._step_error * size) + self._start_error * size
        return Interval(mean, mean).widened(error).times(table.unit).plus(excess)
