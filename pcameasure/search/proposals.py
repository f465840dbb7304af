"""A set of words that a user proposes as complete: its recursion, or the word that escapes it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from pcameasure import limits
from pcameasure.algebra.field import ONE
from pcameasure.algebra.linear import Span, Vector
from pcameasure.errors import InputError, quoted
from pcameasure.model.bases import Basis, bases
from pcameasure.model.patterns import Language, Pattern, parse_pattern
from pcameasure.model.pca import PCA
from pcameasure.model.reduction import reduce_terms
from pcameasure.model.words import Alphabet, Letters, shortlex
from pcameasure.proofs.closed_languages import ClosedLanguageProof
from pcameasure.proofs.complete_sets import CompleteSetProof
from pcameasure.search.families import Fitter, decomposed
from pcameasure.search.hankel import NotFound


class Escaped(Exception):
    """The pull-back of `member` needs `word`, which the set lacks. `member` is None if it is a long one."""

    def __init__(self, member: Letters | None, word: Letters) -> None:
        self.member, self.word = member, word


class Proposal(NamedTuple):
    """A pattern whose indices start at 0, and how the user wrote it: names and least values of the indices."""

    pattern: Pattern
    names: list[str]
    firsts: list[int]


def read_family(text: str, alphabet: Alphabet) -> Proposal:
    """Text such as "1 0^n 1" or "1 0^n 1 : n >= 2". An index starts at 1 unless the text says otherwise."""
    body, _, bounds = (
        text.strip().removeprefix("{").removesuffix("}" if text.strip()[:1] == "{" else "").partition(":")
    )
    pattern, names = parse_pattern(body, alphabet)
    firsts = dict.fromkeys(names, 1)
    for bound in filter(str.strip, bounds.split(",")):
        match = re.fullmatch(r"\s*([A-Za-z])\s*(>=|≥|>)\s*([0-9]{1,9})\s*", bound)
        if not match or match[1] not in names:
            raise InputError(f"in {quoted(text)}: write a bound on an index as 'n >= 2'")
        firsts[match[1]] = int(match[3]) + (match[2] == ">")
    parts = list(pattern.parts)
    for k, first in enumerate(firsts.values()):
        limits.WORD_LENGTH.check(first * len(parts[2 * k + 1]))
        parts[2 * k] += parts[2 * k + 1] * first
    return Proposal(Pattern(tuple(parts)), names, list(firsts.values()))


class _Rewriter:
    """Pull-backs as combinations of the members of a set, which need not be in any normal form."""

    def __init__(self, rule: PCA, patterns: list[Pattern], basis: Basis) -> None:
        self.rule, self.patterns, self.basis = rule, patterns, basis
        self.span, self.members, self.length = Span(coordinates=True), list[Letters](), -1

    def words(self, max_length: int) -> list[Letters]:
        return sorted({word for pattern in self.patterns for word in pattern.words(max_length)}, key=shortlex)

    def __call__(self, member: Letters) -> Vector:
        row = self.rule.adjoint.word(member, self.basis)
        if (reach := len(member) + 2 * self.rule.span) > self.length:
            for word in self.words(reach):
                if len(word) > self.length and self.span.add(reduce_terms({word: ONE}, self.basis)):
                    self.members.append(word)
            self.length = reach
        rest, coordinates = self.span.reduce(row)
        if rest:
            raise Escaped(member, min(rest, key=shortlex))
        return {self.members[i]: c for i, c in coordinates.items()}


def _in_basis(rule: PCA, patterns: list[Pattern], basis: Basis) -> CompleteSetProof | ClosedLanguageProof:
    rewrite, language = _Rewriter(rule, patterns, basis), Language(patterns)
    reach = max(len(p.at(*[1] * p.indices)) for p in patterns) + 2 * rule.span
    for member in rewrite.words(reach):
        rewrite(member)
    if all(pattern.indices <= 1 for pattern in patterns):
        period = max([1, *(len(p.parts[1]) for p in patterns if p.indices)])
        runs = [p for p in patterns if p.indices]
        fitter = Fitter(rewrite, rewrite, 2 * reach + 4 * period, language.__contains__)
        families = {decomposed(p.at(2 * reach + k), period)[0] for p in runs for k in range(period)}
        try:
            return CompleteSetProof(basis, {}, fitter.recursion(rewrite.words(2 * reach), families))
        except NotFound:
            pass
    proof = ClosedLanguageProof(basis, tuple(patterns))
    if (word := proof.escaping_word(rule)) is not None:
        raise Escaped(None, word)
    return proof


def close_proposal(rule: PCA, families: Iterable[Pattern]) -> CompleteSetProof | ClosedLanguageProof:
    """A proof that the words, with the constant 1, are complete. Raises Escaped if they are not."""
    patterns = [Pattern(((),)), *families]
    samples = [p.at(*[n] * p.indices) for p in patterns for n in (0, 1, 2)]
    basis = min(bases(rule.alphabet), key=lambda basis: sum(not basis.holds(word) for word in samples))
    return _in_basis(rule, patterns, basis)
