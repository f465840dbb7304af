"""Every exact engine against the oracle, and against the others where the oracle cannot follow."""

import json
import random
import subprocess
import sys
from fractions import Fraction

import oracle
import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

import pcameasure as pm
from pcameasure.algebra.field import substitute
from pcameasure.engines.automaton import TrimmedAutomaton
from pcameasure.engines.cone import Cone
from pcameasure.engines.diagram import Diagram
from pcameasure.engines.engine import Cost
from pcameasure.engines.enumeration import Enumeration, Plan
from pcameasure.engines.exact import ENGINES, affordable_terms, entrants
from pcameasure.engines.orbit import Orbit
from pcameasure.engines.race import Race
from pcameasure.engines.sweep import ExactSweep, ModularSweep
from pcameasure.io.arguments import load_problem
from pcameasure.limits import time_budget
from pcameasure.model.problem import Problem

GENERIC = "table:1/3,2/5,3/7,5/11,7/13,4/17,9/19,10/23"


def terms(engines, steps):
    race = Race(engines)
    race.run(steps + 1)
    return race.terms


def fractions(values):
    return [Fraction(int(x.p), int(x.q)) for x in values]


def every_engine(problem):
    return [engine for name in ENGINES for engine in entrants(problem, name)]


def random_measure(rng, symbols):
    kind = rng.choice(["bernoulli", "periodic", "markov"][: 3 if symbols == 2 else 2])
    if kind == "periodic":
        period = "".join(str(rng.randrange(symbols)) for _ in range(rng.randint(1, 6)))
        return pm.Periodic(period, symbols), oracle.periodic(period)
    if kind == "markov":
        a, b = Fraction(rng.randint(1, 5), 5), Fraction(rng.randint(0, 7), 7)
        return pm.Markov(a, b), oracle.markov(a, b)
    rest = [Fraction(rng.randint(0, 4), 4 * (symbols - 1)) for _ in range(symbols - 1)]
    return pm.Bernoulli(*rest), oracle.bernoulli(*rest)


@pytest.mark.long
@pytest.mark.parametrize("noise", [0, 0.6])
@pytest.mark.parametrize(
    ("symbols", "sites", "steps"),
    [(2, 1, 4), (2, 2, 4), (2, 3, 2), (2, 5, 1), (3, 2, 2), (3, 3, 1), (5, 1, 2)],
)
def test_every_engine_matches_the_oracle(symbols, sites, steps, noise):
    for seed in range(4):
        rng = random.Random(f"{symbols} {sites} {noise} {seed}")
        table = oracle.random_rule(rng, symbols, sites, noise)
        mu, chance = random_measure(rng, symbols)
        word = "".join(rng.choice("?01234"[: symbols + 1]) for _ in range(rng.randint(1, 2 + (symbols == 2))))
        F = pm.PCA([tuple(row) for row in table.values()], symbols, range(sites))
        expected = oracle.probabilities(table, chance, word, steps)
        for engine in every_engine(Problem.of(F, mu, word)):
            assert fractions(terms([engine], steps)) == expected, (engine, seed)


@pytest.mark.long
@given(
    st.randoms(use_true_random=True),
    st.sampled_from([(2, 3, 3), (2, 2, 6), (3, 2, 3), (2, 4, 2)]),
    st.booleans(),
)
def test_every_plan_matches_the_oracle(rng, shape, noisy):
    symbols, sites, t = shape
    table = oracle.random_rule(rng, symbols, sites, 0.5 * noisy)
    mu, chance = random_measure(rng, symbols)
    cone = Cone.of(Problem.of(pm.PCA([tuple(row) for row in table.values()], symbols, range(sites)), mu, "1"))
    expected = oracle.probabilities(table, chance, "1", t)[-1:]
    for engine in [ExactSweep(cone), ModularSweep(cone)] + [Enumeration(cone)] * cone.is_deterministic:
        for cost, plan in engine._plans(t):
            assert fractions([engine._value(plan, cost)]) == expected, (engine, plan)


@pytest.mark.long
@pytest.mark.parametrize("name", [None, "matrix", "automaton", "sweep"])
def test_reference_cases(name, data):
    for case in json.loads((data / "block-probabilities.json").read_text())["cases"]:
        expected = [Fraction(x) for x in case["values"]][: 4 if name == "matrix" else None]
        problem = load_problem(case["rule"], case["initial"], case["word"]).subs(case.get("set", {}))
        assert fractions(terms(entrants(problem, name), len(expected) - 1)) == expected, case


@pytest.mark.parametrize(
    ("rule", "initial", "word"),
    [
        ("eca:110", "bernoulli:rho", "1"),
        ("eca:30", "markov:a,b", "1?0"),
        ("eca:54", "bernoulli:x/(1 + x)", "10"),
        ("async:110", "bernoulli:rho", "10"),
        ("async:30", "bernoulli:alpha", "1"),
        ("table:1/3,z^2,1/(2 + z),0,1,1/2,z,1/4", "markov:a,1/3", "1"),
        ("table:1/3,1/5,2/7,0,1,1/2,p,1/4", "periodic:001", "01"),
    ],
)
def test_symbolic_values_agree_and_specialize(rule, initial, word):
    problem = load_problem(rule, initial, word)
    first, *others = (terms([engine], 2) for engine in every_engine(problem))
    assert all(other == first for other in others)
    point = {name: fmpq(1, 3 + i) for i, name in enumerate(problem.parameters)}
    assert [substitute(x, point) for x in first] == terms(entrants(problem.subs(point), "sweep"), 2)


def test_hidden_markov_measures():
    mu = pm.HiddenMarkov(
        [["1/2", "1/2", 0], [0, "1/3", "2/3"], [1, 0, 0]], [[1, 0], ["1/4", "3/4"], ["e", "1 - e"]]
    )
    F = pm.rules.eca(110)
    expected = [(F**t)(mu).expectation({(1, 0): fmpq(1)}) for t in range(3)]
    assert all(terms([engine], 2) == expected for engine in every_engine(Problem.of(F, mu, "10")))


@pytest.mark.long
@pytest.mark.parametrize("number", [30, 110, 22])
def test_deterministic_engines_agree_past_the_oracle(number):
    cone = Cone.of(load_problem(f"eca:{number}"))
    expected = terms([Diagram(cone)], 11)
    assert terms([Enumeration(cone)], 11) == terms([TrimmedAutomaton(cone)], 11) == expected
    assert terms([ModularSweep(cone)], 9) == expected[:10]


@pytest.mark.long
def test_sweep_with_long_sums_agrees_with_the_diagram():
    cone = Cone.of(load_problem("eca:45", "bernoulli:5/7"))
    assert ModularSweep(cone).advance(13) == Enumeration(cone).advance(13) == terms([Diagram(cone)], 13)[-1]


def test_enumeration_splits_classes_too_large_for_its_counters():
    cone = Cone.of(load_problem("eca:110", "periodic:0010111"))
    assert Enumeration(cone)._value(Plan(9, 0, 2, 17), Cost(0, 0)) == terms([Orbit(cone)], 9)[-1]
    cone = Cone.of(load_problem("eca:110", "bernoulli:1/2"))
    assert Enumeration(cone)._value(Plan(9, 0, 2, 17), Cost(0, 0)) == terms([Diagram(cone)], 9)[-1]


def test_noisy_engines_agree_past_the_oracle():
    cone = Cone.of(load_problem(GENERIC, "markov:1/3,2/7"))
    assert (
        terms([ModularSweep(cone)], 6) == terms([ExactSweep(cone)], 6) == terms([TrimmedAutomaton(cone)], 6)
    )


@pytest.mark.long
def test_the_largest_alphabet():
    rng = random.Random(1)
    table = {(x,): [Fraction(1 + (x * y) % 5) for y in range(64)] for x in range(64)}
    table = {block: [w / sum(row) for w in row] for block, row in table.items()}
    rest = [Fraction(rng.randint(0, 3), 200) for _ in range(63)]
    problem = Problem.of(pm.PCA([tuple(row) for row in table.values()], 64, [0]), pm.Bernoulli(*rest), ["7"])
    for engine in entrants(problem, "sweep") + entrants(problem, "automaton"):
        assert fractions(terms([engine], 2)) == oracle.probabilities(table, oracle.bernoulli(*rest), [7], 2)


def test_a_denominator_that_is_one_of_the_primes():
    prime = 2**28 - 57
    problem = load_problem(f"table:0,1/{prime},1,1,{prime}/{prime + 1},0,1,1", f"bernoulli:5/{prime}")
    table = oracle.binary_rule([0, Fraction(1, prime), 1, 1, Fraction(prime, prime + 1), 0, 1, 1])
    expected = oracle.probabilities(table, oracle.bernoulli(Fraction(5, prime)), "1", 3)
    assert all(fractions(terms([engine], 3)) == expected for engine in every_engine(problem))


@pytest.mark.long
@pytest.mark.parametrize(
    ("rule", "word"), [("eca:184", "10"), ("eca:35", "1"), ("eca:14", "1"), ("eca:142", "1")]
)
def test_slowly_growing_rules_afford_seventy_terms(rule, word):
    assert len(affordable_terms(load_problem(rule, None, word), 70)) == 70


def test_affordable_terms_do_not_depend_on_what_ran_before():
    problem = load_problem("async:110", "bernoulli:1/3")
    first = affordable_terms(problem, 70, 0.1)
    problem.rule.pull_back("10110", "words:0")
    terms(entrants(problem, "automaton"), 2)
    assert affordable_terms(problem, 70, 0.1) == first
    assert 3 < len(first) < 70
    assert [len(affordable_terms(problem, most)) for most in (0, 1, 3)] == [0, 1, 3]
    assert affordable_terms(problem, 70, 0) == first[:1]


def test_affordable_terms_keep_what_they_have_when_time_ends():
    problem = load_problem("eca:30")
    with time_budget(0.2):
        found = affordable_terms(problem, 70, effort=1e6)
    assert 1 <= len(found) < 70
    assert found[:4] == affordable_terms(problem, min(4, len(found)))


@pytest.mark.long
def test_small_efforts_do_not_load_numba():
    script = (
        "import sys; from pcameasure.io.arguments import load_problem\n"
        "from pcameasure.engines.exact import affordable_terms\n"
        f"for rule in ('eca:30', 'async:30', '{GENERIC}'):\n"
        "    assert len(affordable_terms(load_problem(rule), 70, 0.05)) > 2\n"
        "print('numba' in sys.modules, 'sympy' in sys.modules)"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
        == "False False\n"
    )
