"""The result of `solvable`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from pcameasure.algebra.field import Scalar, substitute
from pcameasure.formulas.symbolic import Expression, to_sympy
from pcameasure.formulas.writing import text_of
from pcameasure.model.changes import cell_alphabet
from pcameasure.model.rule import Rule
from pcameasure.model.targets import target_text
from pcameasure.questions.findings import Finding
from pcameasure.questions.solvable.check.certificate import Case, SolvabilityCertificate
from pcameasure.writing.notation import family_of


class Asked(NamedTuple):
    """The RULE of a command, and the values of its --set."""

    rule: str
    settings: Mapping[str, Scalar]


class SolvableCase(NamedTuple):
    """The set is complete wherever all of `when` vanish, and none of `provided`.

    With a `constant` h, the second symbol of a word stands for h x, and the first for 1 - h x. `values` solves the
    conditions for some parameters, if rational functions do, and `rule` has them put in. `gives` is the status of
    `solve` for that rule from a Bernoulli start, if a short run of it proved something.
    """

    when: tuple[Expression, ...]
    provided: tuple[Expression, ...]
    dimension: int
    families: tuple[str, ...]
    single_words: tuple[str, ...]
    constant: Expression | None
    values: dict[str, Expression] | None
    rule: Rule | None
    gives: str | None


def values_of(case: Case, rule: Rule) -> dict[str, Scalar] | None:
    piece = case.largest_piece
    solved = dict(piece.values)
    return None if piece.roots else {x: solved[x] for x in rule.parameters if x in solved}


def family_texts(case: Case, rule: Rule) -> list[str]:
    return [family_of(p, cell_alphabet(rule), rule.parameters).text for p in case.words.patterns if p.indices]


def single_word_texts(case: Case, rule: Rule) -> list[str]:
    return [cell_alphabet(rule).text(p.at()) for p in case.words.patterns if not p.indices and p.at()]


@dataclass(frozen=True, repr=False, eq=False)
class SolvableCases(Finding[SolvabilityCertificate]):
    """Each of the `cases` is proved. If the list is `complete`, so is that the proposed set has no other."""

    asked: Asked | None = None
    outcomes: Mapping[Case, str] = field(default_factory=dict)  # the status of `solve`
    question = "solvable"

    @property
    def status(self) -> str:
        return "proved" if self.claim.proves_something else "none found"

    @property
    def complete(self) -> bool:
        return self.claim.is_complete

    @property
    def cases(self) -> tuple[SolvableCase, ...]:
        """The largest first."""
        return tuple(map(self._public, self.claim.cases))

    def _public(self, case: Case) -> SolvableCase:
        rule = self.claim.rule
        expression, values = partial(to_sympy, symbols=rule.given_symbols), values_of(case, rule)
        return SolvableCase(
            when=tuple(map(expression, case.when)),
            provided=tuple(map(expression, case.provided)),
            dimension=case.dimension(rule),
            families=tuple(family_texts(case, rule)),
            single_words=tuple(single_word_texts(case, rule)),
            constant=None if case.constant is None else expression(case.constant),
            values=None if values is None else {name: expression(x) for name, x in values.items()},
            rule=None if values is None else rule.subs(values),
            gives=self.outcomes.get(case),
        )


def command_of(found: SolvableCases, case: Case) -> list[str] | None:
    """The arguments of `solve` for a case, if the rule has a text and the set holds more than the constant."""
    asked, rule, target = found.asked, found.claim.rule, found.claim.target
    if asked is None or (values := values_of(case, rule)) is None or not found.claim.has_word:
        return None
    values = {name: substitute(x, values) for name, x in asked.settings.items()} | values
    settings = ",".join(f"{name}={text_of(x).replace(' ', '')}" for name, x in values.items())
    word = ["--word" if isinstance(target, tuple) else "--observable", target_text(target, rule.alphabet)]
    return ["solve", asked.rule, *(["--set", settings] if values else []), *([] if word[1] == "1" else word)]


def results_of(claim: SolvabilityCertificate) -> list[SolvableCases]:
    return [SolvableCases(claim)]
