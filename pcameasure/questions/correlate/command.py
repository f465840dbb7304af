"""`pcameasure correlate`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pcameasure.interrupts import INTERRUPTED
from pcameasure.terminal.options import (
    Digits,
    Initial,
    Rule,
    Settings,
    TableFormat,
    TableFormatOption,
    Time,
    Timeout,
    WordOption,
    asked,
    one_time,
)
from pcameasure.terminal.output import figure_file, keep_output, write_figure
from pcameasure.terminal.statuses import AFTER_CTRL_C
from pcameasure.terminal.supervision import watch

if TYPE_CHECKING:
    from pcameasure.questions.correlate.result import Correlations


def _text(found: "Correlations", format_: TableFormat) -> str:
    from pcameasure.formulas.text import to_text
    from pcameasure.formulas.tree import number
    from pcameasure.writing.notation import decimal_or_fraction
    from pcameasure.writing.tables import csv_table

    if format_ == TableFormat.json:
        return json.dumps(found.to_json(), indent=2)
    if format_ != TableFormat.csv:
        return found.latex() if format_ == TableFormat.latex else repr(found)
    if not found.intervals:
        values = enumerate(found.to_json()["values"])
        return csv_table(("d", "C(d)"), [(str(d), x) for d, x in values], [1])
    written = number if found.digits is None else decimal_or_fraction
    rows = []
    for d, (low, high) in enumerate(found.intervals):
        rows.append((str(d), to_text(written(low)), to_text(written(high))))
    return csv_table(("d", "low", "high"), rows, [1, 2])


def command(
    rule: Rule,
    at: Time,
    word: WordOption = None,
    other: Annotated[
        str | None, typer.Option("--with", metavar="V", help="The second word; by default the same.")
    ] = None,
    distance: Annotated[int, typer.Option(metavar="D", min=0, help="The last distance.")] = 10,
    initial: Initial = None,
    settings: Settings = None,
    digits: Digits = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Also plot them: .png, .svg or .pdf."),
    ] = None,
    timeout: Timeout = 30,
    format_: TableFormatOption = TableFormat.text,
) -> None:
    """Give the covariances of two words at one time, their sum and the structure factor.

    Example: pcameasure correlate eca:136 --at 2 --distance 3
    """
    watch.end_within(timeout)
    from pcameasure.engines.requests import need_numbers
    from pcameasure.io.arguments import load_problem
    from pcameasure.questions.correlate.answer import correlations_of

    def keep(found: "Correlations") -> None:
        keep_output(lambda reason: _text(replace(found, stopped=reason), format_))

    problem = load_problem(rule, initial, asked(word, None), settings, question="correlate")
    if output is not None:
        need_numbers(problem.parameters, "a plot needs")
        figure_file(output, rule)
    found = correlations_of(problem, other, one_time(at), distance, digits, watch.left_of(timeout), keep)
    watch.end_within(None)
    print(_text(found, format_))
    if output is not None:
        write_figure(found.plot(), output)
    if found.stopped == INTERRUPTED:
        raise typer.Exit(AFTER_CTRL_C)
