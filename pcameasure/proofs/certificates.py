"""Certificates as JSON: a problem, a proof, and the formula that is claimed. Nothing in one goes unchecked."""

from dataclasses import dataclass
from typing import Any

from pcameasure import limits
from pcameasure.algebra.field import ZERO, Scalar
from pcameasure.algebra.scalars import text_of
from pcameasure.algebra.syntax import parse
from pcameasure.errors import InputError, Refuted, quoted
from pcameasure.model.measures import Bernoulli, Measure, hidden_chain, validated
from pcameasure.model.pca import PCA
from pcameasure.model.problem import Problem
from pcameasure.model.words import Alphabet
from pcameasure.proofs.additive import AdditiveProof
from pcameasure.proofs.closed_languages import ClosedLanguageProof
from pcameasure.proofs.complete_sets import CompleteSetProof
from pcameasure.proofs.documents import Field, matrix_json, vector_json
from pcameasure.proofs.evidence import Proof
from pcameasure.proofs.formulas import Statement
from pcameasure.proofs.orbits import FiniteOrbitProof
from pcameasure.proofs.preimages import PreimageProof
from pcameasure.proofs.resolvents import ResolventProof

FORMAT, VERSION = "pcameasure certificate", 1
KINDS: tuple[type[Proof], ...] = (
    CompleteSetProof,
    ClosedLanguageProof,
    PreimageProof,
    ResolventProof,
    AdditiveProof,
    FiniteOrbitProof,
)


def statement_json(statement: Statement) -> dict[str, Any]:
    return {
        **({"when": list(map(text_of, statement.when))} if statement.when else {}),
        "formula": statement.formula,
        "valid_from": statement.valid_from,
        "early_values": list(map(text_of, statement.early_values)),
    }


def _statement(field: Field, when: tuple[Scalar, ...]) -> Statement:
    early, formula = tuple(x.number() for x in field["early_values"]), field["formula"]
    if formula.value is not None:
        formula.read(parse)
    if field["valid_from"].integer(-(10**9), 10**9) != len(early):
        raise Refuted(f"{field.path}: valid_from is not the number of early values")
    return Statement(when, formula.value, early)


def _measure_json(measure: Measure) -> dict[str, Any]:
    chain = measure.automaton
    size, initial, matrices = chain.size, chain.initial, list(chain.matrices.values())
    if size == 1:
        return {
            "type": "bernoulli",
            "probabilities": [text_of(m.get(0, {}).get(0, ZERO)) for m in matrices[1:]],
        }
    steps = list(map(matrix_json, matrices))
    return {"type": "hidden-markov", "states": size, "initial": vector_json(initial), "matrices": steps}


def _problem(document: Field) -> Problem:
    rule, measure = document["rule"], document["measure"]
    alphabet = Alphabet.of([symbol.text() for symbol in rule["alphabet"]])
    neighborhood = [offset.integer(-1000, 1000) for offset in rule["neighborhood"]]
    rows = {
        block.text(): [x.number() for x in row.row(len(alphabet) - 1)] for block, row in rule["table"].items()
    }
    word = document["word"].read(alphabet.word)
    if measure["type"].text() == "bernoulli":
        rest = [x.number() for x in measure["probabilities"].row(len(alphabet) - 1)]
    elif measure["type"].text() == "hidden-markov":
        matrices = tuple(matrix.matrix() for matrix in measure["matrices"].row(len(alphabet)))
        size = measure["states"].integer(1, limits.HIDDEN_STATES.value)
        process = hidden_chain(size, measure["initial"].vector(), matrices)
        if process.size > size:
            raise measure.error("refers to a state past the last")
    else:
        raise measure["type"].error("must be 'bernoulli' or 'hidden-markov'")
    try:
        pca = PCA(
            {block: [1 - sum(row, ZERO), *row] for block, row in rows.items()},
            alphabet,
            neighborhood,
            "as in the table",
        )
        if measure["type"].text() == "bernoulli":
            return Problem(pca, Bernoulli(rest, alphabet=alphabet), word)
        return Problem(
            pca, Measure(validated(process), alphabet, f"hidden Markov with {process.size} states"), word
        )
    except InputError as error:
        raise Refuted(f"the rule or the measure is none: {error}") from None


@dataclass(frozen=True)
class Certificate:
    """Without a formula, `general.early_values` are first values that tie the recursion to the measure."""

    problem: Problem
    proof: Proof
    general: Statement
    cases: tuple[Statement, ...] = ()

    def to_json(self) -> dict[str, Any]:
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
            **statement_json(self.general),
            "cases": list(map(statement_json, self.cases)),
            "proof": {"kind": self.proof.kind, **self.proof.to_json(alphabet)},
        }

    @classmethod
    def from_json(cls, value: Any) -> "Certificate":
        document = Field(value)
        if not isinstance(value, dict) or value.get("format") != FORMAT:
            raise InputError(f'not a certificate: it lacks "format": "{FORMAT}"')
        if document["version"].integer(0, 10**9) != VERSION:
            raise InputError(
                f"certificate version {value['version']} is unknown; this release reads version {VERSION}"
            )
        kinds = {kind.kind: kind for kind in KINDS}
        if (name := document["proof"]["kind"].text()) not in kinds:
            raise InputError(f"unknown kind of proof {quoted(name)}; this release knows {', '.join(kinds)}")
        problem = _problem(document)
        proof = kinds[name].from_json(document["proof"], problem.alphabet)
        cases = tuple(_statement(case, tuple(p.number() for p in case["when"])) for case in document["cases"])
        return cls(problem, proof, _statement(document, ()), cases)
