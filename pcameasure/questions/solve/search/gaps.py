"""The shortenings for a family with a gap: of all that drop one period from a run, those that keep each other true."""

from collections.abc import Iterator
from itertools import product

from pcameasure.algebra.field import ONE
from pcameasure.errors import LimitError, NotFound, OutOfTime
from pcameasure.model.patterns import Pattern
from pcameasure.model.problem import Problem
from pcameasure.questions.solve.check.gaps import GapProof, Shortening

_LONGEST_PERIOD = 3
_MOST_BLOCKS = 2**10  # above the long side of a shortening


def _candidates(problem: Problem) -> Iterator[Shortening]:
    symbols, measure = len(problem.alphabet), problem.measure
    for period, kept in product(range(1, _LONGEST_PERIOD + 1), range(1, 2 * problem.rule.span)):
        if symbols ** (period + kept + problem.rule.span - 1) > _MOST_BLOCKS:
            continue
        for run in product(range(symbols), repeat=period):
            long = (run * (kept + 1))[: kept + period]
            is_repeated = period > 1 and len(set(run)) == 1
            if not is_repeated and (chance := measure.expectation({long[:kept]: ONE})):
                candidate = Shortening(long, long[:kept], measure.expectation({long: ONE}) / chance)
                if candidate.holds_at_first(measure):
                    yield candidate


def _lasting(problem: Problem, candidates: tuple[Shortening, ...]) -> tuple[Shortening, ...]:
    while True:
        proof = GapProof(0, candidates)
        kept = tuple(each for each in candidates if proof.lasts(each, problem.rule.on_cells))
        if kept == candidates:
            return kept
        candidates = kept


def _shortenings(problem: Problem) -> tuple[Shortening, ...]:
    """Without those that the shorter ones imply."""
    lasting, needed = _lasting(problem, tuple(_candidates(problem))), list[Shortening]()
    for each in sorted(lasting, key=lambda each: len(each.long)):
        if GapProof(0, tuple(needed)).shortened(each.long)[0] == each.long:
            needed.append(each)
    return tuple(needed) if _lasting(problem, tuple(needed)) == tuple(needed) else lasting


def find_gap_proof(problem: Problem, pattern: Pattern) -> GapProof:
    """With the reference symbol that gives the smallest system."""
    shortenings, sizes = _shortenings(problem), {}
    for reference in range(len(problem.alphabet)):
        proof = GapProof(reference, shortenings)
        try:
            sizes[proof] = len(proof.system(problem, pattern)[1])
        except OutOfTime:
            raise
        except LimitError:
            continue
    if not sizes:
        raise NotFound(
            "each step back in time brings in longer words on the two sides of the gap, "
            "and no identity was found that reduces them to short ones"
        )
    return min(sizes, key=sizes.__getitem__)
