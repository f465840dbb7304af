"""Pulling the whole observable back, modulo a prime, until it depends on its earlier pull-backs."""

from collections.abc import Iterator
from itertools import islice

from pcameasure.algebra.field import ZERO
from pcameasure.algebra.linear import Span
from pcameasure.algebra.residues import modulo
from pcameasure.algebra.vectors import times
from pcameasure.errors import NotFound
from pcameasure.methods.complete_sets.search.families import in_each_basis
from pcameasure.methods.complete_sets.search.word_graph import normal_target, quick_rows
from pcameasure.methods.method import Method
from pcameasure.methods.spans.check import SpanProof, pull_backs
from pcameasure.model.bases import Basis, bases
from pcameasure.model.problem import Problem

_MOST_STEPS, _SPARE_WORDS = 6, 24


def _order(problem: Problem, basis: Basis) -> int:
    row, residue, span = quick_rows(problem.rule.adjoint, basis), modulo(), Span()
    terms = {word: residue(c) for word, c in normal_target(problem.terms, basis).items()}
    most = 2 * len(terms) + _SPARE_WORDS
    while span.add(terms):
        if len(span) > _MOST_STEPS or len(terms) > most:
            raise NotFound("the pull-backs stay independent")
        terms = times(terms, {word: row(word) for word in terms})
    return len(span)


def _closed_span(problem: Problem, basis: Basis) -> SpanProof:
    *earlier, last = islice(pull_backs(problem, basis), _order(problem, basis) + 1)
    span = Span(coordinates=True)
    for terms in earlier:
        span.add(terms)
    coordinates = span.reduce(last)[1]
    return SpanProof(basis, tuple(coordinates.get(k, ZERO) for k in range(len(earlier))))


def closed_spans(problem: Problem) -> Iterator[SpanProof]:
    """The recurrence is the same in each basis, but one may be far sparser than another."""
    among = [basis for basis in bases(problem.alphabet) if basis.name.startswith("words")]
    return in_each_basis(among, lambda basis: _closed_span(problem, basis), lambda proof: 0)


METHODS = {Method("closed span", closed_spans, is_quick=True): 0}
