"""`pcameasure discover`."""

from typing import Annotated

import typer

from pcameasure.cli.options import (
    BasisOption,
    Format,
    FormatOption,
    Initial,
    Rule,
    Settings,
    Timeout,
    WordOption,
)
from pcameasure.cli.output import show


def command(
    rule: Rule,
    word: WordOption = "1",
    proposal: Annotated[
        list[str] | None,
        typer.Option(
            "--propose", metavar="FAMILY", help="Test a set of your own, such as '1 0^n 1'. Repeatable."
        ),
    ] = None,
    basis: BasisOption = None,
    initial: Initial = None,
    settings: Settings = None,
    timeout: Timeout = 30,
    format_: FormatOption = Format.text,
) -> None:
    """Find the complete set that holds the word, and its recursion."""
    from pcameasure.io.specs import load_problem
    from pcameasure.solving.discover import discover, propose

    F = load_problem(rule, initial, "?" if proposal else word, settings).rule
    show(
        propose(F, *proposal, timeout=timeout)
        if proposal
        else discover(F, word, basis=basis, timeout=timeout),
        format_,
    )
