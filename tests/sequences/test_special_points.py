"""What is derived for free parameters must hold at each special point that no listed exception covers."""

from itertools import product

import pytest
import sympy
from flint import fmpq
from marks import slow
from sympy import Rational

import pcameasure as pm
from pcameasure.algebra.field import ONE, variable
from pcameasure.algebra.generating import G
from pcameasure.algebra.loci import Locus
from pcameasure.formulas.parsing import parse
from pcameasure.formulas.text import to_text
from pcameasure.model.samples import admits
from pcameasure.sequences.long_run.product_limits import product_asymptotics
from pcameasure.sequences.long_run.real_branches import Position, W, end_of

T, S = sympy.symbols("t s")
SPECIAL = [
    Rational(x) for x in ("0", "1/3", "1/2", "1")
]  # the grid also holds equal parameters, and p + q = 1
FAR = 240  # a multiple of every period


def swap_voter():
    """A voter step; then 3 and 4 swap, and 0 and 2 swap at a rate. A 1 is a 0 that kept itself next to 0, 1 or 4."""
    swap = S**2 / (1 + S**2)

    def after(x, is_marked):
        zero = 1 if is_marked else 0
        return {0: {zero: 1 - swap, 2: swap}, 2: {zero: swap, 2: 1 - swap}, 3: {4: 1}, 4: {3: 1}}[
            0 if x == 1 else x
        ]

    def row(x, right):
        own, copied = after(x, right in (0, 1, 4)), after(right, False)
        return {k: sympy.sympify(own.get(k, 0) + copied.get(k, 0)) / 2 for k in range(5)}

    return pm.PCA([row(x, right) for x, right in product(range(5), repeat=2)], 5, [0, 1])


def applies(when, point):
    return not any(sympy.simplify(sympy.sympify(p).subs(point)) for p in when)


def first(cases, general, point):
    return next((case for case in cases if applies(case.when, point)), general)


def number(x, point, t=0):
    value = complex(x.subs(T, t).subs(point).doit().evalf(30))
    assert abs(value.imag) < 1e-20  # false also for nan
    return value.real


def ends_of(stated, point):
    """The limits on t = 0, ..., 11 modulo 12; none if they are undecided or infinite products."""
    cycle = stated.cycle or (stated.limit,)
    if cycle == (None,) or any(x.has(sympy.oo) for x in cycle):
        return []
    return [number(cycle[t % len(cycle)], point) for t in range(12)]


def laws_at(solution, point):
    laws = (law for law in solution.decay if applies(law.when, point))
    return [law for law in laws if not any(applies(when, point) for when in law.unless)]


def check_point(solution, point, here):
    case = first(solution.cases, solution, point)
    if case.formula is not None:
        t = case.valid_from + 2
        assert number(case.formula, point, t) == pytest.approx(float(here.at(t)))
    ends = ends_of(first(solution.limit_cases, solution, point), point)
    if not ends:
        return
    assert ends == pytest.approx(ends_of(here, {}) or ends)
    errors = {t: float(here.at(t, digits=20)) - ends[t % 12] for t in (FAR, FAR + 1)}
    assert max(map(abs, errors.values())) < 0.05
    for law in laws_at(solution, point):
        for t, error in errors.items():
            assert error == pytest.approx(number(law.term, point, t), abs=0.02 * t ** -float(law.exponent))
            assert all(
                number(own.term, {}, t) == pytest.approx(number(law.term, point, t)) for own in here.decay
            )
    exceptions = solution.to_json()["rate_exceptions"]
    if solution.rate is not None and not any(applies(when, point) for when in exceptions):
        rate = number(solution.rate, point)
        assert abs(errors[FAR]) <= FAR**2 * rate**FAR + 1e-15
        assert rate >= 1 or not here.decay
        if here.rate is not None and here.eigenvalues:
            assert number(here.rate, {}) <= rate + 1e-12


@pytest.mark.long
@pytest.mark.parametrize(
    ("rule", "initial", "word"),
    [
        ("eca:156", None, "1"),
        ("eca:172", None, "1"),
        ("async:136", None, "1"),
        ("table:1-p,1,p,1", None, "1"),
        ("async:170", "bernoulli:1/3", "10"),
        ("eca:156", "bernoulli:sqrt(p)", "1"),
        slow("noisy:90", "bernoulli:1/3", "1"),
        slow("eca:7", None, "1"),
        slow("eca:168", "markov:a,b", "1"),
        slow("async:8", None, "1"),
        slow("async:76", None, "1"),
        slow("adoption", "bernoulli:1/2", "1"),
        slow("voter", None, "10"),
        slow("async:170", "markov:a,b", "10"),
        slow("table:0,p,p,1", None, "1"),
        slow("table:0,p,1,1", None, "10"),
        slow("eca:184", "markov:a,b", "00"),
        slow("eca:14", None, "1"),
        slow("ballistic", "bernoulli:a,b", "1"),
    ],
)
def test_each_special_point_obeys_what_is_stated(rule, initial, word):
    solution, checked = pm.solve(rule, initial, word, timeout=600), 0
    assert solution.limit_cases_complete
    for values in product(SPECIAL, repeat=len(solution.parameters)):
        point = dict(zip(map(sympy.Symbol, solution.parameters), values, strict=True))
        if admits(solution._data.problem, {str(name): fmpq(x.p, x.q) for name, x in point.items()}):
            check_point(solution, point, solution.subs(point))
            checked += 1
    assert checked >= len(SPECIAL)
    for k, case in enumerate(solution.limit_cases):
        assert not any(set(earlier.when) <= set(case.when) for earlier in solution.limit_cases[:k])


@pytest.mark.long
@pytest.mark.parametrize("compared", [(), slow(SPECIAL[:2])])
def test_a_second_branch_point_that_arrives_has_its_own_law(compared):
    solution = pm.solve(swap_voter(), "bernoulli:s,1/3,0,1/3", timeout=600)
    (law,) = laws_at(solution, {S: 0})
    assert sympy.simplify(law.term + (3 + (-1) ** T) / (18 * sympy.sqrt(sympy.pi * T))) == 0
    for s in compared:
        check_point(solution, {S: s}, solution.subs(s=s))


def test_a_factor_that_is_not_chosen_may_vanish_at_a_point():
    """The larger root tends to 0, but it is 1 where a = b = 0."""
    a, b = variable("a"), variable("b")
    equation = G * ((a + b) * G + a + 2 * b) + W * (G - 1)
    end = end_of(equation, lambda point: Position(ONE, 1), Locus.everywhere([a, b]))
    assert end.value == 0 and [set(when) for when in end.exceptions] == [{a, b}]


def test_the_rate_of_a_product_excepts_where_the_product_grows():
    p = variable("p")
    (known,) = product_asymptotics(parse("Product(1 + p^j, (j, 0, t - 1))*(1/3)^t"), Locus.everywhere([p]))
    assert known.general.cycle == (0,) and to_text(known.rate.formula) == "1/3"
    assert known.rate.unless == ((1 - p,),)  # there the terms are (2/3)^t


def test_shadowed_limit_cases_are_not_in_the_data():
    solution = pm.solve(pm.load_rule("domany-kinzel").subs(p2=1))
    assert len(solution.limit_cases) == 3 and all(case.limit is not None for case in solution.limit_cases)


def test_a_root_in_the_measure_brings_no_pole():
    """At p = 4/9, the other root would give the density 2, where the cycle has a pole."""
    solution, point = pm.solve("eca:156", "bernoulli:4/3-sqrt(p)"), {"p": Rational(4, 9)}
    assert first(solution.limit_cases, solution, point) is solution
    check_point(solution, point, solution.subs(point))
