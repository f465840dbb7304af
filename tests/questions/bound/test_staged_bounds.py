"""Bounds for rules in stages and on pairs."""

import json
from fractions import Fraction
from random import Random

import oracle
import pytest
from reading import from_pairs, from_stages

import pcameasure as pm
from pcameasure.certificates.headers import rule_json
from pcameasure.errors import Refuted
from pcameasure.io.measures import load_measure
from pcameasure.model.problem import Problem
from pcameasure.model.words import BINARY
from pcameasure.questions.bound.check.enclosures import Folding, FoldProof, counted_sites
from pcameasure.questions.bound.check.knowledge import NEVER_FALLS, NEVER_RISES, Knowledge
from pcameasure.questions.bound.check.monotonicity import MonotonicityProof

BIRTH = pm.PCA({"00": 0, "01": {0: "1 - p", 1: "p"}, "1?": 1}, neighborhood=[0, 1])
DEATH = pm.PCA({"0": 0, "1": {0: "1 - p", 1: "p"}}, neighborhood=[0])
STARTS = [
    (pm.Bernoulli("1/3"), oracle.bernoulli("1/3")),
    (pm.Markov("1/5", "2/3"), oracle.markov("1/5", "2/3")),
    (load_measure("periodic:011", BINARY), oracle.periodic("011")),
]
STEPS = 2


def holds(interval, x):
    return Fraction(str(interval.low)) <= x <= Fraction(str(interval.high))


def assert_folds_hold(problem, exact):
    """Folds alone, since exact terms would hide a fault. Without folding, they lose only by rounding."""
    cells, margin = problem.on_cells, problem.on_cells.rule.span - 1
    symbols, first = len(cells.alphabet), counted_sites(cells)
    for most in (first, first + STEPS * margin):
        for bits in (62, 124) if most == first else (62,):
            windows = tuple(min(most, first + t * margin) for t in range(STEPS + 1))
            knowledge = Knowledge(range(STEPS + 1))
            FoldProof(Folding((256, *[0] * (symbols - 1)), bits, 4), windows).check(cells, knowledge)
            for t, value in knowledge.values().items():
                assert holds(value, exact[t])
                assert most == first or value.width * 10**6 < 1


@pytest.mark.parametrize("sizes", [(2, 2), (2, 3), (2, 3, 2), (2, 2, 3)])
@pytest.mark.parametrize(("seed", "start"), list(enumerate(STARTS)))
def test_folds_of_stages_hold_the_exact_terms(sizes, seed, start):
    stages = oracle.random_stages(Random(seed), sizes)
    problem = Problem(from_stages(stages), start[0], (1,))
    assert_folds_hold(problem, oracle.staged_probabilities(stages, start[1], "1", STEPS))


def test_a_stage_may_write_fewer_symbols_than_the_rule_has():
    stages = oracle.random_stages(Random(5), (3, 2))
    problem = Problem(from_stages(stages), pm.Bernoulli("1/4", "1/3"), (2, 0))
    exact = oracle.staged_probabilities(stages, oracle.bernoulli("1/4", "1/3"), "20", STEPS)
    assert_folds_hold(problem, exact)


@pytest.mark.parametrize(("seed", "start"), list(enumerate(STARTS)))
def test_folds_of_pairs_hold_the_exact_terms(seed, start):
    pairs = oracle.random_pairs(Random(seed))
    problem = Problem.of(from_pairs(pairs), start[0], "10")
    assert_folds_hold(problem, oracle.paired_probabilities(pairs, start[1], "10", STEPS))


def bounded(rule, start="bernoulli:1/3", word="1", window=4):
    found = pm.bound(rule, start, word, range(STEPS + 1), window=window, timeout=300)
    assert found.certificate["version"] == 4
    assert pm.check(json.loads(json.dumps(found.certificate))).to_json() == found.to_json()
    return found


def kinds(found):
    return {proof["kind"] for proof in found.certificate["proofs"]}


def without_terms(certificate):
    """Only the claim for late t, which the engines do not touch."""
    proofs = [proof for proof in certificate["proofs"] if proof["kind"] != "exact terms"]
    return certificate | {"times": [], "values": [], "proofs": proofs}


@pytest.mark.long
def test_two_stages_cannot_be_swapped():
    first, second = pm.rules.noisy(110, "1/4"), pm.rules.noisy(30, "1/4")
    certificate = without_terms(bounded(second @ first, window=6).certificate)
    pm.check(certificate)
    with pytest.raises(Refuted, match="narrower"):
        pm.check(certificate | {"rule": rule_json(first @ second)})


@pytest.mark.long
def test_an_observable_under_pairs_whose_cut_cannot_be_shifted():
    pairs = oracle.random_pairs(Random(3), noise=1)
    found = bounded(from_pairs(pairs), word=2 * pm.Observable("11") - pm.Observable("0"), window=2)
    ones, zeros = (oracle.paired_probabilities(pairs, STARTS[0][1], word, STEPS) for word in ("11", "0"))
    assert all(holds(value, 2 * x - y) for value, x, y in zip(found.values, ones, zeros, strict=True))
    assert "Call the pairs of the last cut cells" in found.derivation
    # Across the other cut, the right half of a pair comes before the left one.
    shifted = from_pairs({old[::-1]: row for old, row in pairs.items()})
    pm.check(certificate := without_terms(found.certificate))
    with pytest.raises(Refuted, match="narrower"):
        pm.check(certificate | {"rule": rule_json(shifted)})


@pytest.mark.long
def test_a_contact_process_in_stages_dies_out_or_survives():
    dying = bounded((DEATH @ BIRTH).subs(p="1/2"))
    assert "extinction" in kinds(dying) and dying.eventually.high < 1e-20
    living = bounded((DEATH @ BIRTH).subs(p="19/20"), "bernoulli:1", window=8)
    # From all ones, the density only falls.
    assert "survival" in kinds(living) and 0.9 < living.eventually.low <= living.values[-1].low


def test_walkers_that_coalesce_never_gain():
    problem = Problem.of(pm.load_rule("coalescing-walkers").subs(p="1/3"), pm.Bernoulli("1/2"))
    assert MonotonicityProof(NEVER_RISES).holds(problem)
    assert not MonotonicityProof(NEVER_FALLS).holds(problem)


@pytest.mark.long
def test_what_solve_adds_for_an_unsolved_rule():
    rule = pm.rules.noisy(90, "1/4") @ pm.rules.noisy(30, "1/4")
    solution = pm.solve(rule, "bernoulli:1/3", "11", methods=["finite orbit"], timeout=300)
    assert (solution.attractor, solution.limit * 4) == ("bernoulli:1/2", 1)
    assert holds(solution.bounds.eventually, Fraction(1, 4))
