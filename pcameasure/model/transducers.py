"""An operator that a user defines: a table with a hidden state, which runs along the line from left to right.

A of a word a is the sum, over all blocks b and all paths of the state, of b times the product of the weights on the
path. So it is linear whatever the moves are. With one state, and probabilities as weights, it is the F* of a PCA.
"""

from collections.abc import Hashable, Iterable, Mapping
from copy import copy
from itertools import product
from typing import NamedTuple, TypeAlias

from pcameasure import limits
from pcameasure.algebra.automata import Automaton
from pcameasure.algebra.field import ONE, Scalar, parameters_of
from pcameasure.algebra.vectors import Key, Vector, collect
from pcameasure.errors import InputError, quoted, spelled
from pcameasure.formulas.given_symbols import symbols_in
from pcameasure.formulas.scalars import Given, scalar
from pcameasure.model.operators import FieldMap, Operator
from pcameasure.model.power_series import reading_blocks
from pcameasure.model.words import ANY, BINARY, Alphabet, GivenAlphabet, GivenWord, Letters

GivenMove: TypeAlias = tuple[Hashable, GivenWord, object, Hashable, Given]


class _Move(NamedTuple):
    state: Hashable
    pattern: Letters
    symbol: int
    next_state: Hashable
    weight: Scalar


def _read_move(move: GivenMove, alphabet: Alphabet) -> _Move:
    if not isinstance(move, tuple | list) or len(move) != len(_Move._fields):
        raise InputError(f"a move is (state, old block, new symbol, next state, weight), not {quoted(move)}")
    state, block, symbol, next_state, weight = move
    if not isinstance(state, Hashable) or not isinstance(next_state, Hashable):
        raise InputError(f"in the move {quoted(move)}: a state must be text, a number or a tuple")
    return _Move(state, alphabet.letters(block), alphabet.index(symbol), next_state, scalar(weight))


def _read_weights(weights: Mapping[Hashable, Given], states: Iterable[Hashable], what: str) -> Vector:
    if not isinstance(weights, Mapping):
        raise InputError(f"{what} must be a dict of weights by state, not {quoted(weights)}")
    for state in weights.keys() - states:
        raise InputError(f"{what} names the state {quoted(state)}, which is in no move")
    return collect((state, scalar(weight)) for state, weight in weights.items())


def _tensor(a: Vector, b: Vector) -> Vector:
    return {(i, j): a[i] * b[j] for i, j in product(a, b)}


class Transducer(Operator):
    """Each move is (state, old block, new symbol, next state, weight); `?` in the block is any symbol.

    Moves add up. The state left of the word has the `initial` weights, and that right of it the `final` ones, which
    are all 1 by default. Here, in each step, the whole line follows rule 252 with probability p, or else stays.

    >>> import pcameasure as pm
    >>> moves = [("on", "1?", 1, "on", 1), ("on", "01", 1, "on", 1), ("on", "00", 0, "on", 1)]
    >>> moves += [("off", "?0", 0, "off", 1), ("off", "?1", 1, "off", 1)]
    >>> pm.discover(pm.Transducer("weather", moves, {"on": "p", "off": "1 - p"})).row("00")
    (1 - p)*P(00) + p*P(000)
    """

    def __init__(
        self,
        name: str,
        moves: Iterable[GivenMove],
        initial: Mapping[Hashable, Given],
        final: Mapping[Hashable, Given] | None = None,
        alphabet: GivenAlphabet = BINARY,
    ) -> None:
        if not isinstance(moves, Iterable):
            raise InputError(f"the moves must be a list, not {quoted(moves)}")
        given, alphabet = list(moves), Alphabet.of(alphabet)
        self.moves = [_read_move(move, alphabet) for move in given]
        spans = {len(move.pattern) for move in self.moves}
        if len(spans) != 1 or spans == {0}:
            raise InputError("give at least one move, and the same number of sites to all old blocks")
        (span,) = spans
        limits.NEIGHBORHOOD.check(span)
        limits.TABLE_ROWS.check(len(alphabet) ** span)
        states = [state for move in self.moves for state in (move.state, move.next_state)]
        self.initial = _read_weights(initial, states, "initial")
        self.final = dict.fromkeys(states, ONE) if final is None else _read_weights(final, states, "final")
        weights = [*self.initial.values(), *self.final.values(), *(move.weight for move in self.moves)]
        super().__init__(
            spelled(name), alphabet, span, parameters_of(weights), symbols_in(given, initial, final)
        )

    def mapped(self, into: FieldMap) -> "Transducer":
        other = copy(self)
        other.moves = [move._replace(weight=into(move.weight)) for move in self.moves]
        other.initial = collect((state, into(weight)) for state, weight in self.initial.items())
        other.final = collect((state, into(weight)) for state, weight in self.final.items())
        return other

    def series(self, series: Automaton[int]) -> Automaton[int]:
        def moves(state: Key, block: Letters) -> Vector:
            own, theirs = state
            later = []
            for move in self.moves:
                fits = all(a in (ANY, x) for a, x in zip(move.pattern, block, strict=True))
                if fits and move.state == own:
                    for after, weight in series.matrices[move.symbol].get(theirs, {}).items():
                        later.append(((move.next_state, after), move.weight * weight))
            return collect(later)

        initial, final = _tensor(self.initial, series.initial), _tensor(self.final, series.final)
        return reading_blocks(initial, moves, final, len(self.alphabet), self.span)
