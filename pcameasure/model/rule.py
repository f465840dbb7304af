"""What every kind of rule has: a table or several in stages (pca.py), a table of pairs (pairs.py), or rates (rates.py).

A rule that does not map shift-invariant measures to such measures is read as one that does, on larger *cells*.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

from pcameasure.algebra.field import Scalar
from pcameasure.formulas.given_symbols import GivenSymbols
from pcameasure.formulas.scalars import Given, Values, assignment
from pcameasure.formulas.typeset import Typeset
from pcameasure.model.words import Alphabet

if TYPE_CHECKING:
    from pcameasure.algebra.loci import Locus
    from pcameasure.model.measures import Measure
    from pcameasure.model.operators import Operator
    from pcameasure.model.pca import MeasureMap
    from pcameasure.model.targets import Target


class Rule(Typeset, ABC):
    """One step, or one move, reads at most `span` adjacent sites. For a step, they start at the offset `left`."""

    kind: ClassVar[str]
    is_continuous: ClassVar[bool] = False
    sites_in_cell: ClassVar[int] = 1  # also the least shift that commutes with a step
    name: str
    left: int
    span: int
    parameters: tuple[str, ...]
    given_symbols: GivenSymbols
    _alphabet: Alphabet

    @cached_property
    def alphabet(self) -> Alphabet:
        return self._alphabet

    @abstractmethod
    def probabilities(self) -> list[Scalar]:
        """Each lies in [0, 1] wherever the rule is one."""

    def rates(self) -> list[Scalar]:
        """None is negative wherever the rule is one."""
        return []

    @property
    def everywhere(self) -> "Locus":
        from pcameasure.algebra.loci import Locus  # a rule alone does without it

        return Locus.everywhere(self.probabilities(), self.rates())

    @abstractmethod
    def subs(self, values: Values | None = None, /, **named: Given) -> "Rule":
        """The rule with some of its parameters replaced."""

    @property
    @abstractmethod
    def is_deterministic(self) -> bool: ...

    @property
    @abstractmethod
    def absorbing_symbols(self) -> list[int]:
        """Those whose constant configuration stays as it is."""

    @property
    @abstractmethod
    def adjoint(self) -> "Operator":
        """F*; in continuous time, the generator."""

    def simplest(self) -> "Rule":
        """The form in which questions take it."""
        return self

    @property
    @abstractmethod
    def on_cells(self) -> "MeasureMap":
        """Rates refuse this, so that nothing takes their derivatives for steps."""

    @property
    def adjoint_on_cells(self) -> "Operator":
        return self.adjoint if self.is_continuous else self.on_cells.adjoint

    def measure_on_cells(self, measure: "Measure") -> "Measure":
        return measure

    def target_on_cells(self, target: "Target") -> "Target":
        return target


def by_name(values: Values, parameters: Iterable[str]) -> Values:
    """The values as they were given, with their SymPy symbols, but each under the name of its parameter."""
    return {name: x for key, x in values.items() for name in assignment({key: x}, parameters)}


def restricted(values: Values, parameters: Collection[str]) -> Values:
    return {name: x for name, x in values.items() if name in parameters}
