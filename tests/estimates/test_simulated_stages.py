"""Simulations of rules in stages and on pairs."""

import random
from fractions import Fraction

import numpy as np
import oracle
import pytest
from reading import from_pairs, from_stages

import pcameasure as pm
from pcameasure.estimates.simulation import estimate as simulation
from pcameasure.estimates.simulation.estimate import history
from pcameasure.model.problem import Problem

pytestmark = pytest.mark.long

SIZES = [(2, 2), (2, 3), (3, 2), (2, 2, 2), (2, 4, 3), (3, 2, 4)]
HOPS = {(0, 0): {(0, 0): 1}, (0, 1): {(0, 1): 1}, (1, 1): {(1, 1): 1}}
HOPS[1, 0] = {(0, 1): Fraction(2, 3), (1, 0): Fraction(1, 3)}


def starts(symbols):
    weights = [Fraction(1, symbols + i) for i in range(1, symbols)]
    yield pm.Bernoulli(weights), oracle.bernoulli(*weights)
    for period in ("001" + str(symbols - 1), "011"):
        yield pm.Periodic(period), oracle.periodic(period)
    if symbols == 2:
        yield pm.Markov("1/5", "1/3"), oracle.markov("1/5", "1/3")


def assert_close(estimate, exact):
    for (mean, error, *_), value in zip(estimate.table, exact, strict=True):
        assert abs(mean - value) <= 5 * error + 2e-5


@pytest.mark.parametrize("seed", range(len(SIZES)))
def test_stages_agree_with_the_oracle(seed):
    rng, sizes = random.Random(seed), SIZES[seed]
    stages = oracle.random_stages(rng, sizes, noise=0.8)
    for mu, reference in starts(sizes[0]):
        word = rng.choice(["1", "10"])
        estimate = pm.simulate(from_stages(stages), mu, word, 2, sites=rng.randint(500, 3000), seed=seed)
        assert_close(estimate, oracle.staged_probabilities(stages, reference, word, 2))


@pytest.mark.parametrize("seed", range(8))
def test_pairs_agree_with_the_oracle(seed):
    rng, symbols = random.Random(seed), 2 + (seed % 4 == 0)
    pairs = oracle.random_pairs(rng, symbols)
    for mu, reference in starts(symbols):
        word = rng.choice(["1", "10", "0?1"][: 5 - symbols])
        estimate = pm.simulate(from_pairs(pairs), mu, word, 2, sites=2 * rng.randint(300, 2000), seed=seed)
        assert_close(estimate, oracle.paired_probabilities(pairs, reference, word, 2))


@pytest.mark.parametrize("sizes", SIZES)
def test_a_seed_under_stages_agrees_with_the_oracle(sizes):
    stages = oracle.random_stages(random.Random(3), sizes, noise=0.9)
    for stage in stages:
        zeros = min(stage)
        stage[zeros] = [1] + [0] * (len(stage[zeros]) - 1)
    estimate = pm.simulate(from_stages(stages), "seed:101", "1", 2, sites=16, runs=1000)
    assert_close(estimate, oracle.staged_probabilities(stages, oracle.seed("101"), "1", 2))


@pytest.mark.parametrize("sizes", [(2, 2), (2, 3), (2, 4, 3)])
def test_a_start_may_be_an_image_under_stages(sizes):
    stages = oracle.random_stages(random.Random(5), sizes, noise=0.9)
    F = from_stages(stages)
    for mu, reference in starts(2):
        exact = oracle.staged_probabilities(stages, reference, "10", 2)
        assert_close(pm.simulate(F, F(mu), "10", 1, sites=2000), exact[1:])
        for still in (pm.rules.eca(204), pm.Pairs({})):
            assert_close(pm.simulate(still, F(mu), "10", 1, sites=2000), exact[1:2] * 2)


def test_an_observable_under_pairs_is_the_sum_of_its_words():
    F, mu = from_pairs(HOPS), oracle.periodic("0011")
    ones, tens = (np.array(oracle.paired_probabilities(HOPS, mu, word, 2)) for word in ("1", "10"))
    estimate = pm.simulate(F, "periodic:0011", pm.Observable("P(1) - 3*P(10)"), 2, sites=2000)
    assert_close(estimate, ones - 3 * tens)


def test_a_periodic_start_under_pairs_is_not_blurred_by_the_draw_of_the_cut():
    estimate = pm.simulate(from_pairs(HOPS), "periodic:10", "11", 2)
    assert_close(estimate, oracle.paired_probabilities(HOPS, oracle.periodic("10"), "11", 2))
    assert estimate.errors[2] < 1e-3


@pytest.mark.parametrize("sites", [12, 14, 16])
@pytest.mark.parametrize("word", ["1", "10"])
def test_a_word_begins_in_either_half_of_a_pair_equally_often(sites, word):
    estimate = pm.simulate(pm.Pairs({"??": "10"}), pm.Markov("1/5", "1/3"), word, 2, sites=sites)
    assert list(estimate.table[1:, 0]) == [0.5, 0.5]


def test_the_intervals_of_pairs_cover_95_percent():
    exact = oracle.paired_probabilities(HOPS, oracle.periodic("0011"), "10", 3)[3]
    F, covered = from_pairs(HOPS), 0
    for seed in range(300):
        low, high = pm.simulate(F, "periodic:0011", "10", 3, sites=200, runs=4, seed=seed, threads=1).table[
            3, 2:
        ]
        covered += low <= exact <= high
    assert 273 <= covered <= 296


@pytest.mark.parametrize(
    "F", [from_stages(oracle.random_stages(random.Random(1), noise=1)), from_pairs(HOPS)]
)
def test_the_result_does_not_depend_on_threads_or_rounds(F, monkeypatch):
    def means(threads):
        return list(pm.simulate(F, "periodic:0010", "10", 9, sites=2002, runs=7, threads=threads).table[:, 0])

    one = means(1)
    monkeypatch.setattr(simulation, "_UPDATES_PER_ROUND", 60_000)
    assert means(3) == one


@pytest.mark.parametrize("sites", [2, 4, 258])
def test_a_history_of_pairs_shows_sites_and_alternates_the_cut(sites):
    swap = pm.Pairs({(a, b): (b, a) for a in range(3) for b in range(3)}, 3)
    rows = history(Problem.of(swap, pm.Bernoulli("1/3", "1/3")), 4, sites)
    for t in range(4):
        pairs = np.roll(rows[t], t + 1).reshape(-1, 2)
        assert list(np.roll(rows[t + 1], t + 1)) == list(pairs[:, ::-1].ravel())


def test_a_ring_of_pairs_has_an_even_number_of_sites():
    with pytest.raises(pm.InputError, match="even number of sites, not 101"):
        pm.simulate(from_pairs(HOPS), "bernoulli:1/2", sites=101)
