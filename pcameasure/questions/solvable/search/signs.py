"""What admissibility says about a piece: a point inside it, or a sum of products of constraints that vanishes on it.

A linear program finds the terms of such a sum, in floats. Its weights are then solved for exactly.
"""

from contextlib import suppress
from functools import lru_cache
from itertools import combinations_with_replacement
from math import comb
from random import Random

from flint import fmpq

from pcameasure import limits
from pcameasure.algebra.field import (
    ONE,
    Scalar,
    as_number,
    denominator,
    derivative,
    is_number,
    numerator,
    parameters_of,
    polynomials,
    value_at,
    variable,
)
from pcameasure.algebra.linear import Span
from pcameasure.algebra.vectors import Vector
from pcameasure.interrupts import load
from pcameasure.questions.invariant.check.admissible import has_admissible_point
from pcameasure.questions.solvable.check.pieces import Piece
from pcameasure.questions.solvable.check.rows import Rows
from pcameasure.questions.solvable.check.steps import ZeroSum

_SAMPLES = 150
_GRID = 1009  # a prime, so that a sample seldom meets an equation by accident
_MOST_PRODUCTS = 1000  # in one linear program
_HIGHEST_DEGREE = 12  # enough for a root that lies a little outside the unit interval
_NEGLIGIBLE = 1e-9  # of a weight, where they add up to 1


def _coordinate(rng: Random, attempt: int, names: int) -> fmpq:
    """Mostly in the unit interval, and often near its ends."""
    x = fmpq(rng.randrange(1, _GRID), _GRID)
    return rng.choice([x, x / 8, 1 - x / 8, 1 / x, -x][: 1 + attempt % 5]) if attempt % 7 else x / names


def inner_point(names: tuple[str, ...], constraints: list[Scalar]) -> dict[str, Scalar] | None:
    """One at which each constraint that is not 0 is positive."""
    rng = Random(0)
    for attempt in range(1, _SAMPLES if names else 2):
        point: dict[str, Scalar] = {name: _coordinate(rng, attempt, len(names)) for name in names}
        with suppress(ZeroDivisionError):
            if all(value_at(x, point) > 0 for x in constraints if x):
                return point
    return None


def may_be_admissible(piece: Piece, rows: Rows) -> bool:
    """Whether sampling finds an admissible point. The equations of the piece must be solved."""
    rule, constraints = rows.rule, list(map(piece.restricted, rows.constraints))
    if not piece.roots and inner_point(parameters_of(constraints), constraints) is not None:
        return True
    values = [(name, numerator(variable(name) - x)) for name, x in piece.values if name in rule.parameters]
    return has_admissible_point(rule, [], [*reversed(piece.roots), *values], is_thorough=True)


def _as_vectors(xs: list[Scalar]) -> list[Vector]:
    """The coefficients of their numerators, over one denominator."""
    common = ONE
    for below in dict.fromkeys(map(denominator, xs)):
        common *= denominator(common / below)
    return [p.to_dict() for p in polynomials(*(x * common for x in xs))]


def _vanishing_weights(vectors: list[Vector]) -> Vector | None:
    """Positive weights, by index, of some vectors whose sum is then 0."""
    monomials = list(dict.fromkeys(key for vector in vectors for key in vector))
    matrix = load("numpy").zeros((len(monomials) + 1, len(vectors)))
    row_of = {key: i for i, key in enumerate(monomials)}
    for j, vector in enumerate(vectors):
        largest = max(abs(as_number(c)) for c in vector.values())
        for key, c in vector.items():
            matrix[row_of[key], j] = float(as_number(c) / largest)
    matrix[-1] = 1
    found = load("scipy.optimize").linprog([0] * len(vectors), A_eq=matrix, b_eq=[0] * len(monomials) + [1])
    if not found.success:
        return None
    *others, last = (j for j, weight in enumerate(found.x) if weight > _NEGLIGIBLE)
    span = Span(coordinates=True)
    others = [j for j in others if span.add(vectors[j])]
    rest, coordinates = span.reduce(vectors[last])
    weights = {others[i]: -c for i, c in coordinates.items()} | {last: ONE}
    return weights if not rest and all(as_number(c) > 0 for c in weights.values()) else None


@lru_cache(maxsize=1024)
def _vanishing_terms(xs: tuple[Scalar, ...], roots: Piece) -> list[tuple[Scalar, tuple[int, ...]]]:
    """Weights, each with the numbers of its factors among the xs."""
    if not roots.roots and inner_point(parameters_of(xs), list(xs)) is not None:
        return []
    is_linear = all(
        denominator(x) == 1 and p.total_degree() <= 1 for x, p in zip(xs, polynomials(*xs), strict=True)
    )
    products: dict[tuple[int, ...], Scalar] = {(): ONE}
    for degree in range(1, 2 if is_linear and not roots.roots else _HIGHEST_DEGREE + 1):
        if degree > 1 and comb(len(xs) + degree, degree) > _MOST_PRODUCTS:
            break
        for chosen in combinations_with_replacement(range(len(xs)), degree):
            limits.tick()
            products[chosen] = roots.reduced(products[chosen[:-1]] * xs[chosen[-1]])
        keys = [key for key in products if products[key]]
        if weights := _vanishing_weights(_as_vectors([products[key] for key in keys])):
            return [(weight, keys[j]) for j, weight in weights.items()]
    return []


def zero_sum(piece: Piece, constraints: list[Scalar]) -> ZeroSum | None:
    """The square of the derivative of a root's polynomial is there to show where a discriminant is negative."""
    squares = [derivative(p, name) ** 2 for name, p in piece.roots]
    here = {piece.reduced(x): x for x in [*constraints, *squares]}
    xs = tuple(x for x in here if not is_number(x) or x < 0)
    if not (terms := _vanishing_terms(xs, Piece(roots=piece.roots))):
        return None
    return ZeroSum(tuple((weight, tuple(here[xs[k]] for k in key)) for weight, key in terms))
