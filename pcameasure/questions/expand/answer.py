"""`expand`. For every measure mu, (F mu)(word) is the mean of the pull-back F* word under mu."""

from dataclasses import dataclass
from typing import ClassVar

from pcameasure.certificates.documents import Json, combination_json
from pcameasure.errors import InputError, quoted
from pcameasure.io.arguments import Event, GivenRule, problem_of
from pcameasure.limits import time_budget
from pcameasure.model.bases import Basis, basis_named
from pcameasure.model.observables import Observable
from pcameasure.model.problem import Problem
from pcameasure.writing.displayed import Displayed
from pcameasure.writing.notation import basis_sentence, row_of
from pcameasure.writing.prose import Prose


@dataclass(frozen=True, repr=False, eq=False)
class Expansion(Displayed):
    """P_{t+1}(word) as a combination of words at the time t: `unreduced`, and the `observable` in the `basis`.

    >>> expansion = expand("eca:184", "1", reduce=True)
    >>> expansion.unreduced, expansion.basis, expansion.observable
    (P(011) + P(100) + P(101) + P(111), 'words:0', P(1))
    """

    status: ClassVar[str] = "exact"
    stopped: ClassVar[None] = None
    unreduced: Observable
    observable: Observable
    _problem: Problem
    _basis: Basis | None

    @property
    def word(self) -> str:
        return self._problem.text

    @property
    def basis(self) -> str | None:
        return None if self._basis is None else self._basis.name

    def to_json(self) -> dict[str, Json]:
        """The JSON of `pcameasure expand`."""
        return {
            "word": self.word,
            "basis": self.basis,
            "terms": combination_json(self.observable.vector, self._problem.alphabet),
            "unreduced": combination_json(self.unreduced.vector, self._problem.alphabet),
            "status": self.status,
            "stopped": self.stopped,
        }

    def latex(self) -> str:
        return self._prose().latex()

    def _prose(self) -> Prose:
        word, alphabet = self._problem.word, self._problem.alphabet
        prose = Prose(self._problem.parameters)
        prose.show(*row_of(word, self.unreduced.vector, alphabet))
        if self._basis is not None:
            prose.say(f"Reduced to the basis of {basis_sentence(self._basis)}:")
            prose.show(*row_of(word, self.observable.vector, alphabet))
        return prose


def expansion_of(problem: Problem, basis: str | None, reduce: bool) -> Expansion:
    chosen = basis_named(basis, problem.alphabet) if reduce or basis is not None else None
    rows = (problem.rule.adjoint.word(problem.word, each) for each in (None, chosen))
    unreduced, reduced = (Observable.from_vector(row, problem.alphabet, problem.rule) for row in rows)
    return Expansion(unreduced, reduced, problem, chosen)


def expand(
    F: GivenRule,
    word: Event = "1",
    basis: str | None = None,
    *,
    reduce: bool = False,
    timeout: float | None = None,
) -> Expansion:
    """P_{t+1}(word) in terms of P_t. With `reduce` or a `basis`, the consistency conditions are applied too.

    >>> print(expand("async:128", "1"))
        P_{t+1}(1) = (1 - alpha)*P_t(010) + (1 - alpha)*P_t(011) + (1 - alpha)*P_t(110) + P_t(111)
    """
    if not isinstance(reduce, bool):
        raise InputError(f"reduce must be True or False, not {quoted(reduce)}")
    with time_budget(timeout):
        return expansion_of(problem_of(F, None, word, question="expand"), basis, reduce)
