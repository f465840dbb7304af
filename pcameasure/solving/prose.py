"""A short mathematical text, written once and set as plain text, Markdown or LaTeX."""

import re
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pcameasure.algebra.syntax import Node, parse
from pcameasure.model.words import latex_text

_LINE = 72  # printed characters that roughly fill a line
_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage{amsmath,amssymb}
\usepackage[margin=2cm]{geometry}
\allowdisplaybreaks
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5em}
\begin{document}"""


class Math(NamedTuple):
    """Mathematics as text, and a function that gives its LaTeX in pieces between which a line may break."""

    text: str
    pieces: Callable[[], Sequence[str]]


def fixed(text: str, latex: str | None = None) -> Math:
    return Math(text, lambda: [text if latex is None else latex])


def verbatim(decimal: str) -> Math:
    """A decimal, with all its digits."""
    mantissa, _, exponent = decimal.partition("e")
    return Math(
        decimal, lambda: [*textwrap.wrap(mantissa, 10), *[rf"\cdot 10^{{{exponent}}}"] * bool(exponent)]
    )


def joined(*parts: Math | str) -> Math:
    """Parts in a row. A string is the same in text and LaTeX."""
    maths = [fixed(part) if isinstance(part, str) else part for part in parts]

    def pieces() -> list[str]:
        result = [""]
        for first, *rest in (part.pieces() for part in maths):
            result[-1] += f" {first}"
            result += rest
        return result

    return Math("".join(part.text for part in maths), pieces)


def formula(text: str) -> Math:
    """A formula in SymPy syntax, with its terms in their written order."""

    def pieces() -> list[str]:
        from pcameasure.solving.typesetting import latex_pieces

        node: Node = parse(text)
        return latex_pieces(node)

    return Math(text, pieces)


def _aligned(math: Math, align: str) -> str:
    """The pieces in lines. A line ends before a term if it can, and else inside one."""
    terms: list[list[str]] = [[]]
    for piece in filter(None, map(str.strip, math.pieces())):
        terms += [[]] * piece.startswith(("+", "-"))
        terms[-1] = [*terms[-1], piece]
    lines = [""]
    for term in terms:
        for k, piece in enumerate(term):
            is_factor = (
                k and lines[-1].endswith((")", "}")) and piece.startswith((r"\left(", r"\bigl(", r"\prod"))
            )
            if lines[-1] and _width(lines[-1] + (piece if k else "".join(term))) > _LINE:
                lines.append(r"\times" if is_factor else "")
            lines[-1] += f" {piece}"
    return rf" \\ {align}\quad ".join(line.strip() for line in lines)


def _width(latex: str) -> int:
    return len(
        re.sub(r"\\(left|right|frac|big[lr]|,)|[{}^_ ]", "", re.sub(r"\\(rho|alpha|epsilon)", "x", latex))
    )


@dataclass
class Prose:
    """Headings, sentences of plain text with inline mathematics, and displayed equations."""

    blocks: list[tuple[str, tuple[Math | str, ...]]] = field(default_factory=list)

    def heading(self, text: str) -> None:
        self.blocks.append(("heading", (text,)))

    def say(self, *parts: Math | str) -> None:
        self.blocks.append(("sentence", parts))

    def show(self, *parts: Math | str) -> None:
        self.blocks.append(("equation", (joined(*parts),)))

    def equations(self) -> list[str]:
        return [
            parts[0].text for kind, parts in self.blocks if kind == "equation" and isinstance(parts[0], Math)
        ]

    def text(self) -> str:
        lines = []
        for kind, parts in self.blocks:
            line = "".join(part if isinstance(part, str) else part.text for part in parts)
            if (
                kind == "sentence"
                and max(map(len, line.split() or [""])) < 40
                and all(isinstance(p, str) or len(p.text) < 40 for p in parts)
            ):
                line = textwrap.fill(line, 110, break_on_hyphens=False)
            lines.append({"heading": f"\n{line}", "equation": f"    {line}"}.get(kind, line))
        return "\n".join(lines).lstrip("\n")

    def _set(self, escape: Callable[[str], str], heading: str, display: str) -> str:
        paragraphs = []
        for kind, parts in self.blocks:
            if isinstance(first := parts[0], Math) and kind == "equation":
                paragraphs.append(display % f"&{_aligned(first, '&')}")
                continue
            line = "".join(
                escape(p) if isinstance(p, str) else f"${' '.join(p.pieces()).strip()}$" for p in parts
            )
            paragraphs.append(f"\n{heading % line if kind == 'heading' else line}")
        return "\n".join(paragraphs).strip()

    def latex(self) -> str:
        body = self._set(latex_text, r"\subsection*{%s}", "\\begin{align*}\n%s\n\\end{align*}")
        return body.replace("\n\\end{align*}\n\\begin{align*}\n", " \\\\\n")

    def document(self) -> str:
        return f"{_PREAMBLE}\n{self.latex()}\n\\end{{document}}"

    def markdown(self) -> str:
        def escape(text: str) -> str:
            return re.sub(r"[\\`*_\[\]<>&$#|~]", lambda match: f"&#{ord(match[0])};", text)

        return self._set(escape, "**%s**", "\n$$\\begin{aligned}%s\\end{aligned}$$")

    def display(self) -> str:
        """One formula, for front ends that take LaTeX's math mode alone."""

        def line(parts: tuple[Math | str, ...]) -> str:
            return " ".join(
                rf"\text{{{latex_text(p)}}}" if isinstance(p, str) else _aligned(p, "&") for p in parts
            )

        return (
            r"$$\begin{aligned}&"
            + r" \\ &".join(line(parts) for _, parts in self.blocks)
            + r"\end{aligned}$$"
        )


class Displayed:
    """A result that prints as its prose, in a terminal and in Jupyter."""

    def _prose(self) -> Prose:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._prose().text()

    def _repr_markdown_(self) -> str:
        return self._prose().markdown()

    def _repr_latex_(self) -> str:
        return self._prose().display()
