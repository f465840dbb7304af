"""How the time and the memory of each exact engine grow with t.

    python benchmarks/growth.py

Each figure is for the whole series P_0 ... P_t, in a process of its own with the kernels already loaded. Memory
is the growth of the peak over what that process held before.
"""

import time
from math import log

from series import GENERIC, apart, load_kernels, peak_megabytes

import pcameasure as pm

ADOPTION = "table:0,1/3,1,1,1/5,2/7,1,1"
WALK = "table:0,1/2,1/2,1,0,1/2,1/2,1"
NAMES = {GENERIC: "eight rationals", ADOPTION: "`adoption` at 1/3, 1/5, 2/7", WALK: "`async:170` at 1/2"}

# The engine, the rule, the measure, the word, and the times: evenly spaced if the growth is exponential.
CASES = [
    ("formula", ADOPTION, "1/3", "1", (2000, 4000, 8000)),
    ("orbit", "eca:110", None, "1", (10000, 20000, 40000)),
    ("diagram", "eca:14", "1/3", "1", (200, 400, 800)),
    ("diagram", "eca:14", "rho", "1", (50, 100, 200)),
    ("diagram", "eca:30", "rho", "1", (15, 17, 19)),
    ("matrix", ADOPTION, "1/3", "1", (50, 100, 200)),
    ("matrix", "adoption", "rho", "1", (8, 16, 32)),
    ("matrix", GENERIC, "1/3", "1", (3, 4, 5)),
    ("automaton", WALK, "1/3", "10", (30, 60, 120)),
    ("automaton", "eca:110", "rho", "1", (12, 14, 16)),
    ("sweep", GENERIC, "1/3", "1", (10, 12, 14)),
    ("enumeration", "eca:30", "rho", "1", (16, 18, 20)),
]


def measured(engine, rule, rho, word, t):
    load_kernels()
    F, mu = pm.load_rule(rule), pm.Periodic("0001011100101") if rho is None else pm.Bernoulli(rho)
    pm.series(F, mu, word, 1, engine=engine)
    before, began = peak_megabytes(), time.perf_counter()
    result = pm.series(F, mu, word, t, engine=engine)
    assert result.stopped is None, result.stopped
    return time.perf_counter() - began, peak_megabytes() - before


def growth(times, values):
    """From the last two measurements."""
    ratio = values[2] / values[1]
    if times[2] - times[1] == times[1] - times[0]:
        return f"{ratio ** (1 / (times[2] - times[1])):.1f}^t"
    return f"t^{log(ratio) / log(times[2] / times[1]):.1f}"


def main():
    print("| engine | rule | rho | t | seconds | growth | MB | growth |\n" + "| --- " * 8 + "|")
    for engine, rule, rho, word, times in CASES:
        seconds, megabytes = zip(*(apart(measured, engine, rule, rho, word, t) for t in times), strict=True)
        cells = [
            engine,
            NAMES.get(rule, f"`{rule}`") + f", word {word}" * (word != "1"),
            rho or "period 13",
            ", ".join(map(str, times)),
            ", ".join(f"{x:.2g}" for x in seconds),
            growth(times, seconds),
            ", ".join(f"{x:.0f}" for x in megabytes),
            growth(times, megabytes) if megabytes[1] >= 5 else "",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
