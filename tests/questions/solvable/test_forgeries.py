"""Each hypothesis of the checker, dropped in turn."""

import json
from copy import deepcopy
from pathlib import Path

import pytest

import pcameasure as pm

SAMPLES = Path(__file__).parents[2] / "data" / "certificates-v4"
END = "end"
ZEROS = {"basis": "words:1", "patterns": [["0", "0", ""]]}
ONE = {"basis": "words:0", "patterns": [["1"]]}


def sample(name):
    return json.loads((SAMPLES / f"solvable-{name}.json").read_text())


def about(*entries, cases=(), proposed=None, no_others=None, word="1"):
    """A certificate for a table on two sites."""
    table = {block: [x] for block, x in zip(["00", "01", "10", "11"], entries, strict=True)}
    document = sample("constant") | {"word": word, "cases": list(cases), "complete": no_others is not None}
    document["rule"]["table"] = table
    return document | {
        key: x for key, x in [("proposed", proposed), ("no_others", no_others)] if x is not None
    }


def case(words, *solved, provided=(), **more):
    steps = [{"solve": p, "for": name} for p, name in solved]
    return {
        "when": [p for p, _ in solved],
        "provided": list(provided),
        "steps": [*steps, END],
        **words,
        **more,
    }


def assert_refuted(document, reason=""):
    with pytest.raises(pm.Refuted, match=reason or None):
        pm.check(document)


@pytest.mark.parametrize("name", ["list", "rates"])
def test_no_case_can_be_dropped_from_a_complete_list(name):
    document = sample(name)
    for k in range(len(document["cases"])):
        assert_refuted(document | {"cases": document["cases"][:k] + document["cases"][k + 1 :]}, "in no case")


@pytest.mark.parametrize("name", ["list", "rates", "constant"])
def test_no_condition_can_be_dropped_even_with_its_step(name):
    for k, stated in enumerate(sample(name)["cases"]):
        for key, p in [(kind, p) for kind in ("when", "provided") for p in stated[kind]]:
            forged = sample(name)
            forged["cases"][k][key].remove(p)
            assert_refuted(forged)
            forged["cases"][k]["steps"] = [s for s in stated["steps"] if s == END or s.get("solve") != p]
            assert_refuted(forged)


def test_no_step_can_be_dropped():
    document = sample("list")
    steps = document["no_others"]
    for k in range(len(steps)):
        assert_refuted(document | {"no_others": steps[:k] + steps[k + 1 :]})
    assert_refuted(document | {"no_others": [*steps, END]}, "after its end")


def test_a_list_is_complete_only_with_its_proof():
    document = sample("list")
    assert_refuted({key: x for key, x in document.items() if key != "no_others"}, "not what is proved")
    assert_refuted({key: x for key, x in document.items() if key != "proposed"}, "only for a proposed set")
    assert_refuted(sample("constant") | {"complete": True}, "not what is proved")


def test_a_case_must_have_the_proposed_set_in_plain_letters():
    assert_refuted(
        about("0", "p", "p", "2*p", cases=[case(ONE)], proposed=ZEROS, no_others=[END]), "another set"
    )
    runs = ZEROS | {"basis": "products:1"}
    thinned = case(runs, provided=["p", "1 - 2*p"], constant="(2*p - 1)/p**2")
    thinned["steps"].insert(0, {"solve": "1 - 2*p + h*p**2", "for": "h"})
    assert pm.check(about("0", "p", "p", "1", cases=[thinned])).cases
    assert_refuted(about("0", "p", "p", "1", cases=[thinned], proposed=runs), "another set")


def test_a_narrower_case_leaves_points_out():
    document = sample("list")
    document["cases"][0]["provided"] = ["a"]
    assert_refuted(document, "in no case")


def test_the_set_must_close_for_all_n_and_hold_the_word():
    assert_refuted(about("a", "b", "b", "b", cases=[case(ZEROS)]), "escapes")
    assert_refuted(about("0", "p", "p", "2*p", cases=[case(ONE)], word="11"), "does not hold the word")
    document = sample("constant")
    document["cases"][2]["constant"] = "(1 - 2*p1)/p1**2"
    document["cases"][2]["steps"][0]["solve"] = "1 - 2*p1 - h*p1**2"
    assert_refuted(document, "escapes")


def test_a_division_needs_a_divisor_that_does_not_vanish():
    """The rule is linear where p q = r. Solving that for q says nothing at p = 0."""
    linear = case(ONE, ("r - p*q", "q"))
    assert_refuted(about("p*q", "r", "0", "0", cases=[linear]), "may vanish")
    assert pm.check(about("p*q", "r", "0", "0", cases=[linear | {"provided": ["p"]}])).cases[0].dimension == 2


def test_a_case_has_a_point_and_no_unsolved_equation():
    assert_refuted(about("p", "q", "0", "0", cases=[case(ONE) | {"when": ["1"]}]), "no point")
    assert_refuted(about("0", "p", "p", "2*p", cases=[case(ONE) | {"when": ["p"]}]), "unsolved")


def test_a_case_that_leaves_out_all_its_roots_has_no_dimension():
    """Both parameters are square roots of 1/2, so p = q or p = -q."""
    roots = ("1 - 2*p**2", "p"), ("1 - 2*q**2", "q")
    assert pm.check(about("0", "p", "q", "p + q", cases=[case(ONE, *roots)])).cases[0].dimension == 0
    empty = case(ONE, *roots, provided=["p - q", "p + q"])
    assert_refuted(about("0", "p", "q", "p + q", cases=[empty]), "dimension")


def test_a_case_may_not_assume_that_its_set_is_complete():
    steps = [{"member": "1", "escapes": "11"}, {"solve": "p - q", "for": "q"}, END]
    assert_refuted(about("p", "q", "0", "0", cases=[case(ONE) | {"steps": steps}]), "only split and solve")


def test_only_a_member_gives_an_equation():
    steps = [{"member": "11", "escapes": "111"}, END]
    assert_refuted(about("0", "p", "1/4", "1/4 + p", proposed=ONE, no_others=steps), "not in the set")


def test_a_word_in_the_span_of_the_members_does_not_escape():
    """The image of 10 is 1 - 11 under the identity, and that is 10 again."""
    words = {"basis": "words:0", "patterns": [["10"]]}
    for word in ("1", "11"):
        steps = [{"member": "10", "escapes": word}, END]
        assert_refuted(about("0", "0", "1", "1", proposed=words, no_others=steps, word="10"), "in no case")


def test_a_family_must_lie_in_its_basis():
    steps = [{"member": "0", "escapes": "1"}, END]
    assert_refuted(
        about("0", "0", "1", "1", proposed=ZEROS | {"basis": "words:0"}, no_others=steps), "not in the basis"
    )
    classes = {"references": ["0", "0"], "patterns": ZEROS["patterns"]}
    assert_refuted(about("0", "0", "1", "1", proposed=classes, no_others=steps), "not in the basis")


def test_a_sum_has_positive_weights_and_terms_and_vanishes():
    document = pm.solvable("table:p,0,0,q", propose="1").certificate
    (k,) = (k for k, step in enumerate(document["no_others"]) if "sum" in step)
    for terms, reason in [
        ([["1", "p"], ["-1", "p"]], "no positive weight"),
        ([["1", "p"], ["0", "q"]], "no positive weight"),
        ([["1", "p"], ["1", "-p"]], "may be negative"),
        ([["1", "p**2"], ["1", "-p**2"]], "may be negative"),
        ([["1", "p"]], "does not vanish"),
    ]:
        forged = deepcopy(document)
        forged["no_others"][k]["sum"] = terms
        assert_refuted(forged, reason)


def test_only_the_steps_of_a_case_may_name_its_constant():
    document = sample("constant")
    document["cases"][2]["when"].append("h - 1")
    assert_refuted(document, "no parameter")
    assert_refuted(
        document | {"cases": [sample("constant")["cases"][2], *document["cases"][2:]]}, "no parameter"
    )


def test_a_constant_needs_the_basis_of_its_products():
    assert_refuted(about("0", "p", "p", "2*p", cases=[case(ONE, constant="2")]), "another basis")


def test_only_a_binary_rule_has_a_constant():
    F = pm.PCA({"0": {"1": "p", "0": "1 - p"}, "1": "1", "2": "2"}, 3, [0])
    document = pm.solvable(F, propose="1; 2").certificate
    forged = {key: x for key, x in document.items() if key not in ("proposed", "no_others")} | {
        "complete": False
    }
    forged["cases"][0]["constant"] = "2"
    assert_refuted(forged, "binary")
