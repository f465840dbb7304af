from fractions import Fraction

import oracle
import pytest
import sympy
from flint import fmpq
from hypothesis import given, settings
from marks import slow
from starts import exact, problems

import pcameasure as pm
from pcameasure.algebra.intervals import Interval
from pcameasure.questions.correlate.covariances import Covariances

K = sympy.Symbol("k")


def covariance(rule, measure, u, v, d, t):
    def chance(word):
        return oracle.probabilities(rule, measure, word, t)[t]

    start = min(0, d)
    sites = [set() for _ in range(max(len(u), d + len(v)) - start)]
    for place, word in ((-start, u), (d - start, v)):
        for i, a in enumerate(word, place):
            sites[i] |= {a} - {"?"}
    both = 0 if any(len(site) > 1 for site in sites) else chance([min(site, default="?") for site in sites])
    return both - chance(u) * chance(v)


@pytest.mark.long
@settings(max_examples=25)
@given(problems)
def test_values_and_sums(drawn):
    u, v = drawn.word(2), drawn.word()
    found = pm.correlate(drawn.F, drawn.mu, u, 1, other=v, distance=3)
    assert exact(found.values) == [covariance(drawn.rule, drawn.measure, u, v, d, 1) for d in range(4)]
    if found.variance is not None:
        right, left = (
            pm.correlate(drawn.F, drawn.mu, a, 1, other=b, distance=40).values for a, b in ((u, v), (v, u))
        )
        terms = dict(enumerate(right)) | {-d: x for d, x in enumerate(left)}
        assert abs(found.variance - sum(terms.values())) < 1e-6
        at_one = sum(complex(x) * complex(sympy.exp(sympy.I * d)) for d, x in terms.items())
        assert abs(complex(found.structure_factor.subs(K, 1)) - at_one) < 1e-6
    else:
        assert isinstance(drawn.mu, pm.Periodic)


def test_a_markov_chain_in_its_parameters():
    found = pm.correlate("eca:204", "markov:a,b", at=3, distance=1)
    a, b = sympy.symbols("a b")
    ratio, spread = 1 - a - b, a * b / (a + b) ** 2
    assert sympy.cancel(found.variance - spread * (1 + ratio) / (1 - ratio)) == 0
    assert (
        sympy.cancel(
            found.structure_factor - spread * (1 - ratio**2) / (1 - 2 * ratio * sympy.cos(K) + ratio**2)
        )
        == 0
    )
    assert found.exceptions == ((1 - a, 1 - b),)


def test_far_values_from_a_markov_chain_stay_powers():
    found = pm.correlate("eca:204", "markov:a,b", at=0, distance=100)
    a, b = sympy.symbols("a b")
    assert found.values == tuple(a * b * (1 - a - b) ** d / (a + b) ** 2 for d in range(101))
    assert "C(d) = a*b*(1 - a - b)**d/(a + b)**2,  d >= 0" in repr(found)
    assert found.to_json()["values"][30] == "a*b*(1 - a - b)**30/(a + b)**2"


@pytest.mark.long
@pytest.mark.parametrize(
    ("rule", "initial"),
    [
        ("eca:136", "markov:{a},{b}"),
        ("eca:110", "markov:{a},{b}"),
        ("eca:170", "1/2*markov:{a},{b} + 1/2*bernoulli:1/5"),
    ],
)
def test_the_formula_for_far_values_holds_at_special_parameters(rule, initial):
    found = pm.correlate(rule, initial.format(a="a", b="b"), "1", 1, other="01", distance=6)
    assert "C(d) =" in repr(found)
    for a, b in [("1/3", "1/4"), ("1/3", "2/3"), ("1", "1"), ("0", "1/2")]:
        point = {"a": sympy.Rational(a), "b": sympy.Rational(b)}
        at_point = pm.correlate(rule, initial.format(a=a, b=b), "1", 1, other="01", distance=6)
        assert tuple(x.subs(point) for x in found.values) == at_point.values


def test_no_formula_has_a_pole_where_two_ratios_meet():
    """They are (1 - a)/2 and (1 - b)/2, and the partial fractions divide by a - b."""
    rows = [["2/3 - a/2", "1/6 + a/2", "1/6"], ["1/6", "2/3 - b/2", "1/6 + b/2"], ["1/6", "1/6", "2/3"]]
    found = pm.correlate(pm.PCA(lambda x: {x: 1}, 3, [0]), pm.Markov(rows), "0", 0, other="1", distance=2)
    assert all(x.subs({"a": 0, "b": 0}).is_Rational for x in found.values) and "C(d) =" not in repr(found)


def test_ratios_that_are_not_rational_give_no_formula():
    F = pm.PCA(lambda x: {x: 1}, 4, [0])
    rows = [["1 - a", "a", 0, 0], [0, "1 - a", "a", 0], [0, 0, "1 - a", "a"], ["a", 0, 0, "1 - a"]]
    assert "C(d) =" not in repr(pm.correlate(F, pm.Markov(rows), at=0, distance=3))


def test_digits_round_the_structure_factor(cli):
    arguments = ["eca:136", "--at", 1, "--with", 0, "--set", "rho=1/3", "--digits", 3, "--format", "json"]
    assert cli("correlate", *arguments).json["structure_factor"] == "-0.0988 - 0.0494*cos(k)"


def test_digits_round_bounds_outward(cli, monkeypatch):
    def out_of_reach(*_):
        raise pm.LimitError("out of reach")

    monkeypatch.setattr(Covariances, "exact", out_of_reach)
    monkeypatch.setattr(Covariances, "interval", lambda *_: Interval(fmpq(-1, 30), fmpq(1, 3)))
    arguments = ["correlate", "eca:110", "--at", 1, "--distance", 0, "--set", "rho=1/2", "--digits", 3]
    assert "-0.0334 <= C(0) <= 0.334" in cli(*arguments).out
    assert cli(*arguments, "--format", "csv").out == "d,low,high\n0,-0.0334,0.334\n"
    assert cli(*arguments, "--format", "json").json["bounds"] == [["-167/5000", "167/500"]]


@pytest.mark.parametrize("initial", ["periodic:01", "markov:1,1", "1/2*bernoulli:a + 1/2*bernoulli:b"])
def test_what_does_not_decay_is_not_summed(initial):
    found = pm.correlate("eca:204", initial, distance=2)
    assert found.values[2] != 0 and (found.variance, found.structure_factor, found.stopped) == (
        None,
        None,
        None,
    )


def test_a_parameter_may_be_called_k():
    assert pm.correlate("eca:136", "bernoulli:k", distance=0).structure_factor.has(
        sympy.cos(sympy.Symbol("k1"))
    )


@pytest.mark.slow
def test_intervals_where_exact_values_are_out_of_reach():
    """This rule keeps a Markov chain, and forgets its start."""
    found = pm.correlate("table:1/2,0,0,0", "bernoulli:1/3", at=10**6, distance=1, timeout=8)
    density = sympy.Rational(1, 2) - sympy.sqrt(5) / 10
    assert (found.status, found.values, found.variance) == ("bounded", None, None)
    for (low, high), true in zip(found.bounds, [density, density * (3 - sympy.sqrt(5)) / 2], strict=True):
        assert low <= true - density**2 <= high < low + 0.05
    assert found.plot().get_legend().get_texts()[0].get_text() == "proved bounds"


@pytest.mark.long
def test_the_command(cli, tmp_path):
    arguments = ["correlate", "eca:136", "--at", 1, "--with", 0, "--distance", 2, "--set", "rho=1/2"]
    data = cli(*arguments, "--format", "json", "-o", tmp_path / "c.png").json
    assert exact(data["values"]) == [Fraction(-3, 16), Fraction(-1, 16), 0] and (tmp_path / "c.png").exists()
    assert (data["variance"], data["structure_factor"], data["bounds"]) == ("-5/16", "-3/16 - cos(k)/8", None)
    assert cli(*arguments, "--format", "csv").out == "d,C(d)\n0,(-3/16)\n1,(-1/16)\n2,0\n"
    assert r"\cos" in cli(*arguments, "--format", "latex").out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--at", "1,2"], "one time"),
        (["--at", 1, "--distance", 5000], "PCAMEASURE_MAX_WORD_LENGTH"),
        (["--at", 1, "--with", "P(1) + P(11)"], "two words"),
        (["--at", 1, "-o", "c.png"], "a plot needs"),
        slow(["--at", 500], "give every parameter a value"),
    ],
)
def test_bad_input(cli, arguments, cause):
    assert cli("correlate", "eca:110", *arguments).refused(cause)
