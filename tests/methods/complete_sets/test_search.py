import pytest
from flint import fmpq
from methods.solving import assert_proves

import pcameasure as pm
from pcameasure.algebra.field import ONE, variable
from pcameasure.errors import NotFound
from pcameasure.methods.complete_sets.search import families, fitting
from pcameasure.methods.complete_sets.search.word_graph import grow, longest_run
from pcameasure.model.bases import basis_named
from pcameasure.model.patterns import Pattern
from pcameasure.model.words import BINARY


def test_the_graph_grows_up_to_a_length():
    assert list(grow(lambda word: [word, (*word, 0, 0)], [(1,)], 3, lambda _: 1)) == [
        (1,),
        (1, 0, 0),
        (1, 0, 0, 0, 0),
    ]
    with pytest.raises(NotFound, match="multiply too fast"):
        grow(lambda word: [(*word, 0), (*word, 1)], [()], 9, lambda length: length + 1)


@pytest.mark.parametrize(("word", "period", "run"), [("1100010", 1, (2, 5)), ("1101010", 2, (1, 7))])
def test_a_word_is_cut_at_its_longest_run(word, period, run):
    pattern, n = fitting.decomposed(BINARY.word(word), period)
    assert longest_run(BINARY.word(word), period) == run and (pattern.at(n), n) == (BINARY.word(word), 3)


def test_the_ratios_of_a_coefficient():
    p = variable("p")
    assert set(fitting._ratios([3 * p**n - fmpq(1, 2) ** n for n in range(7)])) == {p, fmpq(1, 2)}
    with pytest.raises(NotFound, match="not a sum of exponentials"):
        fitting._ratios([ONE / n for n in range(1, 8)])


def test_one_family_for_the_adoption_rule():
    rule = "table:0,1/3,1,1,1/5,2/7,1,1"
    proof = families.complete_set(
        pm.load_rule(rule).adjoint, {(1, 0, 1): ONE}, basis_named("words:0", BINARY)
    )
    assert list(proof.recursion.families) == [Pattern(((1,), (0,), (1,)))]
    assert_proves(proof, rule, "101")


@pytest.mark.parametrize(("rule", "reason"), [("eca:30", "in each basis, the words multiply")])
def test_it_gives_up_with_a_reason(rule, reason):
    with pytest.raises(NotFound, match=reason):
        next(families.complete_sets(pm.load_rule(rule).adjoint, {(1,): ONE}))
