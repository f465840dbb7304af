"""Solving each word by itself; or trading a word for the other words of a conserved sum."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from pcameasure.algebra.field import ONE, Scalar, is_number
from pcameasure.algebra.minors import largest_minor
from pcameasure.algebra.vectors import Vector, add_scaled
from pcameasure.certificates.evidence import Rational, written_by
from pcameasure.errors import Inapplicable, NotFound
from pcameasure.methods.claims import best_claim
from pcameasure.methods.method import Method, our_methods
from pcameasure.methods.spans.check import SpanProof
from pcameasure.methods.sums.check import Part, SumProof
from pcameasure.model.bases import bases
from pcameasure.model.changes import change_matrix
from pcameasure.model.problem import Problem
from pcameasure.model.reduction import reduce_terms
from pcameasure.model.targets import sum_target
from pcameasure.sequences.closed_forms import closed_form

_MOST_WORDS = 32
_MOST_TRADED = 2  # words that stand in for one
_MOST_BLOCKS = 2**7  # that the change of a conserved sum depends on
_MOST_PARAMETERS = 2


def _word_by_word(problem: Problem, terms: Vector, is_quick: bool) -> list[Part]:
    ours = our_methods(problem.rule.kind)
    methods = [method for method in ours if method not in METHODS and (method.is_quick or not is_quick)]
    parts = []
    for word, c in terms.items():
        if word:
            if (claim := best_claim(problem.about(word), methods, [])) is None:
                raise NotFound(f"the word {problem.alphabet.text(word)} is not solved")
            parts.append(Part(c, word, claim.certificate.proof))
    return parts


def _proof(problem: Problem, parts: Sequence[Part]) -> SumProof:
    proof = SumProof(tuple(parts))
    evidences = proof.evidences(problem)
    others = [part for _, part in evidences if not isinstance(part, Rational)]
    if not others or any(written_by(part) is None for part in others):
        return proof
    form = closed_form(proof.rational_series(problem, evidences))
    return replace(proof, rational=form.formula, valid_from=form.valid_from)


def sum_of_words(problem: Problem, is_quick: bool) -> Iterator[SumProof]:
    if not problem.is_sum:
        raise Inapplicable
    if len(problem.terms) > _MOST_WORDS:
        raise NotFound(f"it takes a combination of up to {_MOST_WORDS} words")
    yield _proof(problem, _word_by_word(problem, problem.terms, is_quick))


def _trades(problem: Problem) -> Iterator[tuple[Scalar, Vector, Vector]]:
    """A coefficient and a conserved sum, and the few words that are left of the observable without them."""
    rule, basis = problem.rule.on_cells, bases(problem.alphabet)[0]
    length = problem.sites + 1
    if len(rule.alphabet) ** (length + rule.span) > _MOST_BLOCKS or len(rule.parameters) > _MOST_PARAMETERS:
        return
    target = reduce_terms(problem.terms, basis)
    for law in largest_minor(change_matrix(rule, length), lambda x: not x)[1]:
        for word in sorted(law.keys() & target.keys()) if all(map(is_number, law.values())) else ():
            rest, c = dict(target), target[word] / law[word]
            add_scaled(rest, law, -c)
            if len(rest.keys() - {()}) <= _MOST_TRADED:
                yield c, law, rest


def with_conserved_sums(problem: Problem) -> Iterator[SumProof]:
    kept = SpanProof(bases(problem.alphabet)[0], (ONE,))
    for c, law, rest in _trades(problem):
        with suppress(NotFound):
            conserved = Part(c, sum_target(law, problem.alphabet), kept)
            yield _proof(problem, [conserved, *_word_by_word(problem, rest, is_quick=True)])
            return
    raise NotFound("no short conserved sum leads to words that are solved")


METHODS = {
    Method("sum of parts", partial(sum_of_words, is_quick=True), is_quick=True): 0,
    Method("sum of parts, with a conserved sum", with_conserved_sums): 2,
    Method("sum of parts, by all methods", partial(sum_of_words, is_quick=False)): 7,
}
