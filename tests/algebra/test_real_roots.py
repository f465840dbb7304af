from itertools import product

import pytest
from algebra.references import numbers, with_roots, x, y
from flint import fmpq, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

from pcameasure.algebra import real_roots
from pcameasure.algebra.field import univariate, value_at
from pcameasure.algebra.precision import precision

X = fmpq_poly([0, 1])
root_lists = st.lists(numbers, max_size=4)


def polynomial(roots):
    """With two roots that are not real, and one double root."""
    return with_roots([*roots, *roots[:1]], X) * (X * X + 1)


@given(root_lists)
def test_each_real_root_has_one_ball_and_lies_between_two_separators(roots):
    distinct, between = sorted(set(roots)), real_roots.separators(polynomial(roots))
    with precision(64):
        balls = real_roots.real_roots(polynomial(roots))
        assert all(abs(ball - root) < 1e-12 for ball, root in zip(balls, distinct, strict=True))
    assert all(a < root < b for a, root, b in zip(between[:-1], distinct, between[1:], strict=True))


def test_roots_that_are_very_close_are_separated():
    low, high = fmpq(1, 3), fmpq(1, 3) + fmpq(1, 10**60)
    assert low < real_roots.separators(polynomial([low, high]))[1] < high


@given(root_lists)
def test_a_reach_holds_no_root(roots):
    reach = real_roots.root_free_reach(polynomial(roots), fmpq(2))
    assert 0 < reach <= 2 and not any(0 < root <= reach for root in roots)


@given(numbers, numbers)
def test_a_resultant_is_the_product_of_the_differences_of_the_roots(a, b):
    assert real_roots.resultant(with_roots([a, b], x), x - y, "x") == (a - y) * (b - y)
    assert real_roots.discriminant(with_roots([a, y], x), "x") == -((a - y) ** 2)


@pytest.mark.parametrize("walls", [[x - y, x + y - 1], [4 * x * x + 4 * y * y - 1, y - x * x, 3 * x - 1]])
def test_samples_meet_every_region_that_a_grid_meets(walls):
    def signs(point):
        return tuple((value > 0) - (value < 0) for value in (value_at(wall, point) for wall in walls))

    samples = list(real_roots.cell_samples([*walls, x, 1 - x, y, 1 - y], ["x", "y"], frozenset("xy")))
    grid = [{"x": fmpq(i, 17), "y": fmpq(j, 19)} for i, j in product(range(1, 17), range(1, 19))]
    assert all(0 < value < 1 for point in samples for value in point.values())
    assert set(map(signs, samples)) == set(map(signs, grid))


@given(st.lists(st.lists(numbers, max_size=4), min_size=1, max_size=4), numbers.filter(bool))
def test_the_quick_discriminant_is_a_multiple_of_the_plain_one(rows, lead):
    p = sum(c * x**i * y**j for i, row in enumerate(rows) for j, c in enumerate(row)) + x ** len(rows) * (
        y + lead
    )
    quick, plain = (
        real_roots.plane_discriminant(p, "x", "y"),
        univariate(real_roots.discriminant(p, "x"), "y"),
    )
    assert bool(quick) == bool(plain)
    assert quick * plain.leading_coefficient() == plain * quick.leading_coefficient()
