"""Adjoining roots: the ring R[x]/(m) for a monic polynomial m, over scalars or over another such ring.

An identity in this ring holds at every root of m, so no proof depends on a choice of branch.
"""

from collections.abc import Iterator, Sequence
from itertools import count, zip_longest
from typing import Any

from pcameasure import limits
from pcameasure.algebra.field import ONE, ZERO, Scalar, is_number, size

_levels = count()


def _stripped(p: Sequence[Any]) -> list[Any]:
    result = list(p)
    while result and not result[-1]:
        result.pop()
    return result


def multiply(a: Sequence[Any], b: Sequence[Any]) -> list[Any]:
    """The product of two polynomials, as lists of coefficients, lowest first."""
    limits.tick()
    result = [ZERO] * (len(a) + len(b) - 1)
    for i, x in enumerate(a):
        for j, y in enumerate(b):
            if x and y:
                result[i + j] = result[i + j] + x * y
    return result


def divide(a: Sequence[Any], b: Sequence[Any]) -> tuple[list[Any], list[Any]]:
    """Quotient and remainder; the last coefficient of b must not be zero."""
    rest, quotient, inverse = list(a), [], ONE / b[-1]
    while len(rest) >= len(b):
        limits.tick()
        quotient.append(c := rest.pop() * inverse)
        for k, y in enumerate(b[:-1], len(rest) - len(b) + 1):
            if c and y:
                rest[k] = rest[k] - c * y
    return quotient[::-1], _stripped(rest)


class Root:
    """A root of a monic polynomial. Its coefficients may hold only roots that were made earlier."""

    def __init__(self, modulus: Sequence[Any]) -> None:
        self.modulus, self.level = list(modulus), next(_levels)
        self.value = self.element([ZERO, ONE])

    def element(self, p: Sequence[Any]) -> Any:
        """p(root), in the smallest ring that holds it."""
        p = divide(p, self.modulus)[1]
        return Algebraic(self, tuple(p)) if len(p) > 1 else p[0] if p else ZERO

    def trace(self, x: Any) -> Any:
        """The sum of x over all roots of the polynomial, with multiplicity."""
        if isinstance(x, Algebraic) and x.root.level > self.level:
            return x.root.element([self.trace(c) for c in x.coefficients])
        m, degree = self.modulus, len(self.modulus) - 1
        sums = [ONE * degree]
        for k in range(1, degree):  # Newton's identities
            sums.append(-k * m[degree - k] - sum((m[degree - i] * sums[k - i] for i in range(1, k)), ZERO))
        return sum((c * s for c, s in zip(self.coordinates(x), sums, strict=False)), ZERO)

    def coordinates(self, x: Any) -> tuple[Any, ...]:
        return x.coefficients if isinstance(x, Algebraic) and x.root is self else (x,)


class Algebraic:
    """A polynomial of positive degree in a root."""

    def __init__(self, root: Root, coefficients: tuple[Any, ...]) -> None:
        self.root, self.coefficients = root, coefficients

    def _pair(self, other: Any) -> tuple[Root, tuple[Any, ...], tuple[Any, ...]]:
        root = (
            other.root if isinstance(other, Algebraic) and other.root.level > self.root.level else self.root
        )
        return root, root.coordinates(self), root.coordinates(other)

    def __add__(self, other: Any) -> Any:
        root, a, b = self._pair(other)
        return root.element([x + y for x, y in zip_longest(a, b, fillvalue=ZERO)])

    def __mul__(self, other: Any) -> Any:
        root, a, b = self._pair(other)
        return root.element(multiply(a, b))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Any:
        return self * -ONE

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        return self * (ONE / other)

    def __rtruediv__(self, other: Any) -> Any:
        r0, r1, s0, s1 = self.root.modulus, list(self.coefficients), [ZERO], [ONE]
        while len(r1) > 1:  # Euclid's algorithm
            quotient, rest = divide(r0, r1)
            step = [x - y for x, y in zip_longest(s0, multiply(quotient, s1), fillvalue=ZERO)]
            r0, r1, s0, s1 = r1, rest, s1, step
        if not r1:
            raise ZeroDivisionError
        return self.root.element(s1) * (other / r1[0])

    def __pow__(self, exponent: int) -> Any:
        if exponent < 0:
            return (ONE / self) ** -exponent
        result: Any = ONE
        for bit in bin(exponent)[2:]:
            for x in scalars_in(result):
                limits.NUMBER_DIGITS.check(x.height_bits() * 6 // 10 if is_number(x) else 0)
                limits.EXPONENT.check(int(x.num.total_degree()) * 2 if size(x) else 0)
            result = result * result * self if bit == "1" else result * result
        return result

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Algebraic) and (self.root, self.coefficients) == (
            other.root,
            other.coefficients,
        )

    def __hash__(self) -> int:
        return hash((self.root.level, self.coefficients))


def scalars_in(x: Any) -> Iterator[Scalar]:
    """The coefficients of an element in Q(parameters)."""
    if isinstance(x, Algebraic):
        for c in x.coefficients:
            yield from scalars_in(c)
    else:
        yield x
