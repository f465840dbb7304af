"""How a command prints a finding, and writes its certificate."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

import typer

from pcameasure.interrupts import INTERRUPTED, OUT_OF_MEMORY, TIME_IS_UP
from pcameasure.io.certificates import write_certificate
from pcameasure.questions.findings import Finding, article_of
from pcameasure.terminal.options import Format, ProofFormat, note
from pcameasure.terminal.output import keep_output, refuse_to_overwrite
from pcameasure.terminal.statuses import AFTER_CTRL_C


@dataclass(frozen=True)
class Output:
    """`rule` is the RULE argument, which `file` must not overwrite."""

    format_: Format | ProofFormat
    file: Path | None
    rule: str
    derivation: bool
    fragment: bool

    def __post_init__(self) -> None:
        if self.file is not None:
            refuse_to_overwrite(self.file, [self.rule.strip()])

    def _text(self, found: Finding) -> str:
        if self.format_ == ProofFormat.lean:
            return found.lean()
        if self.format_ == Format.json:
            return json.dumps(found.to_json(), indent=2)
        if self.format_ == Format.text:
            return found.derivation if self.derivation else repr(found)
        if self.fragment and self.derivation:
            return article_of(found).latex()
        return found.latex(document=not self.fragment)

    def keep(self, found: Finding) -> None:
        """It stands if the command is cut short."""
        if self.file is not None and (certificate := found.certificate) is not None:
            write_certificate(certificate, self.file)
        if self.format_ != ProofFormat.lean:
            keep_output(lambda reason: self._text(replace(found, stopped=reason)))

    def finish(self, found: Finding) -> None:
        self.keep(found)
        print(self._text(found))
        if self.file is not None and not found.claim.proves_something:
            note("no certificate was written: nothing is proved")
        if found.stopped in (INTERRUPTED, OUT_OF_MEMORY, TIME_IS_UP):
            note(f"stopped early, with what was found so far: {found.stopped}")
        if found.stopped == INTERRUPTED:
            raise typer.Exit(AFTER_CTRL_C)
