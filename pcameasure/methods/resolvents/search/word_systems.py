"""Learning resolvent automata, for any operator A.

In a basis of words, G = f + z A G is a linear system for the coefficients of G. Where no word leads to much shorter
ones, the coefficient of a word depends on finitely many equations. They are solved modulo a prime while the automaton
is learned, and exactly for the few words that determine it.
"""

from collections.abc import Iterable
from functools import cache

from flint import nmod

from pcameasure.algebra.automata import Automaton
from pcameasure.algebra.field import ZERO, Scalar
from pcameasure.algebra.generating import Z
from pcameasure.algebra.linear import star
from pcameasure.algebra.residues import PRIME, modulo
from pcameasure.algebra.vectors import Matrix, Vector, collect, combine, dot, entries_of, matrix_of
from pcameasure.errors import NotFound
from pcameasure.methods.complete_sets.search.word_graph import quick_rows
from pcameasure.methods.resolvents.check import ResolventProof, residual
from pcameasure.methods.resolvents.search.hankel import Hankel, Hypothesis, Spelling
from pcameasure.methods.resolvents.search.lifting import MISFIT, MOST_STATES, lifted
from pcameasure.model.bases import Basis, bases
from pcameasure.model.operators import Operator
from pcameasure.model.power_series import longer_prefixes, normal_form, word_outside
from pcameasure.model.words import Letters, shortlex, site_function

_TERMS_A_STATE = 400  # in all rows of one system, for each state that the automaton may have
_MOST_PREFIXES = 2000  # of one length, among the words of an automaton
_LONGEST = 32  # symbols of a word whose row is taken
_QUERIES = 4000
_MULTIPLY = "the words multiply too fast"


def _short_words(series: Automaton[int], length: int) -> Vector:
    """The coefficients of the words of up to that length."""
    terms: list[tuple[Letters, Scalar]] = [((), dot(series.initial, series.final))]
    prefixes: Matrix = {(): series.initial}
    for _ in range(length):
        prefixes = longer_prefixes(series, prefixes)
        if len(prefixes) > _MOST_PREFIXES:
            raise NotFound(_MULTIPLY)
        terms += [(word, dot(vector, series.final)) for word, vector in prefixes.items()]
    return collect(terms)


def _reached(words: Iterable[Letters], rows: Matrix) -> list[Letters]:
    found = list(words)
    seen = set(found)
    for word in found:  # the list grows on the way
        found += [other for other in rows.get(word, ()) if other not in seen]
        seen.update(rows.get(word, ()))
    return found


def _on_symbols(series: Automaton[int], symbols: int) -> Automaton[int]:
    """A letter of a basis is a combination of symbols."""
    matrices = {
        x: combine((site_function(a, symbols)[x], matrix) for a, matrix in series.matrices.items())
        for x in range(symbols)
    }
    return Automaton(series.initial, matrices, series.final)


class _System:
    """The equations of the words that f leads to. They are taken as far as they are asked for."""

    def __init__(self, f: Automaton[int], operator: Operator, basis: Basis, most_terms: int) -> None:
        self._operator, self._basis, self._terms_left = operator, basis, most_terms
        self._f = normal_form(f, basis)
        self._modular_f, self._z = self._f.mapped(modulo()), modulo()(Z)
        self._rows: Matrix = {}
        self._length = -1  # of the words that have rows
        self._settled = -1  # of those whose coefficients are final
        self._equations: Matrix = {}
        self._solution: Vector = {}

    def _lengthen(self) -> None:
        self._length += 1
        if self._length > _LONGEST:
            raise NotFound(MISFIT)
        row = quick_rows(self._operator, self._basis)
        waiting = [*_short_words(self._modular_f, self._length), *(w for r in self._rows.values() for w in r)]
        for word in waiting:  # the list grows on the way
            if len(word) <= self._length and word not in self._rows:
                self._rows[word] = row(word)
                waiting += self._rows[word]
                self._terms_left -= len(self._rows[word])
                if self._terms_left < 0:
                    raise NotFound(_MULTIPLY)
        # A guess, which the checker judges: longer words will lose no more symbols than these do.
        longest = (word for word in self._rows if len(word) == self._length)
        self._settled = min(map(len, _reached(longest, self._rows)), default=self._settled + 1)
        if self._length - self._settled > self._operator.span:
            raise NotFound("long words lead to short ones")

    def coefficients(self, length: int) -> Vector:
        """Modulo the prime; those of the words of up to that length are right."""
        if self._settled < length:
            while self._settled < length:
                self._lengthen()
            entries = entries_of(self._rows)
            self._equations = matrix_of((w, u, self._z * x) for u, w, x in entries if w in self._rows)
            self._solution = star(self._equations, _short_words(self._modular_f, self._length))
        return self._solution

    def residue(self, word: Spelling) -> int:
        return int(nmod(self.coefficients(len(word) - 1).get(word[1:], 0), PRIME))

    def exact(self, word: Spelling) -> Scalar:
        if not self.residue(word):
            return ZERO
        needed = _reached([word[1:]], self._equations)
        equations = matrix_of(
            (w, u, Z * self._operator.word(u, self._basis)[w])
            for w in needed
            for u in self._equations.get(w, ())
        )
        return star(equations, collect((w, self._f(w)) for w in needed), word[1:]).get(word[1:], ZERO)


def _learn(f: Automaton[int], operator: Operator, basis: Basis, most_states: int) -> ResolventProof:
    system, symbols = _System(f, operator, basis, _TERMS_A_STATE * most_states), len(operator.alphabet)
    hankel = Hankel([None], list(basis.inner), system.residue, _QUERIES)
    modular_f, z = f.mapped(modulo()), modulo()(Z)

    def counterexample(h: Hypothesis) -> Spelling | None:
        initial = h.automaton.after(h.automaton.initial, [None])
        series = Automaton(initial, {a: h.automaton.matrices[a] for a in basis.inner}, h.automaton.final)
        wrong = word_outside(residual(_on_symbols(series, symbols), modular_f, z, operator.modular), basis)
        if wrong is None:
            return None
        # The equation of that word fails, so the hypothesis errs on it or on a word that leads to it.
        for length in range(len(wrong), len(wrong) + operator.span + 1):
            true, guessed = system.coefficients(length), _short_words(series, length)
            errors = [w for w in (*true, *guessed) if len(w) <= length and true.get(w) != guessed.get(w)]
            if errors:
                return (None, *min(errors, key=shortlex))
        raise NotFound(MISFIT)

    h = hankel.learn(counterexample, most_states)
    return ResolventProof(_on_symbols(lifted(hankel, h, basis.inner, cache(system.exact)), symbols))


def resolvent_of(f: Automaton[int], operator: Operator, most_states: int = MOST_STATES) -> ResolventProof:
    """The solution of G = f + z A G, from the first basis in which it can be learned."""
    reasons = []
    for basis in bases(operator.alphabet):
        try:
            return _learn(f, operator, basis, most_states)
        except NotFound as error:
            reasons.append(str(error))
        except ZeroDivisionError:  # a hypothesis whose sum over all places has no value
            reasons.append(MISFIT)
    raise NotFound("; ".join(dict.fromkeys(reasons)))
