"""Where a real algebraic function H(w) ends as w falls to 0, for all values of the parameters.

Let E(w, H) = 0. A finite limit is a root of E(0, H). Take a number s that is no root. Near w = 0 no solution
passes through s, so a value of H at one small w says on which side of s the limit lies.

The same argument works in a neighborhood of a point of the parameters. So if H is continuous in the parameters for
w > 0, its limit is continuous too, wherever E(0, H) is not identically 0. It can change from one root to another
only where the two meet. One sample in each region between such meetings thus decides all points that
the regions come close to.

For example, H = sqrt((1 - 2p)^2 + w) is the larger root of its equation for all w up to 1, and ends at |1 - 2p|:

>>> from pcameasure.formulas.text import to_text
>>> p = variable("p")
>>> end = end_of(G**2 - (1 - 2 * p) ** 2 - W, lambda point: Position(ONE, 1), Locus.everywhere([p]))
>>> to_text(end.value), end.exceptions
('Max(1 - 2*p, -1 + 2*p)', [])
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations, permutations, product
from math import prod
from typing import NamedTuple, TypeAlias

from flint import acb, arb, fmpq, fmpq_poly

from pcameasure.algebra.decimals import Undecided
from pcameasure.algebra.field import (
    ONE,
    Scalar,
    coefficients,
    denominator,
    derivative,
    factor,
    numerator,
    parameters_of,
    primitive,
    substitute,
    univariate,
    value_at,
    variable,
)
from pcameasure.algebra.generating import G_NAME, G, lowest_term, resultant
from pcameasure.algebra.loci import Conditions, Locus, irreducible_factors
from pcameasure.algebra.precision import precision
from pcameasure.algebra.real_roots import (
    Point,
    cell_samples,
    discriminant,
    plane_discriminant,
    real_roots,
    root_free_reach,
    separators,
    squarefree,
)
from pcameasure.formulas.evaluation import Balls
from pcameasure.formulas.text import shortest
from pcameasure.formulas.tree import Formula, Name, RealRoot, abstract, call, fresh_name, number
from pcameasure.formulas.writing import formula_of
from pcameasure.sequences.long_run.rates import checked_roots
from pcameasure.sequences.surds import polynomial_in
from pcameasure.sequences.walks.branches import degree_in

W_NAME = "_w"
W = variable(W_NAME)

_BITS = 400  # at which values are told apart
# Values of w at which a few hundred terms give narrow balls.
_STARTS = (fmpq(1, 4), fmpq(1, 16), fmpq(1, 32))
_MOST_STEPS = 400  # in which a function is followed
_LEAST_STEP = fmpq(1, 2**40)  # as a share of w; steps shrink without end where two solutions cross


class Position(NamedTuple):
    """For 0 < w <= reach, the function is the real root of its equation that has `rank` smaller ones."""

    reach: fmpq
    rank: int


Locate: TypeAlias = Callable[[Point], Position]


def _rank(value: arb, roots: Sequence[arb]) -> int:
    """For a ball that is known to hold one of the roots."""
    met = [k for k, root in enumerate(roots) if root.overlaps(value)]
    if len(met) != 1:
        raise Undecided("two roots could not be told apart")
    return met[0]


def without_repeats(equation: Scalar) -> Scalar:
    """The product of the distinct factors that hold the unknown."""
    if not equation:
        raise Undecided("the equation vanishes at these values of the parameters")
    return prod((p for p in irreducible_factors(equation) if degree_in(p, G_NAME)), start=ONE)


def _at(equation: Scalar, w: fmpq) -> fmpq_poly:
    """Without parameters: the polynomial whose roots are the solutions at w."""
    return univariate(substitute(equation, {W_NAME: w}), G_NAME)


def _clear_of(equation: Scalar, fences: Iterable[fmpq], most: fmpq) -> fmpq:
    """A positive number, not above `most`, up to which no solution at w > 0 touches a fence."""
    for fence in fences:
        on_fence = univariate(substitute(equation, {G_NAME: fence}), W_NAME)
        most = root_free_reach(on_fence, most)
    return most


def _rank_at(equation: Scalar, w: fmpq, balls: Iterable[arb]) -> int:
    with precision(_BITS):
        roots = real_roots(_at(equation, w))
        for ball in balls:
            with suppress(Undecided):
                return _rank(ball, roots)
    raise Undecided("the terms do not single out a solution of the equation")


def _followed(equation: Scalar, meetings: fmpq_poly, w: fmpq, rank: int, goal: fmpq) -> int:
    """The rank at a smaller w. It changes only at a root of `meetings`, where two solutions meet.

    To pass one, we use that the function is continuous: it stays between fences that no solution crosses.
    """
    longest = w
    for _ in range(_MOST_STEPS):
        if w == goal:
            return rank
        # The largest power of 2 up to the rest of the way: with other steps, the digits of w pile up.
        left = fmpq(1, 2 ** ((1 / (w - goal)).ceil() - 1).bit_length())
        meetings_ahead = meetings(fmpq_poly([w, -1]))  # in the length of a step down from w
        equation_ahead = substitute(equation, {W_NAME: w - W})
        free = root_free_reach(meetings_ahead, left) if meetings(w) else 0  # a step that meets nothing
        low, high = separators(_at(equation, w))[rank : rank + 2]
        step = _clear_of(equation_ahead, (low, high), min(longest, left))
        if max(step, free) < min(left, w * _LEAST_STEP):
            break
        if step <= free:
            w -= free
            continue
        with precision(_BITS):
            roots = real_roots(_at(equation, w - step))
            between = [k for k, root in enumerate(roots) if not (root < low or root > high)]
        if len(between) == 1:
            w, rank, longest = w - step, between[0], w
        else:
            longest = step / 2
    raise Undecided("the function comes too close to another solution of its equation")


def position_of(equation: Scalar, enclosures: Callable[[fmpq], Iterable[arb]]) -> Position:
    """For an equation without parameters, from ever narrower balls around the function at one w.

    They are slow to narrow at a small w. So we start higher up if need be, and follow the function from there.
    """
    equation = without_repeats(equation)
    meetings = squarefree(plane_discriminant(equation, G_NAME, W_NAME))
    reach = root_free_reach(meetings, fmpq(1, 2))
    if degree_in(equation, G_NAME) == 1:
        return Position(reach, 0)
    for start in dict.fromkeys(max(reach, w) for w in _STARTS):
        with suppress(Undecided):
            rank = _rank_at(equation, start, enclosures(start))
            return Position(reach, _followed(equation, meetings, start, rank, reach))
    raise Undecided("no solution of the equation could be singled out")


class _Range:
    """The values of the parameters that a locus leaves free: no bound is negative, and no pole vanishes."""

    def __init__(self, locus: Locus) -> None:
        self.locus = locus
        self.names = [name for name in parameters_of(locus.probabilities) if name not in locus.solution]
        self.cube = Locus.everywhere(map(locus.restrict, locus.probabilities))
        sides = [y for x in self.cube.probabilities for y in (x, 1 - x)]
        bounds = [y for x in map(variable, sorted(self.cube.unit)) for y in (x, 1 - x)]
        bounds += [x for x in sides if not self.cube.is_nonnegative(x)]
        self.bounds = list(dict.fromkeys(x / abs(factor(x)[0]) for x in bounds))

    def samples(self, walls: Iterable[Scalar]) -> list[Point]:
        """A point in each region of the range between the walls."""
        points = cell_samples([*walls, *self.bounds, *self.cube.poles], self.names, self.cube.unit)
        inside = [point for point in points if all(value_at(x, point) > 0 for x in self.bounds)]
        if not inside:
            raise Undecided("the range of the parameters has no interior")
        return inside

    def corners(self) -> list[Conditions]:
        """Conditions that cover the points of the range to which its interior may not come close.

        A convex range has none. Else take a point where the bounds that vanish share no parameter, and each has
        a slope. A step that raises them all leads into the interior.
        """
        if all(denominator(x) == 1 and x.num.total_degree() == 1 for x in self.bounds):
            return []
        systems = [[x, *(derivative(x, name) for name in self.names)] for x in self.bounds]
        for x, y in combinations(self.bounds, 2):
            if set(parameters_of([x])) & set(parameters_of([y])):
                systems.append([x, y])
        zeros = (when for system in systems for when in self.locus.common_zeros(system))
        return list(dict.fromkeys(piece for when in zeros for piece in self.locus.reduced(when)))


class End(NamedTuple):
    """The limit, which is a root of one of the `factors`. It holds outside the `exceptions`.

    Those cover the zeros of the polynomials `walls`, across which it may jump.
    """

    value: Scalar | Formula
    factors: Sequence[Scalar]
    walls: Sequence[Scalar]
    exceptions: list[Conditions]


class _Sample:
    """The real roots of E(0, H) at one point. The limit is the one that has `rank` smaller ones."""

    def __init__(self, equation: Scalar, point: Point, locate: Locate) -> None:
        here, position = substitute(equation, point), locate(point)
        at_the_end = univariate(lowest_term(here, W_NAME)[1], G_NAME)
        self.point, self.fences = point, separators(at_the_end)
        w = _clear_of(here, self.fences, position.reach)
        with precision(_BITS):
            self.roots = real_roots(at_the_end)
            value = real_roots(_at(here, w))[position.rank]
            below = sum(value > fence for fence in self.fences)
            above = sum(value < fence for fence in self.fences)
        if not below or not above or below + above != len(self.fences):
            raise Undecided("the limit is not seen to be finite")
        self.rank = below - 1

    def solves(self, part: Scalar) -> bool:
        """For a factor whose roots are simple here."""
        p = univariate(substitute(part, self.point), G_NAME)
        return bool(p(self.fences[self.rank]) * p(self.fences[self.rank + 1]) < 0)

    def rank_of(self, root: Formula) -> int | None:
        """None if it is not real."""
        with precision(_BITS):
            value = acb(Balls()(root, self.point))
            return _rank(value.real, self.roots) if value.imag.is_zero() else None

    def ends_at(self, root: Formula) -> bool:
        return self.rank_of(root) == self.rank


def _walls(chosen: Sequence[Scalar], factors: Sequence[Scalar]) -> Iterator[Scalar]:
    """Between these, the roots of the chosen factors meet no other root."""
    yield from (discriminant(p, G_NAME) for p in chosen)
    yield from (resultant(p, q, G_NAME) for p, q in combinations(factors, 2) if p in chosen or q in chosen)


def _extreme(function: str, values: Sequence[Formula]) -> Formula:
    return values[0] if len(values) == 1 else call(function, *values)


def _lattice(roots: Sequence[Formula], found: Sequence[_Sample], sign: int) -> Formula | None:
    """A maximum of minima of the roots, or for the sign -1 the reverse, that is the limit at every sample."""

    def excess(sample: _Sample, k: int) -> int:
        """By how many places the root k lies above the limit."""
        rank = sample.rank_of(roots[k])
        assert rank is not None
        return sign * (rank - sample.rank)

    # At each sample, the limit is the least of the roots that are not below it.
    groups = {frozenset(k for k in range(len(roots)) if excess(sample, k) >= 0) for sample in found}
    if not all(groups):
        return None
    needed = [group for group in groups if not any(other < group for other in groups)]
    for sample in found:
        minima = [min(excess(sample, k) for k in group) for group in needed]
        if max(minima) != 0:
            return None
    outer, inner = ("Max", "Min") if sign == 1 else ("Min", "Max")
    members = [[roots[k] for k in group] for group in sorted(map(sorted, needed))]
    return _extreme(outer, [_extreme(inner, group) for group in members])


def _jump(roots: Sequence[Formula], found: Sequence[_Sample], walls: Sequence[Scalar]) -> Formula | None:
    """One of two roots, by the sign of a wall at which the limit need not be continuous."""
    if len(roots) != 2:
        return None
    for (low, high), wall in product(permutations(roots), [*walls, *(-p for p in walls)]):
        if all(sample.ends_at(high if value_at(wall, sample.point) > 0 else low) for sample in found):
            step = call("Max", 0, formula_of(wall)) / formula_of(wall)
            if low == number(0):
                return high * step
            if high != number(0):
                return low + (high - low) * step
    return None


def _formula(chosen: Sequence[Scalar], found: Sequence[_Sample], walls: Sequence[Scalar]) -> Formula | None:
    """In square roots, Max and Min, if they suffice."""
    roots = []
    for parts in (coefficients(p, G_NAME) for p in chosen):
        roots += checked_roots(tuple(c / parts[-1] for c in parts))
    used = [x for x in roots if any(sample.ends_at(x) for sample in found)]
    if not used or any(sample.rank_of(x) is None for x in used for sample in found):
        return None
    options = list(filter(None, (_lattice(used, found, sign) for sign in (1, -1))))
    return shortest(*options) if options else _jump(used, found, walls)


def _real_root(chosen: Sequence[Scalar], found: Sequence[_Sample]) -> RealRoot:
    """With parameters, it is left open which root is meant."""
    p, index = primitive(prod(chosen, start=ONE)), None
    if not found[0].point:
        with precision(_BITS):
            index = _rank(found[0].roots[found[0].rank], real_roots(univariate(p, G_NAME)))
    x, parts = fresh_name("x", found[0].point), coefficients(p, G_NAME)
    return RealRoot(abstract(polynomial_in(x, parts), Name(x), x), index)


def _chosen(
    factors: Sequence[Scalar], sampled: Callable[[Iterable[Scalar]], list[_Sample]]
) -> tuple[list[Scalar], list[_Sample]]:
    """The factors that the limit solves somewhere, and a sample in each region between their walls."""
    chosen: list[Scalar] = []
    for _ in range(len(factors) + 1):  # a factor that turns up brings its walls, and so perhaps more regions
        found = sampled(_walls(chosen, factors))
        solved = [set(filter(sample.solves, factors)) for sample in found]
        seen = set().union(*solved)
        if all(here.intersection(chosen) for here in solved):
            return [p for p in chosen if p in seen], found
        if not all(solved):  # with no sign change, a sample lies on a wall that is not yet known
            seen = set(factors)
        chosen += [p for p in factors if p in seen and p not in chosen]
    raise Undecided("the limit is not seen to solve a factor of its equation")


def end_of(equation: Scalar, locate: Locate, locus: Locus, outside: Sequence[Scalar] = ()) -> End:
    """The limit of a function that is continuous `outside` the zeros of some polynomials; or LimitError."""
    equation = numerator(equation)
    parts = irreducible_factors(lowest_term(equation, W_NAME)[1])
    factors = [p for p in parts if degree_in(p, G_NAME)]
    walls = [*outside, *(p for p in parts if p not in factors)]

    admissible = _Range(locus)

    def sampled(more: Iterable[Scalar]) -> list[_Sample]:
        return [_Sample(equation, point, locate) for point in admissible.samples([*walls, *more])]

    chosen, found = _chosen(factors, sampled)
    leads = [coefficients(p, G_NAME)[-1] for p in chosen]
    if len(chosen) == 1 and degree_in(chosen[0], G_NAME) == 1:
        value: Scalar | Formula | None = G - chosen[0] / leads[0]
    else:
        value = _formula(chosen, found, walls)
    if value is None:
        value, leads = _real_root(chosen, found), []
    # E(0, H) is identically 0 also where all coefficients of one factor vanish, be it chosen or not.
    others = [p for p in factors if not leads or p not in chosen]
    voids = [when for p in others for when in locus.common_zeros(coefficients(p, G_NAME))]
    return End(value, chosen, walls + leads, locus.all_zeros(walls + leads) + voids + admissible.corners())
