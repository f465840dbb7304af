"""Entropies in bits, in ball arithmetic.

For a stationary hidden Markov measure, the entropy of a site given the K - 1 before it bounds the entropy rate from
above. Given also the hidden state before those, it bounds the rate from below (J. J. Birch, Ann. Math. Statist. 33,
1962). Both hold for every K. The state is that of the image's own chain, so it holds the whole edge of the light cone.
"""

from collections.abc import Iterable, Sequence

from flint import arb

from pcameasure import limits
from pcameasure.algebra.field import ZERO, Scalar, is_number
from pcameasure.algebra.intervals import Interval
from pcameasure.algebra.precision import precision
from pcameasure.algebra.radicals import ball, sign
from pcameasure.questions.blocks.halves import Halves

_BITS = 128
_RIGHT_BITS = 96  # of each probability; an entropy is shown to 21 digits, which are 70 bits
_MOST_JOINT = 2**15  # pairs of a hidden state and a word; past that, the lower bound takes shorter words


def _sharp_ball(p: Scalar) -> arb:
    """The terms of a + b sqrt(2) can cancel in many digits, so the precision rises until enough are left."""
    x, bits = arb(p if is_number(p) else ball(p)), _BITS
    while x.rel_accuracy_bits() < _RIGHT_BITS:
        limits.tick()
        if not sign(p):
            return arb(0)
        bits *= 2
        with precision(bits):
            x = arb(ball(p))
    return x


def _entropy(probabilities: Iterable[Scalar]) -> arb:
    total = arb(0)
    for x in map(_sharp_ball, probabilities):
        if not x.is_zero():
            total -= x * x.log()
    limits.tick()
    return total / arb(2).log()


def _interval(low: arb, high: arb) -> Interval:
    return Interval(max(ZERO, Interval.of_ball(low).low), Interval.of_ball(high).high).rounded()


def _given_the_state(halves: Halves, length: int) -> arb:
    chain = halves.chain
    while length > 1 and chain.size * len(chain.matrices) ** length > _MOST_JOINT:
        length -= 1

    def joint(sites: int) -> arb:
        columns = halves.columns(sites)
        return _entropy(
            chain.initial[i] * x for column in columns for i, x in column.items() if i in chain.initial
        )

    return joint(length) - joint(length - 1)


def entropies(
    probabilities: Sequence[Scalar], symbols: int, length: int, halves: Halves | None
) -> tuple[Interval, Interval]:
    """That of the block, and the rate. Without a hidden chain, the lower end of the rate is 0."""
    with precision(_BITS):
        block = _entropy(probabilities)
        starts = range(0, len(probabilities), symbols)
        shorter = _entropy(sum(probabilities[i : i + symbols], ZERO) for i in starts)
        least = arb(0) if halves is None else _given_the_state(halves, length)
        return _interval(block, block), _interval(least, block - shorter)
