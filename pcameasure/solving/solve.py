"""`solve`: each method in turn, until the checker accepts a closed form."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

from pcameasure.algebra.evaluation import Exact
from pcameasure.algebra.field import ONE, substitute
from pcameasure.algebra.syntax import parse
from pcameasure.engines.exact import affordable_terms
from pcameasure.errors import LimitError, OutOfTime, PCAError, Refuted
from pcameasure.limits import no_time_budget, seconds_left, time_budget
from pcameasure.model.measures import Measure
from pcameasure.model.problem import Problem
from pcameasure.proofs.checker import Claim, certify
from pcameasure.proofs.formulas import Statement
from pcameasure.search.cases import statements, statements_of
from pcameasure.search.guessing import guess
from pcameasure.search.hankel import NotFound
from pcameasure.solving.methods import METHODS, Method
from pcameasure.solving.solution import Solution

TIMEOUT = 30.0
_GUESSED_FROM = 72  # terms
_SHOWN = 6  # first terms


def best_claim(problem: Problem, methods: Iterable[Method], attempts: list[tuple[str, str]]) -> Claim | None:
    """The first closed form that the checker accepts, else the first recursion. Failures go to `attempts`."""
    best = None
    for method in methods:
        reason = "it gives a recursion, but no closed form"
        try:
            for proof in method.proofs(problem):
                try:
                    claim = certify(problem, proof, lambda evidence: statements(evidence, problem))
                except Refuted as error:
                    reason = f"the checker rejected its proposal: {error}"
                    continue
                best = claim if claim.status == "proved" else best or claim
                if claim.status == "proved":
                    return best
                if claim.evidence.is_too_large or claim.evidence.generating_function is not None:
                    attempts.append(
                        (method.name, "its closed form is too large to write; fix some parameters")
                    )
                    return best
        except OutOfTime as error:
            attempts.append((method.name, str(error)))
            break
        except (NotFound, LimitError) as error:
            reason = str(error)
        except ZeroDivisionError:
            reason = "a probability has no value modulo the prime that the search uses"
        attempts.append((method.name, reason))
    return best


def quick_claim(problem: Problem) -> Claim | None:
    """What the quick methods prove."""
    return best_claim(problem, (method for method in METHODS if method.is_quick), [])


def _compare_with_engines(problem: Problem, claim: Claim) -> None:
    """A guard against our own faults: the printed formula must give what the finite-t engines compute."""
    general, cases = claim.certificate.general, claim.certificate.cases
    for point in problem.sample_points():
        if not any(all(not substitute(p, point) for p in case.when) for case in cases):
            break
    else:
        return
    exact = affordable_terms(problem.subs(point), max(6, general.valid_from + 2), effort=0.02)
    if general.formula is None:
        claimed = [substitute(x, point) for x in islice(claim.terms(), min(len(exact), general.valid_from))]
    else:
        formula, times = parse(general.formula), range(general.valid_from, len(exact))
        claimed = [substitute(x, point) for x in general.early_values]
        claimed += [Exact()(formula, {**point, "t": ONE * t}) for t in times]
    if any(a != b for a, b in zip(claimed, exact, strict=False)):
        raise PCAError(
            "internal fault: a checked proof disagrees with the exact values; please report this input"
        )


def solution_of(problem: Problem, claim: Claim, attempts: list[tuple[str, str]]) -> Solution:
    with no_time_budget():  # brief, and never to be skipped
        _compare_with_engines(problem, claim)
    return Solution._of(problem, claim, tuple(attempts))


def _from_terms(problem: Problem, attempts: list[tuple[str, str]]) -> Solution:
    terms, general, cases = affordable_terms(problem, _GUESSED_FROM), Statement((), None), []
    first = tuple(terms[: _SHOWN if len(problem.parameters) < 3 else 3])
    try:
        found = guess(terms)
        if (g := found.generating_function) is not None:
            *cases, general = statements_of(g, problem)
        elif (formula := found.hypergeometric()) is not None:
            general = Statement((), formula[0], found.known[: formula[1]])
    except (NotFound, LimitError) as error:
        return Solution("unsolved", None, (*attempts, ("guess", str(error))), problem, general, (), first)
    return Solution(
        "conjectured", "guess", tuple(attempts), problem, general, tuple(cases), first, _guess=found
    )


def solve_problem(problem: Problem, timeout: float | None = TIMEOUT) -> Solution:
    attempts: list[tuple[str, str]] = []
    with time_budget(timeout):
        # The searches leave some of the budget for the first terms.
        with time_budget(max(0.85 * seconds_left(), 1e-9)):
            claim = best_claim(problem, METHODS, attempts)
        if claim:
            return solution_of(problem, claim, attempts)
        with time_budget(max(0.7 * seconds_left(), 1e-9)):
            return _from_terms(problem, attempts)


def solve(F: Any, mu: Measure | None = None, word: Any = "1", *, timeout: float | None = TIMEOUT) -> Solution:
    """P_t(word) for all t, under the rule F from the measure mu (by default Bernoulli with density rho).

    The method is that of H. Fukś, "An example of computation of the density of ones in probabilistic cellular
    automata by direct recursion", and its extensions in docs/methods.md.

    >>> from pcameasure import rules
    >>> solution = solve(rules.asynchronous(136))
    >>> solution.status, solution.formula
    ('proved', rho*(alpha*rho - alpha + 1)**t)
    >>> solution.subs(alpha="1/2", rho="1/3").at(2)
    4/27
    """
    return solve_problem(Problem.of(F, mu, word), timeout)
