"""Cases in which a set is complete; and for a proposed set, perhaps a proof that there are no others.

Both halves are proofs by splitting. That of a case starts from its conditions, and ends in pieces on which the set is
complete. It takes nothing for granted, so it only splits and solves. The other half starts from all points, and ends in
pieces that lie inside a case.
"""

from dataclasses import dataclass, field, replace

from pcameasure.algebra.field import Scalar, denominator, numerator, variable
from pcameasure.algebra.loci import Conditions
from pcameasure.certificates.documents import Field, Json
from pcameasure.certificates.headers import header_json, read_rule, rule_json
from pcameasure.certificates.problems import read_target, target_json
from pcameasure.errors import require
from pcameasure.formulas.writing import text_of
from pcameasure.model.changes import cell_alphabet
from pcameasure.model.rule import Rule
from pcameasure.model.targets import Target
from pcameasure.model.words import ANY
from pcameasure.questions.solvable.check.pieces import Piece
from pcameasure.questions.solvable.check.rows import Rows, constant_name
from pcameasure.questions.solvable.check.sets import WordSet, read_set
from pcameasure.questions.solvable.check.steps import (
    Solve,
    Split,
    Step,
    follow,
    read_polynomial,
    read_step,
    step_json,
)


@dataclass(frozen=True)
class Case:
    """The set is complete wherever all of `when` vanish, and none of `provided`. Its h is the `constant`."""

    words: WordSet
    when: Conditions
    provided: tuple[Scalar, ...] = ()
    constant: Scalar | None = None
    steps: tuple[Step, ...] = ()
    pieces: tuple[Piece, ...] = field(default=(), compare=False)  # which make it up; `checked` finds them

    @property
    def largest_piece(self) -> Piece:
        return min(self.pieces, key=lambda piece: (piece.codimension, len(piece.roots)))

    def dimension(self, rule: Rule) -> int:
        """The number of parameters that stay free."""
        return len(rule.parameters) + (self.constant is not None) - self.largest_piece.codimension

    def contains(self, piece: Piece) -> bool:
        return not any(map(piece.reduced, self.when)) and all(map(piece.is_nonzero, self.provided))

    def start(self, rule: Rule) -> Piece:
        """Its points, each with its h."""
        piece = Piece().where(self.when, [*self.provided, *rule.everywhere.poles])
        if self.constant is None:
            return piece
        is_usable = piece.is_nonzero(numerator(self.constant) * denominator(self.constant))
        require(is_usable, "the constant may be 0, or have a pole")
        h = variable(constant_name(rule))
        return piece.where([numerator(h - self.constant)], [h])

    def checked(self, rule: Rule, target: Target) -> "Case":
        rows, pieces = Rows(rule, self.words, self.constant is not None), []
        require(rows.holds(target), "a set does not hold the word")
        require(
            all(isinstance(step, Split | Solve | None) for step in self.steps),
            "the proof of a case may only split and solve",
        )

        def at_end(piece: Piece) -> None:
            require(not piece.equations, "the proof of a case leaves an equation unsolved")
            require(rows.close_on(piece), "a word escapes from the set of a case")
            pieces.append(piece)

        follow(self.steps, self.start(rule), rows, at_end)
        require(pieces, "a case has no point")
        case = replace(self, pieces=tuple(pieces))
        require(case.largest_piece.has_generic_point, "the dimension of a case is not seen")
        return case

    def to_json(self, rule: Rule) -> dict[str, Json]:
        return {
            "when": list(map(text_of, self.when)),
            "provided": list(map(text_of, self.provided)),
            **({} if self.constant is None else {"constant": text_of(self.constant)}),
            **self.words.to_json(cell_alphabet(rule)),
            "steps": [step_json(step, cell_alphabet(rule)) for step in self.steps],
        }

    @classmethod
    def from_json(cls, field: Field, rule: Rule) -> "Case":
        field.reading.parameters = set(rule.parameters)
        stated = cls(
            read_set(field, cell_alphabet(rule)),
            tuple(map(read_polynomial, field["when"])),
            tuple(map(read_polynomial, field["provided"])),
            field["constant"].number() if field.has("constant") else None,
        )
        if stated.constant is not None:
            field.reading.parameters.add(constant_name(rule))
        return replace(stated, steps=tuple(read_step(step, cell_alphabet(rule)) for step in field["steps"]))


@dataclass(frozen=True)
class SolvabilityCertificate:
    """Each set holds the target. With `no_others`, the `proposed` one is complete at no other admissible point."""

    rule: Rule
    target: Target
    proposed: WordSet | None = None
    cases: tuple[Case, ...] = ()
    no_others: tuple[Step, ...] | None = None

    @property
    def subject(self) -> Rule:
        return self.rule

    @property
    def has_word(self) -> bool:
        """A proposed set may hold no word of sites, but for the constant."""
        return self.target != (ANY,)

    @property
    def is_complete(self) -> bool:
        return self.no_others is not None

    @property
    def proves_something(self) -> bool:
        return bool(self.cases) or self.is_complete

    def check_list(self) -> None:
        """The second half, for cases that are checked."""
        if self.proposed is None:
            require(not self.is_complete, "only for a proposed set can a list be complete")
            return
        rows = Rows(self.rule, self.proposed)
        require(rows.holds(self.target), "the set does not hold the word")
        for case in self.cases:
            require(case.words == self.proposed and case.constant is None, "a case has another set")

        def at_end(piece: Piece) -> None:
            require(any(case.contains(piece) for case in self.cases), "a piece lies in no case")

        if self.no_others is not None:
            follow(self.no_others, rows.everywhere, rows, at_end)

    def checked(self) -> "SolvabilityCertificate":
        self.check_list()
        return replace(self, cases=tuple(case.checked(self.rule, self.target) for case in self.cases))

    def to_json(self) -> dict[str, Json]:
        alphabet = cell_alphabet(self.rule)
        document = {
            **header_json("solvability", 4, self.rule),
            "rule": rule_json(self.rule),
            **target_json(self.target, self.rule.alphabet),
            "cases": [case.to_json(self.rule) for case in self.cases],
            "complete": self.is_complete,
        }
        if self.proposed is not None:
            document["proposed"] = self.proposed.to_json(alphabet)
        if self.no_others is not None:
            document["no_others"] = [step_json(step, alphabet) for step in self.no_others]
        return document

    @classmethod
    def read(cls, document: Field) -> "SolvabilityCertificate":
        rule = read_rule(document["rule"])
        alphabet = cell_alphabet(rule)
        document.reading.parameters = set(rule.parameters)
        certificate = cls(rule, read_target(document, rule.alphabet))
        if document.has("proposed"):
            certificate = replace(certificate, proposed=read_set(document["proposed"], alphabet))
        if document.has("no_others"):
            steps = tuple(read_step(step, alphabet) for step in document["no_others"])
            certificate = replace(certificate, no_others=steps)
        require(document["complete"].value is certificate.is_complete, "`complete` is not what is proved")
        cases = tuple(Case.from_json(case, rule) for case in document["cases"])
        document.refuse_unread_keys()
        return replace(certificate, cases=cases)
