"""The `pcameasure` command. Exit status: 0 answered, 1 refuted, 2 bad input or past a limit."""

import sys
from importlib import import_module
from typing import Annotated

import typer

import pcameasure
from pcameasure.cli.options import note
from pcameasure.errors import PCAError

# Each is a module of this package with a function `command`.
COMMANDS = (
    "solve", "series", "verify", "expand", "discover", "check", "simulate", "approximate", "plot", "survey", "rules",
)  # fmt: skip


def _version(wanted: bool) -> None:
    if wanted:
        print(f"pcameasure {pcameasure.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Solve one-dimensional probabilistic cellular automata as maps on shift-invariant measures."""


def run(arguments: list[str]) -> int:
    """Run one command and return its exit status."""
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(context_settings={"help_option_names": ["-h", "--help"]})(_root)
    for name in arguments[:1] if arguments and arguments[0] in COMMANDS else COMMANDS:
        # A formula may start with a minus, and is then no option.
        settings = {"ignore_unknown_options": name == "verify", "help_option_names": ["--help"]}
        app.command(name, context_settings=settings)(import_module(f"pcameasure.cli.{name}").command)
    try:
        return int(app(arguments or ["--help"], prog_name="pcameasure", standalone_mode=False) or 0)
    except PCAError as error:
        message = str(error)
    except MemoryError:
        message = "out of memory"
    except RecursionError:
        message = "the input is nested too deeply"
    except (KeyboardInterrupt, typer.Abort):
        note("interrupted")
        return 130
    except Exception as error:
        # Typer does not export the base class of its usage errors.
        if not hasattr(error, "format_message"):
            raise
        message = error.format_message()
    note(f"error: {' '.join(message.split())}")
    return 2


def main() -> None:
    sys.set_int_max_str_digits(0)  # the package has its own limit, NUMBER_DIGITS
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    sys.exit(run(sys.argv[1:]))
