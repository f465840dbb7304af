"""Counts from a seed by running the rule site by site, with no code of the package."""

from itertools import product

import pcameasure as pm
from pcameasure.model.problem import Problem
from pcameasure.model.seeds import Seed


def table(outputs, symbols=2):
    """The new symbol of each block, from those in lexicographic order."""
    sites = next(n for n in range(1, 9) if symbols**n == len(outputs))
    blocks = map("".join, product(map(str, range(symbols)), repeat=sites))
    return dict(zip(blocks, outputs, strict=True))


def elementary(number):
    return table(f"{number:08b}"[::-1])


def seeded(rule, seed="1", word="1"):
    symbols = 1 + int(max(rule)[0])
    F = pm.PCA([[int(int(new) == a) for a in range(symbols)] for new in rule.values()], symbols)
    return Problem.of(F, Seed(seed, F.alphabet), word)


def lines(stages, seed, steps):
    for _ in range(steps):
        yield seed
        for rule in stages:
            sites = len(min(rule))
            old = "0" * sites + seed + "0" * sites
            seed = "".join([rule[old[i : i + sites]] for i in range(len(old) - sites + 1)]).strip("0")


def counts(stages, seed, word, steps):
    margin, found = "0" * len(word), []
    for line in lines(stages, seed, steps):
        padded = margin + line + margin
        places = range(len(padded) - len(word))
        for j, a in enumerate(word):
            places = [i for i in places if a in ("?", padded[i + j])]
        found.append(len(places))
    return found
