"""Observables: finite linear combinations of words, as shift-invariant measures see them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Number
from typing import TYPE_CHECKING, NoReturn

from pcameasure.algebra.field import ONE, Scalar
from pcameasure.algebra.vectors import Vector, collect
from pcameasure.errors import InputError
from pcameasure.formulas.given_symbols import GivenSymbols, symbols_in
from pcameasure.formulas.scalars import Given, scalar
from pcameasure.formulas.symbolic import Expression, to_sympy
from pcameasure.formulas.text import to_text
from pcameasure.formulas.tree import Formula, Label
from pcameasure.formulas.typeset import Typeset
from pcameasure.formulas.writing import formula_of, weighted_sum
from pcameasure.model.words import (
    BINARY,
    NOT_LINEAR,
    Alphabet,
    GivenAlphabet,
    GivenWord,
    names_a_word,
    shortlex,
    trimmed,
)

if TYPE_CHECKING:
    from pcameasure.model.cylinders import Cylinder


def probability(what: Label, time: object = "") -> Label:
    """P(what), or its value at a time such as t+1."""
    if time == "":
        return Label(f"P({what.text})", f"P({what.latex})")
    subscript = time if str(time).isdigit() or str(time).isalpha() else f"{{{time}}}"
    return Label(f"P_{subscript}({what.text})", f"P_{{{time}}}({what.latex})")


def combination_of(terms: Vector, alphabet: Alphabet, time: str = "") -> Formula:
    """The sum of coefficient * P(word), shortest words first."""
    return weighted_sum(
        (formula_of(terms[word]), probability(alphabet.label(word), time) if word else None)
        for word in sorted(terms, key=shortlex)
    )


def _coefficient(given: Given) -> Scalar:
    if isinstance(given, Observable) or names_a_word(given):
        raise InputError(NOT_LINEAR)
    return scalar(given)


@dataclass(frozen=True, init=False, repr=False)
class Observable(Typeset):
    """A linear combination of the indicators of words, up to shift. The empty word is the constant 1.

    >>> f = Observable({"10": "p", "": 1}) - 2 * Observable("1")
    >>> f
    1 - 2*P(1) + p*P(10)
    >>> f["10"], f == Observable("1 - 2P(1) + p*P(10)")
    (p, True)
    """

    alphabet: Alphabet
    vector: Vector
    given_symbols: GivenSymbols = field(compare=False)
    __array_ufunc__ = None  # else NumPy's numbers would take it for a list, and multiply its items

    def __init__(
        self,
        terms: "Observable | Cylinder | Mapping[GivenWord, Given] | GivenWord" = "",
        alphabet: GivenAlphabet = BINARY,
    ) -> None:
        from pcameasure.model.cylinders import Cylinder
        from pcameasure.model.written_sums import read_sum

        alphabet = Alphabet.of(alphabet)
        if isinstance(terms, Observable):
            if terms.alphabet != alphabet:
                raise InputError("the observable is over another alphabet")
            vector = terms.vector
        elif isinstance(terms, Cylinder):
            vector = terms.up_to_shifts(alphabet)
        elif names_a_word(terms):
            vector = read_sum(str(terms), alphabet)
        else:
            pairs = terms.items() if isinstance(terms, Mapping) else [(terms, ONE)]
            vector = collect((trimmed(alphabet.letters(w, signs=True)), _coefficient(c)) for w, c in pairs)
        object.__setattr__(self, "alphabet", alphabet)
        object.__setattr__(self, "given_symbols", symbols_in(terms))
        object.__setattr__(self, "vector", {word: vector[word] for word in sorted(vector, key=shortlex)})

    @classmethod
    def from_vector(cls, terms: Vector, alphabet: Alphabet, *sources: object) -> "Observable":
        """It holds the SymPy symbols of the `sources`."""
        result = cls({}, alphabet)
        object.__setattr__(result, "given_symbols", symbols_in(*sources))
        result.vector.update((word, terms[word]) for word in sorted(terms, key=shortlex))
        return result

    @property
    def terms(self) -> dict[str, Expression]:
        """The SymPy coefficient of each word."""
        return {self.alphabet.text(word): to_sympy(c, self.given_symbols) for word, c in self.vector.items()}

    def __getitem__(self, word: GivenWord) -> Expression:
        return to_sympy(self.vector.get(self.alphabet.letters(word, signs=True), 0), self.given_symbols)

    def __len__(self) -> int:
        return len(self.vector)

    def __hash__(self) -> int:
        return hash(tuple(self.vector))

    def _term(self, other: "Observable") -> "Observable":
        if isinstance(other, Number):
            raise InputError(
                "a number could mean a constant or a word; add Observable({'': c}) or Observable('1')"
            )
        return Observable(other, self.alphabet)

    def __add__(self, other: "Observable") -> "Observable":
        theirs = self._term(other).vector
        return self.from_vector(collect([*self.vector.items(), *theirs.items()]), self.alphabet, self, other)

    def __mul__(self, number: Given) -> "Observable":
        c = _coefficient(number)
        return self.from_vector(
            collect((word, c * x) for word, x in self.vector.items()), self.alphabet, self, number
        )

    __rmul__ = __mul__

    def __truediv__(self, number: Given) -> "Observable":
        if not (c := _coefficient(number)):
            raise InputError("the observable is divided by zero")
        return self.from_vector((self * (1 / c)).vector, self.alphabet, self, number)

    def __pow__(self, _other: object) -> NoReturn:
        raise InputError(NOT_LINEAR)

    __rpow__ = __rtruediv__ = __pow__

    def __neg__(self) -> "Observable":
        return self * -1

    def __sub__(self, other: "Observable") -> "Observable":
        return self + -self._term(other)

    def __repr__(self) -> str:
        return to_text(combination_of(self.vector, self.alphabet))

    def _repr_latex_(self) -> str:
        from pcameasure.formulas.latex import to_latex

        return f"${to_latex(combination_of(self.vector, self.alphabet))}$"
