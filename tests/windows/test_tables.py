"""The whole-number tables that the checker trusts, against sums over all blocks."""

from fractions import Fraction
from itertools import product
from math import prod
from random import Random

import numpy as np
import oracle
import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from pcameasure.windows import kernels, plain
from pcameasure.windows.tables import Table, entry_bits, is_never_positive
from pcameasure.windows.weights import MACHINE_BITS, Weights, apportioned, dtype_for

seeds = st.integers(0, 10**6)


def exact(x):
    return Fraction(int(x.p), int(x.q))


def weights_of(rule, bits=MACHINE_BITS):
    return Weights.of([[fmpq(x.numerator, x.denominator) for x in row] for row in rule.values()], bits)


def cycle_means(entries, symbols, sites, longest=5):
    """Under every periodic measure up to that period."""
    index = {block: i for i, block in enumerate(product(range(symbols), repeat=sites))}
    for n in range(1, longest + 1):
        for period in product(range(symbols), repeat=n):
            windows = (tuple(period[(i + j) % n] for j in range(sites)) for i in range(n))
            yield Fraction(sum(int(entries[index[window]]) for window in windows), n)


@given(
    seeds,
    st.sampled_from(
        [(2, 1, 4), (2, 2, 1), (2, 3, 13), (2, 5, 9), (3, 2, 8), (3, 3, 3), (4, 3, 5), (5, 2, 2)]
    ),
)
def test_the_kernels_give_the_numbers_of_the_plain_operations(seed, shape):
    symbols, span, sites = shape
    weights = weights_of(oracle.random_rule(Random(seed), symbols, span, 0.8))
    rng, largest = np.random.default_rng(seed), 2 ** entry_bits(weights, MACHINE_BITS)
    f = rng.integers(-largest, largest, symbols**sites)
    h = plain.pull_back(f, sites, weights.numerators, weights.shift)
    assert (kernels.pull_back(f, sites, weights.numerators, weights.shift) == h).all()
    if span > 1:
        reference = np.array(apportioned([fmpq(1, symbols)] * symbols, 2**plain.REFERENCE_BITS))
        for ours, theirs in zip(
            kernels.fold(h.copy(), reference, len(f)), plain.fold(h, reference, len(f)), strict=True
        ):
            assert (ours == theirs).all()
        v = rng.integers(0, 100, len(h) // symbols)
        assert (kernels.longer_paths(h, v) == plain.longer_paths(h, v)).all()
        for sign in (1, -1):
            assert (kernels.rounded_up(h, sign, 40) == plain.rounded_up(h, sign, 40)).all()


@given(seeds, st.sampled_from([MACHINE_BITS, 200]), st.booleans())
def test_a_pull_back_is_within_its_stated_error(seed, bits, has_long_fractions):
    rng = Random(seed)
    rule = oracle.random_rule(rng, 2, 2, 0.8)
    if has_long_fractions:
        rule = oracle.binary_rule([Fraction(rng.randrange(10**40), 10**40 + 121) for _ in range(4)])
    weights = weights_of(rule, bits)
    largest = 2 ** entry_bits(weights, bits)
    f = [rng.randrange(-largest, largest) for _ in range(8)]
    table, error = Table(np.array(f, dtype_for(bits)), 2, 3, fmpq(1)).pulled_back(weights, 1, 2)
    for old, entry in zip(product((0, 1), repeat=4), table.entries, strict=True):
        chances = (
            prod(rule[old[i : i + 2]][y] for i, y in enumerate(new)) for new in product((0, 1), repeat=3)
        )
        true = sum(x * chance for x, chance in zip(f, chances, strict=True))
        assert abs(int(entry) * exact(table.unit) - true) <= exact(error)


@given(seeds, st.sampled_from([(2, 4), (3, 3)]))
def test_a_fold_keeps_every_mean_and_the_bounds_hold_them_all(seed, shape):
    symbols, sites = shape
    entries = np.random.default_rng(seed).integers(-(10**9), 10**9, symbols**sites)
    means = list(cycle_means(entries, symbols, sites))
    low, high = Table(entries, symbols, sites, fmpq(1)).means(12)
    assert exact(low) <= min(means) and max(means) <= exact(high)
    reference = np.array(apportioned([fmpq(1, symbols)] * symbols, 2**plain.REFERENCE_BITS))
    f, loss = Table(entries.copy(), symbols, sites, fmpq(1)).folded(reference, sites - 1)
    parts = zip(
        cycle_means(f.entries, symbols, sites - 1), cycle_means(loss.entries, symbols, sites), strict=True
    )
    assert [a + b for a, b in parts] == means


@pytest.mark.parametrize("seed", range(20))
def test_no_positive_mean_is_decided_as_the_cycles_say(seed):
    entries = np.random.default_rng(seed).integers(-9, 4, 8)
    assert is_never_positive(entries, 2, 100) == (max(cycle_means(entries, 2, 3)) <= 0)
