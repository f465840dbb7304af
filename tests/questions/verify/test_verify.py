import re

import pytest
import sympy
from marks import slow

import pcameasure as pm
from pcameasure.errors import OutOfTime

RHO = pm.Bernoulli("rho")


@pytest.mark.parametrize(
    ("number", "formula", "verdict", "first_failure", "holds_from"),
    [
        (222, "1 + (2(1-rho)^(2t+2) + rho(1-rho))/(rho-2)", "proved", None, None),
        (222, "1 + (2(1-rho)^(2t+1) + rho(1-rho))/(rho-2)", "refuted", 0, None),
        (236, "1 - (rho+1)(1-rho)^2", "refuted", 0, 1),
        (51, "rho + Mod(t, 2)(1 - 2rho)", "proved", None, None),
        (51, "1/2 + (rho - 1/2) I^(2t)", "proved", None, None),
        (204, "rho + binomial(t, 40)", "refuted", 40, None),
        (204, "rho + 0^t*0 + t(t-1)*0^(t+1)", "proved", None, None),
        (204, "rho + sqrt(2)^t - 1", "refuted", 1, None),
        slow(204, "sqrt(rho^2)", "agrees", None, None),
        (204, "rho*floor(sqrt(4))/2", "proved", None, None),
        (204, "rho*t/t", "refuted", 0, 1),
        (204, "rho + (rho - 4/7) t", "refuted", 1, None),
        (90, "1/2 - (1 - 2rho)^(2^Min(t, 1))/2", "refuted", 3, None),
    ],
)
def test_verdicts(number, formula, verdict, first_failure, holds_from):
    result = pm.verify(pm.rules.eca(number), RHO, formula)
    assert (result.verdict, result.first_failure, result.holds_from) == (verdict, first_failure, holds_from)
    if verdict == "refuted":
        assert result.expected != result.got
        assert (
            result.expected
            == pm.series(pm.rules.eca(number), RHO.subs(result.point), steps=first_failure)[-1]
        )


@pytest.mark.long
@pytest.mark.parametrize("spec", ["adoption", "eca:40", "eca:150", "async:12"])
def test_our_own_formulas_are_proved(spec):
    F = pm.load_rule(spec)
    assert pm.verify(F, RHO, pm.solve(F).to_json()["formula"]).verdict == "proved"


@pytest.mark.long
def test_a_sympy_formula_and_where_it_is_undefined():
    F = pm.rules.adoption()
    result = pm.verify(F, RHO, pm.solve(F).formula)
    assert (result.verdict, result.undefined_where) == ("proved", (pm.solve(F).cases[0].when,))
    rho, t = sympy.symbols("rho t")
    central = rho * (1 - rho) * sympy.binomial(2 * t + 1, t) / 4**t
    assert pm.verify(pm.rules.asynchronous(170, "1/2"), RHO, central, "10").verdict == "proved"


def test_unknown_names():
    with pytest.raises(pm.InputError, match="did you mean 'rho'"):
        pm.verify(pm.rules.eca(204), RHO, "rh0")


@pytest.mark.long
def test_a_root_that_could_cancel_does_not_refute():
    result = pm.verify(pm.rules.eca(204), RHO, "2*rho**2/(rho + sqrt(rho**2))", timeout=3)
    assert (result.verdict, result.exact) == ("agrees", False)
    assert "sample points" in repr(result) and "exact terms" not in repr(result)


@pytest.mark.parametrize("formula", ["Min(rho, 9/10)", "Max(rho, 1/50)", "rho + sqrt(2)/10**200"])
def test_small_differences_are_found(formula):
    result = pm.verify(pm.rules.eca(204), RHO, formula)
    assert (result.verdict, result.first_failure) == ("refuted", 0)
    true = sympy.sympify(formula).subs(result.point)
    assert abs((result.got - result.expected) / (true - result.expected) - 1).evalf(30) < 1e-15


def test_a_formula_that_keeps_failing_is_refuted_without_a_search(monkeypatch):
    monkeypatch.setattr(
        "pcameasure.questions.verify.search.best_claim", lambda *arguments: pytest.fail("searched")
    )
    assert pm.verify(pm.rules.eca(30), RHO, "rho").first_failure == 1


def test_a_late_start_is_still_proved():
    result = pm.verify(pm.rules.eca(204), RHO, "rho + 0**t")
    assert (result.first_failure, result.holds_from) == (0, 1) and "it is proved" in repr(result)


@pytest.mark.long
def test_our_own_formula_with_sums_is_undefined_in_its_special_cases():
    F = pm.load_rule("domany-kinzel").subs(p2=1)
    solution = pm.solve(F)
    result = pm.verify(F, RHO, solution.to_json()["formula"])
    assert (
        result.holds_from == (solution.valid_from or None)
        and (1 - 2 * sympy.Symbol("p1"),) in result.undefined_where
    )
    assert set(result.undefined_where) == {case.when for case in solution.cases}


@pytest.mark.parametrize(
    "factor",
    [
        "(1 - 3rho)/(1 - 3rho)",
        "1 + 0/(1 - 3rho)",
        "1/(1/(1 - 3rho)) + 3rho",
        "(1 - 3rho)^(t - 1) (1 - 3rho) - (1 - 3rho)^t + 1",
        "(1 - 3rho)^(2 - t) (1 - 3rho)^t - (1 - 3rho)^2 + 1",
        "1 + Sum(C(t, j) (1 - 3rho)^(j - 1), (j, 0, t)) (1 - 3rho) - (2 - 3rho)^t",
    ],
)
@pytest.mark.parametrize(
    ("rule", "word", "formula"),
    [("eca:204", "1", "rho"), ("table:0,1/2,1/2,1", "10", "rho (1-rho) C(2t+1, t)/4^t")],
)
def test_what_a_spelling_divides_by_is_listed(factor, rule, word, formula):
    result = pm.verify(rule, RHO, f"({formula}) ({factor})", word)
    assert result.verdict == "proved" and (1 - 3 * sympy.Symbol("rho"),) in result.undefined_where


def test_a_late_start_is_proved_only_where_the_formula_is_defined():
    result = pm.verify(pm.rules.eca(204), RHO, "rho^2/rho + 0^t")
    assert (result.holds_from, result.undefined_where) == (1, ((sympy.Symbol("rho"),),))
    assert "wherever it is defined" in " ".join(repr(result).split())


SPONTANEOUS = pm.PCA({"?1?": 1, "000": "s", "001": "p", "100": "q", "101": "r"})
BY_HAND = (
    "1 - (1-rho)*(1-r)^t - (1-rho)^2*Sum((1-r)^(t-k)*(2r - p - q + (1-rho)*(p+q-r-s)*(1-s)^(k-1))"
    "*Product(1 - p + (p-s)*(1-rho)*(1-s)^(j-1), (j, 1, k-1))"
    "*Product(1 - q + (q-s)*(1-rho)*(1-s)^j, (j, 0, k-2)), (k, 1, t))"
)


@pytest.mark.long
def test_a_product_that_is_factored_and_indexed_by_hand():
    verdict = pm.verify(SPONTANEOUS, RHO, BY_HAND)
    assert (verdict.verdict, list(verdict.undefined_where)) == ("proved", [])
    assert pm.verify(SPONTANEOUS, RHO, BY_HAND.replace("(j, 0, k-2)", "(j, 1, k-1)")).verdict == "refuted"


@pytest.mark.long
@pytest.mark.parametrize("rule", ["async:8", "async:12", "async:76", "table:1/10,1/3,1,1,0,1/2,1,1"])
def test_a_formula_with_products_is_proved_as_it_is_printed(rule):
    printed = re.search(r"P_t\(1\) = (.*?), t >= (\d)", " ".join(repr(pm.solve(rule)).split()))
    verdict = pm.verify(rule, RHO, printed[1])
    assert verdict.verdict == "proved" or (
        verdict.holds_from <= int(printed[2]) and "proved" in repr(verdict)
    )


def test_the_measure_may_be_left_out_but_not_the_formula():
    result = pm.verify("eca:128", formula="rho^(2t + 1)")
    assert (result.status, result.verdict, result.stopped) == ("proved", "proved", None)
    assert (result.to_json()["status"], result.to_json()["stopped"]) == ("proved", None)
    with pytest.raises(pm.InputError, match="needs a formula"):
        pm.verify("eca:128", "rho^(2t + 1)")


@pytest.mark.parametrize("place", ["questions.verify.search.best_claim", "methods.claims._claims"])
def test_a_search_that_runs_out_of_time_says_so(place, monkeypatch):
    def out_of_time(*arguments):
        raise OutOfTime("the time budget is spent")

    monkeypatch.setattr(f"pcameasure.{place}", out_of_time)
    result = pm.verify("eca:204", "seed:1", "1")
    assert (result.status, result.stopped) == ("agrees", "the time budget is spent")
    assert result.to_json()["stopped"] == result.stopped and result.stopped in repr(result)


CYCLE = pm.PCA({"0": "1", "1": "2", "2": "0"}, 3, [0])


@pytest.mark.parametrize(
    ("rule", "start", "formula", "first_failure"),
    [
        ("eca:51", RHO, "1/2 + (rho - 1/2)*cos(pi*t)", None),
        (
            "eca:51",
            RHO,
            sympy.S.Half + (sympy.Symbol("rho") - sympy.S.Half) * sympy.cos(sympy.pi * pm.t),
            None,
        ),
        ("eca:51", "bernoulli:pi", "1/2 + (pi - 1/2) sin(π(t + 1/2))", None),
        ("eca:51", RHO, "rho + (1 - 2rho) Abs(sin(pi t/2))", None),
        ("eca:51", RHO, "1/2 + (rho - 1/2) cos(pi t/2)", 1),
        ("eca:51", RHO, "1/2 + (rho - 1/2) cos(pi t/7)", 1),
        ("eca:204", RHO, "rho/cos(pi t/2)", 1),
        ("eca:204", RHO, "rho (cos(2pi t/5) + 2 sin(pi t/5)^2)", None),
        ("eca:204", RHO, "rho + binomial(t, 30) sin(pi t/2)", 31),
        ("eca:170", "periodic:0000001", "4 (cos(2pi/7) + cos(4pi/7) + cos(6pi/7))^2/7", None),
        (CYCLE, "periodic:0", "1/3 + 2 cos(2pi (t - 1)/3)/3", None),
        (CYCLE, "periodic:0", "(1 - cos(2*pi*t/3) + sqrt(3) sin(2*pi*t/3))/3", None),
        (CYCLE, "periodic:0", "(1 - cos(2*pi*t/3) - sqrt(3) sin(2*pi*t/3))/3", 1),
    ],
)
def test_periods_that_are_spelled_with_cos_and_sin(rule, start, formula, first_failure):
    result = pm.verify(rule, start, formula)
    assert (result.verdict, result.first_failure) == ("refuted" if first_failure else "proved", first_failure)


def test_the_published_count_of_rule_188_gives_the_exact_terms(monkeypatch):
    monkeypatch.setattr("pcameasure.questions.verify.search.best_claim", lambda *arguments: None)
    formula = "(6t + 9 + 2 cos(pi t/2) - 3 cos(pi t) - 2 sin(pi t/2))/8"
    result = pm.verify("eca:188", "seed:1", formula)
    assert (result.verdict, result.exact) == ("agrees", True)
    assert pm.verify("eca:188", "seed:1", formula.replace("- 2 sin", "+ 2 sin")).first_failure == 1


@pytest.mark.parametrize("angle", ["t", "pi*t + 1", "pi*pi*t", "t/pi", "pi^2", "pi/(pi + 1)"])
def test_an_angle_is_a_multiple_of_pi(angle):
    with pytest.raises(pm.InputError, match="multiple of pi"):
        pm.verify("eca:204", RHO, f"rho cos({angle})")
