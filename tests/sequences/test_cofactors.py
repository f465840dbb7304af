"""Kernels with two small roots: linear algebra on the cofactor gives what the quotient in the roots gives."""

import pytest
from flint import fmpq

from pcameasure.algebra.field import ONE
from pcameasure.algebra.generating import Y
from pcameasure.sequences.walks import cofactors, kernel_method
from pcameasure.sequences.walks.algebraic import algebraic_function
from pcameasure.sequences.walks.walk import Ladder, Walk


def walk_with(steps):
    """It is lost below the height 0."""
    ladder = Ladder(1 / (1 - Y / 2), {("x", shift): fmpq(1, 7 + shift) for shift in steps}, ())
    return Walk(
        ({("x", 0): ONE, ("x", 1): 3 * ONE},), {}, {("x", n): {} for n in range(-3, 0)}, {"x": ladder}
    )


def function_by_cofactor(walk, monkeypatch):
    """With the values that this way gave."""
    values = []

    def recorded(*arguments):
        values.append(cofactors.value_by_cofactor(*arguments))
        return values[-1]

    monkeypatch.setattr(kernel_method, "_LONG_KERNEL", 0)
    monkeypatch.setattr(kernel_method, "value_by_cofactor", recorded)
    return algebraic_function(walk), values


@pytest.mark.long
@pytest.mark.parametrize("steps", [(-2, -1, 1, 2), (-2, 0, 1, 2), (-3, 1, 2)])
def test_both_ways_give_one_function(steps, monkeypatch):
    expected = algebraic_function(walk_with(steps))
    found, values = function_by_cofactor(walk_with(steps), monkeypatch)
    assert values and None not in values
    assert (found.equation, found.polynomial) == (expected.equation, expected.polynomial)


@pytest.mark.long
def test_too_few_relations_leave_it_to_the_quotient(monkeypatch):
    walk = walk_with((-2, -1, 1, 2))
    expected = algebraic_function(walk)
    monkeypatch.setattr(cofactors, "_relations", lambda *_: iter(()))
    assert function_by_cofactor(walk, monkeypatch) == (expected, [None])
