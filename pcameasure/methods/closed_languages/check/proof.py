"""A complete set given by patterns with several indices, such as 0 1^m 0^n, whose rows may grow with them.

Mark each index with a formal variable and pull the sum of a pattern's words back. If the normal form of that
series has no word outside the set, then neither has that of any member. The set has polynomially many words
of each length, so t pull-backs take time polynomial in t.
"""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from pcameasure.certificates.documents import Field, Json, pattern_json
from pcameasure.certificates.evidence import Evidence, orbit
from pcameasure.errors import require
from pcameasure.limits import unless_too_large
from pcameasure.methods.closed_languages.check.geometric import generating_function
from pcameasure.model.bases import Basis, basis_named
from pcameasure.model.operators import Operator
from pcameasure.model.patterns import Language, Pattern
from pcameasure.model.power_series import marks_of, pattern_series, word_outside
from pcameasure.model.problem import Problem
from pcameasure.model.reduction import reduce_terms
from pcameasure.model.words import Alphabet, Letters


@dataclass(frozen=True)
class ClosedLanguageProof:
    basis: Basis
    patterns: tuple[Pattern, ...]
    kind: ClassVar[str] = "closed language"

    def escaping_word(self, operator: Operator) -> Letters | None:
        for pattern in self.patterns:
            series = pattern_series(pattern, marks_of(pattern), len(operator.alphabet))
            word = word_outside(operator.series(series), self.basis, self.patterns)
            if word is not None:
                return word
        return None

    def check(self, problem: Problem) -> Evidence:
        target = reduce_terms(problem.terms, self.basis)
        language = Language(self.patterns)
        require(all(word in language for word in target), "the set does not hold the word")
        word = self.escaping_word(problem.rule.adjoint)
        require(word is None, f"the word {problem.alphabet.text(word or ())!r} escapes the set")
        with unless_too_large():
            g = generating_function(self.patterns, self.basis, problem)
            if g is not None:
                return Evidence.rational(g)
        step = partial(problem.rule.adjoint.terms, basis=self.basis)
        return Evidence(partial(orbit, target, step, problem.measure))

    def to_json(self, alphabet: Alphabet) -> dict[str, Json]:
        return {"basis": self.basis.name, "patterns": [pattern_json(p, alphabet) for p in self.patterns]}

    @classmethod
    def from_json(cls, field: Field, alphabet: Alphabet) -> "ClosedLanguageProof":
        patterns = tuple(pattern.pattern(alphabet) for pattern in field["patterns"])
        return cls(basis_named(field["basis"].text(), alphabet), patterns)
