"""Finite sums and products. An inner one that only grows with the outer index goes on from where it was."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from flint import fmpq

from pcameasure import limits
from pcameasure.formulas.rearrangements import is_rearrangement
from pcameasure.formulas.tree import (
    Formula,
    Index,
    Lambda,
    Power,
    Product,
    Sum,
    contains,
    factors_of,
    scaled,
    under_binder,
)

if TYPE_CHECKING:
    from pcameasure.formulas.evaluation import Exact, Scope, Value


class _Shape(NamedTuple):
    """The term of a sum may have a factor base^(last - index). Apart from that exponent, it has these `inputs`."""

    series: Sum | Product  # it is held, so that no other node can take its id
    base: Formula | None
    inputs: tuple[list[str], list[int]]


class _Partial(NamedTuple):
    """The total over the indices below `stop`, when the term saw the values `given`."""

    given: list["Value"]
    stop: int
    total: "Value"


def _shape_of(series: Sum | Product) -> _Shape:
    c, above, below = factors_of([series.term.body])
    countdown = under_binder(series.last) - Index(0)
    for k, x in enumerate(above if isinstance(series, Sum) else ()):
        if isinstance(x, Power) and not contains(x.base, Index) and is_rearrangement(x.exponent, countdown):
            rest = scaled(c, [*above[:k], x.base, *above[k + 1 :]], below)
            return _Shape(series, x.base, Lambda(rest, series.term.hint).inputs())
    return _Shape(series, None, series.term.inputs())


class PartialSums:
    def __init__(self, evaluate: "Exact") -> None:
        self.evaluate = evaluate
        self._terms = 0  # of all sums and products so far
        self._repeats = 1  # how often the enclosing sums will evaluate the present node
        self._shapes: dict[int, _Shape] = {}  # by the id of the node
        self._partial: dict[tuple[int, int], _Partial] = {}  # by that id and the first index

    def value(self, series: Sum | Product, first: int, stop: int, scope: "Scope") -> "Value":
        evaluate, is_sum = self.evaluate, isinstance(series, Sum)
        if stop < first:  # Karr's convention, as in SymPy
            between = self._run(series, range(stop, first), scope)
            return -between if is_sum else evaluate.inverse(between)
        if id(series) not in self._shapes:
            self._shapes[id(series)] = _shape_of(series)
        _, base, inputs = self._shapes[id(series)]
        given, before = scope.values_of(*inputs), self._partial.get((id(series), first))
        if before is not None and before.given == given and before.stop <= stop:
            earlier = before.total
            if base is not None:  # each new term raises the exponent in all earlier ones by 1
                gain = evaluate.power(evaluate.value(base, scope), fmpq(stop - before.stop))
                earlier = evaluate.product([earlier, gain])
            parts = [earlier, self._run(series, range(before.stop, stop), scope)]
            result = evaluate.total(parts) if is_sum else evaluate.product(parts)
        else:
            result = self._run(series, range(first, stop), scope)
        self._partial[id(series), first] = _Partial(given, stop, result)
        return result

    def _run(self, series: Sum | Product, indices: range, scope: "Scope") -> "Value":
        length, repeats = indices.stop - indices.start, self._repeats
        self._terms += length
        limits.SUM_TERMS.check(max(self._terms, repeats * length))

        def terms() -> Iterator["Value"]:
            for i in indices:
                limits.tick()
                yield self.evaluate.value(series.term.body, scope.inside(fmpq(i)))

        self._repeats = repeats * length
        result = self.evaluate.total(terms()) if isinstance(series, Sum) else self.evaluate.product(terms())
        self._repeats = repeats
        return result
