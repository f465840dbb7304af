"""Whether two formulas of nested sums and products of powers are equal at all late times.

Both are read as polynomials, over Q(parameters), in sequences of n = 0, 1, ... of three kinds:

- a power b^n. Only powers and their products may divide, since they never vanish;
- the product of f(j) over j < n, for an irreducible polynomial f in the sequences before it;
- the sum of m(s) over s < n, for a monomial m in the sequences before it. The first sum is n itself.

So a product is split into its factors, a sum into its terms, and each index starts at 0. Each sequence at n + 1 is a
polynomial in the sequences at n. A polynomial D is 0 for all n if D(0) = 0 and D(n + 1) - c D(n) is 0 for all n,
whatever the constant c. We choose c to cancel the highest term with a sum, and go on until nothing is left.

>>> from pcameasure.formulas.parsing import parse
>>> ours = parse("Sum(q^(t-1-s)*Product(1 - p^(2*j), (j, 1, s)), (s, 0, t - 1))")
>>> theirs = parse("Sum(q^k*Product(1 - p^j, (j, 1, t-1-k))*Product(1 + p^(j+1), (j, 0, t-2-k)), (k, 0, t - 1))")
>>> equal_from(theirs, ours), equal_from(theirs + 1, ours)
((0, ()), None)
"""

from collections.abc import Iterator
from contextlib import suppress
from math import prod
from typing import NamedTuple

from pcameasure import limits
from pcameasure.algebra.field import (
    ONE,
    ZERO,
    Scalar,
    as_int,
    as_number,
    coefficients,
    denominator,
    factor,
    is_number,
    is_whole,
    parameters_of,
    power,
    substitute,
    upright,
    variable,
)
from pcameasure.algebra.loci import Locus
from pcameasure.algebra.monomials import by_exponents
from pcameasure.formulas.evaluation import Unsupported
from pcameasure.formulas.tree import (
    Add,
    Formula,
    Index,
    Lambda,
    Mul,
    Name,
    Negative,
    Number,
    Power,
    Product,
    Quotient,
    Sum,
    factors_of,
    number,
    scaled,
)

_POWER, _PRODUCT, _SUM = "power", "product", "sum"
_MOST_SHIFTS = 5  # of an index, or of the time
_MOST_STEPS = 60  # of the induction; and terms of a sum with constant bounds


class _Sequences:
    """The sequence number i has a variable for each level: 0 for the time, and k for an index k deep."""

    def __init__(self) -> None:
        self.definitions: list[tuple[str, Scalar]] = [(_SUM, ONE)]  # the kind, and b, f or m at the level 0
        self.places: dict[str, tuple[int, int]] = {}  # the number and the level of each variable

    def at(self, i: int, level: int = 0) -> Scalar:
        self.places[f"_s{i}_{level}"] = i, level
        return variable(f"_s{i}_{level}")

    def named(self, kind: str, data: Scalar, level: int = 0) -> Scalar:
        if (kind, data) not in self.definitions:
            self.definitions.append((kind, data))
        return self.at(self.definitions.index((kind, data)), level)

    def names_in(self, x: Scalar) -> list[str]:
        """The latest sequence first."""
        return sorted(self.places.keys() & parameters_of([x]), key=self.places.__getitem__, reverse=True)

    def definition(self, name: str) -> tuple[str, Scalar]:
        return self.definitions[self.places[name][0]]

    def moved(self, x: Scalar, level: int) -> Scalar:
        """For a polynomial in one level."""
        return substitute(x, {name: self.at(self.places[name][0], level) for name in self.names_in(x)})

    def later(self, x: Scalar, steps: int = 1) -> Scalar:
        """At n + steps, for a polynomial in the level 0."""
        for _ in range(steps):
            values = {}
            for name in self.names_in(x):
                kind, data = self.definition(name)
                values[name] = variable(name) + data if kind == _SUM else variable(name) * data
            x = substitute(x, values)
        return x

    def at_zero(self, x: Scalar) -> Scalar:
        return substitute(x, {name: ONE * (self.definition(name)[0] != _SUM) for name in self.names_in(x)})

    def terms(self, x: Scalar, level: int) -> Iterator[tuple[Scalar, Scalar]]:
        """The monomials in that level, with their coefficients."""
        names = [name for name in self.names_in(x) if self.places[name][1] == level]
        degrees = [len(coefficients(denominator(x), name)) - 1 for name in names]
        below = prod(map(power, map(variable, names), degrees), start=ONE)
        for exponents, c in by_exponents(x * below, names).items():
            monomial = ONE
            for name, k, degree in zip(names, exponents, degrees, strict=True):
                is_sign = self.definition(name) == (_POWER, -1)
                monomial *= power(variable(name), (k - degree) % 2 if is_sign else k - degree)
            yield monomial, c

    def reduced(self, x: Scalar, level: int) -> Scalar:
        """With 1 for the square of (-1)^n."""
        return sum((monomial * c for monomial, c in self.terms(x, level)), ZERO)

    def product_of(self, f: Scalar) -> tuple[Scalar, Scalar]:
        """c and X such that the product of f(j) over j < n is c^n X(n). A shift of a known f gives no new sequence."""
        for kind, known in list(self.definitions):
            for k in range(_MOST_SHIFTS if kind == _PRODUCT else 0):
                if not self.names_in(c := f / self.later(known, k)):
                    shifted = self.later(self.named(_PRODUCT, known), k)
                    return c, shifted / self.at_zero(shifted)
        _, c = next(self.terms(f, 0))
        return c, self.named(_PRODUCT, f / c)

    def is_zero(self, x: Scalar) -> bool:
        """True is always right."""
        for _ in range(_MOST_STEPS):
            limits.tick()
            x = self.reduced(x, 0)
            if not x or self.at_zero(x):
                return not x
            sums = [name for name in self.names_in(x) if self.definition(name)[0] == _SUM]
            monomials = (m for m, _ in self.terms(x, 0))
            highest = max(monomials, key=lambda m: [len(coefficients(m, name)) for name in sums])
            powers = substitute(highest, dict.fromkeys(sums, ONE))
            if not sums or self.names_in(c := self.later(powers) / powers):
                return False
            x = self.later(x) - c * x
        return False


class _TooEarly(Exception):
    """The reading would go on, if the index of this level started later."""

    def __init__(self, level: int) -> None:
        self.level = level


class _Place(NamedTuple):
    """The time and the open indices, innermost first, in terms of the n of each level; and the last n of each index."""

    time: Scalar
    indices: tuple[Scalar, ...] = ()
    lasts: tuple[Scalar, ...] = ()

    def inside(self, index: Scalar, *last: Scalar) -> "_Place":
        return _Place(self.time, (index, *self.indices), (*self.lasts, *last))


class _Reader:
    """Wherever none of `divisors` vanishes, all that was read is defined."""

    def __init__(self, sequences: _Sequences) -> None:
        self.sequences = sequences
        self.divisors: dict[Scalar, None] = {}

    def read(self, formula: Formula, place: _Place) -> Scalar:
        match formula:
            case Number(value):
                return ONE * value
            case Name(name):
                return place.time if name == "t" else variable(name)
            case Index(depth):
                return place.indices[depth]
            case Negative(operand):
                return -self.read(operand, place)
            case Add(terms):
                return sum((self.read(term, place) for term in terms), ZERO)
            case Mul(factors):
                return prod((self.read(x, place) for x in factors), start=ONE)
            case Quotient(above, below):
                return self.read(above, place) * self._inverse(self.read(below, place))
            case Power(base, exponent):
                return self._power(self.read(base, place), self.read(exponent, place), place)
            case Sum() | Product():
                return self._series(formula, place)
        raise Unsupported("the formula is not built from powers, sums and products")

    def _inverse(self, x: Scalar) -> Scalar:
        for p, exponent in factor(x)[1]:
            if names := self.sequences.names_in(p):
                kind, base = self.sequences.definition(names[0])
                if kind != _POWER or not is_number(p / variable(names[0])):
                    raise Unsupported("a divisor that changes must be a power")
                p = base
            if exponent > 0 and not is_number(p):
                self.divisors[p] = None
        return ONE / x

    def _linear(self, x: Scalar, place: _Place) -> tuple[dict[int, int], int]:
        """The slopes that are not 0, by level, and the constant."""
        slopes = {}
        for level in range(len(place.lasts) + 1):
            n = self.sequences.at(0, level)
            x, *higher = coefficients(x, *parameters_of([n]))
            if higher[1:] or not all(map(is_whole, higher)):
                break
            if higher:
                slopes[level] = as_int(higher[0])
        else:
            if is_whole(x):
                return slopes, int(x)
        raise Unsupported("an exponent or a bound is not linear with whole coefficients")

    def _may_be_negative(self, x: Scalar, place: _Place) -> bool:
        for level, last in reversed(list(enumerate(place.lasts, 1))):
            x += min(self._linear(x, place)[0].get(level, 0), 0) * (last - self.sequences.at(0, level))
        slopes, constant = self._linear(x, place)
        return min([constant, *slopes.values()]) < 0

    def _power(self, base: Scalar, exponent: Scalar, place: _Place) -> Scalar:
        slopes, constant = self._linear(exponent, place)
        if self._may_be_negative(exponent, place):
            self._inverse(base)
        if not slopes:
            return power(base, constant)
        if self.sequences.names_in(base) or (not base and min(slopes.values()) < 0):
            raise Unsupported("a base changes, or is 0 with a falling exponent")
        if not base:
            if not constant:
                raise _TooEarly(max(slopes))
            return ZERO
        result = power(base, constant)
        for level, slope in slopes.items():
            for b, k in _irreducible_bases(base):
                result *= power(self.sequences.named(_POWER, b, level), k * slope)
        return result

    def _series(self, series: Sum | Product, place: _Place) -> Scalar:
        first, last = self.read(series.first, place), self.read(series.last, place)
        slopes, length = self._linear(last + 1 - first, place)
        if not slopes and 0 <= length <= _MOST_STEPS:
            return self._written_out(series, [first + k for k in range(length)], place)
        if list(slopes.values()) != [1]:
            raise Unsupported("the length of a sum or product must grow with one index")
        if (rest := self._without_power_of_zero(series, first, last, place)) is not None:
            self._series(rest, place)  # for its divisors
            if length < 1:
                raise _TooEarly(*slopes)
            return self._written_out(rest, [last], place)
        with suppress(Unsupported):
            return self._from_one_end(series, first, 1, last + 1 - first, place)
        return self._from_one_end(series, last, -1, last + 1 - first, place)

    def _without_power_of_zero(
        self, series: Sum | Product, first: Scalar, last: Scalar, place: _Place
    ) -> Sum | None:
        """If a factor 0^(last - index) leaves only the last term of a sum."""
        c, above, below = factors_of([series.term.body])
        n = self.sequences.at(0, len(place.lasts) + 1)
        backward = place.inside(last - n, last - first)
        for k, x in enumerate(above if c and isinstance(series, Sum) else ()):
            if isinstance(x, Power) and x.base == number(0) and self.read(x.exponent, backward) == n:
                body = scaled(c, above[:k] + above[k + 1 :], below)
                return Sum(Lambda(body, series.term.hint), series.first, series.last)
        return None

    def _written_out(self, series: Sum | Product, indices: list[Scalar], place: _Place) -> Scalar:
        terms = (self.read(series.term.body, place.inside(index)) for index in indices)
        return sum(terms, ZERO) if isinstance(series, Sum) else prod(terms, start=ONE)

    def _from_one_end(
        self, series: Sum | Product, end: Scalar, step: int, length: Scalar, place: _Place
    ) -> Scalar:
        """The first terms are written out, until the others can be read."""
        level = len(place.lasts) + 1
        for skipped in range(_MOST_SHIFTS):
            (outer,), extra = self._linear(length - skipped, place)
            if extra < 0:
                raise _TooEarly(outer)
            index = end + step * (self.sequences.at(0, level) + skipped)
            try:
                term = self.read(series.term.body, place.inside(index, length - skipped - 1))
            except _TooEarly as early:
                if early.level != level:
                    raise
                continue
            start = self._written_out(series, [end + step * k for k in range(skipped)], place)
            if isinstance(series, Sum):
                return start + self._sum(term, level, outer, extra)
            return start * self._product(term, level, outer, extra, place)
        raise Unsupported("too many first terms of a sum or product are special")

    def _sum(self, term: Scalar, level: int, outer: int, extra: int) -> Scalar:
        """Of as many terms as the n of the level `outer`, plus `extra`. So is `_product`."""
        sequences, total = self.sequences, ZERO
        for monomial, c in sequences.terms(term, level):
            x = sequences.named(_SUM, sequences.moved(monomial, 0))
            total += c * sequences.moved(sequences.later(x, extra), outer)
        return total

    def _product(self, term: Scalar, level: int, outer: int, extra: int, place: _Place) -> Scalar:
        sequences, total = self.sequences, ONE
        constant = sequences.reduced(term, level)
        for f, k in factor(constant)[1]:
            if levels := {sequences.places[name][1] for name in sequences.names_in(f)}:
                if levels != {level}:
                    raise Unsupported("a factor of a product depends on another index")
                c, x = sequences.product_of(sequences.moved(f, 0))
                constant *= (c / f) ** k
                total *= sequences.moved(sequences.later(x, extra), outer) ** k
        return total * self._power(constant, sequences.at(0, outer) + extra, place)


def _irreducible_bases(base: Scalar) -> list[tuple[Scalar, int]]:
    """Polynomials, primes and -1, with their exponents."""
    factors = [(upright(p), k) for p, k in factor(base)[1]]
    content = as_number(base / prod((p**k for p, k in factors), start=ONE))
    for whole, sign in ((content.p, 1), (content.q, -1)):
        factors += [(ONE * prime, sign * int(k)) for prime, k in abs(whole).factor_smooth(24)]
    return factors + [(-ONE, 1)] * (content < 0)


def equal_from(formula: Formula, known: Formula) -> tuple[int, tuple[Scalar, ...]] | None:
    """A time from which the two are equal, and what the first divides by from then on. None proves nothing."""
    for start in range(_MOST_SHIFTS):
        sequences = _Sequences()
        place, reader = _Place(sequences.at(0) + start), _Reader(sequences)
        try:
            difference = _Reader(sequences).read(known, place) - reader.read(formula, place)
        except (_TooEarly, ZeroDivisionError):
            continue
        except Unsupported:
            break
        return (start, tuple(reader.divisors)) if sequences.is_zero(difference) else None
    return None


def holds_from(formula: Formula, known: Formula, locus: Locus) -> int | None:
    """A time from which the formula is defined on the whole locus, and equal to the known one."""
    equal = equal_from(formula, known)
    return None if equal is None or any(map(locus.zeros, equal[1])) else equal[0]
