"""A command under watch.

It runs in a child process, whose output is held back until it ends. On the way it tells its parent when its
time is up, and what to print if it never ends. The parent, which does no mathematics, sees to the rest.
"""

import io
import os
import pickle
import signal
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import groupby
from math import inf
from typing import TypeAlias

from pcameasure.children import Child, Content, exit_after, forked, spawned, tell_parent
from pcameasure.interrupts import INTERRUPTED, OUT_OF_MEMORY, TIME_IS_UP, uninterrupted
from pcameasure.limits import grace
from pcameasure.terminal.statuses import AFTER_CTRL_C, INTERNAL_ERROR

# Prints what was found, given the items so far and the reason for the end; returns the exit status.
Fallback: TypeAlias = Callable[[list[Content], str], int]
Written: TypeAlias = list[tuple[str, str]]  # the name of a stream, and text for it

# The parent has one thread and has loaded no library, so a fork is safe.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"

_KILL_SHARE = 0.6  # of the grace past the timeout; the rest is for starting Python and for printing
_STOP_SHARE = 0.3  # of the grace; by then the child tries to have stopped by itself
_CLEAR_PROGRESS_BAR = "\r\x1b[2K\x1b[?25h"  # erase the line, and show the cursor


class _Watch:
    """What a command tells its supervisor. With none, as under `run`, only the budgets in `limits` apply."""

    is_on = False
    start = 0.0
    stop_at = inf

    def end_within(self, timeout: float | None, from_now: bool = False) -> None:
        """The timeout counts from the start of the command. None lifts it."""
        if self.is_on:
            seconds = timeout if timeout is not None and timeout > 0 else inf
            end = (time.monotonic() if from_now else self.start) + seconds
            self.stop_at = end + _STOP_SHARE * grace(seconds)
            tell_parent("deadline", end + _KILL_SHARE * grace(seconds))
            exit_after(seconds + grace(seconds))

    def left_of(self, timeout: float) -> float:
        """The budget for work that starts now: the timeout, less whatever the grace cannot make up for."""
        return min(timeout, max(self.stop_at - time.monotonic(), 1e-3)) if timeout > 0 else timeout

    def keep(self, fallback: Fallback) -> None:
        """The fallback must pickle, and be quick."""
        tell_parent("fallback", pickle.dumps(fallback))

    def add(self, item: object) -> None:
        tell_parent("item", item)


watch = _Watch()


class _Recorder(io.TextIOBase):
    def __init__(self, stream: str, written: Written) -> None:
        self._stream, self._written = stream, written

    def write(self, text: str) -> int:
        if not isinstance(text, str):  # Typer tries bytes, to tell what kind of stream this is
            raise TypeError("write() takes text")
        self._written.append((self._stream, text))
        return len(text)


def _take_interrupts_from_parent() -> None:
    """A terminal signals both processes and a script only the parent, so only what the parent passes on counts."""
    if os.name == "posix":
        is_passed_on: list[bool] = []

        def on_interrupt(*_: object) -> None:
            if is_passed_on:
                is_passed_on.clear()
                raise KeyboardInterrupt

        def on_signal(*_: object) -> None:
            is_passed_on.append(True)
            signal.raise_signal(signal.SIGINT)  # as itself, so that `uninterrupted` can hold it back

        signal.signal(signal.SIGINT, on_interrupt)
        signal.signal(signal.SIGUSR1, on_signal)


def _in_child(run: Callable[[], int], start: float) -> None:
    _take_interrupts_from_parent()
    written: Written = []
    sys.stdout, sys.stderr = _Recorder("stdout", written), _Recorder("stderr", written)
    watch.is_on, watch.start = True, start
    status = run()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tell_parent("outcome", (None, (status, written)))


def _why_ended(child: Child, failure: str | None) -> str:
    """FLINT aborts when it cannot allocate, and the system kills when it has no memory left."""
    if child.interrupted_at < inf:
        return INTERRUPTED
    if failure == "time" or time.monotonic() > child.told["deadline"]:
        return TIME_IS_UP
    if os.name == "posix" and child.status in (-signal.SIGABRT, -signal.SIGKILL):
        return OUT_OF_MEMORY
    return f"the computation crashed, with status {child.status}"


def _has_given_up(child: Child, status: int, written: Written) -> bool:
    """Whether Ctrl-C has ended the child before it could print its results."""
    if status == AFTER_CTRL_C:
        return "fallback" in child.told and not any(stream == "stdout" for stream, _ in written)
    # Python and its libraries turn Ctrl-C into other errors, if it comes during an import.
    return status == INTERNAL_ERROR


def supervised(run: Callable[[], int], otherwise: Fallback) -> int:
    """The exit status of `run`, which must pickle. `otherwise` is the fallback until it keeps another."""
    start = forked if START_METHOD == "fork" else spawned
    handler = signal.getsignal(signal.SIGINT)
    with uninterrupted():  # a forked child inherits this, until it has handlers of its own
        child = start(partial(_in_child, run, time.monotonic()))
    try:
        if callable(handler):
            signal.signal(signal.SIGINT, lambda *_: child.interrupt())
        outcome = child.outcome()
    finally:
        child.kill()
        signal.signal(signal.SIGINT, handler)
    if outcome.failure or (child.interrupted_at < inf and _has_given_up(child, *outcome.value)):
        if sys.stderr.isatty():
            sys.stderr.write(_CLEAR_PROGRESS_BAR)
        fallback = pickle.loads(child.told["fallback"]) if "fallback" in child.told else otherwise
        return fallback(child.items, _why_ended(child, outcome.failure))
    status, written = outcome.value
    for name, parts in groupby(written, key=lambda part: part[0]):
        stream = getattr(sys, name)
        stream.write("".join(text for _, text in parts))
        stream.flush()
    return status
