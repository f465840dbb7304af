"""Regular growth: at the times a + b k, a seed has become C(k) = u_0 v_1^k u_1 ... v_m^k u_m, up to a shift.

Take a map that writes at each site a function of that site and the n before it. Once each run v_i^k has n symbols,
every further copy of v_i has the same n symbols before it, and so the same image. From that k on, the images of the
C(k) are therefore such a pattern too, and its repeated words have the same lengths. This is used for two maps.

One makes b steps. Where the image is the longer word C(k + 1), its first n sites show the shift, and they do not depend
on k. Read words as polynomials in x. The image less the shifted C(k + 1) is a combination of the m + 1 powers x^(s k),
for s = |v_1| + ... + |v_i|. If it is 0 at m + 1 successive k, it is 0 at all, by Vandermonde's determinant.

The other makes r < b steps and marks the places of a word. So the count at the time a + b k + r is linear in k.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

from pcameasure.algebra.field import ZERO, Scalar, horner
from pcameasure.algebra.generating import Z
from pcameasure.certificates.documents import Field, Json, pattern_json
from pcameasure.certificates.evidence import Evidence
from pcameasure.errors import Refuted, require
from pcameasure.limits import Limit, tick
from pcameasure.model.deterministic import BlockMap
from pcameasure.model.patterns import Pattern
from pcameasure.model.problem import Problem
from pcameasure.model.seeds import Seed
from pcameasure.model.words import ANY, Alphabet, Letters

GROWTH_SITES = Limit("GROWTH_SITES", 50_000_000, "sites of all the configurations that a seed is run through")
MOST_RUNS = 100  # of a pattern; each asks for one more period to be checked
BACKGROUND = b"\0"


def configurations(problem: Problem) -> Iterator[bytes]:
    """What the seed is at t = 0, 1, ..., without the background at its ends; or Refuted."""
    rule, seed = problem.rule.on_cells, problem.measure
    if not isinstance(seed, Seed):
        raise Refuted("the start is no seed")
    require(rule.is_deterministic, "the rule is not deterministic")
    require(0 in rule.absorbing_symbols, "the rule does not keep the background")
    stages = [BlockMap(stage) for stage in rule.stages]
    margin = BACKGROUND * (rule.span - 1)
    block, sites = bytes(seed.word), 0
    while True:
        yield block
        tick()
        sites += len(block) + rule.span
        GROWTH_SITES.check(sites)
        block = margin + block + margin
        for stage in stages:
            block = stage(block)
        block = block.strip(BACKGROUND)


def _places(word: Letters) -> re.Pattern[bytes]:
    """It matches the empty string before each occurrence, so that those may overlap."""
    letters = (b"." if a == ANY else re.escape(bytes([a])) for a in word)
    return re.compile(b"(?=" + b"".join(letters) + b")", re.DOTALL)


def _counts(problem: Problem) -> Iterator[Scalar]:
    """P_0, P_1, ..."""
    require(all(max(word, default=0) > 0 for word in problem.terms), "a word occurs in the background")
    words = [(_places(word), c) for word, c in problem.terms.items()]
    margin = BACKGROUND * (problem.sites - 1)
    for block in configurations(problem):
        line = margin + block + margin
        yield sum((c * len(places.findall(line)) for places, c in words), ZERO)


@dataclass(frozen=True)
class RegularGrowthProof:
    """At the time `first + period * k`, the seed has become the pattern with k copies in each run."""

    first: int
    period: int
    pattern: Pattern
    kind: ClassVar[str] = "regular growth"

    def time(self, k: int) -> int:
        return self.first + self.period * k

    def _long_from(self, n: int) -> int:
        """The least k at which each run has n symbols."""
        return max(((n + len(run) - 1) // len(run) for run in self.pattern.parts[1::2]), default=0)

    def last_compared(self, problem: Problem) -> int:
        """If the pattern is right up to this k, it is for all."""
        return self._long_from(self.period * (problem.rule.span - 1)) + self.pattern.indices + 1

    def linear_from(self, problem: Problem) -> int:
        """From this k on, the count at each time `first + period * k + r`, with r < period, is linear in k."""
        return self._long_from((self.period - 1) * (problem.rule.span - 1) + problem.sites - 1)

    def describes(self, problem: Problem, history: Iterable[bytes]) -> bool:
        """Whether the configurations from t = 0 on show that the pattern is right for all k."""
        seen = islice(history, self.first, None, self.period)
        for k in range(self.last_compared(problem) + 1):
            block = next(seen, None)
            if block is None or tuple(block) != self.pattern.at(*[k] * self.pattern.indices):
                return False
        return True

    def check(self, problem: Problem) -> Evidence:
        require(self.describes(problem, configurations(problem)), "the seed does not follow the pattern")
        b = self.period
        counts = list(islice(_counts(problem), self.time(self.linear_from(problem) + 2)))
        # Multiplying the series by (1 - z^b)^2 takes second differences, and all the later ones are 0.
        padded = [ZERO] * (2 * b) + counts
        differences = [padded[t + 2 * b] - 2 * padded[t + b] + padded[t] for t in range(len(counts))]
        return Evidence.rational(horner(differences, Z) / (1 - Z**b) ** 2)

    def to_json(self, alphabet: Alphabet) -> dict[str, Json]:
        return {"first": self.first, "period": self.period, "pattern": pattern_json(self.pattern, alphabet)}

    @classmethod
    def from_json(cls, field: Field, alphabet: Alphabet) -> "RegularGrowthProof":
        pattern = field["pattern"].pattern(alphabet, MOST_RUNS)
        return cls(field["first"].integer(), field["period"].integer(1), pattern)


PROOF = RegularGrowthProof
