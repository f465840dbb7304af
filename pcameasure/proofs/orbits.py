"""A finite orbit: the measure itself comes back.

The image of a hidden Markov measure is again a weighted automaton. If the automata of two times are the same
once minimized, so are the measures, and every probability is periodic from the earlier time on. This settles
an invariant measure, and a periodic configuration under a deterministic rule, however chaotic the rule.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, ClassVar

from pcameasure.algebra.automata import Weighted, minimized
from pcameasure.algebra.field import ONE, horner
from pcameasure.algebra.generating import Z
from pcameasure.algebra.linear import dot
from pcameasure.model.measures import Measure, Process
from pcameasure.model.pca import image_process
from pcameasure.model.problem import Problem
from pcameasure.model.words import Alphabet
from pcameasure.proofs.documents import Field
from pcameasure.proofs.evidence import Evidence, require


def _process(automaton: Weighted) -> Process:
    return Process(automaton.size, automaton.initial, automaton.matrices)


def measures(problem: Problem, most: int | None = None) -> Iterator[Weighted]:
    """The measure at t = 0, 1, ...; OverflowError if one needs more than `most` states."""
    process, blocks = problem.measure._process, problem.rule._pull_back.states
    final = dict.fromkeys(range(process.size), ONE)
    while True:
        yield (automaton := minimized(Weighted(*process, final), most))
        process = image_process(problem.rule, _process(automaton))
        final = {i * blocks + block: x for i, x in automaton.final.items() for block in range(blocks)}


@dataclass(frozen=True)
class FiniteOrbitProof:
    """The measure at the time `first + period` is that at the time `first`."""

    first: int
    period: int
    kind: ClassVar[str] = "finite orbit"

    def check(self, problem: Problem) -> Evidence:
        *orbit, last = islice(measures(problem), self.first + self.period + 1)
        require(last == orbit[self.first], "the measure does not come back")
        values = [
            dot(Measure(_process(a), problem.alphabet, "")._after(a.initial, problem.word), a.final)
            for a in orbit
        ]
        cycle = Z**self.first * horner(values[self.first :], Z) / (1 - Z**self.period)
        return Evidence.rational(horner(values[: self.first], Z) + cycle)

    def to_json(self, alphabet: Alphabet) -> dict[str, Any]:
        return {"first": self.first, "period": self.period}

    @classmethod
    def from_json(cls, field: Field, alphabet: Alphabet) -> "FiniteOrbitProof":
        return cls(field["first"].integer(), field["period"].integer(1))
