"""No interval may miss: against the oracle, against exact series, and against solved rules at late times."""

import pickle
from fractions import Fraction
from random import Random

import oracle
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from marks import slow

import pcameasure as pm
from pcameasure.model.problem import Problem
from pcameasure.questions.bound.answer import bound_problem
from pcameasure.questions.bound.check import enclosures

HALF = pm.Bernoulli("1/2")
NOISY = pm.rules.noisy(110, "1/5")


def holds(interval, x):
    low, high = (Fraction(str(end)) for end in interval)
    return low <= Fraction(str(x)) <= high


def width(interval):
    return float(interval[1] - interval[0])


@pytest.fixture
def folds_only(monkeypatch):
    """Without the exact answers, which would hide a fault of the enclosures."""
    monkeypatch.setattr(
        "pcameasure.questions.bound.search.rounds.BoundSearch.use_exact_answers", lambda *_: None
    )
    monkeypatch.setattr("pcameasure.questions.bound.answer.use_monotonicity", lambda *_: None)


def random_problem(seed):
    rng = Random(seed)
    symbols, sites = rng.choice([(2, 1), (2, 2), (2, 3), (2, 3), (3, 2)])
    rule = oracle.random_rule(rng, symbols, sites, rng.choice([0, 0.5, 1]))
    F = pm.PCA({"".join(map(str, block)): row for block, row in rule.items()}, symbols, range(sites))
    word = rng.choice(["1", "0", "10", "1?1", "?1", "011"])
    if symbols == 3:
        return F, pm.Bernoulli("1/5", "1/3"), word, rule, oracle.bernoulli("1/5", "1/3")
    measures = [
        (pm.Bernoulli("2/7"), oracle.bernoulli("2/7")),
        (pm.Markov("1/9", "3/4"), oracle.markov("1/9", "3/4")),
        (pm.Periodic("00101"), oracle.periodic("00101")),
    ]
    mu, weight = rng.choice(measures)
    return F, mu, word, rule, weight


@pytest.mark.long
@pytest.mark.usefixtures("folds_only")
@given(st.integers(0, 10**6), st.integers(1, 4))
def test_enclosures_hold_the_oracle(seed, window):
    F, mu, word, rule, weight = random_problem(seed)
    found = pm.bound(F, mu, word, range(4), window=window, timeout=None)
    for t, true in enumerate(oracle.probabilities(rule, weight, word, 3)):
        assert holds(found.values[t], true)
        assert t < found.valid_from or holds(found.eventually, true)
    assert pm.check(found.certificate).values == found.values


@pytest.mark.usefixtures("folds_only")
@pytest.mark.parametrize("seed", range(8))
def test_enclosures_hold_the_series_past_the_window(seed):
    rng = Random(seed)
    F, mu = pm.rules.table([Fraction(rng.randint(0, 20), 20) for _ in range(8)]), pm.Bernoulli("1/3")
    found = pm.bound(F, mu, at=range(10), window=6, timeout=None)
    assert all(map(holds, found.values, pm.series(F, mu, steps=9)))
    assert width(found.values[9]) < 0.3


@pytest.mark.long
@pytest.mark.parametrize("with_formula", [False, True])
@pytest.mark.parametrize(
    "rule",
    [
        "table:0,1/3,1,1,1/5,2/7,1,1",
        "table:0,0,1/2,1,0,0,1/2,1",
        "table:1/10,1/10,7/10,7/10",
        "eca:7",
        "eca:51",
    ],
)
def test_solved_rules_at_late_times(rule, with_formula, request):
    if not with_formula:
        request.getfixturevalue("folds_only")
    F, mu, times = pm.load_rule(rule), pm.Bernoulli("1/3"), [0, 7, 50, 1001, 10**6]
    found, solution = pm.bound(F, mu, at=times, window=8, timeout=None), pm.solve(F, mu)
    assert solution.status == "proved"
    for t, (low, high) in zip(times, found.values, strict=True):
        true, slack = sympy.Float(solution.at(t, 150), 150), sympy.Rational(1, 10**140)
        assert low - slack <= true <= high + slack
        assert t < found.valid_from or found.eventually.low - slack <= true <= found.eventually.high + slack
        assert not with_formula or high - low < 1e-15
    assert pm.check(found.certificate).eventually == found.eventually


@pytest.mark.long
@pytest.mark.parametrize(("word", "limit"), [slow("1", 0), ("0?1", 0), ("0?0", 1)])
def test_extinction_gives_bounds_that_close_in(word, limit, monkeypatch):
    monkeypatch.setattr("pcameasure.questions.bound.search.folds.FoldSearch.widen", lambda *_: None)
    monkeypatch.setattr("pcameasure.questions.bound.search.rounds.BoundSearch.use_terms", lambda _: None)
    F, mu = pm.load_rule("table:0,1/4,1/3,1/5"), pm.Bernoulli("9/10")
    found = pm.bound(F, mu, word, [*range(21), 10**6], timeout=None)
    assert all(map(holds, found.values, pm.series(F, mu, word, 20))) and width(found.values[20]) < 0.1
    assert holds(found.eventually, limit) and width(found.eventually) < 1e-15 > width(found.values[-1])
    assert pm.check(found.certificate).values == found.values


@pytest.mark.long
def test_digits_are_reached_with_longer_numbers():
    F = pm.load_rule("table:2/5,9/20,1/2,21/50")
    found = pm.bound(F, HALF, at=[1000], digits=25, timeout=None)
    assert 0 < width(found.values[0]) < 1e-24 and found.to_json()["has_digits"]
    assert pm.check(found.certificate).values == found.values


@pytest.mark.long
def test_digits_that_are_not_reached_are_not_printed():
    found = pm.bound(pm.rules.noisy(110, "1/10"), HALF, digits=12, window=8, timeout=None)
    assert not found.to_json()["has_digits"] and "short of the 12 digits" in repr(found)
    assert max(end.q for end in found.eventually) <= 10**4


@pytest.mark.long
def test_a_wide_interval_is_an_answer():
    found = pm.bound(pm.rules.eca(30), pm.Bernoulli("1/3"), at=10**6, window=6, timeout=None)
    assert width(found.values[0]) > 0.3 and width(found.eventually) > 0.3


@pytest.mark.long
def test_ctrl_c_keeps_the_best_interval(monkeypatch):
    real = enclosures.Enclosure.step

    def step(self, window):
        if window > 9:
            raise KeyboardInterrupt
        real(self, window)

    with monkeypatch.context() as patch:
        patch.setattr(enclosures.Enclosure, "step", step)
        found = pm.bound(NOISY, HALF, timeout=None)
        with pytest.raises(KeyboardInterrupt):
            pm.bound(NOISY, HALF, timeout=None, on_interrupt="raise")
    assert found.stopped == "interrupted" and width(found.eventually) < 1e-3
    assert pm.check(found.certificate).eventually == found.eventually


@pytest.mark.long
def test_every_report_on_the_way_is_proved():
    reports = []
    bound_problem(Problem.of(NOISY, HALF), [3, 100], window=10, timeout=None, report=reports.append)
    assert len(reports) >= 2
    for report in reports:
        assert pm.check(report.claim.to_json()).values == report.values


@pytest.mark.long
def test_a_result_pickles_and_is_typeset():
    found = pm.bound(NOISY, HALF, at=[2], window=6)
    assert pickle.loads(pickle.dumps(found)).to_json() == found.to_json()
    assert r"\le P_{t}(1) \le" in found.latex() and r"\begin{document}" in found.latex(document=True)


@pytest.mark.slow
def test_solve_gives_bounds_only_where_it_has_no_proof_and_no_parameter():
    solution = pm.solve(NOISY, HALF)
    assert solution.status == "unsolved" and width(solution.bounds.eventually) < 1e-4
    assert solution.to_json()["bounds"]["from"] == solution.bounds.valid_from
    assert pm.check(solution.bounds.certificate).eventually == solution.bounds.eventually
    assert pm.solve(pm.rules.eca(128), HALF).to_json()["bounds"] is None
    assert pm.solve(NOISY, timeout=2).bounds is None


@pytest.mark.long
def test_verify_refutes_a_formula_that_fails_only_late():
    F = pm.rules.noisy_majority("1/4")
    verdict = pm.verify(F, HALF, "1/2 + floor(t/1000)/100")
    assert (verdict.verdict, verdict.first_failure, verdict.expected) == ("refuted", 1000, None)
    assert holds(verdict.bounds, "1/2") and "proved to lie between" in repr(verdict)
    assert pm.verify(F, HALF, "1/2").verdict == "proved"  # by symmetry


@pytest.mark.long
def test_verify_uses_bounds_at_sample_points_of_a_parameter():
    verdict = pm.verify(pm.rules.noisy_majority(), HALF, "1/2 + floor(t/1000)/100")
    assert (verdict.verdict, verdict.first_failure, list(verdict.point)) == ("refuted", 1000, ["epsilon"])


def test_a_wide_interval_keeps_its_sharp_end():
    found = pm.bound("table:0,9/10,9/10,9/10", "bernoulli:1", at=100, window=9)
    assert 0.887 < found.values[0].high < 0.8876
