"""What SymPy prints is read back, and means what it means there."""

import json

import pytest
import sympy

import pcameasure as pm
from pcameasure.algebra.precision import precision
from pcameasure.formulas.evaluation import real_ball
from pcameasure.formulas.parsing import parse


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("floor(log(t + 1)/log(2))", "floor(log(t + 1, 2))"),
        ("2*log(t)/log(2)/3", "2*log(t, 2)/3"),
        ("Sum(j*k, (j, 0, k), (k, 1, t))", "Sum(Sum(j*k, (j, 0, k)), (k, 1, t))"),
        ("Product(j, (j, 1, k), (k, 1, t))", "Product(Product(j, (j, 1, k)), (k, 1, t))"),
    ],
)
def test_two_spellings(theirs, ours):
    assert parse(theirs) == parse(ours)


@pytest.mark.parametrize(
    "text", ["log(t)", "log(t)^2/log(2)", "log(t)*log(3)/log(2)", "log(1, 2, 3)", "log t"]
)
def test_a_logarithm_needs_its_base(text):
    with pytest.raises(pm.InputError, match="log is a function of 2"):
        parse(text)


def test_many_indices_count_as_nesting():
    with pytest.raises(pm.LimitError, match="nesting"):
        parse("Sum(1" + ", (k, 0, 1)" * 5000 + ")")


@pytest.mark.long
@pytest.mark.parametrize("name", ["additive-v1", "counter-power-v2", "parity-v2", "product-v1"])
def test_printed_formulas_are_read(name, data):
    formula = pm.check(data / "certificates" / f"{name}.json").formula
    again = pm.parse_formula(str(formula))
    point = {symbol: sympy.Rational(1, 3) for symbol in formula.free_symbols} | {pm.t: 2}
    assert sympy.simplify(again.subs(point).doit() - formula.subs(point).doit()) == 0


def test_the_formula_of_a_solution_is_verified():
    assert pm.verify("eca:90", None, str(pm.solve("eca:90").formula)).verdict == "proved"


@pytest.mark.parametrize("polynomial", ["x**2*(x - 1)", "(x + 2)**3*(x**2 + 1)*(x - 3)**2"])
def test_real_roots_count_with_multiplicity(polynomial):
    for rank, root in enumerate(sympy.real_roots(pm.parse_formula(polynomial))):
        with precision(100):
            assert real_ball(parse(f"CRootOf({polynomial}, {rank})"), {}).contains(int(root))


@pytest.mark.slow
def test_a_formula_with_a_double_root():
    assert pm.verify("eca:204", "bernoulli:1/2", "1/2 + CRootOf(x**2*(x - 1), 1)").verdict != "refuted"
    assert pm.verify("eca:204", "bernoulli:1/2", "1/2 + CRootOf(x**2*(x - 1), 2)").verdict == "refuted"


@pytest.mark.parametrize("name", ["ж1", "taux_é", "確率"])
def test_parameters_in_any_script(name, cli):
    symbol = sympy.Symbol(name)
    solution = pm.solve(pm.rules.asynchronous(136, symbol), pm.Bernoulli("rho"))
    assert solution.formula == pm.solve("async:136").formula.subs("alpha", symbol)
    assert solution.subs({name: "1/2", "rho": "1/2"}).at(1) * 8 == 3 and solution.latex().isascii()
    assert pm.check(json.loads(json.dumps(solution.certificate))).formula == solution.formula
    assert pm.Bernoulli(f"sqrt({name})")["11"] == symbol
    terms = cli("series", f"table:0,{name},q,1", "--steps", 2, "--format", "json").json["values"]
    expected = pm.series("table:0,p,q,1", steps=2)[2].subs("p", symbol)
    assert sympy.expand(pm.parse_formula(terms[2]) - expected) == 0
