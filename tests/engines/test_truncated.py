import random
from fractions import Fraction
from math import inf

import mpmath
import numpy as np
import oracle
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import pcameasure as pm

BASES = [None, "words:0", "words:1", "products:0", "products:1", "walsh"]
ADOPTION = pm.rules.adoption("1/3", "1/5", "2/7")
TABLE = oracle.binary_rule([0, "1/3", 1, 1, "1/5", "2/7", 1, 1])
MU, CHANCE = pm.Bernoulli("3/11"), oracle.bernoulli("3/11")


def clusters(length):
    return ["1" + "0" * n + "1" for n in range(1, length - 1)]


@pytest.mark.long
@given(st.randoms(use_true_random=True), st.sampled_from(BASES), st.sampled_from(["1", "0", "10", "1?1"]))
def test_values_are_exact_up_to_the_horizon(rng, basis, word):
    table = oracle.random_rule(rng, noise=0.3)
    M = pm.TruncatedMatrix(pm.PCA([tuple(row) for row in table.values()]), 5, basis)
    assert M.horizon(word) >= (5 - len(word)) // 2
    steps = min(M.horizon(word), 4)
    expected = oracle.probabilities(table, oracle.markov("1/4", "2/3"), word, steps)
    assert M.series(pm.Markov("1/4", "2/3"), word, steps) == expected


@pytest.mark.long
@pytest.mark.parametrize("basis", BASES)
def test_exports_iterate_to_the_true_values(basis):
    M = pm.TruncatedMatrix(ADOPTION, 5, basis)
    start = sympy.Matrix([MU[pm.Observable(word)] for word in M.words])
    after = dict(zip(M.words, M.to_sympy() ** 2 * start, strict=True))
    exact = M.iterate(MU, 2)
    assert set(exact) == {word for word in M.words if M.horizon(word) >= 2} != set()
    assert all(x == after[word] == (ADOPTION**2)(MU)[pm.Observable(word)] for word, x in exact.items())
    assert np.array_equal(M.to_scipy().toarray(), np.array(M.to_sympy(), float))
    assert M.pattern() == sorted(M.to_sympy().todok())


def test_numbers_of_words():
    assert pm.TruncatedMatrix(ADOPTION, 2).words == ("0", "1", "00", "01", "10", "11")
    F = pm.PCA(lambda a, b: {(a + b) % 3: 1}, 3, [0, 1])
    assert len(pm.TruncatedMatrix(F, 4, "words:0").words) == 1 + 2 * 3**3


def test_three_symbols():

    table = oracle.random_rule(random.Random(3), 3, 2)
    M = pm.TruncatedMatrix(pm.PCA([tuple(row) for row in table.values()], 3, [0, 1]), 4, "words:2")
    expected = oracle.probabilities(table, oracle.bernoulli("1/2", "1/3"), "2", 3)
    assert M.series(pm.Bernoulli("1/2", "1/3"), "2", 3) == expected


@pytest.mark.long
def test_a_long_matrix_is_applied_without_being_built():
    M = pm.TruncatedMatrix(pm.rules.eca(110), 15)
    assert M.series(MU) == oracle.probabilities(oracle.elementary(110), CHANCE, "1", 7)
    assert not M.truncation._rows


def test_the_horizon_of_a_list_follows_the_bandwidth():
    M = pm.TruncatedMatrix(ADOPTION, words=clusters(7))
    assert (M.basis, M.length, M.words) == ("words:0", 7, tuple(clusters(7)))
    assert [M.horizon(word) for word in M.words] == [2, 1, 1, 0, 0]
    assert M.series(MU, "101") == oracle.probabilities(TABLE, CHANCE, "101", 2)


def test_values_past_the_horizon_are_refused_or_marked():
    M = pm.TruncatedMatrix(ADOPTION, words=clusters(7))
    with pytest.raises(pm.LimitError, match="only up to t = 2"):
        M.series(MU, "101", 3)
    values, expected = M.series(MU, "101", 3, approximate=True), oracle.probabilities(TABLE, CHANCE, "101", 3)
    assert values.horizon == 2 and list(values[:3]) == expected[:3] and values[3] != expected[3]
    assert repr(values).endswith(f"then approximately [{values[3]}]")


def test_a_closed_list_has_no_horizon_and_gains_the_constant():
    M = pm.TruncatedMatrix(pm.rules.eca(51), words=["1"])
    assert (M.words, M.horizon("0")) == (("", "1"), inf)
    assert M.series(MU, "1", 3) == [Fraction(3, 11), Fraction(8, 11)] * 2
    with pytest.raises(pm.InputError, match="give the number of steps"):
        M.series(MU)


def test_listed_words_need_not_be_a_normal_form():
    M = pm.TruncatedMatrix(pm.rules.eca(34), words=["1", "01", "10"])
    assert M.horizon("1") == M.horizon("11") == inf
    assert M.series(MU, "11", 3) == oracle.probabilities(oracle.elementary(34), CHANCE, "11", 3)


def test_a_complete_set():
    M = pm.TruncatedMatrix(ADOPTION, 11, words=pm.discover(ADOPTION, "101"))
    assert M.series(MU, "101") == oracle.probabilities(TABLE, CHANCE, "101", 4)


def test_symbolic_rows_and_values():
    F = pm.rules.adoption()
    M = pm.TruncatedMatrix(F, 5, "words:0")
    assert M.row("101") == F.pull_back("101", "words:0")
    assert sympy.expand(M.series()[2] - (F**2)(pm.Bernoulli("rho"))["1"]) == 0


def test_digits_are_right_where_terms_cancel_or_vanish():
    M = pm.TruncatedMatrix(ADOPTION, words=["0" * n for n in range(1, 82)])
    exact, rounded = M.series(MU, "1"), M.series(MU, "1", digits=200)
    assert len(rounded) == 41
    with mpmath.workdps(220):
        assert all(
            abs(y / (mpmath.mpf(x.p) / x.q) - 1) < mpmath.mpf(10) ** -199
            for x, y in zip(exact, rounded, strict=True)
        )
    assert pm.TruncatedMatrix(pm.rules.eca(255), words=["1"]).series(MU, "0", 2, digits=5)[1:] == (0, 0)
    assert mpmath.nstr(M.iterate(MU, 1, digits=3)["0"], 8) == f"{float(1 - exact[1]):.3}"


def test_display_labels_rows_and_marks_the_cut():
    M = pm.TruncatedMatrix(pm.rules.adoption(), words=clusters(5))
    lines = repr(M).splitlines()
    assert [line.split()[0] for line in lines[1:]] == clusters(5)
    assert ["other words" in line for line in lines[1:]] == [False, True, True]
    assert M._repr_latex_().count(r"+\cdots") == 2
    assert "the first 16 of 62" in repr(pm.TruncatedMatrix(ADOPTION, 5))
    assert "too large to show" in repr(pm.TruncatedMatrix(ADOPTION, 40))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: pm.TruncatedMatrix(ADOPTION), "give the length"),
        (lambda: pm.TruncatedMatrix(ADOPTION, 0), "at least 1"),
        (lambda: pm.TruncatedMatrix(ADOPTION, 3, "fourier"), "unknown basis"),
        (lambda: pm.TruncatedMatrix(ADOPTION, words="101"), "list of words"),
        (lambda: pm.TruncatedMatrix(ADOPTION, words=[]), "no words"),
        (lambda: pm.TruncatedMatrix(ADOPTION, words=["12"]), "not in the alphabet"),
        (lambda: pm.TruncatedMatrix(ADOPTION, 3).horizon("1111"), "do not determine"),
        (lambda: pm.TruncatedMatrix(ADOPTION, 3).series(digits=5), "set rho"),
        (lambda: pm.TruncatedMatrix(pm.rules.adoption(), 3).to_scipy(), "set p, q, r"),
        (lambda: pm.TruncatedMatrix(ADOPTION, 500).words, "PCAMEASURE_MAX_MATRIX_WORDS"),
    ],
)
def test_bad_requests(call, cause):
    with pytest.raises(pm.PCAError, match=cause):
        call()
