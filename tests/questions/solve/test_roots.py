"""Measures with square roots."""

import pytest
import sympy

import pcameasure as pm

GOLDEN = "(3-sqrt(5))/2"


def is_same(x, y):
    return abs(sympy.sympify(x - y).evalf(50)) < 1e-40


@pytest.mark.long
@pytest.mark.parametrize(
    "rule", ["eca:128", "eca:7", "table:0,1/3,1,1,1/5,2/7,1,1", "table:0,0,0,1,0,0,1/2,1"]
)
def test_a_formula_is_that_of_a_parameter_at_the_root(rule):
    F, root = pm.load_rule(rule), (3 - sympy.sqrt(5)) / 2
    solution, general = pm.solve(F, pm.Markov(GOLDEN, "1/2")), pm.series(F, pm.Markov("a", "1/2"), steps=4)
    assert solution.status == "proved" and solution.parameters == ()
    for t, term in enumerate(general):
        assert is_same(solution.at(t), term.subs("a", root))
        assert t < solution.valid_from or is_same(solution.formula.subs("t", t), term.subs("a", root))
    assert abs(solution.at(40, 30) - solution.at(40).evalf(40)) < 1e-25
    assert pm.check(solution.certificate).status == "proved"


def test_a_root_that_falls_in_a_special_case():
    F = pm.rules.adoption(1, 1, "1/2")  # two rates meet where (1 - rho)^2 = 1/2
    solution = pm.solve(F, pm.Bernoulli("1 - sqrt(2)/2"))
    assert solution.cases == () and solution.limit == 1
    for t, term in enumerate(pm.series(F, pm.Bernoulli("1 - sqrt(2)/2"), steps=4)):
        assert t < solution.valid_from or is_same(solution.formula.subs("t", t), term)


@pytest.mark.long
def test_verify():
    F, mu = pm.rules.eca(128), pm.Bernoulli("sqrt(2)/2")
    assert pm.verify(F, mu, "sqrt(2)/2^(t + 1)").verdict == "agrees"
    wrong = pm.verify(F, mu, "(sqrt(2)/2)^(t + 1)")
    assert (wrong.first_failure, wrong.expected) == (1, sympy.sqrt(2) / 4)


@pytest.mark.long
def test_estimates(cli):
    options = ["eca:128", "--initial", "bernoulli:sqrt(2)/2", "--steps", 1, "--format", "json"]
    assert float(cli("approximate", *options).json["values"][1]) == pytest.approx(2**0.5 / 4)
    assert cli("simulate", *options).json["values"][1] == pytest.approx(2**0.5 / 4, abs=0.01)


def test_a_parameter_under_a_root_can_be_set():
    mu = pm.Bernoulli("sqrt(x)")
    assert mu.parameters == ("x",) and mu.subs(x="1/4")["11"] == sympy.Rational(1, 4)


@pytest.mark.parametrize(
    ("initial", "cause"),
    [
        ("bernoulli:sqrt(2)", "outside [0, 1]"),
        ("bernoulli:sqrt(-1)", "no real square root"),
        ("bernoulli:sqrt(sqrt(1/2))", "inside a square root"),
        ("bernoulli:1/(sqrt(2)^2 - 2)", "divides by zero"),
        ("bernoulli:2^(-1/3)", "half of one"),
    ],
)
def test_refusals(cli, initial, cause):
    assert cli("series", "eca:128", "--initial", initial).refused(cause)


@pytest.mark.long
def test_the_square_of_a_root_joins_the_other_numbers(cli):
    options = ["coalescence", "--set", "p=1,q=1", "--at", "1", "--digits", 20, "--format", "json"]
    found = cli("solve", *options, "--initial", "bernoulli:sqrt(2)/2").json
    assert "10 - 4*sqrt(2)" in found["formula"] and "- 2*exp" not in found["formula"]
    near = cli("solve", *options, "--initial", "bernoulli:0.70710678118654752440084436").json
    assert found["values"] == near["values"]
