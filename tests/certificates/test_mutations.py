"""Mutants of the stored certificates. The checker refuses each, or else its own claim is true, by the oracle."""

import copy
import json
from collections import Counter
from fractions import Fraction
from itertools import product
from pathlib import Path
from random import Random

import pytest
from certificates.claims import FalseClaim, compare_claim
from marks import slow

import pcameasure as pm
from pcameasure.certificates import checker
from pcameasure.errors import InternalFault, OutOfTime
from pcameasure.topics import QUESTIONS

DATA = Path(__file__).parents[1] / "data"
SAMPLES = {path.stem: path for path in sorted(DATA.glob("certificates*/*.json"))}
FORMULAS = sorted(path.stem for path in DATA.glob("certificates/*.json"))
INDEX_NAMES = ["s", "s_1", "k", "j", "L", "x", "z", "n"]
BY_DEFAULT, IN_ALL = 10, 200  # mutants of each sample
EDGES_BY_DEFAULT = 25
# Enough for the samples. With a parameter put into the rule, the default numbers of states would take minutes.
STATE_LIMITS = {"ORBIT_STATES": 2, "SET_STATES": 5}

NOT_NUMBERS = {"format", "claim", "alphabet", "type", "word", "kind", "basis", "pattern", "patterns", "sites"}
NOT_NUMBERS |= {"reading", "run", "symbol", "verdict", "process", "absorbing", "open", "solved_for"}
NOT_NUMBERS |= {"image", "long", "short", "family", "index", "reference", "changes", "columns", "to"}
RENAMINGS = ["({0})*{1}", "{0} + {1} - {1}", "{0} + {1}*(1 - {1})", "({0})*{1}/{1}", "1 - ({0})", "{1}"]
CHOICES = {
    "verdict": ["ergodic", "not ergodic", "unknown"],
    "process": ["extinction", "envelope", "two copies"],
    "trend": ["never falls", "never rises"],
    "open": ["low", "high"],
    "absorbing": ["0", "1"],
    "reference": ["0", "1"],
    "family": ["0", "1", "?", "11", "10"],
    "word": ["0", "1", "10", "11", "?", "1?"],
    "patterns": ["01", "10", "00", "11", "0?", "?1", "0101"],
}


def sample(name):
    return json.loads(SAMPLES[name].read_text())


def places(value, path=()):
    yield path, value
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


def changed(document, path, new):
    document = holder = copy.deepcopy(document)
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = new
    return document


def is_measure(value):
    return isinstance(value, str) and ":" in value and value.startswith(("bernoulli", "markov", "chain"))


def number_places(document):
    return [
        (path, text)
        for path, text in places(document)
        if isinstance(text, str) and text not in ("set", "add") and not NOT_NUMBERS & set(path)
    ]


def outcome(document):
    """A spent time budget and an internal fault are no refusals, so they are raised."""
    try:
        pm.check(document)
    except pm.Refuted:
        return "refuted"
    except pm.InputError:
        return "malformed"
    except pm.LimitError as error:
        if isinstance(error, OutOfTime) or "PCAMEASURE_MAX_" not in str(error):
            raise
        return "past a limit"
    return "accepted and true" if compare_claim(document) else "accepted and empty"


def with_names(document, rng):
    """One or two numbers get a parameter, or a name that an index might have."""
    name = rng.choice([*INDEX_NAMES, "rho", "rho", "alpha", "p"])
    for place, text in rng.sample(number_places(document), rng.randint(1, 2)):
        if not is_measure(text):
            document = changed(document, place, rng.choice(RENAMINGS).format(text, name))
    return document


def with_a_case(document, rng):
    name = rng.choice(["rho", "rho", "rho", "alpha", "p"])
    early = rng.choice([[], [], ["0"], [name], ["7", "-3"]])
    case = {
        "when": [rng.choice([name, name, f"1 - {name}", f"1 - 2*{name}"])],
        "formula": rng.choice([None, "0", "1", document["formula"]]),
        "valid_from": len(early),
        "early_values": early,
    }
    return changed(document, ("cases",), [case, *document["cases"]])


def other_number(text, rng):
    try:
        x = Fraction(text)
    except ValueError:
        return rng.choice([f"({text})/2", f"1 - ({text})", f"({text})**2", f"{text} + 1/100", "0", "1/2"])
    step = Fraction(rng.choice([-1, 1]), rng.choice([10, 100, 1000, 10**4]))
    return str(rng.choice([x + step, x + step, x * (1 + step), x / 2, 1 - x, 0, 1]))


def other_value(path, value, rng):
    if keys := CHOICES.keys() & path:
        return rng.choice(CHOICES[keys.pop()])
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return rng.choice([value + 1, value - 1, value // 2, value + value // 8 + 2, 0])
    if is_measure(value):
        kind, entries = value.split(":")
        return f"{kind}:{','.join(other_number(x, rng) for x in entries.split(','))}"
    return other_number(value, rng)


def some_place(document, rng, kinds):
    """Each key is as likely as its siblings, so that long tables do not crowd out the claim."""
    while True:
        path, value = (), document
        while isinstance(value, dict | list) and value and not (isinstance(value, kinds) and path[1:]):
            key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
            path, value = (*path, key), value[key]
        is_fixed = {"format", "version", "claim", "alphabet", "type", "kind", "neighborhood"} & set(path)
        if isinstance(value, kinds) and not is_fixed:
            return path, value


def with_a_value(document, rng):
    """A rate, a box or a rule may be written twice. Then both change, or the mutant would fail on that alone."""
    path, value = some_place(document, rng, str | int)
    new = other_value(path, value, rng)
    for place, _ in list(places(document)):
        if place[-len(path) :] == path:
            document = changed(document, place, new)
    return document


def with_less(document, rng):
    lists = [(path, value) for path, value in places(document) if isinstance(value, list) and value]
    path, value = rng.choice([(path, value) for path, value in lists if len(path) < 3])
    gone = rng.randrange(len(value))
    return changed(document, path, value[:gone] + value[gone + 1 :])


def mutants(name, count):
    """All are distinct, and none is the sample."""
    document, rng = sample(name), Random(name)
    edits = [with_a_value] * 6 + [with_less, with_names]
    if name in FORMULAS:
        edits += [with_names, with_names, with_a_case, with_a_case]
    seen = [document]
    while len(seen) <= count:
        mutant = rng.choice(edits)(document, rng)
        if rng.random() < 0.2:
            mutant = with_a_value(mutant, rng)
        if mutant not in seen:
            seen.append(mutant)
            yield mutant


def edge_values(value):
    if isinstance(value, list):
        return [[], value[:1], value + value]
    return [0, 1, -1] if isinstance(value, int) else ["0", "1", "-1", ""]


def edge_mutants(name):
    """Each value in turn is made empty, zero or the like. The first item of a list stands for the rest."""
    document = sample(name)
    for path, value in places(document):
        if not isinstance(value, dict) and not any(isinstance(key, int) and key for key in path):
            yield from (changed(document, path, new) for new in edge_values(value) if new != value)


def outcomes(documents, monkeypatch):
    for limit, value in STATE_LIMITS.items():
        monkeypatch.setenv(f"PCAMEASURE_MAX_{limit}", str(value))
    counts = Counter()
    for mutant in documents:
        try:
            counts[outcome(mutant)] += 1
        except Exception as error:
            error.add_note(json.dumps(mutant))
            raise
    return counts


def test_there_is_a_sample_of_every_claim():
    claims = {sample(name).get("claim", "formula") for name in SAMPLES}
    assert claims == {question.claim for question in QUESTIONS if question.claim}


@pytest.mark.long
@pytest.mark.parametrize("name", SAMPLES)
def test_no_mutant_proves_what_is_false(name, monkeypatch):
    assert compare_claim(sample(name))
    assert outcomes(mutants(name, BY_DEFAULT), monkeypatch)["refuted"]


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLES)
def test_none_of_many_mutants_proves_what_is_false(name, monkeypatch):
    """`pytest -rP` shows the counts."""
    counts = outcomes(mutants(name, IN_ALL), monkeypatch)
    print(f"{name}: {dict(counts)}")
    assert counts["refuted"] and counts["accepted and true"]


@pytest.mark.long
@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("count", [EDGES_BY_DEFAULT, slow(None)])
def test_no_edge_value_proves_what_is_false_or_breaks_the_checker(name, count, monkeypatch):
    edges = list(edge_mutants(name))
    Random(name).shuffle(edges)
    assert outcomes(edges[:count], monkeypatch)["refuted"]


FALSE_CLAIMS = [
    ("regular-v2", ("formula",), "1/12 + 3*(1/2)**t/4 - (1/4)**t/3 + binomial(t, 3)/10**20", "P_3"),
    ("preimage-v1", ("early_values", 0), "rho**2", "P_0"),
    ("language-v1", ("early_values", 2), "rho", "P_2"),
    ("toeplitz-v1", ("cases", 0, "formula"), "rho", "P_1"),
    ("geometric-v1", ("cases", 0, "formula"), "0", "P_"),  # at rho = 9/28 alone
    ("toeplitz-v1", ("cases",), [], "P_0"),
    ("bound-folds", ("values", 0), ["1/2", "57/100"], "P_1 "),
    ("bound-folds", ("values", 1), ["57/100", "58/100"], "P_1000"),
    ("bound-folds", ("from",), 1, "P_1 "),
    ("bound-folds", ("eventually", 1), "555/1000", "P_8"),
    ("bound-formula", ("eventually", 1), f"1/{10**39}", "P_64"),
    ("bound-extinction", ("from",), 10, "P_10"),
    ("extinction", ("rate",), "1/2", "forgets"),
    ("extinction", ("pieces", 0, "rate"), "9/10", "shrink"),
    ("extinction", ("pieces", 0, "weights", 0), [0] * 8, "density"),
    ("extinction", ("pieces", 0, "absorbing"), "1", "absorbing"),
    ("recipe", ("pieces", 0, "rate"), "9/10", "forgets"),
    ("two-copies", ("pieces", 0, "rate"), "4/5", "shrink"),
    ("box", ("box", "p2", 1), "1", "forgets"),
    ("open-range", ("pieces", 0, "open"), "high", "forgets"),
    ("two-patterns", ("rule", "table", "01", 0), "1/100", "come back"),
    ("two-patterns", ("obstacle", "patterns", 1), "01", "differ"),
    ("two-measures", ("obstacle", "measures", 1), "bernoulli:1/2", "changes"),
    ("two-measures", ("obstacle", "word"), "?", "agree"),
    ("invariance", ("measures", 0, "when"), ["1 - p"], "changes"),
    ("invariance", ("measures", 1, "value"), "p/2", "value"),
    ("invariance", ("rule", "table", "11", 0), "1/1000", "changes"),
]


@pytest.mark.parametrize(("name", "path", "new", "reason"), FALSE_CLAIMS, ids=lambda x: str(x)[:16])
def test_a_false_claim_that_a_faulty_checker_accepts_is_caught(name, path, new, reason, monkeypatch):
    monkeypatch.setattr(pm, "check", lambda document: None)
    with pytest.raises(FalseClaim, match=reason):
        outcome(changed(sample(name), path, new))


@pytest.mark.parametrize("error", [OutOfTime("spent"), InternalFault("ours"), pm.LimitError("of no name")])
def test_a_timeout_or_a_fault_is_no_refusal(error, monkeypatch):
    def failing(document):
        raise error

    monkeypatch.setattr(pm, "check", failing)
    with pytest.raises(type(error)):
        outcome(sample("extinction"))


def test_a_stated_limit_is_an_outcome_of_its_own():
    assert outcome(changed(sample("recipe"), ("pieces", 0, "window"), 60)) == "past a limit"


@pytest.mark.long
@pytest.mark.parametrize("name", FORMULAS)
def test_a_key_added_anywhere_is_refused(name):
    """The items of a list are all read alike, so the first two stand for the rest."""
    document = sample(name)
    objects = [
        place
        for place, value in places(document)
        if isinstance(value, dict) and all(key < 2 for key in place if isinstance(key, int))
    ]
    for place, (key, value) in product(
        objects, [("limit", "7"), ("comment", {}), ("0 0 0 0 0 0 0 0 0", "1")]
    ):
        with pytest.raises((pm.InputError, pm.Refuted)):
            pm.check(changed(document, (*place, key), value))


@pytest.mark.parametrize("name", FORMULAS)
def test_a_name_that_is_no_parameter_is_refused(name):
    document, rng = sample(name), Random(0)
    own = [(place, text) for place, text in number_places(document) if place[0] not in ("rule", "measure")]
    for place, text in rng.sample(own, min(len(own), 25)):
        with pytest.raises((pm.InputError, pm.Refuted), match="no parameter|z alone"):
            pm.check(changed(document, place, f"{text} + stranger"))


@pytest.mark.long
@pytest.mark.parametrize(
    ("rule", "word", "name"),
    [
        pytest.param(rule, word, name, marks=pytest.mark.long if name in own else pytest.mark.slow)
        for rule, word, own in [("async:8", "1", "sj"), ("noisy:150", "1", "kL"), ("async:170", "10", "kz")]
        for name in INDEX_NAMES
    ],
)
def test_a_parameter_may_have_the_name_of_any_index(rule, word, name):
    kind, number = rule.split(":")
    F = (pm.rules.noisy if kind == "noisy" else pm.rules.asynchronous)(int(number), name)
    assert outcome(pm.solve(F, word=word).certificate) == "accepted and true"


@pytest.fixture
def identity():
    return pm.solve(pm.rules.eca(204)).certificate


def test_an_index_cannot_capture_a_name_of_the_proof():
    """Every site becomes 1. The rows hold for any s, but with s as the index the formula gives 0, 1, 0, -1."""
    document = pm.solve(pm.PCA([1, 1]), pm.Bernoulli(0)).certificate
    family = {"pattern": ["0", "0", ""], "start": 0}
    document["proof"] |= {
        "rows": {"": {"": "1"}, "1?": {"": "1"}, "1": {"": "1", "1": "s", "1?": "-s"}},
        "families": [
            family | {"terms": [{"pattern": ["0", "0", ""], "shift": 0, "coefficient": "0", "ratio": "2"}]}
        ],
    }
    document |= {"valid_from": 0, "early_values": []}
    document["formula"] = "Sum(s**(t - 1 - s)*(1 - s*Sum(0**(s - 1 - s_1), (s_1, 0, s - 1))), (s, 0, t - 1))"
    with pytest.raises(pm.Refuted, match="'s', which is no parameter"):
        pm.check(document)
    document["measure"]["probabilities"] = ["s"]  # now s is one, and still not the index
    with pytest.raises(pm.Refuted, match="not the one that the proof gives"):
        pm.check(document)


def test_nested_root_sums(identity):
    zero = "rho*RootSum(x - RootSum(y**2 - x, Lambda(y, y**2), y), Lambda(x, x), x)"
    with pytest.raises(pm.Refuted, match="t = 0"):
        pm.check(identity | {"formula": zero})
    verdict = pm.verify(pm.rules.eca(204), None, zero)
    assert (verdict.verdict, verdict.got) == ("refuted", 0)


def test_the_early_values_of_a_case_with_no_formula(identity):
    case = {"when": ["rho"], "formula": None, "valid_from": 2}
    assert pm.check(identity | {"cases": [case | {"early_values": ["0", "0"]}]}).status == "proved"
    with pytest.raises(pm.Refuted, match="early value"):
        pm.check(identity | {"cases": [case | {"early_values": ["7", "-3"]}]})


def test_two_spellings_of_one_word(identity):
    identity["proof"]["rows"] = {"1 ": {"1": "7"}, **identity["proof"]["rows"]}
    with pytest.raises(pm.InputError, match="already listed"):
        pm.check(identity)


def test_a_negative_factor_is_set_in_brackets(identity):
    source = pm.check(identity | {"formula": "2*rho + rho*(-1/2)*2"}).latex()
    assert r"\rho \left(- \frac{1}{2}\right) \cdot 2" in source


def test_direct_sums_catch_what_a_faulty_checker_lets_through(monkeypatch):
    document = pm.solve(pm.rules.adoption()).certificate
    monkeypatch.setattr(checker, "check_statements", lambda *arguments: None)
    with pytest.raises(pm.Refuted, match="the formula differs from a direct sum at t = 2"):
        pm.check(document | {"formula": f"{document['formula']} + t*(t - 1)/10**9"})
    with pytest.raises(pm.Refuted, match="the case .* differs from a direct sum at t = 1"):
        pm.check(changed(document, ("cases", 0, "formula"), "rho"))
