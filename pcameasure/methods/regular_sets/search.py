"""Regular complete sets: prefixes of the words of the graph are one state if the same short endings complete them."""

from collections.abc import Collection, Iterator
from itertools import islice

from pcameasure.algebra.automata import Automaton
from pcameasure.algebra.field import ZERO, Scalar
from pcameasure.algebra.linear import Span
from pcameasure.algebra.residues import modulo
from pcameasure.algebra.vectors import collect
from pcameasure.errors import NotFound
from pcameasure.methods.complete_sets.search.families import in_each_basis
from pcameasure.methods.complete_sets.search.word_graph import grow, normal_target, quick_rows
from pcameasure.methods.method import Method
from pcameasure.methods.regular_sets.check import SET_STATES, RegularSetProof, seen_orbit
from pcameasure.model.bases import Basis, bases
from pcameasure.model.measures import on_letters
from pcameasure.model.problem import Problem
from pcameasure.model.regular import RegularSet, escaping_word
from pcameasure.model.samples import sample_points
from pcameasure.model.words import Letters

_MOST_WORDS = 300  # of one length
_MOST_STATES = 24
_ENDINGS = (3, 4, 5, 6)  # their greatest lengths
_MOST_ORDER = 10


def _learned(sample: Collection[Letters], basis: Basis, longest: int) -> RegularSet | None:
    endings: dict[Letters, set[Letters]] = {}
    for word in sample:
        for cut in range(max(1, len(word) - longest), len(word) + 1):
            endings.setdefault(word[:cut], set()).add(word[cut:])
    prefixes: list[Letters] = [()]
    states: dict[frozenset[Letters], int] = {}
    moves: list[dict[int, int]] = []
    for prefix in prefixes:  # the list grows on the way
        moves.append({})
        for letter in basis.inner:
            if key := frozenset(endings.get((*prefix, letter), ())):
                if key not in states:
                    states[key] = len(prefixes)
                    prefixes.append((*prefix, letter))
                moves[-1][letter] = states[key]
        if len(prefixes) > _MOST_STATES:
            return None
    return RegularSet(basis, tuple(moves), frozenset(state for key, state in states.items() if () in key))


def _recurrence(orbit: Iterator[Automaton[int]], sample: Collection[Letters]) -> tuple[Scalar, ...]:
    span = Span(coordinates=True)
    for measure in map(on_letters, islice(orbit, _MOST_ORDER + 1)):
        values = collect((word, measure(word)) for word in [(), *sample])
        if not span.add(values):
            return tuple(span.reduce(values)[1].get(k, ZERO) for k in range(len(span)))
    raise NotFound("the probabilities of a regular set obey no short recurrence")


def _with_recurrence(words: RegularSet, sample: Collection[Letters], problem: Problem) -> RegularSetProof:
    """At one point modulo a prime first, where the orbit of a set that is of no use costs little."""
    measure, numeric = problem.measure.automaton, problem.subs(next(sample_points(problem), {}))
    most = measure.size * SET_STATES.value
    try:
        _recurrence(seen_orbit(words, numeric.pca, numeric.measure.automaton.mapped(modulo()), most), sample)
        return RegularSetProof(words, _recurrence(seen_orbit(words, problem.pca, measure, most), sample))
    except OverflowError:
        raise NotFound("the probabilities of a regular set need more and more states") from None


def _regular_set(problem: Problem, basis: Basis) -> RegularSetProof:
    target, reach = normal_target(problem.terms, basis), problem.sites + 4 * problem.pca.span + 1
    sample = grow(quick_rows(problem.pca.adjoint, basis), target, reach, lambda _: _MOST_WORDS)
    for words in filter(None, (_learned(sample, basis, longest) for longest in _ENDINGS)):
        if all(word in words for word in target) and escaping_word(words, problem.pca) is None:
            short = [word for word in sample if len(word) <= reach - problem.pca.span]
            return _with_recurrence(words, short, problem)
    raise NotFound("the words form no small regular language")


def regular_sets(problem: Problem) -> Iterator[RegularSetProof]:
    among = [basis for basis in bases(problem.alphabet) if basis.name.startswith("words")]
    return in_each_basis(among, lambda basis: _regular_set(problem, basis), lambda p: len(p.words.moves))


METHODS = {Method("regular set", regular_sets): 6}
