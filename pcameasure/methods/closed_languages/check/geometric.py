"""A closed language made finite by a measure that is geometric in every index.

Suppose that each word of the language is one pattern at one choice of exponents n, and that its probability at
t = 0 is x^n times that of the pattern's shortest word. Let R replace each word by x^n times that shortest word.
If R F* of every word is x^n times R F* of the shortest, the probabilities stay geometric at every t, and R F*
is a finite matrix. Both conditions are identities between series in one formal variable per index.
"""

from collections.abc import Sequence
from itertools import product
from typing import TypeAlias

from pcameasure.algebra.automata import Automaton
from pcameasure.algebra.field import ONE, ZERO, Scalar, parameters_of
from pcameasure.algebra.generating import Z
from pcameasure.algebra.linear import path_sum, star
from pcameasure.algebra.vectors import Key, Matrix, Vector, collect
from pcameasure.model.bases import Basis
from pcameasure.model.measures import Measure
from pcameasure.model.patterns import Pattern
from pcameasure.model.power_series import (
    marks_of,
    normal_form,
    pattern_series,
    series_expectation,
    sum_series,
)
from pcameasure.model.problem import Problem

_State: TypeAlias = tuple[int, int]  # the number of a pattern, and one of its states


def _ratios(pattern: Pattern, measure: Measure) -> list[Scalar]:
    """The only candidates for x: a matrix of rank one has its trace as its eigenvalue."""
    states = range(measure.automaton.size)
    return [
        sum((measure.after({i: ONE}, run).get(i, ZERO) for i in states), ZERO) for run in pattern.parts[1::2]
    ]


class _Shortening:
    """R, as the moves of all the patterns together."""

    def __init__(self, patterns: Sequence[Pattern], measure: Measure) -> None:
        self.starts = [(k, 0) for k in range(len(patterns))]
        self.ends: set[_State] = set()
        self.moves: dict[_State, list[tuple[int, _State, Scalar]]] = {}
        for k, pattern in enumerate(patterns):
            moves, ends = pattern.moves()
            ratios = _ratios(pattern, measure)
            self.ends.update((k, end) for end in ends)
            for i, letter, j, index in moves:
                weight = ONE if index is None else ratios[index]
                self.moves.setdefault((k, i), []).append((letter, (k, j), weight))

    def is_ambiguous(self) -> bool:
        """Whether two different paths spell the same word."""
        stack = [(a, b, a != b) for a, b in product(self.starts, repeat=2)]
        seen = set(stack)
        while stack:
            a, b, differ = stack.pop()
            if differ and a in self.ends and b in self.ends:
                return True
            for (x, c, _), (y, d, _) in product(self.moves.get(a, ()), self.moves.get(b, ())):
                pair = c, d, differ or c != d
                if x == y and pair not in seen:
                    seen.add(pair)
                    stack.append(pair)
        return False

    def __call__(self, series: Automaton[int], basis: Basis) -> Vector:
        """R of the normal form of a series, by pattern."""
        normal = normal_form(series, basis)
        start = {(state, i): w for state in self.starts for i, w in normal.initial.items()}
        incoming: Matrix = {}
        stack: list[Key] = list(start)
        seen = set(stack)
        while stack:
            state, i = old = stack.pop()
            for letter, after, x in self.moves.get(state, ()):
                if not x:
                    continue
                for j, w in normal.matrices.get(letter, {}).get(i, {}).items():
                    incoming.setdefault((after, j), {})[old] = w * x
                    stack += {(after, j)} - seen
                    seen.add((after, j))
        terms = []
        for ((pattern, position), i), w in star(incoming, start).items():
            if (pattern, position) in self.ends and i in normal.final:
                terms.append((pattern, w * normal.final[i]))
        return collect(terms)


def generating_function(patterns: Sequence[Pattern], basis: Basis, problem: Problem) -> Scalar | None:
    """For a closed language that holds the word; None unless it is geometric."""
    n, measure = len(problem.alphabet), problem.measure
    shorten = _Shortening(patterns, measure)
    if shorten.is_ambiguous():
        return None
    matrix: Matrix = {}
    values: Vector = {}
    for k in sorted(range(len(patterns)), key=lambda k: -patterns[k].indices):  # the likeliest to fail first
        marks = marks_of(patterns[k])
        series = pattern_series(patterns[k], marks, n)
        scale = ONE  # a geometric series times this is its first term
        for x, y in zip(_ratios(patterns[k], measure), marks, strict=True):
            scale *= 1 - x * y
        values[k] = series_expectation(series, measure) * scale
        row = {j: c * scale for j, c in shorten(problem.rule.adjoint.series(series), basis).items()}
        if set(parameters_of(marks)) & set(parameters_of([values[k], *row.values()])):
            return None
        matrix[k] = {j: c * Z for j, c in row.items()}
    target = shorten(sum_series(problem.terms, n), basis)
    return path_sum(target, matrix, collect(values.items()))
