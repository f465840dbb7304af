"""Certificates of version 2: the stored samples open, and no mutant proves what is false."""

import copy
import json
from fractions import Fraction
from pathlib import Path
from random import Random

import oracle
import pytest

import pcameasure as pm

FOLDER = Path(__file__).parents[1] / "data" / "certificates-v2"
each_sample = pytest.mark.parametrize("name", sorted(path.stem for path in FOLDER.glob("*.json")))


def sample(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def objects(value, path=()):
    if isinstance(value, dict):
        yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from objects(value[key], (*path, key))


def changed(document, *changes):
    """Each change is a path, and last the new value."""
    document = copy.deepcopy(document)
    for *path, last, new in changes:
        holder = document
        for key in path:
            holder = holder[key]
        holder[last] = new
    return document


@pytest.mark.long
@each_sample
def test_a_sample_is_a_proof_and_is_written_as_it_was_read(name):
    assert pm.check(FOLDER / f"{name}.json").certificate == sample(name)


@each_sample
def test_a_key_added_anywhere_is_refused(name):
    for path in objects(sample(name)):
        with pytest.raises((pm.InputError, pm.Refuted)):
            pm.check(changed(sample(name), (*path, "limit", "7")))


@each_sample
def test_a_value_of_the_wrong_type_is_refused_with_a_message(name):
    document = sample(name)
    for path in objects(document):
        holder = document
        for key in path:
            holder = holder[key]
        for key in holder:
            with pytest.raises(pm.PCAError):
                pm.check(changed(document, (*path, key, [[{}], 1.5])))


def rule_with(*entries):
    return ("rule", "table", {block: [x] for block, x in zip(("00", "01", "10", "11"), entries, strict=True)})


MUTANTS = [
    ("bound-folds", [("eventually", ["0", "1/2"])]),
    ("bound-folds", [("from", 0)]),
    ("bound-folds", [("values", 1, ["11/20", "11/20"])]),
    ("bound-folds", [("times", 1, 0)]),
    ("bound-folds", [("proofs", [])]),
    ("bound-folds", [("word", "0")]),
    ("bound-folds", [("rule", "table", "000", ["1/4"])]),
    ("bound-folds", [("measure", "probabilities", ["1/3"])]),
    ("bound-folds", [("measure", "probabilities", ["rho"])]),
    ("bound-folds", [("proofs", -1, "reference", [256, 256])]),
    ("bound-folds", [("proofs", -1, "windows", [1, 9])]),
    ("bound-extinction", [rule_with("0", "3/4", "3/4", "3/4")]),
    ("bound-extinction", [("word", "0")]),
    ("bound-extinction", [("from", 10)]),
    ("bound-formula", [("eventually", ["0", "0"])]),
    ("bound-formula", [("measure", "probabilities", ["1/4"])]),
    ("bound-formula", [("proofs", 0, "certificate", "formula", "0")]),
    ("extinction", [rule_with("0", "3/4", "3/4", "3/4")]),
    ("extinction", [rule_with("0", "1/2", "1/2", "1")]),
    ("extinction", [rule_with("1/100", "1/2", "1/2", "1/2")]),
    ("extinction", [("rate", "1/10")]),
    ("extinction", [("rate", "1/10"), ("pieces", 0, "rate", "1/10")]),
    ("extinction", [("rate", "1"), ("pieces", 0, "rate", "1")]),
    ("extinction", [("pieces", 0, "absorbing", "1")]),
    ("extinction", [("pieces", 0, "weights", 0, 0, 5)]),
    ("extinction", [("pieces", 0, "window", 1), ("pieces", 0, "weights", [[0, 0]])]),
    ("extinction", [("pieces", 0, "window", 1), ("pieces", 0, "weights", [[0, -1]])]),
    ("extinction", [("pieces", [])]),
    ("extinction", [("verdict", "not ergodic")]),
    ("recipe", [rule_with("0", "3/4", "3/4", "3/4")]),
    ("recipe", [("pieces", 0, "recipe", {"first": 0, "stop": 1})]),
    ("two-copies", [("rule", "table", "000", ["0"]), ("rule", "table", "111", ["1"])]),
    ("box", [("box", "p1", 1, "1")]),
    ("box", [("box", "p1", 1, "1/4")]),
    ("box", [("box", "p2", ["1/2", "1/2"])]),
    ("open-range", [("verdict", "ergodic")]),
    ("open-range", [("pieces", 0, "open", "high")]),
    ("open-range", [rule_with("1 - p", "0", "1", "p")]),
    ("open-range", [("box", "p", 1, "2"), ("pieces", 0, "box", "p", 1, "2")]),
    ("two-patterns", [rule_with("1/2", "1/100", "1", "1/2")]),
    ("two-patterns", [("obstacle", "patterns", ["01", "01"])]),
    ("two-patterns", [("obstacle", "patterns", ["01", "??"])]),
    ("two-measures", [("obstacle", "measures", ["bernoulli:0", "bernoulli:0"])]),
    ("two-measures", [("obstacle", "measures", ["bernoulli:0", "bernoulli:1/2"])]),
    ("two-measures", [("obstacle", "word", "?")]),
    ("invariance", [("measures", 0, "when", []), ("measures", 0, "solved_for", [])]),
    ("invariance", [("measures", 0, "when", ["1 - p"])]),
    ("invariance", [("measures", 1, "value", "1/2")]),
    ("invariance", [("measures", 1, "initial", "markov:p,1"), ("measures", 1, "value", "p/(1 + p)")]),
    ("invariance", [rule_with("p", "0", "0", "1/2")]),
    ("invariance", [("word", "0")]),
]


@pytest.mark.parametrize(("name", "changes"), MUTANTS)
def test_a_mutant_is_refuted(name, changes):
    with pytest.raises(pm.Refuted):
        pm.check(changed(sample(name), *changes))


def test_a_piece_cannot_count_twice_or_lose_its_open_end():
    document = sample("box")
    with pytest.raises(pm.Refuted, match="overlap"):
        pm.check(changed(document, ("pieces", document["pieces"] * 2), ("box", "p2", 0, "-3/4")))
    document = sample("open-range")
    del document["pieces"][0]["open"]
    with pytest.raises(pm.Refuted, match="weights"):
        pm.check(changed(document, ("verdict", "ergodic"), ("rate", document["pieces"][0]["rate"])))


@pytest.mark.long
def test_an_open_end_inside_a_range_is_printed():
    F = pm.load_rule("table:1 - (2p - 1)^2,0,0,0")  # it has a cycle at p = 1/2
    halves = [pm.ergodic(F, {"p": ends}, timeout=None).certificate for ends in ((0, "1/2"), ("1/2", 1))]
    pieces = [piece for half in halves for piece in half["pieces"]]
    found = pm.check(changed(halves[0], ("box", "p", 1, "1"), ("pieces", pieces)))
    assert found.verdict == "unknown" and "0 <= p <= 1,  p != 1/2" in repr(found)
    assert not any(box["p"].low <= Fraction(1, 2) <= box["p"].high for box in found.boxes)


def test_no_weights_prove_percolation_above_its_threshold():
    rng, document = Random(0), changed(sample("extinction"), rule_with("0", "0.71", "0.71", "0.71"))
    weights = document["pieces"][0]["weights"][0]
    for _ in range(100):
        table = [x and x + rng.randint(-x, x) * rng.randint(0, 3) for x in weights]
        rates = ("rate", "999999/1000000"), ("pieces", 0, "rate", "999999/1000000")
        with pytest.raises(pm.Refuted, match="weights"):
            pm.check(changed(document, ("pieces", 0, "weights", [table]), *rates))


@pytest.mark.long
def test_any_recipe_for_a_bound_proves_only_what_is_true():
    rng, document = Random(0), sample("bound-folds")
    entries = [Fraction(row[0]) for row in document["rule"]["table"].values()]
    true, accepted = oracle.probabilities(oracle.binary_rule(entries), oracle.bernoulli("1/2"), "1", 4)[4], 0
    for _ in range(60):
        windows, share = [1], rng.randint(0, 256)
        for _ in range(rng.randint(0, 6)):
            windows.append(rng.randint(1, windows[-1] + 2))
        proof = {"kind": "folds", "reference": [share, 256 - share], "bits": 62, "sweeps": rng.randint(1, 9)}
        ends = sorted(true + Fraction(rng.randint(-300, 300), 1000) for _ in range(2))
        claims = ("times", [4]), ("values", [list(map(str, ends))]), ("eventually", ["0", "1"])
        try:
            pm.check(changed(document, ("proofs", [proof | {"windows": windows}]), *claims))
        except pm.Refuted:
            continue
        accepted += 1
        assert ends[0] <= true <= ends[1]
    assert accepted


def test_a_window_past_the_memory_limit_is_refused_at_once():
    with pytest.raises(pm.LimitError, match="WINDOW_MEGABYTES"):
        pm.check(changed(sample("recipe"), ("pieces", 0, "window", 60)))


def test_no_lemma_claims_a_weight_function_at_an_open_end():
    assert "but for the open ends" in " ".join(pm.check(sample("open-range")).derivation.split())
    assert "open end" not in " ".join(pm.check(sample("box")).derivation.split())


def test_no_lemma_claims_a_word_that_is_longer_than_its_window():
    document = sample("bound-folds-alone") | {"times": [], "values": [], "eventually": ["0", "1"]}
    for word, is_cut in (("1", False), ("111", True)):
        text = " ".join(pm.check(document | {"word": word}).derivation.split())
        assert ("the beginning of the word" in text) == is_cut


def test_each_weight_function_of_a_bound_has_its_lemma():
    document = sample("bound-extinction")
    (proof,) = document["proofs"]
    slower = proof | {"piece": proof["piece"] | {"rate": "9999/10000"}}
    text = " ".join(pm.check(document | {"proofs": [slower, proof]}).derivation.split())
    assert text.count("multiplies its mean by at most") == 2
