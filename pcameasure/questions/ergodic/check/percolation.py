"""Lower bounds on theta(p), the probability that a site percolates when oriented bonds are open with the probability p.

Contours. A finite cluster is enclosed by a circuit of 2k dual edges, k >= 2, of which k cross closed bonds. Its first
and last edges are fixed, so there are at most 9^(k-1) of them. With q = 1 - p, this gives 1 - theta <= 9q^2/(1 - 9q).

Links. Percolation is itself a rule: a site is wet if an open bond leads to it from one of two wet sites. From all sites
wet, its density falls to theta(p), and no other start has a higher one. So a brick for that rule bounds theta(p), given
theta at its base. And theta grows with p.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpq

from pcameasure.algebra.field import ONE, ZERO
from pcameasure.arrays import Array
from pcameasure.certificates.documents import Field, Json
from pcameasure.errors import require
from pcameasure.questions.ergodic.check.bricks import Brick
from pcameasure.windows.cells import floors_of


def by_contours(p: fmpq) -> fmpq:
    q = 1 - p
    return max(ZERO, 1 - 9 * q**2 / (1 - 9 * q)) if 0 <= 9 * q < 1 else ZERO


def floors_of_bonds(p: fmpq) -> Array:
    q = 1 - p
    return floors_of([[[ONE, ZERO], [q, p], [q, p], [q**2, 1 - q**2]]])


class Link(NamedTuple):
    p: fmpq
    brick: Brick


@dataclass(frozen=True)
class Chain:
    """Each link rests on the contours, or on an earlier link."""

    links: tuple[Link, ...] = ()

    def theta(self, p: fmpq) -> fmpq:
        """At most theta(p), once the links are checked."""
        known: list[tuple[fmpq, fmpq]] = []

        def best(at: fmpq) -> fmpq:
            return max([by_contours(at), *(theta for lower, theta in known if lower <= at)])

        for link in self.links:
            brick = link.brick
            known.append((link.p, brick.occupied(best(brick.base), brick.eta) / brick.size))
        return best(p)

    def check(self) -> None:
        for place, link in enumerate(self.links):
            require(0 < link.p <= 1, "the bonds of a link must be open with a probability")
            Chain(self.links[:place]).require_percolation(link.brick.base)
            link.brick.check([floors_of_bonds(link.p)], span=2, absorbing=0)

    def require_percolation(self, p: fmpq) -> None:
        require(self.theta(p) > 0, f"the chain does not show that bonds percolate at {p}")

    def joined(self, links: Iterable[Link]) -> "Chain":
        """A link is of use only on a higher base, so the highest come first."""
        return Chain(tuple(sorted(dict.fromkeys([*self.links, *links]), key=lambda link: -link.p)))

    def to_json(self) -> list[Json]:
        return [{"p": str(link.p), **link.brick.to_json()} for link in self.links]

    @classmethod
    def from_json(cls, field: Field) -> "Chain":
        return cls(tuple(Link(link["p"].fraction(), Brick.from_json(link)) for link in field))
