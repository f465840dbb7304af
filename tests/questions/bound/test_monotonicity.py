"""A probability that never falls or never rises, and intervals that say nothing."""

import json
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, product
from random import Random

import oracle
import pytest

import pcameasure as pm
from pcameasure.algebra.intervals import ANY_PROBABILITY
from pcameasure.io.arguments import problem_of
from pcameasure.questions.bound.check.monotonicity import MonotonicityProof

GROWING = "table:0,1/4,1,3/4,0,1/2,1,1"  # a 1 may die, but its neighbors make up for it


def threshold(*block):
    """A 1 stays. A 0 that sees at least two 1s becomes 1 with the probability 1/2."""
    return 1 if block[2] else "1/2" if sum(block) >= 2 else 0


@pytest.fixture
def sample(data):
    return json.loads((data / "certificates-v4" / "bound-monotonicity.json").read_text())


@pytest.fixture
def few_terms(monkeypatch):
    monkeypatch.setattr("pcameasure.questions.bound.search.monotonicity._MOST_TERMS", 4)


@pytest.mark.long
def test_the_threshold_rule(monkeypatch):
    monkeypatch.setattr("pcameasure.questions.bound.search.monotonicity._MOST_TERMS", 6)
    monkeypatch.setattr("pcameasure.questions.bound.search.rounds.quick_claim", lambda _: None)
    F = pm.PCA([threshold(*block) for block in product((0, 1), repeat=5)])
    found = pm.bound(F, "bernoulli:1/5", window=2, timeout=None)
    assert found.eventually.low * 1000 == 511 and (found.valid_from, found.starts) == (5, "initial")
    assert found.certificate["version"] == 4 and "P_t(1) never falls" in repr(found)


@pytest.mark.long
@pytest.mark.usefixtures("few_terms")
@pytest.mark.parametrize(("word", "trend"), [("1", "falls"), ("0", "rises"), ("P(0) - P(1)/3", "rises")])
def test_later_terms_keep_the_bound(word, trend):
    target = pm.Observable(word) if "P" in word else word
    found = pm.check(pm.bound(GROWING, "bernoulli:1/3", target, window=1, timeout=None).certificate)
    assert f"never {trend}" in repr(found) and not found.to_json()["says_nothing"]
    terms = pm.series(GROWING, "bernoulli:1/3", target, 7)[found.valid_from :]
    assert all(found.eventually.low <= term <= found.eventually.high for term in terms)
    assert min(abs(terms[0] - end) for end in found.eventually) < 0.01


@pytest.mark.long
@pytest.mark.usefixtures("few_terms")
def test_folds_carry_a_bound_past_the_exact_terms():
    found = pm.check(pm.bound(GROWING, "bernoulli:1/3", window=5, timeout=None).certificate)
    run = pm.simulate(GROWING, "bernoulli:1/3", "1", found.valid_from)
    assert run.values[3] + 0.01 < found.eventually.low <= run.values[-1] + 5 * run.errors[-1]


@pytest.mark.long
def test_every_trend_that_is_proved_holds_from_short_periodic_starts():
    rng, trends = Random(0), []
    for _ in range(150):
        entries = [rng.choice([0, 0, 1, 1, Fraction(1, 2)]) for _ in range(rng.choice([4, 8]))]
        word = rng.choice(["1", "0", "11", "10", "0?0"])
        problem = problem_of(pm.rules.table(entries), "bernoulli:1/2", word)
        for trend, sign in (("never falls", 1), ("never rises", -1)):
            if MonotonicityProof(trend).holds(problem, 16):
                trends.append(trend)
                for period in ("0", "1", "01", "001", "011", "0011"):
                    terms = oracle.probabilities(
                        oracle.binary_rule(entries), oracle.periodic(period), word, 1
                    )
                    assert all(sign * (b - a) >= 0 for a, b in pairwise(terms))
    assert len(set(trends)) == 2


def with_table(document, **entries):
    table = document["rule"]["table"] | {key[1:]: [x] for key, x in entries.items()}
    return document | {"rule": document["rule"] | {"table": table}}


FORGERIES = {
    "a loss too small for any rounding": (lambda d: with_table(d, _111=f"1 - 1/{10**40}"), "never falls"),
    "a loss that is not made up for": (lambda d: with_table(d, _001="0", _101="1/8"), "never falls"),
    "another word": (lambda d: d | {"word": "0"}, "never falls"),
    "a word with no trend": (lambda d: d | {"word": "10"}, "never falls"),
    "the other way": (
        lambda d: d | {"proofs": [d["proofs"][0] | {"trend": "never rises"}, *d["proofs"][1:]]},
        "never rises",
    ),
    "no trend": (lambda d: d | {"proofs": d["proofs"][1:]}, "narrower"),
    "no terms": (lambda d: d | {"proofs": d["proofs"][:1]}, "narrower"),
    "too early": (lambda d: d | {"from": d["from"] - 1}, "narrower"),
    "the other end too": (lambda d: d | {"eventually": [d["eventually"][0], "99/100"]}, "narrower"),
    "another start": (lambda d: d | {"measure": {"type": "bernoulli", "probabilities": ["1/4"]}}, "narrower"),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_is_refuted(sample, name):
    forged, reason = FORGERIES[name]
    with pytest.raises(pm.Refuted, match=reason):
        pm.check(forged(sample))


def test_only_what_needs_it_is_written_in_version_4(sample, data):
    assert pm.check(sample).certificate == sample
    assert pm.check(data / "certificates-v3" / "bound-survival.json").certificate["version"] == 3
    assert pm.bound("eca:128", "bernoulli:1/2").certificate["version"] == 2  # it falls, but has a formula


def test_an_interval_that_says_nothing_is_called_that(sample):
    idle = sample | {"times": [], "values": [], "eventually": ["0", "1"], "proofs": sample["proofs"][1:]}
    found = pm.check(idle)
    text = " ".join(repr(found).split())
    assert "no bound was found" in text and "For late t, the interval says nothing" in text
    assert "<=" not in text and found.to_json()["says_nothing"]
    text = " ".join(repr(pm.check(idle | {"times": [0, 9], "values": [["1/3", "1/3"], ["0", "1"]]})).split())
    assert (
        "proved bounds" in text
        and "P_0(1) = 1/3 For t = 9, and for late t, the interval says nothing" in text
    )


def test_the_unit_interval_says_something_of_a_wider_range(data):
    claim = pm.check(data / "certificates-v3" / "bound-observable.json").claim
    wide = replace(claim, problem=problem_of(claim.problem.rule, "bernoulli:1/2", pm.Observable("2*P(1)")))
    assert not wide.says_nothing(ANY_PROBABILITY) and wide.says_nothing(ANY_PROBABILITY.times(2))
