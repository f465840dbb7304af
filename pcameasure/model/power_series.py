"""Power series of observables, such as the sum over n of y^n [1 0^n 1], held as weighted automata.

The coefficient of the word x_1 ... x_k is initial * matrices[x_1] * ... * matrices[x_k] * final, a rational
function of formal variables. Every cycle of the automaton must carry such a variable, so that each of their
monomials has a finite combination of words as its coefficient. One identity between two such series is then
infinitely many identities between observables, and linear algebra decides it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from pcameasure.algebra.automata import first_witness
from pcameasure.algebra.field import ONE, Scalar, variable
from pcameasure.algebra.linear import (
    Matrix,
    Vector,
    collect,
    combine,
    dot,
    entries_of,
    matrix_of,
    path_sum,
    star,
    times,
    transpose,
)
from pcameasure.model.bases import Basis
from pcameasure.model.measures import Measure
from pcameasure.model.patterns import Language, Pattern
from pcameasure.model.pca import PCA
from pcameasure.model.words import Letters, site_function

_START, _END = "start", "end"


@dataclass(frozen=True)
class PowerSeries:
    initial: Vector
    matrices: tuple[Matrix, ...]
    final: Vector

    @classmethod
    def of_pattern(cls, pattern: Pattern, marks: Sequence[Scalar], symbols: int) -> "PowerSeries":
        """The sum over all exponents n_i of the pattern's word times the product of marks[i]^n_i."""
        moves, ends = pattern.moves()
        weighted = [(i, a, j, ONE if index is None else marks[index]) for i, a, j, index in moves]
        matrices = (
            matrix_of((i, j, w * site_function(a, symbols)[x]) for i, a, j, w in weighted)
            for x in range(symbols)
        )
        return cls({0: ONE}, tuple(matrices), dict.fromkeys(ends, ONE))

    @classmethod
    def combination(cls, terms: Iterable[tuple[Scalar, "PowerSeries"]]) -> "PowerSeries":
        parts = [(k, c, series) for k, (c, series) in enumerate(terms) if c]
        matrices = (
            matrix_of(((k, i), (k, j), w) for k, _, s in parts for i, j, w in entries_of(s.matrices[x]))
            for x in range(len(parts[0][2].matrices))
        )
        initial = {(k, i): c * w for k, c, s in parts for i, w in s.initial.items()}
        return cls(initial, tuple(matrices), {(k, i): w for k, _, s in parts for i, w in s.final.items()})

    def pulled_back(self, rule: PCA) -> "PowerSeries":
        """F* of the series. A state also holds the last span - 1 symbols, and waits until it has them all."""
        n, margin = len(self.matrices), rule._span - 1
        initial = {((), i): w for i, w in self.initial.items()}
        matrices: tuple[Matrix, ...] = tuple({} for _ in range(n))
        seen: dict[Any, None] = dict.fromkeys(initial)
        stack = list(seen)
        while stack:
            block, i = state = stack.pop()
            for x in range(n):
                longer = (*block, x)
                if len(block) < margin:
                    row = {(longer, i): ONE}
                else:
                    rows = ({i: matrix.get(i, {})} for matrix in self.matrices)
                    mixed = combine(zip(rule._table[rule._index(longer)], rows, strict=True))
                    row = {(longer[1:], j): w for j, w in mixed.get(i, {}).items()}
                matrices[x][state] = row
                stack += [new for new in row if new not in seen]
                seen.update(dict.fromkeys(row))
        final = {(block, i): self.final[i] for block, i in seen if len(block) == margin and i in self.final}
        return PowerSeries(initial, matrices, final)

    def expectation(self, measure: Measure) -> Scalar:
        """The sum of coefficient times probability over all words."""
        size, start, steps = measure._process
        matrix = matrix_of(
            ((i, a), (j, b), w * p)
            for mine, theirs in zip(self.matrices, steps, strict=True)
            for i, j, w in entries_of(mine)
            for a, b, p in entries_of(theirs)
        )
        initial = {(i, a): w * p for i, w in self.initial.items() for a, p in start.items()}
        return path_sum(initial, matrix, {(i, a): w for i, w in self.final.items() for a in range(size)})

    def normal_form(self, basis: Basis) -> tuple[Vector, dict[int, Matrix], Vector]:
        """The coefficient of each word of the basis, as an automaton on letters: initial, matrices, final."""
        outside, edge, inner = basis.applied(self.matrices)
        # These sum over every anchor: any number of sites may lie before the word, and after it.
        before, after = star(transpose(outside), self.initial), star(outside, self.final)
        for a, matrix in edge.items():
            closing = times(after, transpose(matrix))
            inner[a][_START] = times(before, matrix) | collect([(_END, dot(before, closing))])
            for i, w in closing.items():
                inner[a].setdefault(i, {})[_END] = w
        return {_START: ONE}, inner, collect([(_START, dot(before, self.final)), (_END, ONE)])

    def word_outside(self, basis: Basis, patterns: Iterable[Pattern] = ()) -> Letters | None:
        """A word of the series' normal form that no pattern holds. Without patterns, None means the series is 0."""
        language, (initial, matrices, final) = Language(patterns), self.normal_form(basis)
        word = first_witness(
            [(None, language.start, initial)],
            lambda state, vector: (
                (a, language.step(state, a), times(vector, m)) for a, m in matrices.items()
            ),
            lambda state, vector: not language.accepts(state) and dot(vector, final),
        )
        return word and word[1:]


def marks_of(pattern: Pattern) -> list[Scalar]:
    """A formal variable for each index."""
    return [variable(f"_y{i}") for i in range(pattern.indices)]
