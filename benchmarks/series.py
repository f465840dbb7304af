"""Exact series against a vectorized NumPy enumeration of the light cone, in the same run.

    python benchmarks/series.py

Each case runs in a process of its own, for its peak memory. Kernels are compiled and loaded before the clock
starts, and the time of doing that is shown apart.
"""

import os
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from multiprocessing import get_context

import numpy as np

import pcameasure as pm

GENERIC = "table:1/3,2/5,3/7,5/11,7/13,4/17,9/19,10/23"


def numpy_counts(rule, t):
    """How many blocks of 2t + 1 sites lead to a 1, by their number of ones. A block is one 32-bit word."""
    width, chunk = 2 * t + 1, 2**15  # a chunk stays in the cache
    update = {30: lambda a, b, c: a ^ (b | c), 110: lambda a, b, c: (b | c) & ~(a & b & c)}[rule]
    counts = np.zeros(width + 1, np.int64)
    for first in range(0, 2**width, chunk):
        start = x = np.arange(first, min(first + chunk, 2**width), dtype=np.uint32)
        for _ in range(t):
            x = update(x >> 2, x >> 1, x)
        counts += np.bincount(np.bitwise_count(start) * (x & 1).astype(np.uint8), minlength=width + 1)
    counts[0] = 0  # the failures; under both rules the block of zeros is one
    return counts.tolist()


def best_of(work):
    """The least time of three runs, or of as many as start within 5 s, and the result."""
    times = []
    while len(times) < 3 and sum(times) < 5:
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return min(times), result


def baseline(rule, t):
    seconds, counts = best_of(lambda: numpy_counts(rule, t))
    value = sum(k * Fraction(2 ** (2 * t + 1 - ones), 3 ** (2 * t + 1)) for ones, k in enumerate(counts))
    return seconds, value


def load_kernels():
    began = time.perf_counter()
    for engine in ("sweep", "automaton", "enumeration"):
        pm.series(pm.rules.eca(30), pm.Bernoulli("1/3"), steps=10, engine=engine)
    return time.perf_counter() - began


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def measured(rule, rho, word, t):
    """Seconds, megabytes, the engine that ran, and the last value at rho = 1/3."""
    load_kernels()
    seconds, result = best_of(lambda: pm.series(pm.load_rule(rule), pm.Bernoulli(rho), word, t))
    assert result.stopped is None, result.stopped
    return seconds, peak_megabytes(), result.engine, result[-1].subs("rho", Fraction(1, 3))


def apart(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def row(rule, rho, word, t, against=None):
    seconds, megabytes, ran, value = apart(measured, rule, rho, word, t)
    name = "eight rationals" if rule == GENERIC else f"`{rule}`"
    ratio = f"{against[1] / seconds:.0f} times as fast as NumPy at t = {against[0]}" if against else ""
    print(
        f"| {name} | {word} | {rho} | {t} | {ran} | {seconds:.3g} | {megabytes:.0f} | {ratio} |",
        flush=True,
    )
    return value


def main():
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = folder
        cold, warm = apart(load_kernels), apart(load_kernels)
        print(f"{os.cpu_count()} cores. All kernels: {cold:.1f} s to compile, {warm:.1f} s to load.")
        numpy = {case: baseline(*case) for case in ((30, 13), (110, 13), (30, 14))}
        print(
            "NumPy:",
            ", ".join(f"{s:.1f} s for `eca:{n}` at t = {t}" for (n, t), (s, _) in numpy.items()) + ".",
        )
        print(
            "\n| rule | word | rho | t | engine | seconds | peak MB | against the baseline |\n"
            + "| --- " * 8
            + "|"
        )
        for rule, word in (("eca:14", "1"), ("eca:43", "1"), ("eca:142", "1"), ("eca:184", "10")):
            row(rule, "1/3", word, 60, against=(14, numpy[30, 14][0]))
        for n in (30, 110):
            seconds, value = numpy[n, 13]
            assert row(f"eca:{n}", "rho", "1", 13, (13, seconds)) == value
            row(f"eca:{n}", "rho", "1", 17)
        row(GENERIC, "1/3", "1", 12)
        row(GENERIC, "rho", "1", 10)


if __name__ == "__main__":
    main()
