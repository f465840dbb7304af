"""A finite orbit: the measure itself comes back.

The image of a hidden Markov measure is again a weighted automaton. If the automata of two times are the same
once minimized, so are the measures, and every probability is periodic from the earlier time on. This settles
an invariant measure, and a periodic configuration under a deterministic rule, however chaotic the rule.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

from pcameasure.algebra.automata import Automaton
from pcameasure.algebra.field import Scalar, horner
from pcameasure.algebra.generating import Z
from pcameasure.algebra.residues import modulo
from pcameasure.certificates.documents import Field, Json
from pcameasure.certificates.evidence import Evidence
from pcameasure.errors import require
from pcameasure.limits import Limit
from pcameasure.model.images import image_chain
from pcameasure.model.measures import mean_under
from pcameasure.model.pca import MeasureMap
from pcameasure.model.problem import Problem
from pcameasure.model.samples import sample_points
from pcameasure.model.words import Alphabet

ORBIT_STATES = Limit("ORBIT_STATES", 24, "hidden states that a measure gains along a finite orbit")


def measures(rule: MeasureMap, automaton: Automaton[int], most: int) -> Iterator[Automaton[int]]:
    """The measure at t = 0, 1, ...; OverflowError if one needs more than `most` states."""
    while True:
        automaton = automaton.minimized(most)
        yield automaton
        automaton = image_chain(rule, automaton)


@dataclass(frozen=True)
class FiniteOrbitProof:
    """The measure at the time `first + period` is that at the time `first`."""

    first: int
    period: int
    kind: ClassVar[str] = "finite orbit"

    def _orbit(self, rule: MeasureMap, initial: Automaton[int]) -> list[Automaton[int]]:
        most = initial.size + ORBIT_STATES.value
        try:
            *orbit, last = islice(measures(rule, initial, most), self.first + self.period + 1)
        except OverflowError:
            ORBIT_STATES.check(ORBIT_STATES.value + 1)
        require(last == orbit[self.first], "the measure does not come back")
        return orbit

    def generating_function(self, problem: Problem, value: Callable[[Automaton[int]], Scalar]) -> Scalar:
        """Of that value of the measure at each time; or Refuted."""
        if (point := next(sample_points(problem), None)) is not None:
            # A false claim fails modulo a prime, where no fraction swells.
            with suppress(ZeroDivisionError):
                sample = problem.subs(point)
                self._orbit(sample.rule.on_cells, sample.measure.automaton.mapped(modulo()))
        orbit = self._orbit(problem.rule.on_cells, problem.measure.automaton)
        values = list(map(value, orbit))
        cycle = Z**self.first * horner(values[self.first :], Z) / (1 - Z**self.period)
        return horner(values[: self.first], Z) + cycle

    def check(self, problem: Problem) -> Evidence:
        return Evidence.rational(
            self.generating_function(problem, lambda chain: mean_under(chain, problem.terms))
        )

    def to_json(self, alphabet: Alphabet) -> dict[str, Json]:
        return {"first": self.first, "period": self.period}

    @classmethod
    def from_json(cls, field: Field, alphabet: Alphabet) -> "FiniteOrbitProof":
        return cls(field["first"].integer(), field["period"].integer(1))


PROOF = FiniteOrbitProof
