"""Markov, hidden Markov and periodic measures, as users give them."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from pcameasure import limits
from pcameasure.algebra.automata import Automaton
from pcameasure.algebra.field import ONE, Scalar
from pcameasure.algebra.linear import Span
from pcameasure.algebra.radicals import roots_in
from pcameasure.algebra.vectors import Matrix, Vector, collect, matrix_of
from pcameasure.errors import InputError, quoted, spelled
from pcameasure.formulas.scalars import Given, as_lists, distribution, meant
from pcameasure.formulas.writing import text_of
from pcameasure.model.measures import Measure, entry, hidden_chain, validated
from pcameasure.model.symbol_words import Word
from pcameasure.model.words import ANY, Alphabet, GivenAlphabet, GivenWord, site_function

GivenMatrix: TypeAlias = Iterable[Iterable[Given]]


def stationary(step: Matrix) -> Vector:
    """The one stationary distribution of a stochastic matrix."""
    span = Span(coordinates=True)
    for i in range(len(step)):
        if not span.add(collect([*step[i].items(), (i, -ONE), ("total", ONE)])):
            raise InputError(
                "the chain has more than one stationary distribution, so it defines no one measure"
            )
    return span.reduce({"total": ONE})[1]


def _stochastic(rows: GivenMatrix, what: str, square: bool) -> list[tuple[Scalar, ...]]:
    if not isinstance(rows, Iterable) or isinstance(rows, str):
        raise InputError(f"the {what} matrix must be a list of rows, not {quoted(rows)}")
    matrix = []
    for i, row in enumerate(map(as_lists, rows)):
        where = f"row {i} of the {what} matrix"
        if not isinstance(row, Iterable) or isinstance(row, str):
            raise InputError(f"{where} must be a list of probabilities, not {quoted(row)}")
        matrix.append(distribution(map(entry, meant(row, where)), where))
    limits.HIDDEN_STATES.check(len(matrix))
    if not matrix or any(len(row) != len(matrix if square else matrix[0]) for row in matrix):
        raise InputError(f"the {what} matrix must be {'square' if square else 'rectangular'}")
    return matrix


def _emitting(
    transition: Sequence[Sequence[Scalar]],
    emission: Sequence[Sequence[Scalar]],
    initial: Iterable[Given] | None,
) -> Automaton[int]:
    if initial is None:
        start = stationary({i: collect(enumerate(row)) for i, row in enumerate(transition)})
    elif isinstance(initial, Iterable):
        start = collect(enumerate(map(entry, meant(initial, "the initial distribution"))))
    else:
        raise InputError(f"the initial distribution must be a list, not {quoted(initial)}")
    if len(emission) != len(transition) or max(start, default=0) >= len(transition):
        raise InputError("the emission matrix and the initial distribution need one entry per hidden state")
    steps = [(i, j, x) for i, row in enumerate(transition) for j, x in enumerate(row)]
    matrices = (matrix_of((i, j, x * emission[j][s]) for i, j, x in steps) for s in range(len(emission[0])))
    chain = hidden_chain(len(transition), start, matrices)
    if initial is not None and roots_in(x for row in transition for x in row):
        raise InputError("with square roots in the transition matrix, leave out the initial distribution")
    return validated(chain)


class HiddenMarkov(Measure):
    """A stationary chain with the matrix `transition`; state i shows symbol x with probability emission[i][x].

    `initial` is needed only if the chain has several stationary distributions.

    >>> HiddenMarkov([[0, 1], [1, 0]], [[1, 0], ["1 - e", "e"]])["1?1"]
    e**2/2
    """

    def __init__(
        self,
        transition: GivenMatrix,
        emission: GivenMatrix,
        initial: Iterable[Given] | None = None,
        alphabet: GivenAlphabet | None = None,
    ) -> None:
        transition, emission, initial = map(as_lists, (transition, emission, initial))
        chain = _emitting(
            _stochastic(transition, "transition", True), _stochastic(emission, "emission", False), initial
        )
        name = f"hidden Markov with {chain.size} states"
        super().__init__(
            chain,
            Alphabet.of(len(chain.matrices) if alphabet is None else alphabet),
            name,
            transition,
            emission,
        )


class Markov(Measure):
    """The stationary binary chain with P(0 to 1) = a and P(1 to 0) = b, or the chain of a stochastic matrix.

    >>> Markov("a", "b")["10"]
    a*b/(a + b)
    """

    def __init__(
        self, a: Given | GivenMatrix, b: Given = None, alphabet: GivenAlphabet | None = None
    ) -> None:
        given = a, b = as_lists(a), b
        if b is None:
            if not isinstance(a, list | tuple):
                raise InputError("a Markov measure needs two probabilities, or a stochastic matrix")
            rows = _stochastic(a, "transition", True)
            name = f"Markov with {len(rows)} states"
        else:
            a, b = entry(a), entry(b)
            rows = [distribution([1 - x, x], "the Markov measure") for x in (a, b)]
            rows[1] = rows[1][::-1]
            name = f"markov:{text_of(a)},{text_of(b)}"
            if alphabet is not None and Alphabet.of(alphabet) == ("1", "0"):
                rows = [row[::-1] for row in reversed(rows)]
        identity = [site_function(i, len(rows)) for i in range(len(rows))]
        super().__init__(
            _emitting(rows, identity, None),
            Alphabet.of(len(rows) if alphabet is None else alphabet),
            name,
            given,
        )


class Periodic(Measure):
    """The uniform measure on the shifts of a periodic configuration.

    >>> Periodic("0010")["00"]
    1/2
    """

    def __init__(self, period: GivenWord, alphabet: GivenAlphabet | None = None) -> None:
        if alphabet is None:
            seen = set(Word(spelled(period) if isinstance(period, int) else period))
            digits = all(s.isascii() and s.isdigit() for s in seen)
            alphabet = max([1, *map(int, seen)]) + 1 if digits else sorted(seen)
        alphabet = Alphabet.of(alphabet)
        word = alphabet.letters(period)
        if not word or ANY in word:
            raise InputError("a periodic configuration needs at least one symbol, and no '?'")
        n = len(word)
        matrices = tuple(
            {i: {(i + 1) % n: ONE} for i in range(n) if word[i] == x} for x in range(len(alphabet))
        )
        chain = hidden_chain(n, dict.fromkeys(range(n), ONE / n), matrices)
        super().__init__(chain, alphabet, f"periodic:{alphabet.text(word)}")

    def over(self, alphabet: Alphabet) -> Measure:
        emitted = {i: x for x, matrix in self.automaton.matrices.items() for i in matrix}
        return Periodic([self.alphabet[emitted[i]] for i in sorted(emitted)], alphabet)
