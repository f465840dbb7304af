"""The images of the members of a set under a rule, on any piece."""

from functools import cached_property, lru_cache

from pcameasure.algebra.field import Scalar, variable
from pcameasure.algebra.vectors import Vector
from pcameasure.errors import require
from pcameasure.formulas.tree import fresh_name
from pcameasure.model.changes import cell_alphabet
from pcameasure.model.operators import Operator
from pcameasure.model.rule import Rule
from pcameasure.model.targets import Target, target_terms
from pcameasure.model.thinning import in_thinned_letters, thinned_operator
from pcameasure.model.words import Letters
from pcameasure.questions.solvable.check.pieces import Named, Piece
from pcameasure.questions.solvable.check.sets import WordSet


def constant_name(rule: Rule) -> str:
    """In a proof, the free constant is one more parameter."""
    return fresh_name("h", rule.parameters)


class Rows:
    """If the set `has_constant`, its words are in thinned letters, with the name `h` as the constant."""

    def __init__(self, rule: Rule, words: WordSet, has_constant: bool = False) -> None:
        self.rule, self.words = rule, words
        self.h = constant_name(rule) if has_constant else None
        self._operator = rule.adjoint_on_cells
        if self.h is not None:
            _, second, *more = cell_alphabet(rule)
            require(not more, "only a binary rule has a free constant")
            require(words.basis.name == f"products:{second}", "a set with a constant is in another basis")
            self._operator = thinned_operator(rule, variable(self.h))
        self.operator_at = lru_cache(maxsize=16)(self._operator_at)

    def _operator_at(self, values: Named) -> Operator:
        return self._operator.mapped(Piece(values=values).restricted)

    @cached_property
    def everywhere(self) -> Piece:
        """Where the images have no pole."""
        return Piece().where(nonzero=[*self.rule.everywhere.poles, *([variable(self.h)] if self.h else [])])

    @cached_property
    def constraints(self) -> list[Scalar]:
        """A point is admissible if none of these is negative. The probabilities of a row add up to 1."""
        return list(dict.fromkeys([*self.rule.probabilities(), *self.rule.rates()]))

    def holds(self, target: Target) -> bool:
        terms = target_terms(self.rule.target_on_cells(target))
        if self.h is not None:
            return not self.words.outside(in_thinned_letters(terms, variable(self.h), self.words.basis))
        return not self.words.outside(self.words.normal_form(terms))

    def escaping(self, member: Letters, piece: Piece) -> Vector:
        """Each entry vanishes at every point of the piece at which the set is complete."""
        require(member in self.words.language, "a word is not in the set")
        return self.words.outside(self.words.image(self.operator_at(piece.values), member))

    def close_on(self, piece: Piece) -> bool:
        """Whether the set is seen to be complete on all of the piece.

        The test is made at the generic point, and divides. But it shows that each escaping coefficient is 0 there.
        Those are polynomials in the entries of the rule, h and 1/h, so they vanish at each point of the piece.
        """
        return self.words.is_closed(self._operator.mapped(piece.generic))
