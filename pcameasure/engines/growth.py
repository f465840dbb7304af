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
        self._problem = problem
        self._sites: Array = seed

    def _term(self, t: int) -> Task:
        import numpy as np

        rule, sites = self._problem.rule, np.asarray(self._sites, np.int32)
        if t:
            padded = np.pad(sites, rule.span - 1)
            length = len(sites) + rule.span - 1
            blocks = np.zeros(length, np.int32)
            for i in range(rule.span):
                blocks = blocks * len(rule.alphabet) + padded[i : i + length]
            outputs = np.array([row.index(1) for row in rule.table], np.int32)
            sites = outputs[blocks]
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
        yield 80 + len(rule.table) + len(sites) * (rule.span + self._problem.sites) / 500
        return total
