"""The figures.

A legend says where each value comes from, so that an estimate is never taken for an exact value. Names and
symbols are set as plain text, never as mathtext.
"""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import ListedColormap, to_rgb
from matplotlib.container import Container
from matplotlib.patches import FancyArrowPatch, Patch
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from pcameasure.algebra.field import as_number
from pcameasure.engines.requests import need_numbers, whole
from pcameasure.engines.truncated import TruncatedMatrix
from pcameasure.errors import InputError, quoted
from pcameasure.estimates.local_structure.approximation import approximate_problem
from pcameasure.estimates.simulation.estimate import history
from pcameasure.io.files import replacing
from pcameasure.limits import Limit
from pcameasure.model.measures import Measure
from pcameasure.model.pca import MeasureMap
from pcameasure.model.problem import Problem, as_rule
from pcameasure.model.words import GivenWord
from pcameasure.reports.plots.curves import (
    error_bars,
    exact_terms,
    formula_values,
    response_curves,
    simulated,
    spread,
)
from pcameasure.reports.plots.layout import positions
from pcameasure.reports.sets import pull_back_graph, set_graph
from pcameasure.solving.discover import FoundSet, find_set
from pcameasure.solving.solve import solve_problem

Handle: TypeAlias = Artist | Container  # what a legend lists

PLOT_WORDS = Limit("PLOT_WORDS", 300, "words in a picture of the word graph")
PLOT_CELLS = Limit("PLOT_CELLS", 2**24, "cells in a space-time diagram")

# Okabe and Ito's colors, which stay distinct under color blindness.
_COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#F0E442")
_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
_UNDATED: dict[str, Any] = {".png": {}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
_SCALES = ("linear", "log", "loglog")
_LABELLED_ROWS, _PIXELS = 40, 512


def _axes(ax: Axes | None, inches: tuple[float, float] | None = None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=inches, layout="constrained")[1]


def _short(text: object, width: int = 64) -> str:
    text = "".join(c if c.isprintable() else " " for c in str(text))
    return text if len(text) <= width else f"{text[: width - 3]}..."


def _title(ax: Axes, *parts: object) -> None:
    lines = list(map(_short, parts))
    ax.set_title((", " if sum(map(len, lines)) < 64 else "\n").join(lines), fontsize="medium", **_PLAIN)


def _legend(ax: Axes, handles: Sequence[Handle], outside: bool = False) -> None:
    place: dict[str, Any] = (
        {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False} if outside else {}
    )
    legend = ax.legend(handles, ["-"] * len(handles), fontsize="small", ncols=1 + len(handles) // 22, **place)
    for text, handle in zip(legend.get_texts(), handles, strict=True):
        text.set(text=handle.get_label(), **_PLAIN)


def _probability_axis(ax: Axes, problem: Problem) -> None:
    word = _short(problem.alphabet.text(problem.word), 30)
    if word.isascii() and word.replace("?", "").isdigit():
        ax.set_ylabel(f"$P_t({word.replace('?', '{?}')})$")
    else:
        ax.set_ylabel(f"P({word}) at time t", **_PLAIN)
    ax.grid(alpha=0.25)


def density(
    F: MeasureMap,
    mu: Measure | None = None,
    word: GivenWord = "1",
    steps: int = 30,
    *,
    formula: bool = True,
    exact: bool = True,
    simulation: bool = True,
    order: int | None = None,
    scale: str = "linear",
    seed: int = 0,
    timeout: float = 10,
    ax: Axes | None = None,
) -> Axes:
    """P_t(word) against t: the formula if `solve` finds one within `timeout`, exact terms, and a simulation.

    With `order`, the local structure approximation of that order is added. `scale` is "linear", "log" or "loglog".

    >>> from pcameasure import Bernoulli, rules
    >>> ax = density(rules.eca(128), Bernoulli("0.9"), steps=10)
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['formula (proved)', 'exact terms', 'simulation, 95% interval']
    """
    problem, steps = Problem.of(F, mu, word), whole(steps, "steps", 0)
    need_numbers(problem.parameters, "a plot against t needs")
    if not (formula or exact or simulation or order):
        raise InputError(
            "there is nothing to plot: ask for the formula, exact terms, a simulation or an order"
        )
    if scale not in _SCALES:
        raise InputError(f"unknown scale {quoted(scale)}; choose from {', '.join(_SCALES)}")
    marked = spread(steps, 40, scale == "loglog")
    estimate = simulated(problem, steps, seed) if simulation else None
    approximation = None if order is None else approximate_problem(problem, steps, order)
    solution = solve_problem(problem, timeout) if formula else None
    curve = formula_values(solution, spread(steps, 200, scale == "loglog"), timeout) if solution else {}
    terms = exact_terms(problem, steps, timeout) if exact else []

    ax, handles = _axes(ax), list[Handle]()
    if solution and curve:
        label = "recursion (proved)" if solution.status == "recursion" else f"formula ({solution.status})"
        style = "--" if solution.status == "conjectured" else "-"
        handles += ax.plot(list(curve), list(curve.values()), style, color=_COLORS[0], label=label)
    if terms:
        times = [t for t in marked if t < len(terms)] if len(terms) > 40 else list(range(len(terms)))
        values = [float(as_number(terms[t])) for t in times]
        handles += ax.plot(
            times, values, "o", color="black", fillstyle="none", ms=7, mew=0.8, label="exact terms"
        )
    if estimate:
        table, label = estimate.table[marked], "simulation, 95% interval"
        handles.append(
            ax.errorbar(
                marked, table[:, 0], error_bars(table), fmt=".", color=_COLORS[1], ms=4, lw=1, label=label
            )
        )
    if approximation:
        handles += ax.plot(
            approximation.orbit, ":", color=_COLORS[2], label=f"approximation of order {order}"
        )
    ax.set_xlabel("$t$")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    for set_scale in (ax.set_yscale, ax.set_xscale)[: _SCALES.index(scale)]:
        set_scale("log", nonpositive="mask")
    _probability_axis(ax, problem)
    _title(ax, problem.rule.name, problem.measure)
    _legend(ax, handles)
    return ax


def response(
    F: MeasureMap,
    mu: Measure | None = None,
    word: GivenWord = "1",
    times: Iterable[int] = (0, 1, 2, 5, 20),
    *,
    seed: int = 0,
    timeout: float = 10,
    ax: Axes | None = None,
) -> Axes:
    """P_t(word) against the one parameter that is left, usually rho, with a curve for each of `times`.

    A curve comes from exact terms, else from a formula, else from simulations. A known limit is added.

    >>> from pcameasure import rules
    >>> ax = response(rules.eca(172), times=[1, 50])
    >>> [line.get_label() for line in ax.lines]
    ['t = 1 (exact)', 't = 50 (exact)', 'limit (exact)']
    """
    problem = Problem.of(F, mu, word)
    times = sorted({whole(t, "each time", 0) for t in times})
    if not times:
        raise InputError("give at least one time")
    if len(names := problem.parameters) != 1:
        left = f"{', '.join(names)} are left; fix all but one with --set" if names else "none is left"
        raise InputError(f"a response curve needs exactly one parameter without a value, but {left}")
    curves = list(response_curves(solve_problem(problem, timeout), times, seed, timeout))

    ax, handles = _axes(ax, (7.6, 4.8)), list[Handle]()
    shades = matplotlib.colormaps["viridis"](np.linspace(0.85, 0.1, len(times)))
    for i, (t, source, x, y, errors) in enumerate(curves):
        color = "black" if t is None else shades[i]
        label = f"{'limit' if t is None else f't = {t}'} ({source})"
        if errors is None:
            handles += ax.plot(x, y, "--" if t is None else "-", color=color, lw=1.5, label=label)
        else:
            handles.append(ax.errorbar(x, y, errors, fmt=".", color=color, lw=1, label=label))
    if names[0] in ("rho", "alpha", "beta", "gamma", "delta", "epsilon", "lambda"):
        ax.set_xlabel(f"$\\{names[0]}$")
    else:
        ax.set_xlabel(_short(names[0]), **_PLAIN)
    _probability_axis(ax, problem)
    _title(ax, problem.rule.name, problem.measure)
    _legend(ax, handles, outside=True)
    return ax


def spacetime(
    F: MeasureMap,
    mu: Measure | None = None,
    steps: int = 100,
    *,
    sites: int = 160,
    seed: int = 0,
    ax: Axes | None = None,
) -> Axes:
    """One run on a ring, with time going down.

    >>> from pcameasure import Bernoulli, rules
    >>> spacetime(rules.eca(110), Bernoulli("1/2"), 20, sites=50).images[0].get_array().shape
    (21, 50)
    """
    problem = Problem.of(F, mu, "?")
    PLOT_CELLS.check((whole(steps, "steps", 0) + 1) * whole(sites, "sites", 1))
    rows, symbols = history(problem, steps, sites, seed), problem.alphabet
    colors: list[Any] = ["white", *(["#1a1a1a"] if len(symbols) == 2 else _COLORS)][: len(symbols)]
    if len(colors) < len(symbols):
        colors[1:] = list(matplotlib.colormaps["turbo"](np.linspace(0, 1, len(symbols) - 1)))
    ax = _axes(ax)
    ax.imshow(
        rows, ListedColormap(colors), vmin=-0.5, vmax=len(symbols) - 0.5,
        aspect="equal" if 1 / 3 < len(rows) / sites < 3 else "auto",
        interpolation="none" if max(rows.shape) <= 1000 else "antialiased", interpolation_stage="rgba",
    )  # fmt: skip
    ax.set(xlabel="site", ylabel="$t$")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    _title(ax, problem.rule.name, problem.measure)
    patches = [Patch(fc=c, ec="gray", label=_short(s, 20)) for c, s in zip(colors, symbols, strict=True)]
    _legend(ax, patches, outside=True)
    return ax


def _pale(color: str) -> tuple[float, ...]:
    return tuple(0.65 + 0.35 * x for x in to_rgb(color))


class _Arrow(FancyArrowPatch):
    """An arrow from the edge of one label to that of another, which passes beneath all labels."""

    def __init__(self, source: Text, target: Text, **style: Any) -> None:
        super().__init__(
            source.get_position(),
            target.get_position(),
            arrowstyle="-|>",
            mutation_scale=9,
            lw=0.7,
            patchA=source.get_bbox_patch(),
            patchB=target.get_bbox_patch(),
            **style,
        )
        self._labels = source, target
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        for label in self._labels:  # a label places its box only when it is drawn, which is later
            label.update_bbox_position_size(renderer)
        super().draw(renderer)


def word_graph(
    F: MeasureMap,
    word: GivenWord = "1",
    *,
    length: int = 6,
    basis: str | None = None,
    timeout: float = 10,
    ax: Axes | None = None,
) -> Axes:
    """The words that `word` leads to, by length, with an arrow to each word of a reduced pull-back.

    If a complete set is found within `timeout`, each of its families has a row and a color.

    >>> from pcameasure import rules
    >>> "1 0^n 1" in word_graph(rules.adoption(), "101").get_legend().get_texts()[0].get_text()
    True
    """
    rule, length = as_rule(F), whole(length, "the length", 1)
    problem = Problem.of(rule, None, word)
    found = find_set(problem, basis, timeout)
    if isinstance(found, FoundSet):
        graph, what = set_graph(found, length), "a complete set"
    else:
        graph, what = pull_back_graph(problem, basis, length), "no complete set found"
    PLOT_WORDS.check(len(graph), "use a smaller length")
    if not len(graph):
        raise InputError(f"the graph has no word of up to {length} symbols; use a greater length")
    families = dict(graph.nodes(data="family"))
    places = positions({w: len(rule.alphabet.letters(w, signs=True)) for w in graph}, families)
    labels = list(dict.fromkeys(filter(None, families.values())))
    colors = {label: _pale(_COLORS[i % len(_COLORS)]) for i, label in enumerate(labels)}
    columns, rows = zip(*places.values(), strict=True)
    width = max(0.9, 0.45 + 0.075 * max(len(_short(w, 24)) for w in graph))
    ax = _axes(
        ax, (max(5, width * (max(columns) - min(columns) + 1)) + 2, 1.9 + 0.45 * min(max(rows) + 1, 80))
    )

    boxes = {}
    for w, place in places.items():
        edge = 2.0 if graph.has_edge(w, w) else 0.5
        box = {"boxstyle": "round,pad=0.3", "fc": colors.get(families[w], "white"), "ec": "black", "lw": edge}
        text = ax.text(
            *place,
            _short(w, 24) or "()",
            ha="center",
            va="center",
            size=8,
            family="monospace",
            bbox=box,
            **_PLAIN,
        )
        boxes[w] = text
    shade = "0.3" if graph.size() < 100 else (0.3, 0.3, 0.3, 0.35)
    for source, target in graph.edges:
        if source != target:
            (x, y), (u, v) = places[source], places[target]
            # An arrow bends, to pass the words between its ends and the arrow that comes back.
            bend = 0.35 if x == u or y == v else 0.1
            ax.add_artist(
                _Arrow(boxes[source], boxes[target], connectionstyle=f"arc3,rad={-bend}", color=shade)
            )
    ax.set(xlim=(min(columns) - 0.6, max(columns) + 0.6), ylim=(max(rows) + 1.2, -1.4), yticks=[])
    ax.set(xticks=range(min(columns), max(columns) + 1), xlabel="length of the word")
    ax.spines[["left", "top", "right"]].set_visible(False)
    _title(ax, rule.name, what)
    handles = [
        Patch(fc=color, ec="black", lw=0.5, label=_short(label, 30)) for label, color in colors.items()
    ]
    _legend(ax, [*handles, Patch(fc="white", ec="black", lw=2, label="leads to itself")], outside=True)
    return ax


def matrix(M: TruncatedMatrix, *, ax: Axes | None = None) -> Axes:
    """The entries of a truncated matrix that are not zero. The rows that are cut short are shaded.

    >>> from pcameasure import TruncatedMatrix, rules
    >>> ax = matrix(TruncatedMatrix(rules.adoption(), length=3, basis="words:0"))
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['()', '1', '11', '101', '111']
    """
    if not isinstance(M, TruncatedMatrix):
        raise InputError(f"expected a matrix, such as TruncatedMatrix(F, length=5), not {quoted(M)}")
    n, is_cut = len(M.words), [M.kept_row(word).cut for word in M.kept_words]
    # In a large matrix several entries share a pixel, so that none is lost.
    side = min(n, _PIXELS)
    pixels = np.zeros((side, side), np.uint8)
    pixels[np.flatnonzero(is_cut) * side // n] = 1
    for i, j in M.pattern():
        pixels[i * side // n, j * side // n] = 2
    ax, colors = _axes(ax, (7, 5.6)), ["white", "#f7e3d3", _COLORS[0]]
    extent = (-0.5, n - 0.5, n - 0.5, -0.5)
    ax.imshow(pixels, ListedColormap(colors), vmin=0, vmax=2, extent=extent, interpolation="none")
    starts = [i for i, word in enumerate(M.kept_words) if i and len(word) != len(M.kept_words[i - 1])]
    for line in (ax.axhline, ax.axvline):
        for i in starts[:_LABELLED_ROWS]:
            line(i - 0.5, color="0.75", lw=0.5)
    ticks = range(0, n, -(-n // _LABELLED_ROWS))
    words, font = M.words, {"size": 7, "family": "monospace", **_PLAIN}
    labels = [_short(words[i], 20) or "()" for i in ticks]
    ax.set_xticks(ticks, labels, rotation=90, **font)
    ax.set_yticks(ticks, labels, **font)
    ax.set(xlabel="word at $t$", ylabel="word at $t + 1$")
    _title(ax, M.rule.name, f"M on {n} words" + (f" of the basis {M.basis}" if M.basis else ""))
    kinds = zip(colors[1:], ("row cut short", "entry not zero"), strict=True)
    _legend(ax, [Patch(fc=color, label=label) for color, label in kinds], outside=True)
    return ax


def suffix_of(path: str | os.PathLike[str]) -> str:
    if (suffix := Path(path).suffix.lower()) not in _UNDATED:
        raise InputError(f"cannot tell the format of {quoted(path, 200)}; end it in {', '.join(_UNDATED)}")
    return suffix


def save(ax: Axes, path: str | os.PathLike[str]) -> None:
    """Write the figure of `ax` to a .png, .svg or .pdf file: whole or not at all, and the same on every run.

    >>> from pcameasure import rules
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     save(word_graph(rules.adoption()), f"{folder}/graph.pdf")
    """
    suffix, figure = suffix_of(path), ax.figure.figure
    with (
        replacing(path) as scratch,
        matplotlib.rc_context({"svg.hashsalt": "pcameasure", "pdf.fonttype": 42}),
    ):
        figure.savefig(scratch, format=suffix[1:], dpi=200, metadata=_UNDATED[suffix], bbox_inches="tight")
