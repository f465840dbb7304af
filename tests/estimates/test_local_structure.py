import random
from fractions import Fraction
from itertools import product
from math import prod

import mpmath
import oracle
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import pcameasure as pm

HALF, THIRD = pm.Bernoulli("1/2"), pm.Bernoulli("1/3")


def extension(blocks):
    """The Bayesian extension, from its definition."""
    k = len(next(iter(blocks)))

    def measure(word):
        if len(word) <= k:
            return sum(x for block, x in blocks.items() if block[: len(word)] == word)
        above = prod(blocks[word[i : i + k]] for i in range(len(word) - k + 1))
        return above and above / prod(measure(word[i : i + k - 1]) for i in range(1, len(word) - k + 1))

    return measure


def reference_orbit(rule, measure, order, steps):
    words = list(product(range(len(next(iter(rule.values())))), repeat=order))
    orbit = [extension({b: measure(b) for b in words})]
    for _ in range(steps):
        orbit.append(extension({b: oracle.probabilities(rule, orbit[-1], b, 1)[1] for b in words}))
    return orbit


@given(st.integers(0, 10**6))
def test_orbit_digits_and_equations_agree_with_the_definition(seed):
    rng = random.Random(seed)
    symbols, span, order = rng.choice(
        [(2, 3, 1), (2, 3, 2), (2, 3, 3), (2, 2, 4), (2, 1, 2), (3, 2, 1), (3, 2, 2)]
    )
    rule = oracle.random_rule(rng, symbols, span)
    F, weights = pm.PCA(list(rule.values()), symbols), [Fraction(1, 3 + i) for i in range(1, symbols)]
    starts = [
        (pm.Bernoulli(weights), oracle.bernoulli(*weights)),
        (pm.Periodic("001"), oracle.periodic("001")),
    ]
    mu, measure = rng.choice(starts)
    word = rng.choice(["1", "01", "1?0", "00101"])
    orbit = reference_orbit(rule, measure, order, 2)
    exact = [oracle.probabilities(rule, m, word, 0)[0] for m in orbit]
    result = pm.approximate(F, mu, word, 2, order=order)
    assert [float(x) for x in result] == pytest.approx(exact, abs=1e-13)
    with mpmath.workdps(50):
        for ours, x in zip(pm.approximate(F, mu, word, 2, order=order, digits=30), exact, strict=True):
            assert abs(ours * x.denominator - x.numerator) <= x.numerator * mpmath.mpf("5.1e-30")
    if mu is starts[0][0]:
        before, after = ({s: m(tuple(map(int, s.name[2:]))) for s in result.equations} for m in orbit[:2])
        assert {s: value.subs(before) for s, value in result.equations.items()} == after


def test_a_high_order_is_exact_at_first():
    exact = oracle.probabilities(oracle.elementary(110, "1/3"), oracle.markov("1/4", "1/2"), "1", 4)
    result = pm.approximate(pm.rules.asynchronous(110, "1/3"), pm.Markov("1/4", "1/2"), steps=4, order=7)
    assert [float(x) for x in result] == pytest.approx(exact, abs=1e-13)


def test_an_orbit_in_symbols_is_exact_until_it_grows_too_long():
    result = pm.approximate(pm.rules.eca(128), steps=50, order=1)
    assert result.values == tuple(sympy.Symbol("rho") ** 3**t for t in range(6))
    assert "give the parameters values" in result.stopped and result.fixed_point is None


@pytest.mark.parametrize(
    ("p1", "rho", "density"),
    [
        ("4/5", "1/2", 6 / 11),
        ("1/2", "1/2", 0),
        ("0.5001", "1/2", 2 / 5002),
        ("0.5001", "1e-9", 2 / 5002),
        ("1", "0", 0),
    ],
)
def test_the_fixed_point_at_near_and_far_from_criticality(p1, rho, density):
    point = pm.approximate(pm.rules.domany_kinzel(p1, "1/2"), pm.Bernoulli(rho), order=1).fixed_point
    assert float(point.value) == pytest.approx(density, abs=1e-12) and point.approached


def test_the_pair_approximation_has_its_critical_point_at_two_thirds():
    at, above = (pm.approximate(pm.rules.domany_kinzel(p, 0), HALF).fixed_point for p in ("2/3", "0.6667"))
    assert float(at.value) == 0 and 1e-4 < above.value < 2e-4


def test_the_fixed_point_keeps_a_conserved_density():
    point = pm.approximate(pm.rules.asynchronous(170, "1/2"), THIRD).fixed_point
    assert {b: float(x) for b, x in point.blocks.items()} == pytest.approx(
        {"00": 2 / 3, "01": 0, "10": 0, "11": 1 / 3}
    )


def test_an_orbit_that_cycles_is_not_said_to_converge():
    point = pm.approximate(pm.rules.eca(51), THIRD).fixed_point
    assert str(point) == "0.5 (the orbit does not settle on it)"


def test_a_fixed_point_to_forty_digits_and_a_large_one_in_double_precision():
    point = pm.approximate(pm.rules.eca(110), HALF, order=1, digits=40).fixed_point
    with mpmath.workdps(50):
        assert abs(point.value - (mpmath.sqrt(5) - 1) / 2) < 1e-40
    large = pm.approximate(pm.rules.noisy(110, "1/10"), HALF, steps=300, order=8)
    assert abs(large.fixed_point.value - large[300]) < 1e-11


def test_fixed_densities_in_symbols():
    p1, p2 = sympy.symbols("p1 p2")
    cases = pm.approximate(pm.rules.domany_kinzel(), order=1).fixed_densities
    assert [case.rhs for case in cases] == [0, (2 * p1 - 1) / (2 * p1 - p2)]
    roots = {case.rhs for case in pm.approximate(pm.rules.eca(110), order=1).fixed_densities}
    assert roots == {0, (sympy.sqrt(5) - 1) / 2}
    assert pm.approximate(pm.rules.eca(110), order=2).fixed_densities is None


def test_digits_of_a_tie_and_of_a_value_far_below_any_float():
    assert (
        pm.approximate(pm.rules.eca(204), pm.Bernoulli("0.15"), steps=3, digits=1).shown_at(3).text == "0.2"
    )
    tiny = pm.approximate(pm.rules.eca(128), HALF, steps=40, order=1, digits=10)
    with mpmath.workdps(60):
        assert tiny.shown_at(40).text == mpmath.nstr(mpmath.mpf(2) ** -(3**40), 10, strip_zeros=False)


def test_a_parameter_cannot_be_mistaken_for_a_block():
    equations = pm.approximate(pm.rules.table(0, "P_1"), order=1).equations
    assert str(equations) == "{PP_1: PP_1*P_1}"


def test_limits_interrupts_and_labels():
    def interrupt(t):
        if t == 4:
            raise KeyboardInterrupt

    F = pm.rules.eca(30)
    cut = pm.approximate(F, THIRD, progress=interrupt)
    assert (len(cut), cut.stopped, cut.status) == (5, "interrupted", "approximation")
    assert "approximation of order 2" in repr(cut) and r"\approx" in cut._repr_latex_()
    with pytest.raises(pm.LimitError, match="highest order that fits is 20"):
        pm.approximate(F, THIRD, order=10**9)
    with pytest.raises(pm.LimitError, match="largest t that fits"):
        pm.approximate(F, THIRD, steps=10**12)
    with pytest.raises(pm.InputError, match="set rho"):
        pm.approximate(F, digits=5)
