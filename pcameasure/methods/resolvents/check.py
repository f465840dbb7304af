"""Resolvent automata: the whole orbit of a word as one power series of observables.

The series G = f + z F* f + z^2 F*^2 f + ... is the only solution of G = f + z F* G. Where G is a weighted
automaton with weights in Q(z, parameters), its coefficients form a complete set of linear combinations of words,
such as the runs of n blocks 1 or 10. The equation is a zero test, and the expectation of G is the generating function.

All this takes place over the field of the parameters. It gives each P_t as a rational function of them, and so at
every point where the problem makes sense, even one at which a weight has a pole.
"""

from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import ClassVar

from pcameasure.algebra.automata import Automaton, linear_combination
from pcameasure.algebra.field import ONE, ZERO, Scalar, parameters_of, substitute, variable
from pcameasure.algebra.generating import Z_NAME, Z
from pcameasure.certificates.documents import Field, Json, matrix_json, vector_json
from pcameasure.certificates.evidence import Evidence
from pcameasure.errors import Refuted, require
from pcameasure.formulas.scalars import scalar
from pcameasure.formulas.tree import fresh_name
from pcameasure.model.bases import bases
from pcameasure.model.operators import Operator
from pcameasure.model.power_series import series_expectation, sum_series, word_outside
from pcameasure.model.problem import Problem
from pcameasure.model.words import Alphabet, Letters


def _require_convergence(series: Automaton[int]) -> None:
    """No weight has a pole at z = 0, and every cycle has a weight that vanishes there for all parameters."""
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


def residual(series: Automaton[int], f: Automaton[int], z: Scalar, operator: Operator) -> Automaton[int]:
    """G - f - z F* G."""
    return linear_combination([(ONE, series), (-ONE, f), (-z, operator.series(series))])


@dataclass(frozen=True)
class ResolventProof:
    series: Automaton[int]
    kind: ClassVar[str] = "resolvent automaton"

    @property
    def version(self) -> int:
        return 4 if set(parameters_of(self.series.weights())) - {Z_NAME} else 1

    def wrong_word(self, f: Automaton[int], operator: Operator, reference: int = 0) -> Letters | None:
        """A word in the normal form of G - f - z F* G."""
        _require_convergence(self.series)
        return word_outside(residual(self.series, f, Z, operator), bases(operator.alphabet)[reference])

    def generating_function(self, f: Automaton[int], problem: Problem) -> Scalar:
        """The sum of z^t P_t(f). The automaton f must itself be a power series in z."""
        require(
            self.wrong_word(f, problem.rule.adjoint) is None, "the automaton does not solve G = f + z F* G"
        )
        return series_expectation(self.series, problem.measure)

    def check(self, problem: Problem) -> Evidence:
        f = sum_series(problem.terms, len(problem.alphabet))
        return Evidence.rational(self.generating_function(f, problem))

    def to_json(self, alphabet: Alphabet) -> dict[str, Json]:
        """The weights are written in z, unless they hold a parameter of that name."""
        name = fresh_name("z", set(parameters_of(self.series.weights())) - {Z_NAME})
        series = self.series.mapped(lambda x: substitute(x, {Z_NAME: variable(name)}))
        return {
            **({} if name == "z" else {"variable": name}),
            "initial": vector_json(series.initial),
            "matrices": [matrix_json(matrix) for matrix in series.matrices.values()],
            "final": vector_json(series.final),
        }

    @classmethod
    def from_json(cls, field: Field, alphabet: Alphabet) -> "ResolventProof":
        name = field["variable"].text() if field.has("variable") else "z"

        def weight(text: str) -> Scalar:
            x = scalar(text)
            field.require_parameters(set(parameters_of([x])) - {name})
            return substitute(x, {name: Z})

        matrices = {x: matrix.matrix(weight) for x, matrix in enumerate(field["matrices"].row(len(alphabet)))}
        return cls(Automaton(field["initial"].vector(weight), matrices, field["final"].vector(weight)))


PROOF = ResolventProof
