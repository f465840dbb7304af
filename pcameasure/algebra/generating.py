"""Generating functions. A sequence obeys a linear recurrence with constant coefficients exactly when the sum
of its terms times z^t is a rational function, so two such sequences are equal when two fractions are."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import count, islice
from math import comb
from typing import Any

from flint import fmpq

from pcameasure import limits
from pcameasure.algebra.evaluation import Exact, Names, Unsupported
from pcameasure.algebra.extensions import Root
from pcameasure.algebra.field import (
    ONE,
    ZERO,
    Scalar,
    coefficients,
    denominator,
    horner,
    is_number,
    numerator,
    variable,
)
from pcameasure.algebra.linear import Vector, collect
from pcameasure.algebra.scalars import power
from pcameasure.algebra.syntax import Node, operations

Z_NAME = "_z"
Z = variable(Z_NAME)
_PERIODS = (1, 2, 3, 4, 6, 12)


def terms_of(g: Scalar) -> Iterator[Scalar]:
    """The coefficients of a rational power series, without end."""
    above, below = coefficients(numerator(g), Z_NAME), coefficients(denominator(g), Z_NAME)
    scale = ONE / below[0]
    below = [c * scale for c in below[1:]]
    recent: list[Scalar] = []
    for t in count():
        limits.tick()
        term = above[t] * scale if t < len(above) else ZERO
        term -= sum((c * x for c, x in zip(below, recent, strict=False)), ZERO)
        recent = [term, *recent[: len(below)]]
        yield term


def tail(g: Scalar, start: int) -> tuple[list[Scalar], Scalar]:
    """The first `start` terms, and the generating function of those after them."""
    early = list(islice(terms_of(g), start))
    return early, (g - horner(early, Z)) / Z**start


def transient(g: Scalar) -> int:
    """The first t from which the sequence is a sum of exponentials times polynomials."""
    if not g:
        return 0
    return max(0, len(coefficients(numerator(g), Z_NAME)) - len(coefficients(denominator(g), Z_NAME)) + 1)


class _Sequence:
    """The sequence u -> sum of c u^j b^u, as the vector {(b, j, roots): c}; each term is summed over `roots`."""

    def __init__(self, terms: Iterable[tuple[Any, Any]]) -> None:
        self.terms: Vector = collect(terms)

    @staticmethod
    def of(x: Any) -> "_Sequence":
        return x if isinstance(x, _Sequence) else _Sequence([((ONE, 0, frozenset()), x)])

    def __add__(self, other: Any) -> "_Sequence":
        return _Sequence([*self.terms.items(), *self.of(other).terms.items()])

    def __mul__(self, other: Any) -> "_Sequence":
        limits.tick()
        pairs = [(a, b) for a in self.terms.items() for b in self.of(other).terms.items()]
        if len(pairs) > 5000 or any(a[0][2] & b[0][2] or a[0][1] + b[0][1] > 100 for a, b in pairs):
            raise Unsupported("a product too large to expand")
        return _Sequence(((b * c, j + k, r | s), x * y) for ((b, j, r), x), ((c, k, s), y) in pairs)

    def __neg__(self) -> "_Sequence":
        return self * -ONE

    def affine(self) -> tuple[Any, Any]:
        """(a, b) for the sequence a u + b, where a is a whole number."""
        rest = dict(self.terms)
        slope, constant = (rest.pop((ONE, j, frozenset()), ZERO) for j in (1, 0))
        if rest or not is_number(slope) or slope.q != 1:
            raise Unsupported("an exponent is not linear in t")
        return slope, constant

    def geometric(self) -> tuple[Any, Any]:
        """(b, c) for the sequence c b^u."""
        if len(self.terms) != 1 or next(iter(self.terms))[1:] != (0, frozenset()):
            raise Unsupported("a division by a sequence that is not geometric")
        ((key, c),) = self.terms.items()
        return key[0], c

    def generating_function(self, z: Scalar) -> Any:
        total = ZERO
        for (base, j, roots), c in self.terms.items():
            w, pole = base * z, ONE / (1 - base * z)
            # u^j is the sum over k of (the number of surjections from j onto k) * binomial(u, k).
            onto = [sum((-1) ** (k - i) * comb(k, i) * i**j for i in range(k + 1)) for k in range(j + 1)]
            term = c * pole * horner(map(fmpq, onto), w * pole)
            for root in sorted(roots, key=lambda root: -root.level):
                term = root.trace(term)
            total = total + term
        return total


class _Sequences(Exact):
    """Evaluation of a formula in which t is a sequence."""

    def fold(self, add: bool, values: Any) -> Any:
        values = list(values)
        result = super().fold(add, (x for x in values if not isinstance(x, _Sequence)))
        for x in values:
            if isinstance(x, _Sequence):
                result = x + result if add else x * result
        return result

    def inverse(self, x: Any) -> Any:
        if not isinstance(x, _Sequence):
            return super().inverse(x)
        base, c = x.geometric()
        return _Sequence([((self.inverse(base), 0, frozenset()), self.inverse(c))])

    def power(self, base: Any, exponent: Any) -> Any:
        if isinstance(exponent, _Sequence):
            slope, exponent = exponent.affine()
            if slope and not isinstance(base, _Sequence):
                return _Sequence([((self.power(base, slope), 0, frozenset()), self.power(base, exponent))])
            if slope:
                raise Unsupported("t stands in both a base and its exponent")
        if not isinstance(base, _Sequence):
            return super().power(base, exponent)
        if not is_number(exponent) or exponent.q != 1 or abs(exponent) > 100:
            raise Unsupported("a root or a large power of a sequence")
        return self.fold(
            False, [base if exponent > 0 else self.inverse(base) for _ in range(abs(exponent.p))]
        )

    def root_sum(self, body: Node, name: str, modulus: list[Scalar], names: Names) -> Any:
        root = Root(modulus)
        value = _Sequence.of(self(body, {**names, name: root.value}))
        self._refuse_roots_of(root)
        return _Sequence(((b, j, roots | {root}), c) for (b, j, roots), c in value.terms.items())

    def function(self, op: str, values: list[Any]) -> Any:
        first = values[0]
        if isinstance(first, _Sequence) and op in ("floor", "ceiling"):
            constant = first.affine()[1]
            return first + (super().function(op, [constant]) - constant)
        if isinstance(first, _Sequence) and op == "Mod" and is_number(values[1]):
            return super().function(op, [(first * (ONE / values[1])).affine()[1] * values[1], values[1]])
        return super().function(op, values)


@lru_cache(maxsize=128)
def generating_function(formula: Node, start: int = 0, time: str = "t") -> tuple[Any, list[Scalar]]:
    """The sum over u >= 0 of formula(start + u) z^u, and the polynomials that the formula divides by.

    Raises Unsupported unless the formula is a sum of exponentials times polynomials on each residue class
    of t, and ZeroDivisionError if it is undefined at `start`.

    >>> from pcameasure.algebra.syntax import parse
    >>> generating_function(parse("t*p^(t - 1)"), 1)[0] == 1 / (1 - variable("p") * Z) ** 2
    True
    """
    for period in _PERIODS:
        evaluate, total = _Sequences(), ZERO
        try:
            for residue in range(period):
                t = _Sequence([((ONE, 1, frozenset()), ONE * period)]) + fmpq(start + residue)
                part = _Sequence.of(evaluate(formula, {time: t})).generating_function(Z**period)
                total = total + power(Z, residue) * part
        except Unsupported:
            if period == _PERIODS[-1] or operations(formula) & {"Sum", "Product"}:
                raise
        else:
            break
    return total, list(evaluate.divisors)
