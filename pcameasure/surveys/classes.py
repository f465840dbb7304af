"""Sorting a space into symmetry classes. The classes found so far are looked up in the store, not in memory."""

import json
import sqlite3
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any

from pcameasure.algebra.field import Scalar
from pcameasure.engines.requests import need_rational
from pcameasure.errors import PCAError
from pcameasure.formulas.scalars import assignment
from pcameasure.formulas.writing import text_of
from pcameasure.io.arguments import problem_of
from pcameasure.io.measures import load_measure
from pcameasure.model.cylinders import Cylinder
from pcameasure.model.measures import Measure
from pcameasure.model.observables import Observable
from pcameasure.model.problem import Problem
from pcameasure.model.symbol_words import Word
from pcameasure.model.words import Alphabet
from pcameasure.surveys.asks import SOLVE, require_askable
from pcameasure.surveys.spaces import Space, printable
from pcameasure.surveys.store import transaction
from pcameasure.surveys.symmetry import Symmetry, equivalent, fingerprint, form, symmetries

_NAMES_OFFERED = 50


@dataclass
class Question:
    """What is asked of every rule of a space. The measure may be a text, to be read over each rule's alphabet."""

    space: Space
    measure: Measure | str | None
    word: Any
    values: dict[str, Scalar]
    ask: str = SOLVE
    parameters: set[str] = field(default_factory=set)  # those met so far

    def problem(self, position: int) -> Problem:
        rule, measure = self.space.rule(position), self.measure
        if measure is None or isinstance(measure, str):
            measure = load_measure(measure, rule.alphabet)
        problem = problem_of(rule, measure, self.word)
        need_rational(problem, "a survey")
        names = problem.parameters
        self.parameters.update(n for n in names if n in self.values or len(self.parameters) < _NAMES_OFFERED)
        problem = problem.subs({name: x for name, x in self.values.items() if name in names})
        require_askable(self.ask, problem)
        return problem

    def _word_text(self) -> str:
        return str(self.word if isinstance(self.word, str | int | Observable | Cylinder) else Word(self.word))

    def described(self) -> dict[str, Any]:
        return {
            "space": self.space.name,
            "word": printable(self._word_text()),
            "initial": printable("bernoulli" if self.measure is None else str(self.measure)),
            "set": {name: text_of(x) for name, x in sorted(self.values.items())},
            **({} if self.ask == SOLVE else {"ask": self.ask}),  # stores of release 1.0 have no such key
        }


def _place(
    store: sqlite3.Connection, position: int, name: str, problem: Problem, group: list[Symmetry]
) -> Any:
    """The columns `class`, `relation` and `fingerprint` of one rule."""
    forms = [(g, *found) for g in group if (found := form(problem, g))]
    for g, key, names in forms:
        if first := store.execute("SELECT position, names FROM forms WHERE key = ?", [key]).fetchone():
            return (
                first[0],
                json.dumps(asdict(equivalent(name, problem, g, names, json.loads(first[1])))),
                None,
            )
    _, key, names = forms[0]
    store.execute("INSERT INTO forms VALUES (?, ?, ?)", (key, position, json.dumps(names)))
    return position, None, fingerprint(problem)


def classify(store: sqlite3.Connection, question: Question, progress: Callable[[int, int], None]) -> None:
    """Write the table `rules` anew. A rule that cannot be read is a class of its own, with its error."""
    groups: dict[Alphabet, list[Symmetry]] = {}
    first_error = None
    with transaction(store):
        store.execute("DELETE FROM rules")
        store.execute("CREATE TEMP TABLE forms (key TEXT PRIMARY KEY, position INTEGER, names TEXT)")
        for position in range(question.space.size):
            name = question.space.member(position)[0]
            try:
                problem = question.problem(position)
                if problem.alphabet not in groups:
                    groups[problem.alphabet] = symmetries(problem)
                row = (*_place(store, position, name, problem, groups[problem.alphabet]), None)
            except PCAError as error:
                row, first_error = (position, None, None, printable(str(error))), first_error or error
            store.execute("INSERT INTO rules VALUES (?, ?, ?, ?, ?, ?)", (position, name, *row))
            progress(position + 1, question.space.size)
        if first_error and not groups:
            raise first_error
        assignment(question.values, question.parameters)
        store.execute("DROP TABLE forms")
