"""Formulas with finite sums and products, for recursions whose generating function is not rational.

Write X_t(m) for the m-th member of a family that starts out geometric: X_0(m) = c x^m.

Products. If X_{t+1}(m) = q^m (a_0 X_t(m) + a_1 X_t(m+1) + ...), the family stays geometric, and
X_t(m) = c (x q^t)^m times the product over j < t of a_0 + a_1 (x q^j) + a_2 (x q^j)^2 + ...

The kernel method. Let X_{t+1}(m) = d X_t(m-1) + a X_t(m) + b X_t(m+1), with X_t(-1) known, and let
theta = d/x + a + b x. Then X_t(m) - c x^m theta^t starts at zero and is fed by the boundary alone, along
walks that first reach it at step s. Lagrange inversion of the kernel's small root counts them: from height
h = m + 1 they weigh (h/s) times the sum over k of C(s, k) C(s-k, k+h) b^k d^(k+h) a^(s-2k-h).

A single word with Y_{t+1} = a Y_t + U_t has Y_t = a^t Y_0 + the sum over s < t of a^(t-1-s) U_s.
"""

from pcameasure.algebra.field import ONE, ZERO, Scalar, denominator, is_number
from pcameasure.algebra.linear import Vector, add_scaled, collect
from pcameasure.algebra.loci import Locus
from pcameasure.algebra.scalars import bracketed, factor_texts, join_product, join_sum, power, text_of
from pcameasure.algebra.syntax import fresh_name
from pcameasure.model.patterns import Pattern
from pcameasure.model.problem import Problem
from pcameasure.model.words import Letters
from pcameasure.proofs.recursions import Recursion
from pcameasure.proofs.toeplitz import recurrence_in_n

_DEEPEST = 4


class _NoFormula(Exception):
    pass


class _Writer:
    """An expression is a vector from tuples of factors, as text, to their coefficients."""

    def __init__(self, recursion: Recursion, problem: Problem) -> None:
        self.recursion, self.measure = recursion, problem.measure
        self.locus, self.taken = Locus.everywhere(problem.probabilities()), problem.parameters

    def index(self, letter: str, depth: int) -> str:
        return fresh_name(letter + "_" * bool(depth) + str(depth or ""), self.taken)

    def regular(self, x: Scalar) -> Scalar:
        if self.locus.zeros(denominator(x)):
            raise _NoFormula
        return x

    def raised(self, base: Scalar, exponent: str) -> tuple[str, ...]:
        return () if base == 1 else (f"{bracketed(text_of(self.regular(base)))}**{bracketed(exponent)}",)

    def text(self, expression: Vector) -> str:
        parts = ((factors, *factor_texts(self.regular(c))) for factors, c in expression.items())
        return join_sum(
            join_product(number, [*above, *factors], below) for factors, number, above, below in parts
        )

    def summed(self, weight: tuple[str, ...], body: Vector, span: str) -> Vector:
        """The sum over `span` of weight * body."""
        if len(body) == 1:
            ((factors, c),) = body.items()
            return {(f"Sum({'*'.join(weight + factors) or 1}, ({span}))",): c}
        return {(f"Sum({'*'.join([*weight, f'({self.text(body)})'])}, ({span}))",): ONE} if body else {}

    def initial(self, word: Letters) -> Scalar:
        return self.measure.expectation({word: ONE})

    def combination(self, terms: Vector, t: str, depth: int) -> Vector:
        if depth > _DEEPEST:  # also ends every cycle among the single words
            raise _NoFormula
        result: Vector = {}
        for word, c in terms.items():
            add_scaled(result, self.value(word, t, depth), c)
        return result

    def value(self, word: Letters, t: str, depth: int) -> Vector:
        for pattern, family in self.recursion.families.items():
            if any(term.shift < 0 for term in family.terms) and word == pattern.at(family.start - 1):
                try:
                    return self.member(pattern, -1, t, depth)
                except _NoFormula:
                    pass
        if place := self.recursion.place(word):
            return self.member(place[0], place[1] - self.recursion.families[place[0]].start, t, depth)
        feed, s = dict(self.recursion.row(word)), self.index("s", depth)
        a = feed.pop(word, ZERO)
        fed = self.summed(
            self.raised(a, f"{t} - 1 - {s}"), self.combination(feed, s, depth + 1), f"{s}, 0, {t} - 1"
        )
        return collect([(self.raised(a, t), self.initial(word)), *fed.items()])

    def member(self, pattern: Pattern, m: int, t: str, depth: int) -> Vector:
        start, terms = self.recursion.families[pattern]
        recurrence = recurrence_in_n(self.measure, pattern, start)
        if len(recurrence) > 2 or any(
            term.pattern != pattern or term.ratio != terms[0].ratio for term in terms
        ):
            raise _NoFormula
        c, x = self.initial(pattern.at(start)), -recurrence[0] if len(recurrence) == 2 else ONE
        a, q = collect((term.shift, term.coefficient) for term in terms), terms[0].ratio if terms else ONE
        if min(a, default=0) >= 0 and m >= 0:
            j, lead = self.index("j", 0), a.get(0, ONE)
            if any(not is_number(denominator(y / lead)) for y in a.values()):
                lead = ONE
            factor = collect(
                (self.raised(q, join_product(k, [j])) if k else (), a[k] / lead * power(x, k))
                for k in sorted(a)
            )
            growth = self.raised(lead * power(q, m), t)
            return collect([((*growth, f"Product({self.text(factor)}, ({j}, 0, {t} - 1))"), c * power(x, m))])
        if q != 1 or not x or not set(a) <= {-1, 0, 1} or -1 not in a:
            raise _NoFormula
        return self.kernel(pattern, m, t, depth, (a[-1], a.get(0, ZERO), a.get(1, ZERO)), c, x)

    def kernel(
        self, pattern: Pattern, m: int, t: str, depth: int, row: tuple[Scalar, ...], c: Scalar, x: Scalar
    ) -> Vector:
        d, a, b = row
        start = self.recursion.families[pattern].start
        below = pattern.at(start - 1)
        boundary = {below: d}  # d X_t(-1)
        rest = dict(self.recursion.row(below))
        if (
            rest.pop(below, ZERO) == a
            and rest.pop(pattern.at(start), ZERO) == b
            and self.initial(below) * x == c
        ):
            boundary, m, c = (
                rest,
                m + 1,
                c / x,
            )  # the word below follows the family's row, with another boundary
        if m < 0:
            raise _NoFormula
        theta, h, s, k = d / x + a + b * x, m + 1, self.index("s", depth), self.index("k", 0)
        earlier = f"({t} - {s})"
        feed = self.combination(boundary, earlier, depth + 1)
        add_scaled(feed, {self.raised(theta, earlier): ONE}, -d * c / x)
        # A binomial is 0 wherever the exponent would be negative. Bounds free of s let SymPy expand the sum.
        powers = self.raised(b * d, k) + self.raised(a, f"Abs({s} - 2*{k} - {h})")
        last = f"floor({t}/2)"
        walks = "*".join([f"binomial({s}, {k})", f"binomial({s} - {k}, {k} + {h})", *powers])
        result = collect([(self.raised(theta, t), c * power(x, m))])
        fed = self.summed((f"Sum({walks}, ({k}, 0, {last}))/{s}",), feed, f"{s}, 1, {t}")
        add_scaled(result, fed, h * power(d, m))
        return result


def finite_sum(recursion: Recursion, target: Vector, problem: Problem) -> str | None:
    """The formula that the three facts above give for all t >= 0 and all parameters, if they suffice."""
    writer = _Writer(recursion, problem)
    try:
        return writer.text(writer.combination(target, "t", 0))
    except _NoFormula:
        return None
