"""The `pcameasure` command. Exit status 1 means refuted, and nothing else."""

import gc
import io
import os
import sys
import traceback
from collections import Counter
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

import pcameasure
from pcameasure.errors import InputError, InternalFault, PCAError
from pcameasure.interrupts import INTERRUPTED, OUT_OF_MEMORY
from pcameasure.terminal.options import note
from pcameasure.terminal.output import nothing_to_show
from pcameasure.terminal.statuses import AFTER_CTRL_C, BROKEN_PIPE, INTERNAL_ERROR, REFUSED
from pcameasure.terminal.supervision import supervised
from pcameasure.topics import QUESTIONS
from pcameasure.writing.commands import Invocation, run_as

# The module of each command has a function `command`.
COMMANDS = {question.name: f"questions.{question.name}.command" for question in QUESTIONS}
COMMANDS |= {name: f"cli.{name}" for name in ("plot", "survey", "rules")}

# Between two collections of garbage. Imports and searches make few cycles, so Python's 700 only costs time.
_YOUNG_OBJECTS = 20_000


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


class _Command(TyperCommand):
    """It refuses an option that takes one value and is given several, where Typer would keep the last.

    While it runs, an article can cite it.
    """

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        values, _, given = self.make_parser(ctx).parse_args(args=list(args))
        for option, count in Counter(given).items():
            if count > 1 and not option.multiple and not getattr(option, "is_flag", False):
                raise InputError(f"{option.opts[0]} takes one value, but is given {count} times")
        invocation = Invocation((ctx.info_name, *args), values.get("certificate"))
        rest = super().parse_args(ctx, args)
        # Only now: a context whose arguments are refused is never closed.
        ctx.with_resource(run_as(invocation))
        return rest


def _dispatch(arguments: list[str]) -> int:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(context_settings={"help_option_names": ["-h", "--help"]})(_root)
    for name in arguments[:1] if arguments and arguments[0] in COMMANDS else COMMANDS:
        # A formula may start with a minus, and is then no option.
        settings = {"ignore_unknown_options": name == "verify", "help_option_names": ["--help"]}
        command = import_module(f"pcameasure.{COMMANDS[name]}").command
        summary, _, _ = (command.__doc__ or "").partition("\n")  # Typer's own would be cut short
        app.command(name, cls=_Command, context_settings=settings, short_help=summary)(command)
    try:
        return int(app(arguments or ["--help"], prog_name="pcameasure", standalone_mode=False) or 0)
    except SystemExit as exit_:  # Typer answers a broken pipe with the status 1
        if isinstance(exit_.__context__, BrokenPipeError):
            raise exit_.__context__ from None
        raise


def _status_of(work: Callable[[], int]) -> int:
    """The exit status. Whatever goes wrong is one line on standard error."""
    status = REFUSED
    try:
        finished = work()
        sys.stdout.flush()
        return finished
    except (KeyboardInterrupt, typer.Abort):
        note(INTERRUPTED)
        return AFTER_CTRL_C
    except BrokenPipeError:
        return BROKEN_PIPE
    except PCAError as error:
        status = INTERNAL_ERROR if isinstance(error, InternalFault) else REFUSED
        message = str(error)
    except MemoryError:
        message = OUT_OF_MEMORY
    except RecursionError:
        message = "the input is nested too deeply"
    except OSError as error:
        message = f"input or output failed: {error}"
    except Exception as error:
        if isinstance(
            error.__cause__, KeyboardInterrupt
        ):  # Python wraps one that comes while a class is made
            note(INTERRUPTED)
            return AFTER_CTRL_C
        if hasattr(error, "format_message"):  # Typer does not export the base class of its usage errors
            message = error.format_message()
        else:
            status = INTERNAL_ERROR
            message = str(InternalFault(f"{type(error).__name__}: {error}"))
            if os.environ.get("PCAMEASURE_TRACEBACK"):
                note(traceback.format_exc())
    note(f"error: {' '.join(message.split())}")
    return status


def run(arguments: list[str]) -> int:
    """Run one command in this process, and return its exit status."""
    return _status_of(partial(_dispatch, arguments))


def _run_as_program(arguments: list[str]) -> int:
    sys.set_int_max_str_digits(0)  # the package has its own limit, NUMBER_DIGITS
    return run(arguments)


def main() -> None:
    gc.set_threshold(_YOUNG_OBJECTS)
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # it was closed before the start
            setattr(sys, name, io.StringIO())
        elif hasattr(getattr(sys, name), "reconfigure"):
            getattr(sys, name).reconfigure(errors="backslashreplace")
    command = partial(_run_as_program, sys.argv[1:])
    if sys.argv[1:2] != ["survey"]:  # which watches workers of its own, and keeps its results as they come
        command = partial(_status_of, partial(supervised, command, nothing_to_show))
    status = command()
    # Python would try again to write what could not be written, and change the status.
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    gc.freeze()  # or Python would search all objects for garbage as it exits
    sys.exit(status)
