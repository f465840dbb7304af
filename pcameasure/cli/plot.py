"""`pcameasure plot`."""

import re
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from pcameasure import limits
from pcameasure.errors import InputError, quoted
from pcameasure.terminal.options import Initial, ObservableOption, Rule, Settings, WordOption, asked
from pcameasure.terminal.output import figure_file, write_figure
from pcameasure.terminal.supervision import watch


class Kind(StrEnum):
    density = "density"
    response = "response"
    spacetime = "spacetime"
    graph = "graph"
    matrix = "matrix"
    region = "region"
    band = "band"


class Scale(StrEnum):
    linear = "linear"
    log = "log"
    loglog = "loglog"


_OPTIONS = {
    Kind.density: ("steps", "order", "seed", "timeout", "scale"),
    Kind.response: ("times", "over", "seed", "timeout"),
    Kind.spacetime: ("steps", "sites", "seed"),
    Kind.graph: ("length", "basis", "timeout"),
    Kind.matrix: ("length", "basis"),
    Kind.region: ("over", "window", "solvable", "timeout"),
    Kind.band: ("over", "window", "timeout"),
}


def _times(text: str) -> list[int | str]:
    """A fraction stays text, for a rule in continuous time."""
    if not re.fullmatch(r"[\s,]*([0-9]{1,18}([./][0-9]{1,18})?([\s,]+|$))+", text):
        raise InputError(
            f"--times takes whole numbers, such as 1,2,10, or for rates fractions; not {quoted(text)}"
        )
    return [int(t) if t.isdigit() else t for t in re.findall("[0-9./]+", text)]


def command(
    rule: Rule,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="A .png, .svg or .pdf file.")
    ],
    kind: Annotated[Kind, typer.Option(case_sensitive=False, help="What to draw.")] = Kind.density,
    word: WordOption = None,
    observable: ObservableOption = None,
    initial: Initial = None,
    settings: Settings = None,
    steps: Annotated[
        int | None, typer.Option(metavar="T", min=0, help="density (30), spacetime (100): the last t.")
    ] = None,
    order: Annotated[
        int | None, typer.Option(metavar="K", min=1, help="density: add this approximation.")
    ] = None,
    times: Annotated[
        str | None, typer.Option(metavar="T,T,...", help="response: a curve for each (0,1,2,5,20).")
    ] = None,
    sites: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="spacetime: sites in the ring (160).")
    ] = None,
    length: Annotated[
        int | None, typer.Option(metavar="L", min=1, help="graph, matrix: the longest words (6 sites).")
    ] = None,
    basis: Annotated[
        str | None, typer.Option(metavar="NAME", help="graph, matrix: a basis, such as words:0.")
    ] = None,
    over: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=A..B", help="response, region, band: the range of a parameter (0..1)."),
    ] = None,
    window: Annotated[
        int | None, typer.Option(metavar="L", min=1, help="region, band: the widest window.")
    ] = None,
    solvable: Annotated[bool, typer.Option("--solvable", help="region: add the solvable lines.")] = False,
    scale: Annotated[Scale | None, typer.Option(case_sensitive=False, help="density: of the axes.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", min=0, help="Of any simulation (0).")] = None,
    timeout: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds for each search (10; region 30).")
    ] = None,
) -> None:
    """Draw the density against t, response curves, a run, the word graph, the matrix M, phases or a band.

    Example: pcameasure plot eca:128 --set rho=9/10 --steps 10 -o density.png
    """
    given: dict[str, Any] = {
        "steps": steps, "order": order, "times": None if times is None else _times(times), "sites": sites,
        "length": length, "basis": basis, "scale": scale, "seed": seed, "timeout": timeout, "over": over,
        "window": window, "solvable": solvable or None,
    }  # fmt: skip
    given = {name: value for name, value in given.items() if value is not None}
    for name in given:
        if name not in _OPTIONS[kind]:
            kinds = " or ".join(other for other in Kind if name in _OPTIONS[other])
            raise InputError(f"--{name} is for --kind {kinds}, not {kind}")

    figure_file(output, rule)
    from pcameasure import plots
    from pcameasure.io.arguments import load_problem
    from pcameasure.io.specs import load_rule, ranges_of
    from pcameasure.plots.words import cells_in
    from pcameasure.questions.series.matrix import TruncatedMatrix

    has_word = kind not in (Kind.spacetime, Kind.matrix, Kind.region)
    loaded = load_rule(rule)
    text = asked(word, observable) if has_word else loaded.alphabet[1]
    problem = load_problem(loaded, initial, text, settings, takes_seeds=True, question="simulate")
    F, mu, target = problem.rule, problem.measure, problem.target if problem.is_sum else problem.text
    with limits.budgets_watched(partial(watch.end_within, from_now=True)):
        if kind == Kind.spacetime:
            ax = plots.spacetime(F, mu, **given)
        elif kind == Kind.graph:
            ax = plots.word_graph(F, target, **given)
        elif kind == Kind.region:
            ax = plots.region(F, ranges_of(given.pop("over", None)), **given)
        elif kind == Kind.band:
            ax = plots.band(F, mu, target, ranges_of(given.pop("over", None)), **given)
        elif kind == Kind.matrix:
            ax = plots.matrix(TruncatedMatrix(F, cells_in(length or 6, F), basis))
        elif kind == Kind.response:
            ax = plots.response(F, mu, target, over=ranges_of(given.pop("over", None)), **given)
        else:
            ax = plots.density(F, mu, target, **given)
    write_figure(ax, output)
