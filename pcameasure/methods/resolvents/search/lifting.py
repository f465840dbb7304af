"""From an automaton that was learned modulo a prime to the exact one, in coordinates that show that it converges."""

from collections.abc import Callable, Iterable

from pcameasure.algebra.automata import Automaton
from pcameasure.algebra.field import ONE, ZERO, Scalar, denominator, numerator, substitute
from pcameasure.algebra.generating import Z_NAME, lowest_term
from pcameasure.algebra.linear import Span
from pcameasure.algebra.vectors import Matrix, Vector, add_scaled, collect, dot, matrix_of, times
from pcameasure.errors import NotFound
from pcameasure.methods.resolvents.search.hankel import Hankel, Hypothesis, Spelling
from pcameasure.sequences.walks.branches import degree_in

MOST_STATES = 24
MISFIT = "the automaton that fits the short words is not the resolvent"
_HIGHEST_DEGREE = 100  # in z, while a lattice is reduced. Where there is none, the degrees grow without end.
_DIVERGES = "the automaton is not a power series"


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
    matrices = {
        a: matrix_of(
            (i, j, x) for i, vector in enumerate(basis) for j, x in span.reduce(times(vector, m))[1].items()
        )
        for a, m in series.matrices.items()
    }
    final = collect((i, dot(vector, series.final)) for i, vector in enumerate(basis))
    return Automaton(span.reduce(series.initial)[1], matrices, final)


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


def lifted(
    hankel: Hankel,
    h: Hypothesis,
    letters: Iterable[int],
    exact: Callable[[Spelling], Scalar],
    scale: Scalar = ONE,
) -> Automaton[int]:
    """The automaton of exact/scale, on the prefixes that were found modulo the prime."""
    suffixes = hankel.telling_apart(h.prefixes)

    def row(prefix: Spelling) -> Vector:
        return collect((k, exact(prefix + suffix)) for k, suffix in enumerate(suffixes))

    span = Span(coordinates=True)
    for prefix in h.prefixes:
        span.add(row(prefix))
    matrices = {
        a: {i: span.reduce(row((*prefix, a)))[1] for i, prefix in enumerate(h.prefixes)} for a in letters
    }
    final = collect((i, exact(prefix) / scale) for i, prefix in enumerate(h.prefixes))
    return _convergent(Automaton(span.reduce(row((None,)))[1], matrices, final))
