"""`invariant`: the Bernoulli and Markov measures that a rule keeps."""

from collections.abc import Callable

from pcameasure import limits
from pcameasure.certificates.documents import Json
from pcameasure.engines.requests import whole
from pcameasure.errors import LimitError
from pcameasure.interrupts import OnInterrupt, check_choice, pass_on, why_stopped
from pcameasure.io.arguments import Event, GivenRule, rule_of, target_of
from pcameasure.model.problem import Problem
from pcameasure.model.rule import Rule
from pcameasure.model.targets import Target
from pcameasure.questions.invariant.check.measures import InvarianceCertificate
from pcameasure.questions.invariant.result import InvariantMeasures
from pcameasure.questions.invariant.search.measures import CHAIN_BLOCKS, InvariantSearch

TIMEOUT = 30.0
_GAPS = "some special cases of the equations are too large or too degenerate to follow"


def find_invariants(
    rule: Rule,
    target: Target,
    order: int = 2,
    timeout: float | None = TIMEOUT,
    report: Callable[[InvariantMeasures], None] | None = None,
) -> InvariantMeasures:
    """`report` is given the measures so far."""
    CHAIN_BLOCKS.check(
        len(rule.alphabet) ** min(whole(order, "the order", 1) - 1, 100), "ask for a lower order"
    )
    search = InvariantSearch(rule, order, by_density=True)

    def found(stopped: str | None = None) -> InvariantMeasures:
        return InvariantMeasures(InvarianceCertificate(rule, target, tuple(search.measures)), stopped, order)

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


def invariant(
    F: GivenRule,
    word: Event = "1",
    *,
    order: int = 2,
    timeout: float | None = TIMEOUT,
    on_interrupt: OnInterrupt = "keep",
) -> InvariantMeasures:
    """The Bernoulli measures that the rule keeps, and at the order K also the Markov chains that remember K - 1 sites.

    Short words give equations, and each solution is tested on all words. The chains for larger alphabets are those
    of J. Casse and J.-F. Marckert, arXiv:1401.5365.

    >>> from pcameasure import load_rule
    >>> (kept,) = invariant(load_rule("table:1/2,0,0,0")).measures
    >>> kept.value
    1/2 - sqrt(5)/10

    A family of chains with one free entry is given by its density, where that takes at most a square root.
    """
    check_choice(on_interrupt)
    rule = rule_of(F, question="invariant")
    found = find_invariants(rule, target_of(word, rule.alphabet), order, timeout)
    pass_on(found.stopped, on_interrupt)
    return found


def surveyed(problem: Problem, timeout: float) -> dict[str, Json]:
    found = find_invariants(problem.rule, problem.target, timeout=timeout)
    return found.to_json() | {"status": "found" if found.claim.measures else "none found"}
