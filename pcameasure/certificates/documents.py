"""Typed access to the JSON of a certificate. Whatever has the wrong shape is an InputError that names its place."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeAlias, TypeVar

from flint import fmpq

from pcameasure.algebra.field import Scalar, is_number, parameters_of
from pcameasure.algebra.vectors import Matrix, Vector, collect, entries_of, matrix_of
from pcameasure.errors import InputError, PCAError, Refuted, quoted
from pcameasure.formulas.scalars import scalar
from pcameasure.formulas.writing import text_of
from pcameasure.model.patterns import MOST_INDICES, Pattern
from pcameasure.model.words import Alphabet, Letters, shortlex

Json: TypeAlias = Any
Read = TypeVar("Read")


@dataclass
class Reading:
    """What the fields of one document share: the keys read so far, and the parameters once they are known."""

    keys: set[tuple[int, str]] = field(default_factory=set)  # each with the id of its object
    parameters: set[str] | None = None


class Field:
    """A JSON value with the path that led to it."""

    def __init__(self, value: Json, path: str = "certificate", reading: Reading | None = None) -> None:
        self.value, self.path = value, path
        self.reading = reading or Reading()

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path} {cause}")

    def _as(self, kind: type, name: str) -> Json:
        if type(self.value) is not kind:
            raise self.error(f"must be {name}")
        return self.value

    def __getitem__(self, key: str) -> "Field":
        if key not in self._as(dict, "an object"):
            raise self.error(f"lacks the key {key!r}")
        return self._child(self.value[key], f"{self.path}.{key}", key)

    def has(self, key: str) -> bool:
        return key in self._as(dict, "an object")

    def _child(self, value: Json, path: str, key: str) -> "Field":
        self.reading.keys.add((id(self.value), key))
        return Field(value, path, self.reading)

    def __iter__(self) -> Iterator["Field"]:
        for i, item in enumerate(self._as(list, "a list")):
            yield Field(item, f"{self.path}[{i}]", self.reading)

    def refuse_unread_keys(self) -> None:
        """What the checker has not read, a person might take for proved."""
        if isinstance(self.value, list):
            for item in self:
                item.refuse_unread_keys()
        elif isinstance(self.value, dict):
            for key in self.value:
                if (id(self.value), key) not in self.reading.keys:
                    raise self.error(f"has the unknown key {quoted(key)}")
                self[key].refuse_unread_keys()

    def row(self, length: int) -> list["Field"]:
        if len(self._as(list, "a list")) != length:
            raise self.error(f"must have {length} entries")
        return list(self)

    def items(self) -> Iterator[tuple["Field", "Field"]]:
        for key, item in self._as(dict, "an object").items():
            path = f"{self.path}[{quoted(key)}]"
            yield Field(key, path, self.reading), self._child(item, path, key)

    def by_word(self, alphabet: Alphabet) -> dict[Letters, "Field"]:
        """The entries of an object whose keys are words."""
        entries: dict[Letters, Field] = {}
        for key, item in self.items():
            word = key.letters(alphabet)
            if word in entries:
                raise key.error("spells a word that is already listed")
            entries[word] = item
        return entries

    def by_block(self, alphabet: Alphabet) -> dict[bytes, "Field"]:
        """The entries of an object whose keys are words of plain symbols."""
        words = self.by_word(alphabet)
        if any(letter < 0 for word in words for letter in word):
            raise self.error("must have keys that consist of symbols")
        return {bytes(word): entry for word, entry in words.items()}

    def text(self) -> str:
        return self._as(str, "a string")

    def choice(self, options: Collection[str]) -> str:
        if self.text() not in options:
            raise self.error(f"must be {' or '.join(map(repr, options))}")
        return self.text()

    def integer(self, least: int = 0, most: int = 10_000) -> int:
        if not least <= self._as(int, "a whole number") <= most:
            raise self.error(f"must lie between {least} and {most}")
        return self.value

    def read(self, reader: Callable[[str], Read]) -> Read:
        """Read the string with a function whose errors then name this place."""
        text = self.text()
        try:
            return reader(text)
        except PCAError as error:
            raise type(error)(f"{self.path}: {error}") from None

    def number(self, read: Callable[[str], Scalar] | None = None) -> Scalar:
        """A rational function of the parameters, unless it has a reader of its own."""
        if read is not None:
            return self.read(read)
        value = self.read(scalar)
        self.require_parameters(parameters_of([value]))
        return value

    def fraction(self) -> fmpq:
        if not is_number(value := self.read(scalar)):
            raise self.error("must be a number")
        return value

    def require_parameters(self, names: Iterable[str]) -> None:
        if self.reading.parameters is not None and (others := set(names) - self.reading.parameters):
            raise Refuted(f"{self.path} has the name {quoted(min(others))}, which is no parameter")

    def letters(self, alphabet: Alphabet) -> Letters:
        return self.read(lambda text: alphabet.letters(text, signs=True))

    def combination(self, alphabet: Alphabet) -> Vector:
        return collect((word, c.number()) for word, c in self.by_word(alphabet).items())

    def pattern(self, alphabet: Alphabet, indices: int = MOST_INDICES) -> Pattern:
        parts = tuple(part.letters(alphabet) for part in self)
        if len(parts) % 2 == 0 or len(parts) > 2 * indices + 1 or not all(parts[1::2]):
            raise self.error(
                f"must alternate fixed words with up to {indices} repeated ones that are not empty"
            )
        return Pattern(parts)

    def vector(self, read: Callable[[str], Scalar] | None = None) -> Vector:
        entries = [entry.row(2) for entry in self]
        return collect((i.integer(), x.number(read)) for i, x in entries)

    def matrix(self, read: Callable[[str], Scalar] | None = None) -> Matrix:
        entries = [entry.row(3) for entry in self]
        return matrix_of((i.integer(), j.integer(), x.number(read)) for i, j, x in entries)


def combination_json(terms: Vector, alphabet: Alphabet) -> dict[str, str]:
    return {alphabet.text(word): text_of(terms[word]) for word in sorted(terms, key=shortlex)}


def pattern_json(pattern: Pattern, alphabet: Alphabet) -> list[str]:
    return [alphabet.text(part) for part in pattern.parts]


def vector_json(vector: Vector, write: Callable[[Scalar], str] = text_of) -> list[list[Json]]:
    return [[i, write(vector[i])] for i in sorted(vector)]


def matrix_json(matrix: Matrix, write: Callable[[Scalar], str] = text_of) -> list[list[Json]]:
    return sorted([i, j, write(x)] for i, j, x in entries_of(matrix))
