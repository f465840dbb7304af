"""`solve` itself: its statuses, its guards, and the values of a solution."""

import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from time import monotonic
from types import SimpleNamespace

import flint
import mpmath
import oracle
import pytest
import sympy
from marks import slow
from methods.solving import ADOPTION, compare, methods_named
from reading import read

import pcameasure as pm
from pcameasure import limits
from pcameasure.algebra.field import ONE
from pcameasure.methods.method import Method, our_methods
from pcameasure.questions.solve.search import solver

q, r, t = sympy.symbols("q r t")


@pytest.mark.long
def test_a_conjecture_is_labelled_and_right(monkeypatch):
    monkeypatch.setattr("pcameasure.methods.method.our_methods", lambda _: ())
    solution = pm.solve(pm.rules.eca(184), word="10", timeout=None)
    assert (solution.status, solution.certificate) == ("conjectured", None)
    compare(solution, pm.rules.eca(184), [{"rho": "1/3"}], "10", 5, status="conjectured")


@pytest.mark.parametrize("tried", [["complete set", "finite orbit"], slow(None)])
def test_unsolved_says_what_was_tried(tried, monkeypatch):
    methods = our_methods() if tried is None else methods_named(*tried)
    if tried is not None:
        monkeypatch.setattr("pcameasure.methods.method.our_methods", lambda _: methods)
        monkeypatch.setattr(solver, "_GUESSED_FROM", 7)
        monkeypatch.setattr(solver, "_with_long_run", lambda answer, *_: answer)
    solution = pm.solve(pm.rules.eca(30), pm.Bernoulli("1/3"), timeout=None)
    assert (solution.status, solution.formula, solution.certificate) == ("unsolved", None, None)
    assert list(solution.first_values) == oracle.probabilities(
        oracle.elementary(30), oracle.bernoulli("1/3"), "1", 5
    )
    assert solution.at(8) == pm.series(pm.rules.eca(30), pm.Bernoulli("1/3"), steps=8)[8]
    for_sums_or_seeds = ("sum of parts", "sum of parts, by all methods", "regular growth")
    names = [method.name for method in methods if method.name not in for_sums_or_seeds]
    assert [name for name, _ in solution.attempts] == [*names, "guess"]


def test_a_spent_budget_is_unsolved():
    solution = pm.solve(pm.rules.eca(110), timeout=1e-4)
    assert solution.status == "unsolved" and "budget" in solution.attempts[1][1]


@pytest.mark.parametrize("offset", ["0", "1e-5", "1e-80", "-1e-400"])
def test_a_hundred_digits_next_to_the_degenerate_point(offset):
    point = {"p": "1/2", "q": "1/4", "r": f"17/72 + {offset}"}
    got = pm.solve(ADOPTION.subs(point), pm.Bernoulli("1/3"), "0").at(10**6, digits=100)
    with mpmath.workdps(1200):
        # Two steps of the paper's recursion for 0 and 00, solved by hand as a geometric sum.
        a, theta, x = 1 - mpmath.mpf(17) / 72 - mpmath.mpf(offset), mpmath.mpf(55) / 72, mpmath.mpf(2) / 3
        feed = x**2 * (2 * (1 - a) - 0.75) + x**3 * (0.75 - (1 - a))
        geometric = 10**6 * theta ** (10**6 - 1) if offset == "0" else (a**10**6 - theta**10**6) / (a - theta)
        assert abs(got / (x * a**10**6 + feed * geometric) - 1) < mpmath.mpf(10) ** -99


def test_values_that_balls_cannot_round():
    assert pm.solve(pm.rules.eca(13), pm.Bernoulli("1/2")).to_json([2], 4)["values"] == ["0.4688"]  # 15/32
    assert pm.solve(pm.rules.eca(8), pm.Bernoulli("1/2")).to_json([0, 9], 3)["values"] == ["0.500", "0"]


@pytest.mark.long
def test_limits():
    assert pm.solve(pm.rules.eca(172), pm.Bernoulli("1/2")).limit == sympy.Rational(1, 8)
    assert pm.solve(pm.rules.eca(51)).limit is None
    assert pm.solve(ADOPTION).subs(r=0, p="1/2", q="1/2", rho="1/2").limit == sympy.Rational(11, 14)


@cache
def value_in_alpha(number):
    return pm.solve(pm.rules.asynchronous(number)).formula.subs(t, 2).doit()


@pytest.mark.long
@pytest.mark.parametrize(
    ("number", "name"),
    [
        pytest.param(number, name, marks=() if name in own.split() else pytest.mark.slow)
        for number, own in [(132, "lambda gamma E I N x n z"), (76, "beta S k j s")]
        for name in ["lambda", "beta", "gamma", "E", "I", "N", "S", "x", "n", "z", "k", "j", "s"]
    ],
)
def test_any_name_is_a_parameter(number, name):
    renamed = pm.solve(pm.rules.asynchronous(number, name)).formula.subs(
        sympy.Symbol(name), sympy.Symbol("alpha")
    )
    assert sympy.cancel(renamed.subs(t, 2).doit() - value_in_alpha(number)) == 0


def test_the_same_answer_on_every_run():
    first, second = (pm.solve(pm.rules.eca(172)).certificate for _ in range(2))
    assert first == second and read(first["formula"]).has(t)


@pytest.mark.parametrize("density", ["rho", "1000*rho - 499"])  # no sample point is admissible for the second
def test_a_claim_is_always_compared_with_the_engines(density, monkeypatch):
    real = solver.affordable_terms
    assert pm.solve(pm.rules.eca(128), pm.Bernoulli(density)).status == "proved"
    monkeypatch.setattr(solver, "affordable_terms", lambda *arguments: [*real(*arguments)[:2], ONE / 7])
    with pytest.raises(pm.PCAError, match="internal fault"):
        pm.solve(pm.rules.eca(128), pm.Bernoulli(density))


@pytest.mark.long
def test_slow_searches_do_not_crowd_out_the_guess(monkeypatch):
    def endless(problem):
        monkeypatch.setattr(limits, "time", SimpleNamespace(monotonic=lambda: monotonic() + 10**6))
        limits.tick()  # and no time is left for anything else

    monkeypatch.setattr("pcameasure.methods.method.our_methods", lambda _: [Method("slow", endless)])
    solution = pm.solve(pm.rules.eca(164), pm.Bernoulli("1/2"), timeout=600)
    assert solution.status == "conjectured" and "budget" in solution.attempts[0][1]
    assert sympy.simplify(solution.formula - (sympy.Rational(1, 12) + 3 * 2**-t / 4 - 4**-t / 3)) == 0


@pytest.mark.parametrize(
    ("initial", "density"),
    [("bernoulli:1/3", "1/3"), ("markov:1/10,1/2", "1/6"), (None, "rho"), ("periodic:001", "1/3")],
)
def test_the_symbols_0_and_1_go_by_name(cli, tmp_path, initial, density):
    (path := tmp_path / "r.toml").write_text('alphabet = ["1", "0"]\n[transitions]\n"?1?" = 1\n"?0?" = 0\n')
    options = ["--initial", initial] if initial else []
    assert cli("solve", path, *options, "--format", "json").json["formula"] == density


def test_numerals_go_by_name_in_every_measure():
    assert pm.Markov("1/10", "1/2", alphabet="10")["1"] == sympy.Rational(1, 6)
    solution = pm.solve(pm.PCA(lambda x: str(x), "201", [0]), pm.Bernoulli("a", "1/4")).subs(a="1/3")
    assert solution.formula == sympy.Rational(1, 3) and "bernoulli:1/3,1/4" in repr(solution)


@pytest.mark.long
def test_a_case_lists_what_its_condition_forces():
    F = pm.PCA(
        lambda left, x, right: 0 if left == x != 0 == right else 1 if (left, x, right) == (2, 2, 1) else x, 3
    )
    solution = pm.solve(F, pm.Bernoulli("q", "r"), "0")
    assert [(case.formula, case.early_values) for case in solution.cases if 1 - q in case.when] == [(0, ())]
    assert (1 - q, r) in [case.when for case in solution.cases]


@pytest.mark.slow
def test_a_closed_form_that_is_too_large_is_not_denied():
    solution = pm.solve(pm.rules.range_adoption(3), timeout=None)
    assert (
        solution.status == "recursion"
        and "It has a closed form" in repr(solution)
        and "too large" in repr(solution)
    )
    assert "No closed form was found" in repr(pm.solve(pm.rules.noisy(90), word="10", timeout=None))


@pytest.mark.long
def test_threads_keep_their_precision():
    solution = pm.solve(ADOPTION.subs(p="1/3", q="1/5", r="2/7"), pm.Bernoulli("3/11"), "0")
    before, interval = (flint.ctx.prec, mpmath.mp.prec), sys.getswitchinterval()
    alone = {digits: solution.at(10**5, digits=digits) for digits in (5, 3000)}
    asked = [5, 3000] * 150
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            values = list(pool.map(lambda digits: solution.at(10**5, digits=digits), asked))
    finally:
        sys.setswitchinterval(interval)
    assert values == [alone[digits] for digits in asked] and alone[3000].bc > 9900
    assert (flint.ctx.prec, mpmath.mp.prec) == before


def test_a_long_fraction_prints():
    value = pm.solve(ADOPTION.subs(p="1/3", q="1/5", r="2/7"), pm.Bernoulli("3/11")).at(2000)
    plain_value = sympy.Rational(value.p, value.q)
    above, below = str(value).split("/")
    assert len(below) > 4300 and (flint.fmpz(above), flint.fmpz(below)) == (value.p, value.q)
    assert above in sympy.latex(value) and above in repr([value]) and above in f"{value}"
    assert value == plain_value == pickle.loads(pickle.dumps(value)) and hash(value) == hash(plain_value)


@pytest.mark.parametrize("value", ["1/2", 0.5, sympy.Rational(1, 2)])
def test_a_parameter_of_an_observable_is_fixed(value):
    rho = sympy.Symbol("rho")
    fixed = pm.solve("eca:128", "bernoulli:rho", "c*P(1) + P(11)").subs(c=value)
    assert sympy.simplify(fixed.formula - (1 + 2 * rho) * rho ** (2 * pm.t + 1) / 2) == 0


def test_a_search_that_runs_out_of_time_says_so():
    assert pm.solve("eca:30", timeout=1e-6).stopped == "the time budget is spent"
    assert pm.solve_family("adoption", family="1 0^n 1", timeout=1e-6).stopped == "the time budget is spent"
    assert pm.discover("eca:30", timeout=1e-6).stopped == "the time budget is spent"
    assert pm.solve("eca:128").stopped is None and pm.propose("adoption", "101").stopped is None
