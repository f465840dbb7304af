"""Site updates per second for a generic binary radius-1 PCA, against two baselines measured in the same run.

Run `python benchmarks/simulation.py`; it needs the `benchmark` extra. Each figure is the best of three, and
includes the initial configuration and the density at every step. Rules in stages and on pairs are compared with
tables by CPU time, on one thread.
"""

import random
import time
from fractions import Fraction
from functools import partial

import cellpylib
import numpy as np
import psutil

import pcameasure as pm
from pcameasure.writing.tables import markdown_table

TABLE = ["1/7", "2/3", "3/11", "4/5", "5/13", "6/7", "7/17", "8/9"]
CHANCES = [float(Fraction(x)) for x in TABLE]
SITES = 2**16
MOST_FOR_STAGES = 3  # times as many steps of one such table


def with_cellpylib(sites=2000, steps=100):
    def rule(n, cell, t):
        return int(random.random() < CHANCES[4 * n[0] + 2 * n[1] + n[2]])

    start = (np.random.default_rng(0).random((1, sites)) < 1 / 3).astype(int)
    densities = cellpylib.evolve(start, steps + 1, rule, r=1).mean(axis=1)
    return sites * steps, densities[20:].mean()


def with_numpy(steps=1000):
    """A ring that stays in cache, bytes for sites, single precision and the fastest generator."""
    rng, chances = np.random.Generator(np.random.SFC64(0)), np.array(CHANCES, np.float32)
    x, densities = np.zeros(SITES + 2, np.uint8), []
    x[1:-1] = rng.random(SITES) < 1 / 3
    for _ in range(steps):
        x[0], x[-1] = x[-2], x[1]
        x[1:-1] = rng.random(SITES, np.float32) < chances.take(4 * x[:-2] + 2 * x[1:-1] + x[2:])
        densities.append(np.count_nonzero(x[1:-1]) / SITES)
    return SITES * steps, np.mean(densities[20:])


def with_pcameasure(F, mu, steps, threads=None):
    estimate = pm.simulate(F, mu, "1", steps, sites=SITES, threads=threads)
    return SITES * estimate.runs * steps, float(estimate[steps])


def rate(work):
    best = 0.0
    for _ in range(3):
        start = time.perf_counter()
        updates, density = work()
        best = max(best, updates / (time.perf_counter() - start))
    return best, density


def seconds(F, steps, sites):
    symbols = len(F.alphabet)
    mu, times = pm.Bernoulli([Fraction(1, symbols + 1)] * (symbols - 1)), []
    for _ in range(3):
        start = time.process_time()
        pm.simulate(F, mu, "1", steps, sites=sites, threads=1)
        times.append(time.process_time() - start)
    return min(times)


def stages_against_tables():
    """A step is set against as many steps of a table as it has stages. The table has their largest alphabet."""
    generic, noisy = pm.rules.table(TABLE), pm.rules.asynchronous(238, "1/2")
    three = pm.PCA(lambda a, b: ["1/3", "1/6", "1/2"] if a + b > 1 else ["1/5", "3/5", "1/5"], 3, [0, 1])
    hops = pm.Pairs({"10": {"01": "1/3", "10": "2/3"}})
    cases = [
        ("generic binary, twice", generic @ generic, "generic binary", generic, 2, 400, SITES),
        ("the same, on 4096 sites", generic @ generic, "generic binary", generic, 2, 1000, 4096),
        ("async:238 then async:252", pm.rules.asynchronous(252, "1/2") @ noisy, "async:238", noisy, 2, 2000, SITES),
        ("tasep", pm.load_rule("tasep").subs(p="1/3"), "three states", three, 2, 30, SITES),
        ("hops in pairs", hops, "three states", three, 1, 60, SITES),
    ]  # fmt: skip
    rows = []
    for name, F, table_name, table, stages, steps, sites in cases:
        ratio = seconds(F, steps, sites) / seconds(table, stages * steps, sites)
        rows.append((name, table_name, str(stages), f"{ratio:.2f}"))
    print(markdown_table(("one step of", "table", "its steps", "ratio of CPU times"), rows))
    print(f"\nThe target is a ratio of at most {MOST_FOR_STAGES}.")


def main():
    generic = partial(with_pcameasure, pm.rules.table(TABLE), pm.Bernoulli("1/3"), 2000)
    three = pm.PCA(lambda *block: ["1/3", "1/6", "1/2"] if sum(block) > 2 else ["1/5", "3/5", "1/5"], 3)
    same_rule = {
        "CellPyLib": rate(with_cellpylib),
        "vectorized NumPy": rate(with_numpy),
        "simulate, one thread": rate(partial(generic, 1)),
        "simulate, all cores": rate(generic),
    }
    densities = [density for _, density in same_rule.values()]
    if max(densities) - min(densities) > 0.02:
        raise SystemExit(f"the programs disagree on the stationary density: {densities}")
    (slow, _), (vectorized, _), *_ = same_rule.values()
    rows = [
        (name, "generic binary", f"{x / 1e6:,.1f}", f"{x / slow:,.0f}", f"{x / vectorized:.3g}")
        for name, (x, _) in same_rule.items()
    ]
    for name, F, mu, steps in [
        ("eca:110", pm.rules.eca(110), pm.Bernoulli("1/3"), 10_000),
        ("three states", three, pm.Bernoulli("1/3", "1/3"), 200),
    ]:
        rows.append(
            (
                "simulate, all cores",
                name,
                f"{rate(partial(with_pcameasure, F, mu, steps))[0] / 1e6:,.1f}",
                "",
                "",
            )
        )
    print(markdown_table(("program", "rule", "million updates/s", "times CellPyLib", "times NumPy"), rows))
    print(f"\n{psutil.cpu_count()} cores. The targets are 1000 times CellPyLib and 10 times NumPy.\n")
    stages_against_tables()


if __name__ == "__main__":
    main()
