"""The operations on tables, in plain NumPy. They define what kernels.py must return, to the last bit.

A table lists a function of adjacent sites in lexicographic order, so the first site is the leading digit of an
index. With N symbols, `np.repeat(f, N)` is f with one more site on the right, which it ignores, and
`np.tile(f, N)` is f with one more on the left.
"""

import numpy as np

from pcameasure.arrays import Array

REFERENCE_BITS = 8  # the weights of a reference measure sum to 2^8


def next_site(table: Array, weights: Array, symbols: int) -> Array:
    """Sum over the first site of the table, which is a new one, and add an old site at its end.

    weights[b][y] is the weight of the new symbol y after the neighborhood b, which ends at the added site. An old
    site has so many `symbols`.
    """
    written, contexts = weights.shape[1], len(weights) // symbols
    parts = table.reshape(written, -1, contexts)
    result = np.empty((parts.shape[1], contexts, symbols), table.dtype)
    for x in range(symbols):
        result[:, :, x] = sum(parts[y] * weights[x::symbols, y] for y in range(written))
    return result.ravel()


def pull_back(f: Array, sites: int, weights: Array, shift: int, symbols: int | None = None) -> Array:
    """F* f, one new site at a time. Each pass divides by 2^shift, and rounds down.

    Between passes, the table's sites are the new ones still to be summed over, and then the old ones so far. An old
    site has so many `symbols`: by default as many as a new one, which is all that the kernel takes.
    """
    symbols = symbols or weights.shape[1]
    table = np.repeat(f, len(weights) // symbols)
    for _ in range(sites):
        table = next_site(table, weights, symbols) >> shift
    return table


def _average(parts: Array, reference: Array) -> Array:
    return sum(part * weight for part, weight in zip(parts, reference, strict=True)) >> REFERENCE_BITS


def fold(h: Array, reference: Array, size: int) -> tuple[Array, Array]:
    """A table f with `size` entries, and a small loss, with h = f + loss + a coboundary, exactly.

    That identity holds whatever v and f are below. They are chosen under the product measure `reference`: the
    coboundary moves every term of h to the first site, and f is then the average over the last sites.
    """
    symbols = len(reference)
    averages = [h]
    while len(averages[-1]) > 1:
        averages.append(_average(averages[-1].reshape(symbols, -1), reference))
    v = averages.pop()
    while len(averages) > 1:
        v = np.repeat(v, symbols) + averages.pop()
    moved = h + np.repeat(v, symbols) - np.tile(v, symbols)
    f = moved
    while len(f) > size:
        f = _average(f.reshape(-1, symbols).T, reference)
    return f, moved - np.repeat(f, len(moved) // size)


def longer_paths(h: Array, v: Array) -> Array:
    """The largest h(x_1 ... x_W) + v(x_2 ... x_W) over x_W, as a table on x_1 ... x_(W-1)."""
    symbols = len(h) // len(v)
    sums = (h.reshape(symbols, -1) + v).reshape(-1, symbols)
    largest = sums[:, 0]
    for x in range(1, symbols):
        largest = np.maximum(largest, sums[:, x])
    return largest


def rounded_up(h: Array, sign: int, shift: int) -> Array:
    """sign * h / 2^shift, rounded up, in 16 bits."""
    return (-((-sign * h) >> shift)).astype(np.int16)
