from itertools import product

import pytest
from algebra.references import polynomials, x, y
from flint import fmpq
from hypothesis import given

from pcameasure.algebra.field import ONE, value_at
from pcameasure.algebra.loci import Locus, irreducible_factors, solved

SQUARE = Locus.everywhere([x, y])
GRID = [{"x": fmpq(i, 4), "y": fmpq(j, 4)} for i, j in product(range(5), repeat=2)]


def meets(conditions, point):
    return not any(value_at(p, point) for p in conditions)


@given(polynomials, polynomials)
def test_the_listed_zeros_are_all_the_zeros(p, q):
    listed = SQUARE.zeros(p * (q - x + y))
    for point in GRID:
        assert meets([p * (q - x + y)], point) == any(meets(when, point) for when in listed)


@given(polynomials, polynomials)
def test_what_is_seen_holds_on_the_grid(p, q):
    locus, inside = SQUARE.where([p]), [point for point in GRID if meets([p], point)]
    assert not SQUARE.is_nonnegative(q) or all(value_at(q, point) >= 0 for point in GRID)
    assert not (locus.is_empty() and inside)
    assert locus.vanishes(p * q)
    assert not locus.vanishes(q) or all(meets([q], point) for point in inside)
    assert all(value_at(locus.restrict(q), point) == value_at(q, point) for point in inside)


@pytest.mark.parametrize(
    ("p", "zeros"),
    [
        (x + 1, []),
        (x * x - 2, []),
        (2 * x * x - 1, [(1 - 2 * x * x,)]),
        (8 * x * x - 8 * x + 1, [(1 - 8 * x + 8 * x * x,)]),
        (x + y, [(x, y)]),
        (1 - x * y, [(1 - x, 1 - y)]),
        (x - y, [(x - y,)]),
    ],
)
def test_zeros_outside_the_square_are_left_out(p, zeros):
    assert SQUARE.zeros(p) == zeros


def test_signs():
    assert all(map(SQUARE.is_nonnegative, [x * (1 - y), (x - y) ** 2, 1 - x * y, x / (2 - y)]))
    assert not any(map(SQUARE.is_nonnegative, [x - y, x - 1, -ONE]))
    assert not Locus.everywhere([x]).is_nonnegative(y)


def test_other_probabilities_narrow_a_locus():
    assert Locus.everywhere([x, y, 1 - x - y]).zeros(1 - x) == [(1 - x, y)]
    assert Locus.everywhere([x, y, x / (x + y)]).where([x, y]).is_empty()
    assert SQUARE.where([2 * x * x - 1, 3 * x * x - 1]).is_empty() and not SQUARE.where([x - y]).is_empty()


@given(polynomials, polynomials)
def test_reduced_conditions_mean_the_same(p, q):
    for when in [(p, q), (p * (x - y), q * (1 - x)), (p * y + x * (1 - x), y)]:
        pieces = SQUARE.reduced(when)
        for point in GRID:
            assert meets(when, point) == any(meets(piece, point) for piece in pieces)


def test_conditions_reduce_each_other():
    assert {frozenset(when) for when in SQUARE.reduced((x - x * x + x * y, y))} == {
        frozenset([x, y]),
        frozenset([1 - x, y]),
    }
    assert SQUARE.reduced((x - y, 1 - x)) == [(1 - y, 1 - x)]
    assert SQUARE.reduced((x * y - y, 1 - x)) == [(1 - x,)]


def test_a_condition_that_is_not_solved_narrows_the_probabilities():
    locus = Locus.everywhere([x, (1 - x) * (1 - y)])
    assert locus.zeros(1 + (1 - x) * (1 - y)) == [] and locus.zeros(1 - 2 * (1 - x) * (1 - y))


def test_factors_and_solutions():
    assert set(irreducible_factors((x * x - 1) * y**2 / (y + 2))) == {1 - x, 1 + x, y}
    assert (solved(x * x - 2 * y), solved(x * y - 1)) == (("y", x * x / 2), None)
