"""The truncated matrix past its horizon, with a proved error.

A table f_k of a few sites and an interval A_k stand for the k-th pull-back of the word: under every shift-invariant
measure, the mean of that pull-back lies in the mean of f_k plus A_k. A step pulls f_k back and folds it to a window
again. Bounds on the mean of what the fold loses, and on the rounding, are added to A_k. Stages pull back one
by one, the last first. Their rounding is bounded on every block, so it adds up whatever the symbols in between are.

So P_k lies in mu_0(f_k) + A_k. And the measure at the time t - k is shift-invariant too, so for every t >= k, P_t
lies in A_k plus the bounds on all means of f_k.
"""

from dataclasses import dataclass
from functools import cached_property, reduce
from typing import ClassVar

import numpy as np
from flint import fmpq

from pcameasure import limits
from pcameasure.algebra.field import ONE, ZERO, as_number
from pcameasure.algebra.intervals import Interval
from pcameasure.arrays import Array
from pcameasure.certificates.documents import Field, Json
from pcameasure.errors import require
from pcameasure.model.problem import Problem
from pcameasure.model.rule import Rule
from pcameasure.model.words import ANY, Letters, site_function, trimmed
from pcameasure.questions.bound.check.knowledge import MOST_BITS, Knowledge
from pcameasure.windows.chains import Chain
from pcameasure.windows.plain import REFERENCE_BITS
from pcameasure.windows.tables import MOST_SITES, Table, entry_bits, require_memory
from pcameasure.windows.weights import MACHINE_BITS, Weights, dtype_for

_MOST_SWEEPS = 64
_SPARE_BITS = 8  # the coefficients of a scaled sum add up to at most 2 in size


def counted_sites(problem: Problem) -> int:
    """Those of the longest word that a shift-invariant measure can see."""
    return max([1, *(len(trimmed(word)) for word in problem.terms)])


def most_symbols(rule: Rule) -> int:
    """That any stage reads. No table of a pull-back has more at a site."""
    return max(len(stage.alphabet) for stage in rule.on_cells.stages)


def indicator(word: Letters, symbols: int, window: int, dtype: type) -> Array:
    """As a table, of the word's beginning if it is longer than the window."""
    letters = (*trimmed(word), *[ANY] * window)[:window]
    sites: list[Array] = [np.array(site_function(a, symbols), dtype) for a in letters]
    return reduce(np.kron, sites)


def _first_table(problem: Problem, window: int, bits: int) -> tuple[Table, Interval]:
    """f_0 and A_0. The coefficients are rounded down, and the words of a sum that do not fit are left out."""
    symbols, dtype = len(problem.alphabet), dtype_for(bits)
    scale = 2 ** (bits - _SPARE_BITS) if problem.is_sum else 1
    entries, rest = np.zeros(symbols**window, dtype), Interval(ZERO, ZERO)
    for word, c in problem.terms.items():
        word, whole = trimmed(word), int((as_number(c) * scale).floor())
        if problem.is_sum and len(word) > window:
            whole = 0
        entries += indicator(word, symbols, window, dtype) * whole
        left_out = as_number(c) - fmpq(whole, scale)
        rest = rest.plus(Interval(min(left_out, ZERO), max(left_out, ZERO)))
    return Table(entries, symbols, window, ONE / scale), rest


@dataclass(frozen=True)
class Folding:
    """How to fold. Any choice gives a proof; a good one gives a narrow interval.

    `reference` weighs the symbols, `bits` is the size of the whole numbers, and `sweeps` go to `Table.means`.
    """

    reference: tuple[int, ...]
    bits: int
    sweeps: int


def read_reference(field: Field, symbols: int) -> tuple[int, ...]:
    reference = tuple(weight.integer(0, 2**REFERENCE_BITS) for weight in field.row(symbols))
    require(sum(reference) == 2**REFERENCE_BITS, f"the reference weights must sum to {2**REFERENCE_BITS}")
    return reference


class Enclosure:
    """f_k is `table` and A_k is `lost`. `loss` is what the last fold added."""

    def __init__(self, problem: Problem, folding: Folding, window: int) -> None:
        self._problem, self._folding = problem, folding
        self._margin = problem.rule.span - 1
        self._backwards = [
            (stage, Weights.of([list(map(as_number, row)) for row in stage.table], folding.bits))
            for stage in reversed(problem.rule.on_cells.stages)
        ]
        require(window <= counted_sites(problem), "the first window is longer than the word")
        require_memory(len(problem.alphabet), window, folding.bits)
        # A word that is longer than the window is at most as likely as its beginning.
        self._is_whole_word = problem.is_sum or window == counted_sites(problem)
        self.table, self.lost = _first_table(problem, window, folding.bits)
        self.loss = Interval(ZERO, ZERO)
        self.steps = 0

    @cached_property
    def _chain(self) -> Chain:
        return Chain(self._problem.measure.automaton, self._folding.bits)

    def step(self, window: int) -> None:
        limits.tick()
        folding, wide = self._folding, self.table.sites + self._margin
        require(window <= wide, "a window is wider than the pull-back")
        require_memory(most_symbols(self._problem.rule), wide, folding.bits)
        table, lost = self.table, self.lost
        for stage, weights in self._backwards:
            table, excess = table.rescaled(entry_bits(weights, folding.bits))
            table, error = table.pulled_back(weights, stage.span - 1, len(stage.alphabet))
            lost = lost.plus(excess).widened(error)
        self.loss = Interval(ZERO, ZERO)
        if window < wide:
            table, loss = table.folded(np.array(folding.reference), window)
            self.loss = loss.means(folding.sweeps)
        self.table = table
        self.lost = lost.plus(self.loss).shortened(2 * folding.bits)
        self.steps += 1

    def _of_word(self, mean: Interval) -> Interval:
        interval = mean.plus(self.lost)
        return interval if self._is_whole_word else Interval(ZERO, interval.high)

    def tell(self, knowledge: Knowledge) -> Interval:
        """Add what this step proves. Returns the bounds on the means of the table."""
        means = self.table.means(self._folding.sweeps)
        knowledge.add_tail(self.steps, self._of_word(means))
        if knowledge.asks_for(self.steps) and self._chain.fits(self.table):
            knowledge.add_value(self.steps, self._of_word(self._chain.mean(self.table)))
        return means


@dataclass(frozen=True)
class FoldProof:
    """A recipe: f_k has windows[k] sites."""

    folding: Folding
    windows: tuple[int, ...]
    kind: ClassVar[str] = "folds"

    def check(self, problem: Problem, knowledge: Knowledge) -> None:
        enclosure = Enclosure(problem, self.folding, self.windows[0])
        enclosure.tell(knowledge)
        for window in self.windows[1:]:
            enclosure.step(window)
            enclosure.tell(knowledge)

    def to_json(self) -> dict[str, Json]:
        reference, bits, sweeps = list(self.folding.reference), self.folding.bits, self.folding.sweeps
        return {"reference": reference, "bits": bits, "sweeps": sweeps, "windows": list(self.windows)}

    @classmethod
    def from_json(cls, field: Field, problem: Problem) -> "FoldProof":
        folding = Folding(
            read_reference(field["reference"], len(problem.alphabet)),
            field["bits"].integer(MACHINE_BITS, MOST_BITS),
            field["sweeps"].integer(1, _MOST_SWEEPS),
        )
        windows = tuple(window.integer(1, MOST_SITES) for window in field["windows"])
        require(windows, "there is no window")
        return cls(folding, windows)


PROOF = FoldProof
