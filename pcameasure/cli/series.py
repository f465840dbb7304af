"""`pcameasure series`."""

import json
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
from pcameasure.cli.progress import StopAfter, exit_if_stopped, progress_bar

Steps = Annotated[int, typer.Option("--steps", metavar="T", min=0, help="The last t.")]
EngineOption = Annotated[
    str,
    typer.Option(
        "--engine",
        metavar="NAME",
        help="auto, formula, orbit, diagram, matrix, automaton, sweep or enumeration.",
    ),
]


def command(
    rule: Rule,
    steps: Steps = 10,
    word: WordOption = "1",
    initial: Initial = None,
    settings: Settings = None,
    engine: EngineOption = "auto",
    digits: Digits = None,
    timeout: StopAfter = None,
    format_: TableFormatOption = TableFormat.text,
) -> None:
    """Give P_t(word) for t = 0 to T, exactly."""
    from pcameasure.io.specs import load_problem
    from pcameasure.io.tables import table
    from pcameasure.solving.series import series_of

    problem = load_problem(rule, initial, word, settings)
    with progress_bar("t =", steps) as progress:
        result = series_of(problem, steps, engine, digits, timeout, progress)
    values = [result._text(t) for t in range(len(result))]
    if format_ == TableFormat.json:
        keys = ("word", "steps", "status", "digits", "engine", "stopped")
        print(json.dumps({"values": values} | {key: getattr(result, key) for key in keys}, indent=2))
    else:
        rows = [(str(t), value) for t, value in enumerate(values)]
        print(table(format_, ("t", f"P_t({result.word})"), rows, formulas=[1]))
        note(result._summary())
    exit_if_stopped(result.stopped, f"after t = {len(result) - 1} of {steps}")
