"""Learning resolvent automata, for deterministic rules.

In the basis of words with reference 0, the coefficient of a word w in F*^t f is a second difference of
A_t(w), the number of occurrences of f that w adds at time t to a background of zeros. So it can be read off a
simulation, and where it becomes periodic in t, its sum with the weights z^t is a known rational function.
"""

from functools import cache
from itertools import product
from random import Random

from flint import fmpq_poly, nmod_poly

from pcameasure.algebra.field import Scalar, horner
from pcameasure.algebra.generating import Z
from pcameasure.algebra.residues import PRIME
from pcameasure.algebra.vectors import Vector, dot
from pcameasure.errors import NotFound, Refuted
from pcameasure.limits import tick
from pcameasure.methods.resolvents.check import ResolventProof
from pcameasure.methods.resolvents.search.hankel import Hankel, Hypothesis, Spelling
from pcameasure.methods.resolvents.search.lifting import MISFIT, MOST_STATES, lifted
from pcameasure.methods.resolvents.search.word_systems import resolvent_of
from pcameasure.model.deterministic import BlockMap
from pcameasure.model.pca import PCA
from pcameasure.model.power_series import sum_series
from pcameasure.model.problem import Problem
from pcameasure.model.words import ANY

_PERIOD = 12
_POINT = 0x1234567890ABCDE  # the value of z modulo the prime
_QUERIES = 12_000
_ROUNDS = 2
_LONGEST_LISTED, _MOST_LISTED = 11, 512  # every word of a length is tested, while they are this short and few
_RANDOM_TESTS = 100  # longer words, of 10 to 19 symbols


class _Orbit:
    """The coefficients of the resolvent in the basis of words with one reference symbol."""

    def __init__(self, problem: Problem, reference: int) -> None:
        self.step, self.word, self.reference = BlockMap(problem.pca), problem.word, reference
        self.excess, self.numerator = cache(self._excess), cache(self._numerator)
        self.residue, self._next = cache(self._residue), cache(self._count_and_step)
        self.denominator = fmpq_poly([1] + [0] * (_PERIOD - 1) + [-1]) ** 2
        self._tests = [bytes(int(a in (ANY, x)) for x in range(256)) for a in self.word]

    def _count(self, block: bytes) -> int:
        found = -1
        for i, test in enumerate(self._tests):
            found &= int.from_bytes(block[i : len(block) - len(self._tests) + 1 + i].translate(test))
        return found.bit_count()

    def _count_and_step(self, block: bytes, background: bytes) -> tuple[int, bytes, bytes]:
        """What a block adds to the count, and its image. Trimmed, the images of different blocks soon meet."""
        padding, margin = background * (len(self.word) - 1), background * self.step.margin
        uniform = all(a in (ANY, background[0]) for a in self.word) * (len(block) + len(padding))
        later = self.step(margin + background)
        image = self.step(margin + block + margin).strip(later)
        return self._count(padding + block + padding) - uniform, image, later

    def _excess(self, block: bytes) -> fmpq_poly:
        """The generating function of A_t(block), times the denominator."""
        tick()
        background, counts = bytes([self.reference]), []
        steps = 3 * len(block) + 4 * _PERIOD
        for _ in range(steps):
            count, block, background = self._next(block, background)
            counts.append(count)
        result = (fmpq_poly(counts) * self.denominator).truncate(steps)
        if result.degree() >= steps - _PERIOD:
            raise NotFound("a finite block does not settle into a periodic motion")
        return result

    def _numerator(self, word: tuple[int, ...]) -> fmpq_poly:
        if not word:
            background, values = bytes([self.reference]), []
            for _ in range(self.step.symbols + 4 * _PERIOD):
                values.append(self._count(background * len(self.word)))
                background = self.step(background * (self.step.margin + 1))
            return (fmpq_poly(values) * self.denominator).truncate(len(values))
        if self.reference in (word[0], word[-1]):
            return fmpq_poly()
        block, zero = bytes(word), bytes([self.reference])
        parts = [(block, 1), (block[1:], -1), (block[:-1], -1), (block[1:-1], 1)][
            : 1 if len(word) == 1 else 4
        ]
        return sum(
            (self.excess(part.strip(zero)) * sign for part, sign in parts if part.strip(zero)), fmpq_poly()
        )

    def _residue(self, word: Spelling) -> int:
        return int(nmod_poly(self.numerator(word[1:]).numer(), PRIME)(_POINT))

    def exact(self, word: Spelling) -> Scalar:
        """The coefficient, times the denominator."""
        return horner(self.numerator(word[1:]).coeffs(), Z)


def _learn(problem: Problem, reference: int, most_states: int) -> ResolventProof:
    orbit, letters, rng = _Orbit(problem, reference), range(len(problem.alphabet)), Random(0)
    short = [
        word
        for length in range(_LONGEST_LISTED + 1)
        if len(letters) ** length <= _MOST_LISTED
        for word in product(letters, repeat=length)
    ]
    tests = [*short, *(tuple(rng.choices(letters, k=10 + i % 10)) for i in range(_RANDOM_TESTS))]
    hankel = Hankel([None], letters, orbit.residue, _QUERIES)
    f, scale = sum_series(problem.terms, len(letters)), horner(orbit.denominator.coeffs(), Z)
    proofs: list[ResolventProof] = []

    def counterexample(h: Hypothesis) -> Spelling | None:
        @cache
        def reached(word: Spelling) -> Vector:
            return h.automaton.after(reached(word[:-1]), word[-1:]) if word else h.automaton.initial

        def is_wrong(word: Spelling) -> bool:
            return bool(dot(reached(word), h.automaton.final) != orbit.residue(word))

        # Random words seldom have a coefficient, so the words that the hypothesis favors are tried as well.
        near = (
            prefix[1:] + other[1:] + suffix
            for prefix in h.prefixes
            for other in h.prefixes
            for suffix in short[:7]
        )
        for word in ((None, *word) for group in (tests, near) for word in group):
            if is_wrong(word):
                return word
        if len(proofs) == _ROUNDS:
            raise NotFound(MISFIT)
        proofs.append(ResolventProof(lifted(hankel, h, letters, orbit.exact, scale)))
        if (wrong := proofs[-1].wrong_word(f, problem.rule.adjoint, reference)) is None:
            return None
        width = orbit.step.margin
        for word in ((None, *wrong[i : len(wrong) - j]) for i in range(width + 1) for j in range(width + 1)):
            if is_wrong(word):
                return word
        raise NotFound(MISFIT)

    hankel.learn(counterexample, most_states)
    return proofs[-1]


def find_resolvent(problem: Problem, most_states: int = MOST_STATES) -> ResolventProof:
    """Simulation reaches far longer words than a system of equations does, so it is used where it can be."""
    if not (isinstance(problem.rule, PCA) and problem.rule.is_deterministic):
        f = sum_series(problem.terms, len(problem.alphabet))
        return resolvent_of(f, problem.rule.adjoint, most_states)
    reasons = []
    for reference in range(min(len(problem.alphabet), 4)):
        try:
            return _learn(problem, reference, most_states)
        except (NotFound, Refuted) as error:
            reasons.append(MISFIT if isinstance(error, Refuted) else str(error))
    raise NotFound("; ".join(dict.fromkeys(reasons)))
