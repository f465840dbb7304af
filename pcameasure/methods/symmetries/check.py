"""Symmetry. If a renaming of the symbols, perhaps with a reflection, keeps the rule and the start, it keeps every
later measure. A word is then as likely as each of its images, and so as their average. If the averages of the words
of an observable add up to a constant, modulo the consistency conditions, that constant is its mean at all times.
"""

from dataclasses import dataclass, replace
from itertools import product
from typing import ClassVar, NamedTuple

from pcameasure import limits
from pcameasure.algebra.automata import linear_combination
from pcameasure.algebra.field import ONE, ZERO
from pcameasure.algebra.generating import Z
from pcameasure.algebra.vectors import Vector, collect
from pcameasure.certificates.documents import Field, Json
from pcameasure.certificates.evidence import Evidence
from pcameasure.errors import require
from pcameasure.model.bases import bases
from pcameasure.model.measures import Measure
from pcameasure.model.pca import PCA
from pcameasure.model.problem import Problem
from pcameasure.model.reduction import reduce_terms
from pcameasure.model.words import Alphabet, Letters, transformed

_READINGS = ("forward", "backward")


class Symmetry(NamedTuple):
    image: Letters  # of each symbol
    is_mirrored: bool

    def __call__(self, word: Letters) -> Letters:
        return transformed(word, self.image, self.is_mirrored)

    def keeps_rule(self, rule: PCA) -> bool:
        """Up to a shift of the neighborhood, which no shift-invariant measure can see."""
        for block in product(range(len(rule.alphabet)), repeat=rule.span):
            row, moved = (rule.table[rule.row_number(b)] for b in (block, self(block)))
            if any(row[a] != moved[b] for a, b in enumerate(self.image)):
                return False
        return True

    def keeps_measure(self, measure: Measure) -> bool:
        chain = measure.automaton
        moved = chain.mirrored() if self.is_mirrored else chain
        moved = replace(moved, matrices={self.image[x]: matrix for x, matrix in moved.matrices.items()})
        return linear_combination([(ONE, moved), (-ONE, chain)]).nonzero_word() is None


@dataclass(frozen=True)
class SymmetryProof:
    symmetries: tuple[Symmetry, ...]

    kind: ClassVar[str] = "symmetry"

    def _orbit(self, word: Letters) -> set[Letters]:
        orbit, waiting = {word}, [word]
        while waiting:
            latest = waiting.pop()
            images = {symmetry(latest) for symmetry in self.symmetries} - orbit
            orbit |= images
            waiting += images
            limits.OBSERVABLE_TERMS.check(len(orbit))
        return orbit

    def averaged(self, problem: Problem) -> Vector:
        """The normal form, once each word is replaced by the average of its images."""
        terms = []
        for word, c in problem.terms.items():
            orbit = self._orbit(word)
            terms += [(image, c / len(orbit)) for image in orbit]
        basis = bases(problem.alphabet)[0]
        return reduce_terms(collect(terms), basis)

    def check(self, problem: Problem) -> Evidence:
        for symmetry in self.symmetries:
            require(
                sorted(symmetry.image) == list(range(len(problem.alphabet))), "a renaming is no permutation"
            )
            require(symmetry.keeps_rule(problem.pca), "a symmetry changes the rule")
            require(symmetry.keeps_measure(problem.measure), "a symmetry changes the start")
        averaged = self.averaged(problem)
        require(averaged.keys() <= {()}, "the average over the symmetries is not constant")
        return Evidence.rational(averaged.get((), ZERO) / (1 - Z))

    def to_json(self, alphabet: Alphabet) -> dict[str, Json]:
        listed = [
            {"image": alphabet.text(image), "reading": _READINGS[is_mirrored]}
            for image, is_mirrored in self.symmetries
        ]
        return {"symmetries": listed}

    @classmethod
    def from_json(cls, field: Field, alphabet: Alphabet) -> "SymmetryProof":
        return cls(
            tuple(
                Symmetry(each["image"].letters(alphabet), each["reading"].choice(_READINGS) == "backward")
                for each in field["symmetries"]
            )
        )


PROOF = SymmetryProof
