"""The weights of a brick, for one shape of cell: raise them to what the three lines need, until they settle."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np
from flint import fmpq

from pcameasure.arrays import Array
from pcameasure.questions.ergodic.check.bricks import Brick, constant_block
from pcameasure.windows.cells import Floors
from pcameasure.windows.flips import Flips
from pcameasure.windows.units import UNIT

_SLACK = 1 / 1000  # of q; weights that are raised for a slightly higher base come to pass for the true one
_FLOOR = 1 / 1000  # of q; the weights of the blocks that are not empty start here
_MOST_ROUNDS = 150
_HOPELESS = 0.9  # a mean of the weights
_MOMENTUM = 0.6  # in continuous time, where rounds are dear; near a threshold this halves them
_PLAIN_ROUNDS = 3  # before it sets in
_SPEEDING = 3  # rounds in a row, each of which raises the weights more than the last


class Shape(NamedTuple):
    """`drift` is the mean number of outside sites on the left."""

    size: int
    steps: int
    drift: float

    @property
    def schedule(self) -> tuple[int, ...]:
        totals = np.round(self.drift * np.arange(self.steps + 1) + 1e-9).astype(int)
        return tuple(np.diff(totals).tolist())


class Weights(NamedTuple):
    left: Array
    right: Array

    @property
    def mean(self) -> float:
        return float(self.left.mean() + self.right.mean()) / 2


@dataclass(frozen=True)
class Cell:
    floors: Floors
    absorbing: int
    shape: Shape

    @property
    def _empty(self) -> int:
        return constant_block(self.absorbing, self.floors[0].shape[1], self.shape.size)

    def _brick(self, weights: Weights, base: fmpq) -> Brick:
        left, right = (tuple(np.ceil(h * UNIT).astype(int).tolist()) for h in weights)
        return Brick(self.shape.size, self.shape.schedule, base, left, right)

    def _raised(self, worst_cases: list[Array], q: float) -> Weights:
        """The product of the two is at least the least H that the three lines allow."""
        one_half, both = np.maximum(*worst_cases[:2]) / UNIT, worst_cases[2] / UNIT
        needed = np.maximum((one_half - q) / (1 - q), (both - q * q) / (1 - q * q))
        needed = needed.reshape(self.floors[0].shape[1] ** self.shape.size, -1)
        right, left = (np.clip(h, _FLOOR * q, 1) for h in (needed[:, self._empty], needed[self._empty]))
        excess = needed / np.outer(right, left)
        right = np.minimum(1, right * np.sqrt(np.maximum(1, excess.max(axis=1))))
        left = np.minimum(1, left * np.sqrt(np.maximum(1, excess.max(axis=0))))
        # Where one has reached 1, the other must do the rest.
        left = np.clip((needed / right[:, None]).max(axis=0), left, 1)
        right = np.clip((needed / left).max(axis=1), right, 1)
        return Weights(left, right)

    def rounds(self, base: fmpq) -> Iterator[tuple[Weights, Brick | None]]:
        """The weights of each round, with the brick that they make if they pass."""
        q = float(1 - base) * (1 - _SLACK)
        start = np.full(self.floors[0].shape[1] ** self.shape.size, _FLOOR * q)
        start[self._empty] = 1
        weights = earlier = Weights(start, start)
        for number in count(1):
            brick = self._brick(weights, base)
            worst_cases = brick.worst_cases(self.floors)
            yield weights, brick if brick.eta < 1 and brick.allows(worst_cases) else None
            weights = raised = self._raised(worst_cases, q)
            if isinstance(self.floors[0], Flips) and number > _PLAIN_ROUNDS:
                weights = Weights(*np.clip(raised + _MOMENTUM * np.subtract(raised, earlier), raised, 1))
            earlier = raised

    def settled(self, base: fmpq) -> tuple[Brick | None, float]:
        """A brick; or else the least rise of the weights in a round, which says how near they came to settling."""
        means: list[float] = []
        for weights, brick in self.rounds(base):
            if brick is not None:
                return brick, 0.0
            means.append(weights.mean)
            rises = np.diff(np.log(means))
            is_speeding = (
                len(rises) > _SPEEDING
                and (np.diff(rises)[-_SPEEDING:] > 0).all()
                and rises[-_SPEEDING - 1] > 0
            )
            if is_speeding or weights.mean > _HOPELESS or len(means) > _MOST_ROUNDS:
                break
        rises = np.diff(means) / (1 - np.array(means[:-1]))
        return None, float(rises.min(initial=1))
