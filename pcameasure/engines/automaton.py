"""The pull-back of a word as a layered weighted automaton (a matrix product state), modulo primes.

Pulling back multiplies each layer's states by the rule's contexts. One pass of Gaussian elimination from each
end then leaves the fewest states possible: the rank of the function across each cut. There is one automaton for
each prime and each grid point of the rule's parameters. Its ranks may be lower than over Q, but its values are
the true ones modulo the prime.
"""

from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

from pcameasure.engines.cone import Cone
from pcameasure.engines.engine import SECOND, Cost, Stepper, Task
from pcameasure.model.words import site_function

Array = Any

_STEPS_PER_UNIT = 4000  # of the steps that the kernels count, in a unit of work
_CALL = 12  # the work of calling the kernels for one automaton


@dataclass
class _Lane:
    """The automaton at time t, for one prime and one point."""

    prime: Any
    table: Array
    entries: Array
    widths: Array
    t: int = 0


class TrimmedAutomaton(Stepper):
    name = "automaton"

    def __init__(self, cone: Cone) -> None:
        super().__init__(first=500.0 + len(cone.table) * cone.width(1))
        self._cone = cone
        self._in_rule = [degree > 0 for degree in cone.rule_growth.degrees]
        self._lanes: dict[tuple[int, ...], _Lane] = {}
        self._each = 50.0  # the work of one automaton in the last step

    def forecast(self, t: int) -> Cost:
        work, memory, _ = super().forecast(t)
        cone = self._cone
        points = prod(d + 1 for d, used in zip(cone.degrees(t), self._in_rule, strict=True) if not used)
        count = cone.lanes(t) / points
        least = max(0.0, count - len(self._lanes)) * (t + 1) * (_CALL + cone.width(t))
        if self.spent == self._begun:
            work = max(work, least + cone.lifting(t))
        return Cost(work, max(memory, count * (600 + 40 * cone.width(t)) + 24 * cone.lanes(t)), compiled=True)

    def _term(self, t: int) -> Task:
        import numpy as np

        from pcameasure.engines import kernels
        from pcameasure.engines.modular import lifted, primes_beyond, values_at
        from pcameasure.engines.parallel import in_parallel

        cone, n = self._cone, self._cone.symbols
        primes = primes_beyond(cone.bound(t))
        shape = (len(primes), *(d + 1 for d in cone.degrees(t)))
        # The axes of the primes and the rule's parameters go first: they tell the automata apart.
        order = sorted(range(len(shape)), key=lambda axis: axis > 0 and not self._in_rule[axis - 1])
        own = 1 + sum(self._in_rule)
        keys = list(product(*(range(shape[axis]) for axis in order[:own])))
        points = prod(shape) // len(keys)
        rule = [cone.ring.monomials(w) for row in cone.table for w in row]
        measure = [cone.ring.monomials(w) for w in (*cone.initial, *cone.final, *(w for *_, w in cone.moves))]
        moves, hidden = np.array([move[:3] for move in cone.moves]), len(cone.final)
        word = np.array([x for letter in cone.word for x in site_function(letter, n)], np.uint32)
        identity, moduli = np.eye(n, dtype=np.uint32), np.array(primes, np.uint64)

        def job(item: tuple[_Lane, Array], stop: Array) -> tuple[Array, int]:
            lane, weights = item
            entries, widths, steps = lane.entries, lane.widths, 0
            for _ in range(t - lane.t):
                for table, margin in ((lane.table, cone.margin), (identity, 0)):
                    entries, widths, more = kernels.pull_and_trim(
                        entries, widths, table, margin, lane.prime, stop
                    )
                    steps += more + _CALL * _STEPS_PER_UNIT // 4
                    if stop[0]:
                        return None, steps
            lane.entries, lane.widths, lane.t = entries, widths, t
            final, moving = weights[hidden : 2 * hidden], weights[2 * hidden :]
            sums, more = kernels.expectation(entries, widths, n, moves, moving, final, lane.prime)
            return sums, steps + more

        residues, first = np.empty((len(keys), points), np.uint64), 0
        while first < len(keys):
            count = min(max(8, int(0.05 * SECOND / self._each)), len(keys) - first)
            place = np.unravel_index(
                np.arange(first * points, (first + count) * points), [shape[a] for a in order]
            )
            which, *point = (place[order.index(axis)] for axis in range(len(shape)))
            at, modulus = np.array(point, np.uint64).reshape(len(point), len(which)), moduli[which]
            tables = values_at(rule, modulus[::points], at[:, ::points]).T.astype(np.uint32, order="C")
            weights = values_at(measure, modulus, at).reshape(-1, count, points).swapaxes(0, 1)
            lanes = []
            for key, table in zip(keys[first : first + count], tables, strict=True):
                if key not in self._lanes:
                    widths = np.ones(len(cone.word) + 1, np.int64)
                    self._lanes[key] = _Lane(moduli[key[0]], table.reshape(-1, n), word, widths)
                lanes.append(self._lanes[key])
            items = list(zip(lanes, weights.astype(np.uint32, order="C"), strict=True))
            scratch = 40 * (self.breadth * len(cone.table)) ** 2
            sums, steps = zip(*in_parallel(job, items, Cost(count * self._each, scratch)), strict=True)
            modulus = modulus.reshape(count, 1, points)
            terms = np.array(sums) * weights[:, :hidden] % modulus
            residues[first : first + count] = terms.sum(axis=1) % modulus[:, 0]
            first += count
            yield 300 + count * (_CALL + points / 10) + sum(steps) / _STEPS_PER_UNIT
        self._each = (self.spent - self._begun) / len(keys)
        self.breadth = int(self._lanes[keys[-1]].widths.max())
        self.memory = sum(600 + lane.entries.nbytes + lane.widths.nbytes for lane in self._lanes.values())
        yield cone.lifting(t)
        grid = residues.reshape([shape[axis] for axis in order]).transpose(np.argsort(order))
        return cone.value(lifted(grid, primes, cone.ring), t)
