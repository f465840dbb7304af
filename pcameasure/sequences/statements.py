"""Checking a closed form, with its special cases, against a rational generating function.

The formula's own generating function must be the same fraction. It then gives P_t wherever nothing that it
divides by vanishes, and every point where something does must fall in a case that is listed earlier. The generating
function of a case must differ by a multiple of its conditions from the fraction, or from that of a case whose
conditions it extends. So at any point, the first case that applies is right, and if none does, the formula is.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pcameasure.algebra.field import ZERO, Scalar, denominator, horner, substitute
from pcameasure.algebra.generating import Y_NAME, Z_NAME, Z, terms_of
from pcameasure.algebra.loci import Conditions, Locus
from pcameasure.errors import Refuted, quoted, require
from pcameasure.formulas.evaluation import Unsupported
from pcameasure.formulas.tree import Formula
from pcameasure.formulas.writing import text_of
from pcameasure.sequences.expansions import Expansion, FamilyIndex, expansion


class Written(NamedTuple):
    """A formula with finite sums or products. It holds from `valid_from` on, wherever no divisor vanishes."""

    formula: Formula
    valid_from: int = 0
    divisors: tuple[Scalar, ...] = ()


@dataclass(frozen=True)
class Statement:
    """Where all of `when` vanish, P_t is `early_values` and then `formula`. With no formula, no more is said."""

    when: Conditions
    formula: Formula | None
    early_values: tuple[Scalar, ...] = ()

    @property
    def valid_from(self) -> int:
        return len(self.early_values)

    @property
    def place(self) -> str:
        if not self.when:
            return "the formula"
        return f"the case {quoted(', '.join(f'{text_of(p)} = 0' for p in self.when))}"

    def sequence(self, index: FamilyIndex | None = None) -> Expansion:
        """The generating function of all that is stated, and the polynomials that the formula divides by."""
        assert self.formula is not None
        try:
            later, divisors = expansion(self.formula, self.valid_from, index)
        except Unsupported as error:
            raise Refuted(f"{self.place} is not a sum of exponentials in t: {error}") from None
        except ZeroDivisionError:
            raise Refuted(f"{self.place} divides by zero") from None
        return Expansion(horner(self.early_values, Z) + Z**self.valid_from * later, divisors)


NOTHING_STATED = Statement((), None)


def _is_zero_on(locus: Locus, series: Scalar) -> bool:
    """Whether each coefficient of a rational power series is seen to be defined on the locus, and 0 there."""
    constant_term = substitute(denominator(series), {Z_NAME: ZERO, Y_NAME: ZERO})
    return not locus.zeros(constant_term) and locus.vanishes(series)


def _parent(when: Conditions, known: dict[Conditions, Scalar], otherwise: Scalar) -> Scalar:
    for length in reversed(range(len(when))):
        if when[:length] in known:
            return known[when[:length]]
    return otherwise


def require_covered(
    statement: Statement, divisor: Scalar, everywhere: Locus, earlier: Sequence[Statement]
) -> None:
    def is_covered(when: Conditions) -> bool:
        return any(set(other.when) <= set(when) for other in earlier)

    for extra in everywhere.where(statement.when).zeros(divisor):
        when = statement.when + extra
        if not is_covered(when) and not all(map(is_covered, everywhere.reduced(when))):
            where = quoted(", ".join(map(text_of, extra or [divisor])))
            raise Refuted(f"{statement.place} is singular where {where} vanishes")


def check_statements(
    statements: Sequence[Statement], g: Scalar, everywhere: Locus, index: FamilyIndex | None = None
) -> None:
    """`statements` is the cases, in their order, and last the general formula.

    For a family, g and the early values are also series in y, which marks the index.
    """
    known: dict[Conditions, Scalar] = {}  # generating functions that are right where their conditions hold
    for position, statement in reversed(list(enumerate(statements))):
        locus = everywhere.where(statement.when)
        if statement.formula is None:
            require(statement.when, "a formula is missing")
            for claimed, true in zip(statement.early_values, terms_of(g), strict=False):
                require(_is_zero_on(locus, claimed - true), f"an early value of {statement.place} is wrong")
            continue
        stated, divisors = statement.sequence(index)
        difference = stated - _parent(statement.when, known, g)
        if difference and not statement.when:
            first = next(t for t, term in enumerate(terms_of(difference)) if term)
            raise Refuted(f"the formula does not give P_t at t = {first}")
        require(_is_zero_on(locus, difference), f"{statement.place} does not give P_t")
        known[statement.when] = stated
        for divisor in divisors:
            require_covered(statement, divisor, everywhere, statements[:position])
