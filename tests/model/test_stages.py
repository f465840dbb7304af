"""Rules in stages and on pairs: how they are stated, their pull-backs, and their formulas."""

import copy
import json
import pickle
import subprocess
import sys
from collections import Counter
from fractions import Fraction
from itertools import product
from pathlib import Path
from random import Random

import oracle
import pytest
import sympy
from hypothesis import given, settings, strategies
from marks import slow
from methods.solving import assert_terms, methods_named
from reading import from_pairs, from_stages

import pcameasure as pm
from pcameasure.io.arguments import problem_of
from pcameasure.methods.claims import best_claim
from pcameasure.topics import PAIRS, STAGES

EXAMPLES = Path(__file__).parents[2] / "examples"
SEEDS = strategies.integers(0, 10**6)
SIZES = strategies.sampled_from([(2, 2), (2, 3), (2, 3, 2), (2, 4, 3)])
WORDS = strategies.sampled_from(["1", "00", "1?0"])
HALF = sympy.Rational(1, 2)


@pytest.mark.long
@settings(max_examples=15)
@given(SEEDS, SIZES, WORDS, strategies.sampled_from([None, "words:0", "products:1", "walsh"]))
def test_the_pull_back_and_the_image_of_stages(seed, sizes, word, basis):
    stages, mu = oracle.random_stages(Random(seed), sizes), pm.Markov("1/4", "2/3")
    _, first, second = oracle.staged_probabilities(stages, oracle.markov("1/4", "2/3"), word, 2)
    F = from_stages(stages)
    assert mu[F.pull_back(word, basis)] == F(mu)[word] == first and (F**2)(mu)[word] == second
    assert F.reflect()(mu)[word[::-1]] == first  # a binary chain is reversible
    assert F.permute()(pm.Markov("2/3", "1/4"))[word.translate(str.maketrans("01", "10"))] == first


def assert_solved_rightly(rule, initial, word, expected):
    """Whatever the quick methods prove has the oracle's terms, and passes `check`."""
    quick = ["complete set", "finite orbit", "closed span"]
    claim = best_claim(problem_of(rule, initial, word), methods_named(*quick), [])
    if claim is not None:
        solution = pm.check(claim.certificate.to_json())
        assert_terms(solution, expected, {}, solution.status)
    return claim is not None


@pytest.mark.long
def test_what_is_proved_about_random_stages_and_pairs():
    starts = {
        "bernoulli:2/7": oracle.bernoulli("2/7"),
        "markov:1/4,2/3": oracle.markov("1/4", "2/3"),
        "periodic:0010": oracle.periodic("0010"),
    }
    solved = Counter()
    for seed in range(30):
        rng = Random(seed)
        initial, word = rng.choice(list(starts)), rng.choice(["1", "00", "1?0"])
        if seed % 3:
            stages = oracle.random_stages(rng, [(2, 3), (2, 3, 2)][seed % 3 - 1], noise=0.3)
            rule, expected = (
                from_stages(stages),
                oracle.staged_probabilities(stages, starts[initial], word, 3),
            )
        else:
            pairs = oracle.random_pairs(rng, noise=0.2)
            rule, expected = from_pairs(pairs), oracle.paired_probabilities(pairs, starts[initial], word, 3)
        solved[rule.simplest().kind] += assert_solved_rightly(rule, initial, word, expected)
    assert solved[STAGES] >= 4 and solved[PAIRS] >= 2


@pytest.mark.long
@pytest.mark.parametrize(
    ("rule", "initial", "word", "published"),
    [
        ("async:238 then async:252", "bernoulli:rho", "0", "(1 - rho)*(1 - alpha*rho)^(2*t)"),
        (pm.rules.annihilating_walkers(HALF), "periodic:1", "1", "binomial(2*t, t)/4^t"),
        (pm.rules.coalescing_walkers(HALF), "bernoulli:1", "1", "binomial(2*t + 1, t)/4^t"),
        (EXAMPLES / "pair-coalescence.toml", "bernoulli:1", "1", "binomial(2*t, t)/4^t"),
    ],
    ids=["adoption", "annihilation", "coalescence", "pairs"],
)
def test_known_formulas(rule, initial, word, published):
    solution = pm.solve(rule, initial, word)
    assert solution.status == "proved" and not solution.formula.has(sympy.Sum)
    assert pm.verify(rule, initial, published, word).verdict == "proved"
    assert pm.verify(rule, initial, f"{published} + binomial(t, 5)", word).verdict == "refuted"
    assert pm.check(solution.certificate).formula == solution.formula and solution.certificate["version"] == 4
    assert repr(pickle.loads(pickle.dumps(solution))) == repr(solution)


@pytest.mark.long
@pytest.mark.parametrize(
    ("p", "rho"), [("1/3", "2/7"), ("1/2", "1/2"), ("0", "1/3"), ("1", "1"), ("3/4", "1")]
)
def test_annihilation_with_both_parameters(p, rho, annihilation):
    decide = {(0,): [1, 0, 0], (1,): [0, 1 - Fraction(p), Fraction(p)]}
    move = {(a, b): [1 - x, x] for a in range(3) for b in range(3) for x in [int((a == 2) != (b == 1))]}
    expected = oracle.staged_probabilities([decide, move], oracle.bernoulli(rho), "1", 4)
    assert annihilation.status == "proved"
    assert annihilation.subs(p=p, rho=rho).at(range(5)) == expected
    assert [x.subs({"p": Fraction(p), "rho": Fraction(rho)}) for x in annihilation.at(range(5))] == expected


@pytest.fixture(scope="module")
def annihilation():
    return pm.solve(EXAMPLES / "annihilation.toml")


@pytest.mark.long
def test_a_certificate_with_two_stages_swapped_is_refused():
    document = pm.solve("table:0,p,1,1 then table:q,1", "bernoulli:1/3").certificate
    forged = copy.deepcopy(document)
    forged["rule"]["stages"].reverse()
    assert pm.check(document).status == "proved"
    with pytest.raises(pm.Refuted):
        pm.check(forged)


@pytest.mark.long
@pytest.mark.parametrize("change", ["swap the halves of each cell", "forget one place of the word"])
def test_a_certificate_with_the_cut_shifted_is_refused(change):
    document = pm.solve(pm.Pairs({"10": {"11": "1/3", "10": "2/3"}}), "bernoulli:1/5").certificate
    assert pm.check(document).status == "proved"
    if change == "forget one place of the word":
        document["proof"]["basis"] = "words:00"
        document["proof"]["target"] = {"10": "1", "11": "1"}
    else:
        rows = document["rule"]["pairs"]
        rows["01"], rows["10"] = ([row[1], row[0], row[2]] for row in (rows["10"], rows["01"]))
    with pytest.raises(pm.Refuted):
        pm.check(document)


@pytest.mark.parametrize("kind", ["additive", "preimage automaton"])
def test_a_proof_for_one_table_is_refused_for_stages(kind, data):
    document = json.loads((data / "certificates" / f"{kind.split()[0]}-v1.json").read_text())
    rule = document["rule"]
    stage = {"to": rule["alphabet"], "neighborhood": rule.pop("neighborhood"), "table": rule.pop("table")}
    rule["stages"] = [stage, stage]
    with pytest.raises(pm.InputError, match=f"the method '{kind}' does not take a rule in stages"):
        pm.check(document)


def test_the_ways_to_state_stages_agree():
    F, G = pm.rules.asynchronous(238), pm.rules.asynchronous(252)
    assert pm.load_rule("async:238 THEN async:252") == G @ F != F @ G
    assert pm.load_rule(EXAMPLES / "annihilation.toml") == pm.load_rule("annihilating-walkers")
    assert pm.load_rule(EXAMPLES / "tasep.toml") == pm.rules.tasep()
    assert pm.load_rule(f"tasep then {EXAMPLES / 'tasep.toml'}") == pm.rules.tasep() ** 2
    assert pm.rules.tasep().subs(p=1).name == "tasep at p = 1"
    assert pm.Pairs({"1?": "0?"}) == pm.Pairs({"10": "00", "11": {"01": 1}})
    for rule in (pm.rules.tasep(), pm.Pairs({"10": {"01": "p", "10": "1 - p"}})):
        assert pickle.loads(pickle.dumps(rule)) == rule and "1 - p" in rule._repr_latex_()
    assert r"\text{then}" in pm.rules.tasep()._repr_latex_()


@pytest.mark.parametrize("speed", [1, 2, slow(3)])
def test_nagel_schreckenberg_against_cars_on_a_ring(speed):
    """Nobody dawdles, or everybody does."""
    for p, seed in product((0, 1), range(2)):
        rng, length = Random(seed), 7
        cars = {x: rng.randint(0, speed) for x in sorted(rng.sample(range(length), 2))}
        gaps = {x: min((y - x - 1) % length for y in cars) for x in cars}
        speeds = {x: max(min(v + 1, speed, gaps[x]) - p, 0) for x, v in cars.items()}
        F = pm.rules.nagel_schreckenberg(speed, p)
        before, after = (
            pm.Periodic([f"v{ring[x]}" if x in ring else "0" for x in range(length)], F.alphabet)
            for ring in (cars, {(x + v) % length: v for x, v in speeds.items()})
        )
        assert all(F(before)[[a]] == after[[a]] for a in F.alphabet)


STAGE = '[[stage]]\nneighborhood = [0]\n{to}[stage.transitions]\n"?" = {value}\n'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (STAGE.format(to='to = ["a", "b"]\n', value='"a"'), "stage 1: the last stage must write"),
        (
            STAGE.format(to='to = ["a", "b"]\n', value='"a"') + '[[stage]]\n[stage.transitions]\n"000" = 1',
            "line 8: stage 2: pattern '000': the symbol '0' is not in the alphabet 'a, b'",
        ),
        (STAGE.format(to="", value=1) + '[transitions]\n"???" = 1', "has [transitions] and [[stage]]"),
        ('[pairs]\n"01" = "10"\n[transitions]\n"???" = 1', "has [transitions] and [pairs]"),
        (
            '[pairs]\n"01" = { "10" = "1/2", "01" = "1/3" }',
            "line 2: pattern '01': the probabilities sum to '5/6'",
        ),
        ('[pairs]\n"01" = "1"', "'1' is no pair"),
        ('[pairs]\n"011" = "10"', "pattern '011' has 3 symbols"),
        ('[pairs]\n"0?" = "11"\n"?1" = "00"', "conflict on '01'"),
        ('neighborhood = [0, 1]\n[pairs]\n"01" = "10"', "has no place above [pairs]"),
        ("[stage]\nneighborhood = [0]", "in double brackets"),
        ("[[stage]]\nneighborhood = [0]", "stage 1: a [stage.transitions] table is missing"),
        (STAGE.format(to="too = 1\n", value=1), "stage 1: unknown key 'too' (did you mean 'to'?)"),
    ],
)
def test_a_bad_file(text, cause, cli, tmp_path):
    (tmp_path / "rule.toml").write_text(text)
    outcome = cli("solve", tmp_path / "rule.toml")
    assert outcome.refused(cause), outcome


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", "ballistic then eca:30"], "'ballistic' writes '0, 1, 2', but 'eca:30' reads '0, 1'"),
        (["solve", "eca:30 then"], "on each side of 'then'"),
        (["solve", f"eca:30 then {EXAMPLES / 'pair-coalescence.toml'}"], "cannot be a stage"),
        (["solve", EXAMPLES / "pair-coalescence.toml", "--initial", "seed:1"], "takes no seed"),
        (["solve", "tasep", "--method", "additive"], "does not take a rule in stages"),
        (["approximate", "tasep"], "approximate does not take a rule in stages; it takes one table"),
    ],
)
def test_a_bad_request(arguments, cause, cli):
    outcome = cli(*arguments)
    assert outcome.refused(cause), outcome


def test_one_stage_alone_is_no_rule():
    decide, _ = pm.rules.tasep().stages
    for use in (pm.solve, lambda F: F(pm.Bernoulli("1/2")), lambda F: F**2):
        with pytest.raises(pm.InputError, match="add a stage that writes those"):
            use(decide)


@pytest.mark.long
def test_verify_compares_a_formula_for_pairs_on_the_cells():
    hops = pm.Pairs({"10": {"01": "p", "10": "1 - p"}})
    assert pm.verify(hops, "bernoulli:rho", "rho").verdict == "proved"
    assert pm.verify(hops, "bernoulli:rho", "rho*p**t").verdict == "refuted"


@pytest.mark.long
def test_a_formula_for_pairs_is_guarded_without_compiling():
    program = "import sys, pcameasure; print(pcameasure.solve(*sys.argv[1:]).status, 'numba' in sys.modules)"
    command = [sys.executable, "-c", program, EXAMPLES / "pair-coalescence.toml", "bernoulli:1"]
    assert subprocess.check_output(command, text=True).split() == ["proved", "False"]
