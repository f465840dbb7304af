"""The generating function of a formula that is a sum of exponentials times polynomials.

The formula is evaluated with the time as a sequence, t = start + u for u = 0, 1, ... Sums of c u^j b^u are closed
under + and *, and each has a known generating function. The index of a family is a second such counter.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from math import comb
from typing import NamedTuple

from flint import fmpq

from pcameasure import limits
from pcameasure.algebra.extensions import Algebraic, Root
from pcameasure.algebra.field import ONE, ZERO, Scalar, horner, is_number, is_whole, power
from pcameasure.algebra.generating import Y, Z
from pcameasure.algebra.vectors import Vector, collect
from pcameasure.formulas.evaluation import Exact, Scope, Unsupported, Value
from pcameasure.formulas.tree import Formula, Lambda, Product, Sum, contains

_PERIODS = (1, 2, 3, 4, 6, 12)  # floor and Mod are followed on the residues of t modulo these
_MOST_PAIRS = 5000  # of terms in one product
_HIGHEST_DEGREE = 100  # in t


class _Term(NamedTuple):
    """The product over the two counters u of u^degree base^u, summed over all values of the `roots`."""

    bases: tuple[Value, ...] = (ONE, ONE)
    degrees: tuple[int, ...] = (0, 0)
    roots: frozenset[Root] = frozenset()

    def times(self, other: "_Term") -> "_Term":
        bases = tuple(a * b for a, b in zip(self.bases, other.bases, strict=True))
        degrees = tuple(j + k for j, k in zip(self.degrees, other.degrees, strict=True))
        if self.roots & other.roots or max(degrees) > _HIGHEST_DEGREE:
            raise Unsupported("a product too large to expand")
        return _Term(bases, degrees, self.roots | other.roots)


_CONSTANT = _Term()
COUNTERS = (_Term(degrees=(1, 0)), _Term(degrees=(0, 1)))


def _sum_of_powers(degree: int, w: Value) -> Value:
    """The sum over u >= 0 of u^degree w^u."""
    pole = ONE / (1 - w)
    # u^j is the sum over k of (the number of surjections from j onto k) * binomial(u, k).
    onto = [sum((-1) ** (k - i) * comb(k, i) * i**degree for i in range(k + 1)) for k in range(degree + 1)]
    return pole * horner(map(fmpq, onto), w * pole)


class Exponentials:
    """A combination of terms."""

    def __init__(self, terms: Iterable[tuple[_Term, Value]]) -> None:
        self.terms: Vector = collect(terms)

    @staticmethod
    def of(x: Value) -> "Exponentials":
        return x if isinstance(x, Exponentials) else Exponentials([(_CONSTANT, x)])

    def __add__(self, other: Value) -> "Exponentials":
        return Exponentials([*self.terms.items(), *self.of(other).terms.items()])

    def __mul__(self, other: Value) -> "Exponentials":
        limits.tick()
        theirs = self.of(other).terms
        if len(self.terms) * len(theirs) > _MOST_PAIRS:
            raise Unsupported("a product too large to expand")
        return Exponentials((a.times(b), x * y) for a, x in self.terms.items() for b, y in theirs.items())

    def __neg__(self) -> "Exponentials":
        return self * -ONE

    def affine(self, is_slope: Callable[[Value], bool] = is_whole) -> tuple[list[fmpq], Value]:
        """The slopes in the two counters, by default whole numbers, and the constant."""
        rest = dict(self.terms)
        slopes = [rest.pop(counter, ZERO) for counter in COUNTERS]
        constant = rest.pop(_CONSTANT, ZERO)
        if rest or not all(map(is_slope, slopes)):
            raise Unsupported("an exponent is not linear in t")
        return slopes, constant

    def geometric(self) -> tuple[tuple[Value, ...], Value]:
        """The bases and the coefficient of a sequence that is one plain exponential."""
        if len(self.terms) == 1:
            ((term, coefficient),) = self.terms.items()
            if term == _Term(term.bases):
                return term.bases, coefficient
        raise Unsupported("a division by a sequence that is not geometric")

    def generating_function(self, marks: Sequence[Scalar]) -> Value:
        """With one mark for each counter that is in use."""
        total = ZERO
        for term, value in self.terms.items():
            for mark, base, degree in zip(marks, term.bases, term.degrees, strict=False):
                value = value * _sum_of_powers(degree, base * mark)
            for root in sorted(term.roots, key=lambda root: -root.level):
                value = root.trace(value)
            total = total + value
        return total


class InCounters(Exact):
    """Evaluation of a formula in which some names are sequences."""

    def total(self, terms: Iterable[Value]) -> Value:
        constants, sequences = _separated(terms)
        result = super().total(constants)
        for sequence in sequences:
            result = sequence + result
        return result

    def product(self, factors: Iterable[Value]) -> Value:
        constants, sequences = _separated(factors)
        result = super().product(constants)
        for sequence in sequences:
            result = sequence * result
        return result

    def inverse(self, x: Value) -> Value:
        if not isinstance(x, Exponentials):
            return super().inverse(x)
        bases, coefficient = x.geometric()
        return Exponentials([(_Term(tuple(map(self.inverse, bases))), self.inverse(coefficient))])

    def power(self, base: Value, exponent: Value) -> Value:
        if isinstance(exponent, Exponentials):
            slopes, exponent = exponent.affine(is_number if base == -1 else is_whole)
            if any(slopes) and isinstance(base, Exponentials):
                raise Unsupported("t stands in both a base and its exponent")
            if any(slopes):
                bases = tuple(self.power(base, slope) for slope in slopes)
                first = self.power(base, exponent)
                return first if bases == _CONSTANT.bases else Exponentials([(_Term(bases), first)])
        if not isinstance(base, Exponentials):
            return super().power(base, exponent)
        if not is_whole(exponent) or abs(exponent) > _HIGHEST_DEGREE:
            raise Unsupported("a root or a large power of a sequence")
        factor = base if exponent >= 0 else self.inverse(base)
        return self.product([factor] * abs(int(exponent)))

    def root_sum(self, term: Lambda, modulus: list[Scalar], scope: Scope) -> Value:
        root = Root(modulus)
        value = Exponentials.of(self.at_root(term, root, scope))
        return Exponentials((each._replace(roots=each.roots | {root}), c) for each, c in value.terms.items())

    def function(self, name: str, arguments: list[Value]) -> Value:
        x = arguments[0]
        if isinstance(x, Exponentials) and name in ("floor", "ceiling"):
            _, constant = x.affine()
            return x + (super().function(name, [constant]) - constant)
        if isinstance(x, Exponentials) and name == "Mod" and is_number(arguments[1]):
            modulus = arguments[1]
            _, constant = (x * (ONE / modulus)).affine()
            return super().function(name, [constant * modulus, modulus])
        return super().function(name, arguments)


def _separated(values: Iterable[Value]) -> tuple[list[Value], list[Exponentials]]:
    listed = list(values)
    sequences = [x for x in listed if isinstance(x, Exponentials)]
    return [x for x in listed if not isinstance(x, Exponentials)], sequences


class FamilyIndex(NamedTuple):
    """The name of the index of a family, and its least value."""

    name: str
    first: int


class Expansion(NamedTuple):
    """Wherever none of the `divisors` vanishes, a formula is defined and has this generating function."""

    generating_function: Scalar
    divisors: tuple[Scalar, ...]


def _on_residues(formula: Formula, start: int, index: FamilyIndex | None, period: int) -> Expansion:
    evaluate, total = InCounters(), ZERO
    names, marks = {}, [Z**period]
    if index is not None:
        names[index.name] = Exponentials([(COUNTERS[1], ONE)]) + fmpq(index.first)
        marks.append(Y)
    for residue in range(period):
        t = Exponentials([(COUNTERS[0], fmpq(period))]) + fmpq(start + residue)
        sequence = Exponentials.of(evaluate(formula, names | {"t": t}))
        total = total + power(Z, residue) * sequence.generating_function(marks)
    if isinstance(total, Algebraic):
        raise Unsupported("its values are not seen to be rational")
    return Expansion(total, tuple(evaluate.divisors))


@lru_cache(maxsize=128)
def expansion(formula: Formula, start: int = 0, index: FamilyIndex | None = None) -> Expansion:
    """The sum over u >= 0 of z^u times the formula at t = start + u; for a family, also over y^(index - first).

    Raises Unsupported unless the formula is a sum of exponentials times polynomials on each residue class
    of t, and ZeroDivisionError if it is undefined at `start`.

    >>> from pcameasure.algebra.field import variable
    >>> from pcameasure.formulas.parsing import parse
    >>> expansion(parse("t*p^(t - 1)"), 1).generating_function == 1 / (1 - variable("p") * Z) ** 2
    True
    """
    *shorter, longest = (1,) if contains(formula, Sum, Product) else _PERIODS
    for period in shorter:
        with suppress(Unsupported):
            return _on_residues(formula, start, index, period)
    return _on_residues(formula, start, index, longest)
