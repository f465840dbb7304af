"""The pull-back of a word as a layered weighted automaton (a matrix product state), modulo primes.

Pulling back multiplies each layer's states by the rule's contexts. One pass of Gaussian elimination from each
end then leaves the fewest states possible: the rank of the function across each cut. There is one automaton for
each prime and each grid point of the rule's parameters. Its ranks may be lower than over Q, but its values are
the true ones modulo the prime.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import prod

from pcameasure.arrays import Array
from pcameasure.engines.cone import Cone, Monomials, Stage
from pcameasure.engines.engine import SECOND, Cost, Stepper, Task
from pcameasure.model.words import site_function

_STEPS_PER_UNIT = 4000  # of the steps that the kernels count, in a unit of work
_CALL = 12  # the work of calling the kernels for one automaton
_LANE_BYTES = 600  # of an automaton, beside its arrays
_PIECE, _FEWEST_LANES = 0.05 * SECOND, 8  # the work between two yields; but enough automata for all threads


@dataclass
class _Lane:
    """The automaton at time t, for one prime and one point."""

    prime: int
    tables: list[Array]  # of each stage
    entries: Array
    widths: Array
    t: int = 0

    def pull_back_to(self, t: int, stages: tuple[Stage, ...], stop: Array) -> int:
        """Returns the steps that the kernels took. If it is stopped, the automaton stays as it was."""
        import numpy as np

        from pcameasure.engines.kernels import pull_and_trim

        entries, widths, steps = self.entries, self.widths, 0
        # Each pass trims from one end, and turns the automaton round; so the identity follows each stage.
        passes = []
        for stage, table in zip(reversed(stages), reversed(self.tables), strict=True):
            identity = np.eye(stage.symbols, dtype=np.uint32)
            passes += [(table, stage.symbols, stage.margin), (identity, stage.symbols, 0)]
        for table, symbols, margin in passes * (t - self.t):
            entries, widths, more = pull_and_trim(entries, widths, table, symbols, margin, self.prime, stop)
            steps += more + _CALL * _STEPS_PER_UNIT // 4
            if stop[0]:
                return steps
        self.entries, self.widths, self.t = entries, widths, t
        return steps


class TrimmedAutomaton(Stepper):
    name = "automaton"

    def __init__(self, cone: Cone) -> None:
        super().__init__(first=500.0 + cone.blocks * cone.width(1))
        self._cone = cone
        self._in_rule = list(map(any, zip(*(growth.degrees for growth in cone.rule_growth), strict=True)))
        self._lanes: dict[tuple[int, ...], _Lane] = {}
        self._each = 50.0  # the work of one automaton in the last step

    @cached_property
    def _polynomials(self) -> tuple[list[Monomials], list[Monomials]]:
        """The rule's tables; and the measure's initial weights, its final ones and those of its moves."""
        cone = self._cone
        rule = [w for stage in cone.stages for row in stage.table for w in row]
        measure = [*cone.initial, *cone.final, *(w for *_, w in cone.moves)]
        return list(map(cone.ring.monomials, rule)), list(map(cone.ring.monomials, measure))

    def forecast(self, t: int) -> Cost:
        work, memory, _ = super().forecast(t)
        cone = self._cone
        points = prod(d + 1 for d, used in zip(cone.degrees(t), self._in_rule, strict=True) if not used)
        automata = cone.lanes(t) / points
        if self.spent == self._begun:  # each new automaton must take all the steps
            new = max(0.0, automata - len(self._lanes))
            work = max(work, new * (t + 1) * len(cone.stages) * (_CALL + cone.width(t)) + cone.lifting(t))
        least_memory = automata * (_LANE_BYTES + 40 * cone.width(t)) + 24 * cone.lanes(t)
        return Cost(work, max(memory, least_memory), compiled=True)

    def _term(self, t: int) -> Task:
        import numpy as np

        from pcameasure.engines.modular import lifted, primes_beyond

        cone = self._cone
        primes = primes_beyond(cone.bound(t))
        moduli = np.array(primes, np.uint64)
        shape = (len(primes), *(d + 1 for d in cone.degrees(t)))
        # The axes of the primes and the rule's parameters go first: they tell the automata apart.
        own = [axis for axis, is_own in enumerate([True, *self._in_rule]) if is_own]
        order = own + [axis for axis in range(len(shape)) if axis not in own]
        sizes = [shape[axis] for axis in order]
        keys = list(product(*map(range, sizes[: len(own)])))
        points = prod(shape) // len(keys)
        residues, first = np.empty((len(keys), points), np.uint64), 0
        while first < len(keys):
            end = min(first + max(_FEWEST_LANES, int(_PIECE / self._each)), len(keys))
            coordinates = np.unravel_index(np.arange(first * points, end * points), sizes)
            places = np.array(coordinates, np.uint64)[np.argsort(order)]
            residues[first:end], steps = self._residues(t, keys[first:end], moduli[places[0]], places[1:])
            yield 300 + (end - first) * (_CALL + points / 10) + steps / _STEPS_PER_UNIT
            first = end
        self._each = (self.spent - self._begun) / len(keys)
        self.breadth = int(self._lanes[keys[-1]].widths.max())
        self.memory = sum(_LANE_BYTES + x.entries.nbytes + x.widths.nbytes for x in self._lanes.values())
        yield cone.lifting(t)
        grid = residues.reshape(sizes).transpose(np.argsort(order))
        return cone.value(lifted(grid, primes, cone.ring), t)

    def _residues(self, t: int, keys: list[tuple[int, ...]], moduli: Array, at: Array) -> tuple[Array, int]:
        """The sum for P_t by each of these automata at each of its points, and the steps that the kernels took.

        `moduli` and the columns of `at` list the points of the first automaton, then those of the second, and so on.
        """
        import numpy as np

        from pcameasure.engines import kernels
        from pcameasure.engines.modular import values_at
        from pcameasure.engines.parallel import in_parallel

        cone, n, hidden = self._cone, self._cone.symbols, len(self._cone.final)
        rule, measure = self._polynomials
        points = len(moduli) // len(keys)
        primes = moduli[::points]
        tables = values_at(rule, primes, at[:, ::points]).T.astype(np.uint32, order="C")
        weights = values_at(measure, moduli, at).reshape(-1, len(keys), points).swapaxes(0, 1)
        initial, final, moving = np.split(weights.astype(np.uint32, order="C"), [hidden, 2 * hidden], axis=1)
        moves = np.array([move[:3] for move in cone.moves])
        word = np.array([x for letter in cone.word for x in site_function(letter, n)], np.uint32)
        ends = np.cumsum([len(stage.table) * stage.written for stage in cone.stages])
        for key, prime, row in zip(keys, primes, tables, strict=True):
            if key not in self._lanes:
                widths = np.ones(len(cone.word) + 1, np.int64)
                parts = zip(cone.stages, np.split(row, ends[:-1]), strict=True)
                own = [part.reshape(-1, stage.written) for stage, part in parts]
                self._lanes[key] = _Lane(prime, own, word, widths)

        def job(i: int, stop: Array) -> tuple[Array, int]:
            lane = self._lanes[keys[i]]
            steps = lane.pull_back_to(t, cone.stages, stop)
            sums, more = kernels.expectation(
                lane.entries, lane.widths, n, moves, moving[i], final[i], lane.prime
            )
            return sums, steps + more

        scratch = 40 * (self.breadth * cone.blocks) ** 2
        found = in_parallel(job, range(len(keys)), Cost(len(keys) * self._each, scratch))
        sums, steps = zip(*found, strict=True)
        terms = np.array(sums, np.uint64) * initial % primes[:, None, None]
        return terms.sum(axis=1) % primes[:, None], sum(steps)
