"""`check`, for every kind of claim."""

from typing import TYPE_CHECKING, TypeAlias

from pcameasure.interrupts import uninterrupted
from pcameasure.limits import time_budget
from pcameasure.proofs import checker
from pcameasure.proofs.certificates import Certificate
from pcameasure.proofs.documents import Field, Json
from pcameasure.proofs.headers import BOUND, ERGODICITY, FORMULA, read_claim
from pcameasure.solving.answers import Answer
from pcameasure.solving.solve import Report, with_asymptotics

if TYPE_CHECKING:
    from pcameasure.solving.bounds import Bounds
    from pcameasure.solving.ergodicity import Decision
    from pcameasure.solving.invariants import Invariants

Finding: TypeAlias = "Bounds | Decision | Invariants"


def _finding(claim: str, document: Field) -> Finding:
    with uninterrupted():  # these load NumPy, which a formula does without
        from pcameasure.proofs.bounds import BoundCertificate
        from pcameasure.proofs.ergodicity import ErgodicityCertificate
        from pcameasure.proofs.invariance import InvarianceCertificate
        from pcameasure.solving.bounds import Bounds, first_terms
        from pcameasure.solving.ergodicity import Decision
        from pcameasure.solving.invariants import Invariants

    if claim == BOUND:
        bounds = BoundCertificate.read(document)
        bounds.check(first_terms)
        return Bounds(bounds)
    if claim == ERGODICITY:
        ergodicity = ErgodicityCertificate.read(document)
        ergodicity.check()
        return Decision(ergodicity)
    invariance = InvarianceCertificate.read(document)
    invariance.check()
    return Invariants(invariance)


def checked(certificate: Json, timeout: float | None, report: Report | None = None) -> "Answer | Finding":
    """What the JSON data of a certificate proves; or Refuted. `report` is given a formula before its limit."""
    with time_budget(timeout):
        document = Field(certificate)
        if (kind := read_claim(document)) != FORMULA:
            return _finding(kind, document)
        claim = checker.check(Certificate.read(document))
        return with_asymptotics(Answer.of(claim.certificate.problem, claim), report)
