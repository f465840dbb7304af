"""A text as LaTeX, as Markdown, or as one formula. Long formulas are displayed, and broken into lines."""

import re
import textwrap
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from pcameasure.formulas.latex import latex_pieces, to_latex
from pcameasure.formulas.tree import Formula, Label
from pcameasure.formulas.typeset import latex_text
from pcameasure.formulas.widths import LINE, width
from pcameasure.writing.blocks import Block, Part, runs

_INLINE = 22.0  # ems of a formula inside a sentence
_DIGITS_TOGETHER = 10  # of a long decimal, between two places where a line may break
_LONG_WORD = 24  # characters; a longer one may break anywhere
TYPED_COLUMNS = 76  # characters of typewriter type that fit in a quotation
_OPENING = re.compile(r"\\\{|[-+ ]*\\(sum|prod)_.*")
_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage{amsmath,amssymb,amsthm}
\usepackage[margin=2.5cm]{geometry}
\theoremstyle{definition}
\newtheorem*{theorem}{Theorem}
\newtheorem*{conjecture}{Conjecture}
\newtheorem{lemma}{Lemma}
\allowdisplaybreaks
\setlength{\emergencystretch}{12em}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5em}
\begin{document}"""


def _terms(pieces: Iterable[str]) -> list[list[str]]:
    """The pieces by terms. The sign of a sum or a product, and the braces of a set, stay with their content."""
    terms: list[list[str]] = [[]]
    is_open = False
    for piece in filter(None, map(str.strip, pieces)):
        if piece.startswith(("+", "-")):
            terms.append([piece])
        elif is_open or piece == r"\}":
            terms[-1][-1] += f" {piece}"
        else:
            terms[-1].append(piece)
        is_open = _OPENING.fullmatch(piece) is not None
    return terms


def _is_product(before: str, after: str) -> bool:
    ends_factor = before[-1] in ")}" or (before[-1].isalnum() and not before.endswith(r"\quad"))
    return ends_factor and not after[0].isdigit() and not after.startswith((r"\big/", r"\cdot", ",", "="))


def _aligned(pieces: Iterable[str]) -> str:
    """The pieces in lines. A line ends before a term if it can, and else inside one."""
    lines, filled = [""], 0.0
    for term in _terms(pieces):
        widths = list(map(width, term))
        for k, piece in enumerate(term):
            coming = sum(widths) if not k and sum(widths) < LINE else widths[k]
            if lines[-1] and filled + coming > LINE:
                lines.append(r"\times" if k and _is_product(lines[-1], piece) else "")
                filled = 0.0
            lines[-1] += f" {piece}"
            filled += widths[k]
    return r" \\ &\quad ".join(line.strip() for line in lines)


def _pieces_of(part: Formula, names: Collection[str]) -> list[str]:
    decimal = re.fullmatch(r"([0-9.]+)(.*)", part.latex) if isinstance(part, Label) else None
    if decimal and width(decimal[1]) > LINE / 2:
        return [*textwrap.wrap(decimal[1], _DIGITS_TOGETHER), decimal[2]]
    return latex_pieces(part, names)


def _pieces(parts: Iterable[Formula], names: Collection[str]) -> list[str]:
    """No line starts with punctuation, or ends with a short left side."""
    pieces: list[str] = []
    for part in parts:
        first, *rest = _pieces_of(part, names)
        if pieces and (
            first.startswith((",", ";", ".", "="))
            or (pieces[-1].endswith("=") and width(pieces[-1] + first) < LINE)
        ):
            pieces[-1] += f" {first}"
        else:
            pieces.append(first)
        pieces += rest
    return pieces


def _with_displays(blocks: Iterable[Block], names: Collection[str]) -> Iterator[Block]:
    """A sentence is split at each long formula, which takes its punctuation along."""
    for block in blocks:
        if block.kind != "sentence":
            yield from [block] if block.parts or block.rows else []
            continue
        kind, before, rest = "sentence", list[Part](), list(runs(block.parts))
        while rest:
            run = rest.pop(0)
            if isinstance(run, str) or sum(map(width, _pieces(run, names))) <= _INLINE:
                before += [run] if isinstance(run, str) else run
                continue
            if rest and isinstance(after := rest[0], str) and after.startswith((",", ".", ":", ";")):
                run, rest[0] = [*run, Label(after[0], after[0].replace(":", ","))], after[1:]
            yield from [Block(kind, tuple(before)), Block("equation", tuple(run))]
            kind, before = "continued", []
        if any(not isinstance(part, str) or part.strip() for part in before):
            yield Block(kind, tuple(before))


def _array(block: Block, names: Collection[str]) -> str:
    head, *body = (" & ".join(to_latex(cell, names) for cell in row) for row in block.rows)
    columns, rows = "c|" + "c" * (len(block.rows[0]) - 1), r" \\ ".join(body)
    return rf"\begin{{array}}{{{columns}}} {head} \\ \hline {rows} \end{{array}}"


def _display(block: Block, names: Collection[str]) -> str:
    if block.kind == "table":
        return _array(block, names)
    return _aligned(_pieces((part for part in block.parts if isinstance(part, Formula)), names))


def _line(parts: Iterable[Part], names: Collection[str], escape: Callable[[str], str]) -> str:
    return "".join(
        escape(run) if isinstance(run, str) else f"${' '.join(_pieces(run, names)).strip()}$"
        for run in runs(parts)
    )


def _breakable(text: str) -> str:
    words = re.split(r"(\s+)", text)
    return "".join(
        r"\allowbreak{}".join(map(latex_text, w)) if len(w) > _LONG_WORD else latex_text(w) for w in words
    )


def _as_typed(line: str) -> str:
    """Left alone, TeX would curl quotes, make one character of -- or ,, and one space of several."""
    escaped = latex_text(line.strip()) if len(line) <= TYPED_COLUMNS else _breakable(line)
    escaped = re.sub(r"(?<!\\)'", r"\\textquotesingle{}", escaped)
    escaped = re.sub(r"(?<!\\)`", r"\\textasciigrave{}", escaped)
    return re.sub(r"([-, ])(?=\1)", r"\1{}", escaped)


def latex(blocks: Iterable[Block], names: Collection[str]) -> str:
    lines, previous = [], ""
    for block in _with_displays(blocks, names):
        line = "" if block.kind in ("equation", "table") else _line(block.parts, names, _breakable)
        match block.kind:
            case "title":
                lines.append(rf"\begin{{center}}\Large {line}\end{{center}}")
            case "heading":
                lines.append(f"\n\\section{{{line}}}")
            case "begin":
                option = f"[{block.parts[1]}]" if block.parts[0] == "proof" else ""
                lines.append(f"\n\\begin{{{block.parts[0]}}}{option}")
            case "end":
                lines.append(rf"\end{{{block.parts[0]}}}")
            case "equation" | "table":
                lines.append(f"\\begin{{align*}}\n&{_display(block, names)}\n\\end{{align*}}")
            case "verbatim":
                typed = "\\\\\n".join(map(_as_typed, str(block.parts[0]).split("\n")))
                lines.append(rf"\begin{{quote}}\raggedright\ttfamily {typed}\end{{quote}}")
            case _:
                is_new_paragraph = block.kind == previous == "sentence"
                lines.append(f"\n{line}" if is_new_paragraph else line)
        previous = "sentence" if block.kind == "continued" else block.kind
    return "\n".join(lines).strip().replace("\n\\end{align*}\n\\begin{align*}\n", " \\\\\n")


def document(blocks: Iterable[Block], names: Collection[str]) -> str:
    return f"{_PREAMBLE}\n{latex(blocks, names)}\n\\end{{document}}"


def _markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>&$#|~]", lambda match: f"&#{ord(match[0])};", text)


def markdown(blocks: Iterable[Block], names: Collection[str]) -> str:
    paragraphs, opening = [], ""
    for block in _with_displays(blocks, names):
        if block.kind in ("equation", "table"):
            paragraphs.append(f"{opening}$$\\begin{{aligned}}&{_display(block, names)}\\end{{aligned}}$$")
        elif block.kind not in ("begin", "end"):
            marks = {"title": "### ", "heading": "#### ", "verbatim": "> "}
            paragraphs.append(marks.get(block.kind, opening) + _line(block.parts, names, _markdown_text))
        opening = f"**{block.parts[1]}.** " if block.kind == "begin" else ""
    return "\n\n".join(paragraphs)


def one_formula(blocks: Sequence[Block], names: Collection[str]) -> str:
    """For front ends that take LaTeX's math mode alone."""
    lines = []
    for block in _with_displays(blocks, names):
        if block.kind in ("equation", "table"):
            lines.append(_display(block, names))
        elif block.kind not in ("begin", "end"):
            lines.append(
                " ".join(
                    rf"\text{{{latex_text(run)}}}" if isinstance(run, str) else " ".join(_pieces(run, names))
                    for run in runs(block.parts)
                )
            )
    return r"$$\begin{aligned}&" + r" \\ &".join(lines) + r"\end{aligned}$$"
