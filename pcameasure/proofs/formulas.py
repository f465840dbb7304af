"""Checking a closed form, with its special cases, against a rational generating function.

The formula's own generating function must be the same fraction. It then gives P_t wherever nothing that it
divides by vanishes, and every point where something does must fall in a case that is listed earlier. A case
extends the conditions of its parent; its generating function must differ from the parent's by a multiple of
the conditions. So at any point, the first case that applies is right, and if none does, the formula is.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from pcameasure.algebra.evaluation import Unsupported
from pcameasure.algebra.extensions import Algebraic
from pcameasure.algebra.field import Scalar, coefficients, denominator, horner
from pcameasure.algebra.generating import Z_NAME, Z, generating_function, terms_of
from pcameasure.algebra.loci import Locus
from pcameasure.algebra.scalars import text_of
from pcameasure.algebra.syntax import parse
from pcameasure.errors import Refuted, quoted
from pcameasure.proofs.evidence import require


@dataclass(frozen=True)
class Statement:
    """Where all of `when` vanish, P_t is `early_values` and then `formula`. With no formula, nothing is said."""

    when: tuple[Scalar, ...]
    formula: str | None
    early_values: tuple[Scalar, ...] = ()

    @property
    def valid_from(self) -> int:
        return len(self.early_values)

    @property
    def place(self) -> str:
        return (
            f"the case {quoted(', '.join(f'{text_of(p)} = 0' for p in self.when))}"
            if self.when
            else "the formula"
        )

    def sequence(self) -> tuple[Scalar, list[Scalar]]:
        """The generating function of what is stated, and the polynomials that the formula divides by."""
        try:
            g, divisors = generating_function(parse(self.formula or ""), self.valid_from)
        except Unsupported as error:
            raise Refuted(f"{self.place} is not a sum of exponentials in t: {error}") from None
        except ZeroDivisionError:
            raise Refuted(f"{self.place} divides by zero") from None
        require(not isinstance(g, Algebraic), f"{self.place} does not have rational values")
        return horner(self.early_values, Z) + Z**self.valid_from * g, divisors


def check_statements(statements: Sequence[Statement], g: Scalar, everywhere: Locus) -> None:
    """`statements` is the cases, in their order, and last the general formula."""
    known: dict[tuple[Scalar, ...], Scalar] = {}
    for position, statement in reversed(list(enumerate(statements))):
        if statement.formula is None:
            require(statement.when, "a formula is missing")
            continue
        when, locus = statement.when, everywhere.where(statement.when)
        stated, divisors = statement.sequence()
        difference = stated - next(
            (known[when[:k]] for k in reversed(range(len(when))) if when[:k] in known), g
        )
        if difference and not when:
            first = next(t for t, x in enumerate(terms_of(difference)) if x)
            raise Refuted(f"the formula does not give P_t at t = {first}")
        is_regular = not locus.zeros(coefficients(denominator(difference), Z_NAME)[0])
        require(is_regular and locus.vanishes(difference), f"{statement.place} does not give P_t")
        known[when] = stated
        earlier = [set(other.when) for other in statements[:position]]
        for extra in (extra for divisor in divisors for extra in locus.zeros(divisor)):
            covered = any(conditions <= {*when, *extra} for conditions in earlier)
            require(
                covered,
                f"{statement.place} is singular where {quoted(', '.join(map(text_of, extra)))} vanishes",
            )
