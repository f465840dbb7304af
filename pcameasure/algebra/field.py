"""The coefficient field Q(parameters), and its images in GF(p).

A scalar is a flint `fmpq` when it is a number and a `RationalFunction` otherwise. Both, and flint's `nmod`,
support + - * / and are false exactly when zero, so each algorithm is written once for all three.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import lru_cache
from hashlib import sha256
from math import comb, gcd, lcm, prod
from typing import TypeAlias, TypeGuard

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz

from pcameasure import limits

Polynomial: TypeAlias = fmpq_mpoly

ZERO, ONE = fmpq(0), fmpq(1)
_NUMBERS = (fmpq, int, fmpz)
_MANY_PAIRS = 100_000  # of terms; a smaller product is not worth an estimate
_PAIRS_A_TERM = 20  # in a large product, about so many fall together
_MANY_TERMS = 1000  # a smaller gcd is always quick
_FEW_NAMES = 9  # with more, the time of a gcd grows like the cube of the excess


def flint_name(name: str) -> str:
    """FLINT takes only ASCII names, so any other is passed as % and its bytes in hexadecimal."""
    return name if name.isascii() else "%" + name.encode().hex()


@lru_cache(maxsize=4096)
def names_in(context: fmpq_mpoly_ctx) -> tuple[str, ...]:
    return tuple(bytes.fromhex(name[1:]).decode() if name[0] == "%" else name for name in context.names())


@lru_cache(maxsize=4096)
def _context(names: tuple[str, ...]) -> fmpq_mpoly_ctx:
    return fmpq_mpoly_ctx.get(tuple(map(flint_name, sorted(set(names)))), "lex")


def _times(a: Polynomial, b: Polynomial) -> Polynomial:
    """A product that is refused before it starts if it could outgrow the limit."""
    pairs = len(a) * len(b)
    if pairs > _MANY_PAIRS:
        limits.tick()
        box = prod(int(i + j + 1) for i, j in zip(a.degrees(), b.degrees(), strict=True))
        limits.POLYNOMIAL_TERMS.check(min(pairs // _PAIRS_A_TERM, box))
    return a * b


def _gcd(a: Polynomial, b: Polynomial) -> Polynomial:
    """No time budget can interrupt a gcd, so one that could take minutes is refused."""
    if len(a) + len(b) > _MANY_TERMS and not (a.is_constant() or b.is_constant()):
        limits.tick()
        used = sum(i + j > 0 for i, j in zip(a.degrees(), b.degrees(), strict=True))
        limits.FRACTION_SIZE.check((len(a) + len(b)) * max(1, used - _FEW_NAMES) ** 3)
    return a.gcd(b)


def _make(num: Polynomial, den: Polynomial) -> Scalar:
    """The scalar num/den of coprime polynomials."""
    if num.is_zero():
        return ZERO
    if not den.is_one():
        lead = den.leading_coefficient()
        if lead != 1:
            num, den = num / lead, den / lead
    if num.is_constant() and den.is_one():
        return num.leading_coefficient()
    return RationalFunction(num, den)


class RationalFunction:
    """A non-constant quotient of coprime polynomials over Q, with a monic denominator."""

    __slots__ = ("num", "den")

    def __init__(self, num: Polynomial, den: Polynomial) -> None:
        self.num, self.den = num, den

    def _with(self, other: RationalFunction) -> tuple[Polynomial, ...]:
        """a, b, c, d in one ring of polynomials, such that self = a/b and other = c/d."""
        mine, theirs = self.num.context(), other.num.context()
        if mine is theirs:
            return self.num, self.den, other.num, other.den
        both = _context(names_in(mine) + names_in(theirs))
        parts = (self.num, self.den, other.num, other.den)
        return tuple(p if p.context() is both else p.project_to_context(both) for p in parts)

    def __add__(self, other: Scalar) -> Scalar:
        if isinstance(other, _NUMBERS):
            return RationalFunction(self.num + self.den * other, self.den) if other else self
        if not isinstance(other, RationalFunction):
            return NotImplemented
        a, b, c, d = self._with(other)
        if b.is_one() and d.is_one():
            return _make(a + c, b)
        # As a/b and c/d are in lowest terms, only a factor of gcd(b, d) can cancel in their sum.
        shared = b if b == d else _gcd(b, d)
        b, d = b / shared, d / shared
        num = _times(a, d) + _times(c, b)
        common = _gcd(num, shared)
        return _make(num / common, _times(_times(b, d), shared / common))

    def __mul__(self, other: Scalar) -> Scalar:
        if isinstance(other, _NUMBERS):
            return RationalFunction(self.num * other, self.den) if other else ZERO
        if not isinstance(other, RationalFunction):
            return NotImplemented
        a, b, c, d = self._with(other)
        if b.is_one() and d.is_one():
            return RationalFunction(_times(a, c), b)
        g, h = _gcd(a, d), _gcd(c, b)
        return _make(_times(a / g, c / h), _times(b / h, d / g))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Scalar:
        return RationalFunction(-self.num, self.den)

    def __sub__(self, other: Scalar) -> Scalar:
        return self + -other

    def __rsub__(self, other: Scalar) -> Scalar:
        return -self + other

    def __truediv__(self, other: Scalar) -> Scalar:
        return self * (ONE / other)

    def __rtruediv__(self, other: Scalar) -> Scalar:
        return _make(self.den, self.num) * other

    def __pow__(self, exponent: int) -> Scalar:
        if exponent < 0:
            return (ONE / self) ** -exponent
        for p in (self.num, self.den):
            limits.EXPONENT.check(int(p.total_degree()) * exponent)
            box = prod(int(d) * exponent + 1 for d in p.degrees())
            terms = min(box, comb(len(p) + exponent - 1, exponent))
            limits.POLYNOMIAL_TERMS.check(terms)
            digits = sum(c.height_bits() for c in p.coeffs()[:8]) * exponent // 8
            limits.NUMBER_DIGITS.check(digits * max(1, terms // 100))
        return _make(self.num**exponent, self.den**exponent)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RationalFunction):
            return False
        a, b, c, d = self._with(other)
        return bool(a == c and b == d)

    def __hash__(self) -> int:
        return hash((len(self.num), len(self.den), int(self.num.total_degree()), self.num.coefficient(0)))

    def __reduce__(self) -> tuple[object, ...]:
        return _restore, (names_in(self.num.context()), self.num.to_dict(), self.den.to_dict())

    def __repr__(self) -> str:
        return f"({self.num})" if self.den.is_one() else f"({self.num})/({self.den})"


Scalar: TypeAlias = fmpq | RationalFunction  # searches pass an nmod in place of the fmpq


def _restore(
    names: tuple[str, ...], num: dict[tuple[int, ...], fmpq], den: dict[tuple[int, ...], fmpq]
) -> Scalar:
    return RationalFunction(_context(names).from_dict(num), _context(names).from_dict(den))


def variable(name: str) -> Scalar:
    """A parameter. Names that start with an underscore are internal: users cannot write them."""
    context = _context((name,))
    return RationalFunction(context.gen(0), context.constant(1))


def from_polynomial(p: Polynomial) -> Scalar:
    return _make(p, p.context().constant(1))


def polynomials(*xs: Scalar) -> list[fmpq_mpoly]:
    """The numerators of the scalars as flint polynomials in one shared context."""
    context = _context(tuple(n for x in xs if not is_number(x) for n in names_in(x.num.context())))
    return [context.constant(x) if is_number(x) else x.num.project_to_context(context) for x in xs]


def is_number(x: object) -> TypeGuard[fmpq]:
    return isinstance(x, _NUMBERS)


def value_at(x: Scalar, point: Mapping[str, Scalar]) -> fmpq:
    """`substitute`, at a point that gives every parameter a number."""
    return as_number(substitute(x, point))


def is_whole(x: object) -> TypeGuard[fmpq]:
    return isinstance(x, _NUMBERS) and fmpq(x).q == 1


def as_int(x: Scalar) -> int:
    """For a scalar that is known to be whole."""
    return int(as_number(x))


def as_number(x: Scalar) -> fmpq:
    """A scalar that is known to be free of parameters."""
    assert is_number(x), x
    return x


def numerator(x: Scalar) -> Scalar:
    return x if is_number(x) else from_polynomial(x.num)


def denominator(x: Scalar) -> Scalar:
    """The denominator as a polynomial; that of a number is 1."""
    return ONE if is_number(x) else from_polynomial(x.den)


def size(x: Scalar) -> int:
    """The number of terms, as a measure of cost; 0 for a number."""
    return len(x.num) + len(x.den) if isinstance(x, RationalFunction) else 0


def parameters_of(xs: Iterable[Scalar]) -> tuple[str, ...]:
    """The names that occur in the scalars, sorted."""
    names: set[str] = set()
    for x in xs:
        if isinstance(x, RationalFunction):
            degrees = zip(names_in(x.num.context()), x.num.degrees(), x.den.degrees(), strict=True)
            names.update(name for name, i, j in degrees if i > 0 or j > 0)
    return tuple(sorted(names))


def coefficients(x: Scalar, name: str) -> list[Scalar]:
    """The coefficients, lowest first, of a scalar that is a polynomial in `name`."""
    if name not in parameters_of([x]):
        return [x]
    context = x.num.context()
    index = context.variable_to_index(flint_name(name))
    rest, result = x.num, []
    while not rest.is_zero():
        rest, constant = divmod(rest, context.gen(index))
        result.append(from_polynomial(constant) / denominator(x))
    return result


def univariate(x: Scalar, name: str) -> fmpq_poly:
    """For a polynomial in that name alone."""
    return fmpq_poly(coefficients(x, name))


def derivative(x: Scalar, name: str) -> Scalar:
    if name not in parameters_of([x]):
        return ZERO
    above, below = (from_polynomial(p.derivative(flint_name(name))) for p in (x.num, x.den))
    return (above - x * below) / denominator(x)


def horner(coefficients: Iterable[Scalar], x: Scalar) -> Scalar:
    """The polynomial with these coefficients, lowest first, at x."""
    value = ZERO
    for c in reversed(list(coefficients)):
        value = value * x + c
    return value


def substitute(x: Scalar, values: Mapping[str, Scalar]) -> Scalar:
    """Replace parameters by scalars, all at once. Raises ZeroDivisionError at a pole."""
    used = {name: values[name] for name in parameters_of([x]) if name in values}
    if not used:
        return x
    if all(map(is_number, used.values())):
        point = {flint_name(name): value for name, value in used.items()}
        return from_polynomial(x.num.subs(point)) / from_polynomial(x.den.subs(point))
    if len(used) == 1:
        return _composed(x, *used.popitem())
    # The names are first set aside, so that a value which mentions another replaced name is left alone.
    for name in used:
        x = _composed(x, name, variable(f"_{name}_"))
    for name, value in used.items():
        x = _composed(x, f"_{name}_", value)
    return x


def _composed(x: Scalar, name: str, value: Scalar) -> Scalar:
    above = horner(coefficients(numerator(x), name), value)
    below = horner(coefficients(denominator(x), name), value)
    return above / below


def factor(x: Scalar) -> tuple[fmpq, list[tuple[Scalar, int]]]:
    """A number and irreducible polynomials with their exponents, negative in the denominator."""
    if is_number(x):
        return fmpq(x), []
    (a, above), (b, below) = x.num.factor(), x.den.factor()
    pairs = [(from_polynomial(p), int(e)) for p, e in above]
    pairs += [(from_polynomial(p), -int(e)) for p, e in below]
    return a / b, sorted(pairs, key=lambda pair: (size(pair[0]), repr(pair[0])))


def arbitrary_number(text: str) -> int:
    """64 bits that look random, and are the same in every process."""
    return int.from_bytes(sha256(text.encode()).digest()[:8])


def power(base: Scalar, exponent: int) -> Scalar:
    """base**exponent with 0**0 = 1, refused at once if it would be too large."""
    if is_number(base):
        base = fmpq(base)
        if base in (0, 1, -1):
            sign = (exponent > 0) - (exponent < 0)
            exponent = sign * (2 - exponent % 2)  # only its sign and its parity matter
        limits.NUMBER_DIGITS.check(base.height_bits() * abs(exponent) * 3 // 10)
        return base**exponent if exponent >= 0 else (ONE / base) ** -exponent
    return base**exponent


Monomial: TypeAlias = list[tuple[str, int]]  # names with their exponents


def ordered_terms(p: Scalar) -> list[tuple[fmpq, Monomial]]:
    """The terms of a polynomial that is no number, lowest degree first."""
    names = names_in(p.num.context())
    terms = []
    for exponents, c in sorted(p.num.terms(), key=lambda term: _written_order(term[0])):
        terms.append((c, [(name, int(e)) for name, e in zip(names, exponents, strict=True) if e]))
    return terms


def _written_order(exponents: tuple[int, ...]) -> tuple[int, list[int]]:
    return sum(exponents), [-e for e in exponents]


def primitive(p: Scalar) -> Scalar:
    """The multiple of a polynomial that has coprime whole coefficients."""
    numbers = p.num.coeffs()
    return p * lcm(*(int(c.q) for c in numbers)) / gcd(*(int(c.p) for c in numbers))


def upright(p: Scalar) -> Scalar:
    """The polynomial or its negative, whichever starts with a plus: 1 - p, not p - 1."""
    _, first = min(p.num.terms(), key=lambda term: _written_order(term[0]))
    return p if first > 0 else -p
