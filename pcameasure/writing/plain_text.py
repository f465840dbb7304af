"""A text for a terminal. No line is wider than it, unless one name or number is."""

import re
import shutil
import textwrap
from collections.abc import Collection, Iterable, Iterator, Sequence

from pcameasure.formulas.text import to_text
from pcameasure.writing.blocks import Block, Part, runs

_NARROWEST, _WIDEST = 40, 110  # columns
INDENT = 4
_GLUE = "\0"  # a space at which no line breaks
_SHORT = 36  # characters of a formula that a sentence keeps on one line
_SHORT_BRACKET = re.compile(r"(?<![*/])\([^()]{,16}\)|\([^()]{,16}\)(?![*/]\()")
_BREAKS = re.compile(r"(?<= )(?=[-+] )|(?<=[,;] )(?=\S)|(?<=,  )(?=\S)|(?<=\))(?=[*/][^*])|[()\[\]]")


def text_width() -> int:
    """Text for a file or a pipe has the greatest width, unless COLUMNS is set."""
    return min(max(shutil.get_terminal_size((_WIDEST, 0)).columns, _NARROWEST), _WIDEST)


def spelled(parts: Iterable[Part], names: Collection[str]) -> str:
    return "".join(part if isinstance(part, str) else to_text(part, names) for part in parts)


def _breaks(line: str) -> Iterator[tuple[int, int]]:
    """Each place where a formula may break, with a cost: the depth of the brackets, and more inside a product."""
    depth = 0
    for match in _BREAKS.finditer(line):
        if match[0]:
            depth += 1 if match[0] in "([" else -1
        else:
            yield match.start(), 2 * depth + (line[match.start()] in "*/")


def _folded(line: str, columns: int) -> Iterator[str]:
    """The cheapest break that leaves a line at least a third full."""
    places, start, indent = list(_breaks(line)), 0, INDENT
    while len(line) - start > (room := columns - indent):
        later = [(place, cost) for place, cost in places if place > start]
        fitting = [(cost, -place) for place, cost in later if start + room // 3 <= place <= start + room]
        if not later:
            break
        end = -min(fitting)[1] if fitting else later[0][0]
        yield " " * indent + line[start:end].rstrip()
        start, indent, places = end, 2 * INDENT, later
    yield " " * indent + line[start:]


def _glued(formula: str) -> str:
    """A sentence may break only a long formula, before a sign and outside short brackets."""
    if len(formula) < _SHORT:
        return formula.replace(" ", _GLUE)
    formula = _SHORT_BRACKET.sub(lambda match: match[0].replace(" ", _GLUE), formula)
    return re.sub(r"([-+]|\(\w+) ", rf"\1{_GLUE}", formula)


def _sentence(parts: Iterable[Part], names: Collection[str], columns: int) -> str:
    line = ""
    for run in runs(parts):
        line += run if isinstance(run, str) else _glued(spelled(run, names))
    indent = "  " if line.startswith("- ") else ""
    lines = textwrap.wrap(
        line, columns, subsequent_indent=indent, break_on_hyphens=False, break_long_words=False
    )
    return "\n".join(lines).replace(_GLUE, " ")


def _table(block: Block, names: Collection[str]) -> Iterator[str]:
    cells = [[to_text(cell, names) for cell in row] for row in block.rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return (" " * INDENT + "  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def plain_text(blocks: Sequence[Block], names: Collection[str]) -> str:
    lines, opening, columns = [], "", text_width()
    for block in blocks:
        parts = block.in_terminal or block.parts
        if opening and block.kind != "sentence":
            lines.append(opening)
        match block.kind:
            case "title" | "heading":
                heading = _sentence(parts, names, columns)
                lines += ["", heading, ("=" if block.kind == "title" else "-") * min(len(heading), columns)]
            case "begin":
                lines += [""] if lines and not lines[-1].startswith("---") else []
            case "end":
                lines.append("")
            case "sentence":
                lines.append(_sentence([f"{opening} " if opening else "", *parts], names, columns))
            case "equation":
                lines += _folded(spelled(parts, names), columns)
            case "verbatim":
                lines.append(" " * INDENT + spelled(parts, names))
            case "table":
                lines += _table(block, names)
        opening = f"{parts[1]}." if block.kind == "begin" else ""
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip("\n")
