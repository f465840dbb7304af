"""The checker. Nothing is called `proved` or `recursion` unless it returns a Claim from here."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

from pcameasure.algebra.field import Scalar, denominator, is_number, parameters_of
from pcameasure.algebra.loci import Locus
from pcameasure.algebra.syntax import free_names, parse
from pcameasure.errors import LimitError, Refuted
from pcameasure.limits import FRACTION_SIZE
from pcameasure.model.problem import Problem
from pcameasure.proofs.certificates import Certificate
from pcameasure.proofs.evidence import Evidence, Proof, require
from pcameasure.proofs.formulas import Statement, check_statements


@dataclass(frozen=True)
class Claim:
    """A certificate that the checker has accepted."""

    certificate: Certificate
    evidence: Evidence

    @property
    def status(self) -> str:
        return "recursion" if self.certificate.general.formula is None else "proved"

    @property
    def method(self) -> str:
        return self.certificate.proof.kind

    def terms(self) -> Iterator[Scalar]:
        return self.evidence.terms()


def _check_proof(certificate: Certificate) -> Evidence:
    try:
        return certificate.proof.check(certificate.problem)
    except ZeroDivisionError:
        raise Refuted("the proof divides by zero") from None


def _check_formula(certificate: Certificate, evidence: Evidence) -> Claim:
    problem, general, cases = certificate.problem, certificate.general, certificate.cases
    for statement in (general, *cases):
        names = free_names(parse(statement.formula or "0")) | {
            *parameters_of(statement.when + statement.early_values)
        }
        require(names <= {"t", *problem.parameters}, f"{statement.place} has a name that is no parameter")
        require(all(is_number(denominator(p)) for p in statement.when), "a condition must be a polynomial")
    first = tuple(islice(evidence.terms(), general.valid_from))
    require(first == general.early_values, "an early value is wrong")
    require(
        general.formula is not None or len(first) >= 2, "without a formula, two first values must be claimed"
    )
    if general.formula is not None and evidence.generating_function is not None:
        require(all(case.when for case in cases), "a case has no condition")
        check_statements(
            (*cases, general), evidence.generating_function, Locus.everywhere(problem.probabilities())
        )
        return Claim(certificate, evidence)
    if evidence.is_too_large and general.formula is not None:
        raise LimitError(
            f"the generating function is too large; set {FRACTION_SIZE.variable} to raise the limit"
        )
    require(not cases, "this proof has no special cases")
    if general.formula is not None:
        same = evidence.formula is not None and parse(general.formula) == parse(evidence.formula)
        require(
            same and general.valid_from >= evidence.valid_from,
            "the formula is not the one that the proof gives",
        )
    return Claim(certificate, evidence)


def check(certificate: Certificate) -> Claim:
    """The claim, or Refuted."""
    return _check_formula(certificate, _check_proof(certificate))


def certify(problem: Problem, proof: Proof, state: Callable[[Evidence], list[Statement]]) -> Claim:
    """Check a proof as it would be read from a file, then the statements that `state` draws from it.

    `state` returns the cases and last the general statement; it is not trusted.
    """
    bare = Certificate.from_json(Certificate(problem, proof, Statement((), None)).to_json())
    evidence = _check_proof(bare)
    *cases, general = state(evidence)
    return _check_formula(replace(bare, general=general, cases=tuple(cases)), evidence)
