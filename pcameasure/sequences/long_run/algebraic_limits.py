"""Where a sequence of probabilities with an algebraic generating function G ends up, and how fast.

Since |P_t| <= B, G is analytic in the unit disc and |G| <= B/(1 - |z|). Near each singular point s of the
circle it is a series in fractional powers of 1 - z/s. By Darboux's method, the power a - 1 adds its coefficient
times s^-t t^-a / Gamma(1 - a) to P_t. Where the leading coefficient of the equation does not vanish, G is bounded,
and the point adds o(1/t).

We go on only if that coefficient has no roots on the circle but 1 and -1. Then P_t approaches c(1) + (-1)^t c(-1),
where c(s) is the limit of w G(s (1 - w)) as w falls to 0; real_branches.py finds it. In the same way, the
coefficient of w^a is the limit of (w G(s (1 - w)) - c(s))/w^a. It is taken at both points, also where it is 0: a
second branch point may arrive there at special values of the parameters.

For example, a walker steps down with the chance p and else up, and is lost when it steps down from 0. It survives
with the chance max(0, 1 - 2p)/(1 - p). For p = 1/2 that is approached like sqrt(2/(pi t)):

>>> from pcameasure.algebra.generating import Y
>>> from pcameasure.algebra.field import variable
>>> from pcameasure.formulas.text import to_text
>>> from pcameasure.sequences.walks.algebraic import algebraic_function
>>> from pcameasure.sequences.walks.walk import Ladder
>>> p, start, lost = variable("p"), ("x", 0), ("x", -1)
>>> walk = Walk(({start: ONE},), {}, {lost: {}}, {"x": Ladder(1 / (1 - Y), {lost: p, ("x", 1): 1 - p}, ())})
>>> *_, known = algebraic_asymptotics(algebraic_function(walk), walk, Locus.everywhere([p]))
>>> to_text(known.general.value), [(law.when, law.exponent, to_text(law.steady)) for law in known.power_laws]
('Max(0, (1 - 2*p)/(1 - p))', [(((-2*p + 1),), 1/2, 'sqrt(2)')])
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import islice

from flint import arb, fmpq

from pcameasure.algebra.decimals import Undecided
from pcameasure.algebra.field import ONE, ZERO, Scalar, coefficients, horner, numerator, substitute, value_at
from pcameasure.algebra.generating import G_NAME, Z_NAME, G, lowest_term
from pcameasure.algebra.loci import Conditions, Locus
from pcameasure.algebra.real_roots import Point
from pcameasure.formulas.tree import Add, Formula, add
from pcameasure.limits import unless_too_large
from pcameasure.sequences.long_run.asymptotics import (
    LONGEST_SOLUTION,
    NOTHING_KNOWN,
    Asymptotics,
    Finding,
    PowerLaw,
    Value,
    crossings,
    limit_cases,
    plus,
    with_undecided_cases,
)
from pcameasure.sequences.long_run.real_branches import (
    W_NAME,
    End,
    Position,
    W,
    end_of,
    position_of,
    without_repeats,
)
from pcameasure.sequences.long_run.singularities import (
    SIDES,
    branching_at_sides,
    geometric_rate,
    reciprocal_roots,
)
from pcameasure.sequences.walks.algebraic import AlgebraicFunction
from pcameasure.sequences.walks.walk import Walk

_MOST_TERMS = 512  # that are summed to single out a solution
_MOST_SYMBOLIC_TERMS = 24  # in the parameters, which grow far faster
_TERMS_A_BALL = 4  # one term seldom narrows a ball enough to be worth a comparison


def _terms_at(walk: Walk, point: Point) -> Iterator[Scalar]:
    done = 0
    with suppress(ZeroDivisionError):
        for term in walk.terms(partial(value_at, point=point)):
            done += 1
            yield term
    # The steps of a walk may have a pole where its terms have none.
    yield from (value_at(term, point) for term in islice(walk.terms(), done, _MOST_SYMBOLIC_TERMS))


def _enclosures(walk: Walk, point: Point, side: int, bound: fmpq, w: fmpq) -> Iterator[arb]:
    """Of w G(side (1 - w)). The terms from n on add at most B (1 - w)^n."""
    total, weight = ZERO, ONE
    for n, term in enumerate(islice(_terms_at(walk, point), _MOST_TERMS), 1):
        total += w * weight * term
        weight *= side * (1 - w)
        if n % _TERMS_A_BALL == 0:
            yield arb(total) + arb(0, 1) * weight * bound


class _Pole:
    """The function w G(side (1 - w)) on a locus."""

    def __init__(self, equation: Scalar, walk: Walk, locus: Locus, side: int, bound: fmpq) -> None:
        self.walk, self.locus, self.side, self.bound = walk, locus, side, bound
        parts = coefficients(equation, G_NAME)
        shifted = [horner(coefficients(c, Z_NAME), side * (1 - W)) for c in parts]
        self.equation = horner((c * W ** (len(parts) - 1 - k) for k, c in enumerate(shifted)), G)
        self._positions: dict[tuple[Scalar, ...], Position] = {}
        # Where the leading coefficient does not vanish, G is bounded.
        lead = substitute(parts[-1], {Z_NAME: ONE * side})
        self.is_bounded = bool(lead)
        if self.is_bounded:
            self.end = End(ZERO, [G], [lead], locus.zeros(lead))
        else:
            self.end = end_of(self.equation, self.locate, locus)

    def locate(self, point: Point) -> Position:
        key = tuple(point.values())
        if key not in self._positions:
            solved = {name: substitute(x, point) for name, x in self.locus.solution.items()}
            enclosures = partial(_enclosures, self.walk, point | solved, self.side, self.bound)
            self._positions[key] = position_of(substitute(self.equation, point), enclosures)
        return self._positions[key]

    def _rest(self) -> Scalar:
        """The equation of the function less its limit."""
        if isinstance(self.end.value, Formula):
            raise Undecided("the limit is not rational")
        return numerator(horner(coefficients(self.equation, G_NAME), G + self.end.value))

    def exponents(self) -> set[fmpq]:
        """Those between 0 and 1 with which the rest can start at a generic point: slopes of the Newton polygon."""
        parts = coefficients(self._rest(), G_NAME)
        orders = {k: lowest_term(c, W_NAME)[0] for k, c in enumerate(parts) if c}
        slopes = {fmpq(orders[j] - orders[k], k - j) for j in orders for k in orders if j < k}
        heights = {a: sorted(order + a * k for k, order in orders.items()) for a in slopes if 0 < a < 1}
        return {a for a, (lowest, second, *_) in heights.items() if lowest == second}

    def coefficient(self, a: fmpq) -> End:
        """That of w^a, if no lower power occurs at a generic point. Where one does is among its exceptions."""
        if self.is_bounded:
            return self.end
        # With w^q for w, the solutions keep their order, and (0, reach] falls into itself.
        scaled = substitute(self._rest(), {W_NAME: W ** int(a.q), G_NAME: G * W ** int(a.p)})
        end = end_of(scaled, self.locate, self.locus, self.end.walls)
        # Unlike the limit, a coefficient is not known to be finite where its polynomial loses a root.
        escapes = self.locus.all_zeros(coefficients(p, G_NAME)[-1] for p in end.factors)
        return end._replace(exceptions=end.exceptions + escapes)


class _OnLocus:
    """The function at 1 and at -1, and the `finding` that follows. Raises LimitError if that stays undecided."""

    def __init__(self, equation: Scalar, walk: Walk, locus: Locus, bound: fmpq) -> None:
        if any(map(locus.restrict, locus.pending)):
            raise Undecided("a condition cannot be solved for a parameter")
        equation = without_repeats(locus.restrict(equation))
        lead = coefficients(equation, G_NAME)[-1]
        exceptions = crossings(reciprocal_roots(lead), locus)
        if exceptions is None:
            raise Undecided("the generating function may have other poles on the unit circle")
        self.locus, self.poles = locus, [_Pole(equation, walk, locus, side, bound) for side in SIDES]
        mean, swing = (pole.end for pole in self.poles)
        exceptions += locus.zeros(lowest_term(lead, Z_NAME)[1]) + mean.exceptions + swing.exceptions
        cycle: tuple[Value, ...] = (mean.value,)
        if swing.value != ZERO:
            opposite = add(-x for x in swing.value.terms) if isinstance(swing.value, Add) else -swing.value
            cycle = (plus(mean.value, swing.value), plus(mean.value, opposite))
        self.finding = Finding(cycle, list(dict.fromkeys(exceptions)))

    def may_settle(self) -> list[Conditions]:
        """Where a cycle may be constant."""
        _, swing = self.poles
        return self.locus.all_zeros(coefficients(p, G_NAME)[0] for p in swing.end.factors if p != G)

    def power_law(self) -> PowerLaw | None:
        for a in sorted({a for pole in self.poles if not pole.is_bounded for a in pole.exponents()}):
            steady, swinging = (pole.coefficient(a) for pole in self.poles)
            if steady.value != ZERO or swinging.value != ZERO:
                unless = dict.fromkeys(self.finding.exceptions + steady.exceptions + swinging.exceptions)
                return PowerLaw(self.locus.when, a, steady.value, swinging.value, tuple(unless))
        return None


def algebraic_asymptotics(
    function: AlgebraicFunction, walk: Walk, everywhere: Locus, bound: fmpq = ONE
) -> Iterator[Asymptotics]:
    """More and more of what is proved, where B is the `bound`. A caller that runs out of time keeps the last."""

    @cache
    def on(when: Conditions) -> _OnLocus | None:
        with unless_too_large(), suppress(ZeroDivisionError):
            return _OnLocus(function.equation, walk, everywhere.where(when, LONGEST_SOLUTION), bound)
        return None

    def has_limit(when: Conditions) -> bool:
        found = on(when)
        return found is not None and len(found.finding.cycle) == 1

    def with_settling(found: _OnLocus) -> Finding:
        settled = [extra for extra in found.may_settle() if has_limit(found.locus.when + extra)]
        return Finding(found.finding.cycle, found.finding.exceptions + settled)

    def argument(locus: Locus) -> Finding | None:
        found = on(locus.when)
        return None if found is None else with_settling(found)

    def power_laws(when: Conditions) -> Iterator[PowerLaw]:
        """That of a locus, and those of its exceptions."""
        found, law = on(when), None
        with unless_too_large(), suppress(ZeroDivisionError):
            law = None if found is None else found.power_law()
        if law is not None:
            yield law
            for extra in filter(None, law.unless):
                yield from power_laws(when + extra)

    yield NOTHING_KNOWN
    general = on(())
    if general is None:
        return
    known = with_undecided_cases(general.finding)
    yield known
    known = replace(known, cases=limit_cases(argument, everywhere, with_settling(general)))
    yield known
    if has_limit(()):
        known = replace(known, rate=geometric_rate(function, everywhere))
    yield known
    # A power of t needs a branch point at 1 or -1.
    at_sides = branching_at_sides(function)
    critical = everywhere.all_zeros(at_sides) if all(at_sides) else [()]
    laws = {frozenset(law.when): law for when in critical for law in power_laws(when)}
    yield replace(known, power_laws=tuple(laws.values()))
