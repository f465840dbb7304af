"""Running a seed, and reading a pattern off three of its configurations."""

from collections.abc import Sequence
from itertools import islice
from os.path import commonprefix

from pcameasure.errors import Inapplicable, NotFound
from pcameasure.limits import tick
from pcameasure.methods.growth.check import MOST_RUNS, RegularGrowthProof, configurations
from pcameasure.methods.method import Method
from pcameasure.model.patterns import Pattern
from pcameasure.model.problem import Problem

_STEPS = [2**n for n in range(4, 14)]  # most seeds settle at once, so the run is doubled until one does
_MOST_SITES = 2_000_000  # of a run that is still doubled, which keeps a failure to tenths of a second


def _pattern_through(x: bytes, y: bytes, z: bytes) -> Pattern | None:
    """One that may give these words at k = 0, 1, 2.

    The first run ends where x and y part. In y and z it is one copy longer, so they part that much later.
    """
    parts: list[bytes] = []
    while x != y:
        end, later_end = len(commonprefix([x, y])), len(commonprefix([y, z]))
        if later_end <= end or len(parts) == 2 * MOST_RUNS:
            return None
        run = y[end:later_end]
        parts += [x[:end], run]
        x, y, z = x[end:], y[end + len(run) :], z[end + 2 * len(run) :]
    return Pattern(tuple(map(tuple, [*parts, x])))


def _proof_at(
    problem: Problem, history: Sequence[bytes], first: int, period: int
) -> RegularGrowthProof | None:
    tick()
    x, y, z = (history[first + period * k] for k in range(3))
    if len(y) - len(x) != len(z) - len(y) or (pattern := _pattern_through(x, y, z)) is None:
        return None
    proof = RegularGrowthProof(first, period, pattern)
    return proof if proof.describes(problem, history) else None


def find_regular_growth(problem: Problem) -> RegularGrowthProof:
    """The least period that shows in the second half of a run, from the earliest time."""
    if not problem.is_seeded:
        raise Inapplicable
    if not problem.rule.is_deterministic:
        raise Inapplicable("the rule is not deterministic")
    run, history = configurations(problem), list[bytes]()
    for steps in _STEPS:
        history += islice(run, steps - len(history))
        middle = steps // 2
        for period in range(1, middle // 2):
            if late := _proof_at(problem, history, middle, period):
                earlier = (_proof_at(problem, history, first, period) for first in range(middle))
                return next(filter(None, earlier), late)
        if sum(map(len, history)) > _MOST_SITES:
            break
    raise NotFound(f"the seed shows no regular pattern within {len(history)} steps")


METHODS = {Method("regular growth", lambda problem: [find_regular_growth(problem)], is_quick=True): 0}
