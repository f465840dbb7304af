"""Additive rules, with or without independent output noise, in the Walsh basis.

Suppose that the expected 1 - 2x of the new symbol is c times the product of 1 - 2x over some sites, which we
write as a polynomial A over GF(2). Sites are updated independently and (1 - 2x)^2 = 1, so F* takes the Walsh
product of a polynomial S to c^|S| times that of S A. One site thus becomes N(t) = |A^t| sites.

Since A(x)^2 = A(x^2), |S A^(2t)| is the sum of |S' A^t| over the even and the odd part S' of S. If a binary
digit 0 of t always leaves single sites, N(t) is the product of N(2^L - 1) over the runs of L ones in t.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

from pcameasure import limits
from pcameasure.algebra.field import ONE, ZERO, Scalar, is_number, power
from pcameasure.algebra.generating import Z
from pcameasure.algebra.linear import path_sum
from pcameasure.algebra.loci import Locus
from pcameasure.algebra.vectors import Matrix, Vector, collect
from pcameasure.certificates.documents import Field, Json
from pcameasure.certificates.evidence import Evidence, Rational, WithOwnLimit, Written, orbit
from pcameasure.errors import require
from pcameasure.formulas.digits import binary_digit, last_digit
from pcameasure.formulas.tree import (
    Formula,
    Product,
    Sum,
    T,
    abstract,
    call,
    function_of,
    number,
    placeholder,
    with_values,
)
from pcameasure.formulas.writing import formula_of, text_of
from pcameasure.model.bases import basis_named
from pcameasure.model.pca import PCA
from pcameasure.model.problem import Problem
from pcameasure.model.reduction import reduce_terms
from pcameasure.model.seeds import Seed
from pcameasure.model.words import ANY, SIGN, Alphabet, Letters, trimmed
from pcameasure.sequences.closed_forms import closed_form
from pcameasure.sequences.expansions import expansion
from pcameasure.sequences.long_run.asymptotics import Asymptotics, Finding, with_undecided_cases
from pcameasure.sequences.long_run.rates import Mode, Rate, moduli_of


def _bits(word: Letters) -> int:
    """A Walsh product as a polynomial over GF(2): bit i is set if site i is marked."""
    return sum(1 << i for i, letter in enumerate(word) if letter == SIGN)


def _word(bits: int) -> Letters:
    """The Walsh product of a polynomial, up to a shift."""
    return trimmed(tuple(SIGN if bits >> i & 1 else ANY for i in range(bits.bit_length())))


def _times(a: int, b: int) -> int:
    """The product of two polynomials over GF(2), held as bits."""
    result = 0
    for i in range(b.bit_length()):
        if b >> i & 1:
            result ^= a << i
    return result


def _halves(bits: int) -> list[int]:
    """The even and the odd part of a polynomial, each up to a shift, unless it is zero."""
    word = _word(bits)
    halves = [trimmed(word[0::2]), trimmed(word[1::2])]
    return [_bits(half) for half in halves if half]


def _run_weights(a: int) -> Scalar | None:
    """The generating function of N(2^L - 1) in L, if N is the product of these over the runs."""
    matrix: Matrix = {}
    stack = [1]
    while stack:
        s = stack.pop()
        if s not in matrix:
            if any(half != 1 for half in _halves(s)):
                return None
            matrix[s] = collect((half, Z) for half in _halves(_times(s, a)))
            stack += matrix[s]
    return path_sum({1: ONE}, matrix, {s: ONE * s.bit_count() for s in matrix})


def _count(runs: Scalar, t: Formula) -> Formula | None:
    """N(t) as a formula."""
    digits = last_digit(t)
    ratio = (1 - ONE / runs) / Z
    if is_number(ratio):  # then N(2^L - 1) = ratio^L, and only the number of ones in t matters
        return number(ratio) ** Sum(function_of("k", partial(binary_digit, t)), number(0), digits)
    form = closed_form(runs)
    if form.valid_from or expansion(form.formula).generating_function != runs:
        return None

    def runs_of(length: Formula) -> Formula:
        def at_digit(k: Formula) -> Formula:
            window = call("Mod", call("floor", 2 * t / 2**k), 2 ** (length + 2))
            is_run = call("KroneckerDelta", window, 2 ** (length + 1) - 2)
            return with_values(form.formula, {"t": length}) ** is_run

        return Product(function_of("k", at_digit), number(0), digits)

    return Product(function_of("L", runs_of), number(1), digits)


@dataclass(frozen=True)
class AdditiveProof:
    """`sites` has SIGN at the sites of A, over the whole span of the neighborhood."""

    sites: Letters
    factor: Scalar
    kind: ClassVar[str] = "additive"

    def holds_for(self, rule: PCA) -> bool:
        if len(rule.alphabet) != 2 or len(self.sites) != rule.span or set(self.sites) - {SIGN, ANY}:
            return False
        mask = _bits(self.sites[::-1])
        signs = ((-1) ** (block & mask).bit_count() for block in range(len(rule.table)))
        return all(w[0] - w[1] == self.factor * sign for w, sign in zip(rule.table, signs, strict=True))

    def check(self, problem: Problem) -> Evidence:
        require(self.holds_for(problem.pca), "the rule is not additive with these sites and this factor")
        target = reduce_terms(problem.terms, basis_named("walsh", problem.alphabet))
        terms = partial(orbit, target, self._step, problem.measure)
        constant = target.get((), ZERO)
        evidence = WithOwnLimit(terms, None, partial(self._long_run, constant))
        if target.keys() - {()} != {(SIGN,)} or SIGN not in self.sites:
            return evidence
        if isinstance(problem.measure, Seed) and problem.measure.word == (1,):
            # The rule keeps the background, so c = 1. The seed becomes the N(t) sites of A^t.
            sites = self._sites_at(T)
            if sites is None:
                return evidence
            return replace(evidence, written=Written(formula_of(-2 * target[(SIGN,)]) * sites))
        if problem.measure.automaton.size > 1:
            return evidence
        mean = problem.measure.expectation({(SIGN,): ONE})
        if not mean:
            return Rational(terms, constant / (1 - Z))
        formula = self._formula(constant, mean, 2 * target[(SIGN,)])
        if formula is None:
            return evidence
        starts_late = self.factor == -1 and self.sites.count(SIGN) % 2 == 0
        return replace(evidence, written=Written(formula, int(starts_late)))

    def _step(self, terms: Vector) -> Vector:
        limits.tick()
        return collect(
            (_word(_times(_bits(word), _bits(self.sites))), c * power(self.factor, word.count(SIGN)))
            for word, c in terms.items()
        )

    def _sites_at(self, t: Formula) -> Formula | None:
        runs = _run_weights(_bits(self.sites))
        return None if runs is None else _count(runs, t)

    def _formula(self, constant: Scalar, mean: Scalar, weight: Scalar) -> Formula | None:
        """For one site under a Bernoulli measure: constant + weight mean^N(t) c^(N(0) + ... + N(t-1)) / 2."""
        s = placeholder()
        sites = self._sites_at(s)
        if sites is None:
            return None
        # For c = -1: N(s) has the parity of |A|^s, so for an even |A| only N(0) is odd.
        if self.factor == 1:
            noise = number(1)
        elif self.factor == -1:
            noise = (-1) ** T if self.sites.count(SIGN) % 2 else number(-1)
        else:
            noise = formula_of(self.factor) ** Sum(abstract(sites, s, "s"), number(0), T - 1)
        decay = formula_of(mean) ** with_values(sites, {s.name: T})
        return formula_of(constant) + formula_of(weight) * noise * decay / 2

    def _long_run(self, constant: Scalar, everywhere: Locus) -> list[Asymptotics]:
        """Each step multiplies a Walsh product by a power of c, and A^t is never 0. So only the constant lasts.

        Without noise, where c is 1 or -1, there is seldom a limit.
        """
        if SIGN not in self.sites or self.factor in (ONE, -ONE):
            return []
        m = (-self.factor, ONE)
        rate = Rate((Mode(m, 0, moduli_of(m, everywhere)),) if self.factor else (), is_sharp=False)
        known = with_undecided_cases(Finding((constant,), everywhere.zeros(1 - self.factor**2)))
        return [replace(known, rate=rate)]

    def to_json(self, alphabet: Alphabet) -> dict[str, Json]:
        return {"sites": alphabet.text(self.sites), "factor": text_of(self.factor)}

    @classmethod
    def from_json(cls, field: Field, alphabet: Alphabet) -> "AdditiveProof":
        return cls(field["sites"].letters(alphabet), field["factor"].number())


PROOF = AdditiveProof
