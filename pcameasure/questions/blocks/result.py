"""The result of `blocks`, in words and as JSON."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, product

from pcameasure.algebra.field import Scalar, factor
from pcameasure.algebra.intervals import Interval as ExactInterval
from pcameasure.algebra.radicals import roots_in, sign
from pcameasure.certificates.documents import Json
from pcameasure.certificates.intervals import interval_json
from pcameasure.formulas.symbolic import Expression, to_sympy
from pcameasure.formulas.text import shortest, to_text
from pcameasure.formulas.tree import Formula, number, scaled
from pcameasure.formulas.writing import expanded
from pcameasure.model.problem import Problem
from pcameasure.model.words import Letters
from pcameasure.questions.intervals import Interval, sympy_interval
from pcameasure.questions.series.search import term_formula
from pcameasure.writing.displayed import Displayed
from pcameasure.writing.notation import EQUALS, between
from pcameasure.writing.prose import Prose
from pcameasure.writing.titles import say_of

_SHOWN = 32  # words, where a result is only displayed


def _as_product(probability: Scalar) -> Formula:
    """Of positive factors."""
    coefficient, factors = factor(probability)
    above = [expanded(sign(p) * p) ** exponent for p, exponent in factors if exponent > 0]
    below = [expanded(sign(p) * p) ** -exponent for p, exponent in factors if exponent < 0]
    return scaled(abs(coefficient), above, below)


@dataclass(frozen=True, repr=False, eq=False)
class Blocks(Displayed):
    """The exact probability of each word of one `length` at one `time`. The entropies are intervals, in bits."""

    problem: Problem
    length: int
    time: int
    exact: tuple[Scalar, ...]
    entropies: tuple[ExactInterval, ...] = ()
    digits: int | None = None
    stopped: str | None = None  # why the entropies are missing, though no parameter is left

    @property
    def status(self) -> str:
        return "exact" if self.digits is None else "rounded"

    def _words(self) -> Iterator[tuple[Letters, Scalar]]:
        return zip(product(range(len(self.problem.alphabet)), repeat=self.length), self.exact, strict=True)

    def _formula(self, x: Scalar) -> Formula:
        """A power such as (sqrt(2) - 1)^51, or its complement, is not multiplied out if it is shorter so."""
        plain = term_formula(x, self.digits)
        if self.digits is None and roots_in([x]) and not self.problem.parameters:
            return shortest(plain, _as_product(x), number(1) - _as_product(1 - x))
        return plain

    def rows(self) -> Iterator[tuple[str, Formula]]:
        return ((self.problem.alphabet.text(word), self._formula(x)) for word, x in self._words())

    @cached_property
    def probabilities(self) -> dict[str, Expression]:
        text, symbols = self.problem.alphabet.text, self.problem.given_symbols
        return {text(word): to_sympy(x, symbols) for word, x in self._words()}

    @property
    def entropy(self) -> Interval | None:
        """Of so many sites; None while parameters are left."""
        return sympy_interval(self.entropies[0]) if self.entropies else None

    @property
    def entropy_rate(self) -> Interval | None:
        return sympy_interval(self.entropies[1]) if self.entropies else None

    def to_json(self) -> dict[str, Json]:
        """The JSON of `pcameasure blocks`."""
        entropy, rate = map(interval_json, self.entropies) if self.entropies else (None, None)
        return {
            "status": self.status,
            "length": self.length,
            "time": self.time,
            "probabilities": {word: to_text(x) for word, x in self.rows()},
            "entropy": entropy,
            "entropy_rate": rate,
            "stopped": self.stopped,
        }

    def prose(self, most: int | None = None) -> Prose:
        prose = Prose(self.problem.parameters)
        promise = "exact" if self.digits is None else f"rounded to {self.digits} digits"
        say_of(prose, self.problem, f", at t = {self.time}: {promise}.")
        for word, x in islice(self._words(), most):
            prose.show(self.problem.about(word).mean_at(self.time), EQUALS, self._formula(x))
        if most is not None and most < len(self.exact):
            prose.say(f"The other {len(self.exact) - most} words are among the probabilities.")
        if self.entropies:
            prose.write("Proved, in bits, for the entropy $H$ of these words and the entropy rate $h$:")
            for letter, interval in zip("Hh", self.entropies, strict=True):
                prose.show(*between(interval, prose.ours(letter)))
        if self.stopped is not None:
            prose.say(f"The entropies are missing: {self.stopped}.")
        return prose

    def _prose(self) -> Prose:
        return self.prose(_SHOWN)
