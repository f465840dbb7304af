"""What one step does to the sums of observables over the line: D f = F* f - f, modulo differences of shifts."""

from itertools import product

from pcameasure.algebra.field import ONE
from pcameasure.algebra.vectors import Matrix, collect
from pcameasure.model.bases import bases
from pcameasure.model.pca import MeasureMap


def change_matrix(rule: MeasureMap, length: int) -> Matrix:
    """D, with a row for each word of up to that length in the first basis, the shortest first."""
    basis, symbols, matrix = bases(rule.alphabet)[0], range(len(rule.alphabet)), {}
    for sites in range(1, length + 1):
        for word in filter(basis.holds, product(symbols, repeat=sites)):
            matrix[word] = collect([*rule.adjoint.word(word, basis).items(), (word, -ONE)])
    return matrix
