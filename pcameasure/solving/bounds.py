"""`bound`: exact answers where they are cheap, and enclosures with wider and wider windows.

The search only chooses what to compute. Each interval comes from the checker's own functions, so it is not
computed a second time; `check` does that from the certificate.
"""

import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

from pcameasure import limits
from pcameasure.algebra.field import Scalar
from pcameasure.engines.exact import affordable_terms, entrants
from pcameasure.engines.race import Race
from pcameasure.engines.requests import checked_digits, checked_time, need_numbers, whole
from pcameasure.errors import LimitError, OutOfTime
from pcameasure.interrupts import pass_on, why_stopped
from pcameasure.model.problem import Problem
from pcameasure.proofs.bounds import BoundCertificate, BoundProof, TermsProof, add_terms
from pcameasure.proofs.checker import Claim
from pcameasure.proofs.decay import DecayProof
from pcameasure.proofs.knowledge import Knowledge
from pcameasure.proofs.tails import FormulaProof, tails_of, values_of
from pcameasure.search.folds import FoldSearch, window_for
from pcameasure.search.points import quick_extinction
from pcameasure.solving.claims import quick_claim
from pcameasure.solving.terms import RECURSION_STEPS
from pcameasure.windows.tables import COMPILING_SECONDS, WORTH_COMPILING, require_memory, widest_window

TIMEOUT = 10.0
_FORMULA_SHARE, _VALUES_SHARE, _TERMS_SHARE, _EXTINCTION_SHARE = (
    0.15,
    0.3,
    0.15,
    0.2,
)  # of the time that is left
_TERMS_EFFORT = 0.1
_MOST_TERMS = 1000
_ENOUGH_DIGITS = 20  # unless digits are asked for
_SPARE_BITS = 512  # for the terms of a formula that cancel
_QUICK_ENTRIES = 2**17  # of a pull-back
_REPORT_EVERY = 0.25  # seconds


@dataclass(frozen=True)
class Bounds:
    """`stopped` says why the work ended early, unless the time did it."""

    certificate: BoundCertificate
    digits: int | None = None
    stopped: str | None = None

    @property
    def has_digits(self) -> bool:
        """Whether the digits that were asked for are reached: at the times, or if there are none, eventually."""
        intervals = self.certificate.values or [self.certificate.eventually]
        return self.digits is None or all(interval.gives(self.digits - 1) for interval in intervals)


Report: TypeAlias = Callable[[Bounds], None]  # is given what would stand if the work ended now
Progress: TypeAlias = Callable[[str], None]  # is told how far the work is


def first_terms(problem: Problem, count: int) -> list[Scalar]:
    race = Race(entrants(problem))
    race.run(count)
    return race.terms


class _Search:
    def __init__(
        self,
        problem: Problem,
        times: list[int],
        digits: int | None,
        report: Report | None,
        progress: Progress | None,
    ) -> None:
        self.problem, self.times, self.digits = problem, times, digits
        self.report, self.progress = report, progress
        self.knowledge = Knowledge(times)
        self.exact: dict[str, BoundProof] = {}
        self.folds = FoldSearch(problem, self.knowledge, self.is_enough, self.on_step, self.tell)
        self.has_exact_tail = False
        self.reported = time.monotonic()

    def bounds(self, stopped: str | None = None) -> Bounds:
        values = self.knowledge.values()
        tails = self.knowledge.tails()
        # No later start is worth stating than the first that gives the digits, or the same rounded ends.
        enough = (
            tail
            for _, tail in tails
            if tail.settles(self.knowledge.eventually, self.digits or _ENOUGH_DIGITS)
        )
        eventually = next(enough).rounded(self.digits)
        start = next(start for start, tail in tails if eventually.holds(tail))
        intervals = tuple(values[t].rounded(self.digits) for t in self.times)
        proofs = (*self.exact.values(), *self.folds.proofs())
        certificate = BoundCertificate(self.problem, tuple(self.times), intervals, eventually, start, proofs)
        return Bounds(certificate, self.digits, stopped)

    def tell(self) -> None:
        if self.report is not None:
            self.report(self.bounds())
        self.reported = time.monotonic()

    def on_step(self, window: int, step: int) -> None:
        if self.progress is not None:
            self.progress(
                f"window {window}, step {step}: the width for late t is {float(self.knowledge.eventually.width):.1e}"
            )
        if time.monotonic() > self.reported + _REPORT_EVERY:
            self.tell()

    def has_values(self) -> bool:
        return all(value.gives(self.digits or _ENOUGH_DIGITS) for value in self.knowledge.values().values())

    def is_enough(self) -> bool:
        """If digits are asked for at some times, late t gets only the windows that cost next to nothing."""
        has_tail = self.has_exact_tail or self.knowledge.eventually.gives(self.digits or _ENOUGH_DIGITS)
        if self.digits is not None and self.times:
            has_tail = has_tail or self.folds.largest_table >= WORTH_COMPILING
        return has_tail and self.has_values()

    def use_formula(self, claim: Claim) -> None:
        bits = _SPARE_BITS + 4 * (self.digits or 0)
        tails = tails_of(claim, bits)
        self.exact[FormulaProof.kind] = FormulaProof(claim.certificate, bits, 0)
        for start, interval in tails:
            self.knowledge.add_tail(start, interval)
        self.has_exact_tail = bool(tails)
        times = self.knowledge.times
        if claim.certificate.general.formula is None:
            times = [t for t in times if t <= RECURSION_STEPS.value]
        for t, interval in values_of(claim, times, bits):
            self.exact[FormulaProof.kind] = FormulaProof(claim.certificate, bits, t + 1)
            self.knowledge.add_value(t, interval)

    def use_terms(self) -> None:
        values = self.knowledge.values()
        wanted = [t for t in values if t < _MOST_TERMS and not values[t].gives(self.digits or _ENOUGH_DIGITS)]
        if wanted:
            found = len(terms := affordable_terms(self.problem, max(wanted) + 1, _TERMS_EFFORT))
            if count := max((t + 1 for t in wanted if t < found), default=0):
                self.exact[TermsProof.kind] = TermsProof(count)
                add_terms(terms[:count], self.knowledge)

    def use_extinction(self, widest: int | None) -> None:
        if (piece := quick_extinction(self.problem.rule, widest)) is not None:
            proof = self.exact[DecayProof.kind] = DecayProof(self.problem, piece)
            proof.check(self.problem, self.knowledge)
            self.has_exact_tail = True

    def use_exact_answers(self, is_unsolved: bool, widest: int | None) -> None:
        with suppress(LimitError):
            with limits.share_of_budget(_FORMULA_SHARE):
                claim = None if is_unsolved else quick_claim(self.problem)
            if claim is not None:
                with limits.share_of_budget(_VALUES_SHARE):
                    self.use_formula(claim)
        with limits.share_of_budget(_TERMS_SHARE):
            self.use_terms()
        if len(self.problem.rule.absorbing_symbols) == 1 and not self.has_exact_tail:
            with suppress(LimitError), limits.share_of_budget(_EXTINCTION_SHARE):
                self.use_extinction(widest)
        self.tell()


def bound_problem(
    problem: Problem,
    times: Iterable[int] = (),
    digits: int | None = None,
    window: int | None = None,
    timeout: float | None = TIMEOUT,
    report: Report | None = None,
    progress: Progress | None = None,
    is_unsolved: bool = False,
) -> Bounds:
    """No window is wider than `window`. For a problem that `is_unsolved`, no formula is sought."""
    need_numbers(problem.parameters, "a bound needs")
    symbols, margin = len(problem.alphabet), problem.rule.span - 1
    if window is not None:
        require_memory(symbols, whole(window, "the window", 1) + margin)
    search = _Search(problem, list(map(checked_time, times)), checked_digits(digits, ()), report, progress)
    stopped = None
    with limits.time_budget(timeout):
        try:
            search.tell()
            search.use_exact_answers(is_unsolved, window)
            if not search.is_enough():
                search.folds.widen(window or widest_window(symbols, margin), digits is not None)
        except OutOfTime:
            pass
        except (KeyboardInterrupt, MemoryError) as error:
            stopped = why_stopped(error)
    return search.bounds(stopped)


def quick_bounds(problem: Problem, times: Iterable[int], may_compile: bool = True) -> BoundCertificate:
    """For a problem that is not solved: what modest windows give, as a part of other work."""
    entries = _QUICK_ENTRIES if may_compile and limits.seconds_left() > COMPILING_SECONDS else WORTH_COMPILING
    window = window_for(problem.rule, entries)
    found = bound_problem(problem, times, window=window, is_unsolved=True)
    pass_on(found.stopped, "raise")
    return found.certificate
