"""Deterministic automata with one counter, and the proof that one takes the same value on a cone as on its image.

Run the automaton on a cone and on its image side by side. Of the two counters keep only which are below a bound,
the values of those, and their difference while it is small. These outlines are finitely many, and each step is
followed in every way that its outline allows. So the outlines that are reached cover all pairs of runs.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from math import inf
from typing import NamedTuple

from pcameasure import limits
from pcameasure.model.layers import Ends, Layering

OUTLINES = limits.Limit("OUTLINES", 1_000_000, "pairs of states in the proof of a counter automaton")


class Configuration(NamedTuple):
    state: int
    counter: int


class Move(NamedTuple):
    """Go to the state, and add `amount` to the counter; or, if it `resets`, set the counter to `amount`."""

    state: int
    amount: int
    resets: bool

    def after(self, counter: int) -> Configuration:
        return Configuration(self.state, self.amount if self.resets else counter + self.amount)


class Row(NamedTuple):
    """One move for each layer."""

    accepts: bool
    moves: tuple[Move, ...]


@dataclass(frozen=True)
class CounterMachine:
    """`rows[state][n]` applies when the counter is n, and the last row of a state at all higher values too."""

    cores: dict[bytes, Configuration]
    rows: tuple[tuple[Row, ...], ...]

    def row(self, state: int, counter: int) -> Row:
        rows = self.rows[state]
        return rows[min(counter, len(rows) - 1)]

    def is_well_formed(self) -> bool:
        """Whether every move leads to a state, with a counter that is not negative."""
        reached = list(self.cores.values())
        for rows in self.rows:
            reached += [move.after(counter) for counter, row in enumerate(rows) for move in row.moves]
        return all(self.rows) and all(state < len(self.rows) and counter >= 0 for state, counter in reached)

    @property
    def is_finite(self) -> bool:
        """Whether the counter is never read."""
        return self.height == 1

    @cached_property
    def height(self) -> int:
        """From this value of the counter on, every state takes its last row."""
        return max(map(len, self.rows))

    @cached_property
    def longest_move(self) -> int:
        return max(abs(move.amount) for rows in self.rows for row in rows for move in row.moves)


class _Outline(NamedTuple):
    """A counter at the bound stands for all from there on. `gap` is the cone's less the image's, or None for any."""

    cone: Configuration
    image: Configuration
    gap: int | None


class _Outlines:
    def __init__(self, machine: CounterMachine, layering: Layering) -> None:
        self.machine, self.layering = machine, layering
        # Any bound from the height on is sound. A larger one loses less.
        self.bound = machine.height + 2 * machine.longest_move + max(n for _, n in machine.cores.values())
        self._moved = cache(self._outlines_after)

    def first(self) -> Iterator[tuple[Ends, _Outline]]:
        machine = self.machine
        for core, (state, counter) in machine.cores.items():
            moves = machine.row(state, counter).moves
            for move, (image_core, ends) in zip(moves, self.layering.starts(core), strict=True):
                cone, image = move.after(counter), machine.cores[image_core]
                yield ends, _Outline(cone, image, cone.counter - image.counter)

    def _is_known_after(self, counter: int, move: Move) -> bool:
        return move.resets or counter < self.bound

    def _counters(self, counter: int, move: Move) -> range:
        """The values that a counter can have after the move, up to the bound."""
        least = min(move.after(counter).counter, self.bound)
        most = least if self._is_known_after(counter, move) else self.bound
        return range(least, most + 1)

    def _gap(self, n: int, m: int, gap: int | None, mine: Move, theirs: Move) -> int | None:
        if self._is_known_after(n, mine) and self._is_known_after(m, theirs):
            return mine.after(n).counter - theirs.after(m).counter
        if gap is None or mine.resets or theirs.resets:
            return None
        return gap + mine.amount - theirs.amount

    def _allows(self, n: int, m: int, gap: int) -> bool:
        """Whether counters with the outlines n and m can differ by the gap."""
        return (n == self.bound or gap <= n - m) and (m == self.bound or gap >= n - m)

    def _outlines_after(self, n: int, m: int, gap: int | None, mine: Move, theirs: Move) -> list[_Outline]:
        """From counters with the outlines n and m, when the cone makes one move and its image the other."""
        gap = self._gap(n, m, gap, mine, theirs)
        kept = None if gap is None or abs(gap) > self.bound else gap
        return [
            _Outline(Configuration(mine.state, new_n), Configuration(theirs.state, new_m), kept)
            for new_n, new_m in product(self._counters(n, mine), self._counters(m, theirs))
            if gap is None or self._allows(new_n, new_m, gap)
        ]

    def after(self, ends: Ends, old: _Outline) -> set[tuple[Ends, _Outline]]:
        on_cone, on_image = self.machine.row(*old.cone).moves, self.machine.row(*old.image).moves
        n, m, gap = old.cone.counter, old.image.counter, old.gap
        return {
            (new_ends, outline)
            for mine, (layer, new_ends) in zip(on_cone, self.layering.moves(ends), strict=True)
            for outline in self._moved(n, m, gap, mine, on_image[layer])
        }


def is_invariant(machine: CounterMachine, layering: Layering, patience: float = inf) -> bool:
    """Whether the automaton is seen to accept a cone just when it accepts the image. True is always right.

    It is False once there are more outlines than the patience.
    """
    outlines = _Outlines(machine, layering)
    seen = set(outlines.first())
    queue = list(seen)
    for ends, outline in queue:  # the list grows on the way
        limits.tick()
        if machine.row(*outline.cone).accepts != machine.row(*outline.image).accepts or len(seen) > patience:
            return False
        new = outlines.after(ends, outline) - seen
        seen |= new
        queue += new
        OUTLINES.check(len(seen))
    return True
