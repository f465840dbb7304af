"""What every kind of proof has in common."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, ClassVar, Protocol, Self

from pcameasure.algebra.field import Scalar
from pcameasure.algebra.generating import terms_of
from pcameasure.algebra.loci import Locus
from pcameasure.algebra.vectors import Vector
from pcameasure.certificates.documents import Field, Json
from pcameasure.model.measures import Measure
from pcameasure.model.problem import Problem
from pcameasure.model.words import Alphabet
from pcameasure.sequences.statements import Written

if TYPE_CHECKING:
    from pcameasure.sequences.long_run.asymptotics import Asymptotics
    from pcameasure.sequences.walks.algebraic import AlgebraicFunction
    from pcameasure.sequences.walks.walk import Walk


@dataclass(frozen=True)
class Evidence:
    """What a checked proof establishes about the sequence P_0(word), P_1(word), ...

    At the least, `terms` yields it, in polynomial time; it is a partial call of a named function, so that it pickles.
    Each subclass is a kind of sequence about which more is known.
    """

    terms: Callable[[], Iterator[Scalar]]

    @staticmethod
    def rational(g: Scalar) -> "Rational":
        return Rational(partial(terms_of, g), g)


@dataclass(frozen=True)
class Rational(Evidence):
    """A sum of exponentials times polynomials. It `is_from_walk` if the kernel method has given it."""

    generating_function: Scalar
    is_from_walk: bool = False


class TooLarge(Evidence):
    """The generating function is rational, but past the limits on size."""


@dataclass(frozen=True)
class Explicit(Evidence):
    """The proof writes the formula itself, if it can."""

    written: Written | None


@dataclass(frozen=True)
class WithOwnLimit(Explicit):
    """The proof has an argument of its own for the limit."""

    long_run: Callable[[Locus], Iterable["Asymptotics"]]


@dataclass(frozen=True)
class WithOwnTerm(Explicit):
    """The proof gives one term without the earlier ones."""

    term: Callable[[int], Scalar]


@dataclass(frozen=True)
class OfWalk(Explicit):
    """The terms are those of a walk on a half line. equations.py derives more from that."""

    walk: "Walk"


@dataclass(frozen=True)
class Algebraic(OfWalk):
    """The generating function has a proved equation. The formula may come from that, and not from the proof.

    Where the proof writes sums, the equation may give a `shorter` formula, which has none.
    """

    function: "AlgebraicFunction"
    is_from_equation: bool = False
    shorter: Written | None = None


def generating_function_of(evidence: Evidence) -> Scalar | None:
    return evidence.generating_function if isinstance(evidence, Rational) else None


def written_by(evidence: Evidence) -> Written | None:
    return evidence.written if isinstance(evidence, Explicit) else None


def shortest_written(evidence: Evidence) -> Written | None:
    return (evidence.shorter if isinstance(evidence, Algebraic) else None) or written_by(evidence)


def rests_on_walk(evidence: Evidence) -> bool:
    return isinstance(evidence, OfWalk) or (isinstance(evidence, Rational) and evidence.is_from_walk)


class Proof(Protocol):
    kind: ClassVar[str]

    def to_json(self, alphabet: Alphabet) -> dict[str, Json]: ...

    @classmethod
    def from_json(cls, field: Field, alphabet: Alphabet) -> Self: ...

    def check(self, problem: Problem) -> Evidence:
        """The evidence, or Refuted."""


def orbit(start: Vector, step: Callable[[Vector], Vector], measure: Measure) -> Iterator[Scalar]:
    """The expectations of an observable and of its repeated pull-backs."""
    while True:
        yield measure.expectation(start)
        start = step(start)
