"""The other end of a bound, for a rule that survives."""

import json
import re

import pytest

import pcameasure as pm

SITES = "table:0,9/10,9/10,9/10"


@pytest.mark.long
@pytest.mark.parametrize(
    ("F", "mu", "word", "width"),
    [
        (SITES, "bernoulli:1", "1", 0.01),
        (pm.rules.stavskaya("1/20"), "bernoulli:0", "1", 0.01),
        (SITES, "markov:1/2,1/3", "101", 0.1),
        ("table:0,3/4,3/4,3/4", "bernoulli:1", "1", 0.7),  # on a chain
    ],
)
def test_both_ends_hold_a_simulation(F, mu, word, width):
    found = pm.bound(F, mu, word, window=14, timeout=None)
    low, high = pm.check(found.certificate).eventually
    assert 0 < low < high < min(1, low + width) and found.starts == "initial" and "this start" in repr(found)
    run = pm.simulate(F, mu, word, found.valid_from + 60)
    for value, error in list(zip(run.values, run.errors, strict=True))[found.valid_from :]:
        assert low - 5 * error <= value <= high + 5 * error


@pytest.mark.long
def test_no_lower_end_from_the_constant_start():
    found = pm.bound(SITES, "bernoulli:0", window=8, timeout=None)
    assert found.eventually.low == 0


def test_folds_hold_from_all_starts(data):
    assert pm.check(data / "certificates-v2" / "bound-folds.json").to_json()["starts"] == "all"


@pytest.mark.parametrize(
    ("claim", "proof", "reason"),
    [
        ({"measure": {"type": "bernoulli", "probabilities": ["1/100"]}}, {}, "narrower"),
        ({"from": 1}, {}, "narrower"),
        ({"word": "11"}, {}, "level"),
        ({}, {"weight": 0}, "level"),
        ({}, {"weight": -1, "level": -(2**40)}, "negative"),
        ({}, {"level": 2**40}, "level"),
        ({}, {"steps": 0}, "narrower than the empty block"),
    ],
)
def test_a_forgery_is_refuted(data, claim, proof, reason):
    document = json.loads((data / "certificates-v3" / "bound-survival.json").read_text())
    with pytest.raises(pm.Refuted, match=reason):
        pm.check(document | claim | {"proofs": [document["proofs"][0] | proof]})


@pytest.mark.parametrize(
    ("changes", "reason"), [({"base": "1/2"}, "percolate"), ({"base": "999999/1000000"}, "dominate")]
)
def test_the_brick_and_its_chain_are_checked(data, changes, reason):
    document = json.loads((data / "certificates-v3" / "bound-survival.json").read_text())
    document["proofs"][0]["wall"] |= changes
    with pytest.raises(pm.Refuted, match=reason):
        pm.check(document)


@pytest.mark.parametrize("base", ["1/100", "1/20"])
def test_a_rule_that_dies_out_is_not_said_to_survive(data, base):
    """The brick is a true one, and so is the interval. But its base does not percolate."""
    document = json.loads((data / "certificates-v3" / "bound-survival.json").read_text())
    document["rule"]["table"] = {"00": ["0"], "01": ["1/2"], "10": ["1/2"], "11": ["1/2"]}
    weights = {"left": [2**30, 2**29], "right": [2**30, 2**29]}
    wall = {"box": {}, "absorbing": "0", "size": 1, "schedule": [1, 0], "base": base, **weights}
    proof = {"kind": "survival", "wall": wall, "chain": [], "steps": 0, "weight": 0, "level": -(2**40)}
    with pytest.raises(pm.Refuted, match=f"percolate at {base}"):
        pm.check(document | {"eventually": ["0", "1"], "proofs": [proof]})


@pytest.mark.parametrize("word", "10")
def test_the_constants_of_the_article_give_the_bound(data, word):
    document = json.loads((data / "certificates-v3" / "bound-survival.json").read_text())
    if word == "0":
        document |= {"word": "0", "eventually": ["0", "111/2000"]}
    found = pm.check(document)
    text = " ".join(found.derivation.split())
    e, weight, c = (float(re.search(rf" {name} = (\d+\.\d+)", text)[1]) for name in ("e", "lambda", "c"))
    least = found.eventually.low if word == "1" else 1 - found.eventually.high
    assert least <= c - weight * e < least + 1e-3 and ("complement" in text) == (word == "0")
