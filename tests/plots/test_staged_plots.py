"""Figures of rules in stages and on pairs."""

import random
from fractions import Fraction

import numpy as np
import oracle
import pytest
from matplotlib.figure import Figure
from reading import from_pairs, from_stages

import pcameasure as pm

pytestmark = pytest.mark.long

STAGES, PAIRS = oracle.random_stages(random.Random(1), noise=1), oracle.random_pairs(random.Random(2))
KINDS = [
    (from_stages(STAGES), lambda mu: oracle.staged_probabilities(STAGES, mu, "10", 2)),
    (from_pairs(PAIRS), lambda mu: oracle.paired_probabilities(PAIRS, mu, "10", 2)),
]
HOPS = pm.Pairs({"10": {"01": "p", "10": "1 - p"}})
THINNING = pm.PCA([0, "p"], neighborhood=[0])
DYING = [
    pm.rules.table(0, "p", "p", "p") @ THINNING,
    pm.Pairs({"??": {"11": "p", "00": "1 - p"}, "00": "00"}),
]


@pytest.fixture
def ax():
    return Figure().add_subplot()


def curve(ax, label):
    return next(line.get_xydata() for line in ax.lines if line.get_label() == label)


@pytest.mark.parametrize(("F", "reference"), KINDS)
def test_terms_bounds_and_simulation_are_those_of_the_oracle(F, reference, ax):
    pm.plots.density(F, "markov:1/5,1/3", "10", 2, formula=False, bounds=True, timeout=600, ax=ax)
    exact = reference(oracle.markov("1/5", "1/3"))
    assert curve(ax, "exact terms")[:, 1].tolist() == pytest.approx(exact)
    assert ax.containers[0].lines[0].get_ydata().tolist() == pytest.approx(exact, abs=0.005)
    for t, end in ax.collections[-1].get_paths()[0].vertices:
        assert end == pytest.approx(exact[int(t)], abs=1e-3)


def test_a_response_under_pairs_is_that_of_a_word_of_sites(ax):
    pm.plots.response(pm.Pairs({"11": "10"}), times=[1], timeout=600, ax=ax)
    rho, density = curve(ax, "t = 1 (exact)").T
    assert density == pytest.approx(rho - rho**2 / 2)


@pytest.mark.parametrize("F", [pm.load_rule("tasep"), HOPS])
def test_a_run_shows_a_particle_that_stays_or_hops_one_site(F, ax):
    pm.plots.spacetime(F.subs(p="1/2"), pm.Periodic("1" + "0" * 19), 30, sites=20, ax=ax)
    times, places = np.nonzero(ax.images[0].get_array())
    assert list(times) == list(range(31)) and set(np.diff(places) % 20) == {0, 1}


def test_the_graph_of_a_rule_on_pairs_has_words_of_up_to_three_pairs(ax):
    halves = {"01": "1/2", "10": "1/2"}
    pm.plots.word_graph(pm.Pairs({"??": halves, "00": "00"}), "0", timeout=600, ax=ax)
    columns = {text.get_text(): text.get_position()[0] for text in ax.texts}
    assert columns["00"] == 1 and columns["10 00 01"] == max(columns.values()) == 3


def test_the_matrix_of_a_rule_on_pairs_is_labelled_by_pairs(ax):
    pm.plots.matrix(pm.TruncatedMatrix(HOPS, 2), ax=ax)
    assert [label.get_text() for label in ax.get_yticklabels()][:5] == ["00", "01", "10", "11", "00 00"]


@pytest.mark.parametrize("F", DYING)
def test_the_region_and_the_band_of_a_rule_that_dies_out(F, ax):
    over = {"p": (0, Fraction(1, 4))}
    pm.plots.band(F, "bernoulli:1", over=over, points=2, window=2, timeout=600, ax=ax)
    assert np.max([bar[:, 1] for bar in ax.collections[-1].get_segments()]) < 1e-3
    pm.plots.region(F, over, timeout=600, ax=ax)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["proved ergodic (100%)"]


@pytest.mark.parametrize("F", [F for F, _ in KINDS])
def test_an_approximation_needs_one_table(F):
    with pytest.raises(pm.InputError, match="approximate does not take a rule"):
        pm.approximate(F)
    with pytest.raises(pm.InputError, match="approximate does not take a rule"):
        pm.plots.density(F, "bernoulli:1/2", order=2)
