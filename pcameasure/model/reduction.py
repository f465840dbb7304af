"""Consistency reduction, as a normal form.

A basis names anchored words such that every function of finitely many sites is exactly one combination of
them and the constant. The coefficient of one such word is a product of functionals, one per site: `outside`
beyond the word, `edge[a]` at its first and last letter, and `inner[a]` in between. Forgetting the anchors
then gives a normal form modulo the consistency conditions of shift-invariant measures.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

from flint import fmpq

from pcameasure import limits
from pcameasure.algebra.field import ONE
from pcameasure.algebra.linear import Matrix, Span, Vector, add_scaled, collect, combine, times, transpose
from pcameasure.errors import InputError, quoted
from pcameasure.model.observables import Observable
from pcameasure.model.words import ANY, SIGN, Alphabet, Letters, site_function

Functional: TypeAlias = tuple[Any, ...]
Layer: TypeAlias = Sequence[Matrix]  # a matrix for each symbol


@dataclass(frozen=True, eq=False)
class Basis:
    """`words:s` is the words that neither begin nor end with s. `products:s` is the products of the
    indicators of symbols other than s. `walsh` is the products of 1 - 2x."""

    name: str
    outside: Functional
    edge: dict[int, Functional]
    inner: dict[int, Functional]


@lru_cache(maxsize=64)
def bases(alphabet: Alphabet) -> tuple[Basis, ...]:
    """Every basis over an alphabet, in the order in which searches try them."""
    n = len(alphabet)
    unit = {a: tuple(map(fmpq, site_function(a, n))) for a in range(n)}
    words, products = [], []
    for reference, symbol in enumerate(alphabet.symbols):
        outside = unit[reference]
        edge = {
            a: tuple(x - y for x, y in zip(unit[a], outside, strict=True)) for a in unit if a != reference
        }
        words.append(Basis(f"words:{symbol}", outside, edge, unit))
        products.append(Basis(f"products:{symbol}", outside, edge, {ANY: outside, **edge}))
    mean, sign = (ONE / 2, ONE / 2), (ONE / 2, -ONE / 2)
    walsh = [Basis("walsh", mean, {SIGN: sign}, {ANY: mean, SIGN: sign})] if n == 2 else []
    return (*words, *products, *walsh)


def basis_named(name: Any, alphabet: Alphabet) -> Basis:
    """The basis of that name. A bare symbol means `words:` with it as the reference; None means the first."""
    known = {basis.name: basis for basis in bases(alphabet)}
    if name is None:
        return bases(alphabet)[0]
    for spelling in (str(name), f"words:{name}", f"{name}:{alphabet.symbols[0]}"):
        if spelling in known:
            return known[spelling]
    raise InputError(f"unknown basis {quoted(name)}; choose from {', '.join(known)}")


def trim_right(layers: Sequence[Layer], final: Vector) -> tuple[Matrix, list[list[Matrix]]]:
    """An equal chain whose states are independent as functions of the sites to their right.

    Returns the change of coordinates at the left end, and the new layers; their final vector is {0: 1}.
    In the new chain a prefix has a non-zero vector only if some word that starts with it has a value.
    """
    columns, result = [final], []
    for layer in reversed(layers):
        span, new = Span(coordinates=True), []
        accepted: list[Vector] = []
        for matrix in layer:
            flipped, images = transpose(matrix), {}
            for j, column in enumerate(columns):
                if image := times(column, flipped):
                    images[j] = span.express(image)
                    if len(span) > len(accepted):
                        accepted.append(image)
            new.append(transpose(images))
        columns = accepted
        result.append(new)
    return transpose(dict(enumerate(columns))), result[::-1]


def normal_form(
    initial: Vector, layers: Sequence[Layer], final: Vector, basis: Basis, most: int | None = None
) -> Vector:
    """The normal form of the function x -> initial layers[0][x_0] layers[1][x_1] ... final.

    The cost is polynomial in the length of the chain and the number of words in the answer. With `most`,
    OverflowError is raised as soon as that many prefixes are open at once.
    """
    change, layers = trim_right(layers, final)
    outside = [combine(zip(basis.outside, layer, strict=True)) for layer in layers]
    tails: list[Vector] = [{0: ONE}]
    for matrix in reversed(outside):
        tails.append(times(tails[-1], transpose(matrix)))
    before = times(initial, change)
    terms: list[tuple[Letters, Any]] = [((), before[i] * x) for i, x in tails.pop().items() if i in before]
    prefixes: dict[Letters, Vector] = {}  # summed over their anchors
    for layer, skip in zip(layers, outside, strict=True):
        limits.tick()
        tail = tails.pop()
        edge = {a: combine(zip(f, layer, strict=True)) for a, f in basis.edge.items()}
        inner = {a: combine(zip(f, layer, strict=True)) for a, f in basis.inner.items()}
        closing = {a: times(tail, transpose(matrix)) for a, matrix in edge.items()}
        longer: Matrix = {(a,): times(before, matrix) for a, matrix in edge.items()}
        for prefix, vector in [((), before), *prefixes.items()]:
            terms += [
                ((*prefix, a), x * end[i])
                for a, end in closing.items()
                for i, x in vector.items()
                if i in end
            ]
            if prefix:
                longer.update(((*prefix, a), times(vector, matrix)) for a, matrix in inner.items())
        prefixes = {prefix: vector for prefix, vector in longer.items() if vector}
        if most is not None and len(prefixes) > most:
            raise OverflowError
        limits.OBSERVABLE_TERMS.check(len(prefixes))
        before = times(before, skip)
    return collect(terms)


def reduce_terms(terms: Vector, basis: Basis) -> Vector:
    """The normal form of a combination of words."""
    result: Vector = {}
    for word, c in terms.items():
        if in_basis(word, basis):
            add_scaled(result, {word: ONE}, c)
            continue
        values = (site_function(letter, len(basis.outside)) for letter in word)
        layers: list[Layer] = [[{0: {0: fmpq(x)}} if x else {} for x in site] for site in values]
        add_scaled(result, normal_form({0: ONE}, layers, {0: ONE}, basis), c)
    return result


def in_basis(word: Letters, basis: Basis) -> bool:
    return not word or (
        word[0] in basis.edge and word[-1] in basis.edge and all(a in basis.inner for a in word)
    )


def reduce(f: Any, basis: str | int | None = None) -> Observable:
    """The normal form of an observable, or of a binary word, in a basis.

    Two observables agree on every shift-invariant measure exactly when their normal forms are equal.

    >>> reduce("100")
    P(1) - P(11) - P(101)
    >>> reduce("1", "words:1"), reduce("1", "walsh")
    (1 - P(0), 1/2 - 1/2*P(~))
    """
    f = f if isinstance(f, Observable) else Observable(f)
    return Observable._of(reduce_terms(f._terms, basis_named(basis, f._alphabet)), f._alphabet)
