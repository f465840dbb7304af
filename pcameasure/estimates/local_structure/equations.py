"""The local structure map in symbols.

The words that neither begin nor end with the first symbol are independent coordinates of a shift-invariant
measure. The Bayesian extension is such a measure, so the reduced pull-back of a word holds for it, and each
longer word in that pull-back is a quotient of products of blocks.
"""

from collections.abc import Callable
from functools import cache, partial
from itertools import product

import sympy

from pcameasure import limits
from pcameasure.algebra.field import ONE, ZERO, coefficients, factor, upright, variable
from pcameasure.formulas.symbolic import Expression, to_sympy
from pcameasure.limits import Limit
from pcameasure.model.bases import bases
from pcameasure.model.pca import PCA
from pcameasure.model.problem import Problem
from pcameasure.model.reduction import reduce_terms
from pcameasure.model.words import Letters

EQUATION_BLOCKS = Limit(
    "EQUATION_BLOCKS", 1024, "blocks behind the equations of an approximation", "N^(k + s - 1)"
)


def check_order(rule: PCA, order: int) -> None:
    EQUATION_BLOCKS.check(len(rule.alphabet) ** min(order + rule.span - 1, 200), "use a lower order")


def _namer(problem: Problem) -> Callable[[Letters], str]:
    """P_101 names the probability of 101. Symbols that do not fit in a name go by their positions."""
    symbols, prefix = tuple(problem.alphabet), "P_"
    if not all(s.isascii() and s.isalnum() and len(s) == 1 for s in symbols):
        symbols = tuple(map(str, range(len(symbols))))
    while any(name.startswith(prefix) for name in problem.parameters):
        prefix = f"P{prefix}"
    return lambda word: prefix + ("_" if len(symbols[-1]) > 1 else "").join(symbols[x] for x in word)


def equations(problem: Problem, order: int) -> dict[Expression, Expression]:
    """Each coordinate after a step, in the coordinates before it."""
    check_order(problem.pca, order)
    basis, name = bases(problem.alphabet)[0], _namer(problem)
    expression = partial(to_sympy, symbols=problem.given_symbols)

    @cache
    def probability(word: Letters) -> Expression:
        if len(word) > order:
            blocks = [probability(word[i : i + order]) for i in range(len(word) - order + 1)]
            overlaps = [probability(word[i : i + order - 1]) for i in range(1, len(word) - order + 1)]
            return sympy.Mul(*blocks) / sympy.Mul(*overlaps)
        terms = reduce_terms({word: ONE}, basis)
        return sympy.Add(*(expression(c) * (sympy.Symbol(name(w)) if w else 1) for w, c in terms.items()))

    result = {}
    for length in range(1, order + 1):
        for word in product(range(len(problem.alphabet)), repeat=length):
            if basis.holds(word):
                limits.tick()
                terms = problem.pca.adjoint.word(word, basis)
                result[probability(word)] = sympy.Add(
                    *(expression(c) * probability(w) for w, c in terms.items())
                )
    return result


def mean_field_fixed_points(problem: Problem) -> tuple[Expression, ...]:
    """Equations, one of which holds at each fixed density of a binary rule; solved up to degree 2."""
    name = _namer(problem)((1,))
    x, symbol = variable(name), sympy.Symbol(name)
    expression = partial(to_sympy, symbols=problem.given_symbols)
    by_ones = [ZERO] * (problem.pca.span + 1)
    for block, row in enumerate(problem.pca.table):
        by_ones[block.bit_count()] += row[1]
    change = sum((w * x**i * (1 - x) ** (problem.pca.span - i) for i, w in enumerate(by_ones)), -x)
    if not change:
        return (sympy.Eq(symbol, symbol, evaluate=False),)
    roots, unsolved = [], []
    for polynomial, exponent in factor(change)[1]:
        match coefficients(polynomial, name) if exponent > 0 else []:
            case [c, b]:
                roots.append(expression(-c / b))
            case [c, b, a]:
                root = sympy.sqrt(expression(b * b - 4 * a * c))
                roots += [(expression(-b) + sign * root) / expression(2 * a) for sign in (-1, 1)]
            case [_, _, _, *_]:
                unsolved.append(sympy.Eq(expression(upright(polynomial)), 0))
    possible = (r for r in roots if r.free_symbols or (r.is_real and 0 <= r <= 1))
    return (*(sympy.Eq(symbol, r) for r in possible), *unsolved)
