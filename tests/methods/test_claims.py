"""Methods in turn: each has a share of the time, and says if it is for another kind of question."""

import pickle
from time import monotonic
from types import SimpleNamespace

import pytest
from methods.solving import methods_named

import pcameasure as pm
from pcameasure import limits
from pcameasure.methods.claims import PassedOver, best_claim
from pcameasure.methods.method import Method, our_methods
from pcameasure.methods.orbits.check import FiniteOrbitProof
from pcameasure.model.problem import Problem
from pcameasure.questions.solve.search import solver

BUDGET = 10**6  # seconds


@pytest.fixture
def wait(monkeypatch):
    """Lets seconds pass on the clock of the budgets."""
    passed = []
    monkeypatch.setattr(limits, "time", SimpleNamespace(monotonic=lambda: monotonic() + sum(passed)))
    return passed.append


@pytest.fixture
def endless(wait):
    def search(problem):
        while True:
            wait(BUDGET / 1000)
            limits.tick()

    return Method("endless", search, is_quick=True)


def test_endless_searches_leave_time_for_the_next(endless):
    attempts = []
    with limits.time_budget(BUDGET):
        methods = [endless, endless, *methods_named("complete set")]
        claim = best_claim(Problem.of(pm.rules.eca(128)), methods, attempts)
    assert claim.status == "proved"
    assert ["its share of the time budget" in reason for _, reason in attempts] == [True, True]


def test_the_checker_may_take_more_than_a_share(wait, monkeypatch):
    real = FiniteOrbitProof.check

    def slowly(proof, problem):
        wait(0.9 * BUDGET)
        return real(proof, problem)

    monkeypatch.setattr(FiniteOrbitProof, "check", slowly)
    with limits.time_budget(BUDGET):
        assert best_claim(Problem.of(pm.rules.eca(170)), methods_named("finite orbit"), []).status == "proved"


@pytest.mark.long
def test_a_long_word_has_its_terms_after_an_endless_search(endless, monkeypatch):
    monkeypatch.setattr("pcameasure.methods.method.our_methods", lambda _: [endless])
    solution = pm.solve("eca:250", "seed:1", "10" * 11 + "1", timeout=BUDGET)
    assert solution.status == "conjectured" and str(solution.formula) == "t - 10"
    assert [solution.at(t) for t in range(30)] == [max(0, t - 10) for t in range(30)]


@pytest.mark.long
def test_methods_for_other_rules_are_listed_and_marked():
    attempts = []
    quick = [method for method in our_methods() if method.is_quick]
    assert best_claim(Problem.of(pm.PCA(["0", "1/3", "1/3", "1/2"])), quick, attempts) is None
    kept = pickle.loads(pickle.dumps(attempts))
    assert {attempt[0] for attempt in kept if isinstance(attempt, PassedOver)} == {
        "additive",
        "preimage automaton",
        "complete set modulo 2",
        "counter automaton",
    }
    assert repr(("counter automaton", "the rule is not deterministic")) in repr(kept)


@pytest.mark.long
@pytest.mark.parametrize(("number", "word", "wants_more"), [(30, "1", False), (184, "10", True)])
def test_the_full_effort_goes_only_to_terms_that_may_recur(number, word, wants_more, monkeypatch):
    efforts, real = [], solver.affordable_terms

    def twelve(problem, most, effort):
        efforts.append(effort)
        return real(problem, 12, effort)

    monkeypatch.setattr("pcameasure.methods.method.our_methods", lambda _: ())
    monkeypatch.setattr(solver, "affordable_terms", twelve)
    solver.solve_problem(
        Problem.of(pm.rules.eca(number), pm.Bernoulli("1/2" if wants_more else "1/3"), word),
        None,
        with_long_run=False,
    )
    assert (max(efforts) == 1) == wants_more
