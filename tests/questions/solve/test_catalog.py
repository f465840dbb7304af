"""`solve` picks a method that proves each rule of the atlas, and seeded rules."""

import json
from fractions import Fraction
from random import Random

import oracle
import pytest
from marks import slow
from methods.solving import assert_terms, compare
from reading import from_plain

import pcameasure as pm
from pcameasure.io.arguments import load_problem
from pcameasure.methods.claims import quick_claim
from pcameasure.model.problem import Problem
from pcameasure.questions.solve.search.solver import answer_of
from pcameasure.questions.solve.solution import solution_of

ELEMENTARY = [
    0,
    1,
    2,
    3,
    4,
    5,
    8,
    10,
    12,
    15,
    23,
    24,
    28,
    29,
    32,
    33,
    34,
    36,
    38,
    40,
    42,
    46,
    50,
    51,
    56,
    60,
    72,
    76,
]
ELEMENTARY += [
    77,
    90,
    105,
    108,
    128,
    130,
    132,
    136,
    138,
    140,
    150,
    160,
    162,
    168,
    170,
    172,
    178,
    184,
    200,
    204,
    232,
]
HARD_ELEMENTARY = [7, 13, 19, 27, 44, 57, 78, 104, 156]
ASYNC_PROVED = [0, 4, 15, 29, 51, 128, 132, 136, 140, 170, 184, 200, 204, 8, 12, 72, 76]
ASYNC_RECURSION = [77, 232, 13, 28, 78, 156]


@pytest.mark.long
@pytest.mark.parametrize("number", [*ELEMENTARY, *map(slow, HARD_ELEMENTARY)])
def test_elementary_rules(number):
    solution = pm.solve(pm.rules.eca(number), timeout=None)
    for density, steps in [("1/3", 7 if number == 104 else 5), ("1/2", 3), ("0", 3), ("1", 3)]:
        expected = oracle.probabilities(oracle.elementary(number), oracle.bernoulli(density), "1", steps)
        assert_terms(solution, expected, {"rho": density})


@pytest.mark.long
@pytest.mark.parametrize("number", [*ASYNC_PROVED, ASYNC_RECURSION[0], *map(slow, ASYNC_RECURSION[1:])])
def test_asynchronous_rules(number):
    F = pm.rules.asynchronous(number)
    points = [
        {"alpha": a, "rho": x}
        for a, x in [("2/5", "1/3"), ("1", "1/2"), ("0", "1/3"), ("1/2", "1"), ("3/7", "1/3")]
    ]
    compare(pm.solve(F, timeout=None), F, points, status="proved" if number in ASYNC_PROVED else "recursion")


@pytest.mark.slow
@pytest.mark.parametrize("number", ELEMENTARY + HARD_ELEMENTARY)
def test_mirror_images_and_complements(number):
    F = pm.rules.eca(number)
    for G in (F.reflect(), F.permute(), F.reflect().permute()):
        solution = pm.solve(G, timeout=None)
        assert solution.status == "proved"
        compare(solution, G, [{"rho": "2/7"}], steps=6)


@pytest.mark.long
@pytest.mark.parametrize(("count", "least"), [(10, 9), slow(None, 24)])
def test_reference_values(data, count, least):
    solved = 0
    for case in json.loads((data / "block-probabilities.json").read_text())["cases"][:count]:
        settings = [f"{name}={x}" for name, x in case.get("set", {}).items()]
        problem = load_problem(case["rule"], case["initial"], case["word"], settings)
        if claim := quick_claim(problem):
            assert solution_of(answer_of(problem, claim)).to_json(range(6))["values"] == case["values"]
            solved += 1
    assert solved >= least


def tame_rule(rng, symbols, sites):
    """A random rule that mostly keeps its center or clears it, as solvable rules do."""
    wild, rule = oracle.random_rule(rng, symbols, sites, noise=rng.choice([0, 0.7])), {}
    keeps, changed = rng.random() < 0.6, rng.sample(sorted(wild), rng.randint(1, 3))
    for block, row in wild.items():
        rule[block] = (
            row if block in changed else [Fraction(x == block[sites // 2] * keeps) for x in range(symbols)]
        )
    return rule


@pytest.mark.long
@pytest.mark.parametrize(
    ("symbols", "sites", "steps"), [(2, 2, 7), (2, 3, 4), (3, 2, 4), (3, 3, 2), (2, 5, 2)]
)
def test_seeded_random_rules(symbols, sites, steps):
    rng, solved = Random(symbols * sites), 0
    for _ in range(10):
        rule, word = tame_rule(rng, symbols, sites), rng.choice(["1", "0", "10", "1?1"])
        weights = ["1/3", "1/4"][: symbols - 1]
        measures = [
            (pm.Bernoulli(*weights), oracle.bernoulli(*weights)),
            (pm.Periodic("0011010", symbols), oracle.periodic("0011010")),
        ]
        mu, measure = rng.choice(
            measures + [(pm.Markov("1/4", "2/3"), oracle.markov("1/4", "2/3"))] * (symbols == 2)
        )
        problem = Problem.of(from_plain(rule), mu, word)
        if claim := quick_claim(problem):
            solution, expected = (
                solution_of(answer_of(problem, claim)),
                oracle.probabilities(rule, measure, word, steps),
            )
            assert [solution.at(time) for time in range(steps + 1)] == expected
            assert pm.check(solution.certificate).status == solution.status
            solved += 1
    assert solved >= 5


@pytest.mark.slow
def test_tables_with_one_parameter_at_their_special_points():
    points = [{"p": a, "rho": b} for a in ("0", "1/2", "1") for b in ("0", "1/3", "1/2", "1")]
    solved = 0
    for rng in map(Random, range(40)):
        entries = [rng.randint(0, 1) for _ in range(8)]
        entries[rng.randrange(8)] = "p"
        F = pm.rules.table(entries)
        solution = pm.solve(F, timeout=None)
        if solution.status in ("proved", "recursion"):
            solved += 1
            for point in points:
                case = next((c for c in solution.cases if not any(x.subs(point) for x in c.when)), None)
                # A case that is listed with no formula is answered by solving at the point.
                there = solution.subs(point) if case and case.formula is None else solution
                compare(there, F, [point], steps=3, status=solution.status)
    assert solved >= 8
