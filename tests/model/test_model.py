import json
from fractions import Fraction
from itertools import product
from random import Random

import oracle
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from reading import from_plain

import pcameasure as pm
from pcameasure.io.arguments import load_problem
from pcameasure.model.bases import bases

p, q, r, rho = sympy.symbols("p q r rho")
WORDS = st.text("01?", min_size=1, max_size=4)
CYLINDERS = st.builds(pm.Cylinder, st.text("01?", max_size=3), st.integers(-2, 2))
MEASURES = [
    pm.Bernoulli("1/3"),
    pm.Markov("1/4", "2/3"),
    pm.Periodic("00101"),
    pm.rules.eca(30)(pm.Bernoulli("1/5")),
]


@pytest.mark.long
def test_reference_values(data):
    for case in json.loads((data / "block-probabilities.json").read_text())["cases"]:
        settings = [f"{name}={x}" for name, x in case.get("set", {}).items()]
        problem = load_problem(case["rule"], case["initial"], case["word"], settings)
        values = [str((problem.rule**t)(problem.measure)[case["word"]]) for t in range(4)]
        assert values == case["values"][:4]


@pytest.mark.long
@given(st.integers(0, 10**6), st.sampled_from([(2, 2), (2, 3), (2, 4), (3, 2)]), WORDS)
def test_images_match_the_oracle(seed, shape, word):
    rule, weights = oracle.random_rule(Random(seed), *shape), ["1/3", "1/4"][: shape[0] - 1]
    F, mu = from_plain(rule), pm.Bernoulli(*weights)
    expected = oracle.probabilities(rule, oracle.bernoulli(*weights), word, 2)
    assert [mu[word], F(mu)[word], (F**2)(mu)[word]] == expected
    assert F(F(mu))[word] == F(mu)[F.pull_back(word)] == expected[2]


@given(WORDS, st.sampled_from(MEASURES), st.sampled_from(bases(pm.rules.eca(0).alphabet)))
def test_reduction_is_a_normal_form(word, mu, basis):
    f = pm.Observable(word)
    normal = pm.reduce(f, basis.name)
    assert mu[normal] == mu[f]
    assert pm.reduce(normal, basis.name) == normal
    assert pm.reduce(pm.Observable({f"{word}0": 1, f"{word}1": 1}), basis.name) == normal
    assert pm.reduce(pm.Observable({f"0{word}": 1, f"1{word}": 1}), basis.name) == normal


@pytest.mark.parametrize(("symbols", "length"), [(2, 4), (3, 3)])
def test_the_normal_words_are_as_many_as_the_theory_says(symbols, length):
    words = [pm.Observable(word, symbols) for word in product(range(symbols), repeat=length)]
    for basis in bases(words[0].alphabet):
        normal = {word for f in words for word in pm.reduce(f, basis.name).terms}
        assert len(normal) == 1 + (symbols - 1) * symbols ** (length - 1)


@given(CYLINDERS, CYLINDERS, st.sampled_from(MEASURES))
def test_cylinders_form_a_measure_algebra(a, b, mu):
    assert mu[a | b] + mu[a & b] == mu[a] + mu[b]
    assert mu[~a] == 1 - mu[a.shift(3)]
    assert ~(a & b) == ~a | ~b
    assert a == (a - b) | (a & b)


def test_cylinders():
    assert pm.Cylinder("1") != pm.Cylinder("1", at=1)
    assert pm.Bernoulli("rho")[pm.Cylinder("1") & pm.Cylinder("0")] == 0
    assert ~pm.Cylinder("0", alphabet="012") == pm.Cylinder("1") | pm.Cylinder("2")
    assert (pm.rules.eca(128) ** 3)(pm.Bernoulli("rho"))[pm.Cylinder("11", at=-1)] == rho**8


def test_measures():
    assert pm.Markov("1/4", "2/3")["0110"] == oracle.markov("1/4", "2/3")((0, 1, 1, 0))
    assert pm.Markov([["1/2", "1/2", 0], [0, 0, 1], [1, 0, 0]])["12"] == Fraction(1, 4)
    assert pm.HiddenMarkov([[1, 0], [0, 1]], [[1, 0], [0, 1]], initial=["1/3", "2/3"])["11"] == Fraction(2, 3)
    assert pm.Bernoulli("rho").subs(rho=0.1)["1"] == Fraction(1, 10)
    assert pm.rules.eca(204)(pm.Periodic("1"))["11"] == 1


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: pm.Bernoulli("3/2"), "outside"),
        (lambda: pm.Bernoulli("2/3", "2/3"), "outside"),
        (lambda: pm.Markov(0, 0), "more than one"),
        (lambda: pm.HiddenMarkov([[0, 1], [1, 0]], [[1, 0], [0, 1]], initial=[1, 0]), "not stationary"),
        (lambda: pm.PCA({"?1?": 1}), "no transition for the neighborhood '000'"),
        (lambda: pm.PCA({"1??": 1, "??1": 0, "???": 0}), "conflict on '101'"),
        (lambda: pm.PCA({"???": {0: "p", 1: "p"}}), "sum to '2\\*p'"),
        (lambda: pm.PCA({"?2?": 1}), "not in the alphabet"),
        (lambda: pm.PCA(lambda a, b: a), "3 symbols"),
        (lambda: pm.rules.adoption().subs(s=1), "unknown parameter"),
        (lambda: pm.rules.adoption().subs(p=2), "outside"),
        (lambda: pm.rules.eca(1)(pm.Bernoulli("a", "b")), "3 symbols"),
        (lambda: (pm.rules.adoption() ** 2).as_rule(), "not a PCA"),
    ],
)
def test_bad_models(build, cause):
    with pytest.raises(pm.InputError, match=cause):
        build()


def test_symmetries_and_composition():
    F, G, mu = pm.rules.adoption(), pm.rules.eca(30), pm.Bernoulli("rho")
    assert F.reflect() == pm.rules.adoption("q", "p") and F.permute().permute() == F
    assert sympy.expand(F.permute()(pm.Bernoulli("1 - rho"))["010"] - F(mu)["101"]) == 0
    assert (F @ G)(mu)["10"] == F(G(mu))["10"] != G(F(mu))["10"]
    assert pm.solve(pm.rules.eca(128) ** 2).formula == rho ** (4 * sympy.Symbol("t") + 1)


def test_any_alphabet_and_neighborhood():
    states = ["well", "ill", "immune"]
    F = pm.PCA(
        {
            "? ill": "immune",
            "? immune": "immune",
            "ill well": {"ill": "p", "well": "1 - p"},
            "? well": "well",
        },
        states,
        [-2, 0],
    )
    mu = pm.Bernoulli("1/2", 0)
    assert F(mu)["ill"] == p / 4
    assert F(mu)["immune ? ill"] == p / 4
    assert pm.PCA(lambda block: block[0], neighborhood=[1, 0]) == pm.rules.table(0, 1, 0, 1)


def test_the_catalog(cli):
    listed = cli("rules", "--format", "json").json["rules"]
    assert {"adoption", "adoption:R", "domany-kinzel", "stavskaya", "voter", "noisy-majority"} <= {
        r["name"] for r in listed
    }
    assert pm.rules.range_adoption(1) == pm.rules.adoption("p1", "q1", "r11")
    assert pm.rules.domany_kinzel(1, 0) == pm.rules.table(0, 1, 1, 0)
    assert pm.rules.stavskaya(0) == pm.rules.table(0, 0, 0, 1)
    assert pm.rules.voter("alpha", 0) == pm.rules.asynchronous(170)
    assert pm.rules.noisy_majority() == pm.rules.noisy(232)


def test_a_composition_is_changed_step_by_step():
    F, G = pm.rules.asynchronous(238, "p"), pm.rules.adoption()
    assert (F @ G).parameters == ("p", "q", "r")
    fixed = (F @ G).subs(p=0.5, q="1/3")
    assert fixed.steps == (G.subs(p=0.5, q="1/3"), F.subs(p=0.5))
    assert (F @ G).reflect().steps == (G.reflect(), F.reflect())
    assert (F @ G).permute().steps == (G.permute(), F.permute())
    assert repr((F**3).subs(p=0)).endswith("**3")
    with pytest.raises(pm.InputError, match="unknown parameter 's'"):
        (F @ G).subs(s=1)
