"""Classes of symbols: in words, in proposed sets and in families."""

from fractions import Fraction
from itertools import product
from pathlib import Path
from random import Random

import oracle
import pytest
import sympy
from reading import from_plain, from_stages

import pcameasure as pm
from pcameasure.errors import InputError, Refuted
from pcameasure.model.patterns import Pattern
from pcameasure.model.words import Alphabet
from pcameasure.model.written_patterns import parse_pattern

TWO_TYPES = str(Path(__file__).parents[2] / "examples" / "two-types.toml")
SYMBOLS = ["1", "a", "b"]


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("(a|b) 1", "P(a1) + P(b1)"),
        ("( a | b )^2", "P(aa) + P(ab) + P(ba) + P(bb)"),
        ("((a|1) b)^1 (a|a)", "P(aba) + P(1ba)"),
        ("(1|a|b) a (a|b|1) b", "P(a?b)"),
        ("2*P((a|b) 1) - P(a1)", "P(a1) + 2*P(b1)"),
    ],
)
def test_a_word_with_classes_is_the_sum_of_its_spellings(text, terms):
    assert pm.Observable(text, SYMBOLS) == pm.Observable(terms, SYMBOLS)


@pytest.mark.parametrize("text", ["(a|c)", "(a|)", "(ab|1)", "(a|?)", "(a|b)^n", "(a|b", "(((a|b)))"])
def test_a_bad_class_is_refused(text):
    with pytest.raises(InputError):
        pm.Observable(text, SYMBOLS)


@pytest.mark.parametrize(("symbols", "run"), [(["a", "b", "|"], (0, 2, 1)), (["a", "b", "a|b"], (2,))])
def test_a_bar_in_a_symbol_makes_no_class(symbols, run):
    assert parse_pattern("(a|b)^n a", Alphabet.of(symbols))[0] == Pattern(((), run, (0,)))


def test_all_words_of_two_types_before_a_1_are_complete():
    found = pm.propose(TWO_TYPES, "(a|b)^n 1")
    assert (found.families, found.words(3)) == (
        ("(a|b)^n 1 : n >= 1",),
        ["a1", "b1", "aa1", "ab1", "ba1", "bb1"],
    )
    assert found.row("ab1") == pm.Observable("(1 - q)*P(ab1) + p*P(aba1) + q*P(abb1)", SYMBOLS)
    assert "abba1" in found and "a1a1" not in found
    assert found.to_json()["proof"]["patterns"][1] == ["(a|b)", "(a|b)", "1"]


def test_each_word_must_stay_inside_and_not_only_their_sum():
    """The pull-back of P(a) + P(b) is the constant 1."""
    F = pm.PCA(
        {"a": "a", "b": "b", "c": {"a": "1/2", "b": "1/2"}, "d": {"a": "1/4", "b": "3/4"}}, "abcd", [0]
    )
    found = pm.propose(F, "(a|b)^n")
    assert (found.status, found.member) == ("incomplete", "a")


def test_a_word_may_escape_from_a_long_member_only():
    found = pm.propose(TWO_TYPES, "a^n (a|b) 1 : n >= 0", "(a|b)^2 1", "(a|b)^3 1", "(a|b)^4 1")
    assert (found.status, len(found.member), len(found.escaping_word)) == ("incomplete", 5, 6)


@pytest.mark.long
def test_the_verdict_on_random_rules_is_that_of_the_short_rows():
    verdicts = set()
    for k, family in product(range(24), ["(1|2)^n", "(1|2)^n 0", "0 (1|2)^n", "1 (0|1)^n 2"]):
        stages = oracle.random_stages(Random(k), (3,) if k % 2 else (3, 2), noise=0.15)
        F = from_stages(stages)
        found = pm.propose(F, family)
        verdicts.add(found.status)
        for word in found.words(4) if found else ():
            assert all(not other or other in found for other in found.row(word).terms)
            row = pm.series(F, "bernoulli:1/5,1/2", found.row(word), steps=0)[0] if found.row(word) else 0
            assert Fraction(str(row)) == oracle.staged_probabilities(stages, independent, word, 1)[1]
        if found.status == "incomplete":
            assert found.escaping_word not in pm.propose(pm.PCA({x: x for x in "012"}, 3, [0]), family)
    assert {"recursion", "incomplete"} <= verdicts


def independent(block):
    return Fraction(3 ** block.count(0) * 2 ** block.count(1) * 5 ** block.count(2), 10 ** len(block))


@pytest.fixture(scope="module")
def family():
    F = pm.load_rule(TWO_TYPES).subs(q=0)
    return F, pm.solve_family(F, "bernoulli:1/5,1/2", "(a|b)^n 1")


def test_a_family_with_a_class_has_a_formula(family):
    F, found = family
    assert (found.status, found.certificate["version"]) == ("proved", 4)
    for n, p in product((1, 2, 3), ("0", "1/3", "1")):
        exact = pm.series(F.subs(p=p), "bernoulli:1/5,1/2", f"(a|b)^{n} 1", steps=2, engine="matrix")
        at = {"n": n, "p": sympy.Rational(p)}
        assert [found.formula.subs(at).subs("t", t) for t in range(3)] == list(exact)


@pytest.mark.parametrize(
    "change",
    [
        {"family": ["", "(a|1)", "1"]},
        {"family": ["", "a", "1"]},
        {"family": ["", "(a|b)", "(a|1)"]},
        {"formula": "(7/10)**n*3/10"},
        {"family": ["(a|b)", "?", "1"], "proof": {"kind": "gap", "reference": "1", "shortenings": []}},
    ],
)
def test_a_forged_family_is_refused(family, change):
    with pytest.raises(Refuted):
        pm.check(family[1].certificate | change)


def test_a_family_with_a_class_may_be_unsolved():
    F = from_plain(oracle.random_rule(Random(1), 3, 2, 1.0))
    assert "neither was found" in pm.solve_family(F, "bernoulli:1/3,1/3", "(0|1)^n 2").to_json()["reason"]
