"""Scalars modulo a prime, where searches are quick, and the way back."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache
from math import isqrt

from flint import fmpq, nmod

from pcameasure.algebra.field import Scalar, arbitrary_number, is_number, names_in

PRIME = 2**61 - 1


def modulo(prime: int = PRIME, point: Mapping[str, int] | None = None) -> Callable[[Scalar], nmod]:
    """The map to GF(prime) at a point. Parameters that it omits get fixed pseudo-random values."""

    @lru_cache(maxsize=None)  # noqa: UP033
    def value(name: str) -> int:
        if point is not None and name in point:
            return point[name]
        return arbitrary_number(name) % prime

    def image(x: Scalar) -> nmod:
        if is_number(x):
            return nmod(1, prime) * x
        at = [fmpq(value(name)) for name in names_in(x.num.context())]
        return nmod(1, prime) * x.num(*at) / (nmod(1, prime) * x.den(*at))

    return image


def rational_from_residue(residue: int, modulus: int = PRIME) -> Scalar | None:
    """The small fraction that reduces to `residue`, if there is one (Wang's reconstruction)."""
    bound = isqrt(modulus // 2)
    r0, r1, s0, s1 = modulus, int(residue) % modulus, 0, 1
    while r1 > bound:
        q = r0 // r1
        r0, r1, s0, s1 = r1, r0 - q * r1, s1, s0 - q * s1
    return fmpq(r1, s1) if abs(s1) <= bound else None
