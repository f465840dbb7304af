"""What every result with a formula has."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

from pcameasure.algebra.field import Scalar
from pcameasure.formulas.symbolic import Expression, expression_of, to_sympy
from pcameasure.formulas.tree import Formula
from pcameasure.questions.solve.stated import Stated
from pcameasure.sequences.statements import Statement
from pcameasure.writing.displayed import Displayed

Data = TypeVar("Data", bound=Stated)


class Case(NamedTuple):
    """Where all of `when` vanish and no earlier case applies, `formula` holds from `valid_from` on.

    If it is None, P_t there is the limit of the general formula; fix the parameters and solve again.
    """

    when: tuple[Expression, ...]
    formula: Expression | None
    valid_from: int
    early_values: tuple[Expression, ...]


@dataclass(frozen=True, repr=False, eq=False)
class Result(Displayed, Generic[Data]):
    """A formula with its special cases, as SymPy expressions."""

    _data: Data

    def __getstate__(self) -> dict[str, object]:
        """A pickle holds the data, and none of the SymPy objects that were built from it."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def _expression(self, formula: Formula | None) -> Expression | None:
        return None if formula is None else expression_of(formula, self._data.problem.given_symbols)

    def _expressions(self, scalars: Iterable[Scalar]) -> tuple[Expression, ...]:
        return tuple(to_sympy(x, self._data.problem.given_symbols) for x in scalars)

    @property
    def stopped(self) -> str | None:
        """Why the search for a formula ended early, if it did."""
        return self._data.stopped

    @cached_property
    def formula(self) -> Expression | None:
        """P_t for t >= valid_from, wherever no case applies."""
        return self._expression(self._data.general.formula)

    @property
    def valid_from(self) -> int:
        return self._data.general.valid_from

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        """The special cases. Take the first that applies."""
        return tuple(
            Case(
                self._expressions(case.when),
                self._expression(case.formula),
                case.valid_from,
                self._early_values(case),
            )
            for case in self._data.cases
        )

    def _early_values(self, statement: Statement) -> tuple[Expression, ...]:
        return self._expressions(statement.early_values)
