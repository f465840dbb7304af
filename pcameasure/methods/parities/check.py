"""A complete set modulo 2, for a deterministic binary rule.

Read the sites away from an anchor, and let u_k be the indicator of k copies of a run and then one symbol. Suppose
that F* u_k is the sum of u_(k+j) modulo 2, over the powers x^j of a polynomial A, with the anchor at a fixed place in
the neighborhood. F* respects sums modulo 2. So after t steps, the indicator u_0 of the symbol has become the sum of
the u_k for which A^t has an odd coefficient. One pass along the sites gives the probability of such a sum.

Let the measure be Bernoulli, and let the run begin with a site that it leaves free. Given that the first m runs are
there, the symbols that follow them are independent. If the symbol has the probability r and the run has q, the n-th
term u_k of the sum, counted from 0, adds r q^k (1 - 2r)^n to the probability. For A = 1 + x, Lucas's theorem says
that k takes some of the binary ones of t, and n is k with the other digits left out. So the sum is a product.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import ClassVar, TypeAlias

from flint import nmod_poly

from pcameasure import limits
from pcameasure.algebra.field import ONE, ZERO, Scalar
from pcameasure.algebra.vectors import Vector, add_scaled, dot
from pcameasure.certificates.documents import Field, Json
from pcameasure.certificates.evidence import Evidence, WithOwnTerm, Written
from pcameasure.errors import require
from pcameasure.formulas.digits import binary_digit, last_digit
from pcameasure.formulas.tree import Formula, Product, Sum, T, function_of, number
from pcameasure.formulas.writing import formula_of
from pcameasure.model.deterministic import BlockMap, matches
from pcameasure.model.layers import blocks
from pcameasure.model.problem import Problem
from pcameasure.model.words import ANY, Alphabet, Letters

_Tally: TypeAlias = tuple[bool, bool]  # whether the runs are all there so far, and whether the sum is odd


@dataclass(frozen=True)
class ParitySetProof:
    """u_k is `run`^k `symbol`. `anchor` counts the sites of the neighborhood, and `powers` are those of A.

    With `is_mirrored`, everything is read from right to left.
    """

    is_mirrored: bool
    anchor: int
    run: Letters
    symbol: int
    powers: tuple[int, ...]
    kind: ClassVar[str] = "complete set modulo 2"

    def _first_row(self, block: bytes) -> bool:
        """The claimed F* u_0 on one neighborhood."""
        members = (self.run * j + (self.symbol,) for j in self.powers)
        return sum(matches(block[self.anchor :][: len(u)], u) for u in members) % 2 == 1

    def check_rows(self, step: BlockMap) -> None:
        """Row k is row 0 times the first k runs: those of the image on one side, of the source on the other."""
        reach = self.anchor + max(self.powers) * len(self.run)
        require(reach <= step.margin and len(self.run) <= step.margin, "a word does not fit the neighborhood")
        for block in blocks(2, step.margin + 1):
            require((step(block, 1)[0] == self.symbol) == self._first_row(block), "the first row is wrong")
        states = [(window, True, True) for window in blocks(2, step.margin)]
        seen, runs = set(states), blocks(2, len(self.run))
        for window, in_image, in_source in states:  # the list grows on the way
            limits.tick()
            is_zero = not any(self._first_row(window + x) for x in blocks(2, 1))
            require(in_image == in_source or is_zero, "a later row is wrong")
            for block in (window + new for new in runs):
                state = (
                    block[len(self.run) :],
                    in_image and matches(step(block, 1), self.run),
                    in_source and matches(block[self.anchor :][: len(self.run)], self.run),
                )
                if state not in seen:
                    seen.add(state)
                    states.append(state)

    def _counted(self, tally: _Tally, place: int, x: int, odd: set[int]) -> _Tally:
        """After the symbol x, which lies so many sites past the anchor."""
        if place < 0:
            return tally
        is_whole, is_odd = tally
        k, i = divmod(place, len(self.run))
        is_member = is_whole and i == 0 and x == self.symbol and k in odd
        return is_whole and self.run[i] in (ANY, x), is_odd != is_member

    def _probability(self, problem: Problem, odd: set[int]) -> Scalar:
        """Of the word, if the indicator of the symbol at each site is the sum of these u_k."""
        chain = problem.measure.automaton.mirrored() if self.is_mirrored else problem.measure.automaton
        word = problem.word[::-1] if self.is_mirrored else problem.word
        wanted = {site: a == self.symbol for site, a in enumerate(word) if a != ANY}
        weights: dict[tuple[_Tally, ...], Vector] = {((True, False),) * len(wanted): chain.initial}
        for place in range(len(word) + max(odd) * len(self.run)):
            limits.tick()
            later: dict[tuple[_Tally, ...], Vector] = {}
            for tallies, vector in weights.items():
                for x in (0, 1):
                    pairs = zip(tallies, wanted, strict=True)
                    new = tuple(self._counted(tally, place - site, x, odd) for tally, site in pairs)
                    add_scaled(later.setdefault(new, {}), chain.after(vector, [x]), ONE)
            weights = later
            limits.OBSERVABLE_TERMS.check(len(weights))
        total = ZERO
        for tallies, vector in weights.items():
            if [is_odd for _, is_odd in tallies] == list(wanted.values()):
                total += dot(vector, chain.final)
        return total

    def _term(self, problem: Problem, t: int) -> Scalar:
        a = nmod_poly([int(j in self.powers) for j in range(max(self.powers) + 1)], 2)
        return self._probability(problem, {k for k, c in enumerate((a**t).coeffs()) if c})

    def _terms(self, problem: Problem) -> Iterator[Scalar]:
        return (self._term(problem, t) for t in count())

    def _formula(self, problem: Problem) -> Formula | None:
        is_bernoulli = problem.measure.automaton.size == 1
        is_one_symbol = problem.word in ((0,), (1,))
        if not (is_bernoulli and is_one_symbol and self.run[0] == ANY and self.powers == (0, 1)):
            return None
        r, q = (problem.measure.expectation({word: ONE}) for word in ((self.symbol,), self.run))

        def factor(k: Formula) -> Formula:
            ones_before = Sum(function_of("j", partial(binary_digit, T)), number(0), k - 1)
            return 1 + binary_digit(T, k) * formula_of(q) ** 2**k * formula_of(1 - 2 * r) ** 2**ones_before

        chance = formula_of(r) * Product(function_of("k", factor), number(0), last_digit(T))
        return chance if problem.word == (self.symbol,) else 1 - chance

    def check(self, problem: Problem) -> Evidence:
        rule = problem.pca
        require(len(rule.alphabet) == 2 and rule.is_deterministic, "the rule is not binary and deterministic")
        require(self.run and set(self.run) <= {0, 1, ANY}, "the run is not a word")
        require(self.powers and list(self.powers) == sorted(set(self.powers)), "the powers do not increase")
        self.check_rows(BlockMap(rule.reflect() if self.is_mirrored else rule))
        formula = self._formula(problem)
        written = None if formula is None else Written(formula)
        return WithOwnTerm(partial(self._terms, problem), written, partial(self._term, problem))

    def to_json(self, alphabet: Alphabet) -> dict[str, Json]:
        return {
            "reading": "leftward" if self.is_mirrored else "rightward",
            "anchor": self.anchor,
            "run": alphabet.text(self.run),
            "symbol": alphabet[self.symbol],
            "powers": list(self.powers),
        }

    @classmethod
    def from_json(cls, field: Field, alphabet: Alphabet) -> "ParitySetProof":
        return cls(
            field["reading"].choice(("leftward", "rightward")) == "leftward",
            field["anchor"].integer(),
            field["run"].letters(alphabet),
            alphabet.index(field["symbol"].choice(alphabet)),
            tuple(j.integer() for j in field["powers"]),
        )


PROOF = ParitySetProof
