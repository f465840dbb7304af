"""The arguments and options that commands share."""

from contextlib import suppress
from enum import StrEnum
from typing import Annotated

import typer


class Format(StrEnum):
    text = "text"
    latex = "latex"
    json = "json"


class TableFormat(StrEnum):
    text = "text"
    latex = "latex"
    json = "json"
    csv = "csv"


Rule = Annotated[
    str,
    typer.Argument(
        metavar="RULE",
        help="A catalog name, eca:N, async:N, noisy:N, table:... or a .toml file.",
        show_default=False,
    ),
]
WordOption = Annotated[str, typer.Option("--word", metavar="W", help="The word; ? is any symbol.")]
Initial = Annotated[
    str | None,
    typer.Option(
        "--initial",
        metavar="MEASURE",
        help="bernoulli:rho (the default), markov:a,b or periodic:0010.",
        show_default=False,
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="NAME=VALUE", help="Fix a parameter, exactly. Repeatable.", show_default=False
    ),
]
Digits = Annotated[
    int | None,
    typer.Option(
        "--digits", metavar="D", min=1, help="Give numbers to D significant digits.", show_default=False
    ),
]
FormatOption = Annotated[Format, typer.Option("--format", case_sensitive=False, help="Output format.")]
TableFormatOption = Annotated[
    TableFormat, typer.Option("--format", case_sensitive=False, help="Output format.")
]
BasisOption = Annotated[
    str | None,
    typer.Option("--basis", metavar="B", help="words:S or products:S for a reference symbol S, or walsh."),
]
Timeout = Annotated[float, typer.Option("--timeout", metavar="S", help="Time budget in seconds.")]


def note(message: str) -> None:
    """Progress and messages go to standard error, unless nobody is there to read them."""
    with suppress(OSError):
        typer.echo(message, err=True)
