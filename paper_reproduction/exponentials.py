"""An exact test of equality for sums of terms c(t, n) x^t y^n, with c, x and y rational functions.

Terms with different (x, y) are linearly independent, so a sum vanishes for all t and n exactly when each c does.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from math import prod

from sympy import Expr, S, cancel, factor, symbols, together

t, n = symbols("t n")


def _terms(formula: Expr) -> Iterator[tuple[Expr, Expr, Expr]]:
    """The (c, x, y) of each term, with repeats."""
    if not formula.has(t, n) or formula.is_Symbol:
        yield formula, S.One, S.One
    elif formula.is_Add:
        for part in formula.args:
            yield from _terms(part)
    elif formula.is_Mul:
        for choice in product(*map(_terms, formula.args)):
            c, x, y = map(prod, zip(*choice, strict=True))
            yield c, x, y
    else:
        base, exponent = formula.as_base_exp()
        parts = exponent.subs({t: 0, n: 0}), exponent.diff(t), exponent.diff(n)
        if base.has(t, n) or not all(part.is_Integer for part in parts):
            raise ValueError(f"{formula} is not exponential in t and n")
        yield base ** parts[0], base ** parts[1], base ** parts[2]


def modes(formula: Expr) -> dict[tuple[Expr, Expr], Expr]:
    """The coefficient c of each (x, y), where it is not zero.

    >>> modes(t * 2 ** (t + 1) + 4**t - 2 ** (2 * t))
    {(2, 1): 2*t}
    """
    sums: dict[tuple[Expr, Expr], Expr] = defaultdict(lambda: S.Zero)
    for c, x, y in _terms(formula):
        sums[cancel(x), cancel(y)] += c
    return {bases: reduced for bases, c in sums.items() if (reduced := cancel(together(c))) != 0}


def equal(one: Expr, other: Expr) -> bool:
    return not modes(one - other)


def coefficient(formula: Expr, eigenvalue: Expr) -> Expr:
    """What multiplies eigenvalue^t in a formula without n."""
    return factor(modes(formula).get((cancel(eigenvalue), S.One), S.Zero))
