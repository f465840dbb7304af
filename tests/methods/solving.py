"""What the tests of the methods share: solving by one method alone, and comparing the JSON with the oracle."""

from fractions import Fraction
from itertools import islice

import mpmath
import numeric
import oracle
from reading import plain

import pcameasure as pm
from pcameasure.io.arguments import load_problem
from pcameasure.methods.claims import best_claim
from pcameasure.methods.method import our_methods
from pcameasure.model.problem import Problem
from pcameasure.questions.solve.search.solver import answer_of
from pcameasure.questions.solve.solution import solution_of

ADOPTION = pm.rules.adoption()


def adoption_points(*rows):
    return [dict(zip(("p", "q", "r", "rho"), row.split(), strict=True)) for row in rows]


EDGES = adoption_points(
    "1/3 1/5 2/7 3/11", "1/3 1/5 2/7 0", "1/3 1/5 2/7 1", "1/2 1/4 1 1/3", "0 0 1/2 1/3", "0 0 1 1/3", "0 0 0 1/3",
    "1/2 1/4 17/72 1/3", "1 1/2 1 1", "1 1 1 1/2",
)  # fmt: skip


def methods_named(*names):
    named = {method.name: method for method in our_methods()}
    return [named[name] for name in names]


def solved_by(methods, problem, attempts=None):
    """As `solve` would give it; None if these methods prove nothing."""
    claim = best_claim(problem, methods, [] if attempts is None else attempts)
    return claim and solution_of(answer_of(problem, claim))


def by_method(name, rule, measure=None, word="1"):
    return solved_by(methods_named(name), Problem.of(rule, measure, word))


def bernoulli_at(point):
    return oracle.bernoulli(point["rho"])


def assert_terms(solution, expected, point, status="proved"):
    """The solution has that status, and its formula, or else its recursion, gives the terms."""
    point = {name: Fraction(x) for name, x in point.items()}
    assert solution.status == status
    if status == "recursion":
        values = solution.to_json(range(len(expected)))["values"]
        assert [numeric.exactly(x, point) for x in values] == expected, point
        return
    data = solution.to_json()
    with mpmath.workdps(60):
        for t, exact in enumerate(expected):
            assert numeric.is_close(numeric.value(data, t, point), numeric.real(exact)), (point, t)


def compare(solution, F, points, word="1", steps=3, measure=bernoulli_at, status="proved"):
    for point in points:
        assert_terms(
            solution, oracle.probabilities(plain(F, point), measure(point), word, steps), point, status
        )


def problem(rule, word="1", initial="bernoulli:1/3"):
    return load_problem(rule, initial, word, [])


def assert_proves(proof, rule, word="1"):
    """The checker takes the proof, and its first terms are the oracle's, from the density 1/3."""
    asked = problem(rule, word)
    exact = oracle.probabilities(plain(asked.rule), oracle.bernoulli("1/3"), word, 3)
    assert [Fraction(str(x)) for x in islice(proof.check(asked).terms(), 4)] == exact
