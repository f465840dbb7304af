"""`pcameasure blocks`."""

import json
from typing import Annotated

import typer

from pcameasure.terminal.options import (
    Digits,
    Initial,
    Rule,
    Settings,
    TableFormat,
    TableFormatOption,
    Time,
    Timeout,
    one_time,
)
from pcameasure.terminal.supervision import watch


def command(
    rule: Rule,
    at: Time,
    length: Annotated[int, typer.Option(metavar="K", min=1, help="Sites of a word.")] = 3,
    initial: Initial = None,
    settings: Settings = None,
    digits: Digits = None,
    timeout: Timeout = 60,
    format_: TableFormatOption = TableFormat.text,
) -> None:
    """Give all words of one length at one time, with the entropy and its rate.

    Example: pcameasure blocks eca:90 --set rho=1/4 --length 3 --at 1
    """
    watch.end_within(timeout)
    from pcameasure.formulas.text import to_text
    from pcameasure.io.arguments import load_problem
    from pcameasure.questions.blocks.answer import blocks_of
    from pcameasure.writing.tables import csv_table

    problem = load_problem(rule, initial, "?", settings, question="blocks")
    found = blocks_of(problem, length, one_time(at), digits, watch.left_of(timeout))
    if format_ == TableFormat.json:
        print(json.dumps(found.to_json(), indent=2))
    elif format_ == TableFormat.csv:
        print(csv_table(("word", "probability"), [(word, to_text(x)) for word, x in found.rows()], [1]))
    else:
        print(found.prose().latex() if format_ == TableFormat.latex else found.prose().text())
