"""Independent jobs on all cores. The main thread only waits, so that it sees Ctrl-C and the time budget."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np

from pcameasure import limits
from pcameasure.arrays import Array
from pcameasure.engines.engine import MEGABYTES, SECOND, Cost

Item = TypeVar("Item")
Result = TypeVar("Result")

_BRIEF = 0.015 * SECOND  # less work is not worth a thread
_SHARE = 0.8  # of the memory, for the jobs; the rest is for their results
_POLL = 0.05  # seconds between two looks at the time budget


def threads(cost: Cost) -> int:
    """How many jobs run at once, if each takes the memory of `cost`. NUMBA_NUM_THREADS sets the most."""
    from numba import config

    room = _SHARE * MEGABYTES.value * 1e6 / max(cost.memory, 1)
    return 1 if cost.work < _BRIEF else max(1, min(config.NUMBA_NUM_THREADS, int(room)))


def in_parallel(job: Callable[[Item, Array], Result], items: Sequence[Item], cost: Cost) -> list[Result]:
    """job(item, stop) for each item. A job should return soon, with anything, once stop[0] is set."""
    stop = np.zeros(1, np.uint8)
    if cost.work < _BRIEF:
        return [job(item, stop) for item in items]
    results: dict[int, Result] = {}
    queue = enumerate(items)

    def work() -> None:
        for i, item in queue:
            if stop[0]:
                return
            results[i] = job(item, stop)

    count = min(threads(cost), len(items))
    with ThreadPoolExecutor(count) as pool:
        try:
            running = {pool.submit(work) for _ in range(count)}
            while running:
                done, running = wait(running, _POLL, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                limits.tick()
        finally:
            stop[0] = 1
    return [results[i] for i in range(len(items))]
