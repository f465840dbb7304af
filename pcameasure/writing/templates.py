r"""Our own sentences, with mathematics between dollar signs in a small part of LaTeX, and #name for a value.

A letter gives way to a parameter of the same name. A user's text only ever comes in as a value.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import TypeAlias

from pcameasure.formulas.latex import to_latex
from pcameasure.formulas.text import to_text
from pcameasure.formulas.tree import Formula, Label, Name, Number, fresh_name, number
from pcameasure.writing.blocks import Part

Value: TypeAlias = Part | int | Sequence[Part]

_TOKEN = re.compile(r"#[a-z]+|\\[A-Za-z]+|\\.|\^\*|[_^]\{|.", re.DOTALL)
_OUR_GREEK = {r"\mu", r"\nu", r"\theta", r"\lambda", r"\phi", r"\eta", r"\kappa"}
_FIXED = {"t", "P"}  # which no parameter displaces
_IN_TEXT = {
    r"\ge": ">=", r"\le": "<=", r"\ne": "!=", r"\to": "->", r"\cdots": "...", r"\dots": "...", r"\,": " ",
    r"\mid": "|", r"\infty": "oo", r"\{": "{", r"\}": "}", "^*": "*", r"\quad": " ", r"\cdot": ".",
}  # fmt: skip


def _token(token: str, names: Collection[str]) -> Label:
    if token in _OUR_GREEK or (token.isalpha() and token not in _FIXED):
        letter = token.removeprefix("\\")
        if (name := fresh_name(letter, names)) != letter:
            return Label(name, f"{{{to_latex(Name(name))}}}")
    return Label(_IN_TEXT.get(token, token.removeprefix("\\")), f"{token} " if token[1:].isalpha() else token)


def mathematics(template: str, values: Mapping[str, Value], names: Collection[str]) -> Iterator[Formula]:
    """A long value stays a formula of its own, so that a line can break inside it."""
    text = latex = ""
    for token in _TOKEN.findall(template):
        value = values[token[1:]] if token.startswith("#") else _token(token, names)
        value = number(value) if isinstance(value, int) else value
        assert isinstance(value, Formula)
        if isinstance(value, Label | Name | Number) or latex.count("{") > latex.count("}"):
            text, latex = text + to_text(value, names), latex + to_latex(value, names)
        else:
            yield from [Label(text, latex), value] if latex else [value]
            text = latex = ""
    if latex:
        yield Label(text, latex)


def sentence(template: str, values: Mapping[str, Value], names: Collection[str]) -> Iterator[Part]:
    for k, segment in enumerate(template.split("$")):
        if k % 2:
            yield from mathematics(segment, values, names)
            continue
        for j, piece in enumerate(re.split(r"#([a-z]+)", segment)):
            value = values[piece] if j % 2 else piece
            if isinstance(value, int | str):
                yield str(value)
            elif isinstance(value, Formula):
                yield value
            else:
                yield from value
