"""Long work shows its progress on a terminal, and says why it stopped early."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from pcameasure.cli.options import note

StopAfter = Annotated[
    float | None,
    typer.Option("--timeout", metavar="S", help="Stop after S seconds, and keep the values found so far."),
]


@contextmanager
def progress_bar(label: str, total: int | None = None) -> Iterator[Callable[..., None] | None]:
    """A function of the amount done and, optionally, a new total and label. None if there is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    columns = ("{task.description} {task.completed} of {task.total}", BarColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=total or 0)
        yield lambda done, total=None, label=None: bar.update(
            task, completed=done, total=total, description=label
        )


def exit_if_stopped(reason: str | None, where: str) -> None:
    if reason is not None:
        note(f"stopped {where}: {reason}")
        raise typer.Exit(130 if reason == "interrupted" else 2)
