"""Resolvent automata: the whole orbit of a word as one power series of observables.

The series G = f + z F* f + z^2 F*^2 f + ... is the only solution of G = f + z F* G. Where G is a weighted
automaton with weights in Q(z), its coefficients form a complete set of linear combinations of words, such as
the runs of n blocks 1 or 10. The equation is a zero test, and the expectation of G is the generating function.
"""

from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import ClassVar

from pcameasure.algebra.automata import Automaton, linear_combination
from pcameasure.algebra.field import ONE, ZERO, Scalar, parameters_of, substitute, variable
from pcameasure.algebra.generating import Z_NAME, Z
from pcameasure.certificates.documents import Field, Json, matrix_json, vector_json
from pcameasure.certificates.evidence import Evidence
from pcameasure.errors import InputError, Refuted, require
from pcameasure.formulas.scalars import scalar
from pcameasure.formulas.writing import text_of
from pcameasure.model.bases import bases
from pcameasure.model.power_series import series_expectation, word_outside, word_series
from pcameasure.model.problem import Problem
from pcameasure.model.words import Alphabet, Letters


def weight_text(x: Scalar) -> str:
    """A weight as it is stored: in z, whatever the parameters are called, for it holds none of them."""
    return text_of(substitute(x, {Z_NAME: variable("z")}))


def _weight(text: str) -> Scalar:
    if parameters_of([x := scalar(text)]) not in ((), ("z",)):
        raise InputError("a weight must be a rational function of z alone")
    return substitute(x, {"z": Z})


def _require_convergence(series: Automaton[int]) -> None:
    """No weight has a pole at z = 0, and every cycle has a weight that vanishes there."""
    order: TopologicalSorter[int] = TopologicalSorter()
    try:
        for x in [*series.initial.values(), *series.final.values()]:
            substitute(x, {Z_NAME: ZERO})
        for i, _, j, x in series.moves():
            if substitute(x, {Z_NAME: ZERO}):
                order.add(j, i)
        order.prepare()
    except (ZeroDivisionError, CycleError):
        raise Refuted("the automaton is not a power series in z") from None


@dataclass(frozen=True)
class ResolventProof:
    series: Automaton[int]
    kind: ClassVar[str] = "resolvent automaton"

    def wrong_word(self, problem: Problem, reference: int = 0) -> Letters | None:
        """A word in the normal form of G - f - z F* G."""
        _require_convergence(self.series)
        f = word_series(problem.word, len(problem.alphabet))
        terms = [(ONE, self.series), (-ONE, f), (-Z, problem.rule.adjoint.series(self.series))]
        return word_outside(linear_combination(terms), bases(problem.alphabet)[reference])

    def check(self, problem: Problem) -> Evidence:
        require(self.wrong_word(problem) is None, "the automaton does not solve G = f + z F* G")
        return Evidence.rational(series_expectation(self.series, problem.measure))

    def to_json(self, alphabet: Alphabet) -> dict[str, Json]:
        return {
            "initial": vector_json(self.series.initial, weight_text),
            "matrices": [matrix_json(matrix, weight_text) for matrix in self.series.matrices.values()],
            "final": vector_json(self.series.final, weight_text),
        }

    @classmethod
    def from_json(cls, field: Field, alphabet: Alphabet) -> "ResolventProof":
        matrices = {
            x: matrix.matrix(_weight) for x, matrix in enumerate(field["matrices"].row(len(alphabet)))
        }
        return cls(Automaton(field["initial"].vector(_weight), matrices, field["final"].vector(_weight)))


PROOF = ResolventProof
