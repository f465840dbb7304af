"""Learning resolvent automata, for deterministic rules.

In the basis of words with reference 0, the coefficient of a word w in F*^t f is a second difference of
A_t(w), the number of occurrences of f that w adds at time t to a background of zeros. So it can be read off a
simulation, and where it becomes periodic in t, its sum with the weights z^t is a known rational function.
"""

from functools import cache
from itertools import product
from random import Random

from flint import fmpq_poly, nmod, nmod_poly

from pcameasure.algebra.automata import Automaton
from pcameasure.algebra.field import ONE, PRIME, ZERO, Scalar, denominator, horner, numerator, substitute
from pcameasure.algebra.generating import Z_NAME, Z, lowest_term
from pcameasure.algebra.linear import Span
from pcameasure.algebra.vectors import Matrix, Vector, add_scaled, collect, dot, matrix_of, times
from pcameasure.errors import Inapplicable, NotFound, Refuted
from pcameasure.limits import tick
from pcameasure.methods.resolvents.check import ResolventProof
from pcameasure.methods.resolvents.search.hankel import Hankel, Hypothesis, Spelling
from pcameasure.model.deterministic import BlockMap
from pcameasure.model.problem import Problem
from pcameasure.model.words import ANY
from pcameasure.sequences.walks.branches import degree_in

_PERIOD = 12
_POINT = 0x1234567890ABCDE  # the value of z modulo the prime
MOST_STATES = 24
_HIGHEST_DEGREE = 100  # in z, while a lattice is reduced. Where there is none, the degrees grow without end.
_QUERIES = 12_000
_ROUNDS = 2
_LONGEST_LISTED, _MOST_LISTED = 11, 512  # every word of a length is tested, while they are this short and few
_RANDOM_TESTS = 100  # longer words, of 10 to 19 symbols
_DIVERGES = "the automaton is not a power series"
_MISFIT = "the automaton that fits the short words is not the resolvent"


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


def _valuation(x: Scalar) -> int:
    return lowest_term(numerator(x), Z_NAME)[0] - lowest_term(denominator(x), Z_NAME)[0]


def _degree(x: Scalar) -> int:
    return max(degree_in(p, Z_NAME) for p in (numerator(x), denominator(x)))


def _lattice(series: Automaton[int]) -> list[Vector]:
    """A basis of the reachable vectors over the ring of fractions that have no pole at z = 0."""
    basis: dict[int, Vector] = {}
    queue = [series.initial]
    for _ in range(100 * MOST_STATES):
        if not queue:
            return list(basis.values())
        vector, is_new = queue.pop(0), False
        rest = dict(vector)
        while rest:
            pivot = max(rest)
            if pivot not in basis or _valuation(rest[pivot]) < _valuation(basis[pivot][pivot]):
                basis[pivot], rest, is_new = rest, dict(basis.get(pivot, {})), True
            if pivot in rest:
                factor = -rest[pivot] / basis[pivot][pivot]
                if _degree(factor) > _HIGHEST_DEGREE:
                    raise NotFound(_DIVERGES)
                add_scaled(rest, basis[pivot], factor)
        if is_new:
            queue += [times(vector, matrix) for matrix in series.matrices.values()]
    raise NotFound(_DIVERGES)


def _in_basis(series: Automaton[int], basis: list[Vector]) -> Automaton[int]:
    span = Span(coordinates=True)
    for vector in basis:
        span.add(vector)
    matrices = (
        matrix_of(
            (i, j, x) for i, vector in enumerate(basis) for j, x in span.reduce(times(vector, m))[1].items()
        )
        for m in series.matrices.values()
    )
    final = collect((i, dot(vector, series.final)) for i, vector in enumerate(basis))
    return Automaton(span.reduce(series.initial)[1], dict(enumerate(matrices)), final)


def _convergent(series: Automaton[int]) -> Automaton[int]:
    """The same series in coordinates that show that it converges: regular, and triangular at z = 0."""
    basis = _lattice(series)
    series = _in_basis(series, basis)
    at_zero: list[Matrix] = [
        {i: collect((j, substitute(x, {Z_NAME: ZERO})) for j, x in row.items()) for i, row in matrix.items()}
        for matrix in series.matrices.values()
    ]
    levels = [[{i: ONE} for i in range(len(basis))]]
    for _ in basis:
        span = Span()
        levels.append(
            [image for v in levels[-1] for matrix in at_zero if span.add(image := times(v, matrix))]
        )
    span = Span()
    return _in_basis(
        series, [vector for level in reversed(levels) for vector in level if span.add(vector)][::-1]
    )


def _exact(orbit: _Orbit, h: Hypothesis, suffixes: list[Spelling]) -> Automaton[int]:
    """The automaton over Q(z) on the prefixes that were found modulo the prime."""
    independent = Span()
    suffixes = [
        suffix
        for suffix in sorted(suffixes, key=len)
        if independent.add(
            collect((i, nmod(orbit.residue(p + suffix), PRIME)) for i, p in enumerate(h.prefixes))
        )
    ]

    def row(prefix: Spelling) -> Vector:
        return collect((k, orbit.exact(prefix + suffix)) for k, suffix in enumerate(suffixes))

    span = Span(coordinates=True)
    for prefix in h.prefixes:
        span.add(row(prefix))
    matrices = (
        {i: span.reduce(row((*prefix, a)))[1] for i, prefix in enumerate(h.prefixes)}
        for a in range(orbit.step.symbols)
    )
    scale = horner(orbit.denominator.coeffs(), Z)
    final = collect((i, orbit.exact(prefix) / scale) for i, prefix in enumerate(h.prefixes))
    return Automaton(span.reduce(row((None,)))[1], dict(enumerate(matrices)), final)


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
            raise NotFound(_MISFIT)
        proofs.append(ResolventProof(_convergent(_exact(orbit, h, hankel.suffixes))))
        if (wrong := proofs[-1].wrong_word(problem, reference)) is None:
            return None
        width = orbit.step.margin
        for word in ((None, *wrong[i : len(wrong) - j]) for i in range(width + 1) for j in range(width + 1)):
            if is_wrong(word):
                return word
        raise NotFound(_MISFIT)

    hankel.learn(counterexample, most_states)
    return proofs[-1]


def find_resolvent(problem: Problem, most_states: int = MOST_STATES) -> ResolventProof:
    if not problem.pca.is_deterministic:
        raise Inapplicable("the rule is not deterministic")
    reasons = []
    for reference in range(min(len(problem.alphabet), 4)):
        try:
            return _learn(problem, reference, most_states)
        except (NotFound, Refuted) as error:
            reasons.append(_MISFIT if isinstance(error, Refuted) else str(error))
    raise NotFound("; ".join(dict.fromkeys(reasons)))
