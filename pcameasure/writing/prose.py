"""A short mathematical text, written once and set as plain text, Markdown or LaTeX."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise

from pcameasure.formulas.tree import Formula, Label, Name, fresh_name
from pcameasure.writing import templates, typesetting
from pcameasure.writing.blocks import Block, Part
from pcameasure.writing.commands import command_lines
from pcameasure.writing.long_numbers import ABOUT, decimal_beside
from pcameasure.writing.plain_text import INDENT, plain_text, spelled, text_width


def _with_decimals(parts: Iterable[Part]) -> tuple[Part, ...]:
    """A long number gets its decimal, unless more mathematics follows it, as in an inequality."""
    result: list[Part] = []
    for part, following in pairwise([*parts, ""]):
        is_last = not isinstance(following, Formula) or (
            isinstance(following, Label) and following.text[0] == ","
        )
        decimal = decimal_beside(part) if isinstance(part, Formula) and is_last else None
        result += [part] if decimal is None else [part, ABOUT, decimal]
    return tuple(result)


@dataclass
class Prose:
    """`names` are the user's parameters. `letters`, `abbreviations` and `explained` hold what has been defined."""

    names: Collection[str] = ()
    blocks: list[Block] = field(default_factory=list)
    letters: list[str] = field(default_factory=list)
    abbreviations: dict[Formula, Name] = field(default_factory=dict)
    explained: set[str] = field(default_factory=set)

    def title(self, *parts: Part) -> None:
        self.blocks.append(Block("title", parts))

    def heading(self, text: str) -> None:
        self.blocks.append(Block("heading", (text,)))

    def say(self, *parts: Part, in_terminal: Sequence[Part] | None = None) -> None:
        other = None if in_terminal is None else _with_decimals(in_terminal)
        self.blocks.append(Block("sentence", _with_decimals(parts), other))

    def add(self, *parts: Part) -> None:
        """More of the last sentence."""
        last = self.blocks.pop()
        self.blocks.append(Block("sentence", last.parts + _with_decimals(parts)))

    def show(self, *parts: Part) -> None:
        self.blocks.append(Block("equation", _with_decimals(parts)))

    def write(self, template: str, **values: templates.Value) -> None:
        """`say`, in the notation of templates.py."""
        self.say(*templates.sentence(template, values, self.names))

    def equate(self, template: str, **values: templates.Value) -> None:
        """`show`, in that notation."""
        self.show(*templates.mathematics(template, values, self.names))

    def math(self, template: str, **values: templates.Value) -> Label:
        """A short formula in that notation."""
        (label,) = templates.mathematics(template, values, self.names)
        assert isinstance(label, Label)
        return label

    def table(self, rows: Iterable[Iterable[Formula]]) -> None:
        """Its first row and its first column are headings."""
        self.blocks.append(Block("table", (), rows=tuple(map(tuple, rows))))

    def verbatim(self, text: str, only_in_terminal: bool = False) -> None:
        """Text to be copied into a command, on a line of its own."""
        self.blocks.append(Block("verbatim", () if only_in_terminal else (text,), (text,)))

    def command(self, arguments: Sequence[str]) -> None:
        """A command of our program, to be copied into a shell."""
        on_page = command_lines(arguments, typesetting.TYPED_COLUMNS)
        in_terminal = command_lines(arguments, text_width() - INDENT)
        self.blocks.append(Block("verbatim", ("\n".join(on_page),), ("\n".join(in_terminal),)))

    @contextmanager
    def inside(self, environment: str, title: str) -> Iterator[None]:
        self.blocks.append(Block("begin", (environment, title)))
        yield
        self.blocks.append(Block("end", (environment,)))

    def ours(self, letter: str) -> Name:
        """A name for a quantity of our own, unlike all of the user's."""
        return Name(fresh_name(letter, self.names))

    def equations(self) -> list[str]:
        return [spelled(block.parts, self.names) for block in self.blocks if block.kind == "equation"]

    def text(self) -> str:
        return plain_text(self.blocks, self.names)

    def latex(self) -> str:
        return typesetting.latex(self.blocks, self.names)

    def document(self) -> str:
        return typesetting.document(self.blocks, self.names)

    def markdown(self) -> str:
        return typesetting.markdown(self.blocks, self.names)

    def display(self) -> str:
        return typesetting.one_formula(self.blocks, self.names)
