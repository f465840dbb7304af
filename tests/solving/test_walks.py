"""Rules whose particles walk: their equations, limits, late values and published formulas."""

from fractions import Fraction
from functools import cache

import mpmath
import oracle
import pytest
import sympy

import pcameasure as pm

# The chance of two empty sites under rule 184, as a sum over the ballot numbers.
TRAFFIC = "Sum((j/(t+1)) binomial(2t+2, t+1-j) rho^(t+1-j) (1-rho)^(t+1+j), (j, 1, t+1))"


@cache
def solved(number, rho, word="1"):
    return pm.solve(pm.rules.eca(number), pm.Bernoulli(rho), word=word)


@pytest.mark.parametrize(("number", "word"), [(184, "00"), (226, "11"), (14, "1"), (84, "1")])
def test_values_agree_with_the_oracle_and_with_a_diagram(number, word):
    solution = solved(number, "1/3", word)
    assert solution.status in ("proved", "recursion")
    expected = oracle.probabilities(oracle.elementary(number), oracle.bernoulli(Fraction(1, 3)), word, 4)
    assert [solution.at(t) for t in range(len(expected))] == expected
    late = pm.series(pm.rules.eca(number), pm.Bernoulli("1/3"), word, 100, engine="diagram")
    assert solution.at(100) == late.values[100]


@pytest.mark.parametrize(("rho", "limit"), [("1/3", "1/3"), ("1/2", "0"), ("2/3", "0")])
def test_traffic_jams_above_density_one_half(rho, limit):
    assert solved(184, rho, "00").limit == sympy.Rational(limit)


def test_digits_from_the_limit_are_those_of_the_exact_value():
    solution = solved(184, "1/3", "00")
    digits = sympy.Rational(mpmath.nstr(solution.at(2500, digits=30), 30))
    assert abs(digits - solution.at(2500)) < sympy.Rational(1, 10**30)


@pytest.mark.parametrize(
    ("number", "rho", "word", "formula", "verdict", "first_failure"),
    [
        (184, "rho", "00", TRAFFIC, "proved", None),
        (184, "rho", "00", TRAFFIC + " + binomial(t, 40)", "refuted", 40),
        (43, "1/2", "1", "1/2", "proved", None),
        (204, "1/2", "1", "1/2 + catalan(t) - C(2t, t)/(t + 1)", "proved", None),
        (204, "1/2", "1", "catalan(t)/2", "refuted", 2),
    ],
)
def test_verify_decides_binomial_and_catalan_formulas(number, rho, word, formula, verdict, first_failure):
    found = pm.verify(pm.rules.eca(number), pm.Bernoulli(rho), formula, word)
    assert (found.verdict, found.first_failure) == (verdict, first_failure)
