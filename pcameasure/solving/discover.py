"""`discover` and `propose`: complete sets of words, with their recursions."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from pcameasure import limits
from pcameasure.algebra.field import ONE
from pcameasure.algebra.scalars import text_of
from pcameasure.errors import InputError, LimitError, Refuted, quoted
from pcameasure.model.bases import basis_named
from pcameasure.model.observables import Observable
from pcameasure.model.patterns import Language, Pattern
from pcameasure.model.pca import PCA
from pcameasure.model.problem import Problem, as_rule
from pcameasure.model.reduction import reduce_terms
from pcameasure.model.words import Letters, shortlex
from pcameasure.proofs.closed_languages import ClosedLanguageProof
from pcameasure.proofs.complete_sets import CompleteSetProof
from pcameasure.search.families import complete_sets
from pcameasure.search.hankel import NotFound
from pcameasure.search.languages import closed_languages
from pcameasure.search.proposals import Escaped, close_proposal, read_family
from pcameasure.search.word_graph import grow
from pcameasure.solving import notation
from pcameasure.solving.derivations import basis_sentence
from pcameasure.solving.prose import Displayed, Prose
from pcameasure.solving.solve import TIMEOUT

_SAMPLE_ROWS = 4


@dataclass(frozen=True, repr=False, eq=False)
class NoCompleteSet(Displayed):
    """A false value. For a proposed set, the pull-back of `member` needs `escaping_word`, which it lacks."""

    reason: str
    member: str | None = None
    escaping_word: str | None = None

    @property
    def status(self) -> str:
        return "unsolved" if self.escaping_word is None else "incomplete"

    def __bool__(self) -> bool:
        return False

    def to_json(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "reason": self.reason,
            "member": self.member,
            "escaping_word": self.escaping_word,
        }

    def _prose(self) -> Prose:
        prose = Prose()
        prose.say(f"{self.status.capitalize()}: {self.reason}.")
        return prose


@dataclass(frozen=True, repr=False, eq=False)
class CompleteSet(Displayed):
    """Words whose probabilities at t + 1 are combinations of their probabilities at t, proved for all of them."""

    _rule: PCA
    _proof: CompleteSetProof | ClosedLanguageProof
    _word: Letters | None = None
    status = "recursion"

    @property
    def _patterns(self) -> list[Pattern]:
        if isinstance(self._proof, ClosedLanguageProof):
            return list(self._proof.patterns)
        words, firsts = notation.members(self._proof.recursion)
        runs = [Pattern((p.parts[0] + p.parts[1] * first, *p.parts[1:])) for p, first in firsts.items()]
        return [Pattern((word,)) for word in words] + runs

    @property
    def basis(self) -> str | None:
        """The basis in whose normal form the words are; None for a proposed set that is in none."""
        samples = (p.at(*[n] * p.indices) for p in self._patterns for n in (0, 1))
        return self._proof.basis.name if all(self._proof.basis.holds(word) for word in samples) else None

    @property
    def families(self) -> tuple[str, ...]:
        """The infinite families, each as text such as "1 0^n 1 : n >= 1"."""
        return tuple(notation.family_of(*p.least(), self._rule).text for p in self._patterns if p.indices)

    @property
    def single_words(self) -> tuple[str, ...]:
        """The members outside every family."""
        return tuple(self._rule.alphabet.text(p.at()) for p in self._patterns if not p.indices and p.at())

    def _members(self, max_length: int) -> list[Letters]:
        limits.WORD_LENGTH.check(max_length)
        return sorted({word for p in self._patterns for word in p.words(max_length) if word}, key=shortlex)

    def words(self, max_length: int) -> list[str]:
        """The members of up to `max_length` symbols, shortest first."""
        return list(map(self._rule.alphabet.text, self._members(max_length)))

    def __contains__(self, word: Any) -> bool:
        return self._rule.alphabet.letters(word, signs=True) in Language(self._patterns)

    def _row(self, word: Letters) -> Any:
        if isinstance(self._proof, CompleteSetProof) and word in self._proof.recursion:
            return self._proof.recursion.row(word)
        return self._rule.adjoint.word(word, self._proof.basis)

    def row(self, word: Any) -> Observable:
        """P_{t+1}(word) in terms of the members at t."""
        letters = self._rule.alphabet.letters(word, signs=True)
        if letters and word not in self:
            raise InputError(f"the word {quoted(word)} is not in the set")
        return Observable.from_vector(self._row(letters), self._rule.alphabet)

    def graph(self, max_length: int = 8) -> Any:
        """The networkx graph of the members up to a length. A node's "family" names its family, if it has one."""
        graph = _labelled(self._rule, self._row, self._members(max_length), max_length)
        for pattern, label in zip((p for p in self._patterns if p.indices), self.families, strict=True):
            for word in map(self._rule.alphabet.text, pattern.words(max_length)):
                if word in graph:
                    graph.nodes[word]["family"] = label.partition(" : ")[0]
        return graph

    def to_json(self) -> dict[str, Any]:
        _, *rows = self._prose().equations()
        return {
            "status": self.status,
            "basis": self.basis,
            "words": list(self.single_words),
            "families": list(self.families),
            "recursion": rows,
            "proof": {"kind": self._proof.kind, **self._proof.to_json(self._rule.alphabet)},
        }

    def _prose(self) -> Prose:
        prose, proof, rule = Prose(), self._proof, self._rule
        where = f", in the basis of {basis_sentence(proof.basis)}" if self.basis else ""
        prose.say(f"A complete set for {rule.name}{where}; proved for all its words:")
        prose.show(notation.language_of(self._patterns, rule))
        if self._word and (target := reduce_terms({self._word: ONE}, proof.basis)) != {self._word: ONE}:
            name = notation.probability(notation.word_of(self._word, rule.alphabet))
            prose.show(name, " = ", notation.observable_of(target, rule.alphabet))
        if isinstance(proof, CompleteSetProof):
            prose.say("Its recursion:")
            notation.show_rows(prose, proof.recursion, rule)
            return prose
        prose.say("The row of each word is its reduced pull-back. The first rows:")
        for word in self._members(3 * rule.span)[:_SAMPLE_ROWS]:
            prose.show(notation.row_of(word, self._row(word), rule.alphabet))
        return prose


def _labelled(rule: PCA, row: Any, seeds: Iterable[Letters], max_length: int) -> Any:
    import networkx

    try:
        grown = grow(row, seeds, max_length, lambda _: limits.OBSERVABLE_TERMS.value // 20)
    except NotFound:
        raise LimitError(
            "the graph is too large; lower max_length, or raise PCAMEASURE_MAX_OBSERVABLE_TERMS"
        ) from None
    text, graph = rule.alphabet.text, networkx.DiGraph()
    kept = sorted((word for word in grown if len(word) <= max_length), key=shortlex)
    graph.add_nodes_from(map(text, kept), family=None)
    for word in kept:
        edges = ((text(word), text(w), text_of(c)) for w, c in row(word).items() if len(w) <= max_length)
        graph.add_weighted_edges_from(edges, weight="coefficient")
    return graph


def word_graph(F: Any, word: Any = "1", basis: str | None = None, max_length: int = 6) -> Any:
    """The networkx graph from each word to those of its reduced pull-back, as far as `word` leads.

    Nodes are words of up to `max_length` symbols, "" is the constant, and each edge has a "coefficient".

    >>> from pcameasure import rules
    >>> list(word_graph(rules.adoption(), "101", max_length=4).edges(data="coefficient"))[:2]
    [('101', '101', '1 - r'), ('101', '1001', 'p + q - 2*p*q')]
    """
    rule = as_rule(F)
    chosen = basis_named(basis, rule.alphabet)
    limits.WORD_LENGTH.check(max_length)
    seeds = reduce_terms({rule.alphabet.word(word): ONE}, chosen)
    return _labelled(rule, lambda w: rule.adjoint.word(w, chosen), seeds, max_length)


def _proved(rule: PCA, proof: CompleteSetProof | ClosedLanguageProof) -> bool:
    if isinstance(proof, ClosedLanguageProof):
        return proof.escaping_word(rule) is None
    try:
        proof.check_rows(rule)
    except Refuted:
        return False
    return True


def discover(
    F: Any, word: Any = "1", *, basis: str | None = None, timeout: float | None = TIMEOUT
) -> CompleteSet | NoCompleteSet:
    """The complete set that holds a word, with its recursion; a false value if none is found.

    >>> from pcameasure import rules
    >>> found = discover(rules.adoption(), "101")
    >>> found.families
    ('1 0^n 1 : n >= 1',)
    >>> found.row("1001")
    (1 - p)*(1 - q)*P(1001) + (p + q - 2*p*q)*P(10001) + p*q*P(100001)
    """
    problem, reason = Problem.of(F, None, word), "no set closes"
    among = None if basis is None else [basis_named(basis, problem.alphabet)]
    with limits.time_budget(timeout):
        for search in (
            complete_sets(problem, 1, among),
            complete_sets(problem, 4, among),
            closed_languages(problem, among),
        ):
            try:
                for proof in search:
                    if _proved(problem.rule, proof):
                        return CompleteSet(problem.rule, proof, problem.word)
            except (NotFound, LimitError) as error:
                reason = str(error)
    return NoCompleteSet(f"no complete set was found; {reason}")


def propose(
    F: Any, *families: str | list[str], timeout: float | None = TIMEOUT
) -> CompleteSet | NoCompleteSet:
    """Test whether some words and families, with the constant 1, are a complete set.

    An index starts at 1 unless a bound follows, as in "1 0^n 1 : n >= 2".

    >>> from pcameasure import rules
    >>> bool(propose(rules.adoption(), "1 0^n 1"))
    True
    >>> propose(rules.adoption(), "101", "1001").escaping_word
    '10001'
    """
    rule = as_rule(F)
    listed = (
        each for family in families for each in (family if isinstance(family, list | set) else [family])
    )
    texts = [part for family in listed for part in str(family).split(";") if part.strip()]
    if not texts:
        raise InputError("propose at least one word or family, such as '1 0^n 1'")
    with limits.time_budget(timeout):
        try:
            proof = close_proposal(rule, [read_family(text, rule.alphabet).pattern for text in texts])
        except Escaped as escape:
            member, word = (
                escape.member and rule.alphabet.text(escape.member),
                rule.alphabet.text(escape.word),
            )
            reason = f"the word {word} escapes; it is in the reduced pull-back of {member or 'a long member'}"
            return NoCompleteSet(reason, member or None, word)
        if _proved(rule, proof):
            return CompleteSet(rule, proof)
    return NoCompleteSet("the rows that fit the short members do not hold for all of them")
