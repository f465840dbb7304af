import pytest
import sympy

import pcameasure as pm


@pytest.mark.parametrize("basis", [None, "words:0", "products:1", "walsh"])
@pytest.mark.parametrize("word", ["1", "101", "1?0"])
def test_both_sides_have_one_mean(word, basis):
    F, mu = pm.rules.adoption("1/2", "1/3", "1/5"), pm.Markov("1/3", "1/7")
    expansion = pm.expand(F, word, basis)
    assert mu[expansion.observable] == mu[expansion.unreduced] == F(mu)[word]
    assert expansion.basis == basis
    assert expansion.observable == (pm.reduce(expansion.unreduced, basis) if basis else expansion.unreduced)


def test_it_holds_the_symbols_of_the_caller():
    p = sympy.Symbol("p", positive=True)
    assert pm.expand(pm.rules.asynchronous(0, p), reduce=True).observable["1"] == 1 - p


def test_a_combination_is_refused():
    with pytest.raises(pm.InputError, match="one word"):
        pm.expand("eca:128", "P(1) + 2*P(101)")
