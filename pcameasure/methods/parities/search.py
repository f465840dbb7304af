"""Reading a complete set modulo 2 off the table.

Past its own site, the indicator of a new symbol must be a sum of words that all begin with the run.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

from pcameasure.errors import Inapplicable, NotFound, Refuted
from pcameasure.methods.method import Method
from pcameasure.methods.parities.check import ParitySetProof
from pcameasure.model.deterministic import BlockMap, matches
from pcameasure.model.layers import blocks
from pcameasure.model.problem import Problem
from pcameasure.model.words import ANY, Letters

_WIDEST = 7  # sites of a neighborhood


def _shared_letters(support: set[bytes]) -> Letters:
    return tuple(column[0] if len(set(column)) == 1 else ANY for column in zip(*support, strict=True))


def _rows(step: BlockMap, anchor: int, symbol: int) -> Iterator[tuple[Letters, tuple[int, ...]]]:
    """Runs and powers that may give the first row."""
    neighborhoods = blocks(2, step.margin + 1)
    rest = {b for b in neighborhoods if (step(b, 1)[0] == symbol) != (b[anchor] == symbol)}
    shared = _shared_letters(rest)[anchor:]
    for length in range(1, len(shared)):
        run, left, powers = shared[:length], set(rest), [0]
        for j in range(1, (step.margin - anchor) // length + 1):
            member = run * j + (symbol,)
            support = {b for b in neighborhoods if matches(b[anchor:][: len(member)], member)}
            if len(left ^ support) < len(left):  # each member is commoner than all later ones together
                left, powers = left ^ support, [*powers, j]
        if not left:
            yield run, tuple(powers)


def find_parity_set(problem: Problem) -> ParitySetProof:
    rule = problem.pca
    if len(rule.alphabet) != 2 or not rule.is_deterministic or rule.span > _WIDEST:
        raise Inapplicable(f"it takes deterministic binary rules on up to {_WIDEST} sites")
    for is_mirrored in (False, True):
        step = BlockMap(rule.reflect() if is_mirrored else rule)
        for anchor, symbol in product(range(rule.span), (1, 0)):
            for run, powers in _rows(step, anchor, symbol):
                with suppress(Refuted):
                    (proof := ParitySetProof(is_mirrored, anchor, run, symbol, powers)).check_rows(step)
                    return proof
    raise NotFound("no family of words is closed under sums modulo 2")


METHODS = {Method("complete set modulo 2", lambda problem: [find_parity_set(problem)], is_quick=True): 0}
