"""The result of `invariant`."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from pcameasure.formulas.symbolic import Expression, expression_of, to_sympy
from pcameasure.model.measures import Measure
from pcameasure.questions.findings import Finding
from pcameasure.questions.invariant.check.measures import InvarianceCertificate
from pcameasure.questions.invariant.check.poles import shown


class InvariantMeasure(NamedTuple):
    """The rule keeps `measure` where all of `when` vanish and none of `provided`.

    `initial` is the measure as --initial takes it, and `value` is its P(word).
    """

    when: tuple[Expression, ...]
    provided: tuple[Expression, ...]
    initial: str
    measure: Measure
    value: Expression


@dataclass(frozen=True, repr=False, eq=False)
class InvariantMeasures(Finding[InvarianceCertificate]):
    """That each of the `measures` is invariant is proved; that there are no others is not."""

    order: int | None = None  # of the search; None for a certificate that was read
    question = "invariant"

    @property
    def status(self) -> str:
        return "proved" if self.claim.measures else "none found"

    @property
    def measures(self) -> tuple[InvariantMeasure, ...]:
        rule, target = self.claim.rule, self.claim.target
        expression = partial(to_sympy, symbols=rule.given_symbols)
        return tuple(
            InvariantMeasure(
                tuple(map(expression, kept.when)),
                tuple(map(expression, kept.provided)),
                kept.initial,
                Measure(kept.measure.automaton, rule.alphabet, repr(kept.measure), rule),
                expression_of(shown(kept.value(target)), rule.given_symbols),
            )
            for kept in self.claim.measures
        )


def results_of(claim: InvarianceCertificate) -> list[InvariantMeasures]:
    return [InvariantMeasures(claim)]
