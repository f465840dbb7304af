"""`solve` in continuous time, against known formulas, the oracle's derivatives, and rings."""

import pickle
from fractions import Fraction
from itertools import count, product
from math import factorial
from pathlib import Path
from random import Random

import mpmath
import numeric
import oracle
import pytest
import sympy
from flint import acb, fmpq
from marks import slow
from reading import T, from_rates, plain_rates, read
from tex import assert_typesets, needs_tex

import pcameasure as pm
from pcameasure.model.problem import Problem
from pcameasure.questions.solve.search.solver import solve_problem
from pcameasure.questions.solve.solution import solution_of
from pcameasure.questions.solve.values.real_times import enclosed
from pcameasure.sequences.flows.balls import FlowBalls

EXAMPLES = Path(__file__).parents[3] / "examples"
VOTER = pm.Rates({"10 -> 11": "1/2", "10 -> 00": "1/2", "01 -> 11": "1/2", "01 -> 00": "1/2"})
COOPERATIVE = pm.Rates({"000 -> ?1?": "a", "001 -> ?1?": "b", "100 -> ?1?": "b", "101 -> ?1?": "c"})
CYCLE = pm.Rates({"0 -> 1": "a", "1 -> 2": "b", "2 -> 0": "c"}, 3)
TRIMERS = "1 - 3*Integral(exp(-s - 2*(1 - exp(-s)) - (1 - exp(-2*s))), (s, 0, t))"
ADOPTION = (
    "((1 - rho)**2*(r - (p + q - r)*rho)*exp(-(p + q)*rho*t) - rho**2*(1 - rho)*(p + q - r)*exp(-r*t))"
    "/(r - (p + q)*rho)"
)

# The rule, the start, the word, its formula and its limit.
KNOWN = [
    (EXAMPLES / "adoption-rates.toml", "bernoulli:rho", "0", ADOPTION, "0"),
    (
        EXAMPLES / "dimers.toml",
        "bernoulli:rho",
        "0",
        "(1 - rho)*exp(-2*(1 - rho)*(1 - exp(-t)))",
        "(1 - rho)*exp(-2*(1 - rho))",
    ),
    ("adsorption:3", "bernoulli:0", "0", TRIMERS, "0.176347036823"),
    (
        EXAMPLES / "coalescence-rates.toml",
        "bernoulli:1",
        "1",
        "exp(-4*t)*(besseli(0, 4*t) + besseli(1, 4*t))",
        "0",
    ),
    (pm.rules.annihilation(1, 1), "bernoulli:1", "1", "exp(-4*t)*besseli(0, 4*t)", "0"),
    (VOTER, "bernoulli:1/2", "10", "exp(-2*t)*(besseli(0, 2*t) + besseli(1, 2*t))/4", "0"),
    ("continuous:232", "bernoulli:1/2", "10", "exp(exp(-t) - 1)/4", "exp(-1)/4"),
]


def at_point(data, key, point, **time):
    """The formula or the limit, from the first case that applies."""
    cases = data["cases" if key == "formula" else "limit_cases"]
    return numeric.approximately((numeric.first_that_applies(cases, point) or data)[key], point, **time)


@pytest.mark.long
@pytest.mark.parametrize(("rule", "start", "word", "formula", "limit"), KNOWN)
def test_the_known_formulas_are_proved_with_their_limits(rule, start, word, formula, limit):
    solution = pm.solve(rule, start, word)
    data = solution.to_json()
    assert (data["status"], data["continuous"], data["limit_cases_complete"]) == ("proved", True, True)
    point = {name: Fraction(k, 7) for k, name in enumerate(solution.parameters, 2)}
    assert abs(at_point(data, "formula", point, t=2) - numeric.approximately(formula, point, t=2)) < 1e-12
    assert abs(at_point(data, "limit", point) - numeric.approximately(limit, point)) < 1e-6
    if "." in limit:
        assert abs(solution.limit_digits(15) - float(limit)) < 1e-12
    assert pm.check(solution.certificate).to_json()["formula"] == data["formula"]
    assert pm.verify(rule, start, formula, word).verdict == "proved"


def test_the_papers_rule_is_degenerate_where_its_two_rates_meet():
    solution = pm.solve(EXAMPLES / "adoption-rates.toml", word="0")
    p, q, r, rho = sympy.symbols("p q r rho")
    (case,) = solution.cases
    assert sympy.expand(case.when[0] - (r - (p + q) * rho)) == 0
    assert sympy.degree(sympy.simplify(case.formula * sympy.exp(rho * (p + q) * T)), T) == 1
    assert solution.rate == sympy.Max(sympy.exp(-r), sympy.exp(-rho * (p + q)))


def assert_agrees(rule, start, measure, word, points, status="proved", order=4):
    """At each point: the formula has the oracle's derivatives, and late values are near the limit."""
    solution = pm.solve(rule, start, word, timeout=120)
    data, symbols = solution.to_json(), len(rule.alphabet)
    assert data["status"] == status
    for point in points:
        true = oracle.derivatives(plain_rates(rule, point), measure(point), word, order, symbols)
        with mpmath.workdps(20 + 10 * order):
            t = Fraction(1, 10**10)
            taylor = numeric.real(sum(x * t**k / factorial(k) for k, x in enumerate(true)))
            assert abs(at_point(data, "formula", point, t=t) - taylor) < float(t) ** order / 1000, point
        late = solution.numeric()(10**7, **{name: point[name] for name in solution.parameters})
        assert abs(late - at_point(data, "limit", point)) < 2e-3, point
    return solution


def grid(values, *names):
    return [dict(zip(names, xs, strict=True)) for xs in product(values, repeat=len(names))]


@pytest.mark.long
def test_the_papers_rule_is_right_at_special_values():
    points = Random(1).sample(grid([0, Fraction(1, 2), 1], "p", "q", "r", "rho"), 24)
    points.append({"p": 1, "q": 3, "r": 2, "rho": Fraction(1, 2)})
    rule = pm.load_rule(EXAMPLES / "adoption-rates.toml")
    assert_agrees(rule, "bernoulli:rho", lambda x: oracle.bernoulli(x["rho"]), "0", points, order=3)


@pytest.mark.long
def test_cooperative_adsorption_is_right_where_its_rates_meet():
    rates = [(1, 1, 2), (1, 2, 4), (1, 2, 5), (1, 0, 0), (1, 0, 2), (0, 1, 2), (2, 1, 0), (3, 1, 1)]
    points = [dict(zip("abc", xs, strict=True)) for xs in rates]
    assert_agrees(COOPERATIVE, "bernoulli:0", lambda _: oracle.bernoulli(0), "1", points)


@pytest.mark.long
def test_a_cycle_is_right_with_real_double_and_complex_eigenvalues():
    rates = [(1, 1, 1), (1, 1, 4), (1, 1, 5), (1, 0, 0), (0, 1, 1), (1, 1, 0), (0, 0, 0)]
    points = [dict(zip("abc", xs, strict=True)) for xs in rates]
    assert_agrees(CYCLE, "bernoulli:0,0", lambda _: oracle.bernoulli(0, 0), "1", points, order=3)


@pytest.mark.long
def test_glaubers_chain_is_right_at_zero_and_at_infinite_temperature():
    points = grid([-1, 0, Fraction(3, 5), 1], "gamma")
    assert_agrees(pm.rules.glauber(), "bernoulli:1/2", lambda _: oracle.bernoulli("1/2"), "10", points)


@pytest.mark.long
def test_coalescence_is_right_from_any_density():
    points = [{"p": p, "q": q, "rho": rho} for p, q in [(1, 0), (0, 0)] for rho in (0, Fraction(1, 3), 1)]
    solution = assert_agrees(
        pm.rules.coalescence(), "bernoulli:rho", lambda x: oracle.bernoulli(x["rho"]), "1", points
    )
    law = solution.decay[0].term.subs({"p": 1, "q": 0, "rho": Fraction(1, 3), "t": 10**8})
    assert solution.numeric()(10**8, p=1, q=0, rho=Fraction(1, 3)) == pytest.approx(float(law), rel=1e-6)


@pytest.mark.long
def test_walks_that_merge_or_vanish_are_solved_by_a_free_constant():
    moves = {"10 -> 01": 1, "01 -> 10": 1, "11 -> 01": "p", "11 -> 10": "p", "11 -> 00": "2 - 2*p"}
    points = grid([0, Fraction(1, 3), 1], "p")
    solution = assert_agrees(pm.Rates(moves), "bernoulli:1", lambda _: oracle.bernoulli(1), "1", points)
    assert solution.method == "free constant"
    certificate = solution.certificate
    with pytest.raises(pm.Refuted, match="is wrong|not the word"):
        pm.check(certificate | {"proof": certificate["proof"] | {"constant": "3"}})


def _rate(rng):
    return Fraction(rng.randint(1, 4), rng.randint(1, 2))


def _adsorption(rng):
    """Blocks of empty sites fill, and some moves need an empty neighbor."""
    blocks = [(1,), (1, 1), (1, 1, 1), (None, 1), (1, None), (None, 1, None)]
    return [((0,) * len(new), new, _rate(rng)) for new in rng.sample(blocks, 2)], 2


def _empty_intervals(rng):
    """Hops with coalescence, and births beside a particle."""
    moves = [((1, None), (0, 1)), ((None, 1), (1, 0)), ((1, 0), (1, 1)), ((0, 1), (1, 1))]
    return [(*move, _rate(rng)) for move in rng.sample(moves, rng.randint(1, 4))], 2


def _copying(rng):
    """A site copies a neighbor, or is drawn afresh."""
    right, left, fresh = _rate(rng), _rate(rng), rng.randint(0, 1) * _rate(rng)
    moves = [((None, x), (x, None), right) for x in (0, 1)] + [((x, None), (None, x), left) for x in (0, 1)]
    return moves + [((None,), (x,), fresh * (1 + x)) for x in (0, 1)], 2


def _independent_sites(rng):
    return oracle.random_rates(rng, symbols=4, sites=1, moves=8), 4


KINDS = [_adsorption, _empty_intervals, _copying, _independent_sites]


@pytest.mark.long
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [*range(2), *map(slow, range(2, 16))])
def test_random_systems_agree_with_the_derivatives_and_with_a_ring(kind, seed):
    rng = Random(seed)
    moves, symbols = kind(rng)
    starts = [("bernoulli:1/3", oracle.bernoulli("1/3")), ("markov:1/4,1/2", oracle.markov("1/4", "1/2"))]
    starts.append(("periodic:100", oracle.periodic("100")))
    start, measure = (
        rng.choice(starts) if symbols == 2 else ("bernoulli:1/2,0,1/3", oracle.bernoulli("1/2", 0, "1/3"))
    )
    word = "".join(str(rng.randrange(symbols)) for _ in range(rng.randint(1, 2)))
    rule = from_rates(moves, symbols)
    solution = assert_agrees(rule, start, lambda _: measure, word, [{}])
    t, sites = Fraction(1, 50), 9 if symbols == 2 else 3
    on_ring = oracle.on_ring(moves, measure, tuple(map(int, word)), t, sites, symbols)
    assert float(solution.at(t, 12)) == pytest.approx(on_ring, abs=1e-5)
    if solution.rate is not None and solution.rate != 0:
        late = int(40 / -mpmath.log(float(solution.rate))) + 1
        with mpmath.workdps(40):
            assert abs(solution.at(late, 30) - solution.limit_digits(30)) < 1e-13


@pytest.mark.long
@pytest.mark.parametrize(
    ("rule", "status"),
    [
        (pm.rules.continuous(13), "recursion"),
        (pm.Rates({"1? -> 01": 1, "?1 -> 10": 1, "0 -> 1": 1}), "recursion"),
        (pm.rules.contact(1), "unsolved"),
    ],
)
def test_a_system_without_a_formula_has_values_in_balls(rule, status):
    solution = solution_of(solve_problem(Problem.of(rule, pm.Bernoulli("1/3")), with_long_run=False))
    moves, measure = plain_rates(rule), oracle.bernoulli("1/3")
    assert (solution.status, solution.formula, solution.first_values) == (status, None, ())
    assert list(solution.derivatives[:3]) == oracle.derivatives(moves, measure, "1", 2)
    assert float(solution.at("1/20", 6)) == pytest.approx(
        oracle.on_ring(moves, measure, (1,), 0.05, 10), abs=1e-5
    )
    assert solution.at(0) == sympy.Rational(1, 3)


@pytest.mark.long
def test_the_rows_alone_give_the_digits_of_the_formula():
    for rule, word in [(pm.rules.adsorption(), "101"), (pm.rules.annihilation(1, 2), "1")]:
        exact = pm.solve(rule, "bernoulli:1/4", word).at("7/2", 50)
        for bits in (4, 20, 100):
            ball = enclosed(Problem.of(rule, pm.Bernoulli("1/4"), word), fmpq(7, 2), bits)
            with mpmath.workdps(60):
                middle, radius = (mpmath.mpf(x.str(60, radius=False)) for x in (ball.mid(), ball.rad()))
                assert abs(middle - exact) <= radius < 2.0 ** (20 - bits)


def test_digits_are_right_at_any_time():
    trimers = pm.solve("adsorption:3", "bernoulli:0", "0")
    with mpmath.workdps(50):
        limit = 1 - 3 * mpmath.quad(lambda x: mpmath.exp(x * x + 2 * x - 3), [0, 1])
        for value in (trimers.limit_digits(40), trimers.at(10**9, 40)):
            assert abs(value - limit) < 1e-40
        tiny = pm.solve("continuous:0", "bernoulli:1/2").at("2000001/2", 30)
        assert abs(tiny / (mpmath.exp(-mpmath.mpf(2000001) / 2) / 2) - 1) < 1e-29
    assert pm.solve("continuous:0").at("1/2") == sympy.Symbol("rho") * sympy.exp(-sympy.S.Half)


@pytest.mark.long
@pytest.mark.parametrize(
    ("moves", "start", "word", "mark"),
    [
        ({"100 -> 110": "1/2", "1? -> 01": 1}, "bernoulli:1", "00", "sqrt(-1)"),
        ({"100 -> 110": 2, "?1 -> 10": "1/2"}, "bernoulli:1", "00", "RootSum"),
        ({"1? -> 01": 1, "?1 -> 10": 1}, "bernoulli:sqrt(2)/2", "1", "sqrt(2)"),
    ],
)
def test_growing_exponentials_with_irrational_rates_cancel_at_late_times(moves, start, word, mark):
    solution = pm.solve(pm.Rates(moves), start, word, timeout=120)
    formula = solution.to_json()["formula"]
    assert mark in formula and "Integral" in formula
    measure = oracle.bernoulli(1 if start == "bernoulli:1" else Fraction(0.5**0.5))
    on_ring = oracle.on_ring(plain_rates(pm.Rates(moves), {}), measure, tuple(map(int, word)), 1.01, 10)
    assert float(solution.at("101/100", 12)) == pytest.approx(on_ring, abs=1e-3)
    assert float(solution.at(10**8, 12)) == pytest.approx(float(solution.limit), abs=1e-4)


@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
def test_an_error_inside_an_integral_is_raised_as_itself(error):
    calls = count()

    def integrand(s):
        if next(calls) == 10:
            raise error
        return (50 * s * s).sin()

    with pytest.raises(error):
        FlowBalls().integral(integrand, acb(0), acb(10))


def test_a_measure_that_the_rule_keeps_gives_a_constant():
    solution = pm.solve("exclusion", word="101")
    assert (solution.status, solution.method) == ("proved", "invariant measure")
    assert solution.formula == read("rho**2*(1 - rho)", ["rho"])


def test_a_solution_survives_a_pickle():
    for rule in ("adsorption", "coalescence"):
        solution = pm.solve(rule)
        assert pickle.loads(pickle.dumps(solution)).to_json() == solution.to_json()


def test_the_command_takes_fractions_as_times(cli):
    data = cli(
        "solve", "adsorption", "--set", "rho=0", "--at", "0,1/2,2.5", "--digits", 6, "--format", "json"
    ).json
    assert data["values"] == ["0", "0.544764", "0.840519"]
    assert data["limit_digits"] == ["0.864665"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["adsorption", "--at", "-1"], "times from 0 on"),
        (["eca:128", "--at", "1/2"], "whole numbers"),
        (["adsorption", "--word", "0^n"], "needs a rule in steps"),
        (["contact", "--initial", "seed:1"], "takes no seed"),
        (["contact", "--set", "beta=-1"], "is negative"),
        (["contact", "--method", "counter automaton"], "does not take a rule in continuous time"),
        (["eca:128", "--method", "linear rows"], "does not take one table"),
    ],
)
def test_what_has_no_meaning_is_refused_in_one_line(cli, arguments, cause):
    assert cli("solve", *arguments).refused(cause)


@needs_tex
@pytest.mark.long
def test_each_kind_of_article_is_typeset(tmp_path):
    problems = [
        *(known[:3] for known in KNOWN[:4]),
        (CYCLE, "bernoulli:0,0", "1"),
        ("coalescence", "bernoulli:rho", "1"),
        ("continuous:13", "bernoulli:rho", "1"),
        ("continuous:72", "bernoulli:rho", "1"),
        ("exclusion", "bernoulli:rho", "10"),
    ]
    articles = [pm.solve(*problem).latex(document=True) for problem in problems]
    assert not any("t+1" in article or "pull-back" in article for article in articles)
    assert_typesets(articles, tmp_path)
