import copy
import json
from itertools import islice
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from marks import slow

import pcameasure as pm
from pcameasure.certificates.formulas import Certificate
from pcameasure.errors import OutOfTime
from pcameasure.formulas.parsing import parse
from pcameasure.topics import KINDS

DATA = Path(__file__).parents[1] / "data"
SAMPLES = {path.stem: path for path in sorted((DATA / "certificates").glob("*.json"))}


def load(name):
    return json.loads(SAMPLES[name].read_text())


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from leaves(value[key], (*path, key))
    else:
        yield path, value


def changed(document, path, new):
    document = copy.deepcopy(document)
    holder = document
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = new
    return document


def is_refuted(document):
    try:
        pm.check(document)
    except pm.Refuted:
        return True
    return False


def test_there_is_a_sample_of_every_kind():
    documents = [json.loads(path.read_text()) for path in DATA.glob("certificates*/*.json")]
    sampled = {document["proof"]["kind"] for document in documents if "proof" in document}
    assert sampled >= {kind.name for kind in KINDS}


@pytest.mark.long
@pytest.mark.parametrize("name", SAMPLES)
def test_stored_certificates_are_proofs(name):
    proved, stored = pm.check(SAMPLES[name]).to_json()["formula"], load(name)["formula"]
    assert (proved and parse(proved)) == (stored and parse(stored))


@pytest.mark.long
@pytest.mark.parametrize(
    "name", [slow(name) if name in ("counter-equation-v2", "counter-power-v2") else name for name in SAMPLES]
)
def test_a_changed_claim_is_refuted(name):
    document = load(name)
    formula = document["formula"]
    wrong = (
        ["rho"]
        if formula is None
        else [f"{formula} + 1/10^30", f"{formula} + binomial(t, 50)", f"({formula})*t/t"]
    )
    mutants = [changed(document, ("formula",), text) for text in wrong]
    mutants.append(changed(document, ("word",), document["word"] + "1"))
    mutants.append(changed(document, ("valid_from",), document["valid_from"] + 1))
    if formula and document["valid_from"] < 2:  # two early values make a recursion
        mutants.append(changed(document, ("formula",), None))
    for path, text in leaves({key: document[key] for key in ("measure", "early_values")}):
        if isinstance(text, str) and path[-1] != "type":
            mutants.append(changed(document, path, f"({text})/2 + 1/11"))
    assert all(map(is_refuted, mutants))


@pytest.mark.parametrize("name", SAMPLES)
def test_a_changed_rule_is_refuted(name):
    document = load(name)
    for block, (text,) in document["rule"]["table"].items():
        mutant = changed(document, ("rule", "table", block, 0), {"0": "1", "1": "0"}.get(text, f"({text})/2"))
        if not is_refuted(mutant):  # then the change must not matter
            table = [row[0] for row in mutant["rule"]["table"].values()]
            proved = pm.check(mutant)
            exact = pm.series(pm.rules.table(table), proved._data.problem.measure, document["word"], 4)
            assert all((proved.at(t) - exact[t]).expand() == 0 for t in range(5))


@pytest.mark.parametrize(
    "name",
    [
        name
        for name in SAMPLES
        if not name.startswith(("language", "geometric", "orbit", "counter", "parity"))
    ],
)
def test_every_changed_coefficient_is_refuted(name):
    document = load(name)
    for path, text in leaves(document["proof"], ("proof",)):
        if isinstance(text, str) and not {"kind", "basis", "pattern", "sites"} & set(path):
            assert is_refuted(changed(document, path, f"{text} + 1/3")), path
        elif path[-1] == "shift":
            assert is_refuted(changed(document, path, text + 1)), path


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("reading", "rightward"),
        ("anchor", 1),
        ("run", "?1"),
        ("run", "0"),
        ("run", ""),
        ("symbol", "0"),
        ("powers", [0]),
        ("powers", [0, 1, 1, 1]),
        ("powers", [0, 1, 2]),
        ("powers", []),
    ],
)
def test_a_changed_set_modulo_2_is_refuted(key, value):
    assert is_refuted(changed(load("parity-v2"), ("proof", key), value))


@pytest.mark.long
def test_a_changed_regular_set_is_refuted_unless_the_formula_still_follows():
    document = load("regular-v2")
    places = [
        (path, x) for key in ("moves", "ends") for path, x in leaves(document["proof"][key], ("proof", key))
    ]
    mutants = [changed(document, path, other) for path, x in places for other in range(6) if other != x]
    assert sum(map(is_refuted, mutants)) >= len(mutants) - 4


@pytest.mark.long
@pytest.mark.parametrize("count", [8, slow(40)])
@pytest.mark.parametrize("name", [name for name in SAMPLES if name.startswith("counter")])
def test_a_changed_counter_automaton_is_refuted_unless_it_accepts_the_same_cones(name, count):
    document = load(name)
    entries = list(leaves(document["proof"]["automata"], ("proof", "automata")))
    problem = Certificate.from_json(document).problem.subs({"rho": "2/7"})
    exact = pm.series(problem.rule, problem.measure, document["word"], 9)
    refuted = 0
    for path, value in Random(1).sample(entries, count):
        other = {"set": "add", "add": "set"}.get(value) or (value - 1 if value > 0 else 1)
        proof = Certificate.from_json(changed(document, path, other)).proof
        try:
            assert list(map(str, islice(proof.check(problem).terms(), 10))) == list(map(str, exact)), path
        except pm.Refuted:
            refuted += 1
    assert refuted >= count // 2


def test_sets_that_do_not_close_are_refuted():
    language, toeplitz = load("language-v1"), load("toeplitz-v1")
    patterns = language["proof"]["patterns"]
    assert all(
        is_refuted(changed(language, ("proof", "patterns"), patterns[:k] + patterns[k + 1 :]))
        for k in range(len(patterns))
    )
    for start in (1, 3):  # the row is wrong at n = 1, and without n = 2 the set has a gap
        assert is_refuted(changed(toeplitz, ("proof", "families", 0, "start"), start))
    assert is_refuted(changed(toeplitz, ("proof", "rows"), {}))
    assert is_refuted(changed(load("orbit-v1"), ("proof", "period"), 3))


@pytest.mark.long
def test_an_orbit_whose_measures_swell_is_refused_quickly():
    document = changed(load("orbit-v1"), ("rule", "table", "000", 0), "1/2")
    with pytest.raises(pm.PCAError, match="PCAMEASURE_MAX_ORBIT_STATES"):
        pm.check(changed(document, ("proof", "period"), 40))


def test_special_cases_are_checked():
    document = load("toeplitz-v1")
    (case,) = document["cases"]
    assert is_refuted(changed(document, ("cases",), []))
    assert is_refuted(changed(document, ("cases", 0, "formula"), case["formula"].replace("*t)", "*t*2)")))
    assert is_refuted(changed(document, ("cases", 0, "when"), ["r - p"]))
    assert is_refuted(changed(document, ("cases", 0, "early_values"), ["rho/2"]))
    assert is_refuted(changed(document, ("cases",), [{**case, "when": ["p"]}, case]))
    assert is_refuted(changed(document, ("formula",), f"({document['formula']})*(1 - 2*p)/(1 - 2*p)"))
    # At r = 1 and t = 0 the case would divide by zero.
    assert is_refuted(changed(document, ("cases", 0), {**case, "valid_from": 0, "early_values": []}))


def test_a_divergent_series_proves_nothing():
    document = load("resolvent-v1")
    looping = [[*matrix, [50, 50, "1"]] for matrix in document["proof"]["matrices"]]
    with pytest.raises(pm.Refuted, match="power series"):
        pm.check(changed(document, ("proof", "matrices"), looping))


JUNK = st.sampled_from(
    [
        None,
        True,
        -1,
        0,
        7,
        10**30,
        0.5,
        "",
        "?",
        "~",
        "1/0",
        "t",
        "x",
        "(",
        "0",
        "10",
        [],
        [[]],
        {},
        [0],
        ["1"],
    ]
)


@pytest.mark.long
@settings(max_examples=400)
@given(st.sampled_from(sorted(SAMPLES)), st.integers(0, 10**6), st.integers(0, 2), JUNK)
def test_junk_is_refused_cleanly(name, index, cut, junk):
    document = load(name)
    paths = [path for path, _ in leaves(document)]
    path = paths[index % len(paths)]
    try:
        accepted = pm.check(changed(document, path[: max(1, len(path) - cut)], junk))
    except (pm.InputError, pm.Refuted, pm.LimitError) as error:
        assert not isinstance(error, OutOfTime)
        assert "\n" not in str(error)
    else:
        problem = accepted._data.problem
        exact = pm.series(problem.rule, problem.measure, problem.alphabet.text(problem.word), 2)
        assert (accepted.at(2) - exact[2]).cancel() == 0


@pytest.mark.long
def test_the_command(cli, tmp_path, monkeypatch):
    path = tmp_path / "proof.json"
    assert cli("solve", "adoption", "--certificate", path).status == 0
    assert cli("check", path, "--format", "json").json["valid"]
    text = path.read_text()
    path.write_text(text.replace('"word": "1"', '"word": "0"'))
    assert cli("check", path).status == 1
    for broken, cause in [
        (text[:400], "not a whole JSON file"),
        ("[" * 100_000, "nested"),
        ("[1]", "not a certificate"),
        (text.replace('"version": 1', '"version": 5'), "version 5"),
        (text.replace('"word": "1"', '"word": "0", "word": "1"'), "twice"),
        (text.replace('"cases"', '"case"'), "lacks the key 'cases'"),
    ]:
        path.write_text(broken)
        assert cli("check", path).refused(cause)
    assert cli("check", tmp_path / "none.json").refused("No such file")
    monkeypatch.setenv("PCAMEASURE_MAX_CERTIFICATE_BYTES", "100")
    assert cli("check", path).refused("PCAMEASURE_MAX_CERTIFICATE_BYTES")
