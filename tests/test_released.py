"""What the releases offered and wrote still works, and every result pickles."""

import dataclasses
import inspect
import json
import pickle
from concurrent.futures import ProcessPoolExecutor
from functools import reduce
from multiprocessing import get_context
from pathlib import Path

import pytest
import surface

import pcameasure as pm
from pcameasure.io.arguments import load_problem
from pcameasure.surveys.symmetry import fingerprint

DATA = Path(__file__).parent / "data"
SURFACE = json.loads((DATA / "surface-1.0.json").read_text())
LATER = json.loads((DATA / "surface-1.2.json").read_text())  # by tests/surface.py, at d05b963
STORED = [json.loads(line) for line in (DATA / "released-v1.jsonl").read_text().splitlines()]


@pytest.fixture(scope="module")
def objects():
    F, mu, eroding, half = pm.rules.adoption(), pm.Bernoulli("rho"), pm.rules.eca(128), pm.Bernoulli("1/2")
    survey, approximation = pm.survey("eca:128,254", workers=1), pm.approximate(eroding, half)
    matrix, solution = pm.TruncatedMatrix(eroding, 3), pm.solve(F)
    listed = [
        F, F @ F, F(mu), pm.Word("1"), pm.Cylinder("1"), pm.Observable("1"), solution, solution.cases[0],
        pm.solve_family(F, mu, "1 0^n 1"), pm.cluster_expansion(F), pm.verify(eroding, mu, "rho"), pm.discover(F),
        pm.propose(F, "1^n"), pm.series(eroding, steps=1), matrix, matrix.series(), pm.simulate(eroding, half, steps=1),
        approximation, approximation.fixed_point, survey, survey["eca:128"], *survey["eca:128"].equivalents,
    ]  # fmt: skip
    return {type(thing).__name__: thing for thing in listed} | {"Measure": mu}


def assert_takes(function, released):
    parameters = inspect.signature(function).parameters.values()
    names = [f"*{p.name}" if p.kind == p.KEYWORD_ONLY else p.name for p in parameters]
    assert names[: len(released)] == released, function
    assert all(p.default is not p.empty for p in list(parameters)[len(released) :]), function


@pytest.mark.long
def test_names_and_arguments(objects):
    for name, arguments in SURFACE["arguments"].items():
        assert_takes(reduce(getattr, name.split("."), pm), arguments)
    for kind, attributes in SURFACE["attributes"].items():
        assert set(attributes) <= set(dir(objects[kind])), kind
    for name, arguments in SURFACE["methods"].items():
        kind, method = name.split(".")
        assert_takes(getattr(objects[kind], method), arguments)


def test_json_keys(objects):
    released = {
        "Solution": "status method formula valid_from early_values cases limit rate eigenvalues values first_values "
        "recurrence parameters attempts",
        "FamilySolution": "status index first formula valid_from early_values cases members",
        "Verdict": "verdict first_failure terms holds_from point expected got undefined_where",
        "CompleteSet": "status basis words families recursion proof",
        "NoCompleteSet": "status reason member escaping_word",
    }
    for kind, keys in released.items():
        assert set(keys.split()) <= set(objects[kind].to_json()), kind


def assert_takes_the_same(function, released):
    """Defaults too. An argument may gain a default, and a keyword may change its place."""
    now = surface.arguments_of(function)
    assert all("=" in x or x in released for x in now), function
    for place, argument in enumerate(released):
        candidates = [x.lstrip("*") for x in now] if argument.startswith("*") else now[place : place + 1]
        assert any(argument.lstrip("*") in (x, x.partition("=")[0]) for x in candidates), (function, argument)


def test_later_names_and_arguments():
    functions = surface.functions()
    assert LATER["names"].keys() <= functions.keys()
    for name, arguments in LATER["names"].items():
        if arguments is not None:
            assert_takes_the_same(functions[name], arguments)


@pytest.mark.long
def test_later_attributes():
    things = surface.objects(name for name, *_ in surface.ASKED)
    for kind, attributes in LATER["attributes"].items():
        for name, arguments in attributes.items():
            value = getattr(things[kind], name)
            assert inspect.ismethod(value) == (arguments is not None), (kind, name)
            if arguments is not None:
                assert_takes_the_same(value, arguments)


def has_path(data, keys):
    """An empty list says nothing of the keys of its items."""
    if isinstance(data, list) and keys:
        return not data or any(has_path(item, keys) for item in data)
    return not keys or (isinstance(data, dict) and keys[0] in data and has_path(data[keys[0]], keys[1:]))


@pytest.mark.long
@pytest.mark.parametrize("command", LATER["keys"])
def test_later_json_keys(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = surface.json_of(command)
    assert [path for path in LATER["keys"][command] if not has_path(data, path.split("."))] == []


@pytest.mark.parametrize("name", LATER["flags"])
def test_later_flags(name):
    flags, released = surface.flags_of(name), LATER["flags"][name]
    for spelling, (default, *choices) in released.items():
        assert default in ("required", flags[spelling][0]), spelling
        assert set(choices) <= set(flags[spelling][1:]), spelling
    assert all(flags[spelling][0] != "required" for spelling in flags.keys() - released.keys())


@pytest.mark.parametrize("stored", STORED, ids=lambda stored: stored["problem"][0])
def test_stored_certificates_and_the_keys_of_survey_results(stored):
    assert pm.check(stored["certificate"]).status == "proved"
    assert fingerprint(load_problem(*stored["problem"])) == stored["fingerprint"]


def test_the_import_paths_that_releases_document():
    from pcameasure.model.problem import Problem
    from pcameasure.proofs.orbits import FiniteOrbitProof
    from pcameasure.solving.methods import Method
    from pcameasure.solving.solve import best_claim

    hopeful, attempts = Method("invariant measure", lambda problem: [FiniteOrbitProof(first=0, period=1)]), []
    assert best_claim(Problem.of(pm.rules.eca(170)), [hopeful], []).status == "proved"
    assert best_claim(Problem.of(pm.rules.eca(110)), [hopeful], attempts) is None
    assert attempts == [
        ("invariant measure", "the checker rejected its proposal: the measure does not come back")
    ]


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("Solution", "status method attempts"),
        ("FamilySolution", "status index first members"),
        ("Verdict", "verdict terms first_failure holds_from"),
    ],
)
def test_results_keep_their_fields(objects, kind, names):
    for name in names.split():
        changed = dataclasses.replace(objects[kind], **{name: "other"})
        assert getattr(changed, name) == "other" and repr(changed) == repr(objects[kind])


def test_every_kind_of_result_pickles(objects):
    for kind, thing in objects.items():
        assert repr(pickle.loads(pickle.dumps(thing))) == repr(thing), kind


@pytest.mark.long
@pytest.mark.parametrize("path", sorted((DATA / "certificates").glob("*.json")), ids=lambda path: path.stem)
def test_every_kind_of_solution_pickles(path):
    solution = pm.check(path)
    before = solution.formula, solution.to_json([3]), solution.derivation
    again = pickle.loads(pickle.dumps(solution))
    assert (again.formula, again.to_json([3]), again.derivation) == before


@pytest.mark.long
def test_solving_in_other_processes():
    rules = [pm.rules.eca(128), pm.rules.asynchronous(12)]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert [solution.formula for solution in pool.map(pm.solve, rules)] == [
            pm.solve(F).formula for F in rules
        ]


@pytest.mark.long
def test_a_stored_law_under_conditions_that_nothing_meets_still_checks():
    """Release 1.2 did not see that p q = 1 and q = 1 leave no probabilities here. The law is true, if empty."""
    assert pm.check(DATA / "released-conservation.json").status == "proved"
