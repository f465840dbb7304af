"""The compiled inner loops of the exact engines. They use whole numbers only.

Residues are below a prime p < 2^28, so 255 products and one residue add up in 64 bits before any reduction.
Each kernel releases the interpreter lock. One that can run long returns early, with a meaningless result, once
stop[0] is set.
"""

import numpy as np
from numba import int64, uint32, uint64

from pcameasure.arrays import Array
from pcameasure.compiled import Machine, inlined, is_set, kernel

_LAZY = 255  # products that are added before a reduction
_MONTGOMERY = 15  # products whose sum is below 2^32 p, as that reduction needs
_CACHED_ROWS = 32  # of `top`, which stay in the cache


@inlined
def _times(a: Machine, b: Machine) -> Machine:
    """The 64-bit product of two 32-bit numbers, in the form that compiles to one vector instruction."""
    return uint64(uint32(a)) * uint64(uint32(b))


@kernel
def apply_sparse(
    source: Array,
    target: Array,
    starts: Array,
    columns: Array,
    weights: Array,
    primes: Array,
    inverses: Array,
) -> None:
    """target[o, i] = sum over the entries e of row i of weights[e] * source[o, columns[e]] / 2^32.

    The last axis of `source` and `target` runs through the lanes again and again, as `weights`, `primes` and
    `inverses` (of -p modulo 2^32) do for one tile. This is Montgomery's reduction, of up to 15 products at once.
    """
    tile, length = len(primes), source.shape[2]
    sums = np.empty(tile, np.uint64)
    for o in range(source.shape[0]):
        for first in range(0, length, tile):
            count, at = uint64(min(tile, length - first)), uint64(first)
            for i in range(len(starts) - 1):
                e, end = starts[i], starts[i + 1]
                for k in range(count):
                    target[o, i, at + k] = 0
                while e < end:
                    last, j = min(e + _MONTGOMERY, end) - 1, columns[e]
                    for k in range(count):
                        sums[k] = _times(weights[e, k], source[o, j, at + k])
                    while e < last:
                        e += 1
                        j = columns[e]
                        for k in range(count):
                            sums[k] += _times(weights[e, k], source[o, j, at + k])
                    e += 1
                    for k in range(count):
                        p = primes[k]
                        x = uint32((sums[k] + _times(_times(sums[k], inverses[k]), p)) >> uint64(32))
                        x = uint32(min(x, uint32(x - p)) + target[o, i, at + k])
                        target[o, i, at + k] = min(x, uint32(x - p))


@kernel
def triple_sum(left: Array, top: Array, right: Array, p: Machine, stop: Array) -> Machine:
    """The sum of left[c, y] * top[y, z] * right[c, z] modulo p. There are multiples of 4 of c and of 2 of y."""
    total, sites = uint64(0), top.shape[1]
    low = uint64(2**32 - 1)
    fold = uint64(2**32) % p
    for block in range(0, top.shape[0], _CACHED_ROWS):
        for first in range(0, sites, 256):
            at, count = uint64(first), uint64(min(256, sites - first))
            for c in range(0, left.shape[0], 4):
                if is_set(stop):
                    return total
                # A sum of 256 products fills 64 bits, so it is split at bit 32 to be multiplied.
                lows, highs = uint64(0), uint64(0)
                for y in range(block, min(block + _CACHED_ROWS, top.shape[0]), 2):
                    s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = uint64(0)
                    for k in range(count):
                        f, g = top[y, at + k], top[y + 1, at + k]
                        a, b = right[c, at + k], right[c + 1, at + k]
                        d, e = right[c + 2, at + k], right[c + 3, at + k]
                        s0 += f * uint64(a)
                        s1 += f * uint64(b)
                        s2 += f * uint64(d)
                        s3 += f * uint64(e)
                        s4 += g * uint64(a)
                        s5 += g * uint64(b)
                        s6 += g * uint64(d)
                        s7 += g * uint64(e)
                    a, b, d, e = left[c, y], left[c + 1, y], left[c + 2, y], left[c + 3, y]
                    u, v, w, x = left[c, y + 1], left[c + 1, y + 1], left[c + 2, y + 1], left[c + 3, y + 1]
                    lows += (
                        _times(s0, a) + _times(s1, b) + _times(s2, d) + _times(s3, e)
                        + _times(s4, u) + _times(s5, v) + _times(s6, w) + _times(s7, x)
                    ) % p  # fmt: skip
                    high = uint64(32)
                    highs += (
                        (s0 >> high) * a + (s1 >> high) * b + (s2 >> high) * d + (s3 >> high) * e
                        + (s4 >> high) * u + (s5 >> high) * v + (s6 >> high) * w + (s7 >> high) * x
                    ) % p  # fmt: skip
                total = (total + lows + (highs & low) * fold) % p
    return total


@kernel
def count_preimages(
    top: Array, ys: Array, zs: Array, u_starts: Array, v_starts: Array, counts: Array, stop: Array
) -> None:
    """counts[c, k, j] = the sum of bit ys[c, u] of top[zs[c, v]], over the v of group k and the u of group j.

    Group k is the v from v_starts[k] to v_starts[k + 1], fewer than 2^16. Their rows are added 64 bits at a
    time, in a counter whose binary digits are rows too; the last row of `top` is zero, and pads a group to
    eights. In a row of n 16-bit numbers, bit y is bit y // n of number y % n.
    """
    words, blank = top.shape[1], top.shape[0] - 1
    digits, carries = np.empty((16, words), np.uint64), np.empty(words, np.uint64)
    rows, fours_of_sums = np.empty(8, np.int64), np.empty(16 * words, np.uint64)
    sums, lowest = fours_of_sums.view(np.uint16), uint64(0x0001000100010001)
    for c in range(len(ys)):
        for group in range(len(v_starts) - 1):
            if is_set(stop):
                return
            first, end = v_starts[group], v_starts[group + 1]
            height = 4
            while (end - first) >> height:
                height += 4
            for d in range(height):
                for k in range(words):
                    digits[d, k] = 0
            for v in range(first, end, 8):
                for i in range(8):
                    rows[i] = zs[c, v + i] if v + i < end else blank
                r0, r1, r2, r3 = uint64(rows[0]), uint64(rows[1]), uint64(rows[2]), uint64(rows[3])
                r4, r5, r6, r7 = uint64(rows[4]), uint64(rows[5]), uint64(rows[6]), uint64(rows[7])
                for k in range(words):
                    ones, a = _add(digits[0, k], top[r0, k], top[r1, k])
                    ones, b = _add(ones, top[r2, k], top[r3, k])
                    twos, fours = _add(digits[1, k], a, b)
                    ones, a = _add(ones, top[r4, k], top[r5, k])
                    digits[0, k], b = _add(ones, top[r6, k], top[r7, k])
                    digits[1, k], a = _add(twos, a, b)
                    digits[2, k], carries[k] = _add(digits[2, k], fours, a)
                d = 3
                while d < height and (v + 8 - first) >> d:
                    for k in range(words):
                        digits[d, k], carries[k] = digits[d, k] ^ carries[k], digits[d, k] & carries[k]
                    d += 1
            # Turn the rows of binary digits into one 16-bit number for each y.
            for k in range(len(fours_of_sums)):
                fours_of_sums[k] = 0
            for d in range(0, height, 4):
                for bit in range(uint64(16)):
                    at = bit * uint64(words)
                    for m in range(uint64(words)):
                        fours_of_sums[at + m] |= (
                            (digits[d, m] >> bit & lowest)
                            | (digits[d + 1, m] >> bit & lowest) << uint64(1)
                            | (digits[d + 2, m] >> bit & lowest) << uint64(2)
                            | (digits[d + 3, m] >> bit & lowest) << uint64(3)
                        ) << uint64(d)
            for j in range(len(u_starts) - 1):
                total = uint64(0)
                for u in range(uint64(u_starts[j]), uint64(u_starts[j + 1])):
                    total += sums[ys[c, u]]
                counts[c, group, j] = total


@kernel
def gather(table: Array, rows: Array, columns: Array, result: Array) -> None:
    """result[i, c, j] = table[rows[i, c], columns[c, j]]."""
    for i in range(result.shape[0]):
        for c in range(result.shape[1]):
            row = rows[i, c]
            for j in range(result.shape[2]):
                result[i, c, j] = table[row, columns[c, j]]


@inlined
def _add(a: Machine, b: Machine, c: Machine) -> Machine:
    """The sum and the carry of 64 full adders."""
    return a ^ b ^ c, (a & b) | (c & (a ^ b))


@kernel
def _multiply(a: Array, b: Array, out: Array, rows: int, inner: int, columns: int, p: Machine) -> int:
    """out = a b modulo p, for flat matrices. Zeros of `a` cost next to nothing. Returns the steps taken."""
    sums = np.zeros(columns, np.uint64)
    steps = rows * (inner + 12 * columns)
    for i in range(rows):
        pending = 0
        for j in range(inner):
            x = a[i * inner + j]
            if x:
                at = uint64(j * columns)
                for k in range(uint64(columns)):
                    sums[k] += _times(x, b[at + k])
                pending += 1
                steps += 16 + columns
                if pending % _LAZY == 0:
                    for k in range(uint64(columns)):
                        sums[k] %= p
        for k in range(uint64(columns)):
            out[uint64(i * columns) + k] = sums[k] % p if sums[k] >= p else sums[k]
            sums[k] = 0
    return steps


@inlined
def _inverse(x: Machine, p: Machine) -> Machine:
    """Modulo p, by Euclid's algorithm."""
    r0, r1, s0, s1 = int64(p), int64(x), 0, 1
    while r1 > 1:
        q = r0 // r1
        r0, r1, s0, s1 = r1, r0 - q * r1, s1, s0 - q * s1
    return uint64(s1 if s1 > 0 else s1 + int64(p))


@kernel
def pull_and_trim(
    entries: Array, widths: Array, table: Array, symbols: int, margin: int, p: Machine, stop: Array
) -> Machine:
    """The pull-back of a layered automaton through `table`, turned end for end, and the steps taken.

    Layer i is the next block of `entries`, of shape (widths[i], written, widths[i + 1]); both ends have width 1.
    The new layers read `symbols`. Their states are independent as functions of the sites that were on their right.
    """
    written = table.shape[1]
    contexts, layers = len(table) // symbols, len(widths) - 1 + margin
    room = (margin + len(entries) // written) * contexts * contexts * symbols
    result, new_widths = np.empty(room, np.uint32), np.empty(layers + 1, np.int64)
    end, filled, steps, rank = len(entries), 0, 0, 1
    new_widths[0] = 1
    change = np.empty(contexts, np.uint32)  # each old state and context, in terms of the new states
    for i in range(contexts):
        change[i] = 1
    for layer in range(layers - 1, -1, -1):
        columns, old = symbols * rank, layer - margin
        reached = symbols**layer if old < 0 else contexts  # the first layers only read the context
        states, mixed = 1, change
        if old >= 0:
            states, after = widths[old], widths[old + 1]
            start = end - states * written * after
            mixed = np.empty(states * written * contexts * rank, np.uint32)
            steps += _multiply(entries[start:end], change, mixed, states * written, after, contexts * rank, p)
            end = start
        most = min(states * reached, columns)
        basis, pivots = np.empty((most + 1, columns), np.uint32), np.empty(most + 1, np.int64)
        coordinates = np.zeros((states * contexts, most + 1), np.uint32)
        sums, found = np.zeros(columns, np.uint64), 0
        for state in range(states):
            if is_set(stop):
                return result[:0], new_widths[:1], steps
            for context in range(reached):
                # The row of this state and context, over the next symbol and the next new state.
                for x in range(symbols):
                    block, to = context * symbols + x, uint64(x * rank)
                    for a in range(written if old >= 0 else 1):
                        w = table[block, a] if old >= 0 else uint32(1)
                        if w:
                            at = uint64(((state * written + a) * contexts + block % contexts) * rank)
                            for k in range(uint64(rank)):
                                sums[to + k] += _times(w, mixed[at + k])
                # Take away its parts along the rows that are kept.
                pending = written
                for j in range(found):
                    c = sums[pivots[j]] % p if sums[pivots[j]] else uint64(0)
                    if c:
                        coordinates[state * contexts + context, j] = c
                        for k in range(uint64(columns)):
                            sums[k] += _times(p - c, basis[j, k])
                        pending += 1
                        steps += 24 + columns
                        if pending % _LAZY == 0:
                            for k in range(uint64(columns)):
                                sums[k] %= p
                # What is left is a new state, unless it is zero.
                scale = uint64(0)
                for k in range(uint64(columns)):
                    c = sums[k] % p if sums[k] else uint64(0)
                    if c and not scale:
                        # The last layer keeps its factor, so that the end has the weight 1.
                        scale, pivots[found] = _inverse(c, p) if layer else uint64(1), k
                        coordinates[state * contexts + context, found] = c
                    basis[found, k] = c * scale % p if c else c
                    sums[k] = 0
                found += 1 if scale or not layer else 0
                steps += 100 + 4 * found + 20 * columns
        found = max(found, 1)  # the zero function keeps one state, whose row is the last one tried
        for k in range(rank):
            for x in range(symbols):
                for j in range(found):
                    result[filled] = basis[j, x * rank + k]
                    filled += 1
        change = np.empty(states * contexts * found, np.uint32)
        for i in range(states * contexts):
            for j in range(found):
                change[i * found + j] = coordinates[i, j]
        rank = new_widths[layers - layer] = found
        steps += 3000
    return result[:filled].copy(), new_widths, steps


@kernel
def expectation(
    entries: Array, widths: Array, symbols: int, moves: Array, weights: Array, final: Array, p: Machine
) -> Machine:
    """A layered automaton against a hidden Markov measure at several points: the sums from each hidden state.

    moves[e] is (from, symbol, to), with weights[e, point]; `final` and the result are [hidden state, point].
    """
    hidden, points = final.shape
    vector, end, steps = final.copy().reshape(hidden * points), len(entries), 0
    for layer in range(len(widths) - 2, -1, -1):
        states, after = widths[layer], widths[layer + 1]
        moved = np.zeros(symbols * after * hidden * points, np.uint32)
        for e in range(len(moves)):
            for q in range(after):
                source = (q * hidden + moves[e, 2]) * points
                target = ((moves[e, 1] * after + q) * hidden + moves[e, 0]) * points
                for k in range(points):
                    moved[target + k] = (moved[target + k] + _times(weights[e, k], vector[source + k])) % p
        start = end - states * symbols * after
        vector = np.empty(states * hidden * points, np.uint32)
        steps += _multiply(entries[start:end], moved, vector, states, symbols * after, hidden * points, p)
        steps += 1000 + 16 * len(moves) * after * points
        end = start
    return vector.reshape(hidden, points), steps
