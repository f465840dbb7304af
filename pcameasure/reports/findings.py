"""What `bound`, `ergodic` and `invariant` have in common, for those who print any of them."""

from pcameasure.proofs.documents import Json
from pcameasure.reports.bounds import bounds_json, bounds_prose
from pcameasure.reports.ergodicity import decision_json, decision_prose
from pcameasure.reports.invariants import invariants_json, invariants_prose
from pcameasure.reports.prose import Prose
from pcameasure.reports.settings import with_setting
from pcameasure.solving.bounds import Bounds
from pcameasure.solving.checking import Finding
from pcameasure.solving.ergodicity import Decision


def finding_json(found: Finding) -> dict[str, Json]:
    if isinstance(found, Bounds):
        return bounds_json(found)
    return decision_json(found) if isinstance(found, Decision) else invariants_json(found)


def finding_prose(found: Finding) -> Prose:
    if isinstance(found, Bounds):
        return bounds_prose(found)
    return decision_prose(found) if isinstance(found, Decision) else invariants_prose(found)


def finding_with_setting(found: Finding) -> Prose:
    if isinstance(found, Bounds):
        return with_setting(bounds_prose(found), found.certificate.problem.rule, found.certificate.problem)
    return with_setting(finding_prose(found), found.certificate.rule)


def certificate_json(found: Finding) -> dict[str, Json] | None:
    """None if nothing is proved."""
    return found.certificate.to_json() if found.certificate.proves_something else None
