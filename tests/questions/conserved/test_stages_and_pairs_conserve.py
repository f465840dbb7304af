"""`conserved` for stages and pairs, against brute force on blocks and rings."""

from collections import Counter
from fractions import Fraction
from itertools import product
from math import prod
from random import Random

import numeric
import oracle
import pytest
from certificates.test_mutations import changed
from reading import from_pairs, from_stages

import pcameasure as pm
from pcameasure.errors import Refuted

STARTS = [oracle.bernoulli("1/3"), oracle.markov("1/4", "2/3"), oracle.periodic("00101")]
PAIRS = list(product((0, 1), repeat=2))
EXCLUSION = pm.Pairs({"10": {"01": "p", "10": "1 - p"}})


def terms_of(observable):
    return {tuple(map(int, word)): Fraction(str(c)) for word, c in observable.terms.items()}


def value(terms, line, at):
    return sum(c for word, c in terms.items() if line[at : at + len(word)] == word)


def on_ring(terms, ring):
    return sum(value(terms, ring * 2, at) for at in range(len(ring)))


def after_stages(stages, ring):
    law = {ring: 1}
    for stage in stages:
        sites, later = len(next(iter(stage))), Counter()
        for old, weight in law.items():
            rows = [[x for x in enumerate(stage[b]) if x[1]] for b in oracle.windows(old, sites)]
            for draws in product(*rows):
                later[tuple(a for a, _ in draws)] += weight * prod(w for _, w in draws)
        law = later
    return law


def after_pairs(pairs, line):
    rows = [[x for x in pairs[line[i : i + 2]].items() if x[1]] for i in range(0, len(line), 2)]
    return {sum((new for new, _ in draws), ()): prod(w for _, w in draws) for draws in product(*rows)}


def count_on_rings(step, length, sites):
    words = [{tuple(map(int, word)): 1} for word in numeric.basis_words({(0,): (1, 0)}, length)]
    changes = []
    for ring in product((0, 1), repeat=sites):
        law = step(ring)
        changes.append([sum(w * on_ring(f, new) for new, w in law.items()) - on_ring(f, ring) for f in words])
    return len(words) - numeric.rank(changes)


def hopping_stages(rng, count):
    """A particle marks itself, and a marked one moves on. Some of these keep the particles, and some do not."""
    p, q = Fraction(rng.randint(1, 4), 5), rng.choice([0, 0, Fraction(1, 2)])
    decide = {(0, 0): (1, 0, 0), (0, 1): (1, 0, 0), (1, 0): (0, 1 - p, p), (1, 1): (q, 1 - q, 0)}
    move = {(a, b): (0, 1) if a == 2 or b == 1 else (1, 0) for a, b in product(range(3), repeat=2)}
    flip = {(0,): (0, 1), (1,): (1, 0)}
    return [decide, move] if count == 2 else [decide, {b: row[::-1] for b, row in move.items()}, flip]


def exchanging_pairs(rng):
    """Pairs that keep their number of ones."""
    pairs = {pair: {pair: 1} for pair in PAIRS}
    for old in ((0, 1), (1, 0)):
        p = Fraction(rng.choice([0, 1, 3, 3]), 3)
        pairs[old] = {old: 1 - p, old[::-1]: p}
    return pairs


@pytest.mark.long
@pytest.mark.parametrize("seed", range(8))
def test_stages_against_the_oracle(seed):
    rng, count = Random(seed), 2 + seed % 2
    stages = hopping_stages(rng, count) if seed < 6 else oracle.random_stages(rng, (2, 3, 2)[:count])
    found = pm.conserved(from_stages(stages), 2)
    assert len(found.quantities) == count_on_rings(lambda ring: after_stages(stages, ring), 2, 5)
    assert pm.check(found.certificate).status == "proved"
    for quantity in found.quantities:
        f, current = terms_of(quantity.observable), terms_of(quantity.current)
        for start in STARTS:
            means = [[c * x for x in oracle.staged_probabilities(stages, start, w, 1)] for w, c in f.items()]
            assert sum(now for now, _ in means) == sum(later for _, later in means)
        for line in product((0, 1), repeat=5):
            later = sum(w * value(f, new, 0) for new, w in after_stages(stages, line).items())
            assert later - value(f, line, 0) == value(current, line, 0) - value(current, line, 1)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(10))
def test_pairs_against_the_oracle(seed):
    rng = Random(seed)
    pairs = exchanging_pairs(rng) if seed < 6 else oracle.random_pairs(rng, noise=0.2)
    found = pm.conserved(from_pairs(pairs), 3)
    assert len(found.quantities) == count_on_rings(lambda ring: after_pairs(pairs, ring), 3, 6)
    assert pm.check(found.certificate).status == "proved"
    for quantity in found.quantities:
        f, current = terms_of(quantity.observable), terms_of(quantity.current)
        for start in STARTS:
            means = [[c * x for x in oracle.paired_probabilities(pairs, start, w, 2)] for w, c in f.items()]
            assert len(set(map(sum, zip(*means, strict=True)))) == 1
        for line in product((0, 1), repeat=6):  # from the site -1 on
            law = after_pairs(pairs, line)
            later = sum(w * (value(f, new, 1) + value(f, new, 2)) for new, w in law.items())
            gain = later - value(f, line, 1) - value(f, line, 2)
            assert gain == value(current, line, 0) - value(current, line, 2)


@pytest.mark.parametrize(("rule", "period"), [("tasep", 1), (EXCLUSION, 2)])
def test_exclusion_keeps_its_particles(rule, period):
    found = pm.conserved(rule, 1)
    assert found.to_json()["quantities"] == [{"observable": "P(1)", "current": "p*P(10)", "when": []}]
    assert (found.to_json()["period"], found.certificate["version"]) == (period, 4)
    assert ("two sites further right" in found.derivation) == (period == 2)


def test_walkers_keep_their_number_only_if_none_can_meet():
    found = pm.conserved("annihilating-walkers", 1).to_json()
    assert sorted(law["when"] for law in found["quantities"]) == [["1 - p"], ["p"]]


def test_swapped_stages_are_refused():
    certificate = pm.conserved(pm.rules.tasep() @ pm.rules.tasep("q").reflect(), 1).certificate
    stages = certificate["rule"]["stages"]
    assert pm.check(certificate).status == "proved"
    with pytest.raises(Refuted):
        pm.check(changed(certificate, ["rule", "stages"], stages[2:] + stages[:2]))


def test_a_current_at_the_other_cut_is_refused():
    certificate = pm.conserved(EXCLUSION, 1).certificate
    for current in ({"010": "p", "110": "p"}, {}):
        with pytest.raises(Refuted):
            pm.check(changed(certificate, ["laws", 0, "current"], current))
