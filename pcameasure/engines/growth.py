"""A deterministic rule takes a seed to one finite configuration after another, so it can simply be run."""

from pcameasure.algebra.field import ZERO
from pcameasure.arrays import Array
from pcameasure.engines.engine import Stepper, Task
from pcameasure.model.problem import Problem
from pcameasure.model.words import ANY, Letters


class Growth(Stepper):
    name = "orbit"

    def __init__(self, problem: Problem, seed: Letters) -> None:
        super().__init__(first=50.0)
        self._problem, self._stages = problem, problem.rule.on_cells.stages
        self._sites: Array = seed

    def _term(self, t: int) -> Task:
        import numpy as np

        rule, sites = self._problem.rule, np.asarray(self._sites, np.int32)
        if t:
            sites = np.pad(sites, rule.span - 1)  # once, since between two stages the background may differ
            for stage in self._stages:
                blocks = np.zeros(len(sites) - stage.span + 1, np.int32)
                for i in range(stage.span):
                    blocks = blocks * len(stage.alphabet) + sites[i : i + len(blocks)]
                sites = np.array([row.index(1) for row in stage.table], np.int32)[blocks]
            others = np.flatnonzero(sites)  # than the background
            self._sites = sites = sites[others[0] : others[-1] + 1] if len(others) else sites[:0]

        total = ZERO
        for word, c in self._problem.terms.items():
            padded = np.pad(sites, len(word) - 1)
            shows = np.ones(len(sites) + len(word) - 1, bool)
            for i, letter in enumerate(word):
                if letter != ANY:
                    shows &= padded[i : i + len(shows)] == letter
            total += c * int(shows.sum())
        tables = sum(80 + len(stage.table) for stage in self._stages)
        yield tables + len(sites) * (rule.span + self._problem.sites) / 500
        return total
