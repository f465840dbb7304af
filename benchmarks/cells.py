"""One cell of percolation against an adversary: the kernel beside plain NumPy, and its growth with the size K.

    python benchmarks/cells.py

Both compute the three worst cases of a brick, and must agree to the last bit.
"""

import time
import tracemalloc

import numpy as np
from flint import fmpq

from pcameasure.questions.ergodic.check.percolation import floors_of_bonds
from pcameasure.windows import cell_kernels
from pcameasure.windows.cells import plain_values
from pcameasure.windows.units import UNIT
from pcameasure.writing.tables import markdown_table

FLOORS = floors_of_bonds(fmpq(2, 3))
STEPS = {6: 400, 8: 40, 9: 16, 10: 8, 11: 4}  # by K; the time for a step does not depend on their number


def timed(work):
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def row(size, steps):
    values, schedule = np.random.default_rng(size).integers(UNIT, size=(3, 4**size)), [0, 1] * (steps // 2)
    plain, slow = timed(lambda: [plain_values(value, 2 * size, FLOORS, schedule) for value in values])
    runs = [timed(lambda: cell_kernels.worst_values(values, 2 * size, FLOORS, schedule)) for _ in range(3)]
    assert all(np.array_equal(found, plain) for found, _ in runs)
    fast = min(seconds for _, seconds in runs)
    tracemalloc.start()
    cell_kernels.worst_values(values, 2 * size, FLOORS, schedule)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    scaled = fast / (steps * size * 4**size) * 1e9
    return [
        str(size),
        f"{fast / steps * 1000:.3g}",
        f"{slow / fast:.0f}",
        f"{scaled:.1f}",
        f"{peak / 4**size:.0f}",
    ]


if __name__ == "__main__":
    head = ["K", "ms for a step", "times as fast as NumPy", "ns / (T K 4^K)", "bytes / 4^K"]
    print(markdown_table(head, [row(size, steps) for size, steps in STEPS.items()]))
