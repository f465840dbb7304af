"""The light cone of a word, in whole numbers.

Write the probabilities of each stage over one denominator, and the measure's over another. P_t is a sum of products
with one factor for each cell of the cone, so P_t times a known power of each denominator is a polynomial with
whole coefficients. Its degrees are at most the sums of the factors' degrees. The sum of the absolute values of
its coefficients is submultiplicative, which bounds them all.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import comb, lcm, log2, prod
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly_ctx, fmpz, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly

from pcameasure.algebra.field import (
    ONE,
    Scalar,
    denominator,
    flint_name,
    from_polynomial,
    is_number,
    parameters_of,
)
from pcameasure.algebra.vectors import entries_of
from pcameasure.model.pca import PCA
from pcameasure.model.problem import Problem
from pcameasure.model.words import Letters

Whole: TypeAlias = fmpz | fmpz_poly | fmpz_mpoly  # for no, one or several parameters
Monomials: TypeAlias = dict[tuple[int, ...], int]
Move: TypeAlias = tuple[int, int, int, Whole]  # a hidden state, its symbol, the next state and a weight

PRIME_BITS = 28  # of a modulus; the kernels add 255 products of residues in 64 bits
_LATEST_PLAN = 1000  # no plan is made for a later t, since a cone that never widens would have t of them
_HUGE = 10**30  # keeps a forecast within the range of floats


@dataclass(frozen=True)
class Ring:
    """The polynomials with whole coefficients in some parameters, which are sorted."""

    names: tuple[str, ...]

    @cached_property
    def _flint_names(self) -> tuple[str, ...]:
        return tuple(map(flint_name, self.names))

    def of(self, monomials: Monomials) -> Whole:
        if len(self.names) > 1:
            return fmpz_mpoly_ctx.get(self._flint_names, "lex").from_dict(monomials)
        if self.names:
            (degree,) = max(monomials, default=(0,))
            return fmpz_poly([monomials.get((e,), 0) for e in range(degree + 1)])
        return fmpz(monomials.get((), 0))

    def constant(self, n: int) -> Whole:
        return self.of({(0,) * len(self.names): n})

    def monomials(self, x: Whole) -> Monomials:
        if len(self.names) > 1:
            return {tuple(map(int, powers)): int(c) for powers, c in x.terms()}
        if self.names:
            return {(e,): int(c) for e, c in enumerate(x.coeffs()) if c}
        return {(): int(x)} if x else {}

    def key(self, x: Whole) -> Hashable:
        """What a dict can hold in place of x, which flint does not hash."""
        if len(self.names) > 1:
            return tuple(x.terms())
        return tuple(x.coeffs()) if self.names else x

    def scalar(self, x: Whole) -> Scalar:
        if not self.names:
            return fmpq(x)
        monomials = x.to_dict() if len(self.names) > 1 else self.monomials(x)
        return from_polynomial(fmpq_mpoly_ctx.get(self._flint_names, "lex").from_dict(monomials))

    def cleared(self, xs: Sequence[Scalar]) -> tuple[list[Whole], Scalar]:
        """The numerators of scalars over a common denominator, and that denominator."""
        common = ONE
        for x in xs:
            common *= denominator(x * common)
        context = fmpq_mpoly_ctx.get(self._flint_names, "lex")
        numerators = []
        for x in xs:
            top = x * common
            polynomial = context.constant(top) if is_number(top) else top.num.project_to_context(context)
            numerators.append(polynomial)
        scale = lcm(*(int(c.q) for polynomial in numerators for c in polynomial.coeffs()))
        whole = [self.of({e: (c * scale).p for e, c in polynomial.terms()}) for polynomial in numerators]
        return whole, common * scale

    def growth(self, rows: Iterable[Iterable[Whole]]) -> "Growth":
        """What one more factor can add, if it is a sum over one of these rows."""
        norms, powers = [], []
        for row in rows:
            terms = [term for x in row for term in self.monomials(x).items()]
            norms.append(sum(abs(c) for _, c in terms))
            powers += [exponents for exponents, _ in terms]
        degrees = tuple(map(max, zip(*powers, strict=True)))
        return Growth(max(norms), degrees, total_degree=max(map(sum, powers)))


class Growth(NamedTuple):
    norm: int
    degrees: tuple[int, ...]
    total_degree: int


@dataclass(frozen=True, eq=False)
class Stage:
    """One table with its denominator cleared. It reads so many `symbols`, and may write another number of them.

    table[b][a] is the weight of the new symbol a under the block b of margin + 1 sites, numbered in
    lexicographic order.
    """

    symbols: int
    margin: int
    table: tuple[tuple[Whole, ...], ...]
    denominator: Scalar

    @classmethod
    def of(cls, rule: PCA, ring: Ring) -> "Stage":
        n = len(rule.alphabet)
        rows = _essential(rule.table, n)
        margin = 0
        while n ** (margin + 1) < len(rows):
            margin += 1
        distinct = list(dict.fromkeys(x for row in rows for x in row))
        tops, common = ring.cleared(distinct)
        top_of = dict(zip(distinct, tops, strict=True))
        return cls(n, margin, tuple(tuple(top_of[x] for x in row) for row in rows), common)

    @property
    def written(self) -> int:
        return len(self.table[0])

    @property
    def contexts(self) -> int:
        """The blocks of `margin` sites."""
        return self.symbols**self.margin

    def mirrored(self) -> "Stage":
        return replace(self, table=tuple(self.table[b] for b in reversal(self.symbols, self.margin + 1)))

    @cached_property
    def outputs(self) -> tuple[int, ...]:
        """The new symbol under each block; nothing, unless the stage is deterministic."""
        possible = [[a for a, w in enumerate(row) if w] for row in self.table]
        return tuple(row[0] for row in possible) if all(len(row) == 1 for row in possible) else ()


@dataclass(frozen=True, eq=False)
class Cone:
    """A problem with its denominators cleared. It has a row of cells for each stage of each step.

    The weight of the row at its base is the sum over the paths of moves that emit it, from `initial` to `final`.
    """

    ring: Ring
    word: Letters
    stages: tuple[Stage, ...]
    initial: tuple[Whole, ...]
    moves: tuple[Move, ...]
    final: tuple[Whole, ...]
    of_moves: Scalar  # their denominator
    of_ends: Scalar  # that of initial times final

    @classmethod
    def of(cls, problem: Problem) -> "Cone":
        """For a problem on cells."""
        process, ring = problem.measure.automaton, Ring(parameters_of(problem.probabilities()))
        entries = [(i, x, j, w) for x, matrix in process.matrices.items() for i, j, w in entries_of(matrix)]
        weights, of_moves = ring.cleared([w for *_, w in entries])
        initial, of_ends = ring.cleared([process.initial.get(i, 0) for i in range(process.size)])
        return cls(
            ring,
            problem.word,
            stages=tuple(Stage.of(stage, ring) for stage in problem.rule.on_cells.stages),
            initial=tuple(initial),
            moves=tuple((i, x, j, w) for (i, x, j, _), w in zip(entries, weights, strict=True)),
            final=(ring.constant(1),) * process.size,
            of_moves=of_moves,
            of_ends=of_ends,
        )

    def mirrored(self) -> "Cone":
        """The same sums, read from right to left."""
        return replace(
            self,
            word=self.word[::-1],
            stages=tuple(stage.mirrored() for stage in self.stages),
            initial=self.final,
            moves=tuple((j, x, i, w) for i, x, j, w in self.moves),
            final=self.initial,
        )

    @property
    def symbols(self) -> int:
        return self.stages[0].symbols

    @cached_property
    def margin(self) -> int:
        """Of a whole step."""
        return sum(stage.margin for stage in self.stages)

    @property
    def blocks(self) -> int:
        """In the tables of all stages."""
        return sum(len(stage.table) for stage in self.stages)

    @property
    def is_deterministic(self) -> bool:
        return all(stage.outputs for stage in self.stages)

    def width(self, t: int) -> int:
        """The number of initial sites that the word at time t depends on."""
        return len(self.word) + self.margin * t

    def cells(self, t: int) -> list[int]:
        """The number of updates in the cone, by each stage."""
        counts, sites = [], self.width(1)
        for stage in self.stages:
            sites -= stage.margin  # what it writes in the last step
            counts.append(sites * t + self.margin * t * (t - 1) // 2)
        return counts

    def value(self, total: Whole, t: int, width: int | None = None) -> Scalar:
        """P_t from the sum of the weights in its cone, or in `width` of its initial sites."""
        below = self.of_moves ** (self.width(t) if width is None else width) * self.of_ends
        for stage, count in zip(self.stages, self.cells(t), strict=True):
            below *= stage.denominator**count
        return self.ring.scalar(total) / below

    @cached_property
    def rule_growth(self) -> list[Growth]:
        """Of each stage."""
        return [self.ring.growth(stage.table) for stage in self.stages]

    @cached_property
    def _measure_growth(self) -> tuple[Growth, Growth, Growth]:
        """Of a move, of the initial weights, and of a final one."""
        leaving: dict[int, list[Whole]] = {}
        for i, _, _, w in self.moves:
            leaving.setdefault(i, []).append(w)
        growth = self.ring.growth
        return growth(leaving.values()), growth([self.initial]), growth([x] for x in self.final)

    def _factors(self, t: int) -> list[tuple[Growth, int]]:
        """Each kind of factor in a term of P_t, and how many there are."""
        move, initial, final = self._measure_growth
        updates = zip(self.rule_growth, self.cells(t), strict=True)
        return [*updates, (move, self.width(t)), (initial, 1), (final, 1)]

    def bound(self, t: int) -> int:
        """No coefficient of the sum for P_t is larger in absolute value."""
        return prod(growth.norm**count for growth, count in self._factors(t))

    def degrees(self, t: int) -> tuple[int, ...]:
        """The degree of the sum for P_t in each parameter is no larger."""
        factors = self._factors(t)
        return tuple(sum(g.degrees[i] * count for g, count in factors) for i in range(len(self.ring.names)))

    def bits(self, t: int) -> float:
        """About the length of `bound`, for forecasts."""
        return sum(log2(growth.norm) * count for growth, count in self._factors(t))

    def _points(self, t: int) -> int:
        return min(prod(d + 1 for d in self.degrees(t)), _HUGE)

    def _primes(self, t: int) -> float:
        return self.bits(t) // PRIME_BITS + 1

    def terms(self, t: int) -> float:
        """At most how many monomials the sum for P_t has, for forecasts."""
        total_degree = sum(growth.total_degree * count for growth, count in self._factors(t))
        names = len(self.ring.names)
        return min(self._points(t), comb(total_degree + names, names))

    def typical_terms(self, t: int) -> float:
        """Those of a partial sum, which has about half the degree in each parameter."""
        return self.terms(t) / 2 ** len(self.ring.names)

    def typical_size(self, t: int) -> float:
        """Of a partial sum, in monomials with short coefficients."""
        return self.typical_terms(t) * (1 + self.bits(t) / 256)

    def is_out_of_reach(self, t: int, most_blocks: int) -> bool:
        """Whether t is too late, or the base of its cone has more than so many blocks."""
        return t > _LATEST_PLAN or self.symbols ** min(self.width(t), 64) > most_blocks

    def lanes(self, t: int) -> float:
        """About how many values, over primes and points, determine the sum for P_t."""
        return self._primes(t) * self._points(t)

    def lifting(self, t: int) -> float:
        """The work of finding P_t from those values."""
        degrees, primes = sum(self.degrees(t)), self._primes(t)
        calls = 200 + 20 * degrees
        inverses = 3 * primes * (1 + degrees / 3)
        of_a_lane = 0.2 + degrees / 100 + primes / 500  # interpolation, and the Chinese remainder theorem
        return calls + inverses + self.lanes(t) * of_a_lane + 6 * self.terms(t)


def reversal(symbols: int, sites: int) -> list[int]:
    """The number of the mirror image of each block."""
    order = [0]
    for k in range(sites):
        order = [b + x * symbols**k for b in order for x in range(symbols)]
    return order


def _essential(rows: Sequence[Sequence[Scalar]], n: int) -> Sequence[Sequence[Scalar]]:
    """The table without the outer sites that it ignores, which no shift-invariant measure can see."""
    while len(rows) > n:
        part = len(rows) // n
        if all(rows[b] == rows[b % part] for b in range(part, len(rows))):
            rows = rows[:part]
        elif all(rows[b] == rows[b - b % n] for b in range(len(rows))):
            rows = rows[::n]
        else:
            break
    return rows
