"""`discover` and `propose`: complete sets of words, with their recursions."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from pcameasure import limits
from pcameasure.algebra.linear import Vector
from pcameasure.errors import InputError, LimitError, Refuted
from pcameasure.model.bases import Basis, basis_named
from pcameasure.model.patterns import Pattern
from pcameasure.model.pca import PCA
from pcameasure.model.problem import Problem
from pcameasure.model.words import Letters, shortlex
from pcameasure.proofs.closed_languages import ClosedLanguageProof
from pcameasure.proofs.complete_sets import CompleteSetProof
from pcameasure.search.families import LARGE_SLACK, complete_sets
from pcameasure.search.hankel import NotFound
from pcameasure.search.languages import closed_languages
from pcameasure.search.proposals import Escaped, close_proposal, read_family

SetProof: TypeAlias = CompleteSetProof | ClosedLanguageProof


@dataclass(frozen=True)
class NoSet:
    """For a proposed set, the pull-back of `member` needs `escaping_word`, which the set lacks."""

    reason: str
    member: str | None = None
    escaping_word: str | None = None

    @property
    def status(self) -> str:
        return "unsolved" if self.escaping_word is None else "incomplete"


@dataclass(frozen=True)
class FoundSet:
    """A set whose rows are checked. `word` is the one that it was found for."""

    rule: PCA
    proof: SetProof
    word: Letters | None = None

    @property
    def patterns(self) -> list[Pattern]:
        return patterns_of(self.proof)

    @property
    def basis(self) -> Basis | None:
        """The basis in whose normal form the words are; None for a proposed set that is in none."""
        samples = (p.at(*[n] * p.indices) for p in self.patterns for n in (0, 1))
        return self.proof.basis if all(map(self.proof.basis.holds, samples)) else None

    def members(self, max_length: int) -> list[Letters]:
        limits.WORD_LENGTH.check(max_length)
        return sorted({word for p in self.patterns for word in p.words(max_length) if word}, key=shortlex)

    def row(self, word: Letters) -> Vector:
        if isinstance(self.proof, CompleteSetProof) and word in self.proof.recursion:
            return self.proof.recursion.row(word)
        return self.rule.adjoint.word(word, self.proof.basis)


def patterns_of(proof: SetProof) -> list[Pattern]:
    """The single words, and the families once they have taken in the words that continue them."""
    if isinstance(proof, ClosedLanguageProof):
        return list(proof.patterns)
    words, families = set(proof.recursion.rows) - {()}, []
    for pattern, family in proof.recursion.families.items():
        first = family.start
        while first and pattern.at(first - 1) in words:
            first -= 1
            words.remove(pattern.at(first))
        before, run, after = pattern.parts
        families.append(Pattern((before + run * first, run, after)))
    return [Pattern((word,)) for word in sorted(words, key=shortlex)] + families


def _is_proved(rule: PCA, proof: SetProof) -> bool:
    if isinstance(proof, ClosedLanguageProof):
        return proof.escaping_word(rule) is None
    try:
        proof.check_rows(rule)
    except Refuted:
        return False
    return True


def nothing_found(reason: str) -> NoSet:
    return NoSet(f"no complete set was found; {reason}")


def find_set(problem: Problem, basis: str | None, timeout: float | None) -> FoundSet | NoSet:
    among = None if basis is None else [basis_named(basis, problem.alphabet)]
    reason = "no set closes"
    searches = (
        complete_sets(problem, among=among),
        complete_sets(problem, LARGE_SLACK, among),
        closed_languages(problem, among),
    )
    with limits.time_budget(timeout):
        for search in searches:
            try:
                for proof in search:
                    if _is_proved(problem.rule, proof):
                        return FoundSet(problem.rule, proof, problem.word)
            except (NotFound, LimitError) as error:
                reason = str(error)
    return nothing_found(reason)


def judge_set(rule: PCA, families: Iterable[str], timeout: float | None) -> FoundSet | NoSet:
    """Each text holds words and families, separated by semicolons."""
    texts = [part for family in families for part in family.split(";") if part.strip()]
    if not texts:
        raise InputError("propose at least one word or family, such as '1 0^n 1'")
    with limits.time_budget(timeout):
        try:
            proof = close_proposal(rule, [read_family(text, rule.alphabet).pattern for text in texts])
        except Escaped as escape:
            member = rule.alphabet.text(escape.member) if escape.member else None
            word = rule.alphabet.text(escape.word)
            reason = f"the word {word} escapes; it is in the reduced pull-back of {member or 'a long member'}"
            return NoSet(reason, member, word)
        if _is_proved(rule, proof):
            return FoundSet(rule, proof)
    return NoSet("the rows that fit the short members do not hold for all of them")
