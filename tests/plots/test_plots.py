from fractions import Fraction
from xml.etree import ElementTree

import matplotlib
import numpy as np
import oracle
import pytest
from matplotlib.figure import Figure

import pcameasure as pm

THIRD = pm.Bernoulli("1/3")


@pytest.fixture
def ax():
    return Figure(layout="constrained").add_subplot()


def curves(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_formula_terms_and_simulation_agree_beside_a_degenerate_point(ax):
    r = Fraction(17, 72) + Fraction(1, 10**25)
    assert pm.plots.density(pm.rules.adoption("1/2", "1/4", r), THIRD, steps=4, order=2, ax=ax) is ax
    rule = oracle.binary_rule([0, "1/2", 1, 1, "1/4", r, 1, 1])
    exact = oracle.probabilities(rule, oracle.bernoulli("1/3"), "1", 4)
    for label in ("formula (proved)", "exact terms"):
        assert curves(ax)[label][:, 1].tolist() == pytest.approx(exact, abs=1e-10)
    assert ax.containers[0].lines[0].get_ydata().tolist() == pytest.approx(exact, abs=0.01)
    assert legend(ax)[-1] == "approximation of order 2"


def test_an_unsolved_rule_shows_no_formula(ax):
    pm.plots.density(pm.rules.eca(30), THIRD, steps=100, scale="loglog", timeout=0.05, ax=ax)
    assert legend(ax)[-1] == "proved bounds" and not any("formula" in text for text in legend(ax))
    assert ax.get_xscale() == ax.get_yscale() == "log"


def test_response_curves_are_the_exact_values(ax):
    pm.plots.response(pm.rules.eca(128), times=[300, 2], timeout=60, ax=ax)
    assert legend(ax) == ["$t = 2$ (exact)", "$t = 300$ (exact)", "limit (exact)", "limit at special values"]
    for t in (2, 300):
        x, y = curves(ax)[f"t = {t} (exact)"].T
        assert y == pytest.approx(x ** (2 * t + 1), abs=1e-9)


def test_a_response_zooms_in_on_a_range(ax, cli, tmp_path):
    pm.plots.response("eca:128", times=[2], over={"rho": (0.9, "0.91")}, ax=ax)
    x, y = curves(ax)["t = 2 (exact)"].T
    assert (x[0], x[-1], len(x)) == (0.9, 0.91, 101) and y == pytest.approx(x**5)
    assert 0.89 < ax.get_xlim()[0] < ax.get_xlim()[1] < 0.92  # the special value 1 is left out
    command = ["plot", 128, "--kind", "response", "-o", tmp_path / "a.png", "--over"]
    assert cli(*command, "rho=0.3..0.4").status == 0
    for over, cause in [
        ("p=0..1", "unknown parameter"),
        ("rho=1..0", "empty"),
        ("rho=2..3", "no value of rho"),
    ]:
        assert cli(*command, over).refused(cause)


def test_a_response_past_the_exact_terms_is_labelled_as_simulated(ax):
    pm.plots.response(pm.rules.eca(30), times=[60], timeout=0.05, ax=ax)
    assert legend(ax) == ["$t = 60$ (simulation)"]
    assert ax.containers[0].lines[0].get_ydata()[10] == pytest.approx(0.5, abs=0.01)


def test_a_response_keeps_to_parameter_values_that_are_probabilities(ax):
    pm.plots.response(pm.rules.table("2p", "2p"), THIRD, times=[1], ax=ax)
    x, y = ax.lines[0].get_xydata().T
    assert 0.48 < x.max() <= 0.5 and y == pytest.approx(2 * x)


def test_the_space_time_diagram_moves_the_way_the_rule_does(ax):
    rows = pm.plots.spacetime(pm.rules.eca(240), THIRD, 5, sites=40, ax=ax).images[0].get_array()
    assert rows.any() and np.array_equal(rows[5], np.roll(rows[0], 5))


def test_the_word_graph_has_a_row_for_a_family_and_an_arrow_for_each_edge(ax):
    pm.plots.word_graph(pm.rules.adoption(), "101", length=6, timeout=60, ax=ax)
    assert {t.get_text(): t.get_position() for t in ax.texts} == {
        f"1{'0' * n}1": (n + 2, 0) for n in range(1, 5)
    }
    assert len(ax.patches) == 5 and legend(ax)[0] == "1 0^n 1"


def test_the_matrix_shows_every_entry_even_when_they_share_pixels(ax):
    small, large = (pm.TruncatedMatrix(pm.rules.eca(110), n) for n in (4, 9))
    pixels = pm.plots.matrix(small, ax=ax).images[0].get_array()
    assert np.array_equal(pixels == 2, small.to_scipy().toarray() != 0)
    pixels, n = pm.plots.matrix(large, ax=ax).images[1].get_array(), len(large.words)
    assert all(pixels[i * len(pixels) // n, j * len(pixels) // n] == 2 for i, j in large.pattern())


@pytest.mark.long
@pytest.mark.parametrize("kind", ["density", "response", "spacetime", "word_graph", "matrix"])
def test_users_text_is_never_mathtext(kind, ax, tmp_path):
    name, a, b = r"$\frac{$ <x>", "_a", "$x_$"
    F = pm.PCA({a: {a: "1/2", b: "1/2"}, b: b}, [a, b], [0], name)
    arguments = {
        "density": (F, THIRD, b, 3),
        "response": (F, None, b, [1]),
        "spacetime": (F, THIRD, 3),
        "word_graph": (F, b),
        "matrix": (pm.TruncatedMatrix(F, 1),),
    }
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        pm.plots.save(getattr(pm.plots, kind)(*arguments[kind], ax=ax), tmp_path / "figure.svg")
    shown = "".join(ElementTree.parse(tmp_path / "figure.svg").getroot().itertext())
    assert name in shown and (b in shown or a in shown)


def test_a_failed_save_keeps_the_old_file(ax, tmp_path):
    path = tmp_path / "figure.png"
    path.write_text("old")
    ax.set_title(r"$\frac{$")
    with pytest.raises(ValueError):
        pm.plots.save(ax, path)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


def test_titles_are_typeset(ax):
    pm.plots.response("eca:128", times=[1], ax=ax)
    assert ax.get_title() == r"Elementary rule 128, from Bernoulli $( \rho )$"


def test_an_interval_that_reaches_zero_is_drawn_to_a_logarithmic_axis(ax):
    pm.plots.density("eca:128", "bernoulli:1/2", steps=14, scale="log", ax=ax)
    ends = [segment for lines in ax.collections for segment in lines.get_segments() if len(segment)]
    assert any(x == 14 and low == ax.get_ylim()[0] < high for (x, low), (_, high) in ends)


def test_a_response_shows_the_limit_at_a_special_value(ax):
    pm.plots.response("eca:172", times=[1], ax=ax)
    at_one = [y for line in ax.lines[1:] for x, y in line.get_xydata() if x == 1 and y == y]
    assert at_one == [1]


@pytest.mark.parametrize("scale", ["log", "loglog"])
@pytest.mark.parametrize("exact", [True, False])
def test_a_band_on_logarithmic_axes_keeps_every_corner(scale, exact, monkeypatch):
    def band(problem, times, timeout):
        return np.array([[0.5 / (t + 1) if t < 5 else 0, 1 / (t + 1)] for t in times])

    monkeypatch.setattr("pcameasure.questions.solve.plot.probabilities.proved_band", band)
    options = {"formula": False, "simulation": False, "exact": exact, "bounds": True, "scale": scale}
    ax = pm.plots.density("eca:128", "bernoulli:9/10", steps=20, **options)
    (outline,) = ax.collections[0].get_paths()
    x, y = outline.vertices.T
    assert np.isfinite(ax.transData.transform(outline.vertices)).all()
    assert y[x == 20].min() < ax.get_ylim()[0] and y[x == 20].max() == pytest.approx(1 / 21)


@pytest.mark.slow
def test_a_phase_diagram_shows_both_phases_the_gap_and_the_estimate(monkeypatch):
    monkeypatch.setattr("pcameasure.plots.regions._STEPS", 2**10)
    monkeypatch.setattr("pcameasure.plots.regions.workers_for", lambda *_: None)
    ax = pm.plots.region("stavskaya", window=4, timeout=600)
    labels = [text.get_text().partition(" (")[0] for text in ax.get_legend().get_texts()]
    assert labels == ["proved ergodic", "proved not ergodic", "not proved", "estimated transition"]
    assert ax.lines[0].get_xdata()[0] == pytest.approx(0.2945, abs=0.01)


@pytest.mark.long
def test_a_band_has_the_intervals_of_bound():
    ax = pm.plots.band(
        "table:0,p,p,p", "bernoulli:1", over={"p": ("1/2", "9/10")}, points=2, window=10, timeout=600
    )
    dying, surviving = (bar[:, 1] for bar in ax.collections[-1].get_segments())
    assert max(dying) < 1e-3 and 0.8 < min(surviving) < 0.8873 < max(surviving) < 0.89
    with pytest.raises(pm.InputError, match="one parameter"):
        pm.plots.band("table:0,p,p,p")
