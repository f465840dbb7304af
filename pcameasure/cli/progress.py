"""Long work shows its progress on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from pcameasure.cli.supervision import watch

StopAfter = Annotated[
    float | None,
    typer.Option("--timeout", metavar="S", help="Stop after S seconds, and keep the values found so far."),
]


@contextmanager
def progress_bar(label: str, total: int | None = None) -> Iterator[Callable[..., None] | None]:
    """A function of the amount done and, optionally, a new total and label. None if there is no terminal."""
    terminal = sys.__stderr__ if watch.is_on else sys.stderr  # a supervisor holds back all else
    if terminal is None or not terminal.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    columns = ("{task.description} {task.completed} of {task.total}", BarColumn(), TimeElapsedColumn())
    with Progress(
        *columns, console=Console(file=terminal), transient=True, redirect_stdout=False, redirect_stderr=False
    ) as bar:
        task = bar.add_task(label, total=total or 0)
        yield lambda done, total=None, label=None: bar.update(
            task, completed=done, total=total, description=label
        )
