from itertools import islice
from random import Random

import oracle
import pytest
import sympy
from methods.growth.running import counts, elementary, lines, seeded, table
from methods.solving import methods_named

import pcameasure as pm
from pcameasure.errors import NotFound
from pcameasure.methods.claims import best_claim
from pcameasure.methods.growth.search import find_regular_growth
from pcameasure.model.problem import Problem
from pcameasure.model.seeds import Seed

GROWTH = methods_named("regular growth")
STEPS = 120


def proved_terms(problem, steps=STEPS):
    claim = best_claim(problem, GROWTH, [])
    assert claim.status == "proved"
    return list(islice(claim.terms(), steps))


def ends_linear(terms):
    late = range(len(terms) // 2, len(terms))
    return any(all(terms[t] - 2 * terms[t - b] + terms[t - 2 * b] == 0 for t in late) for b in range(1, 25))


@pytest.mark.long
def test_every_elementary_count_that_ends_linear_is_proved():
    true = {n: [line.count("1") for line in lines([elementary(n)], "1", STEPS)] for n in range(0, 256, 2)}
    linear = [n for n in true if ends_linear(true[n])]
    assert len(linear) == 110
    for n in linear:
        assert proved_terms(seeded(elementary(n))) == true[n], n


@pytest.mark.parametrize("number", [30, 90, 110])
def test_other_growth_is_not_found(number):
    with pytest.raises(NotFound, match="no regular pattern"):
        find_regular_growth(seeded(elementary(number)))


@pytest.mark.long
def test_the_published_count_of_rule_188():
    solution = pm.solve("eca:188", "seed:1")
    assert (solution.status, solution.method, solution.attempts[1:]) == ("proved", "regular growth", ())
    assert [solution.at(t) for t in range(12)] == counts([elementary(188)], "1", "1", 12)
    formula = "(6t + 9 + 2 cos(pi t/2) - 3 cos(pi t) - 2 sin(pi t/2))/8"
    assert pm.verify("eca:188", "seed:1", formula).verdict == "proved"


@pytest.mark.long
@pytest.mark.parametrize(
    ("rule", "word", "slope"), [("eca:222", "1" * 21, 2), ("eca:250", "10" * 11 + "1", 1)]
)
def test_a_long_word_comes_late(rule, word, slope):
    solution = pm.solve(rule, "seed:1", word)
    assert (solution.status, solution.method) == ("proved", "regular growth")
    assert [solution.at(t) for t in range(30)] == [
        max(0, slope * (t - 11) + 2 * slope - 1) for t in range(30)
    ]


# A 3 becomes a 1, which moves left, and a 2, which moves right.
SPLITTING = {b: "1" if b[2] in "13" else "2" if b[0] in "23" else "0" for b in table("0" * 4**3, 4)}
CASES = {
    "it moves away": (elementary(2), "1001", "1??1", 0),
    "it dies late": (elementary(128), "1" * 150, "11", 0),
    "two seeds meet late": (elementary(254), "1" + "0" * 170 + "1", "10", 1),
    "a jam dissolves": (elementary(184), "1" * 40 + "0" * 9 + "1" * 20, "11", 0),
    "two regions": (elementary(62), "1", "0?1?0", 2),
    "it splits": (SPLITTING, "3", "1???2", 1),
    "a long period": (table("00011001100000001000101010100000"), "11", "101", 2),
}


@pytest.mark.parametrize("name", CASES)
def test_kinds_of_growth(name):
    rule, seed, word, runs = CASES[name]
    problem = seeded(rule, seed, word)
    assert find_regular_growth(problem).pattern.indices == runs
    assert proved_terms(problem) == counts([rule], seed, word, STEPS)


def test_particles_of_four_speeds_leave_three_runs():
    """Each moves by its symbol less 3."""
    F = pm.PCA(lambda *block: {next((a for i, a in enumerate(block) if a == 4 - i), 0): 1}, 5, range(-1, 3))
    problem = Problem.of(F, Seed("1234", F.alphabet), "1??2")
    assert find_regular_growth(problem).pattern.indices == 3
    assert proved_terms(problem, 6) == [0, 0, 1, 0, 0, 0]


@pytest.mark.long
@pytest.mark.parametrize(("symbols", "sites"), [(2, 3), (3, 2), (3, 3), (2, 5)])
def test_random_rules_seeds_and_words(symbols, sites):
    rng, letters, growing = Random(symbols * sites), "012"[:symbols], 0
    while growing < 5:
        rule = table(["0", *rng.choices("0" + letters, k=symbols**sites - 1)], symbols)
        seed = "1" + "".join(rng.choices(letters, k=rng.randrange(8)))
        word = "".join(rng.sample(["1", *rng.choices(letters + "??", k=5)], 6)).strip("0")
        problem = seeded(rule, seed, word)
        try:
            proof = find_regular_growth(problem)
        except NotFound:
            continue
        growing += bool(proof.pattern.indices)
        terms = list(islice(proof.check(problem).terms(), 80))
        assert terms == counts([rule], seed, word, 80), (rule, seed, word)


def test_an_observable_with_a_parameter():
    observable = pm.Observable({"1": "p", "1?0": -2})
    solution = pm.solve("eca:54", "seed:1", observable)
    assert solution.method == "regular growth"
    ones, pairs = (counts([elementary(54)], "1", word, 10) for word in ("1", "1?0"))
    expected = [sympy.Symbol("p") * x - 2 * y for x, y in zip(ones, pairs, strict=True)]
    assert [sympy.expand(solution.at(t)) for t in range(10)] == expected


@pytest.mark.parametrize("sizes", [(2, 3), (3, 2, 3)])
def test_stages_that_are_not_folded_into_one_table(sizes):
    rng, growing = Random(0), 0
    while growing < 3:
        stages, F = [], None
        for read, written in zip(sizes, [*sizes[1:], sizes[0]], strict=True):
            outputs = [0, *rng.choices(range(written), k=read**2 - 1)]
            stages.append(table(list(map(str, outputs)), read))
            stage = pm.PCA([{a: 1} for a in outputs], read, [0, 1], to=written)
            F = stage if F is None else stage @ F
        problem = Problem(F, Seed("1101", F.alphabet), (1, 0))
        try:
            growing += bool(find_regular_growth(problem).pattern.indices)
        except NotFound:
            continue
        assert proved_terms(problem, 40) == counts(stages, "1101", "10", 40)


def test_the_counts_are_those_of_the_oracle():
    exact = oracle.probabilities(oracle.elementary(94), oracle.seed("1011"), "1?0", 3)
    assert list(map(int, proved_terms(seeded(elementary(94), "1011", "1?0"), 4))) == exact


def test_other_starts_are_passed_over_in_silence():
    attempts, noisy = [], pm.rules.adoption()
    assert best_claim(Problem.of(pm.rules.eca(188)), GROWTH, attempts) is None
    assert attempts == []
    assert best_claim(Problem.of(noisy, Seed("1", noisy.alphabet)), GROWTH, attempts) is None
    assert attempts == [("regular growth", "the rule is not deterministic")]
