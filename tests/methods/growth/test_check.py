"""Forgeries, each without one hypothesis."""

import json
from dataclasses import replace
from itertools import islice
from pathlib import Path

import pytest
from methods.growth.running import counts, elementary, lines, seeded, table

import pcameasure as pm
from pcameasure.methods.growth.check import RegularGrowthProof
from pcameasure.model.patterns import Pattern
from pcameasure.model.problem import Problem
from pcameasure.model.seeds import Seed

SAMPLE = json.loads((Path(__file__).parents[2] / "data/certificates-v4/growth.json").read_text())


def proof(first, period, *parts):
    return RegularGrowthProof(first, period, Pattern(tuple(tuple(map(int, part)) for part in parts)))


def with_row(block, chance):
    return {"rule": SAMPLE["rule"] | {"table": SAMPLE["rule"]["table"] | {block: [chance]}}}


def with_proof(**changes):
    return {"proof": SAMPLE["proof"] | changes}


def test_the_sample_is_a_proof():
    assert pm.check(SAMPLE).status == "proved"


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (with_row("111", "1/2"), "not deterministic"),
        (with_row("111", "p"), "not deterministic"),
        (with_row("111", "0"), "does not follow"),
        ({"measure": {"type": "bernoulli", "probabilities": ["1/2"]}}, "no seed"),
        ({"measure": {"type": "seed", "word": "11"}}, "does not follow"),
        (with_proof(first=1), "does not follow"),
        (with_proof(first=4), "does not follow"),
        (with_proof(period=8), "does not follow"),
        (with_proof(pattern=["1"]), "does not follow"),
        (with_proof(pattern=["1", "1011", ""]), "does not follow"),
        (with_proof(pattern=["1", "11?1", ""]), "does not follow"),
        (with_proof(pattern=["1", "1101", "0"]), "does not follow"),
        ({"word": "11"}, "formula"),
    ],
)
def test_a_forged_certificate_is_refuted(change, reason):
    with pytest.raises(pm.Refuted, match=reason):
        pm.check(SAMPLE | change)


@pytest.mark.parametrize(
    "change", [with_proof(period=0), with_proof(first=-4), with_proof(pattern=["1", "", ""])]
)
def test_a_malformed_proof_is_bad_input(change):
    with pytest.raises(pm.InputError, match="certificate.proof"):
        pm.check(SAMPLE | change)


def test_the_background_must_stay():
    """Rule 255 takes each word to a longer one of ones, but the background too."""
    with pytest.raises(pm.Refuted, match="does not keep the background"):
        proof(0, 1, "1", "11", "").check(seeded(elementary(255)))


@pytest.mark.parametrize("word", ["0", "0?0"])
def test_a_word_of_the_background_has_no_count(word):
    with pytest.raises(pm.Refuted, match="occurs in the background"):
        proof(0, 1, "1", "11", "").check(seeded(elementary(254), word=word))


@pytest.mark.parametrize("sites", [2, 3, 4, 5, 6, 7])
def test_a_pattern_that_holds_only_until_its_run_fills_the_neighborhood(sites):
    """Ones spread to one side, but a neighborhood of ones alone gives 0."""
    rule = {block: str(int("1" in block[:2] and "0" in block)) for block in table("0" * 2**sites)}
    *right, wrong = lines([rule], "1", sites + 1)
    assert right == ["1" * (k + 1) for k in range(sites)] and "0" in wrong
    with pytest.raises(pm.Refuted, match="does not follow"):
        proof(0, 1, "1", "1", "").check(seeded(rule))


def test_a_pattern_that_holds_only_until_its_gap_is_as_wide_as_the_margin():
    """A 2 moves away from a 1 only while it sees it. The pattern is right up to the k at which the run is long."""

    def new(a, b, c, d):
        return {1 if d == 1 else 2 if (c == 2 and 1 in (a, b)) or (d == 2 and 1 not in (b, c)) else 0: 1}

    F = pm.PCA(new, 3, range(-3, 1))
    problem = Problem.of(F, Seed("12", F.alphabet), "1??2")
    assert list(pm.series(F, "seed:12", "1??2", 4)) == [0, 0, 1, 1, 1]
    with pytest.raises(pm.Refuted, match="does not follow"):
        proof(0, 1, "1", "0", "2").check(problem)


def test_each_run_asks_for_one_more_comparison():
    problem = seeded(elementary(254))
    assert proof(0, 1, "1", "1", "").last_compared(problem) == 4
    assert proof(0, 1, "1", "1", "", "1", "").last_compared(problem) == 5
    assert proof(0, 3, "1", "11111", "", "1", "").last_compared(problem) == 9


def test_swapped_stages_are_refuted():
    F, G = pm.rules.eca(254), pm.rules.eca(128)
    problem, kept = Problem(G @ F, Seed("1", F.alphabet), (1,)), proof(0, 1, "1")
    assert list(islice(kept.check(problem).terms(), 3)) == [1, 1, 1]
    with pytest.raises(pm.Refuted, match="does not follow"):
        kept.check(replace(problem, rule=F @ G))


@pytest.mark.parametrize("length", range(1, 14))
def test_the_count_is_not_taken_for_linear_too_early(length):
    word = "1" + "?" * length + "1"
    for number, given in [(252, proof(0, 1, "1", "1", "")), (188, proof(0, 4, "1", "1101", ""))]:
        terms = given.check(seeded(elementary(number), word=word)).terms()
        assert list(islice(terms, 40)) == counts([elementary(number)], "1", word, 40)


def test_the_work_has_a_limit(monkeypatch):
    monkeypatch.setenv("PCAMEASURE_MAX_GROWTH_SITES", "1000")
    with pytest.raises(pm.LimitError, match="PCAMEASURE_MAX_GROWTH_SITES"):
        pm.check(SAMPLE | with_proof(first=10_000))
