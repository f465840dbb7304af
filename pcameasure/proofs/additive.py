"""Additive rules, with or without independent output noise, in the Walsh basis.

Suppose that the expected 1 - 2x of the new symbol is c times the product of 1 - 2x over some sites, which we
write as a polynomial A over GF(2). Sites are updated independently and (1 - 2x)^2 = 1, so F* takes the Walsh
product of a polynomial S to c^|S| times that of S A. One site thus becomes N(t) = |A^t| sites.

Since A(x)^2 = A(x^2), |S A^(2t)| is the sum of |S' A^t| over the even and the odd part S' of S. If a binary
digit 0 of t always leaves single sites, N(t) is the product of N(2^L - 1) over the runs of L ones in t.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

from pcameasure import limits
from pcameasure.algebra.closed_forms import closed_form
from pcameasure.algebra.field import ONE, ZERO, Scalar, is_number
from pcameasure.algebra.generating import Z, generating_function
from pcameasure.algebra.linear import Matrix, Vector, collect, path_sum
from pcameasure.algebra.scalars import bracketed, power, text_of
from pcameasure.algebra.syntax import fresh_name, parse
from pcameasure.model.bases import basis_named
from pcameasure.model.pca import PCA
from pcameasure.model.problem import Problem
from pcameasure.model.reduction import reduce_terms
from pcameasure.model.words import ANY, SIGN, Alphabet, Letters
from pcameasure.proofs.documents import Field
from pcameasure.proofs.evidence import Evidence, orbit, require


def _bits(word: Letters) -> int:
    return sum(1 << i for i, letter in enumerate(word) if letter == SIGN)


def _word(bits: int) -> Letters:
    return tuple(SIGN if digit == "1" else ANY for digit in bin(bits)[:1:-1].strip("0"))


def _times(a: int, b: int) -> int:
    result = 0
    for i in range(b.bit_length()):
        result ^= a << i if b >> i & 1 else 0
    return result


def _halves(bits: int) -> list[int]:
    word = _word(bits)
    return [half for half in (_bits(_word(_bits(word[parity::2]))) for parity in (0, 1)) if half]


def _run_weights(a: int) -> Scalar | None:
    """The generating function of N(2^L - 1) in L, if N is the product of these over the runs."""
    matrix: Matrix = {}
    stack = [1]
    while stack:
        if (s := stack.pop()) not in matrix:
            if any(half != 1 for half in _halves(s)):
                return None
            matrix[s] = collect((half, Z) for half in _halves(_times(s, a)))
            stack += matrix[s]
    return path_sum({1: ONE}, matrix, {s: ONE * s.bit_count() for s in matrix})


def _count(runs: Scalar, t: str, taken: tuple[str, ...]) -> str | None:
    """N(t) as a formula."""
    k, length = fresh_name("k", taken), fresh_name("L", taken)
    digits = (
        f"floor(log(2*{t} + 3, 2))"  # an odd argument is never a power of 2, so the floor is plain to see
    )
    if is_number(base := (1 - ONE / runs) / Z):
        return f"{base}**Sum(Mod(floor({t}/2**{k}), 2), ({k}, 0, {digits}))"
    form = closed_form(runs, length, taken)
    if form.valid_from or generating_function(parse(form.formula), 0, length)[0] != runs:
        return None
    is_run = f"KroneckerDelta(Mod(floor(2*{t}/2**{k}), 2**({length} + 2)), 2**({length} + 1) - 2)"
    return f"Product(Product(({form.formula})**{is_run}, ({k}, 0, {digits})), ({length}, 1, {digits}))"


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
        return all(
            w[0] - w[1] == self.factor * (-1) ** (b & mask).bit_count() for b, w in enumerate(rule.table)
        )

    def check(self, problem: Problem) -> Evidence:
        require(self.holds_for(problem.rule), "the rule is not additive with these sites and this factor")
        target = reduce_terms({problem.word: ONE}, basis_named("walsh", problem.alphabet))

        def step(terms: Vector) -> Vector:
            limits.tick()
            return collect(
                (_word(_times(_bits(w), _bits(self.sites))), c * power(self.factor, w.count(SIGN)))
                for w, c in terms.items()
            )

        def terms() -> Iterator[Scalar]:
            return orbit(target, step, problem.measure)

        formula = self._formula(problem, target)
        even_flip = self.factor == -1 and self.sites.count(SIGN) % 2 == 0
        return Evidence(terms, formula=formula, valid_from=int(even_flip and formula not in (None, "1/2")))

    def _formula(self, problem: Problem, target: Vector) -> str | None:
        """For one symbol under a Bernoulli measure: (1 +- mean^N(t) c^(N(0) + ... + N(t-1))) / 2."""
        if problem.measure.automaton.size > 1 or set(target) != {(), (SIGN,)} or SIGN not in self.sites:
            return None
        if not (mean := problem.measure.expectation({(SIGN,): ONE})):
            return "1/2"
        runs, s = _run_weights(_bits(self.sites)), fresh_name("s", problem.parameters)
        if runs is None or (count := _count(runs, "t", problem.parameters)) is None:
            return None
        sign, noise = target[(SIGN,)], ""
        if self.factor == -1:  # N(s) has the parity of |A|^s
            sign, noise = (sign, "(-1)**t*") if self.sites.count(SIGN) % 2 else (-sign, "")
        elif self.factor != 1:
            noise = f"{bracketed(text_of(self.factor))}**Sum({_count(runs, s, problem.parameters)}, ({s}, 0, t - 1))*"
        return f"1/2 {'+' if sign > ZERO else '-'} {noise}{bracketed(text_of(mean))}**({count})/2"

    def to_json(self, alphabet: Alphabet) -> dict[str, Any]:
        return {"sites": alphabet.text(self.sites), "factor": text_of(self.factor)}

    @classmethod
    def from_json(cls, field: Field, alphabet: Alphabet) -> "AdditiveProof":
        return cls(field["sites"].letters(alphabet), field["factor"].number())
