"""Typed access to the JSON of a certificate. Whatever has the wrong shape is an InputError that names its place."""

from collections.abc import Iterator
from typing import Any

from pcameasure.algebra.field import Scalar
from pcameasure.algebra.linear import Matrix, Vector, collect, entries_of, matrix_of
from pcameasure.algebra.scalars import scalar, text_of
from pcameasure.errors import InputError, PCAError, quoted
from pcameasure.model.patterns import MOST_INDICES, Pattern
from pcameasure.model.words import Alphabet, Letters, shortlex


class Field:
    """A JSON value with the path that led to it."""

    def __init__(self, value: Any, path: str = "certificate") -> None:
        self.value, self.path = value, path

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path} {cause}")

    def _as(self, kind: type, name: str) -> Any:
        if type(self.value) is not kind:
            raise self.error(f"must be {name}")
        return self.value

    def __getitem__(self, key: str) -> "Field":
        if key not in self._as(dict, "an object"):
            raise self.error(f"lacks the key {key!r}")
        return Field(self.value[key], f"{self.path}.{key}")

    def __iter__(self) -> Iterator["Field"]:
        return (Field(item, f"{self.path}[{i}]") for i, item in enumerate(self._as(list, "a list")))

    def row(self, length: int) -> list["Field"]:
        if len(self._as(list, "a list")) != length:
            raise self.error(f"must have {length} entries")
        return list(self)

    def items(self) -> Iterator[tuple["Field", "Field"]]:
        for key, item in self._as(dict, "an object").items():
            path = f"{self.path}[{quoted(key)}]"
            yield Field(key, path), Field(item, path)

    def text(self) -> str:
        return self._as(str, "a string")

    def integer(self, least: int = 0, most: int = 10_000) -> int:
        if not least <= self._as(int, "a whole number") <= most:
            raise self.error(f"must lie between {least} and {most}")
        return self.value

    def read(self, reader: Any) -> Any:
        """Read the string with a function whose errors then name this place."""
        text = self.text()
        try:
            return reader(text)
        except PCAError as error:
            raise type(error)(f"{self.path}: {error}") from None

    def number(self) -> Scalar:
        return self.read(scalar)

    def letters(self, alphabet: Alphabet) -> Letters:
        return self.read(lambda text: alphabet.letters(text, signs=True))

    def combination(self, alphabet: Alphabet) -> Vector:
        return collect((word.letters(alphabet), c.number()) for word, c in self.items())

    def pattern(self, alphabet: Alphabet, indices: int = MOST_INDICES) -> Pattern:
        parts = tuple(part.letters(alphabet) for part in self)
        if len(parts) % 2 == 0 or len(parts) > 2 * indices + 1 or not all(parts[1::2]):
            raise self.error(
                f"must alternate fixed words with up to {indices} repeated ones that are not empty"
            )
        return Pattern(parts)

    def vector(self, read: Any = scalar) -> Vector:
        return collect((i.integer(), x.read(read)) for i, x in (entry.row(2) for entry in self))

    def matrix(self, read: Any = scalar) -> Matrix:
        return matrix_of(
            (i.integer(), j.integer(), x.read(read)) for i, j, x in (entry.row(3) for entry in self)
        )


def combination_json(terms: Vector, alphabet: Alphabet) -> dict[str, str]:
    return {alphabet.text(word): text_of(terms[word]) for word in sorted(terms, key=shortlex)}


def pattern_json(pattern: Pattern, alphabet: Alphabet) -> list[str]:
    return [alphabet.text(part) for part in pattern.parts]


def vector_json(vector: Vector, write: Any = text_of) -> list[list[Any]]:
    return [[i, write(vector[i])] for i in sorted(vector)]


def matrix_json(matrix: Matrix, write: Any = text_of) -> list[list[Any]]:
    return sorted([i, j, write(x)] for i, j, x in entries_of(matrix))
