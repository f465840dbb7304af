"""Tables with a unit, and bounds on their means.

A coboundary v(x_2 ... x_W) - v(x_1 ... x_(W-1)) has the mean 0 under every shift-invariant measure. So two
tables that differ by one have the same means, and a table that is at most c after adding one has no mean above c.
"""

import os
import sys
from dataclasses import dataclass
from types import ModuleType

import numpy as np
from flint import fmpq

from pcameasure import limits
from pcameasure.algebra.intervals import Interval
from pcameasure.arrays import Array
from pcameasure.interrupts import load
from pcameasure.windows import plain
from pcameasure.windows.weights import MACHINE_BITS, Weights

WINDOW_MEGABYTES = limits.Limit(
    "WINDOW_MEGABYTES",
    4000,
    "megabytes of memory for a window",
    "about 28 bytes for each block of a pull-back, and 64 in a cell",
)

MOST_SITES = 100  # far past any memory

_BYTES_AN_ENTRY = 28  # of the pulled-back table, with all that a step holds beside it
_BYTES_A_LONG_ENTRY = 300  # past MACHINE_BITS, and the bits themselves on top
WORTH_COMPILING = 2**14  # entries; smaller tables do not repay the loading of numba
COMPILING_SECONDS = 4.0  # with less time left, neither do larger ones
_FOLD_BITS = 16  # a fold adds up to 2^7 averages, and then weighs them with REFERENCE_BITS
_KERNELS = "pcameasure.windows.kernels"


def megabytes(symbols: int, sites: int, bits: int = MACHINE_BITS, tables: int = 1) -> int:
    """The memory for a step whose widest table has so many sites."""
    an_entry = _BYTES_AN_ENTRY if bits <= MACHINE_BITS else _BYTES_A_LONG_ENTRY + bits
    return int(tables * an_entry * symbols ** min(sites, MOST_SITES) // 10**6)


def require_memory(symbols: int, sites: int, bits: int = MACHINE_BITS, tables: int = 1) -> None:
    WINDOW_MEGABYTES.check(megabytes(symbols, sites, bits, tables), "use a smaller window")


def widest_window(symbols: int, margin: int) -> int:
    """That the limit on memory allows."""
    require_memory(symbols, 1 + margin)
    return max(n for n in range(1, MOST_SITES) if megabytes(symbols, n + margin) <= WINDOW_MEGABYTES.value)


def operations(entries: Array, size: int) -> ModuleType:
    """`plain`, or the kernels that give the same numbers faster; `size` is that of the widest table."""
    is_worth_it = size > WORTH_COMPILING or _KERNELS in sys.modules
    if entries.dtype.kind != "i" or not is_worth_it or os.environ.get("PCAMEASURE_PLAIN"):
        return plain
    return load(_KERNELS)


def largest(entries: Array) -> int:
    return max(int(entries.max()), -int(entries.min()))


def entry_bits(weights: Weights, bits: int) -> int:
    """Entries of this size cannot overflow in a pull-back or a fold."""
    return bits - max(weights.shift, _FOLD_BITS)


def _highest_mean(entries: Array, symbols: int, sign: int, shift: int, sweeps: int) -> fmpq:
    """The mean of sign * entries is at most 1/n of its largest sum along n adjacent positions."""
    tools = operations(entries, len(entries))
    h = tools.rounded_up(entries, sign, shift)
    v = np.zeros(len(h) // symbols, np.int16)
    for _ in range(sweeps):
        v = tools.longer_paths(h, v)
    return fmpq(int(v.max()) << shift, sweeps)


def is_never_positive(h: Array, symbols: int, sweeps: int) -> bool:
    """Whether some v with h + v(x_2 ... x_W) - v(x_1 ... x_(W-1)) <= 0 is found within so many sweeps.

    Then no mean of h is positive. This is the algorithm of Bellman and Ford, on the de Bruijn graph.
    """
    if len(h) == symbols:
        return bool(h.max() <= 0)
    tools = operations(h, len(h))
    v = np.zeros(len(h) // symbols, h.dtype)
    for _ in range(sweeps):
        limits.tick()
        longer = tools.longer_paths(h, v)
        if (longer <= v).all():
            return True
        v = np.maximum(v, longer)
    return False


@dataclass(frozen=True)
class Table:
    """The function entries[x] * unit of `sites` adjacent sites."""

    entries: Array
    symbols: int
    sites: int
    unit: fmpq

    def means(self, sweeps: int) -> Interval:
        """Holds the mean under every shift-invariant measure. More sweeps make it narrower."""
        low, high = int(self.entries.min()), int(self.entries.max())
        bounds = Interval(fmpq(low), fmpq(high))
        if self.sites > 1:
            # The sums must fit in 16 bits with a sign.
            shift = max(0, max(high, -low).bit_length() + sweeps.bit_length() - 15)
            least = -_highest_mean(self.entries, self.symbols, -1, shift, sweeps)
            most = _highest_mean(self.entries, self.symbols, 1, shift, sweeps)
            bounds = bounds.meet(Interval(least, most))
        return bounds.times(self.unit)

    def rescaled(self, bits: int) -> tuple["Table", Interval]:
        """A table whose entries fill `bits` bits, and what this one exceeds it by."""
        low, high = int(self.entries.min()), int(self.entries.max())
        center = (low + high) // 2
        shift = bits - (high - center + 1).bit_length()
        entries = self.entries - center
        entries = entries << shift if shift >= 0 else entries >> -shift
        exact_unit = self.unit / fmpq(2) ** shift
        # Units are cut to a binary fraction, or their digits would pile up from step to step.
        magnitude = exact_unit.p.bit_length() - exact_unit.q.bit_length()
        grid = fmpq(2) ** (magnitude - 2 * bits)
        unit = (exact_unit / grid).floor() * grid

        # A shift to the right drops less than one unit, and no new entry exceeds 2^bits in size.
        taken_off = center * self.unit
        dropped = exact_unit if shift < 0 else fmpq(0)
        excess = Interval(taken_off, taken_off + dropped).widened((exact_unit - unit) * 2**bits)
        return Table(entries, self.symbols, self.sites, unit), excess

    def pulled_back(self, weights: Weights, margin: int, symbols: int) -> tuple["Table", fmpq]:
        """F* of the table, for a stage that reads so many `symbols` on `margin` more sites; and a bound on its error.

        The entries must fit `entry_bits`. Each pass averages, so it adds to the earlier errors without magnifying
        them: one unit for rounding down, and the error of the weights times the largest value.
        """
        if symbols == self.symbols:
            tools = operations(self.entries, len(self.entries) * symbols**margin)
            entries = tools.pull_back(self.entries, self.sites, weights.numerators, weights.shift)
        else:
            entries = plain.pull_back(self.entries, self.sites, weights.numerators, weights.shift, symbols)
        unit = self.unit * fmpq(2**weights.shift, weights.total) ** self.sites
        error = unit
        if weights.error:
            error += weights.error * largest(self.entries) * self.unit
        return Table(entries, symbols, self.sites + margin, unit), self.sites * error

    def folded(self, reference: Array, sites: int) -> tuple["Table", "Table"]:
        """A table of `sites` sites and a loss, whose means add up to that of this one, which is used up."""
        tools = operations(self.entries, len(self.entries))
        f, loss = tools.fold(self.entries, reference.astype(self.entries.dtype), self.symbols**sites)
        return Table(f, self.symbols, sites, self.unit), Table(loss, self.symbols, self.sites, self.unit)


def load_kernels() -> None:
    """Load or compile them now, so that it spoils no forecast of time. From then on, small tables use them too."""
    entries = np.arange(8, dtype=np.int64)
    if operations(entries, WORTH_COMPILING + 1) is not plain:
        weights = Weights.of([[fmpq(1, 2), fmpq(1, 2)]] * 4, MACHINE_BITS)
        table, _ = Table(entries, 2, 3, fmpq(1)).pulled_back(weights, 1, 2)
        table.folded(np.array([2**plain.REFERENCE_BITS, 0]), 2)[1].means(1)
