"""A survey as text, CSV, JSON, Markdown or LaTeX, a line at a time. Names and messages stay text in each."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from pcameasure.formulas.latex import latex_pieces
from pcameasure.formulas.parsing import parse
from pcameasure.formulas.typeset import latex_text
from pcameasure.model.words import names_a_word
from pcameasure.surveys.asks import ASKS, SOLVE
from pcameasure.surveys.rows import Row
from pcameasure.surveys.store import FORMAT_VERSION
from pcameasure.writing.tables import csv_table, markdown_table

Summary = Mapping[str, Any]

HEADER = ("rule", "equivalents", "status", "method", "formula", "limit", "remarks")
FORMULAS = (4, 5)
_LONGEST_SHOWN = 2000  # characters of a formula in text or LaTeX


def title(summary: Summary) -> str:
    values = "".join(f", {name} = {value}" for name, value in summary["set"].items())
    counts = ", ".join(f"{n} {status}" for status, n in summary["counts"].items())
    word = summary["word"]
    mean = word if names_a_word(word) else f"P_t({word})"
    subject = (ASKS[summary.get("ask", SOLVE)].about or "").format(mean=mean, initial=summary["initial"])
    return (
        f"Survey of {summary['space']}: {subject}{values}. "
        f"Rules: {summary['rules']}. Classes: {summary['classes']} ({counts})."
    )


def cells(row: Row) -> list[str]:
    """One for each of HEADER."""
    formula, limit = (row.answer.get(key) or "" for key in ("formula", "limit"))
    relations, remarks = "; ".join(row.relations()), "; ".join(row.remarks())
    return [row.rule, relations, row.status, row.method or "", formula, limit, remarks]


def _too_long(text: str) -> str | None:
    return f"({len(text)} characters: see the JSON export)" if len(text) > _LONGEST_SHOWN else None


def _text(summary: Summary, rows: Iterable[Row]) -> Iterator[str]:
    yield title(summary)
    for row in rows:
        yield ""
        yield f"{row.rule}: {row.status}" + (f" ({row.method})" if row.method else "")
        for label, key in (("P = ", "formula"), ("limit: ", "limit")):
            if text := row.answer.get(key):
                yield f"  {label}{_too_long(text) or text}"
        yield from (f"  {_too_long(remark) or remark}" for remark in row.remarks())
        yield from (f"  {relation}" for relation in row.relations())


def _csv(summary: Summary, rows: Iterable[Row]) -> Iterator[str]:
    yield csv_table(HEADER, [])
    for row in rows:
        yield csv_table(HEADER, [cells(row)], FORMULAS).partition("\n")[2]


def _markdown(summary: Summary, rows: Iterable[Row]) -> Iterator[str]:
    yield markdown_table([title(summary)], []).partition("\n")[0][2:-2]
    yield ""
    yield from markdown_table(HEADER, []).splitlines()
    for row in rows:
        yield markdown_table(HEADER, [cells(row)], FORMULAS).rpartition("\n")[2]


def _json(summary: Summary, rows: Iterable[Row]) -> Iterator[str]:
    yield json.dumps({"version": FORMAT_VERSION, **summary})[:-1] + ', "rows": ['
    for i, row in enumerate(rows):
        yield ", "[not i] + json.dumps(row.to_json())
    yield "]}"


def _latex_prose(text: str) -> str:
    """Text that may break after a comma, as the name of a table must."""
    return "{" + latex_text(_too_long(text) or text).replace(",", r",\allowbreak{}") + "}"


def _latex_formula(text: str) -> str:
    return (
        _latex_prose(text) if _too_long(text) else "$" + r"\allowbreak ".join(latex_pieces(parse(text))) + "$"
    )


def _column(share: float) -> str:
    return rf">{{\raggedright\arraybackslash}}p{{\dimexpr{share}\linewidth-2\tabcolsep}}"


def _latex(summary: Summary, rows: Iterable[Row]) -> Iterator[str]:
    """A whole document. A formula or a limit takes a line of its own, across the table."""
    yield r"\documentclass{article}"
    yield r"\usepackage[landscape,margin=15mm]{geometry}"
    yield r"\usepackage{amsmath,array,longtable}"
    yield r"\begin{document}"
    yield rf"\noindent {_latex_prose(title(summary))}"
    yield r"\small\renewcommand{\arraystretch}{1.6}\lineskiplimit=2pt\lineskip=3pt"
    yield rf"\begin{{longtable}}{{{''.join(map(_column, (0.16, 0.33, 0.1, 0.16, 0.25)))}}}"
    yield " & ".join(name for i, name in enumerate(HEADER) if i not in FORMULAS) + r" \\ \hline \endhead"
    for row in rows:
        texts = cells(row)
        yield " & ".join(_latex_prose(text) for i, text in enumerate(texts) if i not in FORMULAS) + r" \\"
        for i, label in zip(FORMULAS, ("$P =$", "limit:"), strict=True):
            if texts[i]:
                yield rf"\hfill {label} & \multicolumn{{4}}{{{_column(0.84)}}}{{{_latex_formula(texts[i])}}} \\"
        yield r"\noalign{\smallskip}\hline"
    yield r"\end{longtable}"
    yield r"\end{document}"


WRITERS: dict[str, Callable[[Summary, Iterable[Row]], Iterator[str]]] = {
    "text": _text, "csv": _csv, "json": _json, "markdown": _markdown, "latex": _latex,
}  # fmt: skip
SUFFIXES = {".txt": "text", ".csv": "csv", ".json": "json", ".md": "markdown", ".tex": "latex"}
