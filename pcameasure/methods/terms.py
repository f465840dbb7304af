"""P_t from a formula, an equation or a recursion: exactly, or to any number of correct digits."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count, islice
from typing import TypeAlias

from flint import arb, fmpq

from pcameasure.algebra.decimals import Undecided, decimal_text, to_fraction
from pcameasure.algebra.field import ONE, Scalar
from pcameasure.certificates.checker import Claim
from pcameasure.certificates.evidence import Algebraic, WithOwnTerm
from pcameasure.formulas.evaluation import Exact, real_ball
from pcameasure.formulas.tree import Formula, Product, RootSum, Sum, contains
from pcameasure.limits import Limit
from pcameasure.sequences.recurrences import Unreduced, unreduced_terms

AllTerms: TypeAlias = Callable[[], Iterator[Scalar]]  # P_0, P_1, ..., afresh at each call

RECURSION_STEPS = Limit("RECURSION_STEPS", 2000, "steps of a recursion that has no closed form", "t in --at")
RECURRENCE_STEPS = Limit("RECURRENCE_STEPS", 200_000, "steps of the recurrence of an equation", "t in --at")
_STEPWISE = 40  # up to here, stepping beats nested sums
_EXACT_UP_TO = 200  # steps; before that, exact terms cost less than balls


def _decimal_of(x: Unreduced, digits: int) -> str:
    with suppress(Undecided):
        return decimal_text(lambda: arb(x.numerator) / x.denominator, digits)
    return decimal_text(lambda: fmpq(*x), digits)


@dataclass(frozen=True)
class Ways:
    """The ways to the terms of one sequence. Each method takes the quickest that applies.

    The `formula` holds from `valid_from` on, and the `equation` has no parameters. `term` skips the earlier terms.
    """

    terms: AllTerms
    formula: Formula | None = None
    valid_from: int = 0
    equation: Scalar | None = None
    term: Callable[[int], Scalar] | None = None

    @classmethod
    def of(cls, claim: Claim) -> "Ways":
        general, evidence = claim.certificate.general, claim.evidence
        is_numeric = not claim.certificate.problem.parameters
        equation = evidence.function.equation if isinstance(evidence, Algebraic) and is_numeric else None
        term = evidence.term if isinstance(evidence, WithOwnTerm) else None
        return cls(claim.terms, general.formula, general.valid_from, equation, term)

    def formula_at(self, t: int) -> Formula | None:
        """The formula, if it holds at t and no recurrence is quicker."""
        if self.formula is None or t < self.valid_from:
            return None
        return None if self.equation is not None and contains(self.formula, Sum) else self.formula

    def stepped(self, t: int) -> Scalar:
        RECURSION_STEPS.check(t)
        return next(islice(self.terms(), t, None)) if self.term is None else self.term(t)

    def _by_recurrence(self, equation: Scalar, t: int) -> Unreduced:
        RECURRENCE_STEPS.check(t)
        return next(islice(unreduced_terms(equation, self.terms(), t), t, None))

    def exact(self, t: int) -> Scalar:
        formula = self.formula_at(t)
        if formula is None and self.equation is not None:
            return fmpq(*self._by_recurrence(self.equation, t))
        if formula is None or (t <= _STEPWISE and contains(formula, Sum, RootSum)):
            return self.stepped(t)
        return Exact()(formula, {"t": ONE * t})

    def decimal(self, t: int, digits: int) -> str:
        formula = self.formula_at(t)
        if formula is not None:
            with suppress(Undecided):  # zero, or a tie: only the exact value can tell
                return decimal_text(partial(real_ball, formula, {"t": ONE * t}), digits)
        elif self.equation is not None:
            return _decimal_of(self._by_recurrence(self.equation, t), digits)
        value = self.exact(t)
        return decimal_text(lambda: value, digits)

    def all(self, digits: int | None) -> Iterator[Scalar]:
        """With digits, terms that round as the exact ones do. A closed form goes in balls, which do not grow."""
        if self.equation is not None:
            for x in unreduced_terms(self.equation, self.terms()):
                yield fmpq(*x) if digits is None else to_fraction(_decimal_of(x, digits))
        elif digits is None or self.formula is None or contains(self.formula, Sum, Product):
            yield from self.terms()
        else:
            first = max(self.valid_from, _EXACT_UP_TO)
            yield from islice(self.terms(), first)
            for t in count(first):
                yield to_fraction(self.decimal(t, digits))
