"""C(d) = P_T(u begins at 0, and v at d) - P_T(u) P_T(v), exactly or as an interval.

Under a rule on pairs, all sites share the first cut. So C need not decay, even from independent sites.
"""

from pcameasure import limits
from pcameasure.algebra.field import ZERO, Scalar
from pcameasure.algebra.intervals import Interval
from pcameasure.interrupts import load, pass_on
from pcameasure.model.problem import Problem
from pcameasure.model.words import ANY, Letters, trimmed
from pcameasure.questions.series.search import term_at

_DIGITS = 12  # of an interval, beyond which no time is spent
_SHARE = 1 / 3  # of the time that is left, for one exact value; a covariance needs three
_MOST_SECONDS = 3600.0  # of one exact value, where there is no time budget


def joined(u: Letters, v: Letters, d: int) -> Letters | None:
    """The word in which v begins d sites after u does; None if the two disagree."""
    if d < 0:
        return joined(v, u, -d)
    limits.WORD_LENGTH.check(d + len(v), "ask for a shorter distance or an earlier time")
    letters = [*u, *[ANY] * (d + len(v) - len(u))]
    for i, letter in enumerate(v, d):
        if ANY not in (letter, letters[i]) and letter != letters[i]:
            return None
        letters[i] = max(letter, letters[i])
    return trimmed(tuple(letters)) or (ANY,)


class Covariances:
    """For the word u of the problem, the word v and the time T. Each word is computed once."""

    def __init__(self, problem: Problem, v: Letters, time: int) -> None:
        self.problem, self.u, self.v, self.time = problem, problem.word, v, time
        self.period = problem.rule.sites_in_cell
        self._exact: dict[Letters | None, Scalar] = {None: ZERO}
        self._bounds: dict[Letters | None, Interval] = {}

    def apart_from(self, sign: int) -> int:
        """From this distance on, to the right or to the left, the two light cones share no site."""
        return len(self.u if sign > 0 else self.v) + (self.problem.rule.span - 1) * self.time

    def _is_independent(self, d: int) -> bool:
        """Whether the two words are so, given the cut, because the start has independent sites."""
        measure = self.problem.measure
        is_apart = abs(d) >= self.apart_from(1 if d > 0 else -1)
        return measure.has_chain and measure.automaton.size == 1 and is_apart

    def is_zero(self, d: int) -> bool:
        return self.period == 1 and self._is_independent(d)

    def _both(self, d: int) -> Letters | None:
        """A word as likely as u at 0 with v at d. Between independent words, whole cells are left out."""
        while d > self.period and self._is_independent(d - self.period):
            d -= self.period
        return joined(self.u, self.v, d)

    def _probability(self, word: Letters | None) -> Scalar:
        if word is not None and word not in self._exact:
            seconds = min(_SHARE * limits.seconds_left(), _MOST_SECONDS)
            self._exact[word] = term_at(self.problem.about(word), self.time, seconds)
        return self._exact[word]

    def exact(self, d: int) -> Scalar:
        """Raises LimitError if a word is forecast to take more than its share of the time that is left."""
        if self.is_zero(d):
            return ZERO
        both = self._probability(self._both(d))
        return both - self._probability(self.u) * self._probability(self.v)

    def _interval(self, word: Letters | None, seconds: float) -> Interval:
        if word not in self._bounds and word in self._exact and not self.problem.measure.has_roots:
            self._bounds[word] = Interval(self._exact[word], self._exact[word])
        if word not in self._bounds:
            if word is None:
                return Interval(ZERO, ZERO)
            bound = load("pcameasure.questions.bound.answer").bound_problem  # it loads NumPy
            found = bound(self.problem.about(word), [self.time], _DIGITS, timeout=seconds, may_compile=False)
            pass_on(found.stopped, "raise")
            self._bounds[word] = found.claim.values[0]
        return self._bounds[word]

    def interval(self, d: int, seconds: float) -> Interval:
        """For a problem without parameters. Each word has so many seconds."""
        if self.is_zero(d):
            return Interval(ZERO, ZERO)
        a, b, both = (self._interval(word, seconds) for word in (self.u, self.v, self._both(d)))
        return Interval(both.low - a.high * b.high, both.high - a.low * b.low).rounded()
