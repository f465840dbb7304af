"""What a rule does to the sums of observables over the line, modulo differences of shifts.

For steps that is D f = F* f - f, and in continuous time D f = L f.
"""

from itertools import product

from pcameasure.algebra.field import ONE
from pcameasure.algebra.vectors import Matrix, add_scaled
from pcameasure.model.bases import bases
from pcameasure.model.reduction import reduce_terms
from pcameasure.model.rule import Rule
from pcameasure.model.targets import target_terms
from pcameasure.model.words import Alphabet


def cell_alphabet(rule: Rule) -> Alphabet:
    """In continuous time, the cells are the sites."""
    return rule.alphabet if rule.is_continuous else rule.on_cells.alphabet


def change_matrix(rule: Rule, length: int) -> Matrix:
    """D, with a row for each word of up to that length in the first basis, the shortest first.

    The rows are words of sites, and the columns are words of cells.
    """
    symbols, matrix = range(len(rule.alphabet)), {}
    of_sites, of_cells = bases(rule.alphabet)[0], bases(cell_alphabet(rule))[0]
    for sites in range(1, length + 1):
        for word in filter(of_sites.holds, product(symbols, repeat=sites)):
            f = reduce_terms(target_terms(rule.target_on_cells(word)), of_cells)
            matrix[word] = rule.adjoint_on_cells.terms(f, of_cells)
            if not rule.is_continuous:
                add_scaled(matrix[word], f, -ONE)
    return matrix
