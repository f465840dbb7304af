"""`pcameasure verify`."""

from typing import Annotated

import typer

from pcameasure.cli.options import Digits, Format, FormatOption, Initial, Rule, Settings, Timeout, WordOption
from pcameasure.cli.output import show


def command(
    rule: Rule,
    formula: Annotated[
        str, typer.Argument(metavar="FORMULA", help="In t and the parameters.", show_default=False)
    ],
    word: WordOption = "1",
    initial: Initial = None,
    settings: Settings = None,
    digits: Digits = None,
    timeout: Timeout = 30,
    format_: FormatOption = Format.text,
) -> None:
    """Decide whether a formula for P_t(word) is right. Exit status 1 if it is refuted."""
    from pcameasure.io.specs import load_problem, settings_of
    from pcameasure.solving.verify import verify_problem

    verdict = verify_problem(
        load_problem(rule, initial, word, settings), formula, settings_of(settings), timeout
    )
    show(verdict._rounded(digits) if digits else verdict, format_)
    raise typer.Exit(0 if verdict else 1)
