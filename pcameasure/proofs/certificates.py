"""Certificates as JSON: a problem, a proof, and the formula that is claimed. Nothing in one goes unchecked."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from pcameasure import limits
from pcameasure.algebra.field import ZERO
from pcameasure.algebra.loci import Conditions
from pcameasure.errors import InputError, Refuted, quoted
from pcameasure.formulas.parsing import parse
from pcameasure.formulas.text import to_text
from pcameasure.formulas.tree import free_names
from pcameasure.formulas.writing import text_of
from pcameasure.model.measures import Bernoulli, Measure, hidden_chain, validated
from pcameasure.model.pca import PCA
from pcameasure.model.problem import Problem
from pcameasure.model.words import Alphabet
from pcameasure.proofs.additive import AdditiveProof
from pcameasure.proofs.closed_languages import ClosedLanguageProof
from pcameasure.proofs.complete_sets import CompleteSetProof
from pcameasure.proofs.documents import Field, Json, matrix_json, vector_json
from pcameasure.proofs.evidence import Proof
from pcameasure.proofs.orbits import FiniteOrbitProof
from pcameasure.proofs.preimages import PreimageProof
from pcameasure.proofs.resolvents import ResolventProof
from pcameasure.proofs.statements import Statement

FORMAT, VERSION = "pcameasure certificate", 1
KINDS: tuple[type[Proof], ...] = (
    CompleteSetProof,
    ClosedLanguageProof,
    PreimageProof,
    ResolventProof,
    AdditiveProof,
    FiniteOrbitProof,
)


def statement_json(statement: Statement, parameters: Collection[str]) -> dict[str, Json]:
    return {
        **({"when": list(map(text_of, statement.when))} if statement.when else {}),
        "formula": None if statement.formula is None else to_text(statement.formula, parameters),
        "valid_from": statement.valid_from,
        "early_values": list(map(text_of, statement.early_values)),
    }


def _statement(field: Field, when: Conditions) -> Statement:
    early = tuple(x.number() for x in field["early_values"])
    formula = None
    if field["formula"].value is not None:
        formula = field["formula"].read(parse)
        field["formula"].require_parameters(free_names(formula) - {"t"})
    if field["valid_from"].integer(-(10**9), 10**9) != len(early):
        raise Refuted(f"{field.path}: valid_from is not the number of early values")
    return Statement(when, formula, early)


def as_read(statement: Statement, problem: Problem) -> Statement:
    """The statement after it is printed and read again, which is what a user gets to see."""
    field = Field(statement_json(statement, problem.parameters))
    field.reading.parameters = set(problem.parameters)
    return _statement(field, tuple(p.number() for p in field["when"]) if statement.when else ())


def _measure_json(measure: Measure) -> dict[str, Json]:
    chain = measure.automaton
    if chain.size == 1:
        return {
            "type": "bernoulli",
            "probabilities": [text_of(chain([x])) for x in range(1, len(chain.matrices))],
        }
    return {
        "type": "hidden-markov",
        "states": chain.size,
        "initial": vector_json(chain.initial),
        "matrices": [matrix_json(matrix) for matrix in chain.matrices.values()],
    }


@contextmanager
def _as_probabilities() -> Iterator[None]:
    """Numbers that are well-formed but no probabilities refute a certificate."""
    try:
        yield
    except InputError as error:
        raise Refuted(f"the rule or the measure is none: {error}") from None


def _rule(field: Field) -> PCA:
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
        rest = [x.number() for x in field["probabilities"].row(len(alphabet) - 1)]
        with _as_probabilities():
            return Bernoulli(rest, alphabet=alphabet)
    if field["type"].text() != "hidden-markov":
        raise field["type"].error("must be 'bernoulli' or 'hidden-markov'")
    size = field["states"].integer(1, limits.HIDDEN_STATES.value)
    matrices = [matrix.matrix() for matrix in field["matrices"].row(len(alphabet))]
    chain = hidden_chain(size, field["initial"].vector(), matrices)
    if chain.size > size:
        raise field.error("refers to a state past the last")
    with _as_probabilities():
        return Measure(validated(chain), alphabet, f"hidden Markov with {size} states")


def _problem(document: Field) -> Problem:
    rule = _rule(document["rule"])
    return Problem(
        rule, _measure(document["measure"], rule.alphabet), document["word"].read(rule.alphabet.word)
    )


@dataclass(frozen=True)
class Certificate:
    """Without a formula, `general.early_values` are first values that tie the recursion to the measure."""

    problem: Problem
    proof: Proof
    general: Statement
    cases: tuple[Statement, ...] = ()

    def to_json(self) -> dict[str, Json]:
        rule, alphabet = self.problem.rule, self.problem.alphabet
        table = {alphabet.text(block): list(map(text_of, row[1:])) for block, row in rule.blocks_and_rows()}
        return {
            "format": FORMAT,
            "version": VERSION,
            "rule": {
                "alphabet": list(alphabet),
                "neighborhood": list(rule.neighborhood),
                "table": table,
            },
            "measure": _measure_json(self.problem.measure),
            "word": alphabet.text(self.problem.word),
            **statement_json(self.general, self.problem.parameters),
            "cases": [statement_json(case, self.problem.parameters) for case in self.cases],
            "proof": {"kind": self.proof.kind, **self.proof.to_json(alphabet)},
        }

    @classmethod
    def from_json(cls, value: Json) -> "Certificate":
        document = Field(value)
        if not isinstance(value, dict) or "format" not in value or document["format"].value != FORMAT:
            raise InputError(f'not a certificate: it lacks "format": "{FORMAT}"')
        if document["version"].integer(0, 10**9) != VERSION:
            raise InputError(
                f"certificate version {value['version']} is unknown; this release reads version {VERSION}"
            )
        kinds = {kind.kind: kind for kind in KINDS}
        if (name := document["proof"]["kind"].text()) not in kinds:
            raise InputError(f"unknown kind of proof {quoted(name)}; this release knows {', '.join(kinds)}")
        problem = _problem(document)
        document.reading.parameters = set(problem.parameters)
        proof = kinds[name].from_json(document["proof"], problem.alphabet)
        cases = tuple(_statement(case, tuple(p.number() for p in case["when"])) for case in document["cases"])
        general = _statement(document, ())
        document.refuse_unread_keys()
        return cls(problem, proof, general, cases)
