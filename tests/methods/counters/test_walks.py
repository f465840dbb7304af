"""Rules whose particles walk: their equations, limits, late values and published formulas."""

from functools import cache
from itertools import product
from random import Random

import mpmath
import numeric
import oracle
import pytest
import sympy
from marks import slow

import pcameasure as pm

RHO, T = sympy.symbols("rho t")


def ballots(m, x):
    """The chance of m + 1 empty sites in traffic at the top speed m."""
    term = f"(j/(t+1)) C({m + 1}(t+1), t+1-j) {x}^(t+1-j) (1-{x})^({m}(t+1)+j)"
    return f"Sum({term}, (j, 1, t+1))"


def traffic_table(speed):
    """Each car moves as far as the gap before it allows."""

    def new(block):
        cars = [i for i, x in enumerate(block) if x] + [len(block) + speed]
        return any(
            car + min(speed, ahead - car - 1) == speed for car, ahead in zip(cars, cars[1:], strict=False)
        )

    return {b: [1 - new(b), int(new(b))] for b in product((0, 1), repeat=speed + 2)}


def ballistic_table():
    """1 moves right and 2 moves left; they vanish where they meet."""

    def new(left, x, right):
        if left == 1 and x != 2 and (x == 1 or right != 2):
            return 1
        return 2 if right == 2 and x != 1 and (x == 2 or left != 1) else 0

    return {b: [int(new(*b) == x) for x in range(3)] for b in product(range(3), repeat=3)}


def rule_of(table):
    rows = list(table.values())
    return pm.PCA([dict(enumerate(row)) for row in rows], len(rows[0]))


@cache
def solved(number, rho, word="1"):
    return pm.solve(pm.rules.eca(number), pm.Bernoulli(rho), word=word, timeout=600)


def assert_right(table, measure, weight, word, late=100):
    F = rule_of(table)
    solution = pm.solve(F, measure, word=word, timeout=600)
    assert solution.status in ("proved", "recursion")
    expected = oracle.probabilities(table, weight, word, 3)
    assert [solution.at(t) for t in range(len(expected))] == expected
    assert solution.at(late) == pm.series(F, measure, word, late, engine="diagram").values[late]
    return solution


@pytest.mark.long
@pytest.mark.parametrize(
    ("number", "word"),
    [
        (184, "00"),
        slow(226, "11"),
        slow(14, "1"),
        slow(84, "1"),
        (43, "01"),
    ],
)
def test_mirror_images_and_other_words(number, word):
    assert_right(oracle.elementary(number), pm.Bernoulli("1/3"), oracle.bernoulli("1/3"), word)


@pytest.mark.long
@pytest.mark.parametrize(("number", "word"), [(184, "00"), slow(142, "001")])
def test_markov_starts(number, word):
    assert_right(oracle.elementary(number), pm.Markov("1/5", "1/3"), oracle.markov("1/5", "1/3"), word)


@pytest.mark.slow
@pytest.mark.parametrize("speed", [2, 3])
def test_other_top_speeds(speed):
    solution = assert_right(
        traffic_table(speed), pm.Bernoulli("1/5"), oracle.bernoulli("1/5"), "0" * (speed + 1)
    )
    assert solution.limit == 1 - sympy.Rational(speed + 1, 5)


def test_the_catalog_has_these_rules():
    assert pm.rules.ballistic() == rule_of(ballistic_table())
    for speed in (1, 2, 3):
        assert pm.rules.fukui_ishibashi(speed).rows == rule_of(traffic_table(speed)).rows


@pytest.mark.slow
def test_ballistic_annihilation():
    start = pm.Bernoulli("1/2", "1/3"), oracle.bernoulli("1/2", "1/3")
    assert assert_right(ballistic_table(), *start, "1").limit == sympy.Rational(1, 6)


@pytest.mark.slow
@pytest.mark.parametrize("number", [11, 14, 35, 43, 58, 142])
def test_an_equation_for_a_symbolic_density(number):
    data = solved(number, "rho").to_json()
    z, G = sympy.symbols(data["equation_variables"])
    terms = pm.series(pm.rules.eca(number), pm.Bernoulli("2/7"), "1", 100, engine="diagram").values
    series, value = sympy.Poly(terms[::-1], z), sympy.Poly(0, z)
    for c in sympy.Poly(pm.parse_formula(data["equation"]).subs(RHO, sympy.Rational(2, 7)), G).all_coeffs():
        value = (value * series + sympy.Poly(c, z)).rem(sympy.Poly(z**101, z))
    assert value.is_zero and list(terms[:4]) == oracle.probabilities(
        oracle.elementary(number), oracle.bernoulli("2/7"), "1", 3
    )


@pytest.mark.long
@pytest.mark.parametrize(("rho", "limit"), [("1/3", "1/3"), ("1/2", "0"), ("2/3", "0")])
def test_traffic_jams_above_density_one_half(rho, limit):
    assert solved(184, rho, "00").limit == sympy.Rational(limit)


@pytest.mark.long
def test_the_phase_transition_of_traffic():
    solution = solved(184, "rho", "00")
    (law,) = solution.to_json()["decay"]
    assert solution.limit == sympy.Max(0, 1 - 2 * RHO) and law["when"] == ["1 - 2*rho"]
    assert sympy.sympify(law["term"]).subs(T, 9) == 1 / (6 * sympy.sqrt(sympy.pi))


@pytest.mark.slow
def test_a_cycle_is_where_late_terms_lie():
    solution = solved(35, "1/2")
    root = sympy.sqrt(5)
    assert list(solution.cycle) == [(1 + root) / 8, (5 - root) / 8]
    assert all(abs(solution.at(300 + t) - end) < 1e-3 for t, end in enumerate(solution.cycle))


@pytest.mark.long
@pytest.mark.parametrize("number", [slow(8), 12, slow(76)])
def test_the_limit_of_a_product_is_where_late_terms_lie(number):
    F = pm.rules.asynchronous(number, "1/2")
    solution, late = pm.solve(F, pm.Bernoulli("1/3")), pm.series(F, pm.Bernoulli("1/3"), "1", 110).values[110]
    limit = solution.limit_digits(30)
    assert abs(sympy.Float(limit, 40) - late) < 1e-28


def test_a_product_that_settles_at_once_has_a_plain_limit():
    solution = pm.solve("table:1-p,1,p,1")
    limits = {case.when: case.limit for case in solution.limit_cases}
    assert limits[sympy.Symbol("p"),] == solution.subs(p=0).at(9) == 1 - RHO + RHO**2


def test_digits_from_the_limit_are_those_of_the_exact_value():
    solution = solved(184, "1/3", "00")
    digits = sympy.Rational(mpmath.nstr(solution.at(2500, digits=30), 30))
    assert abs(digits - solution.at(2500)) < sympy.Rational(1, 10**30)


@pytest.mark.long
def test_digits_of_a_huge_binomial():
    with mpmath.workdps(60):
        t = mpmath.mpf(10) ** 12
        assert numeric.is_close(
            solved(14, "1/2").at(10**12, digits=50), (2 - mpmath.binomial(2 * t, t) / 4**t) / 4
        )


ECA, HALF = pm.rules.eca, pm.Bernoulli("1/2")


@pytest.mark.long
@pytest.mark.parametrize(
    ("rule", "initial", "word", "formula"),
    [
        (ECA(184), None, "00", ballots(1, "rho")),
        slow(rule_of(traffic_table(2)), None, "000", ballots(2, "rho")),
        slow(ECA(43), HALF, "1", "1/2"),
        slow(ECA(142), HALF, "1", "1/2"),
        slow(ECA(142), pm.Markov("a", "a"), "001", f"(1 - a - {ballots(1, 'a')})/2"),
        slow(rule_of(ballistic_table()), pm.Bernoulli("1/2", "1/2"), "1", "C(2t, t)/(2 4^t)"),
        (ECA(204), HALF, "1", "1/2 + catalan(t) - C(2t, t)/(t + 1)"),
    ],
    ids=["184", "speed 2", "43", "142", "142 from a chain", "ballistic", "identity"],
)
def test_verify_proves_published_formulas(rule, initial, word, formula):
    assert pm.verify(rule, initial, formula, word, timeout=600).verdict == "proved"


@pytest.mark.long
def test_verify_proves_the_catalan_formula_of_rule_14_from_t_1():
    found = pm.verify(ECA(14), pm.Bernoulli("1/2"), "(1 - (2t - 1) catalan(t - 1)/4^t)/2", timeout=600)
    assert (found.verdict, found.first_failure, found.holds_from) == ("refuted", 0, 1)


@pytest.mark.long
@pytest.mark.parametrize(
    ("number", "rho", "word", "formula", "first_failure"),
    [(184, "rho", "00", ballots(1, "rho") + " + binomial(t, 40)", 40), (204, "1/2", "1", "catalan(t)/2", 2)],
)
def test_verify_refutes_binomial_and_catalan_formulas(number, rho, word, formula, first_failure):
    found = pm.verify(ECA(number), pm.Bernoulli(rho), formula, word)
    assert (found.verdict, found.first_failure) == ("refuted", first_failure)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [121, 72, 140])
def test_seeded_rules_of_three_states(seed):
    """These are the seeds below 150 that need a counter, but for 27 and 50, whose proofs take minutes."""
    table = oracle.random_rule(Random(seed), symbols=3, sites=2, noise=0)
    solution = assert_right(table, pm.Bernoulli("1/2", "1/3"), oracle.bernoulli("1/2", "1/3"), "1")
    assert solution.method == "counter automaton"
