"""The chain under a brick. Its links take percolation from one rung to the next, and the top one to the contours."""

from functools import cache
from typing import NamedTuple

from flint import fmpq

from pcameasure.errors import InternalFault
from pcameasure.questions.ergodic.check.percolation import Link, by_contours, floors_of_bonds
from pcameasure.questions.ergodic.search.cells import Cell, Shape


class _Rung(NamedTuple):
    """A probability, and a shape of cell that suits its link."""

    p: fmpq
    size: int
    steps: int

    @property
    def entries(self) -> int:
        return int(2 * 4**self.size)


_TOP = fmpq(915, 1000)
_RUNGS = (
    _Rung(fmpq(72, 100), 6, 56),
    _Rung(fmpq(69, 100), 6, 56),
    _Rung(fmpq(68, 100), 6, 56),
    _Rung(fmpq(673, 1000), 8, 92),
    _Rung(fmpq(670, 1000), 8, 92),
    _Rung(fmpq(667, 1000), 10, 116),
)


def bases_for(entries: int) -> list[fmpq]:
    """The highest first, down to the last whose links cost no more than a cell with so many entries."""
    return [_TOP, *(rung.p for rung in _RUNGS if rung.entries <= max(entries, _RUNGS[0].entries))]


@cache
def links_under(base: fmpq) -> tuple[Link, ...]:
    """For a base that the contours cover, or a rung. Each link is checked."""
    if by_contours(base):
        return ()
    place = [rung.p for rung in _RUNGS].index(base)
    rung, higher = _RUNGS[place], _RUNGS[place - 1].p if place else _TOP
    brick, _ = Cell([floors_of_bonds(base)], 0, Shape(rung.size, rung.steps, 1 / 2)).settled(higher)
    if brick is None:
        raise InternalFault(f"no link was found for percolation at {base}")
    brick.check([floors_of_bonds(base)], span=2, absorbing=0)
    return (*links_under(higher), Link(base, brick))
