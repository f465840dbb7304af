"""Two words with a growing gap between them, u ?^n v.

While the gap is as wide as the neighborhood's margin, the pull-back of u ?^n v is that of u, a gap, and that of v.
Write each of the two in the words that neither begin nor end with a reference symbol, and keep their places. A row then
holds pairs of such words at gaps n + k, and single words. A pair with a short gap is a combination of single words.

The words would grow without end. A shortening says that a word is x times as likely as a shorter one, between any two
others. It holds at t = 0 if it does for the matrices of the start. It then holds at t + 1 too, if the pull-backs of its
two sides are the same once shortened, for each choice of the sites that they share with their neighbors.

If finitely many words and pairs are left, their series in y^n and z^t obey a linear system.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import ClassVar, NamedTuple

from pcameasure import limits
from pcameasure.algebra.field import ONE, Scalar, power
from pcameasure.algebra.generating import Y, Z
from pcameasure.algebra.linear import path_sum
from pcameasure.algebra.vectors import Key, Matrix, Vector, add_scaled, collect
from pcameasure.certificates.documents import Field, Json
from pcameasure.errors import require
from pcameasure.formulas.writing import text_of
from pcameasure.model.bases import bases
from pcameasure.model.measures import Measure
from pcameasure.model.patterns import Pattern
from pcameasure.model.pca import MeasureMap
from pcameasure.model.power_series import members_from, series_expectation
from pcameasure.model.problem import Problem
from pcameasure.model.reduction import reduce_terms
from pcameasure.model.words import ANY, Alphabet, Letters

GAP_UNKNOWNS = limits.Limit("GAP_UNKNOWNS", 600, "words and pairs in the system of a family with a gap")
GAP_BLOCKS = limits.Limit("GAP_BLOCKS", 2**12, "blocks above one side of a gap")


class Shortening(NamedTuple):
    long: Letters
    short: Letters
    factor: Scalar

    def holds_at_first(self, measure: Measure) -> bool:
        for i in measure.automaton.states:
            difference = dict(measure.after({i: ONE}, self.long))
            add_scaled(difference, measure.after({i: ONE}, self.short), -self.factor)
            if difference:
                return False
        return True


@dataclass(frozen=True)
class Pair:
    left: Letters
    right: Letters

    def at(self, gap: int) -> Letters:
        return self.left + (ANY,) * gap + self.right


@cache
def _placed(word: Letters, reference: int, symbols: int) -> Vector:
    """The word in words that neither begin nor end with the reference, each with the free sites before and after it."""
    if not word or reference not in (word[0], word[-1]):
        return {(0, word, 0): ONE}
    is_left = word[0] == reference
    rest = word[1:] if is_left else word[:-1]
    terms = [
        ((before + is_left, core, after + (not is_left)) if core else (0, (), 0), c)
        for (before, core, after), c in _placed(rest, reference, symbols).items()
    ]
    for a in set(range(symbols)) - {reference}:
        other = (a, *rest) if is_left else (*rest, a)
        terms += [(key, -c) for key, c in _placed(other, reference, symbols).items()]
    return collect(terms)


def _blocks_above(word: Letters, rule: MeasureMap) -> Vector:
    GAP_BLOCKS.check(len(rule.alphabet) ** (len(word) + rule.span - 1))
    return rule.adjoint.word(word, None)


@dataclass(frozen=True)
class GapProof:
    reference: int
    shortenings: tuple[Shortening, ...]

    kind: ClassVar[str] = "gap"

    def shortened(self, word: Letters) -> tuple[Letters, Scalar]:
        """A word to which no shortening applies, and the factor."""
        factor, i = ONE, 0
        while i < len(word):
            for long, short, x in self.shortenings:
                if word[i : i + len(long)] == long:
                    word, factor, i = word[:i] + short + word[i + len(long) :], factor * x, -1
                    break
            i += 1
        return word, factor

    def lasts(self, shortening: Shortening, rule: MeasureMap) -> bool:
        """Whether it holds a step later, if all of them hold now."""
        margin, terms = rule.span - 1, []
        for word, sign in ((shortening.long, ONE), (shortening.short, -shortening.factor)):
            for block, c in _blocks_above(word, rule).items():
                shorter, x = self.shortened(block)
                terms.append(((block[:margin], shorter, block[len(block) - margin :]), sign * c * x))
        return not collect(terms)

    def _single(self, terms: Vector) -> Vector:
        shortened = ((self.shortened(word), c) for word, c in terms.items())
        return collect((word, c * x) for (word, x), c in shortened)

    def _single_row(self, word: Letters, rule: MeasureMap) -> Vector:
        try:
            return self._single(
                rule.adjoint.word(word, bases(rule.alphabet)[self.reference], GAP_UNKNOWNS.value)
            )
        except OverflowError:
            GAP_UNKNOWNS.check(GAP_UNKNOWNS.value + 1)
            raise

    def _side(self, word: Letters, rule: MeasureMap) -> Vector:
        """The pull-back of one word of a pair, with the places of its words."""
        placed: Vector = {}
        for block, c in _blocks_above(word, rule).items():
            add_scaled(placed, _placed(block, self.reference, len(rule.alphabet)), c)
        shortened = ((before, *self.shortened(core), after, c) for (before, core, after), c in placed.items())
        return collect(((before, core, after), c * x) for before, core, x, after, c in shortened)

    def _members(self, pair: Pair, gaps: range, problem: Problem) -> Vector:
        """The sum over these n of y^n times the member, in single words."""
        GAP_BLOCKS.check(len(problem.alphabet) ** gaps.stop if gaps else 0)
        terms = {pair.at(n): power(Y, n) for n in gaps}
        return self._single(reduce_terms(terms, bases(problem.alphabet)[self.reference]))

    def _row(self, pair: Pair, rule: MeasureMap, members: Callable[[Pair, range], Vector]) -> Vector:
        """A pair stands for the sum of y^n times its members, over n >= margin."""
        margin, row, rights = rule.span - 1, dict[Key, Scalar](), self._side(pair.right, rule)
        for (_, left, after), a in self._side(pair.left, rule).items():
            for (before, right, _), b in rights.items():
                limits.tick()
                if not left or not right:
                    add_scaled(row, {left + right: power(Y, margin) / (1 - Y)}, a * b)
                    continue
                source, least = Pair(left, right), after + before  # its gap for n = margin
                weight = a * b * power(Y, margin - least)
                add_scaled(row, {source: ONE} | members(source, range(least, margin)), weight)
                add_scaled(row, members(source, range(margin, least)), -weight)
        return row

    def system(self, problem: Problem, pattern: Pattern) -> tuple[Vector, Matrix]:
        """The series of the family in the unknowns, and the row of each of those."""
        left, run, right = pattern.parts
        require(run == (ANY,) and left and right, "the family is not two words with a gap")
        rule, pair = problem.rule.on_cells, Pair(left, right)
        members = cache(partial(self._members, problem=problem))
        target = {pair: ONE} | members(pair, range(rule.span - 1))
        rows: Matrix = {}
        waiting = list(target)
        for key in waiting:  # the list grows on the way
            if key not in rows:
                GAP_UNKNOWNS.check(len(rows))
                rows[key] = (
                    self._row(key, rule, members) if isinstance(key, Pair) else self._single_row(key, rule)
                )
                waiting += rows[key]
        return target, rows

    def series(self, problem: Problem, pattern: Pattern) -> Scalar:
        """The sum over all n >= 0 and t of P_t(u ?^n v) y^n z^t; or Refuted."""
        for shortening in self.shortenings:
            long, short, _ = shortening
            require(
                0 < len(short) < len(long) and min(long + short) >= 0, "a shortening does not shorten a block"
            )
        for shortening in self.shortenings:
            require(shortening.holds_at_first(problem.measure), "a shortening fails at t = 0")
            require(self.lasts(shortening, problem.rule.on_cells), "a shortening does not last")
        margin, symbols = problem.rule.span - 1, len(problem.alphabet)

        def at_first(key: Key) -> Scalar:
            if not isinstance(key, Pair):
                return problem.measure.expectation({key: ONE})
            members = members_from(Pattern((key.left, (ANY,), key.right)), margin, Y, symbols)
            return power(Y, margin) * series_expectation(members, problem.measure)

        target, rows = self.system(problem, pattern)
        matrix = {key: {source: c * Z for source, c in row.items()} for key, row in rows.items()}
        return path_sum(target, matrix, collect((key, at_first(key)) for key in rows))

    def to_json(self, alphabet: Alphabet) -> dict[str, Json]:
        listed = [
            {"long": alphabet.text(long), "short": alphabet.text(short), "factor": text_of(x)}
            for long, short, x in self.shortenings
        ]
        return {"reference": alphabet[self.reference], "shortenings": listed}

    @classmethod
    def from_json(cls, field: Field, alphabet: Alphabet) -> "GapProof":
        shortenings = (
            Shortening(
                each["long"].letters(alphabet), each["short"].letters(alphabet), each["factor"].number()
            )
            for each in field["shortenings"]
        )
        return cls(alphabet.index(field["reference"].choice(alphabet)), tuple(shortenings))
