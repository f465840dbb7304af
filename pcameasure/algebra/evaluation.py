"""The value of a formula: exactly, or as a ball. Sums, products and 0**0 = 1 follow SymPy's conventions."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from flint import acb, ctx, fmpq, fmpq_poly, fmpz

from pcameasure import limits
from pcameasure.algebra.extensions import Algebraic, Root, scalars_in
from pcameasure.algebra.field import (
    ONE,
    ZERO,
    Scalar,
    coefficients,
    denominator,
    factor,
    is_number,
    parameters_of,
    size,
    variable,
)
from pcameasure.algebra.scalars import power
from pcameasure.algebra.syntax import Node, free_names
from pcameasure.errors import InputError

Names: TypeAlias = Mapping[str, Any]


class Unsupported(InputError):
    """A formula that this kind of evaluation cannot follow."""


def _whole(x: Any, what: str) -> int:
    if not is_number(x) or fmpq(x).q != 1:
        raise Unsupported(f"{what} must be a whole number")
    return int(fmpq(x).p)


class Exact:
    """Evaluation in Q(parameters) with roots adjoined. A name without a value is a parameter.

    `divisors` collects polynomials such that, wherever none of them vanishes, the formula is defined and its
    value is the computed one.
    """

    def __init__(self) -> None:
        self.divisors: dict[Scalar, None] = {}
        self._roots: dict[Any, Root] = {}
        self._terms, self._repeats = 0, 1
        self._uses: dict[int, tuple[Node, list[str]]] = {}
        self._partial: dict[tuple[str, int, int], tuple[Any, int, Any]] = {}

    def __call__(self, node: Node, names: Names) -> Any:
        op, args = node
        if op == "number":
            return args[0]
        if op == "name":
            return names[args[0]] if args[0] in names else variable(args[0])
        if op in ("Sum", "Product"):
            return self.series(op, args, names)
        if op == "RootSum":
            return self.root_sum(args[0], args[1], self.polynomial(args[2], args[1], names), names)
        if op == "floor" and args[0].op == "log":
            return self.floor_log(*(self(arg, names) for arg in args[0].args))
        if op in ("log", "tuple", "Lambda"):
            raise InputError(
                "log(a, b) can stand only in floor(), and a list or Lambda only in a sum or product"
            )
        values = [self(arg, names) for arg in args]
        if op in ("+", "*"):
            return self.fold(op == "+", values)
        if op == "-":
            return -values[0]
        if op == "/":
            return self.inverse(values[0])
        if op in ("^", "sqrt"):
            return self.power(values[0], values[1] if op == "^" else ONE / 2)
        return self.function(op, values)

    def fold(self, add: bool, values: Any) -> Any:
        result = ZERO if add else ONE
        for value in values:
            result = self.bounded(result + value if add else result * value)
        return result

    def bounded(self, x: Any) -> Any:
        if isinstance(x, fmpq) and x.height_bits() > 1000:
            limits.NUMBER_DIGITS.check(x.height_bits() * 3 // 10)
        return x

    def inverse(self, x: Any) -> Any:
        result = ONE / x
        self.divisors.update(dict.fromkeys(d for c in scalars_in(result) if size(d := denominator(c))))
        return result

    def power(self, base: Any, exponent: Any) -> Any:
        if is_number(exponent) and exponent.q == 2:
            base, exponent = self.sqrt(base), exponent * 2
        n = _whole(exponent, "twice an exponent")
        return power(base, n) if n >= 0 else power(self.inverse(base), -n)

    def sqrt(self, x: Any) -> Any:
        """Positive numbers come out prime by prime, which is right on the principal branch."""
        if not x or isinstance(x, Algebraic):
            return x and self._adjoined(x)
        content = abs(factor(x)[0])
        result = (ONE if x == content else self._adjoined(x / content)) / content.q
        for prime, exponent in (content.p * content.q).factor_smooth(24):
            root, rest = prime.sqrtrem()
            result = result * (self._adjoined(fmpq(prime)) if rest else fmpq(root)) ** int(exponent)
        return result

    def _adjoined(self, x: Any) -> Any:
        if x not in self._roots:
            if len(self._roots) >= 12:
                raise Unsupported("the formula has too many different square roots")
            self._roots[x] = Root([-x, ZERO, ONE])
        return self._roots[x].value

    def series(self, op: str, args: Sequence[Any], names: Names) -> Any:
        body, index, *ends = args
        first, last = (_whole(self(end, names), f"a bound of a {op}") for end in ends)
        if last < first - 1:
            total = self._run(op, body, index, range(last + 1, first), names)
            return -total if op == "Sum" else self.inverse(total)
        # An inner sum or product that only grows with the outer index goes on from where it was.
        key = (op, id(body), first)
        if id(body) not in self._uses:
            self._uses[id(body)] = body, sorted(free_names(body) - {index})
        given = [names.get(name) for name in self._uses[id(body)][1]]
        before, done, total = self._partial.get(key, (None, first, None))
        if before != given or done > last + 1:
            done, total = first, None
        rest = self._run(op, body, index, range(done, last + 1), names)
        total = rest if total is None else self.fold(op == "Sum", [total, rest])
        self._partial[key] = given, last + 1, total
        return total

    def _run(self, op: str, body: Node, index: str, indices: range, names: Names) -> Any:
        length, repeats = indices.stop - indices.start, self._repeats
        self._terms += length
        limits.SUM_TERMS.check(max(self._terms, repeats * length))

        def term(i: int) -> Any:
            limits.tick()
            return self(body, {**names, index: fmpq(i)})

        self._repeats = repeats * length
        total = self.fold(op == "Sum", map(term, indices))
        self._repeats = repeats
        return total

    def polynomial(self, node: Node, name: str, names: Names) -> list[Scalar]:
        """The monic polynomial of a root sum."""
        inner, given = Exact(), (names.get(other, ZERO) for other in free_names(node) - {name})
        p = (
            inner(node, {**names, name: variable("_x")})
            if all(is_number(x) or size(x) for x in given)
            else ZERO
        )
        if "_x" in parameters_of(inner.divisors) or "_x" not in parameters_of([p]):
            raise Unsupported(f"a RootSum needs a polynomial in {name} whose coefficients are free of t")
        self.divisors.update(inner.divisors)
        monic = coefficients(p, "_x")
        lead = self.inverse(monic[-1])
        return [c * lead for c in monic]

    def root_sum(self, body: Node, name: str, modulus: list[Scalar], names: Names) -> Any:
        root = Root(modulus)
        value = self(body, {**names, name: root.value})
        self._refuse_roots_of(root)
        return root.trace(value)

    def _refuse_roots_of(self, root: Root) -> None:
        if any(isinstance(x, Algebraic) and x.root.level >= root.level for x in self._roots):
            raise Unsupported("a square root of the variable of a RootSum")

    def floor_log(self, x: Any, base: Any) -> Any:
        x, base = _whole(x, "the argument of log"), _whole(base, "the base of log")
        if x < 1 or base < 2:
            raise ZeroDivisionError
        limits.EXPONENT.check(x.bit_length())
        return fmpq(next(k for k in range(x.bit_length()) if base ** (k + 1) > x))

    def function(self, op: str, values: list[Any]) -> Any:
        a, b = values[0], values[-1]
        if op == "binomial" and is_number(a) and is_number(b) and a.q == b.q == 1 and a < 0 <= b:
            return (-1) ** int(b.p % 2) * self.function(op, [b - a - 1, b])
        if op == "binomial" and not (is_number(a) and a.q == 1 and a >= 0):
            k = _whole(b, "the second argument of binomial")
            limits.EXPONENT.check(k)
            return self.fold(False, ((a + fmpq(-i)) * fmpq(1, i + 1) for i in range(k))) if k >= 0 else ZERO
        if not all(map(is_number, values)):
            raise Unsupported(f"{op} needs arguments that are rational numbers")
        if op in ("binomial", "factorial"):
            n, k = _whole(a, f"an argument of {op}"), _whole(b, f"an argument of {op}")
            if n < 0:
                raise ZeroDivisionError
            limits.NUMBER_DIGITS.check(n * n.bit_length() // 4 if op == "factorial" else n // 3)
            return fmpq(fmpz.fac_ui(n) if op == "factorial" else fmpz.bin_uiui(n, k) if 0 <= k <= n else 0)
        if op == "Mod":
            return a - b * (a / b).floor()
        simple = {
            "floor": a.floor(),
            "ceiling": a.ceil(),
            "Abs": abs(a),
            "Max": max(values),
            "Min": min(values),
        }
        return fmpq(int(a == b) if op == "KroneckerDelta" else simple[op])


class Balls(Exact):
    """Evaluation at numbers: fractions while they are short, then complex balls at flint's precision."""

    def bounded(self, x: Any) -> Any:
        return acb(x) if isinstance(x, fmpq) and x.height_bits() > 2 * ctx.prec + 1000 else x

    def inverse(self, x: Any) -> Any:
        return 1 / x

    def power(self, base: Any, exponent: Any) -> Any:
        if not is_number(exponent) or exponent.q != 1:
            return acb(base).sqrt() if is_number(exponent) and exponent == ONE / 2 else acb(base) ** exponent
        n = int(exponent.p)
        if is_number(base) and (base in (0, 1, -1) or base.height_bits() * abs(n) < 2 * ctx.prec + 1000):
            return power(base, n)
        return acb(base) ** fmpz(n)

    def root_sum(self, body: Node, name: str, modulus: list[Scalar], names: Names) -> Any:
        roots = fmpq_poly(modulus).complex_roots()
        return sum((self(body, {**names, name: root}) * multiplicity for root, multiplicity in roots), ZERO)
