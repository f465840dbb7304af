"""Weighted automata: the value of a word is initial * matrix[first letter] * ... * final.

An automaton is zero on all words as soon as it is zero on a basis of the vectors that words can reach.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable
from typing import Any, NamedTuple, TypeAlias

from pcameasure.algebra.linear import Matrix, Span, Vector, collect, dot, times, transpose

Step: TypeAlias = tuple[Any, Hashable, Vector]  # a letter, the control state and the vector after it


def first_witness(
    starts: Iterable[Step],
    successors: Callable[[Any, Vector], Iterable[Step]],
    is_nonzero: Callable[[Any, Vector], Any],
) -> tuple[Any, ...] | None:
    """A shortest word at which `is_nonzero` holds, or None if there is none of any length.

    For each control state, `successors` must be linear in the vector and `is_nonzero` must test whether a
    linear map is non-zero. A vector that depends on earlier ones can then show nothing new.
    """
    spans: dict[Hashable, Span] = defaultdict(Span)
    queue: deque[Step] = deque(((letter,), state, vector) for letter, state, vector in starts)
    while queue:
        word, state, vector = queue.popleft()
        if vector and spans[state].add(vector):
            if is_nonzero(state, vector):
                return word
            queue.extend(((*word, letter), new, after) for letter, new, after in successors(state, vector))
    return None


class Weighted(NamedTuple):
    """An automaton on the states 0 to size - 1."""

    size: int
    initial: Vector
    matrices: tuple[Matrix, ...]
    final: Vector

    def mirrored(self) -> "Weighted":
        return Weighted(self.size, self.final, tuple(map(transpose, self.matrices)), self.initial)

    def reachable(self, most: int | None = None) -> "Weighted":
        """The same function, with the vectors of the first independent words as its states."""
        span, states = Span(coordinates=True), [self.initial] * bool(self.initial)
        initial, matrices = span.express(self.initial), tuple(dict[int, Vector]() for _ in self.matrices)
        for i, vector in enumerate(states):
            for old, new in zip(self.matrices, matrices, strict=True):
                if image := times(vector, old):
                    new[i] = span.express(image)
                    states += [image] * (len(span) - len(states))
            if most is not None and len(states) > most:
                raise OverflowError
        return Weighted(
            len(states), initial, matrices, collect((i, dot(v, self.final)) for i, v in enumerate(states))
        )


def minimized(automaton: Weighted, most: int | None = None) -> Weighted:
    """The least automaton for the same function, in a form that depends on the function alone."""
    return automaton.mirrored().reachable(most and 4 * most).mirrored().reachable(most)
