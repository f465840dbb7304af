"""`conserved`."""

from collections.abc import Callable

from pcameasure import limits
from pcameasure.engines.requests import whole
from pcameasure.errors import LimitError
from pcameasure.interrupts import OnInterrupt, check_choice, pass_on, why_stopped
from pcameasure.io.arguments import GivenRule, rule_of
from pcameasure.model.rule import Rule
from pcameasure.questions.conserved.check.certificate import ConservationCertificate, sites_of_change
from pcameasure.questions.conserved.result import ConservedSums
from pcameasure.questions.conserved.search import certificates

TIMEOUT = 30.0


def find_conserved(
    rule: Rule, length: int, timeout: float | None, report: Callable[[ConservedSums], None] = lambda _: None
) -> ConservedSums:
    """`report` is given what would stand if the work ended now."""
    length = whole(length, "the length", 1)
    sites_of_change(rule, length)
    known = ConservationCertificate(rule, length)
    with limits.time_budget(timeout):
        try:
            report(ConservedSums(known))
            for certificate in certificates(rule, length):
                report(ConservedSums(known := certificate))
        except (LimitError, MemoryError, KeyboardInterrupt) as error:
            return ConservedSums(known, why_stopped(error))
    return ConservedSums(known)


def conserved(
    F: GivenRule, length: int = 3, *, timeout: float | None = TIMEOUT, on_interrupt: OnInterrupt = "keep"
) -> ConservedSums:
    """The sums of an observable of up to `length` sites that the rule keeps in the mean, with their currents.

    For deterministic rules, these are the additive invariants of T. Hattori and S. Takesue, Physica D 49 (1991).

    >>> (cars,) = conserved("eca:184", 1).quantities
    >>> cars.observable, cars.current, cars.current_from
    (P(1), P(10), -1)
    """
    check_choice(on_interrupt)
    found = find_conserved(rule_of(F, question="conserved"), length, timeout)
    pass_on(found.stopped, on_interrupt)
    return found
