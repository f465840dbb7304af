"""Printing a result in the format that was asked for, now or if the command is cut short."""

import json
import os
from collections.abc import Callable, Iterable
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from pcameasure import limits
from pcameasure.errors import InputError, quoted
from pcameasure.interrupts import INTERRUPTED, OUT_OF_MEMORY, TIME_IS_UP, load, uninterrupted
from pcameasure.terminal.options import Format, note
from pcameasure.terminal.statuses import AFTER_CTRL_C, INTERNAL_ERROR, REFUSED
from pcameasure.terminal.supervision import watch

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pcameasure.writing.prose import Prose


def rendered(format_: Format, data: Callable[[], object], prose: Callable[[], "Prose"]) -> str:
    if format_ == Format.json:
        return json.dumps(data(), indent=2)
    return prose().latex() if format_ == Format.latex else prose().text()


def status_after(reason: str) -> int:
    """The exit status of work that has stopped early."""
    return AFTER_CTRL_C if reason == INTERRUPTED else REFUSED


def nothing_to_show(_items: list[object], reason: str) -> int:
    if reason == INTERRUPTED:
        note(reason)
    else:
        note(f"error: {reason}; raise it with --timeout" if reason == TIME_IS_UP else f"error: {reason}")
    return status_after(reason) if reason in (INTERRUPTED, TIME_IS_UP, OUT_OF_MEMORY) else INTERNAL_ERROR


def _print_kept(texts: dict[str, str], status: int, items: list[object], reason: str) -> int:
    if reason not in texts:
        return nothing_to_show(items, reason)
    print(texts[reason])
    note(f"stopped early, with what was found so far: {reason}")
    return AFTER_CTRL_C if reason == INTERRUPTED else status


def keep_output(text: Callable[[str], str], status: int = 0) -> None:
    """What to print if time or memory runs out from now on, or after Ctrl-C, as a function of that reason."""
    if watch.is_on:
        with limits.no_time_budget():
            texts = {reason: text(reason) for reason in (TIME_IS_UP, OUT_OF_MEMORY, INTERRUPTED)}
        watch.keep(partial(_print_kept, texts, status))


def keep_text(text: Callable[[], str], status: int = 0) -> None:
    """`keep_output` for a text that does not name the reason."""
    once = cache(text)
    keep_output(lambda _: once(), status)


def exit_if_stopped(reason: str | None, where: str) -> None:
    if reason is not None:
        note(f"stopped {where}: {reason}")
        raise typer.Exit(status_after(reason))


def refuse_to_overwrite(output: Path, inputs: Iterable[str | Path]) -> None:
    """By any name: through a link, or in another spelling."""
    for path in inputs:
        if os.path.exists(path) and os.path.exists(output) and os.path.samefile(path, output):
            raise InputError(f"cannot write {quoted(output, 200)}: it is the input {quoted(path, 200)}")


def figure_file(output: Path, rule: str) -> None:
    """Before any work: load the plots for a program without a screen, and refuse a file that cannot be one."""
    refuse_to_overwrite(output, [rule.strip()])
    os.environ["MPLBACKEND"] = "agg"  # matplotlib refuses to load under a setting of Jupyter's that it lacks
    load("matplotlib").use("agg")
    with uninterrupted():
        from pcameasure.writing.figures.files import suffix_of
    suffix_of(output)


def write_figure(ax: "Axes", output: Path) -> None:
    from pcameasure.writing.figures.files import save

    try:
        save(ax, output)
    finally:
        load("matplotlib.pyplot").close(ax.figure.figure)
    note(f"wrote {output}")
