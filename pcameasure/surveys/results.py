"""The result of a survey: a view of its store, which reads the rows as they are asked for."""

import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from itertools import islice
from pathlib import Path
from typing import Any

from pcameasure.certificates.documents import Json
from pcameasure.errors import InputError, quoted
from pcameasure.interrupts import OUT_OF_MEMORY, TIME_IS_UP
from pcameasure.io.files import checked_path, replacing
from pcameasure.surveys import export
from pcameasure.surveys.rows import Row
from pcameasure.surveys.store import CLASSES, STATUS, STATUSES, opened, question_of
from pcameasure.surveys.symmetry import Equivalent

__all__ = ["Survey"]

_ROWS_SHOWN = 100
_BUDGETS = {"time": TIME_IS_UP, "memory": OUT_OF_MEMORY}


def format_of(path: str | os.PathLike[str]) -> str:
    """The format that a file's suffix stands for."""
    if (format_ := export.SUFFIXES.get(Path(path).suffix.lower())) is None:
        raise InputError(
            f"cannot tell the format of {quoted(path, 200)}; end it in {', '.join(export.SUFFIXES)}"
        )
    return format_


@dataclass(frozen=True, repr=False)
class Survey:
    """Iterate over it for a Row for each class, or index it by the name of any rule for the Row of its class.

    `status` is "complete" if no class is pending, and else "incomplete".
    `stopped` says why the survey ended early, and is None if it did not.
    """

    store: Path
    stopped: str | None = None
    _scratch: Any = None  # a temporary folder that must outlive this object
    _read_from: Path | None = None  # the store, or a copy of it

    def summary(self) -> dict[str, Any]:
        with opened(self._read_from or self.store) as store:
            found = dict(store.execute(f"SELECT {STATUS}, count(*) {CLASSES} GROUP BY 1").fetchall())
            (rules,) = store.execute("SELECT count(*) FROM rules").fetchone()
            counts = {status: found[status] for status in STATUSES if status in found}
            ending = {"status": "incomplete" if "pending" in counts else "complete", "stopped": self.stopped}
            sizes = {"rules": rules, "classes": sum(counts.values()), "counts": counts}
            return question_of(store) | ending | sizes

    @property
    def status(self) -> str:
        return str(self.summary()["status"])

    def to_json(self) -> dict[str, Json]:
        """The JSON of the command. It holds all rows at once, which `lines` and `export` do not."""
        return dict(json.loads("".join(self.lines("json"))))

    @property
    def counts(self) -> dict[str, int]:
        """The number of classes with each status that occurs."""
        return dict(self.summary()["counts"])

    def __len__(self) -> int:
        return sum(self.counts.values())

    def _rows(self, start: int) -> Iterator[Row]:
        # A query for each row: an open cursor would keep a running survey from writing.
        columns = f"position, name, {STATUS}, failure, answer, error, seconds, megabytes"
        first = f"SELECT {columns} {CLASSES} AND position >= ? ORDER BY position LIMIT 1"
        others = "SELECT relation FROM rules WHERE class = ? AND relation IS NOT NULL ORDER BY position"
        with opened(self._read_from or self.store) as store:
            while found := store.execute(first, [start]).fetchall():
                position, name, status, failure, answer, error, seconds, megabytes = found[0]
                equivalents = tuple(
                    Equivalent(**json.loads(text)) for (text,) in store.execute(others, [position])
                )
                document = json.loads(answer) if answer else {"status": status, "reason": error}
                stopped = _BUDGETS.get(failure, document["reason"]) if failure else document.get("stopped")
                yield Row(name, status, equivalents, document, seconds, megabytes, stopped)
                start = position + 1

    def __iter__(self) -> Iterator[Row]:
        return self._rows(0)

    def __getitem__(self, rule: str) -> Row:
        with opened(self._read_from or self.store) as store:
            found = store.execute("SELECT class FROM rules WHERE name = ?", [rule]).fetchone()
        if found is None:
            raise KeyError(rule)
        return next(self._rows(found[0]))

    def lines(self, format: str = "text") -> Iterator[str]:
        """The report as "text", "csv", "json", "markdown" or "latex"."""
        if format not in export.WRITERS:
            raise InputError(f"unknown format {quoted(format)}; choose from {', '.join(export.WRITERS)}")
        return export.WRITERS[format](self.summary(), self)

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write the report to a .csv, .json, .md, .tex or .txt file."""
        lines = self.lines(format_of(path))
        if checked_path(path, "write").exists() and self.store.exists() and Path(path).samefile(self.store):
            raise InputError(f"{quoted(path, 200)} is the store itself; export to another file")
        with replacing(path) as scratch, open(scratch, "w", encoding="utf-8", newline="") as file:
            file.writelines(f"{line}\n" for line in lines)

    def __repr__(self) -> str:
        return export.title(self.summary()) + (f" Stopped early: {self.stopped}." if self.stopped else "")

    def _repr_html_(self) -> str:
        def line(tag: str, texts: Any) -> str:
            cut = (text if len(text) <= 200 else f"{text[:197]}..." for text in texts)
            return (
                "<tr>" + "".join(f'<{tag} style="text-align:left">{escape(c)}</{tag}>' for c in cut) + "</tr>"
            )

        rows = [line("td", export.cells(row)) for row in islice(self, _ROWS_SHOWN)]
        rest = f"<p>and {len(self) - len(rows)} more classes</p>" if len(self) > len(rows) else ""
        table = f"<table>{line('th', export.HEADER)}{''.join(rows)}</table>"
        return f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(repr(self))}</p>{table}{rest}</div>'
