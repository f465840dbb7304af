"""`solve_family` and `cluster_expansion`."""

from fractions import Fraction

import oracle
import pytest
import sympy
from methods.solving import ADOPTION
from reading import plain

import pcameasure as pm
from pcameasure.formulas.parsing import parse

rho, n, t = sympy.symbols("rho n t")
POINT = {"p": "1/3", "q": "1/5", "r": "2/7"}


@pytest.mark.parametrize(
    ("family", "member", "mu", "measure"),
    [
        ("1 0^n 1", lambda k: "1" + "0" * k + "1", pm.Bernoulli("3/11"), oracle.bernoulli("3/11")),
        ("0^n", lambda k: "0" * k, pm.Markov("1/4", "2/3"), oracle.markov("1/4", "2/3")),
        ("1 0^n", lambda k: "1" + "0" * k, pm.Periodic("000101"), oracle.periodic("000101")),
        ("0^n", lambda k: "0" * k, pm.HiddenMarkov([[0, 1], [1, 0]], [[1, 0], ["1/2", "1/2"]]), None),
    ],
)
def test_a_family_in_n_and_t(family, member, mu, measure):
    F = ADOPTION.subs(POINT)
    found = pm.solve_family(F, mu, family)
    assert found.status == "proved"
    for k in range(1, found.first + 3):
        expected = oracle.probabilities(plain(F), measure or (lambda b: Fraction(str(mu[b]))), member(k), 2)
        for time in range(found.valid_from, 3):
            got = found.members[k].at(time) if k < found.first else found.formula.subs({n: k, t: time})
            assert sympy.expand(got) == expected[time]


@pytest.mark.long
def test_the_cluster_expansion_and_its_hypothesis():
    found = pm.cluster_expansion(ADOPTION, pm.Bernoulli("rho"))
    assert (found.formula, found.provided) == (pm.solve(ADOPTION, word="0").formula, rho)
    mixture = pm.HiddenMarkov([[1, 0], [0, 1]], [[1, 0], ["1/2", "1/2"]], initial=["1/2", "1/2"])
    for F, mu in [(ADOPTION, pm.Bernoulli(0)), (ADOPTION, mixture), (pm.rules.eca(0), pm.Bernoulli("1/2"))]:
        with pytest.raises(pm.InputError, match="mass on the constant configuration"):
            pm.cluster_expansion(F, mu)


def test_a_family_whose_rows_reach_the_empty_word():
    found = pm.solve_family(pm.rules.eca(0), pm.Bernoulli("rho"), "0^n")
    assert (found.status, found.formula, found.first, found.valid_from) == ("proved", 1, 1, 1)


@pytest.mark.parametrize("wrong", ["1 + binomial(n, 5)", "1 + binomial(t, 4)", "(1 - 2*p)/(1 - 2*p)"])
def test_the_formula_of_a_family_is_checked(wrong, monkeypatch):
    monkeypatch.setattr(
        "pcameasure.questions.solve.search.toeplitz._times",
        lambda weight, formula: weight * formula * parse(wrong),
    )
    # Else the resolvent would give the right formula.
    monkeypatch.setattr("pcameasure.methods.resolvents.search.word_systems.bases", lambda alphabet: [])
    found = pm.solve_family(ADOPTION, pm.Bernoulli("rho"), "1 0^n 1")
    assert found.status == "recursion" and "the checker rejected" in found.to_json()["reason"]


def test_a_family_is_printed_with_its_powers_gathered_and_its_product_factored():
    F = pm.PCA({"?1?": 1, "000": "s", "001": "p", "100": "q", "101": "r"})
    found = pm.solve_family(F, pm.Bernoulli("rho"), "0^n : n >= 2")
    printed = " ".join(repr(found).split()).partition("P_t(0^n) = ")[2].partition(", t >= 0")[0]
    assert printed.startswith("(1 - rho)**n*") and ")*(1 - q + " in printed
    assert sympy.expand((pm.parse_formula(printed) - found.formula).subs({n: 3, t: 2}).doit()) == 0


def test_an_unsolved_family_says_what_to_try():
    text = " ".join(repr(pm.solve_family("eca:30", None, "1 0^n 1")).split())
    assert "no complete set was found that holds the family" in text and "such as 101" in text


@pytest.mark.long
def test_a_family_in_latex_is_an_article_unless_a_fragment_is_asked_for(cli):
    asked = ("solve", "async:136", "--word", "1^n", "--format", "latex")
    assert r"\begin{document}" in cli(*asked).out and "Proof" in cli(*asked).out
    assert r"\begin{document}" not in cli(*asked, "--fragment").out
