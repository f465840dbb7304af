"""Tables of text in each output format. Outside text stays text in all of them."""

import csv
import io
import re
from collections.abc import Sequence

from pcameasure.model.words import latex_text

Rows = Sequence[Sequence[str]]


def text_table(header: Sequence[str], rows: Rows) -> str:
    """Aligned columns. A very long cell does not widen its column."""
    lines = [header, *rows]
    widths = [
        max((len(cell) for cell in column if len(cell) <= 60), default=0)
        for column in zip(*lines, strict=True)
    ]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def _csv_cell(cell: str) -> str:
    """A spreadsheet would run a cell that starts like a formula; an apostrophe stops that."""
    risky = cell.startswith(("=", "+", "-", "@", "\t", "\r")) and not re.fullmatch(
        r"-[0-9.]+(e[-+]?[0-9]+)?", cell
    )
    return f"'{cell}" if risky else cell


def csv_table(header: Sequence[str], rows: Rows, exact: Sequence[int] = ()) -> str:
    """The columns listed in `exact` hold our own formulas: one that starts with a minus is put in brackets."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_csv_cell, header))
    for row in rows:
        writer.writerow(
            f"({c})" if i in exact and _csv_cell(c) != c else _csv_cell(c) for i, c in enumerate(row)
        )
    return buffer.getvalue().rstrip("\n")


def markdown_table(header: Sequence[str], rows: Rows, code: Sequence[int] = ()) -> str:
    """The columns listed in `code` hold our own formulas, and are set as code."""

    def cell(text: str, is_code: bool) -> str:
        if is_code and text and not re.search(r"[`|\n]", text):
            return f"`{text}`"
        return re.sub(r"[\\`*_\[\]<>|&$~#]", r"\\\g<0>", " ".join(text.split()))

    lines = [[cell(c, False) for c in header], ["---"] * len(header)]
    lines += [[cell(c, i in code) for i, c in enumerate(row)] for row in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def latex_table(
    header: Sequence[str], rows: Rows, math: Sequence[int] = (), environment: str = "tabular"
) -> str:
    """The columns listed in `math` hold formulas in SymPy syntax, and are typeset."""
    from pcameasure.algebra.symbolic import latex_of

    def cell(text: str, is_math: bool) -> str:
        if is_math and (decimal := re.fullmatch(r"(-?[0-9]+\.?[0-9]*)(?:e\+?(-?[0-9]+))?", text)):
            return f"${decimal[1]}" + (rf" \cdot 10^{{{decimal[2]}}}$" if decimal[2] else "$")
        return f"${latex_of(text)}$" if is_math and text else f"{{{latex_text(text)}}}"

    lines = [" & ".join(map(latex_text, header)) + r" \\ \hline"]
    lines += [" & ".join(cell(c, i in math) for i, c in enumerate(row)) + r" \\" for row in rows]
    return "\n".join([rf"\begin{{{environment}}}{{{'l' * len(header)}}}", *lines, rf"\end{{{environment}}}"])


def table(format_: str, header: Sequence[str], rows: Rows, formulas: Sequence[int] = ()) -> str:
    """The table as "text", "csv", "markdown" or "latex"; `formulas` lists the columns that hold formulas."""
    if format_ == "text":
        return text_table(header, rows)
    writers = {"csv": csv_table, "markdown": markdown_table, "latex": latex_table}
    return writers[format_](header, rows, formulas)  # type: ignore[operator]
