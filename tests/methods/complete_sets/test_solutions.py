"""Complete sets: the adoption rule at its special points, wider rules, products and walks."""

from fractions import Fraction
from functools import cache

import oracle
import pytest
import sympy
from methods.solving import ADOPTION, EDGES, adoption_points, compare
from reading import assert_matches, plain

import pcameasure as pm

p, q, r, rho, t = sympy.symbols("p q r rho t")


@cache
def adoption():
    return pm.solve(ADOPTION)


@pytest.mark.parametrize("point", [EDGES[0], EDGES[7]])
def test_sympy_reads_the_formula_and_its_case(point):
    exact = oracle.probabilities(plain(ADOPTION, point), oracle.bernoulli(point["rho"]), "1", 3)
    assert_matches(adoption(), exact, point)


@pytest.mark.long
@pytest.mark.parametrize("word", ["1", "101", "11"])
def test_adoption_everywhere(word):
    solution = pm.solve(ADOPTION, pm.Bernoulli("rho"), word)
    assert solution.status == "proved"
    compare(solution, ADOPTION, EDGES, word, 3 if word == "1" else 2)


def test_adoption_splits_out_the_degenerate_case():
    solution = adoption()
    (case,) = solution.cases
    assert case.when == (p * q * rho**2 - p * rho - q * rho + r,)
    assert (solution.limit, solution.valid_from, len(solution.formula.args)) == (1, 0, 3)
    assert solution.rate == sympy.Max(1 - r, (1 - p * rho) * (1 - q * rho))


@pytest.mark.parametrize("point", EDGES)
def test_adoption_at_numbers(point):
    solution = adoption().subs(point)
    assert solution.status == "proved" and not solution.cases
    assert [solution.at(t) for t in range(4)] == oracle.probabilities(
        plain(ADOPTION, point), oracle.bernoulli(point["rho"]), "1", 3
    )


@pytest.mark.long
def test_adoption_exchanged_and_from_other_measures():
    compare(pm.solve(ADOPTION.permute()), ADOPTION.permute(), EDGES[:4], steps=3)
    points = [{**point, "a": point["rho"], "b": "2/3"} for point in EDGES]
    compare(
        pm.solve(ADOPTION, pm.Markov("a", "b")),
        ADOPTION,
        points,
        steps=3,
        measure=lambda x: oracle.markov(x["a"], x["b"]),
    )
    points = [*EDGES, *adoption_points("1/2 1/2 3/4 0")]
    compare(
        pm.solve(ADOPTION, pm.Periodic("0010")),
        ADOPTION,
        points,
        steps=3,
        measure=lambda _: oracle.periodic("0010"),
    )


@pytest.mark.long
def test_from_hidden_markov_and_image_measures():
    F = ADOPTION.subs(p="1/3", q="1/5", r="2/7")
    hidden = pm.HiddenMarkov([["1/2", "1/2"], ["1/3", "2/3"]], [[1, 0], ["1/4", "3/4"]])
    for mu in (hidden, pm.rules.eca(30)(pm.Bernoulli("1/3"))):
        solution = pm.solve(F, mu)
        assert solution.status == "proved"
        assert_matches(
            solution, oracle.probabilities(plain(F), lambda b, mu=mu: Fraction(str(mu[b])), "1", 3), {}
        )


@pytest.mark.slow
def test_range_two_adoption():
    F = pm.rules.range_adoption(2)
    solution = pm.solve(F, timeout=None)
    assert solution.status == "proved"
    point = {name: f"1/{k}" for k, name in enumerate(solution.parameters, 2)}
    formula = solution.formula.xreplace({sympy.Symbol(name): sympy.Rational(x) for name, x in point.items()})
    assert [formula.subs(t, k) for k in range(3)] == oracle.probabilities(
        plain(F, point), oracle.bernoulli(point["rho"]), "1", 2
    )


@pytest.mark.long
def test_range_two_adoption_with_its_cases():
    F = pm.rules.range_adoption(2, lambda i, j: "p" if 1 in (i, j) else "q")
    points = [
        {"p": a, "q": b, "rho": c} for a in ("0", "1/2", "1") for b in ("0", "1/2", "1") for c in ("1/3", "1")
    ]
    solution = pm.solve(F)
    compare(solution, F, points, steps=1)
    compare(
        solution, F, [{"p": "1/2", "q": "1/2", "rho": "1/3"}, {"p": "1/3", "q": "1/5", "rho": "1/3"}], steps=2
    )


@pytest.mark.long
@pytest.mark.parametrize("word", ["1", "2"])
def test_three_states_from_a_file(data, word):
    F = pm.load_rule(data / "rules" / "three-state-v1.toml")
    solution = pm.solve(F, word=word)
    assert solution.status == "proved"
    points = [
        {"p": a, "q": b, "rho1": c, "rho2": "1/4"}
        for a, b, c in [("1/3", "1/5", "1/7"), ("1/2", "1/2", "0"), ("1", "1", "3/4"), ("0", "0", "1/2")]
    ]
    compare(solution, F, points, word, 2, lambda x: oracle.bernoulli(x["rho1"], x["rho2"]))


@pytest.mark.long
def test_the_kernel_method():
    F = pm.rules.asynchronous(170)
    solution = pm.solve(F, word="10")
    assert solution.status == "proved"
    compare(solution, F, [{"alpha": a, "rho": "1/3"} for a in ("2/5", "1", "0")], "10")
    half = solution.subs(alpha="1/2", rho="1/3")
    assert half.at(50) == sympy.Rational(2, 9) * sympy.binomial(101, 50) / 4**50
    compare(pm.solve(F, word="1???1"), F, [{"alpha": "2/5", "rho": "1/3"}], "1???1", 3)


@pytest.mark.long
def test_products_far_out():
    F, mu = pm.rules.asynchronous(8, "1/50"), pm.Bernoulli("1/3")
    solution = pm.solve(F, mu)
    assert solution.to_json([45], 30)["values"] == [
        repr(pm.series(F, mu, steps=45, digits=30, engine="matrix")).split()[-1]
    ]
    assert solution.at(3000, digits=20) < solution.at(2999, digits=20)
    with pytest.raises(pm.LimitError, match="SUM_TERMS"):
        solution.at(10**7, digits=5)


@pytest.mark.long
def test_a_walk_far_out():
    solution = pm.solve(pm.rules.asynchronous(170, "1/2"), pm.Bernoulli("1/3"), "10")
    t = 3000
    assert solution.at(t) == sympy.Rational(2, 9) * sympy.binomial(2 * t + 1, t) / 4**t
    assert not solution.formula.has(sympy.Sum)
    with pytest.raises(pm.LimitError, match="RECURRENCE_STEPS"):
        pm.solve(pm.rules.asynchronous(170, "1/3"), pm.Bernoulli("1/3"), "10").at(10**6)
