"""The articles of seeded random problems: no unsimplified constant, no undefined symbol, no line off the page."""

import re
from itertools import islice

import pytest
from marks import slow
from methods.solving import methods_named, solved_by
from sweep import problems
from tex import assert_typesets, needs_tex

import pcameasure as pm
from pcameasure.formulas.parsing import parse
from pcameasure.formulas.text import to_text
from pcameasure.formulas.tree import (
    Add,
    Call,
    Formula,
    Mul,
    Negative,
    Number,
    Power,
    Quotient,
    free_names,
    nodes,
    number,
)
from pcameasure.questions.solve.article.derivations import derivation_prose

# For each kind: the generator, and how many of the 200.
DRAWS = [
    ("complete set", problems.tame, 62),
    ("regular growth", problems.growing, 8),
    ("complete set", problems.eroding, 30),
    ("preimage automaton", problems.deterministic, 20),
    ("finite orbit", problems.recurring, 12),
    ("additive", problems.parity, 12),
    ("resolvent automaton", problems.deterministic, 6),
    ("closed language", problems.spreading, 6),
    ("complete set modulo 2", problems.digit_counting, 6),
    ("counter automaton", problems.walking, 6),
    ("free constant", problems.compact, 8),
    ("regular set", problems.narrow, 4),
    ("symmetry", problems.symmetric, 6),
    ("closed span", problems.tame, 6),
    ("sum of parts", problems.combined, 8),
]
# The ways in which a text introduces a letter.
DEFINITIONS = [r"\b{0}\)? (=|>=) ", r"\b(by|roots?|in|Let|Here|the rate) (u, )?{0}\b", r"\b{0}\^t\b"]


def is_numeral(x):
    match x:
        case Negative(operand):
            return is_numeral(operand)
        case Quotient(above, below):
            return is_numeral(above) and is_numeral(below)
    return isinstance(x, Number)


def is_unsimplified(x):
    zero, one = number(0), number(1)
    match x:
        case Add(terms):
            return bool({zero, Negative(zero)} & set(terms)) or sum(map(is_numeral, terms)) > 1
        case Mul(factors):
            return bool({zero, one} & set(factors)) or sum(map(is_numeral, factors)) > 1
        case Quotient(Number(a), Number(b)) if a.gcd(b) != 1:
            return True
        case Quotient(above, below):
            return above == zero or below == one
        case Power(base, exponent):
            is_whole = isinstance(exponent, Number)
            return base == one or exponent in (zero, one) or (is_numeral(base) and is_whole)
        case Negative(operand):
            return operand == zero or isinstance(operand, Negative)
        case Call("Max" | "Min", arguments):
            return sum(map(is_numeral, arguments)) > 1
        case Call("Abs" | "floor" | "Mod" | "binomial", arguments):
            return all(map(is_numeral, arguments))
    return False


def faults(article):
    text = " ".join(article.text().split())
    formulas = [x for block in article.blocks for x in block.parts if isinstance(x, Formula)]
    found = {to_text(x) for x in formulas if any(is_unsimplified(node) for node, _ in nodes(x))}
    for name in set().union(*map(free_names, formulas)) - {"t", *article.names}:
        if not any(re.search(pattern.format(name), text) for pattern in DEFINITIONS):
            found.add(name)
    return found


def articles(share):
    for kind, generator, count in DRAWS:
        found = (solved_by(methods_named(kind), x.problem(), []) for x in problems.distinct(generator, 5))
        for solution in islice(filter(None, found), int(count * share)):
            yield derivation_prose(solution._data)


@pytest.mark.parametrize(
    "text",
    ["p + 0 - rho", "1 + p - 2", "2*0*p", "(1 - p)**1", "1**t", "Max(1/2, 9/10)", "p*4/6 + 2/4", "K*p"],
)
def test_each_fault_is_seen(text):
    article = derivation_prose(pm.solve("async:136").subs(alpha="p")._data)
    assert not faults(article)
    article.show(parse(text))
    assert len(faults(article)) == 1


@needs_tex
@pytest.mark.parametrize("share", [pytest.param(0.1, marks=pytest.mark.long), slow(1)])
def test_random_articles(share, tmp_path):
    written = list(articles(share))
    assert share < 1 or len(written) == 200
    assert [(article.text(), found) for article in written if (found := faults(article))] == []
    assert_typesets([article.document() for article in written], tmp_path)


@pytest.mark.long
def test_the_rule_with_spontaneous_adoption():
    F = pm.PCA({"?1?": 1, "000": "s", "001": "p", "100": "q", "101": "r"})
    article = derivation_prose(pm.solve(F)._data)
    assert not faults(article) and "Product((1 - p + (p - s)*(1 - rho)*(1 - s)**j)*(1 - q" in article.text()
    special = pm.solve(F.subs(p=0, q=0, r="1/2", s="1/10"), word="0")
    assert "at least as fast as R**t with the rate R = 9/10." in " ".join(repr(special).split())


@pytest.mark.slow
@needs_tex
def test_a_large_proof_is_short(tmp_path):
    assert assert_typesets([pm.solve("adoption:2", timeout=None).latex(document=True)], tmp_path) <= 6


def test_a_long_number_has_its_decimal(cli):
    options = ["eca:128", "--set", "rho=2/3"]
    assert "2199023255552/36472996377170786403 ~ 6.0291818e-8" in cli("solve", *options, "--at", 20).out
    assert " ~ 6.0291818e-8" in cli("series", *options, "--steps", 20).out
    assert (
        r"\approx 6.0291818 \cdot 10^{-8}" in cli("series", *options, "--steps", 20, "--format", "latex").out
    )
    for format_ in ("json", "csv"):
        assert "~" not in cli("series", *options, "--steps", 20, "--format", format_).out
    assert "~" not in cli("solve", *options, "--at", 2).out


@pytest.mark.parametrize(
    ("start", "words"),
    [
        ("periodic:0010", "uniform on the shifts of the configuration that repeats 0010."),
        ("markov:a,1/3", "a stationary Markov chain, whose"),
        ("1/2*bernoulli:1/2 + 1/2*periodic:01", "a stationary hidden Markov chain."),
    ],
)
def test_a_start_is_called_what_it_is(start, words):
    assert words in " ".join(pm.solve("eca:128", start).derivation.split())
