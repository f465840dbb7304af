"""A user's formula against a claim, for all t at once."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from pcameasure.algebra.field import ONE, Scalar, denominator, numerator, parameters_of
from pcameasure.algebra.generating import Z_NAME, G, tail, terms_of, transient
from pcameasure.certificates.brute_force import compare_with_sums
from pcameasure.certificates.checker import Claim
from pcameasure.certificates.evidence import Algebraic, written_by
from pcameasure.formulas.evaluation import Exact, Unsupported
from pcameasure.formulas.rearrangements import is_rearrangement
from pcameasure.formulas.tree import Formula
from pcameasure.sequences.expansions import expansion
from pcameasure.sequences.nested_sums import equal_from
from pcameasure.sequences.recurrences import obeyed_from
from pcameasure.sequences.statements import Statement
from pcameasure.sequences.telescoping import recurrence_of_formula

LATEST_START = 8  # a formula may be undefined at so many first times
_MOST_TERMS = 200  # that are compared to start a recurrence


class Comparison(NamedTuple):
    """From `proved_from` on, the formula is P_t wherever none of its `divisors` vanishes.
    They include those of the earlier times.

    If instead it is wrong at some late t, the first `terms_needed` terms hold such a time.
    """

    proved_from: int | None = None
    divisors: tuple[Scalar, ...] = ()
    terms_needed: int = 0


def _by_generating_functions(formula: Formula, g: Scalar) -> Comparison:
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
        return Comparison(start + transient(difference), divisors)
    return Comparison()


def _by_recurrence(formula: Formula, equation: Scalar, claim: Claim) -> Comparison:
    """Two sequences that obey one recurrence are equal from where enough terms agree."""
    try:
        recurrence, divisors = recurrence_of_formula(formula)
    except (Unsupported, ZeroDivisionError):
        return Comparison()
    if recurrence.terms_needed > _MOST_TERMS:
        return Comparison()
    start = obeyed_from(recurrence, equation)
    if start is None:
        return Comparison(terms_needed=next(recurrence.failures(claim.terms())) + recurrence.order + 1)
    needed = replace(recurrence, start=max(start, recurrence.start)).terms_needed
    for t, term in islice(enumerate(claim.terms()), needed - recurrence.order, needed):
        if Exact()(formula, {"t": ONE * t}) != term:
            return Comparison(terms_needed=needed)
    return Comparison(needed - recurrence.order, divisors)


def _early_divisors(formula: Formula, stop: int) -> tuple[Scalar, ...]:
    """An argument for late times does not see them: p^(t - 1) divides by p at t = 0 alone."""
    evaluate = Exact()
    for t in range(stop):
        with suppress(Unsupported, ZeroDivisionError):  # then the comparison of that term proves nothing
            evaluate(formula, {"t": ONE * t})
    return tuple(evaluate.divisors)


def compare(formula: Formula, claim: Claim) -> Comparison:
    g, general = claim.generating_function, claim.certificate.general
    written, found = written_by(claim.evidence), Comparison()
    if g is not None:
        found = _by_generating_functions(formula, g)
        if found == Comparison():
            found = _by_recurrence(formula, denominator(g) * G - numerator(g), claim)
    elif written is not None and general.formula is not None and is_rearrangement(formula, general.formula):
        found = Comparison(general.valid_from, written.divisors)
    elif isinstance(claim.evidence, Algebraic):
        found = _by_recurrence(formula, claim.evidence.function.equation, claim)
    if (
        found == Comparison()
        and general.formula is not None
        and (equal := equal_from(formula, general.formula))
    ):
        found = Comparison(max(equal[0], general.valid_from), equal[1])
    if found.proved_from is None:
        return found
    early = tuple(islice(claim.terms(), found.proved_from))
    compare_with_sums(claim.certificate.problem.on_cells, Statement((), formula, early))
    return found._replace(divisors=found.divisors + _early_divisors(formula, found.proved_from))
