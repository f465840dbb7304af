"""What a simulation counts at each time, and the statistics of those counts.

A word on a ring has the law that it has on the line for as long as its light cone fits in the ring. The sites of
one ring are correlated, so error bars come from the spread between independent runs.
"""

from typing import cast

import numpy as np

from pcameasure.algebra.automata import Automaton
from pcameasure.algebra.field import as_number
from pcameasure.arrays import Array
from pcameasure.interrupts import load
from pcameasure.model.images import Image
from pcameasure.model.measures import Measure
from pcameasure.model.pca import PCA
from pcameasure.model.problem import Problem
from pcameasure.model.ranges import value_range
from pcameasure.model.seeds import Seed
from pcameasure.model.words import ANY, Letters


def origin(measure: Measure) -> tuple[Automaton[int] | Letters, tuple[PCA, ...]]:
    """A measure as a hidden Markov chain or a seed, and the rules that are then applied to it."""
    if isinstance(measure, Image):
        return measure.source.automaton, cast(tuple[PCA, ...], measure.steps)
    return measure.word if isinstance(measure, Seed) else measure.automaton, ()


def least_sites(problem: Problem) -> int:
    return max(problem.sites, len(problem.measure.word) if isinstance(problem.measure, Seed) else 1)


class Counting:
    """A correlated start has a seam where the ring closes. Places that see it are left out, if under half."""

    def __init__(self, problem: Problem, sites: int) -> None:
        self._problem, self._sites, self._margin = problem, sites, problem.rule.span - 1
        process, earlier = origin(problem.measure)
        self.has_seam = isinstance(process, Automaton) and process.size > 1
        self._cone = problem.sites + sum(rule.span - 1 for rule in earlier)
        if isinstance(process, tuple):  # the places that a seed can reach
            self._cone += len(process) - 1
        # Words of one length take the same random numbers, so all of them see the same runs.
        self.words = [word + (ANY,) * (problem.sites - len(word)) for word in problem.terms] or [(ANY,)]
        self._weights = [float(as_number(c)) for c in problem.terms.values()] or [0.0]

    def horizon(self, steps: int) -> int:
        room = (self._sites // 2 + 1 if self.has_seam else self._sites) - self._cone
        return -1 if room < 0 else min(steps, room // self._margin) if self._margin else steps

    def windows(self, times: Array) -> Array:
        """How many places are counted at each time."""
        leaves_out = self.has_seam & (times <= self.horizon(int(times[-1])))
        return np.where(leaves_out, self._sites - self._cone - self._margin * times + 1, self._sites)

    def statistics(self, counts_by_word: list[Array], times: Array) -> Array:
        """A row for each time: mean, standard error, and the ends of the 95% interval. Counts are by run and time."""
        problem, cones = self._problem, self._cone + self._margin * times
        counts: Array = sum(weight * each for weight, each in zip(self._weights, counts_by_word, strict=True))
        runs, places = len(counts), 1 if problem.is_seeded else self.windows(times)
        mean = counts.sum(axis=0) / (places * runs)
        error = (counts - counts[0]).std(axis=0, ddof=1) / (places * runs**0.5)
        reach = load("scipy.special").stdtrit(runs - 1, 0.975) * error

        # Runs that never see a word, or always do, have no spread; what never shows in n trials is below 3/n.
        low, high = (float(end) * (cones if problem.is_seeded else 1) for end in value_range(problem.target))
        trials = runs * (1 if self.has_seam or problem.is_seeded else np.maximum(1, self._sites // cones))
        is_blind = (error == 0) if problem.is_sum or problem.is_seeded else (mean == 0) | (mean == 1)
        if not (problem.is_seeded and problem.rule.is_deterministic):
            reach = np.where(is_blind, 3 * (high - low) / trials, reach)
        return np.column_stack([mean, error, np.maximum(mean - reach, low), np.minimum(mean + reach, high)])
