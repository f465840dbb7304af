"""A user's formula against a claim, for all t at once."""

from itertools import islice
from typing import NamedTuple

from pcameasure.algebra.field import Scalar, denominator, parameters_of
from pcameasure.algebra.generating import Z_NAME, tail, terms_of, transient
from pcameasure.formulas.evaluation import Unsupported
from pcameasure.formulas.sequences import expansion
from pcameasure.formulas.tree import Formula, is_rearrangement
from pcameasure.proofs.brute_force import compare_with_sums
from pcameasure.proofs.checker import Claim
from pcameasure.proofs.statements import Statement

LATEST_START = 8  # a formula may be undefined at so many first times


class Comparison(NamedTuple):
    """From `proved_from` on, the formula is P_t wherever none of its `divisors` vanishes.

    If instead it is wrong at infinitely many t, the first `terms_needed` terms hold one of them.
    """

    proved_from: int | None = None
    divisors: tuple[Scalar, ...] = ()
    terms_needed: int = 0


def compare(formula: Formula, claim: Claim) -> Comparison:
    g, general = claim.evidence.generating_function, claim.certificate.general
    if g is None:
        is_same = general.formula is not None and is_rearrangement(formula, general.formula)
        return Comparison(general.valid_from) if is_same else Comparison()
    for start in range(LATEST_START):
        try:
            stated, divisors = expansion(formula, start)
        except ZeroDivisionError:
            continue
        except Unsupported:
            break
        difference = stated - tail(g, start)[1]
        if Z_NAME in parameters_of([denominator(difference)]):
            first = next(k for k, term in enumerate(terms_of(difference)) if term)
            return Comparison(terms_needed=start + first + 1)
        proved_from = start + transient(difference)
        problem = claim.certificate.problem
        compare_with_sums(problem, Statement((), formula, tuple(islice(claim.terms(), proved_from))))
        return Comparison(proved_from, divisors)
    return Comparison()
