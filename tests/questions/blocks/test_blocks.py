from math import log2

import oracle
import pytest
import sympy
from hypothesis import given
from starts import exact, problems, words_of

import pcameasure as pm


def entropy(probabilities):
    return -sum(float(p) * log2(p) for p in probabilities if p)


@given(problems)
def test_against_the_oracle(drawn):
    length, t = drawn.rng.randint(1, 3), drawn.rng.randint(0, 2)
    found, words = pm.blocks(drawn.F, drawn.mu, length, t), words_of(len(drawn.F.alphabet), length)
    true = [oracle.probabilities(drawn.rule, drawn.measure, word, t)[t] for word in words]
    assert list(found.probabilities) == words and exact(found.probabilities.values()) == true
    assert (
        found.entropy.low - 1e-12 <= entropy(true) <= found.entropy.high + 1e-12 < found.entropy.low + 1e-11
    )
    longer = pm.blocks(drawn.F, drawn.mu, length + 2, t).entropy_rate
    assert found.entropy_rate.low - 1e-3 <= longer.low <= longer.high <= found.entropy_rate.high + 1e-3


def test_rule_90_keeps_the_entropy_rate():
    low, high = pm.blocks("eca:90", "bernoulli:1/4", 12, 1).entropy_rate
    assert low <= entropy([0.25, 0.75]) <= high < low + 0.06


def test_the_rate_of_a_markov_chain_with_a_square_root():
    a = 2**0.5 / 2
    low, high = pm.blocks("eca:170", "markov:sqrt(2)/2,sqrt(2)/2", 3, 1).entropy_rate
    assert low - 1e-12 <= entropy([a, 1 - a]) <= high + 1e-12 < low + 1e-11


@pytest.mark.parametrize("t", [25, pytest.param(100, marks=pytest.mark.long)])
def test_a_probability_whose_terms_cancel(t):
    found, p = pm.blocks("eca:128", "bernoulli:sqrt(2)-1", 1, t), (sympy.sqrt(2) - 1) ** (2 * t + 1)
    assert found.to_json()["probabilities"]["1"] == f"(-1 + sqrt(2))**{2 * t + 1}"
    assert sympy.expand(sympy.sympify(found.to_json()["probabilities"]["0"]) + p) == 1
    p = p.n(200)
    true, (low, high) = -(p * sympy.log(p) + (1 - p) * sympy.log(1 - p)) / sympy.log(2).n(200), found.entropy
    assert low <= true <= high < low + sympy.Rational(1, 10**35)


def test_a_zero_that_square_roots_hide_has_no_entropy():
    low, high = pm.blocks("eca:204", "bernoulli:sqrt(2)*sqrt(3) - sqrt(6)", 1, 0).entropy
    assert low == 0 <= high < 1e-30


def test_with_parameters():
    found = pm.blocks("adoption", None, 2, 2)
    assert (found.entropy, found.entropy_rate) == (None, None)
    assert sympy.expand(found.probabilities["01"] - pm.series("adoption", None, "01", 2)[2]) == 0


@pytest.mark.long
def test_past_the_limit_on_hidden_states_each_word_is_found_alone():
    found = pm.blocks("eca:128", "bernoulli:1/2", 2, 40)
    assert found.probabilities["11"] == sympy.Rational(1, 2**82) and found.entropy_rate.low == 0


def test_the_probabilities_stand_if_the_entropies_run_out_of_time(monkeypatch):
    def too_slow(*_):
        raise pm.LimitError("no time is left")

    assert pm.blocks("eca:136", "bernoulli:1/2").stopped is None
    monkeypatch.setattr("pcameasure.questions.blocks.answer.entropies", too_slow)
    found = pm.blocks("eca:136", "bernoulli:1/2", 1)
    assert (found.status, found.probabilities["1"], found.entropy) == ("exact", sympy.Rational(1, 4), None)
    assert found.stopped == found.to_json()["stopped"] == "no time is left"


def test_the_command(cli):
    arguments = ["blocks", "eca:8", "--length", 2, "--at", 1, "--set", "rho=1/2"]
    assert cli(*arguments, "--format", "csv").out == "word,probability\n00,3/4\n01,1/8\n10,1/8\n11,0\n"
    data = cli(*arguments, "--format", "json").json
    assert data["probabilities"]["11"] == "0" and len(data["entropy"]) == len(data["entropy_rate"]) == 2
    assert "1.06 <= H <= 1.07\n" in cli(*arguments, "--digits", 3).out
    assert cli("blocks", "eca:8", "--length", 40, "--at", 1).refused("PCAMEASURE_MAX_BLOCK_WORDS")
