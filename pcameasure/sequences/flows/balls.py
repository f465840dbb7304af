"""The value of any formula in continuous time, as a ball."""

from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from itertools import count
from typing import NamedTuple, TypeAlias

from flint import acb, arb, ctx, fmpq

from pcameasure import limits
from pcameasure.algebra.extensions import Algebraic, Element, Root
from pcameasure.algebra.field import ZERO, horner, is_number, is_whole
from pcameasure.formulas.evaluation import Balls, Scope, Unsupported, Value
from pcameasure.formulas.tree import (
    INFINITY,
    PI,
    Call,
    Formula,
    Index,
    Integral,
    Number,
    Power,
    contains,
    nodes,
)
from pcameasure.sequences.flows.functions import TIME, Bessel, Flow, Term
from pcameasure.sequences.flows.reading import InTime

Function: TypeAlias = Callable[[acb], acb]

INTEGRAND_VALUES = limits.Limit(
    "INTEGRAND_VALUES", 500_000, "values of integrands, for one value of a formula"
)
_ENTIRE = ("exp", "cos", "sin", "cosh", "sinh", "erf", "erfi")


def _require_meromorphic(body: Formula) -> None:
    """The rule of integration bounds its error off the real line, and would miss a branch cut there."""
    for node, _ in nodes(body):
        is_root = isinstance(node, Power) and not isinstance(node.exponent, Number)
        is_other = isinstance(node, Call) and node.function not in (*_ENTIRE, "besseli")
        if (is_root or is_other) and contains(node, Index):
            raise Unsupported("an integrand may hold its variable only in whole powers and entire functions")


def _scaled_bessel(order: int, x: acb) -> acb:
    """exp(-x) I_order(x). On a wide ball FLINT's own bound is far too large, but |I_n(x)| is at most exp(|Re x|)."""
    if x.rad() < 1:
        return x.bessel_i(order, scaled=True)
    largest = (-2 * x.real.lower()).max(0).exp().upper()
    return acb(arb(0, largest), arb(0, largest))


class Part(NamedTuple):
    """c times a term with no parameter, at one value of each root that it is summed over."""

    term: Term
    c: Element
    roots: Mapping[Root, acb] = {}

    def _ball(self, x: Element) -> acb:
        if not isinstance(x, Algebraic):
            return acb(x)
        constant, *others = x.root.modulus
        if x.root not in self.roots and others != [0, 1]:
            raise Unsupported("an integrand holds a root that is no square root")
        root = self.roots[x.root] if x.root in self.roots else self._ball(-constant).sqrt()
        return horner(map(self._ball, x.coefficients), root)

    def function(self) -> Function:
        """It has one exponential, so that no two large factors must cancel."""
        term, ball = self.term, self._ball
        if isinstance(term.factor, Term) or term.roots - self.roots.keys():
            raise Unsupported("an integrand holds an integral or a RootSum")
        order, a = (term.factor.order, ball(term.factor.square).sqrt()) if term.factor else (0, acb(0))
        weight, rate = ball(self.c) * ball(term.constant).exp() * a**order, ball(term.rate) + a
        inner = [(ball(m), ball(size)) for m, size in term.inner]

        def value(s: acb) -> acb:
            exponent = sum((size * (m * s).expm1() for m, size in inner), rate * s)
            bessel = _scaled_bessel(order, a * s) if term.factor else 1
            return weight * s**term.degree * exponent.exp() * bessel

        return value

    @property
    def growth(self) -> arb:
        """Without an integral, it is at most a polynomial times exp(growth t). For |I_n(a t)| <= exp(|Re a| t)."""
        term = self.term
        if isinstance(term.factor, Term) or not all(is_number(m) and m <= 0 for m, _ in term.inner):
            raise Unsupported("no bound on the tail of an integral is known")
        a = self._ball(term.factor.square if term.factor else ZERO).sqrt()
        return self._ball(term.rate).real + abs(a.real)

    def bound(self) -> tuple[arb, arb]:
        """(C, b) such that it is at most C exp(-b t) for t >= 0, with b > 0."""
        term, ball, decay = self.term, self._ball, -self.growth
        if not decay > 0:
            raise Unsupported("an integrand is not seen to decay")
        size = abs(ball(self.c)) * sum((abs(ball(a)) for _, a in term.inner), abs(ball(term.constant))).exp()
        if isinstance(term.factor, Bessel):
            size *= (1 + abs(ball(term.factor.square))) ** term.factor.order
        if term.degree:  # t^j is at most j! (2/b)^j exp(b t/2)
            return size * arb.fac_ui(term.degree) * (2 / decay) ** term.degree, decay / 2
        return size, decay


def _total(parts: Iterable[Part]) -> Function:
    functions = [part.function() for part in parts]
    return lambda s: sum((f(s) for f in functions), acb(0))


class FlowBalls(Balls):
    def __init__(self) -> None:
        super().__init__()
        self._evaluations = count(1)

    def value(self, formula: Formula, scope: Scope) -> Value:
        if formula == PI:
            return acb.pi()
        return (
            self._integral(formula, scope) if isinstance(formula, Integral) else super().value(formula, scope)
        )

    def function(self, name: str, arguments: list[Value]) -> Value:
        if name == "besseli" and is_whole(arguments[0]):
            return acb(arguments[1]).bessel_i(arguments[0])
        if name in _ENTIRE:
            return getattr(acb(arguments[0]), name)()
        if name in ("Abs", "Max") and not all(map(is_number, arguments)):
            if not all(acb(x).imag.is_zero() for x in arguments):
                raise Unsupported(f"{name} needs real arguments")
            reals = [acb(x).real for x in arguments]
            return acb(abs(reals[0]) if name == "Abs" else reduce(arb.max, reals))
        return super().function(name, arguments)

    def _integral(self, integral: Integral, scope: Scope) -> acb:
        body, first = integral.term.body, self.value(integral.first, scope)
        if integral.last == INFINITY:
            return self.tail(_parts(body, scope), first)
        try:
            integrand = _total(_parts(body, scope))
        except Unsupported:
            _require_meromorphic(body)

            def integrand(s: acb) -> acb:
                return acb(self.value(body, scope.inside(s)))

        return self.integral(integrand, acb(first), acb(self.value(integral.last, scope)))

    def integral(self, integrand: Function, a: acb, b: acb) -> acb:
        failures: list[BaseException] = []

        def counted(s: acb, _: bool) -> acb:
            """No exception can pass through FLINT. After one, the integrand is 0, which soon ends its work."""
            try:
                limits.tick()
                INTEGRAND_VALUES.check(next(self._evaluations))
                return acb(0) if failures else integrand(s)
            except BaseException as error:
                failures.append(error)
                return acb(0)

        sizes = (abs(integrand(x)).upper() for x in (a, b, a + (b - a) / (2 + abs(b - a))))
        tolerance = max([size for size in sizes if size.is_finite()], default=1) * arb(2) ** -ctx.prec
        value = acb.integral(counted, a, b, abs_tol=tolerance, use_heap=True)
        if failures:
            raise failures[0]
        return value

    def tail(self, parts: list[Part], first: fmpq) -> acb:
        """The integral of their sum from there on. Past some time, it is only bounded."""
        bounds = [part.bound() for part in parts]
        last = (first + ctx.prec / min([b.lower() for _, b in bounds], default=arb(1))).upper()
        if not last > 0:
            raise Unsupported("an integral that begins before 0")
        rest = sum((size * (-b * last).exp() / b for size, b in bounds), arb(0)).upper()
        return self.integral(_total(parts), acb(first), acb(last)) + acb(arb(0, rest), arb(0, rest))


def _parts(body: Formula, scope: Scope) -> list[Part]:
    if not all(map(is_number, [*scope.names.values(), *scope.indices])):
        raise Unsupported("an integrand depends on a number that is not rational")
    flow = Flow.of(InTime().value(body, scope.inside(TIME)))
    if flow.names:
        raise Unsupported("an integrand holds pi or erf")
    return [Part(term, c) for term, c in flow.terms.items()]
