"""What every certificate begins with: its format, what kind of claim it makes, and the rule."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product

from pcameasure.algebra.field import ZERO, Scalar
from pcameasure.certificates.documents import Field, Json
from pcameasure.errors import InputError, Refuted
from pcameasure.formulas.writing import text_of
from pcameasure.model.pca import PCA, MeasureMap
from pcameasure.model.rule import Rule
from pcameasure.model.words import Alphabet
from pcameasure.topics import TABLE

FORMAT = "pcameasure certificate"
FORMULA = "formula"  # the one claim of version 1
UNNAMED = "as in the table"  # the name of a rule that is read from a certificate


def header_json(claim: str, version: int = 2, rule: Rule | None = None) -> dict[str, Json]:
    """A certificate is written in the oldest version that can hold it, so that earlier releases read it too."""
    if rule is not None and rule.kind != TABLE:
        version = max(version, 4)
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


def _table_json(rule: PCA) -> dict[str, Json]:
    text = rule.alphabet.text
    table = {text(block): list(map(text_of, row[1:])) for block, row in rule.blocks_and_rows()}
    return {"neighborhood": list(rule.neighborhood), "table": table}


def rule_json(rule: Rule) -> dict[str, Json]:
    """A row leaves out its first entry, which the others determine."""
    alphabet: dict[str, Json] = {"alphabet": list(rule.alphabet)}
    if isinstance(rule, PCA):
        return alphabet | _table_json(rule)
    if isinstance(rule, MeasureMap):
        return alphabet | {"stages": [{"to": list(stage.to), **_table_json(stage)} for stage in rule.stages]}
    from pcameasure.model.pairs import Pairs

    assert isinstance(rule, Pairs)
    rows = zip(rule.pairs, rule.rows, strict=True)
    return alphabet | {"pairs": {rule.alphabet.text(old): list(map(text_of, row[1:])) for old, row in rows}}


@contextmanager
def as_probabilities() -> Iterator[None]:
    """Numbers that are well-formed but no probabilities refute a certificate."""
    try:
        yield
    except InputError as error:
        raise Refuted(f"the rule or the measure is none: {error}") from None


def _read_alphabet(field: Field) -> Alphabet:
    return Alphabet.of([symbol.text() for symbol in field])


def _read_rows(field: Field, entries: int) -> dict[str, list[Scalar]]:
    rows = {}
    for block, row in field.items():
        rest = [x.number() for x in row.row(entries - 1)]
        rows[block.text()] = [1 - sum(rest, ZERO), *rest]
    return rows


def _read_table(field: Field, alphabet: Alphabet, to: Alphabet) -> PCA:
    neighborhood = [offset.integer(-1000, 1000) for offset in field["neighborhood"]]
    table = _read_rows(field["table"], len(to))
    with as_probabilities():
        return PCA(table, alphabet, neighborhood, UNNAMED, to)


def _read_stages(field: Field, alphabet: Alphabet) -> MeasureMap:
    stages, read = [], alphabet
    for stage in field:
        stages.append(_read_table(stage, read, _read_alphabet(stage["to"])))
        read = stages[-1].to
    if not stages or read != alphabet:
        raise field.error("must end with a stage that writes the rule's alphabet")
    return MeasureMap(stages, alphabet, UNNAMED)


def _read_pairs(field: Field, alphabet: Alphabet) -> Rule:
    from pcameasure.model.pairs import Pairs

    pairs = list(product(alphabet, repeat=2))
    rows = _read_rows(field, len(pairs))
    with as_probabilities():
        return Pairs(
            {old: dict(zip(pairs, row, strict=True)) for old, row in rows.items()}, alphabet, UNNAMED
        )


def read_rule(field: Field) -> Rule:
    alphabet = _read_alphabet(field["alphabet"])
    if field.has("stages"):
        return _read_stages(field["stages"], alphabet)
    if field.has("pairs"):
        return _read_pairs(field["pairs"], alphabet)
    return _read_table(field, alphabet, alphabet)
