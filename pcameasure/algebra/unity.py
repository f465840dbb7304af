"""Roots of unity, exactly. Those of coprime orders are independent, so one root for each prime power gives all."""

from collections.abc import Callable

from flint import fmpq

from pcameasure.algebra.extensions import Element, Root
from pcameasure.algebra.field import ONE, ZERO

SquareRoot = Callable[[fmpq], Element]  # on the principal branch


def _primitive(prime: int, order: int, sqrt: SquareRoot, known: dict[int, Element]) -> Element:
    """exp(2 pi i/order), for a power of the prime. Small orders use the square roots that formulas hold beside them."""
    if order == 2:
        return -ONE
    if order in (3, 4, 8):
        cosine = {3: -ONE / 2, 4: ZERO}[order] if order < 8 else sqrt(ONE / 2)
        return cosine + sqrt(cosine * cosine - 1)
    if order == 5:
        return Root([ONE, (1 - sqrt(fmpq(5))) / 2, ONE]).value
    if order == prime:
        return Root([ONE] * prime).value
    coarser = root_of_unity(fmpq(prime, order), sqrt, known)
    return Root([-coarser, *[ZERO] * (prime - 1), ONE]).value


def root_of_unity(turns: fmpq, sqrt: SquareRoot, known: dict[int, Element]) -> Element:
    """exp(2 pi i turns). `known` keeps the roots that were adjoined, by their orders."""
    result = ONE
    for prime, exponent in turns.q.factor():
        order = int(prime**exponent)
        if order not in known:
            known[order] = _primitive(int(prime), order, sqrt, known)
        # Modulo 1, `turns` is the sum of the k/order, by the Chinese remainder theorem.
        k = int(turns.p) * pow(int(turns.q) // order, -1, order) % order
        result = result * known[order] ** k
    return result
