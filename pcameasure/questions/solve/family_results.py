"""The results of `solve_family` and `cluster_expansion`."""

from dataclasses import dataclass
from types import ModuleType
from typing import TYPE_CHECKING

from pcameasure.certificates.documents import Json
from pcameasure.formulas.symbolic import Expression, to_sympy
from pcameasure.interrupts import load
from pcameasure.questions.certified import Certified
from pcameasure.questions.solve.formula_results import Result
from pcameasure.questions.solve.solution import Solution, solution_of
from pcameasure.questions.solve.stated import ClusterAnswer, FamilyAnswer
from pcameasure.sequences.statements import Statement

if TYPE_CHECKING:
    from pcameasure.writing.prose import Prose


def _words() -> ModuleType:
    """They load only when a result is printed."""
    return load("pcameasure.questions.solve.article.families")


@dataclass(frozen=True, repr=False, eq=False)
class FamilySolution(Result[FamilyAnswer], Certified):
    """P_t of a family: `formula`, in the index and t, holds from the index `first` and the time `valid_from` on.

    >>> import pcameasure as pm
    >>> found = pm.solve_family("adoption", family="1 0^n 1")
    >>> found.status, found.index, found.first
    ('proved', 'n', 2)
    """

    status: str
    index: str
    first: int
    members: dict[int, Solution]  # for each index below `first`

    @property
    def certificate(self) -> dict[str, Json] | None:
        """It proves the claim from the index `first` on; each of the `members` has its own."""
        return None if self._data.certificate is None else self._data.certificate.to_json()

    @property
    def generating_function(self) -> Expression | None:
        """The sum over all n >= 0 and t of y^n z^t times P_t of the member; None if the proof is a complete set."""
        return self._expression(_words().series_formula(self._data))

    def to_json(self) -> dict[str, Json]:
        return _words().family_json(self._data)

    def _early_values(self, statement: Statement) -> tuple[Expression, ...]:
        return ()

    def _prose(self) -> "Prose":
        return _words().family_prose(self._data)

    def _article(self, with_proof: bool = True) -> "Prose":
        return _words().family_article(self._data, with_proof)


class ClusterExpansion(Result[ClusterAnswer]):
    """P_t(0) as the sum of k P_t(1 0^k 1). It holds wherever no case applies and `provided` is not zero.

    >>> import pcameasure as pm
    >>> pm.cluster_expansion("eca:254").to_json()["provided"]
    'rho'
    """

    @property
    def status(self) -> str:
        return self._data.status

    @property
    def provided(self) -> Expression:
        return to_sympy(self._data.provided, self._data.problem.given_symbols)

    def to_json(self) -> dict[str, Json]:
        return _words().cluster_json(self._data)

    def _prose(self) -> "Prose":
        return _words().cluster_prose(self._data)


def family_solution_of(answer: FamilyAnswer) -> FamilySolution:
    members = {n: solution_of(member) for n, member in answer.members.items()}
    return FamilySolution(answer, answer.status, answer.index, answer.first, members)
