"""One table, as a certificate holds it. A row leaves out its first entry, which the others determine."""

from collections.abc import Iterator
from contextlib import contextmanager

from pcameasure.algebra.field import ZERO, Scalar
from pcameasure.certificates.documents import Field, Json
from pcameasure.errors import InputError, Refuted
from pcameasure.formulas.writing import text_of
from pcameasure.model.pca import PCA
from pcameasure.model.words import Alphabet

UNNAMED = "as in the table"  # the name of a rule that is read from a certificate


def table_json(rule: PCA) -> dict[str, Json]:
    text = rule.alphabet.text
    table = {text(block): list(map(text_of, row[1:])) for block, row in rule.blocks_and_rows()}
    return {"neighborhood": list(rule.neighborhood), "table": table}


@contextmanager
def as_probabilities() -> Iterator[None]:
    """Numbers that are well-formed but no probabilities refute a certificate."""
    try:
        yield
    except InputError as error:
        raise Refuted(f"the rule or the measure is none: {error}") from None


def read_alphabet(field: Field) -> Alphabet:
    return Alphabet.of([symbol.text() for symbol in field])


def read_rows(field: Field, entries: int) -> dict[str, list[Scalar]]:
    rows = {}
    for block, row in field.items():
        rest = [x.number() for x in row.row(entries - 1)]
        rows[block.text()] = [1 - sum(rest, ZERO), *rest]
    return rows


def read_table(field: Field, alphabet: Alphabet, to: Alphabet) -> PCA:
    neighborhood = [offset.integer(-1000, 1000) for offset in field["neighborhood"]]
    table = read_rows(field["table"], len(to))
    with as_probabilities():
        return PCA(table, alphabet, neighborhood, UNNAMED, to)
