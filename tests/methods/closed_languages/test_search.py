import pytest
from methods.solving import assert_proves

import pcameasure as pm
from pcameasure.algebra.field import ONE
from pcameasure.errors import NotFound
from pcameasure.methods.closed_languages import search
from pcameasure.model.bases import basis_named
from pcameasure.model.patterns import Pattern
from pcameasure.model.words import BINARY


@pytest.mark.parametrize(
    ("word", "parts"),
    [
        ("101", ["101"]),
        ("1000001", ["10", "0", "1"]),
        ("0000100000", ["0", "0", "10", "0", ""]),
        ("101010", ["10", "10", ""]),
    ],
)
def test_long_runs_become_indices(word, parts):
    assert search._generalized(BINARY.word(word), 1) == tuple(tuple(map(int, part)) for part in parts)


def test_a_split_pattern_has_each_word_once():
    pattern = Pattern(((1,), (0,), (1,), (0,), (1,)))
    assert sorted(word for part in search._split(pattern, 2) for word in part.words(9)) == sorted(
        pattern.words(9)
    )


def test_the_language_of_two_runs():
    rule = "table:0,1/3,1,1,1/5,2/7,1,1"
    proof = next(
        search.closed_languages(
            pm.load_rule(rule).adjoint, {(0, 1, 0): ONE}, [basis_named("words:0", BINARY)]
        )
    )
    assert_proves(proof, rule, "010")


@pytest.mark.parametrize(("rule", "reason"), [("eca:30", "multiply")])
def test_it_gives_up_with_a_reason(rule, reason):
    with pytest.raises(NotFound, match=reason):
        next(
            search.closed_languages(pm.load_rule(rule).adjoint, {(1,): ONE}, [basis_named("words:0", BINARY)])
        )
