"""Limits where the parameters range over more than a box, and exceptions that cannot be solved for a parameter."""

from fractions import Fraction
from functools import cache

import mpmath
import pytest
import sympy
from methods.solving import methods_named, solved_by
from sweep.problems import Drawn, binary
from sweep.solutions import check_point

from pcameasure.algebra.field import ONE, variable
from pcameasure.algebra.generating import G, Z
from pcameasure.algebra.loci import Locus
from pcameasure.formulas.parsing import parse
from pcameasure.sequences.long_run.asymptotics import LongRun, asymptotics
from pcameasure.sequences.long_run.product_limits import product_asymptotics
from pcameasure.sequences.long_run.real_branches import Position, W, end_of

GLAUBER = binary(["a*(1-g)/2", "a/2", "1-a*(1+g)/2", "1-a/2", "a/2", "a*(1+g)/2", "1-a/2", "1-a*(1-g)/2"])
BASS = binary(["a", "1-(1-a)*(1-q/2)", "1", "1", "1-(1-a)*(1-q/2)", "1-(1-a)*(1-q)", "1", "1"])
PROBLEMS = {
    "density": Drawn(GLAUBER, ("bernoulli", "rho"), "1"),
    "walls": Drawn(GLAUBER, ("bernoulli", "1/2"), "10"),
    "adopters": Drawn(BASS, ("bernoulli", "rho"), "1"),
}
x, y = variable("x"), variable("y")


@cache
def solved(name):
    return solved_by(methods_named("complete set"), PROBLEMS[name].problem())


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "values", "kind"),
    [
        ("density", "3/2 -1/3 1/5", "exceptional cycle"),
        ("density", "2 0 1/2", "exceptional limit"),
        ("density", "3/2 1/3 1/5", "rational limit"),
        ("walls", "3/2 -1/5", "algebraic limit"),
        ("walls", "3/2 1/3", "algebraic limit"),
        ("walls", "1/2 -1", "decay"),
        ("walls", "0 5", "exceptional limit"),
        ("walls", "2 0", "exceptional limit"),
        ("adopters", "1/3 3/5 1/5", "rational limit"),
        ("adopters", "1/2 -1/2 0", "rate of a product"),
        ("adopters", "1/2 -1 1/5", "infinite limit"),  # 101 never changes, so the limit is not 1
        ("adopters", "0 1/2 1/5", "rational limit"),
        ("adopters", "0 1/2 0", "exceptional limit"),
    ],
)
def test_far_terms_agree(name, values, kind):
    solution = solved(name)
    point = dict(zip(solution.parameters, map(Fraction, values.split()), strict=True))
    with mpmath.workdps(80):
        assert kind in check_point(PROBLEMS[name], solution, solution.to_json(), repr(solution), point)


@pytest.mark.long
def test_nothing_stays_undecided():
    assert all(solved(name).limit_cases_complete for name in PROBLEMS)
    assert not any("undecided" in repr(solved(name)) for name in PROBLEMS)
    rho = sympy.Symbol("rho")
    assert solved("density").limit_cases[-1].cycle == (rho, 1 - rho)
    assert solved("adopters").limit == 1


@pytest.mark.long
def test_a_short_generating_function_comes_before_a_long_formula():
    text, article = repr(solved("walls")), solved("walls").derivation
    assert text.index("    G = ") < text.index("    P_t(10) = ")
    assert article.index("    P_t(10) = ") < article.index("    G = ")  # a theorem leads up to its formula


def test_an_eigenvalue_that_meets_one_on_a_curve():
    """The terms are 1/2 + (x/2 - 1/4) (2 x y)^t."""
    g = 1 / (2 - 2 * Z) + (x / 2 - ONE / 4) / (1 - 2 * x * y * Z)
    *_, known = asymptotics(g, (), Locus.everywhere([x, y, 2 * x * y]))
    assert known.cases == (LongRun((1 - 2 * x * y,), (x / 2 + ONE / 4,)),)


def test_a_part_of_the_range_that_is_far_from_its_interior_is_an_exception():
    """sqrt((2 - y)^2 + w) ends at 2 - y where 0 <= y <= 1. But the range also has the whole line x = 0."""
    locus = Locus.everywhere([x, x * y, x * (1 - y)])
    end = end_of(G**2 - (2 - y) ** 2 - W, lambda point: Position(ONE, 1), locus)
    assert end.value == 2 - y and (x,) in end.exceptions


@pytest.mark.parametrize("base", ["2*x*y", "x*y^2", "y"])
def test_a_base_that_is_no_product_of_probabilities_gives_no_limit(base):
    formula = parse(f"Product(1 - x*({base})^j/2, (j, 0, t - 1))")
    assert not list(product_asymptotics(formula, Locus.everywhere([x, x * y])))
