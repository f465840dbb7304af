"""What every certificate begins with: its format, what kind of claim it makes, and the rule."""

from collections.abc import Iterator
from contextlib import contextmanager

from pcameasure.algebra.field import ZERO
from pcameasure.certificates.documents import Field, Json
from pcameasure.errors import InputError, Refuted
from pcameasure.formulas.writing import text_of
from pcameasure.model.pca import PCA
from pcameasure.model.words import Alphabet

FORMAT = "pcameasure certificate"
FORMULA = "formula"  # the one claim of version 1
UNNAMED = "as in the table"  # the name of a rule that is read from a certificate


def header_json(claim: str, version: int = 2) -> dict[str, Json]:
    """A certificate is written in the oldest version that can hold it, so that earlier releases read it too."""
    if version == 1:
        return {"format": FORMAT, "version": 1}
    return {"format": FORMAT, "version": version, "claim": claim}


def read_claim(document: Field) -> str:
    has_format = isinstance(document.value, dict) and document.has("format")
    if not has_format or document["format"].value != FORMAT:
        raise InputError(f'not a certificate: it lacks "format": "{FORMAT}"')
    version = document["version"].integer(0, 10**9)
    if version not in (1, 2, 3, 4):
        raise InputError(f"certificate version {version} is unknown; this release reads versions 1 to 4")
    return FORMULA if version == 1 else document["claim"].text()


def rule_json(rule: PCA) -> dict[str, Json]:
    text = rule.alphabet.text
    table = {text(block): list(map(text_of, row[1:])) for block, row in rule.blocks_and_rows()}
    return {"alphabet": list(rule.alphabet), "neighborhood": list(rule.neighborhood), "table": table}


@contextmanager
def as_probabilities() -> Iterator[None]:
    """Numbers that are well-formed but no probabilities refute a certificate."""
    try:
        yield
    except InputError as error:
        raise Refuted(f"the rule or the measure is none: {error}") from None


def read_rule(field: Field) -> PCA:
    alphabet = Alphabet.of([symbol.text() for symbol in field["alphabet"]])
    neighborhood = [offset.integer(-1000, 1000) for offset in field["neighborhood"]]
    table = {}
    for block, row in field["table"].items():
        rest = [x.number() for x in row.row(len(alphabet) - 1)]
        table[block.text()] = [1 - sum(rest, ZERO), *rest]
    with as_probabilities():
        return PCA(table, alphabet, neighborhood, UNNAMED)
