"""A finite orbit: the measure itself comes back.

The image of a hidden Markov measure is again a weighted automaton. If the automata of two times are the same
once minimized, so are the measures, and every probability is periodic from the earlier time on. This settles
an invariant measure, and a periodic configuration under a deterministic rule, however chaotic the rule.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

from pcameasure.algebra.automata import Automaton
from pcameasure.algebra.field import horner
from pcameasure.algebra.generating import Z
from pcameasure.model.measures import on_letters
from pcameasure.model.pca import image_chain
from pcameasure.model.problem import Problem
from pcameasure.model.words import Alphabet
from pcameasure.proofs.documents import Field, Json
from pcameasure.proofs.evidence import Evidence, require


def measures(problem: Problem, most: int | None = None) -> Iterator[Automaton[int]]:
    """The measure at t = 0, 1, ...; OverflowError if one needs more than `most` states."""
    automaton = problem.measure.automaton
    while True:
        automaton = automaton.minimized(most)
        yield automaton
        automaton = image_chain(problem.rule, automaton)


@dataclass(frozen=True)
class FiniteOrbitProof:
    """The measure at the time `first + period` is that at the time `first`."""

    first: int
    period: int
    kind: ClassVar[str] = "finite orbit"

    def check(self, problem: Problem) -> Evidence:
        *orbit, last = islice(measures(problem), self.first + self.period + 1)
        require(last == orbit[self.first], "the measure does not come back")
        values = [on_letters(automaton)(problem.word) for automaton in orbit]
        cycle = Z**self.first * horner(values[self.first :], Z) / (1 - Z**self.period)
        return Evidence.rational(horner(values[: self.first], Z) + cycle)

    def to_json(self, alphabet: Alphabet) -> dict[str, Json]:
        return {"first": self.first, "period": self.period}

    @classmethod
    def from_json(cls, field: Field, alphabet: Alphabet) -> "FiniteOrbitProof":
        return cls(field["first"].integer(), field["period"].integer(1))
