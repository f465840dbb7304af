"""`blocks`."""

from dataclasses import replace
from itertools import product

from pcameasure import limits
from pcameasure.algebra.field import Scalar
from pcameasure.engines.requests import checked_digits, checked_steps, whole
from pcameasure.errors import LimitError
from pcameasure.interrupts import why_stopped
from pcameasure.io.arguments import GivenMeasure, GivenRule, problem_of
from pcameasure.model.images import image_chain
from pcameasure.model.problem import Problem
from pcameasure.questions.blocks.entropy import entropies
from pcameasure.questions.blocks.halves import Halves, on_sites
from pcameasure.questions.blocks.result import Blocks
from pcameasure.questions.correlate.digits import outward
from pcameasure.questions.series.search import WORK_SECONDS, term_at

TIMEOUT = 60.0
BLOCK_WORDS = limits.Limit("BLOCK_WORDS", 2**16, "words of that length")


def _halves(problem: Problem, time: int) -> Halves | None:
    """None if the measure at that time has no chain, or too large a one."""
    rule, measure = problem.rule.on_cells, problem.on_cells.measure
    growth = rule.adjoint.states ** min(time, 64)
    if not measure.has_chain or measure.automaton.size * growth > limits.HIDDEN_STATES.value:
        return None
    chain = measure.automaton
    for _ in range(time):
        limits.tick()
        chain = image_chain(rule, chain)
    return Halves(chain if rule is problem.rule else on_sites(chain, len(problem.alphabet)))


def _word_by_word(problem: Problem, length: int, time: int) -> list[Scalar]:
    words = list(product(range(len(problem.alphabet)), repeat=length))
    seconds = min(limits.seconds_left(), WORK_SECONDS.value) / len(words)
    return [term_at(problem.about(word), time, seconds) for word in words]


def blocks_of(problem: Problem, length: int, time: int, digits: int | None, timeout: float | None) -> Blocks:
    length, time = whole(length, "the length", 1), checked_steps(whole(time, "the time", 0))
    symbols, digits = len(problem.alphabet), checked_digits(digits, problem.parameters)
    BLOCK_WORDS.check(symbols ** min(length, 100), "ask for a shorter length")
    with limits.time_budget(timeout):
        halves = _halves(problem, time)
        exact = _word_by_word(problem, length, time) if halves is None else halves.probabilities(length)
        found = Blocks(problem, length, time, tuple(exact), digits=digits)
        if problem.parameters:
            return found
        try:
            intervals = entropies(exact, symbols, length, halves)
        except (LimitError, MemoryError) as error:
            return replace(found, stopped=why_stopped(error))
    return replace(found, entropies=tuple(outward(interval, digits) for interval in intervals))


def blocks(
    F: GivenRule, mu: GivenMeasure = None, length: int = 3, at: int = 1, *, timeout: float | None = TIMEOUT
) -> Blocks:
    """The exact probability of every word of that length at the time `at`, with the entropy and its rate.

    The rate is bounded as by J. J. Birch, Ann. Math. Statist. 33 (1962).

    >>> found = blocks("eca:136", "bernoulli:1/2", length=2, at=1)
    >>> found.probabilities
    {'00': 5/8, '01': 1/8, '10': 1/8, '11': 1/8}
    >>> [round(float(end), 2) for end in found.entropy_rate]
    [0.66, 0.74]
    """
    return blocks_of(problem_of(F, mu, "?", question="blocks"), length, at, None, timeout)
