"""The shape of a cell. At each size, its steps and drift climb to where the weights come nearest to settling."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf, log1p

from flint import fmpq

from pcameasure.questions.ergodic.check.bricks import Brick
from pcameasure.questions.ergodic.search.cells import Cell, Shape
from pcameasure.questions.ergodic.search.trials import Cone
from pcameasure.windows.cells import Floors

_LONGER = 1.25  # the steps of two shapes that are compared differ by this factor
_SIDEWAYS = 0.25  # and the ends of their cells by this part of the size
_SCALING = 1.5  # the best steps grow like this power of the size
_CROSSINGS = 3  # a cluster should have the time to gain so many halves of a cell
_FAIRNESS = 0.5  # a longer cell misses by more in a round, so misses are divided by this power of the steps
_WORST_MISS = 0.999
_MOST_STEPS = 2  # times the square of the size


@dataclass
class ShapeSearch:
    floors: Floors
    span: int
    absorbing: int
    cone: Cone
    best: Shape | None = None  # so far
    miss: float = inf  # by how much it failed

    def _first(self, size: int) -> Shape:
        if self.best is None:
            steps = min(_CROSSINGS * size / self.cone.growth, _MOST_STEPS * size**2)
            return Shape(size, 2 * max(1, round(steps / 2)), self.cone.drift)
        steps = self.best.steps * (size / self.best.size) ** _SCALING
        return Shape(size, 2 * round(steps / 2), self.best.drift)

    def _neighbors(self, shape: Shape) -> Iterator[Shape]:
        size, steps, drift = shape
        more = 2 * max(1, round(steps * (_LONGER - 1) / 2))
        if steps + more <= _MOST_STEPS * size**2:
            yield Shape(size, steps + more, drift)
        if steps > more:
            yield Shape(size, steps - more, drift)
        for other in (drift + sign * max(1, _SIDEWAYS * size) / steps for sign in (1, -1)):
            yield Shape(size, steps, min(max(other, 0), self.span - 1))

    def brick(self, size: int, base: fmpq, most_shapes: int) -> Brick | None:
        tried: set[tuple[int, ...]] = set()
        waiting, least = [self._first(size)], inf
        while waiting and len(tried) < most_shapes:
            shape = waiting.pop(0)
            if shape.schedule in tried:
                continue
            tried.add(shape.schedule)
            brick, miss = Cell(self.floors, self.absorbing, shape).settled(base)
            score = -log1p(-min(miss, _WORST_MISS)) / shape.steps**_FAIRNESS
            if brick is not None or score < least:
                self.best, self.miss, least = shape, miss, score
                waiting = list(self._neighbors(shape))
            if brick is not None:
                return brick
        return None
