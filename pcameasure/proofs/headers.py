"""What every certificate begins with: its format, what kind of claim it makes, and the rule or problem."""

from collections.abc import Iterator
from contextlib import contextmanager

from pcameasure import limits
from pcameasure.algebra.field import ZERO, Scalar
from pcameasure.algebra.radicals import roots_in
from pcameasure.errors import InputError, Refuted, quoted
from pcameasure.formulas.scalars import scalar
from pcameasure.formulas.text import to_text
from pcameasure.formulas.writing import expanded, text_of
from pcameasure.model.measures import Bernoulli, Measure, hidden_chain, validated
from pcameasure.model.pca import PCA
from pcameasure.model.problem import Problem
from pcameasure.model.words import Alphabet
from pcameasure.proofs.documents import Field, Json, matrix_json, vector_json

FORMAT = "pcameasure certificate"
FORMULA, BOUND, ERGODICITY, INVARIANCE = "formula", "bound", "ergodicity", "invariance"


def header_json(claim: str, version: int = 2) -> dict[str, Json]:
    """Version 1 knows only formulas. Those that it can hold are written in it, so that every release reads them."""
    if version == 1:
        return {"format": FORMAT, "version": 1}
    return {"format": FORMAT, "version": 2, "claim": claim}


def read_claim(document: Field) -> str:
    if (
        not isinstance(document.value, dict)
        or not document.has("format")
        or document["format"].value != FORMAT
    ):
        raise InputError(f'not a certificate: it lacks "format": "{FORMAT}"')
    version = document["version"].integer(0, 10**9)
    if version not in (1, 2):
        raise InputError(f"certificate version {version} is unknown; this release reads versions 1 and 2")
    if version == 1:
        return FORMULA
    known = (FORMULA, BOUND, ERGODICITY, INVARIANCE)
    if (claim := document["claim"].text()) not in known:
        raise InputError(f"unknown claim {quoted(claim)}; this release knows {', '.join(known)}")
    return claim


def rule_json(rule: PCA) -> dict[str, Json]:
    text = rule.alphabet.text
    table = {text(block): list(map(text_of, row[1:])) for block, row in rule.blocks_and_rows()}
    return {"alphabet": list(rule.alphabet), "neighborhood": list(rule.neighborhood), "table": table}


def problem_json(problem: Problem) -> dict[str, Json]:
    return {
        "rule": rule_json(problem.rule),
        "measure": _measure_json(problem.measure),
        "word": problem.alphabet.text(problem.word),
    }


def _entry(text: str) -> Scalar:
    return scalar(text, with_roots=True)


def _entry_text(x: Scalar) -> str:
    """Powers of square roots are kept, so that the chain is read back as stationary."""
    return to_text(expanded(x)) if roots_in([x]) else text_of(x)


def _measure_json(measure: Measure) -> dict[str, Json]:
    chain = measure.automaton
    if chain.size == 1:
        return {
            "type": "bernoulli",
            "probabilities": [_entry_text(chain([x])) for x in range(1, len(chain.matrices))],
        }
    return {
        "type": "hidden-markov",
        "states": chain.size,
        "initial": vector_json(chain.initial, _entry_text),
        "matrices": [matrix_json(matrix, _entry_text) for matrix in chain.matrices.values()],
    }


@contextmanager
def _as_probabilities() -> Iterator[None]:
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
    with _as_probabilities():
        return PCA(table, alphabet, neighborhood, "as in the table")


def _measure(field: Field, alphabet: Alphabet) -> Measure:
    if field["type"].text() == "bernoulli":
        rest = [x.number(_entry) for x in field["probabilities"].row(len(alphabet) - 1)]
        with _as_probabilities():
            return Bernoulli(rest, alphabet=alphabet)
    if field["type"].text() != "hidden-markov":
        raise field["type"].error("must be 'bernoulli' or 'hidden-markov'")
    size = field["states"].integer(1, limits.HIDDEN_STATES.value)
    matrices = [matrix.matrix(_entry) for matrix in field["matrices"].row(len(alphabet))]
    chain = hidden_chain(size, field["initial"].vector(_entry), matrices)
    if chain.size > size:
        raise field.error("refers to a state past the last")
    with _as_probabilities():
        return Measure(validated(chain), alphabet, f"hidden Markov with {size} states")


def read_problem(document: Field) -> Problem:
    rule = read_rule(document["rule"])
    return Problem(
        rule, _measure(document["measure"], rule.alphabet), document["word"].read(rule.alphabet.word)
    )
