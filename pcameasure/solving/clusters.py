"""The cluster expansion: a 0 lies in a cluster 1 0^k 1, unless the configuration is 0 everywhere.

So P(0) minus the sum of k P(1 0^k 1) is the mass of that configuration, and the hypothesis that it is zero can
be decided from the two generating functions.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pcameasure import limits
from pcameasure.algebra.field import ONE, ZERO, Scalar, horner, substitute
from pcameasure.algebra.generating import Z_NAME, Z
from pcameasure.algebra.loci import Locus, irreducible_factors
from pcameasure.algebra.scalars import text_of, to_sympy
from pcameasure.errors import InputError, LimitError
from pcameasure.model.measures import Measure
from pcameasure.model.patterns import Pattern
from pcameasure.model.problem import Problem
from pcameasure.proofs.formulas import Statement, check_statements
from pcameasure.search.cases import statements_of
from pcameasure.search.hankel import NotFound
from pcameasure.solving.derivations import show_cases, show_statement, word_at
from pcameasure.solving.families import ClosedFamily
from pcameasure.solving.prose import Displayed, Prose, fixed, formula, joined
from pcameasure.solving.solution import Case, sympy_of
from pcameasure.solving.solve import TIMEOUT, quick_claim

_MASS = "the cluster expansion does not apply: the measure puts mass on the constant configuration"


@dataclass(frozen=True, repr=False, eq=False)
class ClusterExpansion(Displayed):
    """P_t(0) as the sum of k P_t(1 0^k 1). It holds wherever no case applies and `provided` is not zero."""

    status = "proved"
    _problem: Problem
    _statements: tuple[Statement, ...]
    _provided: Scalar

    @cached_property
    def formula(self) -> Any:
        return sympy_of(self._statements[-1].formula)

    @property
    def valid_from(self) -> int:
        return self._statements[-1].valid_from

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        return tuple(map(Case._of, self._statements[:-1]))

    @property
    def provided(self) -> Any:
        return to_sympy(self._provided)

    def _prose(self) -> Prose:
        prose, name = (
            Prose(),
            word_at(self._problem),
        )
        condition = joined(formula(text_of(self._provided)), fixed(" != 0", r"\ne 0"))
        prose.say("The cluster expansion", *((", provided ", condition) if self._provided != 1 else ()), ":")
        early = [word_at(self._problem, t) for t in range(max(s.valid_from for s in self._statements))]
        show_statement(prose, self._statements[-1], name, early)
        show_cases(prose, self._statements[:-1], name, early)
        return prose


def cluster_expansion(F: Any, mu: Measure | None = None, symbol: Any = "0") -> ClusterExpansion:
    """P_t(0) as the sum over k of k P_t(1 0^k 1), for a binary rule; `symbol` is the one that forms the clusters.

    The sum misses the mass of the constant configuration 000..., at every t. That hypothesis is checked: it is
    an InputError if it fails, and for free parameters the result says where it holds.

    >>> from pcameasure import Bernoulli, rules
    >>> found = cluster_expansion(rules.eca(254), Bernoulli("rho"))
    >>> found.formula, found.provided
    ((1 - rho)**(2*t + 1), rho)
    """
    problem = Problem.of(F, mu, [symbol])
    if len(problem.alphabet) != 2 or problem.word[0] < 0:
        raise InputError("the cluster expansion needs a binary rule and one of its symbols")
    wall = (1 - problem.word[0],)
    try:
        with limits.time_budget(TIMEOUT):
            family = ClosedFamily(problem, Pattern((wall, problem.word, wall)), 1)
            sums: list[Scalar] = [
                family.claim(k).evidence.generating_function
                for k in range(1, family.first + len(family.weights()))
            ]
            direct = quick_claim(problem)
    except NotFound as error:
        raise LimitError(f"the clusters have no closed form: {error}") from None
    if not horner(family.recurrence, ONE):
        raise InputError(_MASS)
    total = sum((k * g for k, g in enumerate(sums[: family.first - 1], 1)), ZERO)
    for weight, g in zip(family.weights(), sums[family.first - 1 :], strict=True):
        at_one = substitute(weight, {Z_NAME: ONE})
        total += g * (family.first * at_one + substitute((weight - at_one) / (Z - 1), {Z_NAME: ONE}))
    if direct is None or direct.evidence.generating_function is None:
        raise LimitError("the hypothesis of the cluster expansion could not be decided for this rule")
    if direct.evidence.generating_function != total:
        raise InputError(_MASS)
    provided = ONE
    for p in irreducible_factors(horner(family.recurrence, ONE)):
        provided *= p if Locus.everywhere(problem.probabilities()).zeros(p) else ONE
    found = tuple(statements_of(total, problem))
    check_statements(found, total, Locus.everywhere(problem.probabilities()))
    return ClusterExpansion(problem, found, provided)
