"""`discover` and `propose`."""

import pytest
from methods.solving import ADOPTION

import pcameasure as pm


def test_the_papers_complete_set():
    found = pm.discover(ADOPTION, "101")
    assert (found.families, found.single_words, found.basis) == (("1 0^n 1 : n >= 1",), (), "words:0")
    assert found.row("101") == pm.Observable({"101": "1 - r", "1001": "p + q - 2p q", "10001": "p q"})
    assert "1" + "0" * 40 + "1" in found and "11" not in found
    assert list(found.graph(5).nodes(data="family")) == [
        (word, "1 0^n 1") for word in ("101", "1001", "10001")
    ]
    assert pm.discover(ADOPTION).families == ("0^n : n >= 1",)


@pytest.mark.long
@pytest.mark.parametrize(
    ("spec", "word"),
    [
        ("adoption", "11"),
        ("async:12", "1"),
        ("async:232", "1"),
        ("async:170", "10"),
        ("async:28", "1"),
        ("eca:3", "1"),
    ],
)
def test_every_row_is_the_pull_back(spec, word):
    F = pm.load_rule(spec)
    found = pm.discover(F, word)
    for member in found.words(9):
        assert found.row(member) == F.pull_back(member, found.basis)
        assert all(source in found for source in found.row(member).terms if source)


@pytest.mark.long
def test_proposals():
    assert pm.propose(ADOPTION, "10^n1").row("1001") == pm.discover(ADOPTION, "101").row("1001")
    assert pm.propose(ADOPTION, "1 0^n 1 : n >= 2").words(5) == ["1001", "10001"]
    assert pm.propose(pm.rules.asynchronous(13), "1^n; 1^m 0^n 1")
    outside_every_basis = pm.propose(ADOPTION, "1 0^n")
    assert outside_every_basis.basis is None
    assert pm.reduce(outside_every_basis.row("10")) == ADOPTION.pull_back("10", "words:0")
    escape = pm.propose(ADOPTION, "1 0^n 1 : n >= 0")
    assert not escape and (escape.member, escape.escaping_word) == ("11", "1")
    assert not pm.discover(pm.rules.eca(30))


@pytest.mark.parametrize("text", ["1 0^", "0^t", "0^n 1^n", "2^n", "0^n : m >= 1", ""])
def test_bad_families(text):
    with pytest.raises(pm.InputError):
        pm.propose(ADOPTION, text)


def test_under_pairs_the_words_are_of_cells():
    spreads = {"11": "p", "01": "1 - p"}, {"11": "p", "10": "1 - p"}
    F = pm.Pairs(dict(zip(("01", "10"), spreads, strict=True)))
    found = pm.discover(F, "0")
    assert "00^n : n >= 1" in found.families and found.to_json()["cells"] == ["00", "01", "10", "11"]
    assert "words of cells" in str(found) and "P_t(0) = P_t(00) + P_t(01)/2 + P_t(10)/2" in str(found)
    assert {"00", "01", "10"} <= set(pm.word_graph(F, "0", "words:11", max_length=2))
    assert pm.propose(F, "00^n").status == "incomplete"
    with pytest.raises(pm.InputError, match="not on pairs"):
        pm.solve_family(F, family="0^n")


def test_a_family_under_stages_has_a_certificate_of_version_4():
    found = pm.solve_family("async:238 then async:252", family="0^n")
    assert (found.status, found.certificate["version"]) == ("proved", 4)
