"""The arithmetic of a sweep in lanes: each is one prime and one point, and all go through a kernel together."""

from concurrent.futures import CancelledError

import numpy as np

from pcameasure.arrays import Array
from pcameasure.engines import kernels
from pcameasure.engines.operators import Operator

_TILE = 256  # entries that a kernel's inner loop runs over
_CACHED = 2**14  # entries of a slice that stays in the cache


class Lanes:
    """Arrays of residues whose last axis is the lanes. weights[k, lane] is the kth weight of the operators."""

    def __init__(self, primes: Array, weights: Array, stop: Array) -> None:
        self._primes, self._stop = primes, stop
        inverses = primes.copy()  # right in 3 bits, and Newton's step doubles that
        for _ in range(4):
            inverses *= 2 - primes * inverses
        repeats = max(1, _TILE // len(primes))
        scaled = (weights << 32) % primes  # Montgomery's reduction divides by 2^32
        self._weights = np.tile(scaled.astype(np.uint32), repeats)
        self._reduction = [np.tile(array.astype(np.uint32), repeats) for array in (primes, -inverses)]
        self._compiled: dict[int, tuple[Array, ...]] = {}

    def one(self) -> Array:
        return np.ones((1, len(self._primes)), np.uint32)

    def apply(self, operator: Operator, array: Array, outer: int) -> Array:
        if self._stop[0]:
            raise CancelledError
        if id(operator) not in self._compiled:
            rows, columns, weights = np.array(operator.entries).T.copy()
            starts = np.searchsorted(rows, np.arange(operator.rows + 1))
            self._compiled[id(operator)] = starts, columns, self._weights[weights]
        source = array.reshape(outer, operator.columns, -1)
        target = np.empty((outer, operator.rows, source.shape[2]), np.uint32)
        kernels.apply_sparse(source, target, *self._compiled[id(operator)], *self._reduction)
        return target.reshape(-1, len(self._primes))

    def join(self, left: Array, top: Array, right: Array) -> Array:
        states = len(left) + -len(left) % 4  # the kernel takes four states and two y at a time
        ys, zs = len(top) + len(top) % 2, top.shape[1]
        lefts, tops, rights = _by_lane(left, states, ys), _by_lane(top, ys, zs), _by_lane(right, states, zs)
        lanes = zip(lefts, tops, rights, self._primes, strict=True)
        return np.array([kernels.triple_sum(*lane, self._stop) for lane in lanes])


def _by_lane(table: Array, rows: int, columns: int) -> Array:
    """The matrix of each lane, padded with zeros."""
    result = np.zeros((table.shape[2], rows, columns), np.uint32)
    step = max(1, _CACHED // table[0].size)
    for i in range(0, len(table), step):
        part = table[i : i + step]
        result[:, i : i + len(part), : table.shape[1]] = part.transpose(2, 0, 1)
    return result
