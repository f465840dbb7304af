"""Square roots in the probabilities of a measure.

A root is one more name in a scalar, and the name spells out its radicand. Arithmetic treats it as a parameter,
so whatever is computed holds at the true root too. `reduced` then uses that its square is the radicand.
"""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from math import prod

from flint import arb, fmpq

from pcameasure.algebra.field import (
    ONE,
    ZERO,
    Scalar,
    as_number,
    coefficients,
    denominator,
    factor,
    horner,
    is_number,
    numerator,
    ordered_terms,
    parameters_of,
    substitute,
    variable,
)
from pcameasure.errors import InputError, quoted

_PREFIX = "_sqrt"
_SMOOTH_BITS = 24  # square factors are sought among the primes of up to this size


def _terms(p: Scalar) -> list[object]:
    return [[str(c), monomial] for c, monomial in ([(p, [])] if is_number(p) else ordered_terms(p))]


def square_root(x: Scalar) -> Scalar:
    """The root that is not negative. Square factors of numbers come out of it.

    >>> square_root(fmpq(9, 4)), reduced(square_root(fmpq(8)) * square_root(fmpq(1, 2)))
    (3/2, 2)
    """
    if roots_in([x]):
        raise InputError("a square root inside a square root is not supported")
    if is_number(x) and x < 0:
        raise InputError(f"{quoted(x)} has no real square root")
    if not x:
        return ZERO
    content = abs(factor(x)[0])
    outside = ONE / content.q
    for prime, exponent in (content.p * content.q).factor_smooth(_SMOOTH_BITS):
        whole, rest = (prime**exponent).sqrtrem()
        outside *= prime ** (exponent // 2) if rest else whole
    inside = x / outside**2
    if inside == 1:
        return outside
    return outside * variable(_PREFIX + json.dumps([_terms(numerator(inside)), _terms(denominator(inside))]))


@lru_cache(maxsize=256)
def _radicand(name: str) -> Scalar:
    above, below = (
        sum((prod((variable(n) ** e for n, e in monomial), start=fmpq(c)) for c, monomial in terms), ZERO)
        for terms in json.loads(name.removeprefix(_PREFIX))
    )
    return above / below


def radicand(name: str) -> Scalar | None:
    """None for a name that is no root."""
    return _radicand(name) if name.startswith(_PREFIX) else None


def roots_in(xs: Iterable[Scalar]) -> dict[str, Scalar]:
    """The name of each root, with its radicand."""
    return {name: _radicand(name) for name in parameters_of(xs) if name.startswith(_PREFIX)}


def free_parameters(xs: Iterable[Scalar]) -> tuple[str, ...]:
    """The names that a user can set: also those under a root, but not the roots."""
    xs = list(xs)
    names = parameters_of([*xs, *roots_in(xs).values()])
    return tuple(name for name in names if not name.startswith(_PREFIX))


def split(x: Scalar, root: str) -> tuple[Scalar, Scalar]:
    """a and b without the root, such that x = a + b * root."""
    square = _radicand(root)
    above, below = (coefficients(p, root) for p in (numerator(x), denominator(x)))
    a, b = horner(above[::2], square), horner(above[1::2], square)
    c, d = horner(below[::2], square), horner(below[1::2], square)
    norm = c * c - d * d * square
    return (a * c - b * d * square) / norm, (b * c - a * d) / norm


def reduced(x: Scalar) -> Scalar:
    """The same value, with no power of a root, and with none in the denominator if that can be had."""
    for root in () if is_number(x) else roots_in([x]):
        with suppress(ZeroDivisionError):  # the radicand is a square after all, as in 1/(p + sqrt(p^2))
            a, b = split(x, root)
            x = a + b * variable(root)
    return x


def substitute_under_roots(x: Scalar, values: Mapping[str, Scalar]) -> Scalar:
    """`substitute`, also in the radicands."""
    roots = {name: square_root(substitute(square, values)) for name, square in roots_in([x]).items()}
    try:
        return substitute(x, {**values, **roots})
    except ZeroDivisionError:  # `reduced` may have made the pole: (1 - sqrt(1 - p))/p is 1/(1 + sqrt(1 - p))
        if len(roots) != 1:
            raise
        (root,) = roots
        conjugate = substitute(x, {root: -variable(root)})
        return substitute(reduced(x * conjugate) / conjugate, {**values, **roots})


def sign(x: Scalar) -> int:
    """The sign of a scalar without free parameters, exactly.

    >>> sign(square_root(fmpq(2)) + square_root(fmpq(3)) - square_root(fmpq(10)))
    -1
    """
    if is_number(x):
        return (x > 0) - (x < 0)
    if denominator(x) != 1:
        below = sign(denominator(x))
        if not below:
            raise ZeroDivisionError
        return sign(numerator(x)) * below
    root, square = next(iter(roots_in([x]).items()))
    a, b = split(x, root)
    if sign(a) == sign(b):
        return sign(a)
    excess = sign(a * a - b * b * square)
    return 0 if not excess else sign(a if excess > 0 else b)


def ball(x: Scalar) -> arb | fmpq:
    """The value of a scalar without free parameters. Call it under `precision`."""
    x = reduced(x)
    if is_number(x):
        return x
    root, square = next(iter(roots_in([x]).items()))
    value = arb(as_number(square)).sqrt()
    above, below = (horner(map(ball, coefficients(p, root)), value) for p in (numerator(x), denominator(x)))
    return above / below


def nearby_roots(xs: Iterable[Scalar], bits: int) -> dict[str, Scalar]:
    """For each root of a number, a fraction within 2^-bits of it."""
    squares = {name: as_number(x) for name, x in roots_in(xs).items()}
    return {name: fmpq((x * 4**bits).floor().isqrt(), 2**bits) for name, x in squares.items()}
