"""The command that is running, for an article to cite; and how a shell must be given it."""

import os
import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

_INDENT = 6 * " "  # of a line that goes on with a command


class Invocation(NamedTuple):
    """The `arguments` after the name of the program, and the file of `--certificate` if they give one."""

    arguments: tuple[str, ...]
    certificate: str | None


# None in Python, where no command runs.
running: ContextVar[Invocation | None] = ContextVar("running", default=None)


@contextmanager
def run_as(invocation: Invocation) -> Iterator[None]:
    token = running.set(invocation)
    try:
        yield
    finally:
        running.reset(token)


def _quoted(word: str) -> str:
    """In printable ASCII, which every font has. Inside $'...', a shell reads a byte from its octal code."""
    if word.isascii() and word.isprintable():
        return shlex.quote(word)
    plain = set(range(ord(" "), ord("~") + 1)) - set(b"'\\")
    return "$'" + "".join(chr(byte) if byte in plain else f"\\{byte:03o}" for byte in os.fsencode(word)) + "'"


def _pieces(word: str, room: int) -> Iterator[str]:
    """Quoted pieces of at most `room` characters. A shell joins them if no space is between."""
    piece = ""
    for character in word:
        if len(_quoted(piece + character)) > room:
            yield _quoted(piece)
            piece = ""
        piece += character
    yield _quoted(piece)


def command_lines(arguments: Sequence[str], columns: int) -> list[str]:
    r"""The command in lines that a shell reads as one. A line that goes on with a word must not be indented.

    >>> print(*command_lines(["solve", "table:0,p,p,1-(1-p)^2+0*p", "--word", "1?1"], 28), sep="\n")
    pcameasure solve \
          'table:0,p,p,1-(1-p'\
    ')^2+0*p' --word '1?1'
    """
    room, lines = columns - len(" \\"), ["pcameasure"]
    for word in arguments:
        first, *rest = _pieces(word, room - len(_INDENT))
        if len(f"{lines[-1]} {first}") <= room:
            lines[-1] += f" {first}"
        else:
            lines[-1] += " \\"
            lines.append(_INDENT + first)
        for piece in rest:
            lines[-1] += "\\"
            lines.append(piece)
    return lines
