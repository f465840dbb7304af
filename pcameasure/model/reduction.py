"""Consistency reduction: a normal form of observables, modulo what every shift-invariant measure obeys.

Such a measure has P(w) = the sum over all symbols a of P(a w), and the same on the right. So a word that begins
or ends with one chosen symbol can be rewritten, as in P(0 w) = P(w) - P(1 w), until no such word is left.
`plain_reduction` does just that. `reduce_terms` gives the same in one pass along the word, and in any basis.
"""

from functools import lru_cache
from typing import TYPE_CHECKING

from pcameasure.algebra.field import ONE
from pcameasure.algebra.vectors import Vector, add_scaled, collect, matrix_of
from pcameasure.model.bases import Basis, basis_named
from pcameasure.model.matrix_products import MatrixProducts
from pcameasure.model.observables import Observable
from pcameasure.model.words import GivenWord, all_letters, site_function

if TYPE_CHECKING:
    from pcameasure.model.cylinders import Cylinder


def plain_reduction(terms: Vector, symbols: int, reference: int = 0) -> Vector:
    """A combination of blocks, in the words that neither begin nor end with the `reference` symbol.

    >>> plain_reduction({(1, 0, 0): 1}, symbols=2)
    {(1, 0, 1): -1, (1, 1): -1, (1,): 1}
    """
    others = [a for a in range(symbols) if a != reference]
    waiting, reduced = list(terms.items()), []
    while waiting:
        word, c = waiting.pop()
        if word and word[0] == reference:  # P(0 w) = P(w) - P(1 w)
            rest = word[1:]
            waiting.append((rest, c))
            waiting += [((a, *rest), -c) for a in others]
        elif word and word[-1] == reference:  # P(w 0) = P(w) - P(w 1)
            rest = word[:-1]
            waiting.append((rest, c))
            waiting += [((*rest, a), -c) for a in others]
        else:
            reduced.append((word, c))
    return collect(reduced)


@lru_cache(maxsize=8)
def _indicators(symbols: int) -> MatrixProducts:
    """The indicator of a word is a product of 1 x 1 matrices."""
    layers = {}
    for letter in all_letters(symbols):
        layers[letter] = [matrix_of([(0, 0, ONE * value)]) for value in site_function(letter, symbols)]
    return MatrixProducts({0: ONE}, layers, {0: ONE})


def reduce_terms(terms: Vector, basis: Basis, most: int | None = None) -> Vector:
    """The normal form of a combination of words. OverflowError if that of a word has over `most` prefixes."""
    indicators = _indicators(len(basis.outside))
    result: Vector = {}
    for word, c in terms.items():
        normal = {word: ONE} if basis.holds(word) else indicators.normal_form(word, basis, most)
        add_scaled(result, normal, c)
    return result


def reduce(f: "Observable | Cylinder | GivenWord", basis: str | int | None = None) -> Observable:
    """The normal form of an observable, or of a binary word, in a basis.

    Two observables agree on every shift-invariant measure exactly when their normal forms are equal. In the default
    basis, P(0 w) becomes P(w) - P(1 w), and P(w 0) becomes P(w) - P(w 1), until no word begins or ends with 0.
    So P(100) = P(10) - P(101), and P(10) = P(1) - P(11):

    >>> reduce("100")
    P(1) - P(11) - P(101)
    >>> reduce("1", "words:1"), reduce("1", "walsh")
    (1 - P(0), 1/2 - P(~)/2)
    """
    f = f if isinstance(f, Observable) else Observable(f)
    return Observable.from_vector(reduce_terms(f.vector, basis_named(basis, f.alphabet)), f.alphabet, f)
