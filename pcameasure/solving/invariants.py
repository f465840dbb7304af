"""`invariant`: the Bernoulli and Markov measures that a rule keeps."""

from collections.abc import Callable
from dataclasses import dataclass

from pcameasure import limits
from pcameasure.engines.requests import whole
from pcameasure.errors import InputError, LimitError
from pcameasure.interrupts import why_stopped
from pcameasure.model.pca import PCA
from pcameasure.model.words import Letters
from pcameasure.proofs.invariance import InvarianceCertificate
from pcameasure.search.invariants import InvariantSearch

TIMEOUT = 30.0
_GAPS = "some special cases of the equations are too large or too degenerate to follow"


@dataclass(frozen=True)
class Invariants:
    """`order` is None for a certificate that was read. `stopped` says why the search did not end."""

    certificate: InvarianceCertificate
    order: int | None = None
    stopped: str | None = None


def find_invariants(
    rule: PCA,
    word: Letters,
    order: int = 2,
    timeout: float | None = TIMEOUT,
    report: Callable[[Invariants], None] | None = None,
) -> Invariants:
    """`report` is given the measures so far."""
    if whole(order, "the order", 1) > 2:
        raise InputError(f"the order is 1 for Bernoulli measures or 2 for Markov chains, not {order}")
    search = InvariantSearch(rule, order)

    def found(stopped: str | None = None) -> Invariants:
        return Invariants(InvarianceCertificate(rule, word, tuple(search.measures)), order, stopped)

    with limits.time_budget(timeout):
        try:
            if report is not None:
                report(found())
            for _ in search.steps():
                if report is not None:
                    report(found())
        except (LimitError, MemoryError, KeyboardInterrupt) as error:
            return found(why_stopped(error))
    return found(_GAPS if search.has_gaps else None)
