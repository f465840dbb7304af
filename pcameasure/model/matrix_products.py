"""Functions of a window that are products of matrices along its sites, and their normal forms.

A product is trimmed from the right to states that are independent as functions of the later sites. A prefix then
has a non-zero vector only if some word that starts with it has a value, so listing the words costs time
polynomial in their number. Trimming one site depends only on its layer and on the span to its right, and few
spans occur, so each step is computed once.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from pcameasure import limits
from pcameasure.algebra.field import ONE, Scalar
from pcameasure.algebra.linear import echelon
from pcameasure.algebra.vectors import Matrix, Vector, collect, matrix_of, times, transpose
from pcameasure.model.bases import Basis
from pcameasure.model.words import Letters

Layer: TypeAlias = Sequence[Matrix]  # a matrix for each symbol


class _Site(NamedTuple):
    """A trimmed layer under the functionals of a basis; `back` and `closing` are transposed."""

    outside: Matrix
    back: Matrix
    edge: dict[int, Matrix]
    closing: dict[int, Matrix]
    inner: dict[int, Matrix]


class MatrixProducts:
    """The functions x -> initial layers[w_0][x_0] layers[w_1][x_1] ... final, for words w."""

    def __init__(self, initial: Vector, layers: Mapping[int, Layer], final: Vector) -> None:
        self._initial, self._layers = initial, layers
        self._spans: list[list[Vector]] = [[final]]
        self._numbers: dict[Hashable, int] = {}
        self._steps: dict[tuple[int, int], tuple[int, Layer]] = {}
        self._sites: dict[tuple[int, int, Basis], _Site] = {}

    def _step(self, letter: int, right: int) -> tuple[int, Layer]:
        """The span to the left of a site, and its layer in the coordinates of the two spans."""
        if (letter, right) not in self._steps:
            flipped = map(transpose, self._layers[letter])
            images = [[times(column, matrix) for column in self._spans[right]] for matrix in flipped]
            rows = echelon(image for part in images for image in part)
            key = tuple(frozenset(row.items()) for row in rows.values())
            if key not in self._numbers:
                self._numbers[key] = len(self._spans)
                self._spans.append(list(rows.values()))
            # In echelon form, the coordinates of a vector are its entries at the pivots.
            layer = [
                matrix_of(
                    (i, j, image[pivot])
                    for i, pivot in enumerate(rows)
                    for j, image in enumerate(part)
                    if pivot in image
                )
                for part in images
            ]
            self._steps[letter, right] = self._numbers[key], layer
        return self._steps[letter, right]

    def _trimmed(self, word: Letters) -> tuple[Vector, list[tuple[int, int]]]:
        """The initial vector and the steps of the trimmed product, whose final vector is {0: 1}."""
        span, steps = 0, []
        for letter in reversed(word):
            steps.append((letter, span))
            span = self._step(letter, span)[0]
        return times(self._initial, transpose(dict(enumerate(self._spans[span])))), steps[::-1]

    def blocks(self, word: Letters) -> Vector:
        """The value at every block where it is not zero."""
        initial, steps = self._trimmed(word)
        blocks: dict[Letters, Vector] = {(): initial}
        for step in steps:
            limits.tick()
            longer = (
                ((*b, x), times(v, m)) for b, v in blocks.items() for x, m in enumerate(self._steps[step][1])
            )
            blocks = {block: vector for block, vector in longer if vector}
            limits.OBSERVABLE_TERMS.check(len(blocks))
        return {block: vector[0] for block, vector in blocks.items()}

    def _site(self, step: tuple[int, int], basis: Basis) -> _Site:
        if (key := (*step, basis)) not in self._sites:
            outside, edge, inner = basis.applied(self._steps[step][1])
            closing = {a: transpose(matrix) for a, matrix in edge.items()}
            self._sites[key] = _Site(outside, transpose(outside), edge, closing, inner)
        return self._sites[key]

    def normal_form(self, word: Letters, basis: Basis, most: int | None = None) -> Vector:
        """With `most`, OverflowError is raised as soon as that many prefixes are open at once."""
        before, steps = self._trimmed(word)
        sites, tails = [self._site(step, basis) for step in steps], [{0: ONE}]
        for site in reversed(sites):
            tails.append(times(tails[-1], site.back))
        terms: list[tuple[Letters, Scalar]] = [
            ((), before[i] * x) for i, x in tails.pop().items() if i in before
        ]
        prefixes: Matrix = {}  # summed over their anchors
        limit = limits.OBSERVABLE_TERMS.value
        for site in sites:
            limits.tick()
            tail = tails.pop()
            ends = [(a, end) for a, matrix in site.closing.items() if (end := times(tail, matrix))]
            longer: Matrix = {(a,): v for a, matrix in site.edge.items() if (v := times(before, matrix))}
            for prefix, vector in [((), before), *prefixes.items()]:  # the words that end at this site
                for a, end in ends:
                    terms += [((*prefix, a), x * end[i]) for i, x in vector.items() if i in end]
            for prefix, vector in prefixes.items():  # and those that go on
                for a, matrix in site.inner.items():
                    if v := times(vector, matrix):
                        longer[*prefix, a] = v
            prefixes = longer
            before = times(before, site.outside)
            if most is not None and len(prefixes) > most:
                raise OverflowError
            if len(prefixes) > limit:
                limits.OBSERVABLE_TERMS.check(len(prefixes))
        return collect(terms)
