"""The exact engines for rules in stages and on pairs, against the oracle."""

import random
from fractions import Fraction

import oracle
import pytest
from flint import fmpq
from reading import from_pairs, from_stages

import pcameasure as pm
from pcameasure.algebra.field import substitute
from pcameasure.engines.cone import Cone
from pcameasure.engines.exact import ENGINES, affordable_terms, entrants
from pcameasure.engines.race import Race
from pcameasure.engines.sweep import ExactSweep, ModularSweep
from pcameasure.errors import InputError
from pcameasure.io.arguments import load_problem
from pcameasure.model.problem import Problem
from pcameasure.model.seeds import Seed

STARTS = [
    (pm.Bernoulli("2/7"), oracle.bernoulli("2/7")),
    (pm.Markov("1/3", "3/5"), oracle.markov("1/3", "3/5")),
    (pm.Periodic("00101"), oracle.periodic("00101")),
    (pm.Periodic("0011"), oracle.periodic("0011")),
]
SIZES = [(2, 2), (2, 3), (2, 3, 2)]


def terms(engine, steps):
    race = Race([engine])
    race.run(steps + 1)
    return race.terms


def fractions(values):
    return [Fraction(int(x.p), int(x.q)) for x in values]


def every_engine(problem):
    return [engine for name in ENGINES for engine in entrants(problem, name)]


def unfolded(rule, mu, word):
    """`Problem.of` would make one table of deterministic stages."""
    return Problem(rule, mu.over(rule.alphabet), rule.alphabet.word(word))


def assert_all_give(problem, expected):
    for engine in every_engine(problem):
        assert fractions(terms(engine, len(expected) - 1)) == expected, engine


@pytest.mark.long
@pytest.mark.parametrize("noise", [0, 0.7])
@pytest.mark.parametrize("sizes", SIZES)
def test_stages(sizes, noise):
    for seed, (mu, chance) in enumerate(STARTS):
        rng = random.Random(f"{sizes} {noise} {seed}")
        stages, word = oracle.random_stages(rng, sizes, noise), rng.choice(["1", "0", "01"][: 5 - len(sizes)])
        expected = oracle.staged_probabilities(stages, chance, word, 2)
        assert_all_give(unfolded(from_stages(stages), mu, word), expected)


@pytest.mark.long
@pytest.mark.parametrize("sizes", [(2, 2), (2, 3), (3, 2), (2, 3, 3), (3, 2, 4)])
def test_every_cut_of_the_sweep(sizes):
    for seed in range(2):
        stages = oracle.random_stages(random.Random(f"{sizes} {seed}"), sizes, 0.8)
        mu, chance = STARTS[1] if sizes[0] == 2 else (pm.Periodic("0121", 3), oracle.periodic("0121"))
        cone = Cone.of(unfolded(from_stages(stages), mu, "1"))
        expected = oracle.staged_probabilities(stages, chance, "1", 2)[-1:]
        for engine in (ExactSweep(cone), ModularSweep(cone)):
            for cost, plan in engine._plans(2):
                assert fractions([engine._value(plan, cost)]) == expected, (engine, plan)


@pytest.mark.long
@pytest.mark.parametrize("noise", [0, 0.7])
def test_stages_between_which_there_are_fewer_symbols(noise):
    for seed in range(6):
        stages = oracle.random_stages(random.Random(seed), (3, 2), noise)
        expected = oracle.staged_probabilities(stages, oracle.bernoulli("1/2", "1/5"), "2", 2)
        assert_all_give(unfolded(from_stages(stages), pm.Bernoulli("1/2", "1/5"), "2"), expected)


@pytest.mark.long
@pytest.mark.parametrize("noise", [0, 0.7])
def test_pairs(noise):
    for seed, (mu, chance) in enumerate(STARTS):
        rng = random.Random(f"{noise} {seed}")
        pairs, word = oracle.random_pairs(rng, 2, noise), rng.choice(["1", "01"])
        expected = oracle.paired_probabilities(pairs, chance, word, 2)
        problem = Problem.of(from_pairs(pairs), mu, word)
        assert_all_give(problem, expected)
        assert fractions(affordable_terms(problem, 3)) == expected


@pytest.mark.long
@pytest.mark.parametrize(
    ("rule", "initial", "word"),
    [
        ("tasep", "markov:a,1/3", "10"),
        ("table:1/3,1/(2 + z),0,1 then table:y,1/5,1,z", "bernoulli:rho", "1"),
        ("async:110 then eca:30", "bernoulli:1/3", "1"),
        ("annihilating-walkers", "markov:1/3,1/5", "1???????1"),
    ],
)
def test_symbolic_values_agree_and_specialize(rule, initial, word):
    problem = load_problem(rule, initial, word)
    first, *others = (
        terms(engine, 2) for name in ("sweep", "automaton") for engine in entrants(problem, name)
    )
    assert all(other == first for other in others)
    point = {name: fmpq(1, 3 + i) for i, name in enumerate(problem.parameters)}
    race = Race(entrants(problem.subs(point), "matrix"))
    race.run(3)
    assert [substitute(x, point) for x in first] == race.terms


@pytest.mark.long
@pytest.mark.parametrize("noise", [0, 0.6])
def test_seeds(noise):
    """Between the stages, the background need not be the first symbol."""
    found = 0
    for seed in range(40):
        stages = oracle.random_stages(random.Random(seed), (2, 3), noise)
        rule = from_stages(stages)
        if 0 in rule.absorbing_symbols and found < 6:
            expected = oracle.staged_probabilities(stages, oracle.seed("1101"), "1", 2)
            found += any(expected[1:])
            assert_all_give(unfolded(rule, Seed("1101", rule.alphabet), "1"), expected)
    assert found >= 2


@pytest.mark.long
def test_deterministic_stages_that_fit_in_no_table():
    rule = pm.rules.eca(184) ** 12
    for engine, mu, word in [("diagram", "bernoulli:1/3", "10"), ("orbit", "periodic:0010111", "10")]:
        expected = pm.series("eca:184", mu, word, 24, engine=engine)[::12]
        assert pm.series(rule, mu, word, 2, engine=engine) == expected
    assert pm.series(pm.rules.eca(30) ** 12, "seed:1", "1", 3) == pm.series("eca:30", "seed:1", "1", 36)[::12]
    with pytest.raises(InputError, match="fits in one table"):
        pm.series(rule, engine="enumeration")
