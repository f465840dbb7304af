"""The sum over the whole light cone, one cell at a time, with no matrix M.

The word is pulled back t - h steps, to a table top[y, z] over the two halves of its window. After h steps the
measure is hidden Markov, with a state c that holds the last symbols of each earlier row, so the window has the
weight sum over c of left[c, y] right[c, z]. With h near t/3, a binary rule of three sites needs tables of
2^(4t/3) entries, and one dense product of 4^t terms to join them. With h = 0 this is M applied site by site.
"""

from abc import abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from math import ceil, prod
from typing import NamedTuple, Protocol

from pcameasure.algebra.field import Scalar
from pcameasure.arrays import Array
from pcameasure.engines.cone import Cone, Whole, reversal
from pcameasure.engines.engine import Cost, Direct, Plan
from pcameasure.engines.operators import Operator
from pcameasure.limits import tick
from pcameasure.model.words import ANY

_MOST_ENTRIES = 2**56  # of a table over the whole base; so its indices fit in 64 bits
_FEWEST_LANES, _MOST_LANES = 16, 512  # in a batch: fewer waste the vector instructions, and more gain nothing
_BATCH_ENTRIES = 2**19  # in the largest table of a batch, so that it stays in the cache


class Operators:
    """The few small matrices that a sweep applies again and again."""

    def __init__(self, cone: Cone) -> None:
        n, hidden, contexts = cone.symbols, len(cone.final), cone.symbols**cone.margin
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

        one, blocks = cone.ring.constant(1), len(cone.table)
        cells = [(b, a, w) for b, row in enumerate(cone.table) for a, w in enumerate(row)]
        mirror = reversal(n, cone.margin + 1)
        self.initial = operator(hidden, 1, ((i, 0, w) for i, w in enumerate(cone.initial)))
        self.final = operator(hidden, 1, ((i, 0, w) for i, w in enumerate(cone.final)))
        self.letters = {
            a: operator(n, 1, ((x, 0, one) for x in range(n) if a in (x, ANY))) for a in cone.word
        }
        self.spread = operator(contexts, 1, ((c, 0, one) for c in range(contexts)))
        self.copy = operator(n * n, 1, ((x * n + x, 0, one) for x in range(n)))
        # From (context, new symbol) to the block above it.
        self.pull = operator(blocks, blocks, ((b, b - b % n + a, w) for b, a, w in cells))
        # From a block, last site first, to (the context that it leaves, new symbol).
        mirrored = [(mirror[b], a, w) for b, a, w in cells]
        self.push = operator(blocks, blocks, ((b - b % n + a, b, w) for b, a, w in mirrored))
        self.emit = operator(hidden * n, hidden, ((j * n + x, i, w) for i, x, j, w in cone.moves))
        self.push_back, self.emit_back = self.push.transposed(), self.emit.transposed()


class Arithmetic(Protocol):
    """The first axis of an array runs through the blocks of some sites; any other is the arithmetic's own."""

    def one(self) -> Array: ...

    def apply(self, operator: Operator, array: Array, outer: int) -> Array:
        """The operator on the middle axis of the array, seen with the shape (outer, operator.columns, -1)."""

    def join(self, left: Array, top: Array, right: Array) -> Whole | Array:
        """The sum of left[c, y] top[y, z] right[c, z]."""


def contract(cone: Cone, operators: Operators, plan: Plan, arithmetic: Arithmetic) -> Whole | Array:
    """The sum of the weights in the cone."""
    n, m, hidden, apply = cone.symbols, cone.margin, len(cone.final), arithmetic.apply
    # The word, pulled back to the cut.
    top = arithmetic.one()
    for letter in reversed(cone.word):
        top = apply(operators.letters[letter], top, 1)
    for t in range(plan.t - plan.h):
        top = apply(operators.spread, top, 1)
        for site in range(cone.width(t)):
            top = apply(operators.pull, top, n**site)
    # The measure, pushed up to the cut from each side. The axes are the hidden state, the context of each row
    # from the base up, and the sites, newest first.
    left = apply(operators.initial, arithmetic.one(), 1)
    for site in range(m * plan.h + plan.left):
        left = apply(operators.emit, left, 1)
        for row in range(min(plan.h, site // m) if m else plan.h):
            left = apply(operators.push, left, hidden * n ** (m * row))
    states = hidden * n ** (m * plan.h)
    right = apply(operators.final, arithmetic.one(), 1)
    for _ in range(plan.h):
        right = apply(operators.spread, right, hidden)
    for _ in range(plan.right):
        right = apply(operators.copy, right, states)
        for row in reversed(range(plan.h)):
            right = apply(operators.push_back, right, hidden * n ** (m * row))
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

    def _plans(self, t: int) -> Iterator[tuple[Cost, Plan]]:
        cone = self._cone
        n, m, hidden = cone.symbols, cone.margin, len(cone.final)
        if cone.is_out_of_reach(t, _MOST_ENTRIES // hidden):
            return
        # The entries in a row of the rule's operators, and of the measure's.
        fill = sum(bool(w) for row in cone.table for w in row) / len(cone.table)
        emitted = len(cone.moves) / hidden
        calls = cone.cells(t) + 3 * cone.width(t)
        for h in range(t + 1 if m else 1):
            width, states = cone.width(t - h), hidden * n ** (m * h)
            plan = Plan(t, h, (width + 1) // 2, width // 2)
            top, sides = n**width, states * (n**plan.left + n ** (plan.right + 1))
            pulled = sum(cone.width(s) * n ** cone.width(s + 1) for s in range(t - h))
            pushed = sides * n / (n - 1)  # with the shorter tables on the way, a geometric series
            updates = fill * (pulled + top) + (fill * h + emitted) * pushed
            counts = Counts(calls, updates, products=states * top, largest=max(top, sides))
            yield self._price(t, counts), plan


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
        largest = cone.symbols ** (max(plan.right, cone.margin * plan.h) + plan.left) * len(cone.final)
        fitting = max(_FEWEST_LANES, _BATCH_ENTRIES // largest)
        batch = min(fitting, _MOST_LANES, ceil(count / threads(cost)))

        def job(first: int, stop: Array) -> Array:
            which, *point = np.unravel_index(np.arange(first, min(first + batch, count)), shape)
            values = values_at(weights, moduli[which], np.array(point, np.uint64))
            return contract(cone, operators, plan, Lanes(moduli[which], values, stop))

        residues = np.concatenate(in_parallel(job, range(0, count, batch), cost))
        return cone.value(lifted(residues.reshape(shape), primes, cone.ring), plan.t)
