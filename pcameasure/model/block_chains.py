"""Markov chains with a memory of several sites."""

from collections.abc import Sequence

from pcameasure import limits
from pcameasure.algebra.field import ZERO, Scalar
from pcameasure.algebra.vectors import matrix_of
from pcameasure.errors import InputError
from pcameasure.formulas.scalars import distribution
from pcameasure.formulas.writing import text_of
from pcameasure.model.markov import stationary
from pcameasure.model.measures import Measure, hidden_chain
from pcameasure.model.words import Alphabet


def block_chain(entries: Sequence[Scalar], symbols: int) -> Measure:
    """For each block of k sites, in lexicographic order, the chances of all next symbols but the first."""
    blocks = symbols
    while blocks * (symbols - 1) < len(entries):
        blocks *= symbols
    if blocks * (symbols - 1) != len(entries):
        counts = ", ".join(str(symbols**k * (symbols - 1)) for k in (1, 2, 3))
        raise InputError(
            f"over {symbols} symbols, chain takes {counts}, ... probabilities, not {len(entries)}"
        )
    limits.HIDDEN_STATES.check(blocks)
    moves = []
    for block in range(blocks):
        rest = entries[block * (symbols - 1) : (block + 1) * (symbols - 1)]
        row = distribution([1 - sum(rest, ZERO), *rest], f"row {block} of the chain")
        moves += [(block, x, (block * symbols + x) % blocks, row[x]) for x in range(symbols)]
    step = matrix_of((i, j, w) for i, _, j, w in moves)
    matrices = (matrix_of((i, j, w) for i, a, j, w in moves if a == x) for x in range(symbols))
    chain = hidden_chain(blocks, stationary(step), matrices)
    return Measure(chain, Alphabet.of(symbols), f"chain:{','.join(map(text_of, entries))}")
