"""The value of a proved formula at any time. It is bounded, and that spares late times a large cancellation.

A part exp(b t) (c + the integral of h to t), with Re b > 0, is a small difference. If all else grows more slowly than
each such exp(b t), then the brackets must tend to 0. So each is minus the integral of its h from t on.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import product

from flint import acb, arb, fmpq, fmpq_poly

from pcameasure.algebra.field import ONE, ZERO, is_number
from pcameasure.formulas.evaluation import Unsupported
from pcameasure.formulas.tree import Formula, Integral, contains
from pcameasure.sequences.flows.balls import FlowBalls, Part
from pcameasure.sequences.flows.functions import Flow, Term
from pcameasure.sequences.flows.reading import InTime


@lru_cache(maxsize=16)
def _flow(formula: Formula, point: tuple[tuple[str, fmpq], ...]) -> Flow:
    flow = InTime().flow(formula, dict(point))
    if flow.names or any(term.inner for term in flow.terms):
        raise Unsupported("it holds pi, erf, or an exponential in an exponent")
    return flow


def _parts(flow: Flow) -> Iterator[Part]:
    for term, c in flow.terms.items():
        if not all(is_number(x) for root in term.roots for x in root.modulus):
            raise Unsupported("a RootSum over a polynomial that is not rational")
        roots = list(term.roots)
        found = (fmpq_poly(root.modulus).complex_roots() for root in roots)
        for values in product(*([x for x, count in each for _ in range(count)] for each in found)):
            yield Part(term, c, dict(zip(roots, values, strict=True)))


def _split(part: Part) -> tuple[Part, Part | None]:
    """The factor before its integral, and the integrand; if it has one."""
    if not isinstance(part.term.factor, Term):
        return part, None
    return part._replace(term=part.term._replace(factor=None)), Part(part.term.factor, ONE, part.roots)


def _may_cancel(outer: Part) -> bool:
    return outer.term.factor is None and not outer.term.degree and outer.growth > 0


def _other_growth(outer: Part, integrand: Part | None) -> list[arb]:
    """Of what is left of a part, without the constant in its bracket if it `_may_cancel`."""
    own = [] if _may_cancel(outer) else [outer.growth]
    return own if integrand is None else [*own, outer.growth + integrand.growth]


def _late_value(flow: Flow, t: fmpq) -> acb:
    parts, balls, total = list(map(_split, _parts(flow))), FlowBalls(), acb(0)
    leading = [outer.growth for outer, _ in parts if _may_cancel(outer)]
    others = [growth for part in parts for growth in _other_growth(*part)]
    if not all(a < b for a, b in product(others, leading)):
        raise Unsupported("the growing exponentials are not seen to lead")
    for outer, integrand in parts:
        if _may_cancel(outer):
            bracket = acb(0) if integrand is None else -balls.tail([integrand], t)
        else:
            bracket = acb(1) if integrand is None else balls.integral(integrand.function(), acb(0), acb(t))
        total += outer.function()(acb(t)) * bracket
    return total


def ball_at(formula: Formula, point: Mapping[str, fmpq], t: fmpq = ZERO) -> arb | fmpq:
    """For a proved formula or limit, which is real and bounded. Call it under `precision`."""
    if t > ONE and contains(formula, Integral):
        with suppress(Unsupported):
            return _late_value(_flow(formula, tuple(point.items())), t).real
    value = FlowBalls()(formula, {**point, "t": t})
    return value.real if isinstance(value, acb) else value
