"""`solve`, `solve_family` and `cluster_expansion`."""

from collections.abc import Iterable

from pcameasure.certificates.documents import Json
from pcameasure.errors import InputError, spelled
from pcameasure.io.arguments import Event, GivenMeasure, GivenRule, problem_of
from pcameasure.methods.method import Method, checked_methods
from pcameasure.model.problem import Problem
from pcameasure.questions.solve.family_results import ClusterExpansion, FamilySolution, family_solution_of
from pcameasure.questions.solve.search.clusters import expand_in_clusters
from pcameasure.questions.solve.search.families import solve_family_problem
from pcameasure.questions.solve.search.solver import solve_problem
from pcameasure.questions.solve.solution import Solution, solution_of
from pcameasure.questions.solve.stated import TIMEOUT


def solve_family(
    F: GivenRule, mu: GivenMeasure = None, family: str | None = None, *, timeout: float | None = TIMEOUT
) -> FamilySolution:
    """P_t of a whole family, such as "1 0^n 1", in its index and t.

    It extends the method of H. Fukś, "An example of computation of the density of ones in probabilistic cellular
    automata by direct recursion".

    >>> from pcameasure import Bernoulli, rules
    >>> found = solve_family(rules.adoption(), Bernoulli("rho"), "1 0^n 1")
    >>> found.formula, found.first, list(found.members)
    (rho**2*(1 - rho)**n*(-p*rho + 1)**t*(-q*rho + 1)**t, 2, [1])
    """
    if family is None:
        raise InputError("give a family, as in family='1 0^n 1'")
    return family_solution_of(
        solve_family_problem(problem_of(F, mu, ["?"], question="solve"), spelled(family), timeout)
    )


def cluster_expansion(
    F: GivenRule, mu: GivenMeasure = None, symbol: object = "0", *, timeout: float | None = TIMEOUT
) -> ClusterExpansion:
    """P_t(0) as the sum over k of k P_t(1 0^k 1), for a binary rule; `symbol` is the one that forms the clusters.

    The sum misses the mass of the constant configuration 000..., at every t. That hypothesis is checked: it is
    an InputError if it fails, and for free parameters the result says where it holds.

    The method is that of H. Fukś, "An example of computation of the density of ones in probabilistic cellular
    automata by direct recursion".

    >>> from pcameasure import Bernoulli, rules
    >>> found = cluster_expansion(rules.eca(254), Bernoulli("rho"))
    >>> found.formula, found.provided
    ((1 - rho)**(2*t + 1), rho)
    """
    return ClusterExpansion(expand_in_clusters(problem_of(F, mu, [symbol], question="solve"), timeout))


def solve(
    F: GivenRule,
    mu: GivenMeasure = None,
    word: Event = "1",
    *,
    timeout: float | None = TIMEOUT,
    methods: Iterable[Method | str] = (),
) -> Solution:
    """P_t(word) for all t, under the rule F from the measure mu (by default Bernoulli with density rho).

    The method is that of H. Fukś, "An example of computation of the density of ones in probabilistic cellular
    automata by direct recursion", and the manual's page on methods extends it. The timeout is checked between
    arithmetic operations, so one long operation can overrun it. Your own `methods` are tried before ours.
    Names among them pick ours, and then no others are tried.

    >>> from pcameasure import rules
    >>> solution = solve(rules.asynchronous(136))
    >>> solution.status, solution.formula
    ('proved', rho*(alpha*rho - alpha + 1)**t)
    >>> solution.subs(alpha="1/2", rho="1/3").at(2)
    4/27
    """
    problem, chosen = problem_of(F, mu, word, takes_seeds=True, question="solve"), checked_methods(methods)
    return solution_of(solve_problem(problem, timeout, own=chosen), timeout, chosen)


def surveyed(problem: Problem, timeout: float) -> dict[str, Json]:
    return solution_of(solve_problem(problem, timeout)).to_json()
