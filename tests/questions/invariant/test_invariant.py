from fractions import Fraction
from itertools import product
from random import Random

import oracle
import pytest
import sympy
from marks import slow

import pcameasure as pm
from pcameasure.io.measures import load_measure
from pcameasure.questions.invariant.check.measures import KeptMeasure
from pcameasure.questions.solve.check.equilibria import is_measure_inside

p, a, b, c, d = sympy.symbols("p a b c d")
LIMIT = (1 - sympy.sqrt((1 - p) / (1 + 3 * p))) / 2
POINTS = [sympy.Rational(k, 7) for k in range(1, 7)]


def is_same(x, y):
    return all(abs((x - y).subs(p, value).evalf(40)) < 1e-30 for value in POINTS)


def test_the_hard_core_rule_keeps_a_chain_for_every_p():
    found = pm.invariant(pm.load_rule("table:p,0,0,0"))
    (kept,) = (kept for kept in found.measures if not kept.when)
    assert kept.initial.startswith("markov:") and is_same(kept.value, LIMIT)
    assert pm.check(found.certificate).to_json()["measures"] == found.to_json()["measures"]


@pytest.mark.long
def test_its_answer_is_an_initial_measure(cli):
    initial = cli("invariant", "table:p,0,0,0", "--format", "json").json["measures"][-1]["initial"]
    options = ["table:p,0,0,0", "--initial", initial, "--format", "json"]
    answer = cli("solve", *options).json
    assert answer["status"] == "proved" and is_same(pm.parse_formula(answer["formula"]), LIMIT)
    options += ["--set", "p=1/2"]
    assert cli("series", *options, "--steps", 4).json["values"] == ["1/2 - sqrt(5)/10"] * 5
    assert cli("solve", *options, "--at", "10^9", "--digits", 10).json["values"] == ["0.2763932023"]
    low, high = map(sympy.Rational, cli("bound", *options, "--at", 20, "--window", 6).json["values"][0])
    assert low <= LIMIT.subs(p, sympy.Rational(1, 2)) <= high and high - low < 1e-3


def test_the_conditions_for_a_bernoulli_measure():
    found = pm.invariant(pm.load_rule("table:a,b,c,d"), order=1)
    single = {kept.when[0].expand() for kept in found.measures if len(kept.when) == 1}
    # J. Mairesse and I. Marcovici, arXiv:1207.5917: b (1 - c) = a (1 - d), or the same with b and c exchanged.
    published = [b * (1 - c) - a * (1 - d), c * (1 - b) - a * (1 - d), a, 1 - d]
    assert len(single) == 4 and all({x.expand(), (-x).expand()} & single for x in published)
    assert found.stopped is None


@pytest.mark.slow
def test_the_condition_for_a_markov_chain():
    found = pm.invariant(pm.load_rule("table:a,b,c,d"), timeout=None)
    condition = (a * d * (1 - b) * (1 - c) - b * c * (1 - a) * (1 - d)).expand()
    conditions = [kept.when for kept in found.measures if kept.initial.startswith("markov")]
    assert {(condition,), (-condition,)} & {tuple(x.expand() for x in when) for when in conditions}
    assert len(pm.check(found.certificate).measures) == len(found.measures)


@pytest.mark.parametrize("seed", range(25))
def test_the_oracle_keeps_what_is_found_and_nothing_else_on_a_grid(seed):
    rng = Random(seed)
    entries = [Fraction(rng.choice([0, 0, 1, 2, 2]), 2) for _ in range(rng.choice([4, 8]))]
    rule, found = oracle.binary_rule(entries), pm.invariant(pm.rules.table(entries), timeout=None)
    words = ["".join(word) for word in product("01", repeat=4)]

    def is_kept(weight):
        return all(len(set(oracle.probabilities(rule, weight, word, 1))) == 1 for word in words)

    numeric = [
        kept.measure.subs(dict.fromkeys(kept.measure.parameters, "1/2"))
        for kept in found.measures
        if not kept.when
    ]
    for mu in numeric:
        if all(mu[word].is_Rational for word in words):
            assert is_kept(lambda block, mu=mu: Fraction(str(mu["".join(map(str, block))])))
    bernoulli = {kept.initial for kept in found.measures}
    for rho in ("0", "1/3", "1/2", "2/3", "1"):
        assert is_kept(oracle.bernoulli(rho)) == bool({f"bernoulli:{rho}", "bernoulli:rho"} & bernoulli)


def test_three_symbols():
    F = pm.PCA(lambda x, y: {str((int(x) + int(y)) % 3): 1}, 3, [0, 1])
    assert "bernoulli:1/3,1/3" in {kept.initial for kept in pm.invariant(F, order=1).measures}


def test_a_chain_on_three_symbols_is_a_labelled_matrix():
    F = pm.PCA(lambda x: {x: 1}, ["S", "I", "R"], [0])
    certificate = pm.invariant(F, "I", order=1).certificate

    def text(initial):
        value = load_measure(initial, F.alphabet)["I"]
        kept = {"when": [], "provided": [], "solved_for": [], "initial": initial, "value": str(value)}
        return " ".join(repr(pm.check(certificate | {"measures": [kept]})).split())

    assert "chain x S I R P(x | S) 1/2 1/2 0 P(x | I) 0 3/4 1/4 P(x | R) 1 0 0 under" in text(
        "markov:1/2,0,0,1/4,1,0"
    )
    assert "x S I R P(x | S) 1 - a 0 a P(x | R) b 0 1 - b under" in text("markov:0,a,1,0,b,0")
    assert "P(S | I) = 1 P(I | I) = 0 " in text(f"markov:1/2,1/{10**40},1,0,1,0")  # too wide


def test_numerals_in_reverse_order_are_labelled():
    found = pm.invariant(pm.PCA(lambda x: {"1": "1/3", "0": "2/3"}, ["1", "0"], [0]), order=1)
    assert "x 1 0 P(x) 1/3 2/3" in " ".join(found.derivation.split())
    assert "second symbol" not in found.derivation


@pytest.mark.parametrize(
    ("initials", "reason"),
    [
        (["periodic:0011"], "not written as bernoulli"),
        (["1/2*bernoulli:0 + 1/2*bernoulli:1"], "not written as bernoulli"),
        (["bernoulli:1/2", "bernoulli:1/2"], "listed twice"),
    ],
)
def test_a_list_that_is_not_of_distinct_markov_measures_is_refused(initials, reason):
    certificate, kept = (
        pm.invariant("eca:204", order=1).certificate,
        {"when": [], "provided": [], "solved_for": []},
    )
    measures = [kept | {"initial": initial, "value": "1/2"} for initial in initials]
    with pytest.raises(pm.Refuted, match=reason):
        pm.check(certificate | {"measures": measures})


def test_none_found_is_no_proof():
    found = pm.invariant(pm.rules.noisy(110, "1/5"))
    assert (found.measures, found.certificate, found.to_json()["status"]) == ((), None, "none found")
    with pytest.raises(pm.InputError, match="has no certificate"):
        pm.save_certificate(found, "never.json")


@pytest.mark.slow
def test_solve_gives_the_limit_of_an_ergodic_rule_that_keeps_a_chain():
    solution = pm.solve(pm.load_rule("table:p,0,0,0"), timeout=120)
    assert solution.status == "unsolved" and is_same(solution.limit, LIMIT)
    assert [(case.when, case.limit) for case in solution.limit_cases] == [((1 - p,), None)]
    assert solution.limit_cases_complete and solution.attractor.startswith("markov:")


@pytest.mark.parametrize(
    ("initial", "is_measure"),
    [
        ("bernoulli:sqrt(p)", True),
        ("bernoulli:2p", False),
        ("bernoulli:1 + p", False),
        ("bernoulli:sqrt(3p - 1)/2", False),
    ],
)
def test_a_limit_needs_probabilities_on_the_whole_range(initial, is_measure):
    F = pm.load_rule("table:0,p,1-p,1")
    assert is_measure_inside(KeptMeasure(initial, load_measure(initial, F.alphabet)), F) == is_measure


@pytest.mark.slow
def test_the_exact_limit_lies_within_the_bounds():
    solution = pm.solve(pm.load_rule("table:1/2,0,0,0"), pm.Bernoulli("1/3"), "00", timeout=120)
    low, high = solution.bounds.eventually
    assert low <= solution.limit <= high and high - low < 1e-6


@pytest.mark.long
@pytest.mark.parametrize("rule", ["table:0,4/5,4/5,4/5", slow("table:0,p,p,p")])
def test_an_invariant_measure_alone_gives_no_limit(rule):
    assert pm.solve(pm.load_rule(rule), pm.Bernoulli("1/2"), timeout=4).limit is None
