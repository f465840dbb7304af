"""Exact series against a vectorized NumPy enumeration of the light cone, in the same run.

    python benchmarks/series.py

Each case runs in a process of its own, for its peak memory. Kernels are compiled and loaded before the clock
starts, and the time of doing that is shown apart. A second table compares two stages with two steps of one table.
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


# For each rule: its step on the left, middle and right sites, and a word.
RULES = {
    14: (lambda a, b, c: ~a & (b | c), "1"),
    30: (lambda a, b, c: a ^ (b | c), "1"),
    43: (lambda a, b, c: (~a & ~b) | ((a ^ b) & c), "1"),
    110: (lambda a, b, c: (b | c) & ~(a & b & c), "1"),
    142: (lambda a, b, c: (b & c) | (~a & (b | c)), "1"),
    184: (lambda a, b, c: (a & ~b) | (b & c), "10"),
}
COMPARED = 13  # the t at which both do the same work
# A rule in two stages, a table with the sites of one stage, the settings of both, rho, a word, and t.
STAGED = [
    ("noisy:110 then noisy:30", "noisy:110", {"epsilon": "1/5"}, "1/3", "1", 6),
    ("noisy:110 then noisy:30", "noisy:110", {"epsilon": "1/5"}, "rho", "1", 5),
    ("eca:110 then eca:30", "eca:110", {}, "rho", "1", 8),
    ("tasep", "table:p,1,p,1-p", {"p": "1/3"}, "1/3", "10", 12),
]


def numpy_counts(rule, t):
    """How many blocks lead to the word, by their number of ones. A block is one 32-bit word."""
    update, word = RULES[rule]
    width, chunk = 2 * t + len(word), 2**15  # a chunk stays in the cache
    counts = np.zeros(width + 2, np.int64)
    for first in range(0, 2**width, chunk):
        start = x = np.arange(first, min(first + chunk, 2**width), dtype=np.uint32)
        for _ in range(t):
            x = update(x >> 2, x >> 1, x)
        is_word = x & (2 ** len(word) - 1) == int(word, 2)
        counts += np.bincount((np.bitwise_count(start) + 1) * is_word, minlength=width + 2)
    return counts[1:].tolist()  # the failures were counted at 0


def best_of(work, clock=time.perf_counter):
    """The least time of three runs, or of as many as start within 5 s, and the result."""
    times = []
    while len(times) < 3 and sum(times) < 5:
        began = clock()
        result = work()
        times.append(clock() - began)
    return min(times), result


def baseline(rule, t):
    seconds, counts = best_of(lambda: numpy_counts(rule, t))
    width = len(counts) - 1
    value = sum(k * Fraction(2 ** (width - ones), 3**width) for ones, k in enumerate(counts))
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


def cpu_seconds(rule, settings, rho, word, t):
    """And the engine that ran."""
    load_kernels()
    seconds, result = best_of(
        lambda: pm.series(pm.load_rule(rule).subs(settings), pm.Bernoulli(rho), word, t), time.process_time
    )
    assert result.stopped is None, result.stopped
    return seconds, result.engine


def compare_stages():
    os.environ["NUMBA_NUM_THREADS"] = "1"
    print("\n| stages | rho | t | engine | CPU seconds | table, to 2t | engine | CPU seconds | ratio |")
    print("| --- " * 9 + "|")
    for stages, table, settings, rho, word, t in STAGED:
        seconds, engine = apart(cpu_seconds, stages, settings, rho, word, t)
        base, base_engine = apart(cpu_seconds, table, settings, rho, word, 2 * t)
        print(
            f"| `{stages}` | {rho} | {t} | {engine} | {seconds:.3g} "
            f"| `{table}` | {base_engine} | {base:.3g} | {seconds / base:.2f} |",
            flush=True,
        )


def apart(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def row(rule, rho, word, t, threads, numpy_seconds=None):
    os.environ["NUMBA_NUM_THREADS"] = str(threads)
    seconds, megabytes, ran, value = apart(measured, rule, rho, word, t)
    name = "eight rationals" if rule == GENERIC else f"`{rule}`"
    against = f"{numpy_seconds:.1f} | {numpy_seconds / seconds:.0f}" if numpy_seconds else " | "
    print(
        f"| {name} | {word} | {rho} | {t} | {ran} | {threads} | {seconds:.3g} | {megabytes:.0f} | {against} |",
        flush=True,
    )
    return value


def main():
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = folder
        cores, cold, warm = os.cpu_count(), apart(load_kernels), apart(load_kernels)
        print(f"{cores} cores. All kernels: {cold:.1f} s to compile, {warm:.1f} s to load.\n")
        print(
            "| rule | word | rho | t | engine | threads | seconds | peak MB | NumPy, seconds | times as fast |"
        )
        print("| --- " * 10 + "|")
        for number, (_, word) in RULES.items():
            seconds, value = baseline(number, COMPARED)
            assert row(f"eca:{number}", "rho", word, COMPARED, 1, seconds) == value
        row("eca:14", "1/3", "1", 60, 1)
        for number in (30, 110):
            row(f"eca:{number}", "rho", "1", 17, cores)
        row(GENERIC, "1/3", "1", 12, cores)
        row(GENERIC, "rho", "1", 10, cores)
        compare_stages()


if __name__ == "__main__":
    main()
