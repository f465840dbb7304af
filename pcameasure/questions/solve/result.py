"""The results that a checked certificate of a formula gives."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pcameasure.certificates.checker import Claim
from pcameasure.interrupts import load
from pcameasure.questions.certified import Certified
from pcameasure.questions.solve.check.long_run import long_runs
from pcameasure.questions.solve.solution import solution_of
from pcameasure.questions.solve.stated import Answer, FamilyAnswer

if TYPE_CHECKING:
    from pcameasure.questions.solve.check.family_certificates import FamilyCertificate


def results_of(claim: "Claim | FamilyCertificate") -> Iterator[Certified]:
    """The formula at once, and then with its limit."""
    if not isinstance(claim, Claim):
        yield load("pcameasure.questions.solve.family_results").family_solution_of(FamilyAnswer.of(claim))
        return
    answer = Answer.of(claim.certificate.problem, claim)
    yield solution_of(answer)
    yield from map(solution_of, long_runs(answer))
