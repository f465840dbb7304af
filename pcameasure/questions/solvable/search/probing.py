"""Sets that are worth classifying.

First come a few that need no guess. Then the search of `discover` runs at one point of each special locus that no case
holds yet, the largest first: the faces of the admissible region, and the zeros of the first coefficients of the word
graph. A set that it finds there is classified over all parameters, so its cases may be much larger than that locus.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache, lru_cache
from heapq import heappop, heappush
from itertools import chain, count, islice

from pcameasure import limits
from pcameasure.algebra.field import Scalar, size, substitute, variable
from pcameasure.algebra.vectors import Vector
from pcameasure.errors import NotFound
from pcameasure.methods.closed_languages.search import closed_languages
from pcameasure.methods.complete_sets.search.families import LARGE_SLACK, complete_sets, sites_of
from pcameasure.methods.complete_sets.search.word_graph import grow, normal_target, quick_rows
from pcameasure.model.bases import Basis, bases, basis_named
from pcameasure.model.operators import Operator
from pcameasure.model.patterns import Pattern
from pcameasure.model.rule import Rule
from pcameasure.model.targets import Target, target_terms
from pcameasure.model.thinning import in_thinned_letters
from pcameasure.model.words import shortlex
from pcameasure.questions.solvable.check.pieces import Piece, factors_of
from pcameasure.questions.solvable.check.rows import Rows, constant_name
from pcameasure.questions.solvable.check.sets import WordSet, lies_in
from pcameasure.questions.solvable.search.choices import solving_step
from pcameasure.questions.solvable.search.signs import inner_point, zero_sum

_FEW_PARAMETERS = 4  # with more, only faces are probed
_MOST_INNER_LOCI = 40  # that are no faces
_SHORT_FACTOR = 8  # terms of a polynomial whose zeros are probed
_GROWN_WORDS = 4  # of the word graph, whose rows give those polynomials
_BASES_FOR_LANGUAGES = 2  # those of the smallest graphs; that search is slow to give up
_GROWN_SITES = 5  # past two neighborhoods; by then, a graph that doubles with each site is no longer narrow


def _most_words(length: int) -> int:
    """Of one length, in a narrow graph. Patterns with two indices make it linear."""
    return 5 * length + 12


def _with_runs(normal: Vector, basis: Basis, letter: int | None) -> WordSet:
    """The words of a normal form, and the runs of a letter."""
    runs = [] if letter is None else [Pattern(((letter,), (letter,), ()))]
    words = [word for word in sorted(normal, key=shortlex) if not set(word) <= {letter}]
    return WordSet((*(Pattern((word,)) for word in words), *runs), basis)


class Probes:
    """`is_known` says whether a piece lies in a case. A locus is a piece with nothing but values."""

    def __init__(self, rule: Rule, target: Target, is_known: Callable[[Piece], bool]) -> None:
        self._rule, self._operator, self._is_known = rule, rule.adjoint_on_cells, is_known
        self._terms = target_terms(rule.target_on_cells(target))
        self._rows = Rows(rule, WordSet((), bases(self._operator.alphabet)[0]))
        self._normal: dict[Basis, Vector] = {}
        for basis in bases(self._operator.alphabet):
            with suppress(NotFound):
                self._normal[basis] = normal_target(self._terms, basis)
        self._faces, self._graph_size = cache(self._find_faces), cache(self._grow)
        self._admissible = cache(self._find_admissible)
        self._at_point = lru_cache(maxsize=32)(self._operator_at_point)

    def plain_sets(self) -> Iterator[WordSet]:
        """The target alone, and with the runs of each letter."""
        for basis, normal in sorted(self._normal.items(), key=lambda item: len(item[1]))[:1]:
            yield _with_runs(normal, basis, None)
        for basis, normal in self._normal.items():
            yield from (_with_runs(normal, basis, letter) for letter in basis.edge)

    def thinned_set(self) -> WordSet | None:
        """The target with the runs of 1 - h x."""
        alphabet = self._operator.alphabet
        basis = basis_named(f"products:{alphabet[1]}", alphabet)
        if len(alphabet) > 2 or basis not in self._normal:
            return None
        normal = in_thinned_letters(self._terms, variable(constant_name(self._rule)), basis)
        return _with_runs(normal, basis, 0)

    def _solved(self, locus: Piece, equations: Iterable[Scalar]) -> Piece | None:
        """The admissible locus on which no leading coefficient vanishes, if it has rational points."""
        piece = locus.where(equations, self._rows.everywhere.nonzero)
        while piece.equations and not (piece.is_empty or piece.roots):
            piece = solving_step(piece).pieces(piece, self._rows)[0]
        if piece.is_empty or piece.roots:
            return None
        return self._admissible(Piece(values=tuple(sorted(piece.values, key=lambda pair: pair[0]))))

    def _find_admissible(self, locus: Piece) -> Piece | None:
        step = zero_sum(locus, self._rows.constraints)
        return locus if step is None else self._solved(locus, step.pieces(locus, self._rows)[0].equations)

    def _zeros(self, locus: Piece, xs: Iterable[Scalar]) -> Iterator[Piece]:
        for f in dict.fromkeys(f for x in xs if x for f in factors_of(x) if size(f) <= _SHORT_FACTOR):
            limits.tick()
            with suppress(NotFound, ZeroDivisionError):
                if (part := self._solved(locus, [f])) is not None:
                    yield part

    def _find_faces(self, locus: Piece) -> list[Piece]:
        return list(self._zeros(locus, map(locus.restricted, self._rows.constraints)))

    def _coefficients(self, locus: Piece) -> Iterator[Scalar]:
        operator = self._operator.mapped(locus.restricted)
        for basis, normal in self._normal.items():
            words = list(normal)[:_GROWN_WORDS]
            for word in words:  # the list grows on the way
                row = operator.word(word, basis)
                yield from row.values()
                words += sorted(row.keys() - words, key=shortlex)[: _GROWN_WORDS - len(words)]

    def _operator_at_point(self, locus: Piece) -> Operator:
        """Any point will do for a guess, if no admissible one is found."""
        free = tuple(name for name in self._rule.parameters if name not in dict(locus.values))
        constraints = list(map(locus.restricted, self._rows.constraints))
        point = inner_point(free, constraints) or inner_point(free, []) or {}
        return self._operator.mapped(lambda x: substitute(locus.restricted(x), point))

    def _grow(self, locus: Piece, basis: Basis) -> int | None:
        """The size of the word graph, if it is narrow. It holds that of each face, and small faces are few."""
        if any(self._graph_size(face, basis) is None for face in self._faces(locus)):
            return None
        reach = sites_of(self._terms) + 2 * self._operator.span + _GROWN_SITES
        try:
            rows = quick_rows(self._at_point(locus), basis)
            return len(grow(rows, self._normal[basis], reach, _most_words))
        except (NotFound, ZeroDivisionError):
            return None

    def _set_at(self, locus: Piece) -> WordSet | None:
        """It is only a guess, so its rows need no check."""
        sizes = {basis: n for basis in self._normal if (n := self._graph_size(locus, basis)) is not None}
        if not (among := sorted(sizes, key=sizes.__getitem__)):
            return None
        operator = self._at_point(locus)
        searches = (
            complete_sets(operator, self._terms, LARGE_SLACK, among),
            closed_languages(operator, self._terms, among[:_BASES_FOR_LANGUAGES]),
        )
        for search in searches:
            with suppress(NotFound), limits.unless_too_large():
                for proof in search:
                    patterns = tuple(p for p in proof.patterns if p.indices or p.at())
                    if all(lies_in(pattern, proof.basis) for pattern in patterns):
                        return WordSet(patterns, proof.basis)
        return None

    def sets_at_loci(self) -> Iterator[tuple[int, WordSet | None]]:
        """For each locus: its dimension, and the set there. That set should be classified before the next."""
        names, order = self._rule.parameters, count()
        queue, seen = [(0, next(order), Piece(), True)], set[Piece]()
        inner_left = _MOST_INNER_LOCI if len(names) <= _FEW_PARAMETERS else 0
        while queue:
            limits.tick()
            codimension, _, locus, is_face = heappop(queue)
            if self._is_known(locus):
                continue
            yield len(names) - codimension, (words := self._set_at(locus))
            if words is not None and self._is_known(locus):
                continue
            faces = self._faces(locus) if is_face else []
            zeros = self._zeros(locus, self._coefficients(locus))
            unseen = (part for part in zeros if part not in seen and part not in faces)
            inner = list(islice(unseen, inner_left))
            inner_left -= len(inner)
            for part in chain(faces, inner):
                if part not in seen:
                    seen.add(part)
                    heappush(queue, (part.codimension, next(order), part, part in faces))
