"""`pcameasure simulate`."""

import json
from typing import Annotated

import typer

from pcameasure.terminal.options import (
    Digits,
    Every,
    Initial,
    ObservableOption,
    Rule,
    Settings,
    TableFormat,
    TableFormatOption,
    WordOption,
    asked,
    note,
)
from pcameasure.terminal.output import exit_if_stopped
from pcameasure.terminal.progress import StopAfter, progress_bar
from pcameasure.terminal.supervision import watch


def command(
    rule: Rule,
    steps: Annotated[int, typer.Option(metavar="T", min=0, help="The last t.")] = 100,
    word: WordOption = None,
    observable: ObservableOption = None,
    initial: Initial = None,
    settings: Settings = None,
    sites: Annotated[int, typer.Option(metavar="N", min=1, help="Sites in the ring.")] = 2**16,
    runs: Annotated[int, typer.Option(metavar="R", min=2, help="Independent runs.")] = 32,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The same seed gives the same result.")] = 0,
    threads: Annotated[int | None, typer.Option(metavar="N", min=1, help="By default, one per core.")] = None,
    every: Every = 1,
    digits: Digits = None,
    timeout: StopAfter = None,
    format_: TableFormatOption = TableFormat.text,
) -> None:
    """Estimate P_t(word) by Monte Carlo, with 95% intervals.

    Example: pcameasure simulate eca:110 --set rho=1/2 --steps 20
    """
    watch.end_within(timeout)
    from pcameasure.estimates.simulation.estimate import simulate_problem
    from pcameasure.estimates.times import listed_times
    from pcameasure.io.arguments import load_problem
    from pcameasure.writing.tables import table

    problem = load_problem(
        rule, initial, asked(word, observable), settings, takes_seeds=True, question="simulate"
    )
    with progress_bar("t =", steps) as progress:
        estimate = simulate_problem(
            problem, steps, sites, runs, seed, threads, timeout and watch.left_of(timeout), progress
        )
    if format_ == TableFormat.json:
        print(json.dumps(estimate.to_json(every=every), indent=2))
    else:
        header = ("t", "estimate", "standard error", "95% low", "95% high")
        print(
            table(format_, header, [estimate.row(t, digits) for t in listed_times(len(estimate) - 1, every)])
        )
        note(estimate.title)
    if estimate.warning:
        note(f"warning: {estimate.warning}")
    exit_if_stopped(estimate.stopped, f"after t = {len(estimate) - 1} of {steps}")
