"""The counter in a graph of classes that repeats.

Adding 1 to the counter is a map on the deep classes, the `shift`. It keeps acceptance, and a layer takes a class
and its shift either to one class, or to another class and its shift. Each orbit of the shift is one state.
"""

from collections.abc import Container, Iterator
from contextlib import suppress
from typing import TypeAlias

from pcameasure.limits import tick
from pcameasure.methods.counters.check.machines import Configuration, CounterMachine, Move, Row
from pcameasure.methods.preimages.search.classes import Graph

_Shift: TypeAlias = dict[int, int]

_MOST_TRIALS = 400  # of a shift for one class, in one graph from one level on


class _Shifts:
    """The classes from the level `first` on are deep. Those up to halfway from there must have a shift."""

    def __init__(self, graph: Graph, first: int) -> None:
        self.graph, self.deep = graph, graph.levels[first][0]
        self.needed = range(self.deep, graph.levels[(first + len(graph.levels)) // 2][0])
        self.trials = 0
        # A class and its shift accept alike, and the same layers take each of them to one class.
        self._shapes = [(graph.accepts[c], *map(row.index, row)) for c, row in enumerate(graph.successors)]

    def _implied(self, known: _Shift, images: Container[int], low: int, high: int) -> _Shift | None:
        """One more pair and the new ones that follow from it, or None if that is contradictory."""
        graph, new, new_images = self.graph, _Shift(), set[int]()
        pairs = [(low, high)]
        for a, b in pairs:  # the list grows on the way
            if a == b or a < self.deep or b < self.deep or known.get(a) == b or new.get(a) == b:
                continue
            if (
                a in known
                or a in new
                or b in images
                or b in new_images
                or graph.accepts[a] != graph.accepts[b]
            ):
                return None
            new[a] = b
            new_images.add(b)
            if max(a, b) < len(graph.successors):
                pairs += zip(graph.successors[a], graph.successors[b], strict=True)
        return new

    def extending(self, known: _Shift) -> Iterator[_Shift]:
        """The shortest shifts first."""
        low = next((a for a in self.needed if a not in known), None)
        if low is None:
            yield known
            return
        images = set(known.values())
        for high in range(low + 1, len(self.graph.successors)):
            if self.trials < _MOST_TRIALS and self._shapes[low] == self._shapes[high]:
                tick()
                self.trials += 1
                if (new := self._implied(known, images, low, high)) is not None:
                    yield from self.extending(known | new)


def _machine(graph: Graph, shift: _Shift, starts: list[int]) -> CounterMachine:
    """A state for the orbit of each start. Raises LookupError if the graph shows too little of one."""
    orbits = [[start] for start in starts]
    for orbit in orbits:
        while orbit[-1] in shift:
            orbit.append(shift[orbit[-1]])
    places = {c: Configuration(state, n) for state, orbit in enumerate(orbits) for n, c in enumerate(orbit)}

    def listed(c: int) -> Row:
        return Row(graph.accepts[c], tuple(Move(*places[s], resets=True) for s in graph.successors[c]))

    def general(c: int) -> Row:
        moves = [
            move if s == later else Move(move.state, move.amount - places[c].counter, resets=False)
            for move, s, later in zip(
                listed(c).moves, graph.successors[c], graph.successors[shift[c]], strict=True
            )
        ]
        return Row(graph.accepts[c], tuple(moves))

    def is_seen(c: int) -> bool:
        return max(c, shift[c]) < len(graph.successors) and all(s in places for s in graph.successors[c])

    def rows_of(orbit: list[int]) -> tuple[Row, ...]:
        if len(orbit) == 1:
            return (listed(orbit[0]),)
        n = [n for n, c in enumerate(orbit[:-1]) if is_seen(c)][-1]
        last = general(orbit[n])
        while n and [move.after(n - 1) for move in last.moves] == [
            move.after(0) for move in listed(orbit[n - 1]).moves
        ]:
            n -= 1
        return (*map(listed, orbit[:n]), last)

    return CounterMachine({core: places[c] for core, c in graph.cores.items()}, tuple(map(rows_of, orbits)))


def finite_machine(graph: Graph) -> CounterMachine:
    """That of a closed graph."""
    return _machine(graph, {}, list(range(len(graph.successors))))


def machines_of(graph: Graph) -> Iterator[CounterMachine]:
    """Automata that may continue a graph which is not closed."""
    for first in range(len(graph.levels) - 3):
        shifts = _Shifts(graph, first)
        for shift in shifts.extending({}):
            starts = sorted(set(range(shifts.needed.stop)) - set(shift.values()))
            with suppress(LookupError):
                yield _machine(graph, shift, starts)
                break
