"""`series`, `TruncatedMatrix`, `expand`, `correlate` and `blocks` for rules in stages and on pairs."""

import random
from fractions import Fraction
from functools import partial
from itertools import product

import oracle
import pytest
import sympy
from reading import from_pairs, from_stages

import pcameasure as pm
from pcameasure.io.arguments import measure_of

STARTS = {
    "bernoulli:2/7": oracle.bernoulli("2/7"),
    "markov:1/3,3/5": oracle.markov("1/3", "3/5"),
    "periodic:0011": oracle.periodic("0011"),
}
SORTING = {(1, 0): {(0, 1): 1}, **{pair: {pair: 1} for pair in [(0, 0), (0, 1), (1, 1)]}}


@pytest.fixture(params=list(product([(2, 3), (2, 3, 2), "pairs"], STARTS)), ids=str)
def case(request):
    """A noisy rule, a start, and the oracle's values of a word up to a time."""
    (sizes, start), rng = request.param, random.Random(str(request.param))
    if sizes == "pairs":
        pairs = oracle.random_pairs(rng, 2, 0.7)
        return from_pairs(pairs), start, partial(oracle.paired_probabilities, pairs, STARTS[start])
    stages = oracle.random_stages(rng, sizes, 0.8)
    return from_stages(stages), start, partial(oracle.staged_probabilities, stages, STARTS[start])


@pytest.mark.long
def test_series_and_matrices(case):
    rule, start, truth = case
    expected = truth("10", 2)
    assert pm.series(rule, start, "10", 2) == expected
    assert abs(float(pm.series(rule, start, "10", 2, digits=12)[2]) - expected[2]) < 1e-11
    for basis in (None, "words"):
        matrix = pm.TruncatedMatrix(rule, 1 + rule.on_cells.span, basis)
        assert matrix.horizon("10") >= 1
        assert matrix.series(start, "10", 1) == expected[:2]
        listed = pm.TruncatedMatrix(rule, words=matrix.words[1:], basis=basis) if basis else matrix
        assert listed.series(start, "10", 1) == expected[:2]


def test_expand(case):
    rule, start, truth = case
    expansion, cells = (
        pm.expand(rule, "10", reduce=True),
        rule.measure_on_cells(measure_of(start, rule.alphabet)),
    )
    for observable in (expansion.unreduced, expansion.observable):
        assert Fraction(str(cells.expectation(observable.vector))) == truth("10", 1)[1]


@pytest.mark.long
def test_blocks(case):
    rule, start, truth = case
    found = pm.blocks(rule, start, length=3, at=1)
    assert found.probabilities == {word: truth(word, 1)[1] for word in map("".join, product("01", repeat=3))}
    (low, high), longer = found.entropy_rate, pm.blocks(rule, start, length=5, at=1).entropy_rate
    assert low - 1e-3 <= longer[0] <= longer[1] <= high + 1e-3


@pytest.mark.long
def test_correlate(case):
    rule, start, truth = case
    found = pm.correlate(rule, start, "1", at=1, other="0", distance=3)
    both = [0, *(truth("1" + "?" * gap + "0", 1)[1] for gap in range(3))]
    assert list(found.values) == [x - truth("1", 1)[1] * truth("0", 1)[1] for x in both]


def test_the_cut_of_pairs_links_far_sites():
    found = pm.correlate(from_pairs(SORTING), "bernoulli:1/2", at=1, distance=301)
    assert found.values[2:] == (Fraction(1, 16), Fraction(-1, 16)) * 150
    assert found.variance is None
    found = pm.correlate(from_pairs(SORTING), at=1, distance=7)
    assert found.values[7] == -(sympy.Symbol("rho") ** 2) * (1 - sympy.Symbol("rho")) ** 2
    assert found.variance is None


@pytest.mark.long
@pytest.mark.parametrize(
    "rule",
    ["tasep", pm.Pairs({"11": "00", "10": {"01": "p", "10": "1 - p"}, "01": {"10": "p", "01": "1 - p"}})],
)
def test_sums_and_tails_agree_with_far_values(rule):
    rule = pm.load_rule(rule) if isinstance(rule, str) else rule
    numeric = pm.correlate(rule.subs(p="1/3"), "markov:1/3,2/5", at=1, distance=10)
    assert abs(2 * sum(numeric.values) - numeric.values[0] - numeric.variance) < 1e-6
    symbolic = pm.correlate(rule, "markov:1/3,2/5", at=1, distance=10)
    assert symbolic.tail is not None
    assert tuple(x.subs("p", Fraction(1, 3)) for x in symbolic.values) == numeric.values


def test_the_entropy_rate_of_pairs_is_for_one_site():
    low, high = pm.blocks(pm.Pairs({}), "bernoulli:1/2", length=4, at=1).entropy_rate
    assert low <= 1 <= high < 1.001


def test_words_of_cells_are_named_so():
    rule = from_pairs(SORTING)
    expansion, matrix = pm.expand(rule, "1"), pm.TruncatedMatrix(rule, 2)
    assert expansion.to_json()["cells"] == ["00", "01", "10", "11"]
    assert "cells" not in pm.expand("tasep", "1").to_json()
    assert "cells" in str(expansion)
    assert "words of cells" in repr(matrix)
    assert "words of cells" in matrix._repr_latex_()
    assert repr(matrix.row("11")) == "P(01 10) + P(01 11) + P(11 10) + P(11 11)"
    assert matrix.iterate("bernoulli:1/2") == {
        cell: Fraction(k, 4) for cell, k in zip(matrix.words, (1, 2, 0, 1), strict=False)
    }
