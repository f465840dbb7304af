"""A second line of defense: what is claimed must agree with a plain sum over blocks, for the first few t.

This proves nothing; it guards against faults in the proofs. P_t is a rational function of the parameters, so the
two sides can be compared at any point where both are defined, even one at which the rule is no probability.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import product
from random import Random

from flint import acb, arb, fmpq

from pcameasure import limits
from pcameasure.algebra.decimals import precision
from pcameasure.algebra.field import ONE, ZERO, Scalar, substitute, variable
from pcameasure.algebra.linear import collect
from pcameasure.algebra.loci import Locus
from pcameasure.errors import LimitError
from pcameasure.formulas.evaluation import Balls, Exact, Unsupported, Value
from pcameasure.formulas.tree import Formula
from pcameasure.model.measures import on_letters
from pcameasure.model.problem import Problem
from pcameasure.model.words import ANY, Letters
from pcameasure.proofs.evidence import require
from pcameasure.proofs.statements import Statement

_MOST_TERMS = 4
_MOST_PRODUCTS = 5000  # in one step, which keeps the comparison to milliseconds
_MOST_CASES = 12
_ATTEMPTS = 6  # points; each may be a pole of the problem or of the formula
_BITS = 256  # of the first attempt


def summed_terms(problem: Problem, point: Mapping[str, Scalar]) -> list[Scalar]:
    """P_0(word), and as many more terms as are cheap. Raises ZeroDivisionError at a pole."""
    rule, symbols = problem.rule, len(problem.alphabet)
    measure = on_letters(problem.measure.automaton.mapped(lambda x: substitute(x, point)))

    def chance(old: Letters, new: Letters) -> Scalar:
        result = ONE
        for site, symbol in enumerate(new):
            if symbol != ANY:
                result *= table[rule.row_number(old[site : site + rule.span])][symbol]
        return result

    weights, length = {problem.word: ONE}, len(problem.word)
    terms = [measure(problem.word)]
    while len(terms) < _MOST_TERMS:
        length += rule.span - 1
        if symbols**length * (len(weights) + measure.size) > _MOST_PRODUCTS:
            break
        limits.tick()
        table = [[substitute(x, point) for x in row] for row in rule.table]
        blocks = product(range(symbols), repeat=length)
        weights = collect((old, w * chance(old, new)) for old in blocks for new, w in weights.items())
        terms.append(sum((w * measure(block) for block, w in weights.items()), ZERO))
    return terms


def _point_on(locus: Locus, names: Sequence[str], attempt: int) -> dict[str, Scalar]:
    rng = Random(attempt)
    free = {name: fmpq(rng.randint(1, 100), 101) for name in names}
    return {name: substitute(locus.restrict(variable(name)), free) for name in names}


def _value(formula: Formula, names: Mapping[str, Scalar]) -> Value:
    try:
        return Balls()(formula, names)
    except Unsupported:  # such as floor(sqrt(4)), which no ball decides
        return Exact()(formula, names)


def _compare_at(problem: Problem, statement: Statement, point: dict[str, Scalar], bits: int) -> bool:
    """Refuted if the statement is wrong at the point; False if its values there are not known closely."""
    for t, true in enumerate(summed_terms(problem, point)):
        wrong = f"{statement.place} differs from a direct sum at t = {t}"
        if t < statement.valid_from:
            require(substitute(statement.early_values[t], point) == true, wrong)
        elif statement.formula is not None:
            with precision(bits):
                error = acb(_value(statement.formula, point | {"t": fmpq(t)}) - true)
                require(error.contains(0), wrong)
                if not abs(error) < arb(2) ** -60:
                    return False
    return True


def _compare(problem: Problem, statement: Statement, locus: Locus) -> bool:
    for attempt in range(_ATTEMPTS):
        point = _point_on(locus, problem.parameters, attempt)
        with suppress(ZeroDivisionError):
            if _compare_at(problem, statement, point, _BITS << 2 * attempt):
                return True
    return False


def compare_with_sums(problem: Problem, general: Statement, cases: Sequence[Statement] = ()) -> None:
    """Always the general statement; and the first cases whose conditions can be solved."""
    anywhere = Locus.everywhere([])
    if not _compare(problem, general, anywhere):
        raise LimitError("the formula could not be evaluated, to compare it with a direct sum")
    for case in [case for case in cases if case.formula is not None][:_MOST_CASES]:
        locus = anywhere.where(case.when, longest=limits.POLYNOMIAL_TERMS.value)
        if not locus.pending:
            _compare(problem, case, locus)
