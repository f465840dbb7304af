"""The parts of a Lean file, and their order."""

import re
from dataclasses import dataclass, field
from importlib.resources import files
from itertools import product

from pcameasure import __version__, limits
from pcameasure.formulas.writing import formula_of
from pcameasure.lean.syntax import comment, identifier, listed, not_exported, term, wrapped
from pcameasure.model.pca import PCA
from pcameasure.model.rule import Rule

FORMAT = 1
LEAN_ROWS = limits.Limit("LEAN_ROWS", 256, "rows in the table of a Lean file")
LEAN_KILOBYTES = limits.Limit(
    "LEAN_KILOBYTES", 200, "kilobytes of data in a Lean file", "Lean takes about a second for every four"
)

_OPTIONS = """noncomputable section
attribute [local instance] Semiring.natCast
set_option linter.all false
set_option maxRecDepth 100000
set_option maxHeartbeats 0"""
_LEMMA_OPTIONS = """noncomputable section
set_option linter.all false
set_option bootstrap.genMatcherCode false
set_option genSizeOf false"""
_LIBRARY = files("pcameasure.lean") / "library"


def library(*names: str) -> list[str]:
    return [(_LIBRARY / f"{name}.lean").read_text(encoding="utf-8").rstrip() for name in names]


def _uncompiled(code: str) -> str:
    """Only the kernel runs what a proof defines, so the time to compile it can be saved."""
    return re.sub(r"^def ", "noncomputable def ", code, flags=re.MULTILINE)


def lemmas(*names: str) -> list[str]:
    return list(map(_uncompiled, library(*names)))


def definitions(*names: str) -> list[str]:
    """Those that stand before the data: the tests that the kernel runs, and every type.

    The kernel does one thing at a time, and Lean waits for it at each new type. In this order, other cores can prove
    the lemmas while it tests the data.
    """
    stems = (f"{name}_definitions" for name in names)
    return lemmas(*(stem for stem in stems if (_LIBRARY / f"{stem}.lean").is_file()))


def _section(opening: str, parts: list[str]) -> list[str]:
    return [opening, *parts, "end"] if parts else []


def one_table(rule: Rule) -> PCA:
    if not isinstance(rule, PCA):
        raise not_exported(f"its definitions are for one table, and this is {rule.kind}")
    LEAN_ROWS.check(len(rule.alphabet) ** rule.span)
    return rule


def blocks_of(rule: PCA) -> list[str]:
    return [listed(block) for block in product(range(len(rule.alphabet)), repeat=rule.span)]


def table_text(rule: PCA) -> str:
    """The body of the definition `table`."""
    names = {name: identifier(name) for name in rule.parameters}
    rows = (listed(term(formula_of(x), names) for x in row) for row in rule.table)
    return "[\n" + ",\n".join(f"  ({b}, {row})" for b, row in zip(blocks_of(rule), rows, strict=True)) + "]"


@dataclass
class Document:
    """`trusted` and `lemmas` name files of the library. A theorem `name` proves the statement `NameHolds`."""

    title: str
    rule: PCA
    trusted: list[str]
    lemmas: list[str]
    statements: list[str] = field(default_factory=list)
    data: list[str] = field(default_factory=list)
    proofs: list[str] = field(default_factory=list)
    theorems: list[str] = field(default_factory=list)

    def state(self, name: str, about: str, statement: str, proof: str) -> None:
        self.statements.append(f"{comment(about)}\ndef {name.title()}Holds : Prop := {statement}")
        self.proofs.append(f"theorem {name} : {name.title()}Holds := {proof}")
        self.theorems.append(name)

    def text(self) -> str:
        LEAN_KILOBYTES.check(sum(map(len, self.data + self.proofs)) // 1000)
        symbols = ", ".join(f"{i} is {symbol!r}" for i, symbol in enumerate(self.rule.alphabet))
        opening = [
            comment(self.title),
            comment(f"Written by pcameasure {__version__}, Lean format {FORMAT}. Check it with: lean FILE"),
            comment(
                f"Of the symbols, {symbols}. The table gives each block the probability of each new symbol."
            ),
        ]
        data = [wrapped(_uncompiled(code)) for code in self.data]
        parts = [
            "\n".join(opening),
            *library("definitions", *self.trusted),
            *_section(
                "section\nset_option linter.unusedVariables false", list(map(wrapped, self.statements))
            ),
            "-- The rest is the proof. Lean checks it, so it needs no trust.",
            *_section(_LEMMA_OPTIONS, definitions("measures", *self.lemmas)),
            *_section(f"/-! ### The data of this proof, and their tests -/\n\n{_OPTIONS}", data),
            *_section(_LEMMA_OPTIONS, lemmas("measures", *self.lemmas)),
            *_section(f"/-! ### The theorems -/\n\n{_OPTIONS}", list(map(wrapped, self.proofs))),
            "\n".join(f"#print axioms {name}" for name in self.theorems),
        ]
        return "\n\n".join(parts)
