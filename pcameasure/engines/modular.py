"""A polynomial with whole coefficients, from its values on a grid of points modulo several primes.

With d + 1 points for a parameter of degree at most d, and primes whose product is over twice the bound on the
coefficients, the polynomial is determined. The bounds are those of `Cone`, so the result is proved. No step
divides by a value of the problem, so no prime and no point is unlucky.
"""

from collections.abc import Sequence
from itertools import product
from math import prod

import numpy as np
from flint import fmpz, fmpz_mat

from pcameasure import limits
from pcameasure.arrays import Array
from pcameasure.engines.cone import PRIME_BITS, Monomials, Ring, Whole

_primes: list[int] = []


def primes_beyond(bound: int) -> list[int]:
    """The first of the primes below 2^28, from the top down, whose product is over 2 * bound."""
    count, modulus = 0, fmpz(1)
    while modulus <= 2 * bound or not count:
        if count == len(_primes):
            limits.tick()
            start = _primes[-1] - 2 if _primes else 2**PRIME_BITS - 1
            prime = next(n for n in range(start, 2, -2) if fmpz(n).is_prime())
            _primes[count : count + 1] = [prime]  # another thread may have found it meanwhile
        modulus *= _primes[count]
        count += 1
    return _primes[:count]


def values_at(polynomials: Sequence[Monomials], primes: Array, points: Array) -> Array:
    """result[i, lane] is polynomials[i] modulo primes[lane], where parameter j is points[j, lane]."""
    distinct, which = np.unique(primes, return_inverse=True)
    result = np.zeros((len(polynomials), len(primes)), np.uint64)
    for row, monomials in zip(result, polynomials, strict=True):
        for exponents, c in monomials.items():
            term = np.array([c % p for p in distinct.tolist()], np.uint64)[which]
            for point, exponent in zip(points, exponents, strict=True):
                for _ in range(exponent):
                    term = term * point % primes
            row += term
    return result % primes


def lifted(residues: Array, primes: Sequence[int], ring: Ring) -> Whole:
    """The polynomial that is residues[k, i, j, ...] modulo primes[k] at the point (i, j, ...)."""
    table = residues.astype(np.int64)
    for axis in range(1, table.ndim):
        _interpolate(np.moveaxis(table, (axis, 0), (0, -1)), primes)
    flat = table.reshape(len(primes), -1)
    used = np.flatnonzero(flat.any(axis=0))
    if not len(used):
        return ring.constant(0)
    # The Chinese remainder theorem: each unit is 1 modulo its prime, and 0 modulo the others.
    modulus = prod(map(fmpz, primes))
    units = fmpz_mat([[modulus // p * pow(int(modulus // p % p), -1, p) for p in primes]])
    sums = (units * fmpz_mat(flat[:, used].tolist())).entries()
    exponents = list(product(*map(range, table.shape[1:])))
    half = modulus // 2
    return ring.of({exponents[i]: (x + half) % modulus - half for i, x in zip(used, sums, strict=True)})


def _interpolate(table: Array, primes: Sequence[int]) -> None:
    """Turn values at 0, 1, 2, ... on the first axis into coefficients, by Newton's form. The last axis is primes."""
    moduli = np.array(primes, np.int64)
    for k in range(1, len(table)):
        limits.tick()
        inverses = np.array([pow(k, -1, p) for p in primes])
        table[k:] = (table[k:] - table[k - 1 : -1]) * inverses % moduli
    for k in range(len(table) - 2, 0, -1):
        limits.tick()
        table[k:-1] = (table[k:-1] - k * table[k + 1 :]) % moduli
