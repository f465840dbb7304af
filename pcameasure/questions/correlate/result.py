"""The result of `correlate`, in words and as JSON."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from pcameasure.algebra.field import Scalar
from pcameasure.algebra.intervals import Interval as ExactInterval
from pcameasure.certificates.documents import Json
from pcameasure.certificates.intervals import interval_json
from pcameasure.formulas.symbolic import Expression, expression_of, to_sympy
from pcameasure.formulas.text import to_text
from pcameasure.formulas.tree import Formula, Name, fresh_name, number
from pcameasure.formulas.writing import text_of
from pcameasure.interrupts import uninterrupted
from pcameasure.model.problem import Problem
from pcameasure.model.words import Letters
from pcameasure.questions.correlate.sums import Series, Tail
from pcameasure.questions.intervals import Interval, sympy_interval
from pcameasure.questions.series.search import term_formula
from pcameasure.writing.displayed import Displayed
from pcameasure.writing.notation import EQUALS, WIDE_COMMA, at_least, between, conditions, separated
from pcameasure.writing.prose import Prose
from pcameasure.writing.titles import say_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Correlations(Displayed):
    """The covariances C(0), C(1), ... at one `time`: exact `values`, or else proved `bounds`.

    `stopped` says why something is missing that more time might give.
    """

    problem: Problem
    other: Letters
    time: int
    distance: int
    exact: tuple[Scalar, ...] = ()  # up to the tail, which only a problem with parameters has
    tail: Tail | None = None
    intervals: tuple[ExactInterval, ...] = ()
    series: Series | None = None
    stopped: str | None = None
    digits: int | None = None

    @property
    def status(self) -> str:
        return "bounded" if self.intervals else "exact" if self.digits is None else "rounded"

    def _expression(self, x: Scalar) -> Expression:
        return to_sympy(x, self.problem.given_symbols)

    @property
    def _far(self) -> list[Formula]:
        """The values past the `exact` ones."""
        if self.tail is None:
            return []
        return [self.tail.at(number(d)) for d in range(self.tail.start, self.distance + 1)]

    @cached_property
    def values(self) -> tuple[Expression, ...] | None:
        if self.intervals:
            return None
        far = (expression_of(formula, self.problem.given_symbols) for formula in self._far)
        return (*map(self._expression, self.exact), *far)

    @property
    def bounds(self) -> tuple[Interval, ...] | None:
        return tuple(map(sympy_interval, self.intervals)) or None

    @property
    def variance(self) -> Expression | None:
        """The sum of C over all integers."""
        return None if self.series is None else self._expression(self.series.variance)

    @property
    def _wave_number(self) -> Name:
        return Name(fresh_name("k", self.problem.parameters))

    @cached_property
    def _structure_factor(self) -> Formula | None:
        return None if self.series is None else self.series.structure_factor(self._wave_number, self.digits)

    @property
    def structure_factor(self) -> Expression | None:
        """The sum of C(d) exp(I k d). If a parameter is called k, the wave number is k1."""
        return self._structure_factor and expression_of(self._structure_factor, self.problem.given_symbols)

    @property
    def exceptions(self) -> tuple[tuple[Expression, ...], ...]:
        """Where all of one of these vanish, C may not decay, and the two sums are not claimed."""
        return tuple(
            tuple(map(self._expression, when)) for when in (self.series.unless if self.series else ())
        )

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """C against the distance."""
        with uninterrupted():  # it loads matplotlib
            from pcameasure.writing.figures.correlations import draw_covariances

        return draw_covariances(self.problem, self.time, self.exact, self.intervals, ax)

    def to_json(self) -> dict[str, Json]:
        """The JSON of `pcameasure correlate`."""
        series = self.series
        values = [term_formula(x, self.digits) for x in self.exact] + self._far
        return {
            "status": self.status,
            "word": self.problem.text,
            "with": self.problem.alphabet.text(self.other),
            "time": self.time,
            "values": None if self.intervals else list(map(to_text, values)),
            "bounds": list(map(interval_json, self.intervals)) or None,
            "variance": series and to_text(term_formula(series.variance, self.digits)),
            "structure_factor": self._structure_factor and to_text(self._structure_factor),
            "wave_number": self._wave_number.name,
            "exceptions": [list(map(text_of, when)) for when in (series.unless if series else ())],
            "stopped": self.stopped,
        }

    def latex(self) -> str:
        return self._prose().latex()

    def _prose(self) -> Prose:
        problem, prose, label = self.problem, Prose(self.problem.parameters), self.problem.alphabet.label
        promise = {
            "bounded": "proved bounds",
            "exact": "exact",
            "rounded": f"rounded to {self.digits} digits",
        }
        say_of(prose, problem, f", at t = {self.time}: {promise[self.status]}.")
        prose.write(
            "$C(d)$ is the covariance of #u at the site 0 and #v at the site $d$.",
            u=label(problem.word),
            v=label(self.other),
        )
        for d, x in enumerate(self.exact):
            prose.show(prose.math("C(#d)", d=d), EQUALS, term_formula(x, self.digits))
        if self.tail is not None:
            far = prose.ours("d")
            prose.show(
                prose.math("C(d)"), EQUALS, self.tail.at(far), WIDE_COMMA, at_least(far.name, self.tail.start)
            )
        for d, interval in enumerate(self.intervals):
            prose.show(*between(interval, prose.math("C(#d)", d=d)))
        if self.series is not None and self._structure_factor is not None:
            prose.write(
                r"The sum of $C(d)$ over all integers is the variance $V$; with $\exp(i\,k\,d)$, it is $S(k)$."
            )
            prose.show(prose.math("V"), EQUALS, term_formula(self.series.variance, self.digits))
            prose.show(prose.math("S(k)"), EQUALS, self._structure_factor)
            if self.series.unless:
                where = separated(map(conditions, self.series.unless), ", or where ")
                prose.say("These two sums are not claimed where ", *where, ".")
        elif self.stopped is None and not self.intervals:
            prose.say("The covariance is not proved to decay, so it is not summed.")
        if self.stopped is not None:
            prose.say(f"The rest is missing: {self.stopped}.")
        return prose
