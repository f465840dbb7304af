from fractions import Fraction
from itertools import product
from math import prod

import numeric
import pytest
from certificates.claims import compare_claim
from certificates.test_mutations import changed
from hypothesis import given, settings
from marks import slow
from reading import plain
from starts import problems

import pcameasure as pm


def coefficients(observable):
    return {word: Fraction(str(c)) for word, c in observable.terms.items()}


def value(terms, line, at):
    """With the words from the site `at` on."""
    return sum(
        c for word, c in terms.items() if all(a in ("?", str(line[at + i])) for i, a in enumerate(word))
    )


def assert_flows(rule, left, quantity, length):
    """F* f - f = J - J one site further right, on every block. The site 0 has the place `zero`."""
    f, current, sites = (
        coefficients(quantity.observable),
        coefficients(quantity.current),
        len(next(iter(rule))),
    )
    zero, symbols = -quantity.current_from, len(next(iter(rule.values())))
    for line in product(range(symbols), repeat=zero + length + max(0, left + sites - 1)):
        rows = [rule[line[zero + left + i :][:sites]] for i in range(length)]
        later = sum(c * prod(rows[i][int(a)] for i, a in enumerate(word)) for word, c in f.items())
        assert later - value(f, line, zero) == value(current, line, 0) - value(current, line, 1)


def assert_complete(F, length):
    rule, found = plain(F), pm.conserved(F, length)
    sums = [coefficients(quantity.observable) for quantity in found.quantities]
    table = [[f.get(word, 0) for word in numeric.basis_words(rule, length)] for f in sums]
    assert not found.unsettled and numeric.rank(table) == len(sums) == numeric.conserved_count(rule, length)
    for quantity in found.quantities:
        assert_flows(rule, F.left, quantity, length)


@pytest.mark.long
@pytest.mark.parametrize("length", [1, 2, slow(3), slow(4), slow(5)])
def test_all_elementary_rules_against_a_count_on_rings(length):
    for number in range(0, 256, 7 if length == 5 else 1):
        assert_complete(pm.rules.eca(number), length)


@settings(max_examples=15)
@given(problems)
def test_random_rules(drawn):
    assert_complete(drawn.F, 2)


@pytest.mark.parametrize("offsets", [(1, 2), (-3, -2), (0, 1)])
def test_a_neighborhood_to_one_side(offsets):
    F = pm.PCA([0, "1/3", "2/3", 1], neighborhood=offsets)
    assert_complete(F, 2)
    assert len(pm.conserved(F, 2).quantities) == 1


@pytest.mark.long
@pytest.mark.parametrize("rule", ["table:a,b,c,d", "async:184", "voter", "domany-kinzel", "mix:184,226"])
def test_conditions_on_the_parameters(rule):
    found = pm.conserved(rule, 2)
    assert found.quantities and not found.unsettled and compare_claim(found.certificate)
    assert pm.check(found.certificate).to_json() == found.to_json()


def test_what_it_prints_is_an_observable_that_solve_proves_constant(cli):
    (law,) = cli("conserved", "eca:27", "--length", 4, "--format", "json").json["quantities"]
    solved = cli("solve", "eca:27", "--observable", law["observable"], "--format", "json").json
    assert solved["status"] == "proved" and solved["formula"] == solved["limit"]
    assert cli("conserved", "eca:27", "--length", 40).refused("PCAMEASURE_MAX_CONSERVED_BLOCKS")


FORGERIES = {
    "a wrong current": ("eca:184", ("laws", 0, "current"), {"10": "2"}, "not that of its current"),
    "a constant in the current": ("eca:184", ("laws", 0, "current"), {"10": "1", "": "1"}, "no constant"),
    "a sum outside the basis": ("eca:184", ("laws", 0, "observable"), {"0": "-1"}, "not in the basis"),
    "a law without its condition": ("domany-kinzel", ("laws", 0, "when"), [], "not that of its current"),
    "a pole": ("voter", ("laws", 0, "observable"), {"1": "1/p"}, "not seen to be defined"),
    "a condition that always holds": ("eca:184", ("laws", 0, "when"), ["0"], "must hold a parameter"),
    "a condition that never holds": (
        "async:184",
        ("laws", 1, "when"),
        ["alpha - 2"],
        "no probabilities meet",
    ),
    "an exception that always holds": ("eca:184", ("unsettled",), [["0"]], "must hold a parameter"),
    "a sum that is zero where it holds": ("async:184", ("laws", 1, "observable"), {"11": "alpha"}, "follows"),
    "no law": ("eca:184", ("laws",), [], "a row that its matrix lacks"),
    "a longer length": ("eca:184", ("length",), 3, "do not add up"),
    "no case": ("eca:184", ("cases",), [], "no general case"),
    "a minor that is zero": ("eca:184", ("cases", 0, "changes", "rows"), ["1"], "a minor is zero"),
    "a minor that is not square": ("eca:184", ("cases", 0, "changes", "columns"), [], "not square"),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_forgeries(name):
    rule, path, new, reason = FORGERIES[name]
    with pytest.raises(pm.Refuted, match=reason):
        pm.check(changed(pm.conserved(rule, 2).certificate, path, new))


@pytest.mark.parametrize(
    ("observable", "current", "when"),
    [
        ({"1": "1"}, {"10": "alpha"}, []),
        ({"1": "1 + alpha"}, {"10": "alpha + alpha**2"}, []),
        ({"1": "1"}, {"10": "1"}, ["alpha - 1"]),
        ({"1": "1", "11": "2"}, {}, ["alpha"]),
        ({"11": "1"}, {}, ["2*alpha"]),
    ],
)
@pytest.mark.parametrize("comes_first", [False, True])
def test_a_true_law_that_follows_from_the_others_is_refused(observable, current, when, comes_first):
    certificate, law = pm.conserved("async:184", 2).certificate, {"observable": observable}
    law |= {"current": current, "when": when}
    unsettled = certificate | {"cases": [], "unsettled": [[]]}
    assert pm.check(unsettled | {"laws": [law]}).quantities
    laws = [law, *certificate["laws"]] if comes_first else [*certificate["laws"], law]
    with pytest.raises(pm.Refuted, match="follows from the others"):
        pm.check(unsettled | {"laws": laws})


@pytest.mark.parametrize(
    ("rule", "length", "headline"),
    [
        ("async:184", 3, "one conserved sum over up to 3 sites, and 3 more if alpha = 0."),
        ("eca:204", 2, "2 conserved sums over up to 2 sites."),
        ("eca:27", 3, "no conserved sums over up to 3 sites."),
        ("domany-kinzel", 2, "no conserved sums over up to 2 sites at generic parameters; special"),
        ("voter", 2, "one conserved sum over up to 2 sites at generic parameters; special"),
    ],
)
def test_the_count_is_that_of_the_general_laws(rule, length, headline):
    found = pm.conserved(rule, length)
    assert f"proved to have {headline}" in " ".join(repr(found).split())
    assert found.status == found.to_json()["status"] == "proved"


def test_a_law_that_replaces_a_general_one_is_not_one_more():
    certificate = pm.conserved("async:184", 1).certificate
    general = {"observable": {"1": "alpha"}, "current": {"10": "alpha**2"}, "when": []}
    special = {"observable": {"1": "1"}, "current": {}, "when": ["alpha"]}
    (case,) = certificate["cases"]
    cases = [case, case | {"when": ["alpha"], "laws": {"rows": [1], "columns": ["1"]}}]
    assert "more" not in repr(pm.check(certificate | {"laws": [general, special], "cases": cases}))


def test_without_a_general_case_nothing_is_counted_and_no_minor_is_cited():
    found = pm.check(pm.conserved("eca:184", 2).certificate | {"cases": [], "unsettled": [[]]})
    assert "there may be more" in repr(found) and "names a minor" not in " ".join(found.derivation.split())


def test_a_special_case_cannot_be_left_out():
    certificate = pm.conserved("async:128", 1).certificate
    with pytest.raises(pm.Refuted, match="special case is missing"):
        pm.check(certificate | {"laws": [], "cases": certificate["cases"][:1]})
