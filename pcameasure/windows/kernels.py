"""The operations of plain.py, compiled and arranged for the cache. They return the same whole numbers.

Large tables are worked on in place. The loops over the symbols are written once; each kernel passes the
constant 2 for binary tables, which lets the compiler use vector instructions. Large arrays come from NumPy,
which asks the system for huge pages; under numba's allocator, page faults cost more than the arithmetic.
"""

import numpy as np
from numba import uint64

from pcameasure.arrays import Array
from pcameasure.compiled import inlined, kernel
from pcameasure.windows.plain import REFERENCE_BITS

_TILE = 2048  # entries; a tile and its transpose fit in the first cache
_RUN = 32  # entries; a shorter run is not worth a vector loop


@inlined
def _mix_two(table: Array, at: int, stride: int, weights: Array, row: int, shift: int) -> None:
    first, second = table[at : at + stride], table[at + stride : at + 2 * stride]
    total, low, high = weights[row, 0] + weights[row, 1], weights[row, 1], weights[row + 1, 1]
    for j in range(uint64(stride)):
        base, slope = first[j] * total, second[j] - first[j]
        first[j] = (base + slope * low) >> shift
        second[j] = (base + slope * high) >> shift


@inlined
def _mix_many(table: Array, at: int, stride: int, weights: Array, row: int, shift: int, sums: Array) -> None:
    symbols = weights.shape[1]
    for start in range(at, at + stride, sums.shape[1]):
        count = uint64(min(sums.shape[1], at + stride - start))
        for x in range(symbols):
            target = sums[x]
            for j in range(count):
                target[j] = 0
            for y in range(symbols):
                weight, source = weights[row + x, y], table[start + y * stride :]
                if weight:
                    for j in range(count):
                        target[j] += weight * source[j]
        for x in range(symbols):
            source, target = sums[x], table[start + x * stride :]
            for j in range(count):
                target[j] = source[j] >> shift


@kernel
def _mix(table: Array, start: int, stop: int, stride: int, weights: Array, shift: int, sums: Array) -> None:
    """One pass over table[start:stop]: the digit of that stride was a new symbol, and becomes an old one.

    The digits just before it are the rest of the neighborhood.
    """
    symbols = weights.shape[1]
    row = start // stride % len(weights)
    for at in range(start, stop, stride * symbols):
        if symbols == 2:
            _mix_two(table, at, stride, weights, row, shift)
        else:
            _mix_many(table, at, stride, weights, row, shift, sums)
        row = row + symbols if row + symbols < len(weights) else 0


@kernel
def _transpose(source: Array, target: Array, rows: int, columns: int) -> None:
    for i in range(uint64(rows)):
        for j in range(uint64(columns)):
            target[j * uint64(rows) + i] = source[i * uint64(columns) + j]


@kernel
def _all_passes(table: Array, weights: Array, shift: int) -> None:
    """The passes go depth first, so that a block is finished while it is in the cache.

    The last passes have short strides. They run on the transpose of a tile, where the strides are long.
    """
    symbols = weights.shape[1]
    contexts = len(weights) // symbols
    size = len(table) // contexts
    short = 1  # passes with a stride below this run on the transpose
    while short < min(_RUN, size):
        short *= symbols
    columns, rows = short * contexts, 1
    while rows * columns < len(table) and (rows < _RUN // 2 or rows * columns * symbols <= _TILE):
        rows *= symbols
    tile = rows * columns
    turned, sums = np.empty(tile, np.int64), np.empty((symbols, 256), np.int64)
    for start in range(0, len(table), tile):
        stride = size // symbols
        while stride >= short:
            if start % (stride * symbols) == 0:
                _mix(table, start, start + max(tile, stride * symbols), stride, weights, shift, sums)
            stride //= symbols
        _transpose(table[start:], turned, rows, columns)
        while stride >= 1:
            _mix(turned, 0, tile, stride * rows, weights, shift, sums)
            stride //= symbols
        _transpose(turned, table[start:], columns, rows)


def pull_back(f: Array, sites: int, weights: Array, shift: int) -> Array:
    table = np.tile(f, len(weights) // weights.shape[1])
    _all_passes(table, weights, shift)
    return table


@inlined
def _average(h: Array, reference: Array, result: Array, symbols: int, step: int, stride: int) -> None:
    for i in range(uint64(len(result))):
        total = 0
        for x in range(uint64(symbols)):
            total += reference[x] * h[i * uint64(step) + x * uint64(stride)]
        result[i] = total >> REFERENCE_BITS


@kernel
def _average_into(h: Array, reference: Array, result: Array, is_first: bool) -> None:
    symbols = len(reference)
    if symbols == 2 and is_first:
        _average(h, reference, result, 2, 1, len(result))
    elif symbols == 2:
        _average(h, reference, result, 2, 2, 1)
    elif is_first:
        _average(h, reference, result, symbols, 1, len(result))
    else:
        _average(h, reference, result, symbols, symbols, 1)


def _averaged(h: Array, reference: Array, is_first: bool) -> Array:
    """Over the first site, or the last."""
    result = np.empty(len(h) // len(reference), np.int64)
    _average_into(h, reference, result, is_first)
    return result


@inlined
def _add_repeated(h: Array, v: Array, sign: int, repeats: int) -> None:
    for i in range(uint64(len(v))):
        term = sign * v[i]
        for x in range(uint64(repeats)):
            h[i * uint64(repeats) + x] += term


@kernel
def _add(h: Array, v: Array, sign: int) -> None:
    """h += sign * v, where v ignores the last sites of h."""
    repeats = len(h) // len(v)
    if repeats == 2:
        _add_repeated(h, v, sign, 2)
    elif repeats == 4:
        _add_repeated(h, v, sign, 4)
    else:
        _add_repeated(h, v, sign, repeats)


def fold(h: Array, reference: Array, size: int) -> tuple[Array, Array]:
    """The loss takes the place of h."""
    averages = [h]
    while len(averages[-1]) > 1:
        averages.append(_averaged(averages[-1], reference, True))
    v = averages.pop()
    while len(averages) > 1:
        _add(averages[-1], v, 1)
        v = averages.pop()
    _add(h, v, 1)
    h.reshape(len(reference), -1)[:] -= v
    del v
    f = h.copy() if len(h) == size else h
    while len(f) > size:
        f = _averaged(f, reference, False)
    _add(h, f, -1)
    return f, h


@inlined
def _longer_paths(h: Array, v: Array, result: Array, symbols: int) -> None:
    part = len(v) // symbols
    for first in range(symbols):
        edges, target = h[first * len(v) :], result[first * part :]
        for i in range(uint64(part)):
            at = i * uint64(symbols)
            largest = v.dtype.type(edges[at] + v[at])
            for x in range(uint64(1), uint64(symbols)):
                largest = max(largest, v.dtype.type(edges[at + x] + v[at + x]))
            target[i] = largest


@kernel
def _longer_paths_into(h: Array, v: Array, result: Array) -> None:
    if len(h) == 2 * len(v):
        _longer_paths(h, v, result, 2)
    else:
        _longer_paths(h, v, result, len(h) // len(v))


def longer_paths(h: Array, v: Array) -> Array:
    """For tables h of at least two sites."""
    result = np.empty_like(v)
    _longer_paths_into(h, v, result)
    return result


@kernel
def _round_into(h: Array, sign: int, shift: int, result: Array) -> None:
    for i in range(uint64(len(h))):
        result[i] = -((-h[i] if sign > 0 else h[i]) >> shift)


def rounded_up(h: Array, sign: int, shift: int) -> Array:
    result = np.empty(len(h), np.int16)
    _round_into(h, sign, shift, result)
    return result
