"""Seeded random problems, drawn so that each kind of proof solves a good share of its own."""

from itertools import islice, product
from random import Random
from typing import NamedTuple
from zlib import crc32

import numeric
import oracle

import pcameasure as pm
from pcameasure.model.problem import Problem
from pcameasure.model.seeds import Seed

SHARDS = 8
MOST_BLOCKS, MOST_TERMS = 32, 6  # for the oracle: of a light cone that goes one step further, and in all
WORDS = ["1", "1", "0", "10", "11", "00", "1?1", "101"]
NOISE = ["p", "p", "q", "1 - p", "p*q", "1/3", "1/2"]


class Drawn(NamedTuple):
    """`rows` has the probabilities of all symbols but the first, as text."""

    rows: tuple
    initial: tuple
    word: str | tuple  # or the words of an observable, each with its coefficient

    @property
    def symbols(self):
        return len(self.rows[0]) + 1

    def problem(self):
        kind, *entries = self.initial
        rule = pm.PCA([["1 - " + " - ".join(f"({x})" for x in row), *row] for row in self.rows], self.symbols)
        measures = {
            "bernoulli": pm.Bernoulli,
            "markov": pm.Markov,
            "periodic": lambda w: pm.Periodic(w, self.symbols),
            "seed": lambda w: Seed(w, rule.alphabet),
        }
        target = self.word if isinstance(self.word, str) else pm.Observable(dict(self.word), self.symbols)
        return Problem.of(rule, measures[kind](*entries), target)

    def oracle_at(self, point):
        """The rule and the measure."""
        kind, *entries = self.initial
        sites = next(k for k in range(1, 9) if self.symbols**k == len(self.rows))
        rows = [[numeric.exactly(x, point) for x in row] for row in self.rows]
        blocks = product(range(self.symbols), repeat=sites)
        rule = {block: [1 - sum(row), *row] for block, row in zip(blocks, rows, strict=True)}
        values = entries if kind in ("periodic", "seed") else [numeric.exactly(x, point) for x in entries]
        return rule, getattr(oracle, kind)(*values)

    def oracle_terms(self, point):
        if not isinstance(self.word, str):
            terms = {word: numeric.exactly(c, point) for word, c in self.word}
            return oracle.means(*self.oracle_at(point), terms, 2)
        return list(islice(oracle.terms(*self.oracle_at(point), self.word, MOST_BLOCKS), MOST_TERMS))


def binary(entries):
    return tuple((str(x),) for x in entries)


def elementary(rng):
    return binary(rng.randint(0, 1) for _ in range(8))


def periodic(rng):
    return "periodic", "".join(rng.choices("01", k=rng.randint(2, 7)))


def start(rng):
    choices = [("bernoulli", "rho"), ("bernoulli", "rho"), ("bernoulli", "1/3"), ("bernoulli", "1/2")]
    return rng.choice([*choices, ("markov", "rho", "1/2"), ("markov", "1/4", "2/3"), periodic(rng)])


def tame(rng):
    """A rule that mostly keeps a site or clears it, as solvable rules do."""
    if rng.random() < 0.15:
        rows = [("1" if b == 1 else "0", "1" if b == 2 else "0") for b, _ in product(range(3), repeat=2)]
        for _ in range(2):
            rows[rng.randrange(9)] = rng.choice(
                [("0", "0"), ("p", "0"), ("0", "q"), ("p", "1 - p"), ("0", "1")]
            )
        return Drawn(
            tuple(rows), rng.choice([("bernoulli", "rho/2", "1/4"), ("bernoulli", "1/3", "1/4")]), "1"
        )
    entries = list(
        rng.choice(["00110011", "00110011", "00000000", "11001100", "11111111", "0011", "0000", "1100"])
    )
    for _ in range(rng.randint(1, 3)):
        entries[rng.randrange(len(entries))] = rng.choice([*NOISE, "0", "1", "0", "1"])
    return Drawn(binary(entries), start(rng), rng.choice(WORDS))


def eroding(rng):
    """A 1 stays, and a 0 may adopt by itself. The formulas have finite products."""
    s = rng.choice(["s", "1/10", "1/2", "p"])
    p, q, r = rng.choices([*NOISE, "0", "0", "1"], k=3)
    return Drawn(binary([s, p, 1, 1, q, r, 1, 1]), start(rng), rng.choice(["1", "0", "00", "101", "10"]))


def deterministic(rng):
    return Drawn(elementary(rng), start(rng), rng.choice(WORDS[:6]))


def recurring(rng):
    if rng.random() < 0.8:
        return Drawn(elementary(rng), periodic(rng), rng.choice(WORDS))
    return Drawn(binary(rng.choices([*NOISE, "0", "1"], k=2)), start(rng), rng.choice(WORDS))


def growing(rng):
    """A seed, under a deterministic rule that keeps the background."""
    symbols, sites = rng.choice([(2, 3), (2, 3), (2, 4), (3, 2)])
    outputs = [0, *rng.choices(range(symbols), k=symbols**sites - 1)]
    rows = tuple(tuple(str(int(new == a)) for a in range(1, symbols)) for new in outputs)
    seed = "1" + "".join(rng.choices("012"[:symbols], k=rng.randrange(5)))
    return Drawn(rows, ("seed", seed), rng.choice([word for word in WORDS if "1" in word]))


def parity(rng):
    sites = rng.randint(2, 4)
    mask, error = rng.randrange(3, 2**sites), rng.choice([*NOISE, "0", "1"])
    entries = [f"1 - ({error})" if (block & mask).bit_count() % 2 else error for block in range(2**sites)]
    return Drawn(binary(entries), start(rng), rng.choice(["1", "0", "1", "0", "10"]))


def spreading(rng):
    p, q, r = rng.choices(["p", "1/2", "1/3", "1/4", "2/5"], k=3)
    initial = rng.choice([("bernoulli", "1/3"), ("bernoulli", "1/2"), periodic(rng)])
    return Drawn(binary([0, p, 1, 1, q, r, 1, 1]), initial, rng.choice(["010", "0110", "10", "11"]))


def numbered(number):
    return binary(number >> block & 1 for block in range(8))


def digit_counting(rng):
    """A site, plus the symbol after a run, modulo 2; or that rule mirrored."""
    run, symbol = rng.choice(["0", "1", "?", "00", "01", "10", "0?", "?0", "?1", "11"]), rng.choice("01")
    blocks = list(product("01", repeat=len(run) + 1 + (anchor := rng.random() < 0.5)))
    step = rng.choice([1, -1])

    def new(block):
        follows = all(a in ("?", x) for a, x in zip(run + symbol, block[anchor:], strict=True))
        return int(block[anchor]) ^ follows

    rows = binary(new(block[::step]) for block in blocks)
    if rng.random() < 0.5:
        rows = numbered(rng.choice([154, 166, 180, 210]))
    return Drawn(rows, start(rng), rng.choice(WORDS))


def walking(rng):
    """Rules whose particles move and meet."""
    initial = ("bernoulli", rng.choice(["rho", "rho", "1/2", "1/3", "2/3", "1/4", "3/5"]))
    if rng.random() < 0.15:
        initial = ("markov", "1/4", "2/3")
    return Drawn(
        numbered(rng.choice([184, 226, 184, 226, 14, 84, 43, 113, 142, 212])), initial, rng.choice(WORDS)
    )


def compact(rng):
    """Only the ends of an interval move."""
    p, q = rng.choices(["p", "p", "q", "1 - p", "1/3", "2/3", "1/4", "3/4", "2/5"], k=2)
    return Drawn(
        binary([0, p, q, 1]), ("bernoulli", rng.choice(["rho", "rho", "1/3", "1/2"])), rng.choice(WORDS[:6])
    )


def narrow(rng):
    """With noise in the rule, a search for a regular set can take minutes to give up."""
    if rng.random() < 0.02:
        return Drawn(numbered(rng.choice([164, 218])), ("bernoulli", "1/2"), rng.choice("01"))
    return Drawn(binary(rng.choices("01", k=4)), start(rng), rng.choice(WORDS))


def distinct(generator, shard):
    """No problem comes twice, here or in another shard."""
    rng, seen = Random(shard), set()
    for _ in range(200_000):
        drawn = generator(rng)
        if drawn not in seen and crc32(repr(drawn).encode()) % SHARDS == shard:
            seen.add(drawn)
            yield drawn


def symmetric(rng):
    """Exchanging 0 and 1, perhaps with a reflection, keeps the rule."""
    is_mirrored, entries = rng.random() < 0.5, {}
    for block in product((0, 1), repeat=3):
        image = tuple(1 - x for x in (block[::-1] if is_mirrored else block))
        entries[block] = f"1 - ({entries[image]})" if image in entries else rng.choice([*NOISE, "0", "1"])
    markov = ("markov", "1 - rho/2", "1 - rho/2")  # a chain that never moves has no single stationary law
    initial = rng.choice([("bernoulli", "1/2"), markov, ("periodic", "0011"), ("periodic", "01")])
    return Drawn(binary(entries.values()), initial, rng.choice("01"))


def combined(rng):
    """A combination of words under a rule that is mostly solvable."""
    weights = rng.choices(["1", "-1", "2", "1/3", "p"], k=3)
    terms = tuple(zip(["", *rng.sample(["1", "10", "11", "00", "1?1"], 2)], weights, strict=True))
    return tame(rng)._replace(word=terms)
