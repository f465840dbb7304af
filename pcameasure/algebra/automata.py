"""Weighted automata: the value of a word is initial * matrix[first letter] * ... * final.

An automaton is zero on all words as soon as it is zero on a basis of the vectors that words can reach.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeAlias

from pcameasure.algebra.linear import Span, Vector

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
    queue = deque(((letter,), state, vector) for letter, state, vector in starts)
    while queue:
        word, state, vector = queue.popleft()
        if vector and spans[state].add(vector):
            if is_nonzero(state, vector):
                return word
            queue.extend(((*word, letter), new, after) for letter, new, after in successors(state, vector))
    return None
