"""The certificate of a formula: a problem, a proof, and the formula that is claimed. Nothing in one goes unchecked."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from pcameasure.algebra.loci import Conditions
from pcameasure.certificates.documents import Field, Json
from pcameasure.certificates.evidence import Proof
from pcameasure.certificates.headers import FORMULA, header_json, read_claim
from pcameasure.certificates.problems import least_version, problem_json, read_problem
from pcameasure.errors import Refuted
from pcameasure.formulas.parsing import parse
from pcameasure.formulas.text import to_text
from pcameasure.formulas.tree import free_names
from pcameasure.formulas.writing import text_of
from pcameasure.model.problem import Problem
from pcameasure.model.words import Alphabet
from pcameasure.sequences.statements import Statement
from pcameasure.topics import kind_named


def statement_json(statement: Statement, parameters: Collection[str]) -> dict[str, Json]:
    return {
        **({"when": list(map(text_of, statement.when))} if statement.when else {}),
        "formula": None if statement.formula is None else to_text(statement.formula, parameters),
        "valid_from": statement.valid_from,
        "early_values": list(map(text_of, statement.early_values)),
    }


def read_statement(field: Field, when: Conditions) -> Statement:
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
    return read_statement(field, tuple(p.number() for p in field["when"]) if statement.when else ())


def proof_json(proof: Proof, alphabet: Alphabet) -> dict[str, Json]:
    return {"kind": proof.kind, **proof.to_json(alphabet)}


def version_of(proof: Proof) -> int:
    """The first format that can hold it. A proof has a `version` of its own where that depends on its data."""
    return getattr(proof, "version", kind_named(proof.kind).version)


def read_proof(field: Field, alphabet: Alphabet) -> Proof:
    return kind_named(field["kind"].text()).part("check").PROOF.from_json(field, alphabet)


def formula_json(
    problem: Problem, proof: Json, general: Statement, cases: Iterable[Statement] = (), version: int = 2
) -> dict[str, Json]:
    return {
        **header_json(FORMULA, max(version, least_version(problem)), problem.rule),
        **problem_json(problem),
        **statement_json(general, problem.parameters),
        "cases": [statement_json(case, problem.parameters) for case in cases],
        "proof": proof,
    }


@dataclass(frozen=True)
class Certificate:
    """Without a formula, `general.early_values` are first values that tie the recursion to the measure."""

    problem: Problem
    proof: Proof
    general: Statement
    cases: tuple[Statement, ...] = ()

    def to_json(self) -> dict[str, Json]:
        proof = proof_json(self.proof, self.problem.on_cells.alphabet)
        return formula_json(self.problem, proof, self.general, self.cases, version_of(self.proof))

    @classmethod
    def from_json(cls, value: Json) -> "Certificate":
        return cls.read(Field(value))

    @classmethod
    def read(cls, document: Field) -> "Certificate":
        if read_claim(document) != FORMULA:
            raise document.error("must claim a formula")
        problem = read_problem(document)
        if problem.measure.has_roots:
            raise document["measure"].error("must hold no square root; write a parameter in its place")
        document.reading.parameters = set(problem.parameters)
        proof = read_proof(document["proof"], problem.on_cells.alphabet)
        cases = tuple(
            read_statement(case, tuple(p.number() for p in case["when"])) for case in document["cases"]
        )
        general = read_statement(document, ())
        document.refuse_unread_keys()
        return cls(problem, proof, general, cases)
