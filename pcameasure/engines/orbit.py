"""A deterministic rule maps a periodic configuration to another of the same period, so it can simply be run.

This serves every measure whose hidden states have one move each: it is a mixture of periodic configurations.
"""

from itertools import compress

from pcameasure.engines.cone import Cone
from pcameasure.engines.engine import Stepper, Task
from pcameasure.model.words import ANY


def is_periodic(cone: Cone) -> bool:
    return len(cone.moves) == len(cone.final)


class Orbit(Stepper):
    name = "orbit"

    def __init__(self, cone: Cone) -> None:
        super().__init__(first=15 + 0.1 * len(cone.moves) * (cone.width(1) + 2 * len(cone.stages)))
        self._cone = cone
        moves = sorted(move[:3] for move in cone.moves)
        self._symbols = [x for _, x, _ in moves]  # of each hidden state
        self._next = [j for _, _, j in moves]

    def _term(self, t: int) -> Task:
        cone = self._cone
        for stage in cone.stages if t else ():
            blocks = self._symbols
            for length in range(1, stage.margin + 1):
                first = stage.symbols**length
                blocks = [x * first + blocks[j] for x, j in zip(self._symbols, self._next, strict=True)]
            outputs = stage.outputs
            self._symbols = [outputs[block] for block in blocks]
        shows = [True] * len(self._symbols)
        for letter in reversed(cone.word):
            shows = [letter in (x, ANY) and shows[j] for x, j in zip(self._symbols, self._next, strict=True)]
        yield self._first
        total = sum(compress(cone.initial, shows), cone.ring.constant(0))
        return cone.value(total, t, width=0)
