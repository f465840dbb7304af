"""A brick: one cell of a wall that dominates oriented bond percolation.

Let the rule keep the configuration that has one symbol everywhere, and call a block of that symbol empty. Cut
space-time into cells of 2K sites and T steps. Each row of cells is offset by K sites from the last, so a cell reads
the right half a of one cell, and the left half b of another. Let h_L and h_R take blocks of K sites to [0, 1], and the
empty one to 1. Write U[V] for the largest expected V of a cell's output that an adversary outside it can bring about.
With q = 1 - base and H = h_R(a) h_L(b), a brick has, for all a and b,

    U[h_L(left half)]                   <=  q   + (1 - q) H
    U[h_R(right half)]                  <=  q   + (1 - q) H
    U[h_L(left half) h_R(right half)]   <=  q^2 + (1 - q^2) H

Given the past, a stage draws sites independently, so the bounds of different cells multiply. Take the product of h over
any set of halves, and go back one row: each half is dropped with the probability q, and a cell that keeps one puts in
both of its inputs. That set is a cluster of oriented percolation, whose bonds are open with the probability `base`.
So if H has a mean of at most eta at the start, then after any number of rows, a half is empty with a probability of at
most 1 - base theta (1 - eta). Here theta is the probability that a site percolates.
"""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from pcameasure.arrays import Array
from pcameasure.certificates.documents import Field, Json
from pcameasure.errors import require
from pcameasure.windows.cells import Floors, require_memory, staged_values
from pcameasure.windows.tables import MOST_SITES
from pcameasure.windows.units import BITS, UNIT


def constant_block(symbol: int, symbols: int, sites: int) -> int:
    """Its place in a table."""
    return sum(symbol * symbols**k for k in range(sites))


def pairs(first: Array, second: Array) -> Array:
    """The product of two functions on adjacent blocks, rounded up."""
    return (np.outer(first, second).ravel() + UNIT - 1) >> BITS


@dataclass(frozen=True)
class Brick:
    """K is `size`, and T the length of the `schedule`. `left` and `right` list h_L and h_R, in units of 1/UNIT."""

    size: int
    schedule: tuple[int, ...]
    base: fmpq
    left: tuple[int, ...]
    right: tuple[int, ...]

    @property
    def eta(self) -> fmpq:
        """The least H. A start that repeats that input attains it."""
        return fmpq(min(self.right) * min(self.left), UNIT**2)

    def occupied(self, theta: fmpq, eta: fmpq) -> fmpq:
        """At most the probability that a half is not empty."""
        return self.base * theta * (1 - eta)

    def worst_cases(self, floors: Floors) -> list[Array]:
        """The left sides of the three lines."""
        left, right = np.array(self.left), np.array(self.right)
        values = [np.repeat(left, len(right)), np.tile(right, len(left)), pairs(left, right)]
        return staged_values(values, 2 * self.size, floors, self.schedule)

    def allows(self, worst_cases: list[Array]) -> bool:
        """The right sides grow with q and with H, and both are rounded down."""
        h = np.outer(self.right, self.left).ravel() >> BITS
        for worst, power in zip(worst_cases, (1, 1, 2), strict=True):
            dropped = int(((1 - self.base) ** power * UNIT).floor())
            if (worst > dropped + ((UNIT - dropped) * h >> BITS)).any():
                return False
        return True

    def check(self, floors: Floors, span: int, absorbing: int) -> None:
        """For a rule that keeps the constant configuration of the `absorbing` symbol."""
        symbols = floors[0].shape[1]
        require(self.size > 0 and self.schedule, "a cell needs sites and steps")
        require(all(0 <= left < span for left in self.schedule), "the schedule does not fit the neighborhood")
        require(0 < self.base < 1, "the base must lie between 0 and 1")
        for h in (self.left, self.right):
            require(len(h) == symbols**self.size, "a block has no weight")
            require(min(h) >= 0 and max(h) <= UNIT, "a weight lies outside [0, 1]")
            require(h[constant_block(absorbing, symbols, self.size)] == UNIT, "the empty block must weigh 1")
        require(self.eta < 1, "no start has a weight below 1")
        require_memory(max(floors, key=len), 2 * self.size)
        require(self.allows(self.worst_cases(floors)), "the cell is not seen to dominate percolation")

    def to_json(self) -> dict[str, Json]:
        weights = {"left": list(self.left), "right": list(self.right)}
        return {"size": self.size, "schedule": list(self.schedule), "base": str(self.base), **weights}

    @classmethod
    def from_json(cls, field: Field) -> "Brick":
        def numbers(key: str) -> tuple[int, ...]:
            return tuple(x.integer(-(UNIT**2), UNIT**2) for x in field[key])

        size = field["size"].integer(0, MOST_SITES)
        return cls(size, numbers("schedule"), field["base"].fraction(), numbers("left"), numbers("right"))
