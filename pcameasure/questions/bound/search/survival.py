"""The lower end for a rule that survives: a brick on a high base, and the weight of the empty block."""

from math import log

from flint import fmpq

from pcameasure.model.problem import Problem
from pcameasure.questions.bound.check.enclosures import counted_sites
from pcameasure.questions.bound.check.survival import TABLE_BITS, Pulled, SurvivalProof, empty_chance
from pcameasure.questions.ergodic.check.boxes import Box
from pcameasure.questions.ergodic.search.survival import WallSearch, chain_under

_TRIAL_STEPS = 300
_CELL_ENTRIES, _TABLE_ENTRIES = 2**16, 2**17
_BASES = [1 - fmpq(k, 1000) for k in (1, 2, 4, 8, 16, 32, 60)]  # all within reach of the contours
_WEIGHTS = [2 ** (TABLE_BITS + k) for k in range(-4, 4)]  # the entries of f span up to 2^(TABLE_BITS + 1)
_HALVINGS, _SWEEPS = 13, 48


def _level(pulled: Pulled, weight: int) -> int:
    """By bisection. No level is higher than the value on the constant configuration, and often that one passes."""
    values = pulled.sign * pulled.table.entries
    low, high = int(values.min()), min(int(values.min()) + weight, int(values.max()))
    if pulled.stays_above(weight, high, _SWEEPS):
        return high
    for _ in range(_HALVINGS):
        middle = (low + high) // 2
        low, high = (middle, high) if pulled.stays_above(weight, middle, _SWEEPS) else (low, middle)
    return low


def survival_proof(problem: Problem, absorbing: int, widest: int | None) -> SurvivalProof | None:
    rule, sites = problem.rule.on_cells, counted_sites(problem)
    search = WallSearch(rule, Box(), absorbing, widest)
    if not search.is_promising(_TRIAL_STEPS) or search.up_to(_CELL_ENTRIES) is None:
        return None
    wall = search.on_higher_base(_BASES)
    chain, steps = chain_under(wall), 0
    while sites + rule.span - 1 <= min(
        int(log(_TABLE_ENTRIES, len(rule.alphabet))), widest or _TABLE_ENTRIES
    ):
        sites, steps = sites + rule.span - 1, steps + 1
    e = empty_chance(problem, wall, chain)
    if sites < wall.brick.size or e == 1:
        return None
    pulled = Pulled.of(problem, wall, steps)
    levels = {weight: _level(pulled, weight) for weight in _WEIGHTS}
    weight = max(levels, key=lambda weight: levels[weight] - weight * e)
    return SurvivalProof(rule, wall, chain, steps, weight, levels[weight])
