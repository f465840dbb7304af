"""Complete sets with several indices: long runs in the words of the graph are taken to be of any length."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product

from pcameasure.algebra.vectors import Vector
from pcameasure.errors import NotFound
from pcameasure.methods.closed_languages.check.geometric import generating_function
from pcameasure.methods.closed_languages.check.proof import ClosedLanguageProof
from pcameasure.methods.complete_sets.search.families import in_each_basis, sites_of
from pcameasure.methods.complete_sets.search.word_graph import grow, longest_run, normal_target, quick_rows
from pcameasure.methods.method import Method
from pcameasure.model.bases import Basis, bases
from pcameasure.model.operators import Operator
from pcameasure.model.patterns import MOST_INDICES, Language, Pattern
from pcameasure.model.problem import Problem
from pcameasure.model.samples import sample_points
from pcameasure.model.words import Letters, shortlex

_MOST_PATTERNS = 60
_MOST_ROWS = 1500
_EXPONENTS = (0, 1, 6)  # that stand for all: none, one, and more than a neighborhood sees


def _most_words(length: int) -> int:
    """Patterns with two indices have a number of words that is linear in their length."""
    return 5 * length + 12


def _generalized(word: Letters, kept: int) -> tuple[Letters, ...]:
    """The parts of a pattern in which each long run may have any length from `kept` copies on."""
    for period in (1, 2):
        first, last = longest_run(word, period)
        if (copies := (last - first) // period) >= 5 - period:
            run, after = word[first : first + period], _generalized(word[first + copies * period :], kept)
            before = _generalized(word[:first], kept)
            return (*before[:-1], before[-1] + run * kept, run, *after)
    return (word,)


def _samples(pattern: Pattern) -> list[Letters]:
    return [pattern.at(*exponents) for exponents in product(_EXPONENTS, repeat=pattern.indices)]


def _closure(row: Callable[[Letters], Vector], words: Iterable[Letters], kept: int) -> list[Pattern]:
    patterns: list[Pattern] = []
    language, rows = Language(patterns), 0
    while words:
        found: set[Letters] = set()
        general = {word: Pattern(_generalized(word, kept)) for word in words if word not in language}
        for word in sorted(general, key=lambda word: (-general[word].indices, shortlex(word))):
            if word not in language:
                patterns.append(pattern := general[word])
                language, rows = Language(patterns), rows + len(_EXPONENTS) ** pattern.indices
                if pattern.indices > MOST_INDICES or len(patterns) > _MOST_PATTERNS or rows > _MOST_ROWS:
                    raise NotFound("the patterns multiply")
                found.update(source for sample in _samples(pattern) for source in row(sample))
        words = found
    for pattern in sorted(patterns, key=lambda pattern: pattern.indices):
        others = Language(other for other in patterns if other != pattern)
        if all(word in others for word in pattern.words(len(_samples(pattern)[-1]))):
            patterns.remove(pattern)
    return sorted(patterns, key=lambda pattern: (pattern.indices, shortlex(_samples(pattern)[0])))


def _closed_language(operator: Operator, terms: Vector, basis: Basis) -> ClosedLanguageProof:
    row, target = quick_rows(operator, basis), normal_target(terms, basis)
    words = list(grow(row, target, sites_of(terms) + 3 * operator.span + 2, _most_words))
    for kept in (1, 2, 3):
        try:
            proof = ClosedLanguageProof(basis, tuple(_closure(row, words, kept)))
        except NotFound:
            continue
        if proof.escaping_word(operator) is None:
            return proof
    raise NotFound("the patterns multiply")


def _split(pattern: Pattern, depth: int) -> Iterator[Pattern]:
    """The same words, with each index fixed at a value below `depth` or else starting there."""
    for choice in product(range(depth + 1), repeat=pattern.indices):
        parts = [pattern.parts[0]]
        for n, run, after in zip(choice, pattern.parts[1::2], pattern.parts[2::2], strict=True):
            parts[-1] += run * n
            parts = [*parts, run, after] if n == depth else [*parts[:-1], parts[-1] + after]
        yield Pattern(tuple(parts))


def geometric_languages(problem: Problem) -> Iterator[ClosedLanguageProof]:
    """Each closed language; first, if there is one, a finer form of it that gives a closed form."""
    numeric = problem.subs(next(sample_points(problem), {}))
    for proof in closed_languages(problem.rule.adjoint, problem.terms):
        for depth in range(problem.rule.span):
            patterns = tuple(
                dict.fromkeys(part for pattern in proof.patterns for part in _split(pattern, depth))
            )
            if (
                len(patterns) <= 2 * _MOST_PATTERNS
                and generating_function(patterns, proof.basis, numeric) is not None
            ):
                yield ClosedLanguageProof(proof.basis, patterns)
                break
        yield proof


def closed_languages(
    operator: Operator, terms: Vector, among: Sequence[Basis] | None = None
) -> Iterator[ClosedLanguageProof]:
    def size(proof: ClosedLanguageProof) -> int:
        """The length of the rows, which is what the values will cost."""
        return sum(len(quick_rows(operator, proof.basis)(_samples(p)[-1])) for p in proof.patterns)

    return in_each_basis(
        among or bases(operator.alphabet), lambda basis: _closed_language(operator, terms, basis), size
    )


METHODS = {Method("closed language", geometric_languages): 5}
