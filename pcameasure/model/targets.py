"""What a question is about: one word, or an observable that is a combination of words."""

from itertools import product
from typing import TypeAlias

from pcameasure import limits
from pcameasure.algebra.field import ONE, Scalar, denominator, parameters_of
from pcameasure.algebra.vectors import Vector, collect
from pcameasure.errors import InputError, NotFound, quoted
from pcameasure.formulas.scalars import substituted
from pcameasure.formulas.tree import Formula
from pcameasure.formulas.writing import text_of
from pcameasure.model.observables import Observable, combination_of, probability
from pcameasure.model.words import ANY, SIGN, Alphabet, Letters, trimmed

Target: TypeAlias = Letters | Observable


class NotOneWord(InputError, NotFound):
    """What needs a single word is given a combination. A search gives up with this as its reason."""


def _without_signs(terms: Vector) -> Vector:
    """The letter ~ is 1 - 2x."""
    expanded = []
    for word, c in terms.items():
        limits.OBSERVABLE_TERMS.check(2 ** word.count(SIGN))
        for choice in product(*([(ANY, 1), (1, -2)] if a == SIGN else [(a, 1)] for a in word)):
            weight = c
            for _, factor in choice:
                weight *= factor
            expanded.append((trimmed(tuple(a for a, _ in choice)), weight))
    return collect(expanded)


def sum_target(terms: Vector, alphabet: Alphabet, *sources: object) -> Observable:
    """Its coefficients are polynomials, so its mean is defined and bounded wherever the problem makes sense."""
    for c in terms.values():
        if denominator(c) != 1:
            raise InputError(
                f"the coefficient {quoted(text_of(c))} divides by a parameter; multiply the observable out"
            )
    return Observable.from_vector(_without_signs(terms), alphabet, *sources)


def target_terms(target: Target) -> Vector:
    return target.vector if isinstance(target, Observable) else {target: ONE}


def target_parameters(target: Target) -> tuple[str, ...]:
    return parameters_of(target_terms(target).values())


def target_at(target: Target, values: dict[str, Scalar]) -> Target:
    if not isinstance(target, Observable):
        return target
    terms = collect((word, substituted(c, values)) for word, c in target.vector.items())
    return sum_target(terms, target.alphabet, target)


def target_text(target: Target, alphabet: Alphabet) -> str:
    """As --word or --observable takes it."""
    return repr(target) if isinstance(target, Observable) else alphabet.text(target)


def mean_of(target: Target, alphabet: Alphabet, time: object = "") -> Formula:
    """Such as P_t(101), or P_t(10) + 2 P_t(1?0)."""
    if isinstance(target, Observable):
        return combination_of(target.vector, alphabet, str(time))
    return probability(alphabet.label(target), time)
