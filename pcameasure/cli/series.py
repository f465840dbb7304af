"""`pcameasure series`."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from pcameasure.cli.options import (
    Digits,
    Initial,
    Rule,
    Settings,
    TableFormat,
    TableFormatOption,
    WordOption,
    note,
)

Steps = Annotated[int, typer.Option("--steps", metavar="T", min=0, help="The last t.")]
EngineOption = Annotated[
    str,
    typer.Option(
        "--engine",
        metavar="NAME",
        help="auto, formula, orbit, diagram, matrix, automaton, sweep or enumeration.",
    ),
]
Timeout = Annotated[
    float | None,
    typer.Option("--timeout", metavar="S", help="Stop after S seconds, and keep the terms found so far."),
]


@contextmanager
def _progress(steps: int) -> Iterator[Callable[[int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    columns = ("t = {task.completed} of {task.total}", BarColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=steps)
        yield lambda t: bar.update(task, completed=t)


def command(
    rule: Rule,
    steps: Steps = 10,
    word: WordOption = "1",
    initial: Initial = None,
    settings: Settings = None,
    engine: EngineOption = "auto",
    digits: Digits = None,
    timeout: Timeout = None,
    format_: TableFormatOption = TableFormat.text,
) -> None:
    """Give P_0(word) ... P_T(word), exactly."""
    from pcameasure.io.specs import load_problem
    from pcameasure.io.tables import table
    from pcameasure.solving.series import INTERRUPTED, series_of

    problem = load_problem(rule, initial, word, settings)
    with _progress(steps) as progress:
        result = series_of(problem, steps, engine, digits, timeout, progress)
    values = [result._text(t) for t in range(len(result))]
    if format_ == TableFormat.json:
        keys = ("word", "steps", "status", "digits", "engine", "stopped")
        print(json.dumps({"values": values} | {key: getattr(result, key) for key in keys}, indent=2))
    else:
        rows = [(str(t), value) for t, value in enumerate(values)]
        print(table(format_, ("t", f"P_t({result.word})"), rows, formulas=[1]))
        note(result._summary())
    if result.stopped is not None:
        note(f"stopped after t = {len(result) - 1} of {steps}: {result.stopped}")
        raise typer.Exit(130 if result.stopped == INTERRUPTED else 2)
