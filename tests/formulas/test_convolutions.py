"""Sums inside sums are printed as single ones, and cost one term for each step."""

import re
from fractions import Fraction

import oracle
import pytest
import sympy
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

import pcameasure as pm
from pcameasure.algebra.field import variable
from pcameasure.algebra.loci import Locus
from pcameasure.formulas.evaluation import Exact, Unsupported
from pcameasure.formulas.parsing import parse
from pcameasure.formulas.regrouping import regrouped
from pcameasure.formulas.text import to_text
from pcameasure.sequences.search.sums import tidied, unnested

NESTED = "table:0,0,1-p,1,0,1,1,1", "bernoulli:1/3", "1?1"
EVERYWHERE = Locus.everywhere([variable("p")])


@pytest.fixture(scope="module")
def solution():
    return pm.solve(*NESTED)


@pytest.mark.long
@pytest.mark.parametrize("p", [Fraction(0), Fraction(2, 5), Fraction(1)])
def test_the_printed_formula_is_short_and_right(solution, p):
    text = " ".join(repr(solution).split())
    formula, start = re.search(r"P_t\(1\?1\) = (.*?), t >= (\d)", text).groups()
    assert "0**" not in text and formula.count("Sum") == 1 and start == "2"
    rule = oracle.binary_rule([0, 0, 1 - p, 1, 0, 1, 1, 1])
    expected = oracle.probabilities(rule, oracle.bernoulli(Fraction(1, 3)), "1?1", 4)
    point = {"p": fmpq(p.numerator, p.denominator)}
    assert [str(Exact()(parse(formula), point | {"t": fmpq(t)})) for t in (2, 3, 4)] == list(
        map(str, expected[2:])
    )


@pytest.mark.long
def test_the_limit_and_late_values_take_few_terms(solution, monkeypatch):
    monkeypatch.setenv("PCAMEASURE_MAX_SUM_TERMS", "10000")
    half = solution.subs(p="1/2")
    late = sympy.N(pm.series(NESTED[0].replace("p", "1/2"), *NESTED[1:], steps=7)[-1], 20)
    limit = solution.limit.replace(sympy.oo, 8).subs("p", sympy.S.Half).doit()
    assert all(abs(x - late) < 1e-12 for x in (half.limit_digits(15), half.at(150, digits=15), limit))
    assert [case.limit for case in solution.limit_cases] == [sympy.Rational(43, 243), sympy.Rational(1, 9)]


@pytest.mark.long
def test_a_released_certificate_with_nested_sums_still_checks(data, solution):
    assert pm.check(data / "nested-sums.json").at(3) == solution.at(3)


@pytest.mark.long
def test_the_checker_proves_the_single_sum_and_refuses_its_forgeries(solution):
    certificate = solution.certificate
    formula, early = certificate["formula"], certificate["early_values"]
    assert "0**" not in formula and formula.count("Sum") == 1 and pm.check(certificate).status == "proved"
    for forgery in (
        {"formula": f"{formula} + t*(t - 1)*(t - 2)*(t - 3)*(t - 4)*(t - 5)"},
        {"formula": f"({formula})*(1 - 7*p)/(1 - 7*p)"},
        {"valid_from": 1, "early_values": early[:1]},
    ):
        with pytest.raises(pm.Refuted, match="not the one that the proof gives"):
            pm.check(certificate | forgery)


def convolved(bases, innermost="Product(1 - 2^j/5, (j, 0, n0 - 1))"):
    """Each base adds a sum around the last, and 1 to it."""
    for k, base in enumerate(bases):
        innermost = f"1 + Sum(({base})^(n{k + 1} - 1 - n{k})*({innermost}), (n{k}, 0, n{k + 1} - 1))"
    return parse(innermost.replace(f"n{len(bases)}", "t"))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([0, 0, 1, -1, Fraction(1, 2), 3]), min_size=1, max_size=4))
def test_any_nesting_keeps_its_values(bases):
    values = [Fraction(1)]
    for j in range(7):
        values.append(values[-1] * (1 - Fraction(2**j, 5)))
    for a in bases:
        values = [1 + sum(a ** (n - 1 - s) * values[s] for s in range(n)) for n in range(8)]
    formula = convolved(bases)
    short, start = tidied(*unnested(formula, EVERYWHERE))
    assert to_text(short).count("Sum") <= 1
    evaluate = Exact()  # it keeps partial sums from one time to the next
    for t in [*range(8), 5]:
        assert str(evaluate(formula, {"t": fmpq(t)})) == str(values[t])
        assert t < start or str(Exact()(short, {"t": fmpq(t)})) == str(values[t])


def test_sums_stay_nested_where_two_bases_may_be_equal():
    with pytest.raises(Unsupported):
        unnested(convolved(["p", "1/2"]), EVERYWHERE)


def test_an_infinite_sum_is_split_only_into_parts_that_converge():
    assert regrouped(parse("Sum(Sum((1/2)^(s - 1 - k)*(1/3)^k, (k, 0, s - 1)), (s, 0, oo))")) == parse("3")
    x, y = "Product(1 - 0^j/2, (j, 0, k - 1))", "Product(1 - 0^(2*j)/2, (j, 0, k - 1))"  # both tend to 1/2
    formula = parse(f"Sum(Sum(0^(s - 1 - k)*({x} - {y}), (k, 0, s - 1)), (s, 0, oo))")
    assert to_text(regrouped(formula)).count("Sum") == 2
