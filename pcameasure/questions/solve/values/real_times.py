"""The value of an answer in continuous time: from its formula, or else from the rows of the short words."""

from functools import lru_cache, partial

from flint import arb, ctx, fmpq

from pcameasure.algebra.decimals import decimal_text
from pcameasure.algebra.field import ONE
from pcameasure.algebra.precision import precision
from pcameasure.algebra.radicals import ball
from pcameasure.algebra.vectors import Vector
from pcameasure.formulas.rearrangements import tidied
from pcameasure.formulas.tree import Formula, number, with_values
from pcameasure.formulas.writing import formula_of
from pcameasure.limits import unless_too_large
from pcameasure.model.bases import Basis, bases
from pcameasure.model.problem import Problem
from pcameasure.model.reduction import reduce_terms
from pcameasure.model.words import Letters
from pcameasure.questions.solve.stated import Answer
from pcameasure.sequences.flows.enclosures import enclosure
from pcameasure.sequences.flows.values import ball_at

_SPARE_BITS = 4  # past those that were missing, since more small terms then count
_ARITHMETIC_BITS = 64
_TRIED_ORDERS, _MOST_TRIED = 8, 500  # derivatives, and entries of their rows: enough to tell the bases apart


def _target(problem: Problem, basis: Basis | None) -> Vector:
    return problem.terms if basis is None else reduce_terms(problem.terms, basis)


@lru_cache(maxsize=8)
def _sparsest(problem: Problem) -> Basis | None:
    """The basis in which the first derivatives take the fewest products. None is for no reduction."""

    def cost(basis: Basis | None) -> tuple[int, int]:
        words, entries, order = set[Letters](), 0, 0
        with unless_too_large():
            words.update(_target(problem, basis))
            while order < _TRIED_ORDERS and entries < _MOST_TRIED:
                rows = [problem.rule.adjoint.word(word, basis) for word in words]
                words, entries, order = words.union(*rows), sum(map(len, rows)), order + 1
        return -order, entries

    return min([None, *bases(problem.alphabet)], key=cost)


def enclosed(problem: Problem, t: fmpq, bits: int) -> arb:
    """A ball around P_t, with a radius a little above 2^-bits."""
    basis = _sparsest(problem)

    def start(word: Letters) -> arb:
        return arb(ball(problem.measure.expectation({word: ONE})))

    with precision(2 * bits + _ARITHMETIC_BITS):
        return enclosure(
            _target(problem, basis), partial(problem.rule.adjoint.word, basis=basis), start, t, bits
        )


def narrow_ball(problem: Problem, t: fmpq, wanted: int) -> arb:
    """With so many significant bits. A small value takes more work, as far as the working precision goes."""
    bits = wanted
    while (missing := wanted - (x := enclosed(problem, t, bits)).rel_accuracy_bits()) > 0 and bits < ctx.prec:
        bits += min(missing + _SPARE_BITS, bits)
    return x


def exact_at_real_time(answer: Answer, t: fmpq) -> Formula | None:
    """None where only digits can be had."""
    if not t:
        return formula_of(answer.problem.measure.expectation(answer.problem.terms))
    return answer.general.formula and tidied(with_values(answer.general.formula, {"t": number(t)}))


def decimal_at_real_time(answer: Answer, t: fmpq, digits: int) -> str:
    if not t:
        return decimal_text(lambda: answer.problem.measure.expectation(answer.problem.terms), digits)
    if answer.general.formula is not None:
        return decimal_text(partial(ball_at, answer.general.formula, {}, t), digits)
    # Each time that a tie between two roundings raises the precision, a few more bits are asked for.
    return decimal_text(lambda: narrow_ball(answer.problem, t, digits * 10 // 3 + ctx.prec // 32), digits)
