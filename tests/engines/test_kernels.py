"""The kernels at the sizes where their sums could overflow, against Python's integers."""

import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcameasure.engines import kernels
from pcameasure.engines.cone import Ring
from pcameasure.engines.engine import SECOND, Cost
from pcameasure.engines.lanes import Lanes
from pcameasure.engines.modular import lifted, primes_beyond, values_at
from pcameasure.engines.operators import Operator
from pcameasure.engines.parallel import in_parallel
from pcameasure.errors import OutOfTime
from pcameasure.limits import time_budget

P = primes_beyond(1)[0]
GO = np.zeros(1, np.uint8)


def large(*shape):
    return (P - 1 - np.random.default_rng(shape).integers(0, 1000, shape)).astype(np.uint32)


def test_triple_sum_of_the_largest_residues():
    left, top, right = large(8, 70), large(70, 600), large(8, 600)
    expected = (left.astype(object) @ top.astype(object) * right.astype(object)).sum() % P
    assert kernels.triple_sum(left, top, right, np.uint64(P), GO) == expected


def test_a_long_row_of_the_largest_residues():
    weights, vector = large(100, 1), large(100, 1)
    row = Operator(2, 100, tuple((0, j, j) for j in range(100)))
    result = Lanes(np.array([P], np.uint64), weights.astype(np.uint64), GO).apply(row, vector, 1)
    assert result.tolist() == [[(weights.astype(object) * vector.astype(object)).sum() % P], [0]]


def test_a_long_product_of_the_largest_residues():
    a, b, out = large(2, 900), large(900, 3), np.empty(6, np.uint32)
    kernels._multiply(a.ravel(), b.ravel(), out, 2, 900, 3, np.uint64(P))
    assert out.tolist() == (a.astype(object) @ b.astype(object) % P).ravel().tolist()


@given(st.dictionaries(st.tuples(st.integers(0, 4), st.integers(0, 2)), st.integers(-(10**30), 10**30)))
def test_lifting_recovers_a_polynomial_at_its_bound(monomials):
    ring, primes = Ring(("x", "y")), primes_beyond(max(map(abs, monomials.values()), default=0))
    which, *points = np.indices((len(primes), 5, 3)).reshape(3, -1)
    values = values_at([monomials], np.array(primes, np.uint64)[which], np.array(points, np.uint64))
    assert lifted(values.reshape(-1, 5, 3), primes, ring) == ring.of(monomials)


def test_jobs_keep_their_order_and_pass_on_errors():
    cost = Cost(SECOND, 0)
    assert in_parallel(lambda n, stop: n * n, range(50), cost) == [n * n for n in range(50)]
    with pytest.raises(ZeroDivisionError):
        in_parallel(lambda n, stop: 1 // n, range(-5, 5), cost)


def test_the_time_budget_stops_running_jobs():
    def endless(item, stop):
        while not stop[0]:
            pass

    with pytest.raises(OutOfTime), time_budget(0.05):
        in_parallel(endless, range(4), Cost(SECOND, 0))


def test_kernels_compile_where_no_cache_can_be_written():
    scope = {}
    exec(compile("def double(x):\n    return 2 * x", "/nowhere/kernel.py", "exec"), scope)
    assert kernels.kernel(scope["double"])(21) == 42


def test_a_running_kernel_sees_its_stop_flag():
    side, p = 4096, np.uint64(2**28 - 57)  # seconds of work
    ones, stop = np.ones((side, side), np.uint32), np.zeros(1, np.uint8)
    assert kernels.triple_sum(ones[:4, :4].copy(), ones[:4, :4].copy(), ones[:4, :4].copy(), p, stop) == 4**3
    threading.Timer(0.05, stop.fill, [1]).start()
    assert kernels.triple_sum(ones, ones, ones, p, stop) != side**3 % int(p)
