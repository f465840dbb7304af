"""Identities that shorten a formula with finite sums.

- floor and Mod of a linear function come out, where its slopes allow it.
- 0^e is 1 or 0, where e is known to be 0 or positive.
- A sum up to n with the factor 0^(n - s) is its last term, where it has a term.
- A product of equal factors is a power. The term of any other is factored.
- binomial(2s, s - 1)/s is a Catalan number, for s >= 1.
- A factor without the index comes out of a sum, and a common factor out of the terms inside one.
- Convolutions with powers, one inside another, are one sum, by partial fractions.

To know enough of an index, the first terms of its sum are taken out. To know enough of t, the formula starts later.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TypeAlias

from flint import fmpq

from pcameasure.algebra.field import (
    ONE,
    Scalar,
    as_number,
    coefficients,
    is_number,
    is_whole,
    parameters_of,
    variable,
)
from pcameasure.algebra.loci import Locus
from pcameasure.errors import NotFound
from pcameasure.formulas.convolutions import IMPULSE, weights_of
from pcameasure.formulas.evaluation import Exact, Unsupported
from pcameasure.formulas.regrouping import regrouped
from pcameasure.formulas.tree import (
    Add,
    Call,
    Formula,
    Mul,
    Name,
    Negative,
    Number,
    Power,
    Product,
    Quotient,
    Sum,
    T,
    abstract,
    add,
    call,
    children,
    contains,
    factors_of,
    free_names,
    multiply,
    nodes,
    number,
    placeholder,
    scaled,
    with_values,
)
from pcameasure.formulas.writing import factored
from pcameasure.sequences.closed_forms import closed_form
from pcameasure.sequences.expansions import expansion
from pcameasure.sequences.nested_sums import holds_from

Least: TypeAlias = Mapping[str, int]  # the least value of t, and of each open index
_Linear: TypeAlias = tuple[dict[str, fmpq], fmpq]  # the slopes, and the constant

_MOST_PEELED = 4  # terms of one sum, or values of t
_ZERO, _ONE = number(0), number(1)


class _TooEarly(Exception):
    """An identity would apply if this name had a higher least value."""

    def __init__(self, name: str) -> None:
        self.name = name


def _linear(formula: Formula, least: Least) -> _Linear | None:
    if contains(formula, Call, Sum, Product) or not free_names(formula) <= least.keys():
        return None
    with suppress(Unsupported, ZeroDivisionError):
        names = {name: f"_i{k}" for k, name in enumerate(least)}
        rest: Scalar = Exact()(formula, {name: variable(own) for name, own in names.items()})
        slopes = {}
        for name, own in names.items():
            if own in parameters_of([rest]):
                rest, *higher = coefficients(rest, own)
                if len(higher) != 1 or not is_number(higher[0]):
                    return None
                slopes[name] = as_number(higher[0])
        return slopes, as_number(rest)
    return None


def _written(slopes: Mapping[str, fmpq], constant: fmpq) -> Formula:
    names = sorted(slopes, key=lambda name: slopes[name] < 0)
    return add([*(scaled(slopes[name], [Name(name)]) for name in names), number(constant)])


def _is_at_least(formula: Formula, bound: int, least: Least) -> bool:
    """Raises _TooEarly if it is so for higher values."""
    found = _linear(formula, least)
    if found is None or any(slope < 0 for slope in found[0].values()):
        return False
    slopes, constant = found
    if constant + sum(slope * least[name] for name, slope in slopes.items()) >= bound:
        return True
    if slopes:
        raise _TooEarly(list(slopes)[-1])
    return False


def _call(function: str, arguments: list[Formula], least: Least) -> Formula:
    found = _linear(arguments[0], least)
    if found is not None and function == "floor" and all(map(is_whole, found[0].values())):
        return _written(found[0], fmpq(found[1].floor()))
    if found is not None and function == "Mod" and isinstance(modulus := arguments[1], Number):
        slopes, constant = found
        if all(is_whole(slope / modulus.value) for slope in slopes.values()):
            return number(Exact()(call("Mod", number(constant), modulus), {}))
    return call(function, *arguments)


def _power(base: Formula, exponent: Formula, least: Least) -> Formula:
    if exponent == _ZERO or base == _ONE:
        return _ONE
    if base == _ZERO and _is_at_least(exponent, 1, least):
        return _ZERO
    if isinstance(base, Power) and isinstance(base.exponent, Number):
        return base.base ** _tidied(base.exponent * exponent, least)
    return base**exponent


def _product(above: Sequence[Formula], below: Sequence[Formula], least: Least) -> Formula:
    coefficient, top, bottom = factors_of(above, below)
    for s in bottom:
        if isinstance(s, Name) and least.get(s.name, 0) >= 1 and call("binomial", 2 * s, s - 1) in top:
            place = top.index(call("binomial", 2 * s, s - 1))
            top = (*top[:place], call("catalan", s), *top[place + 1 :])
            return scaled(coefficient, top, _without(bottom, [s]))
    return scaled(coefficient, top, bottom)


def _without(factors: Sequence[Formula], others: Sequence[Formula]) -> list[Formula]:
    rest = list(factors)
    for factor in others:
        rest.remove(factor)
    return rest


def _with_common_factors(formula: Formula) -> Formula:
    """A sum of products, with what all of them share in front."""
    if not isinstance(formula, Add):
        return formula
    terms = [factors_of([term]) for term in formula.terms]
    shared = [x for x in dict.fromkeys(terms[0].above) if all(x in term.above for term in terms)]
    if not shared:
        return formula
    rest = add(scaled(c, _without(above, shared), below) for c, above, below in terms)
    return multiply([rest, *shared])


def _summed(body: Formula, index: Name, series: Sum, first: Formula, last: Formula) -> Formula:
    coefficient, above, below = factors_of([body])
    if not coefficient:
        return _ZERO
    _, above, more = factors_of(map(_with_common_factors, above))
    inside = [[x for x in side if index.name in free_names(x)] for side in (above, (*below, *more))]
    term = abstract(scaled(ONE, *inside), index, series.term.hint)
    outside = _without(above, inside[0]), _without((*below, *more), inside[1])
    return scaled(coefficient, [*outside[0], Sum(term, first, last)], outside[1])


def _series(series: Sum | Product, least: Least) -> Formula:
    first, last, s = _tidied(series.first, least), _tidied(series.last, least), placeholder()
    if not isinstance(first, Number):
        return series
    body, start, is_sum = series.term.at(s), int(first.value), isinstance(series, Sum)
    if _linear(last - first, least) == ({}, -1):
        return _ZERO if is_sum else _ONE
    if not is_sum and s.name not in free_names(body) and _is_at_least(last, start - 1, least):
        return _tidied(body ** (last + (1 - start)), least)
    for factor in factors_of([body]).above if is_sum else ():
        if isinstance(factor, Power) and factor.base == _ZERO:
            is_last_term = _linear(factor.exponent + s - last, {**least, s.name: start}) == ({}, 0)
            if is_last_term and _is_at_least(last, start, least):
                return _tidied(series.term.at(last), least)
    for skipped in range(_MOST_PEELED):
        try:
            inner = _tidied(body, {**least, s.name: start + skipped})
        except _TooEarly as early:
            if early.name != s.name:
                raise
            continue
        if skipped and not _is_at_least(last, start + skipped - 1, least):
            break
        peeled = [_tidied(series.term.at(number(start + k)), least) for k in range(skipped)]
        if isinstance(series, Sum):
            return add([*peeled, _summed(inner, s, series, number(start + skipped), last)])
        rest = Product(abstract(inner, s, series.term.hint), number(start + skipped), last)
        return multiply([*peeled, rest if contains(inner, Call) else regrouped(rest)])
    return series


def _tidied(formula: Formula, least: Least) -> Formula:
    if isinstance(formula, Sum | Product):
        return _series(formula, least)
    if not children(formula) or not isinstance(formula, Add | Mul | Quotient | Negative | Power | Call):
        return formula
    if (found := _linear(formula, least)) is not None and not contains(formula, Power):
        return _written(*found) if all(map(is_whole, found[0].values())) else formula
    parts = [_tidied(part, least) for part in children(formula)]
    match formula:
        case Add():
            return add(parts)
        case Negative():
            return -parts[0]
        case Quotient():
            return _product(parts[:1], parts[1:], least)
        case Power():
            return _power(parts[0], parts[1], least)
        case Call(function):
            return _call(function, parts, least)
    return _product(parts, [], least)


def tidied(formula: Formula, start: int) -> tuple[Formula, int]:
    """For a formula that holds from t = start on: an equal one, and the time from which it is equal."""
    for first in range(start, start + _MOST_PEELED):
        with suppress(_TooEarly):
            return _tidied(formula, {"t": first}), first
    raise NotFound("no identity applies")


def _is_nested(formula: Formula) -> bool:
    """Whether a sum holds another, or a power of 0, which only delays what it multiplies."""
    inner = (part for node, _ in nodes(formula) if isinstance(node, Sum) for part, _ in nodes(node.term))
    return any(isinstance(x, Sum) or (isinstance(x, Power) and x.base == _ZERO) for x in inner)


def unnested(formula: Formula, locus: Locus) -> tuple[Formula, int]:
    """Nested convolutions as single sums, and the time from which that is equal on the whole locus; or Unsupported."""
    s, start = placeholder(), 0
    terms: list[Formula] = []
    summed: dict[int, list[Formula]] = {}  # the terms of the sum up to t - lag, by the lag
    for x, weight in weights_of(formula, T).items():
        later, lag, early = closed_form(weight)
        if any(map(locus.zeros, expansion(later, lag).divisors)):
            raise Unsupported("two bases may be equal, and partial fractions divide by their difference")
        if x == IMPULSE:
            terms.insert(0, later)
            start = max(start, lag)
        else:
            terms += [factored(c) * with_values(x, {"t": T - k}) for k, c in enumerate(early) if c]
            summed.setdefault(lag, []).append(with_values(later, {"t": T - s}) * with_values(x, {"t": s}))
            start = max(start, lag - 1)
    terms += [Sum(abstract(add(parts), s, "s"), _ZERO, T - lag) for lag, parts in summed.items()]
    return add(terms), start


def with_single_sums(formula: Formula, start: int, locus: Locus) -> tuple[Formula, int]:
    """The formula unnested, if the checker's induction shows that to be equal; and the time from which it holds."""
    if _is_nested(formula):
        with suppress(Unsupported, NotFound):
            short, first = tidied(*unnested(formula, locus))
            if (equal := holds_from(short, formula, locus)) is not None:
                return short, max(start, first, equal)
    return formula, start


def _gathered(factors: Sequence[Formula]) -> list[Formula]:
    exponents: dict[Formula, list[Formula]] = {}
    for x in factors:
        base, exponent = (x.base, x.exponent) if isinstance(x, Power) else (x, _ONE)
        is_plain_product = isinstance(base, Product) and not contains(base, Call)
        exponents.setdefault(regrouped(base) if is_plain_product else base, []).append(exponent)
    return [base ** (regrouped(add(all_)) if all_[1:] else all_[0]) for base, all_ in exponents.items()]


def with_powers_gathered(formula: Formula) -> Formula:
    """For a formula in any indices: each term has one power of each base, and its products are factored."""
    terms = (factors_of([term]) for term in (formula.terms if isinstance(formula, Add) else [formula]))
    return add(scaled(c, _gathered(above), below) for c, above, below in terms)
