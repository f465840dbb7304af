"""The sum over the whole light cone, one cell at a time, with no matrix M.

The word is pulled back t - h steps, to a table top[y, z] over the two halves of its window. After h steps the
measure is hidden Markov, with a state c that holds the last symbols of each earlier row, so the window has the
weight sum over c of left[c, y] right[c, z]. With h near t/3, a binary rule of three sites needs tables of
2^(4t/3) entries, and one dense product of 4^t terms to join them. With h = 0 this is M applied site by site.

For a rule in stages, h counts the rows of the cone, so the cut may lie within a step.
"""

from abc import abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from math import ceil, prod
from typing import NamedTuple, Protocol

from pcameasure.algebra.field import Scalar
from pcameasure.arrays import Array
from pcameasure.engines.cone import Cone, Stage, Whole, reversal
from pcameasure.engines.engine import Cost, Direct, Plan
from pcameasure.engines.operators import Operator
from pcameasure.limits import tick
from pcameasure.model.words import ANY

_MOST_ENTRIES = 2**56  # of a table over the whole base; so its indices fit in 64 bits
_FEWEST_LANES, _MOST_LANES = 16, 512  # in a batch: fewer waste the vector instructions, and more gain nothing
_BATCH_ENTRIES = 2**19  # in the largest table of a batch, so that it stays in the cache


class _OfStage(NamedTuple):
    spread: Operator  # adds a context, with each value
    copy: Operator  # of one symbol that the stage reads
    pull: Operator  # from (context, new symbol) to the block above it
    push: Operator  # from a block, last site first, to (the context that it leaves, new symbol)
    push_back: Operator


class Operators:
    """The few small matrices that a sweep applies again and again."""

    def __init__(self, cone: Cone) -> None:
        n, hidden, one = cone.symbols, len(cone.final), cone.ring.constant(1)
        self.weights: list[Whole] = []
        places: dict[Hashable, int] = {}

        def operator(rows: int, columns: int, entries: Iterable[tuple[int, int, Whole]]) -> Operator:
            listed = []
            for i, j, w in entries:
                if w:
                    k = places.setdefault(cone.ring.key(w), len(places))
                    if k == len(self.weights):
                        self.weights.append(w)
                    listed.append((i, j, k))
            return Operator(rows, columns, tuple(sorted(listed)))

        def of_stage(stage: Stage) -> _OfStage:
            k, written, blocks = stage.symbols, stage.written, len(stage.table)
            cells = [(b, a, w) for b, row in enumerate(stage.table) for a, w in enumerate(row)]
            mirror, after = reversal(k, stage.margin + 1), stage.contexts * written
            spread = operator(stage.contexts, 1, ((c, 0, one) for c in range(stage.contexts)))
            copy = operator(k * k, 1, ((x * k + x, 0, one) for x in range(k)))
            pull = operator(blocks, after, ((b, b // k * written + a, w) for b, a, w in cells))
            mirrored = [(mirror[b], a, w) for b, a, w in cells]
            push = operator(after, blocks, ((b // k * written + a, b, w) for b, a, w in mirrored))
            return _OfStage(spread, copy, pull, push, push.transposed())

        self.stages = {stage: of_stage(stage) for stage in cone.stages}
        self.initial = operator(hidden, 1, ((i, 0, w) for i, w in enumerate(cone.initial)))
        self.final = operator(hidden, 1, ((i, 0, w) for i, w in enumerate(cone.final)))
        self.letters = {
            a: operator(n, 1, ((x, 0, one) for x in range(n) if a in (x, ANY))) for a in cone.word
        }
        self.emit = operator(hidden * n, hidden, ((j * n + x, i, w) for i, x, j, w in cone.moves))
        self.emit_back = self.emit.transposed()


class Arithmetic(Protocol):
    """The first axis of an array runs through the blocks of some sites; any other is the arithmetic's own."""

    def one(self) -> Array: ...

    def apply(self, operator: Operator, array: Array, outer: int) -> Array:
        """The operator on the middle axis of the array, seen with the shape (outer, operator.columns, -1)."""

    def join(self, left: Array, top: Array, right: Array) -> Whole | Array:
        """The sum of left[c, y] top[y, z] right[c, z]."""


def _groups_above(cone: Cone, t: int, h: int) -> Iterator[list[Stage]]:
    """The stages above the cut, from the last group down. Within a group, rows have more symbols than the rule."""
    group: list[Stage] = []
    for row in reversed(range(h, t * len(cone.stages))):
        group.insert(0, _at_cut(cone, row))
        if row == h or group[0].symbols <= cone.symbols:
            yield group
            group = []


def _at_cut(cone: Cone, h: int) -> Stage:
    """The stage that reads that row."""
    return cone.stages[h % len(cone.stages)]


def _top(cone: Cone, operators: Operators, plan: Plan, arithmetic: Arithmetic) -> Array:
    """The word, pulled back to the cut.

    A site goes through all stages of a group at once, so no table is over a whole row of the many symbols in between.
    The axes are the sites that are done, the context of each stage, and the other sites.
    """
    top, width = arithmetic.one(), len(cone.word)
    for letter in reversed(cone.word):
        top = arithmetic.apply(operators.letters[letter], top, 1)
    for stages in _groups_above(cone, plan.t, plan.h):
        passes = []
        for k, stage in reversed(list(enumerate(stages))):
            top = arithmetic.apply(operators.stages[stage].spread, top, 1)
            passes.append((operators.stages[stage].pull, width, prod(s.contexts for s in stages[:k])))
            width += stage.margin
        for site in range(width):
            for pull, sites, contexts in passes:
                if site < sites:
                    top = arithmetic.apply(pull, top, stages[0].symbols ** site * contexts)
    return top


def contract(cone: Cone, operators: Operators, plan: Plan, arithmetic: Arithmetic) -> Whole | Array:
    """The sum of the weights in the cone."""
    at_cut, hidden, apply = _at_cut(cone, plan.h), len(cone.final), arithmetic.apply
    n, top = at_cut.symbols, _top(cone, operators, plan, arithmetic)
    # The measure, pushed up to the cut from each side. The axes are the hidden state, the context of each row
    # from the base up, and the sites, newest first.
    rows = []  # the operators of each, the states below it, and its delay
    states, delay = hidden, 0
    for stage in (cone.stages * plan.t)[: plan.h]:
        delay += stage.margin  # the sites of the base that pass before this row has a cell
        rows.append((operators.stages[stage], states, delay))
        states *= stage.contexts
    left = apply(operators.initial, arithmetic.one(), 1)
    for site in range(delay + plan.left):
        left = apply(operators.emit, left, 1)
        for row, below, first in rows:
            if site >= first:
                left = apply(row.push, left, below)
    right = apply(operators.final, arithmetic.one(), 1)
    for row, _, _ in rows:
        right = apply(row.spread, right, hidden)
    for _ in range(plan.right):
        right = apply(operators.stages[at_cut].copy, right, states)
        for row, below, _ in reversed(rows):
            right = apply(row.push_back, right, below)
        right = apply(operators.emit_back, right, 1)
    rest = top.shape[1:]
    top = top.reshape(n**plan.left, -1, *rest)[reversal(n, plan.left)]
    return arithmetic.join(left.reshape(states, -1, *rest), top, right.reshape(states, -1, *rest))


class Counts(NamedTuple):
    """What a plan takes, for one lane."""

    calls: float
    updates: float  # entries written by operators, times the entries in a row of the operator
    products: float  # in the join
    largest: float  # entries of the largest table


class Sweep(Direct):
    name = "sweep"

    def __init__(self, cone: Cone) -> None:
        super().__init__()
        self._cone = cone

    @cached_property
    def _operators(self) -> Operators:
        return Operators(self._cone)

    @abstractmethod
    def _price(self, t: int, counts: Counts) -> Cost: ...

    @cached_property
    def _fill(self) -> dict[Stage, float]:
        """The entries in a row of the operators of each stage."""
        return {s: sum(bool(w) for row in s.table for w in row) / len(s.table) for s in self._cone.stages}

    def _pulling(self, t: int, h: int) -> tuple[float, int]:
        """The updates of `_top`, and the entries of its largest table."""
        updates, width, largest = 0.0, len(self._cone.word), 0
        for stages in _groups_above(self._cone, t, h):
            symbols = max(stages[0].symbols, stages[-1].written)
            largest = symbols**width * prod(stage.contexts for stage in stages)
            for stage in reversed(stages):
                updates += self._fill[stage] * width * largest
                width += stage.margin
        return updates, largest

    def _plans(self, t: int) -> Iterator[tuple[Cost, Plan]]:
        cone, hidden = self._cone, len(self._cone.final)
        if cone.is_out_of_reach(t, _MOST_ENTRIES // hidden):
            return
        calls = sum(cone.cells(t)) + 3 * cone.width(t)
        # At each cut: the sites, the states below it, and the entries in a row of all operators that push a site.
        width, states, pushing = cone.width(t), hidden, len(cone.moves) / hidden
        for h in range(t * len(cone.stages) + 1 if cone.margin else 1):
            stage = _at_cut(cone, h)
            n, plan = stage.symbols, Plan(t, h, (width + 1) // 2, width // 2)
            top, sides = n**width, states * (n**plan.left + n ** (plan.right + 1))
            pulled, largest = self._pulling(t, h)
            pushed = sides * n / (n - 1)  # with the shorter tables on the way, a geometric series
            updates = pulled + self._fill[stage] * top + pushing * pushed
            counts = Counts(calls, updates, products=states * top, largest=max(top, sides, largest))
            yield self._price(t, counts), plan
            width -= stage.margin
            states *= stage.contexts
            pushing += self._fill[stage]


class _Exact:
    """Arrays of flint's whole numbers or polynomials."""

    def __init__(self, cone: Cone, weights: Sequence[Whole]) -> None:
        self._ring, self._weights = cone.ring, weights

    def _filled(self, shape: int | tuple[int, ...], value: Whole) -> Array:
        import numpy as np

        array = np.empty(shape, object)
        array.fill(value)
        return array

    def one(self) -> Array:
        return self._filled(1, self._ring.constant(1))

    def apply(self, operator: Operator, array: Array, outer: int) -> Array:
        source = array.reshape(outer, operator.columns, -1)
        target = self._filled((outer, operator.rows, source.shape[2]), self._ring.constant(0))
        previous = -1
        for i, j, k in operator.entries:
            tick()
            term = source[:, j] if self._weights[k] == 1 else source[:, j] * self._filled(1, self._weights[k])
            target[:, i] = target[:, i] + term if i == previous else term
            previous = i
        return target.reshape(-1)

    def join(self, left: Array, top: Array, right: Array) -> Whole:
        total = self._ring.constant(0)
        for c, row in enumerate(left):
            for y, w in enumerate(row):
                tick()
                if w:
                    total += w * top[y].dot(right[c])
        return total


class ExactSweep(Sweep):
    """In whole numbers or polynomials: for small cones, and for many parameters."""

    spent = 30_000.0  # importing NumPy

    def _price(self, t: int, counts: Counts) -> Cost:
        cone = self._cone
        length = 1 + cone.bits(t) / 128  # of a typical coefficient, in machine words
        terms = max(1.0, cone.typical_terms(t))
        of_a_sum = 0.6 + 0.02 * terms * length if cone.ring.names else 0.2 + 0.01 * length
        of_a_product = of_a_sum * (1 + terms**0.5 * length / 8)
        work = 30 * counts.calls + of_a_sum * counts.updates + of_a_product * counts.products
        entry_bytes = 60 + 16 * terms * length
        return Cost(work, 3 * counts.largest * entry_bytes)

    def _value(self, plan: Plan, cost: Cost) -> Scalar:
        total = contract(self._cone, self._operators, plan, _Exact(self._cone, self._operators.weights))
        return self._cone.value(total, plan.t)


class ModularSweep(Sweep):
    """In compiled kernels, for many primes and points at once."""

    def _price(self, t: int, counts: Counts) -> Cost:
        cone = self._cone
        lanes = cone.lanes(t)
        batches = min(1 + lanes * counts.largest / (2 * _BATCH_ENTRIES), 1 + 2 * lanes / _FEWEST_LANES)
        of_a_lane = counts.updates / 1500 + counts.products / 6000 + 3
        of_a_batch = 500 + 8 * counts.calls
        work = lanes * of_a_lane + batches * of_a_batch + cone.lifting(t)
        tables, residues = 20 * counts.largest * min(lanes, _FEWEST_LANES), 24 * lanes
        return Cost(work, tables + residues, compiled=True)

    def _value(self, plan: Plan, cost: Cost) -> Scalar:
        import numpy as np

        from pcameasure.engines.lanes import Lanes
        from pcameasure.engines.modular import lifted, primes_beyond, values_at
        from pcameasure.engines.parallel import in_parallel, threads

        cone, operators = self._cone, self._operators
        primes = primes_beyond(cone.bound(plan.t))
        shape = (len(primes), *(d + 1 for d in cone.degrees(plan.t)))
        count, moduli = prod(shape), np.array(primes, np.uint64)
        weights = [cone.ring.monomials(w) for w in operators.weights]
        n, states = _at_cut(cone, plan.h).symbols, prod(_at_cut(cone, h).contexts for h in range(plan.h))
        largest = max(n**plan.right, states) * n**plan.left * len(cone.final)
        fitting = max(_FEWEST_LANES, _BATCH_ENTRIES // largest)
        batch = min(fitting, _MOST_LANES, ceil(count / threads(cost)))

        def job(first: int, stop: Array) -> Array:
            which, *point = np.unravel_index(np.arange(first, min(first + batch, count)), shape)
            values = values_at(weights, moduli[which], np.array(point, np.uint64))
            return contract(cone, operators, plan, Lanes(moduli[which], values, stop))

        residues = np.concatenate(in_parallel(job, range(0, count, batch), cost))
        return cone.value(lifted(residues.reshape(shape), primes, cone.ring), plan.t)
