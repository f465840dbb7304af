"""The conditions of a kernel with two small roots, solved with no division by an algebraic function.

Let the kernel be S T, where S has the small roots. A numerator vanishes at those just when its product with T is a
multiple of the kernel. That gives linear relations, over Q(z, parameters), between the products of an unknown and a
coefficient of T. Multiply each by each coefficient once more. As a rule, these relations are enough to
give every unknown as a quadratic form in the coefficients.
"""

from collections.abc import Iterable, Iterator
from itertools import islice, product

from pcameasure.algebra.field import ZERO, Scalar, size
from pcameasure.algebra.generating import Y
from pcameasure.algebra.linear import Span, echelon
from pcameasure.algebra.residues import modulo
from pcameasure.algebra.vectors import Key, Vector, collect
from pcameasure.sequences.walks.kernels import CONSTANT, Kernel, by_power, remainder_in_y


def _relations(numerators: Iterable[Vector], kernel: Kernel) -> Iterator[Vector]:
    """Independent ones. The key (unknown, j) stands for the unknown times the coefficient of y^j in T."""
    powers, residue, seen = range(len(kernel.cofactor)), modulo(), Span()
    for above in numerators:
        products = {(key, j): x * Y**j for key, x in above.items() for j in powers}
        for relation in by_power({key: remainder_in_y(x, kernel.polynomial) for key, x in products.items()}):
            if seen.add(collect((key, residue(c)) for key, c in relation.items())):
                yield relation


def _pivot(relation: Vector) -> Key | None:
    """Products with the lowest coefficient of T come last, which keeps the fractions short."""
    products = (key for key in relation if key[0] != CONSTANT)
    return min(products, key=lambda key: (key[1] == 0, size(relation[key])), default=None)


def value_by_cofactor(target: Vector, numerators: list[Vector], kernel: Kernel) -> Scalar | None:
    """The target as a polynomial in the names of the kernel; None if the relations do not give it."""
    t, top = kernel.cofactor, len(kernel.cofactor) - 1
    unknowns = {key for above in numerators for key in above} - {CONSTANT}
    enough = kernel.degree * -(-len(unknowns) // kernel.small)  # a numerator settles one for each small root
    relations = echelon(islice(_relations(numerators, kernel), enough), _pivot)
    multiples = Span(pivot=_pivot)
    # In this order, only a multiple whose pivot is taken needs to be reduced.
    for i, pivot in sorted(product(range(len(t)), relations), key=lambda m: (0 < m[0] < m[1][1], -m[0])):
        multiples.add({(key, min(i, j), max(i, j)): c for (key, j), c in relations[pivot].items()})
    rest, _ = multiples.reduce({(key, top, top): c for key, c in target.items()})  # T is monic
    if any(key != CONSTANT for key, _, _ in rest):
        return None
    return sum((c * t[i] * t[j] for (_, i, j), c in rest.items()), ZERO)
