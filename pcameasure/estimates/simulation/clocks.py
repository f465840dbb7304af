"""Continuous time with no time step, by uniformization.

Each move gets an interval of [0, R), as long as its rate, and two moves whose left sides can stand at one place get
disjoint ones. An *attempt* draws a place and a point of [0, R), and makes the move that stands at the place and holds
the point, if there is one. With attempts at the rate R at each place, each move thus has its own rate. So the time t on
a ring of n sites is a Poisson number of attempts, with the mean R n t.
"""

from math import log

import numpy as np
from flint import fmpq

from pcameasure.algebra.field import ONE, ZERO, as_number
from pcameasure.arrays import Array
from pcameasure.limits import Limit
from pcameasure.model.rates import Rates
from pcameasure.model.words import ANY

SIMULATED_MOVES = Limit("SIMULATED_MOVES", 2**13, "moves in a simulation")
SIMULATED_RATE = Limit("SIMULATED_RATE", 10**12, "attempts at a site in a unit of simulated time")

ESCAPE = 1e-9  # the chance that influence travels further than `Clocks.reach`
LEVEL_BITS = 8  # so many leading binary digits are the level of a point; they mostly settle an attempt
UNSETTLED = ~np.uint64(0)
_FAR = 2**60  # sites; more than any ring has, and no overflow
# A block is the first sites at a place; its number is a byte, and it lies in one word.
_BLOCKS, _SITES = 256, 8


class Clocks:
    """The moves of a rule without parameters, for steps that each last the time `stride`."""

    def __init__(self, rule: Rates, stride: fmpq = ONE) -> None:
        moves = [move for move in rule.moves if move.rate]
        SIMULATED_MOVES.check(len(moves))
        self.alphabet, self.span = rule.alphabet, rule.span
        self._old, self._new = np.full((2, len(moves), rule.span), ANY, np.int16)
        self._starts, self._ends = np.full((2, len(moves)), ZERO, object)
        for m, (old, new, rate) in enumerate(moves):
            self._old[m, : len(old)], self._new[m, : len(new)] = old, new
            self._starts[m] = max(self._ends[:m][_agree(self._old[:m], self._old[m])], default=ZERO)
            self._ends[m] = self._starts[m] + as_number(rate)
        self.rate: fmpq = max(self._ends, default=ONE)  # R
        SIMULATED_RATE.check(int(self.rate.floor()))
        self.attempts: fmpq = self.rate * stride  # at one place in one step, in the mean

        symbols = len(rule.alphabet)
        self._read = max(k for k in range(1, min(rule.span, _SITES) + 1) if symbols**k <= _BLOCKS)
        self._blocks = np.indices((symbols,) * self._read).reshape(self._read, -1).T
        self._candidates = [np.flatnonzero(_agree(self._old[:, : self._read], b)) for b in self._blocks]

    @property
    def work(self) -> int:
        """Of a step at one site. Moves that are longer than a block are tried one by one."""
        tried = 0 if self._read == self.span else max(map(len, self._candidates)) * self.span
        return int((self.attempts * (1 + tried)).ceil())

    def reach(self, steps: Array) -> Array:
        """How many sites beside a word it depends on after so many steps, on both sides together.

        Followed back in time, each end of those sites jumps outward by each of 1, ..., span - 1 at the rate R.
        Bernstein's inequality bounds the sum of those jumps.
        """
        longest, surprise = self.span - 1, log(2 / ESCAPE)
        mean = float(self.attempts) * steps * longest * (longest + 1) / 2
        one_side = mean + np.sqrt(2 * longest * mean * surprise) + 2 * longest * surprise / 3
        return np.where(steps > 0, 2 * np.minimum(np.ceil(one_side), _FAR), 0).astype(np.int64)

    def program(self) -> tuple[int | Array, ...]:
        """The last arguments of `advance_clocks`."""
        starts, ends = (
            np.array([int((x / self.rate * 2**63).floor()) for x in points], np.uint64)
            for points in (self._starts, self._ends)
        )
        # Times this, the bytes of a block add up to its number in the highest byte, with no carry.
        places = range(self._read)
        weights = sum(len(self.alphabet) ** (self._read - 1 - i) << 8 * (_SITES - 1 - i) for i in places)
        first = np.cumsum([0, *map(len, self._candidates)])
        moves = first, np.concatenate(self._candidates), starts, ends, self._old, self._new
        return self.span, np.uint64(weights), self._flips(starts.tolist(), ends.tolist()), moves

    def _flips(self, starts: list[int], ends: list[int]) -> Array:
        """By level and block: the bits of the block that an attempt flips, where these two settle that.

        A second table, which settles nothing, is for the places at the ends of a ring.
        """
        flips, width = np.zeros((2**LEVEL_BITS, len(self._blocks)), np.uint64), 2 ** (63 - LEVEL_BITS)
        for number, block in enumerate(self._blocks.tolist()):
            for m in self._candidates[number]:
                flips[starts[m] // width : -(-ends[m] // width), number] = UNSETTLED
                old, new = self._old[m].tolist(), self._new[m].tolist()
                if all(x == ANY for x in old[self._read :] + new[self._read :]):
                    flip = sum((x ^ new[i]) << 8 * i for i, x in enumerate(block) if new[i] != ANY)
                    flips[-(-starts[m] // width) : ends[m] // width, number] = flip
        return np.concatenate([flips, np.full_like(flips, UNSETTLED)]).ravel()


def _agree(patterns: Array, pattern: Array) -> Array:
    """Which of the patterns can stand where that one does."""
    return ((patterns == pattern) | (patterns == ANY) | (pattern == ANY)).all(axis=1)
