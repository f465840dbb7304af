"""Observables: finite linear combinations of words, as shift-invariant measures see them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from pcameasure.algebra.field import ONE, Scalar, is_number
from pcameasure.algebra.linear import Vector, collect
from pcameasure.algebra.scalars import join_product, join_sum, scalar, text_of, to_sympy
from pcameasure.errors import InputError
from pcameasure.model.cylinders import Cylinder
from pcameasure.model.words import BINARY, Alphabet, shortlex, trimmed


def is_sum(text: str) -> bool:
    depth = 0
    for c in text:
        depth += (c == "(") - (c == ")")
        if c == " " and not depth:
            return True
    return False


def combination_text(terms: Iterable[tuple[str, str]]) -> str:
    """The sum of coefficient * name, for coefficients in SymPy syntax; an empty name stands for 1."""

    def term(c: str, name: str) -> str:
        c = f"({c})" if is_sum(c) else c
        return c if not name else {"1": name, "-1": f"-{name}"}.get(c, f"{c}*{name}")

    return join_sum(term(c, name) for c, name in terms)


def combination_latex(terms: Iterable[tuple[str, str]]) -> list[str]:
    """The terms of `combination_text` in LaTeX; each but the first starts with its sign."""
    from pcameasure.algebra.symbolic import latex_of

    parts: list[str] = []
    for c, name in terms:
        negative = c.startswith("-") and not is_sum(c)
        c = c[1:] if negative else c
        body = "" if c == "1" and name else latex_of(c)
        body = rf"\left({body}\right)" if is_sum(c) else body
        sign = "-" if negative else "+" if parts else ""
        parts.append(f"{sign} {body} {name}".strip())
    return parts or ["0"]


@dataclass(frozen=True, init=False, repr=False)
class Observable:
    """A linear combination of the indicators of words, up to shift. The empty word is the constant 1.

    >>> f = Observable({"10": "p", "": 1}) - 2 * Observable("1")
    >>> f
    1 - 2*P(1) + p*P(10)
    >>> f["10"]
    p
    """

    alphabet: Alphabet
    vector: Vector

    def __init__(self, terms: Any = "", alphabet: Any = BINARY) -> None:
        alphabet = Alphabet.of(alphabet)
        if isinstance(terms, Observable):
            if terms.alphabet != alphabet:
                raise InputError("the observable is over another alphabet")
            vector = terms.vector
        elif isinstance(terms, Cylinder):
            vector = terms.up_to_shifts(alphabet)
        else:
            pairs = terms.items() if isinstance(terms, Mapping) else [(terms, ONE)]
            vector = collect((trimmed(alphabet.letters(w, signs=True)), scalar(c)) for w, c in pairs)
        object.__setattr__(self, "alphabet", alphabet)
        object.__setattr__(self, "vector", {word: vector[word] for word in sorted(vector, key=shortlex)})

    @classmethod
    def from_vector(cls, terms: Vector, alphabet: Alphabet) -> "Observable":
        result = cls({}, alphabet)
        result.vector.update((word, terms[word]) for word in sorted(terms, key=shortlex))
        return result

    @property
    def terms(self) -> dict[str, Any]:
        """The SymPy coefficient of each word."""
        return {self.alphabet.text(word): to_sympy(c) for word, c in self.vector.items()}

    def __getitem__(self, word: Any) -> Any:
        return to_sympy(self.vector.get(self.alphabet.letters(word, signs=True), 0))

    def __len__(self) -> int:
        return len(self.vector)

    def __hash__(self) -> int:
        return hash(tuple(self.vector))

    def __add__(self, other: "Observable") -> "Observable":
        theirs = Observable(other, self.alphabet).vector
        return self.from_vector(collect([*self.vector.items(), *theirs.items()]), self.alphabet)

    def __mul__(self, number: Any) -> "Observable":
        c: Scalar = scalar(number)
        return self.from_vector(collect((word, c * x) for word, x in self.vector.items()), self.alphabet)

    __rmul__ = __mul__

    def __neg__(self) -> "Observable":
        return self * -1

    def __sub__(self, other: "Observable") -> "Observable":
        return self + -Observable(other, self.alphabet)

    def _named(self, spell: Callable[[Any], str], symbol: str) -> list[tuple[str, str]]:
        return [
            (join_product(c, []) if is_number(c) else text_of(c), f"{symbol}({spell(word)})" if word else "")
            for word, c in self.vector.items()
        ]

    def _text(self, symbol: str = "P") -> str:
        return combination_text(self._named(self.alphabet.text, symbol))

    def _latex_terms(self, symbol: str = "P") -> list[str]:
        return combination_latex(self._named(self.alphabet.latex, symbol))

    def __repr__(self) -> str:
        return self._text()

    def _repr_latex_(self) -> str:
        return f"${' '.join(self._latex_terms())}$"
