"""A whole family u v^n w, in n and t.

For large n the members obey, at every t, one linear recurrence in n. So P_t(u v^n w) is the sum, over a few
members r, of P_t(member r) times the coefficient of x^r in x^n modulo that recurrence.
"""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pcameasure import limits
from pcameasure.algebra.closed_forms import closed_form
from pcameasure.algebra.field import ONE, Scalar, horner
from pcameasure.algebra.generating import Z, generating_function
from pcameasure.algebra.linear import Vector
from pcameasure.algebra.loci import Locus
from pcameasure.algebra.scalars import bracketed, join_sum
from pcameasure.algebra.syntax import parse
from pcameasure.errors import InputError, LimitError, quoted
from pcameasure.model.bases import Basis, bases
from pcameasure.model.measures import Measure
from pcameasure.model.observables import combination_text, is_sum
from pcameasure.model.patterns import Pattern
from pcameasure.model.problem import Problem
from pcameasure.model.reduction import reduce_terms
from pcameasure.proofs.certificates import statement_json
from pcameasure.proofs.checker import Claim, certify
from pcameasure.proofs.complete_sets import CompleteSetProof
from pcameasure.proofs.evidence import require
from pcameasure.proofs.formulas import Statement
from pcameasure.proofs.toeplitz import FiniteSystem, thresholds
from pcameasure.search.cases import statements
from pcameasure.search.families import complete_set
from pcameasure.search.hankel import NotFound
from pcameasure.search.proposals import read_family
from pcameasure.solving import notation
from pcameasure.solving.derivations import show_cases, show_statement
from pcameasure.solving.prose import Displayed, Prose
from pcameasure.solving.solution import Case, Solution, sympy_of
from pcameasure.solving.solve import TIMEOUT, solution_of


@dataclass(frozen=True, repr=False, eq=False)
class FamilySolution(Displayed):
    """P_t of a family: `formula`, in the index and t, holds from the index `first` and the time `valid_from` on.

    `members` has the Solution of each index below `first`. `cases` are as in a Solution.
    """

    status: str
    index: str
    first: int
    members: dict[int, Solution]
    _problem: Problem
    _pattern: Pattern
    _general: Statement = Statement((), None)
    _cases: tuple[Statement, ...] = ()
    _reason: str = ""

    @cached_property
    def formula(self) -> Any:
        return sympy_of(self._general.formula)

    @property
    def valid_from(self) -> int:
        return self._general.valid_from

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        return tuple(Case._of(case)._replace(early_values=()) for case in self._cases)

    def to_json(self) -> dict[str, Any]:
        general, *cases = (statement_json(s) | {"early_values": ()} for s in (self._general, *self._cases))
        members = {str(n): solution.to_json() for n, solution in self.members.items()}
        return {
            "status": self.status,
            "index": self.index,
            "first": self.first,
            **general,
            "cases": cases,
            "members": members,
        }

    def _prose(self) -> Prose:
        prose, problem = Prose(), self._problem
        if self.status == "unsolved":
            prose.say(f"Unsolved: {self._reason}.")
            return prose
        name = notation.probability(notation.pattern_of(self._pattern, problem.alphabet, [self.index]))
        where = f"Rule {problem.rule.name}, from {problem.measure!r}"
        prose.say(f"{where}: proved for all t and all ", notation.at_least(self.index, self.first), ".")
        show_statement(prose, self._general, name, [])
        show_cases(prose, self._cases, name, [])
        for solution in self.members.values():
            prose.blocks += solution._prose().blocks[1:]
        return prose


class ClosedFamily:
    """A family inside a checked complete set whose rows are Toeplitz. From `first` on it obeys `recurrence`."""

    def __init__(self, problem: Problem, pattern: Pattern, least: int) -> None:
        self.problem, self.pattern, reasons = problem, pattern, dict[str, None]()
        for basis in bases(problem.alphabet):
            try:
                self._close(basis, least)
                return
            except NotFound as error:
                reasons[str(error)] = None
        raise NotFound(f"in each basis, {' or '.join(reasons)}")

    def _close(self, basis: Basis, least: int) -> None:
        pattern, problem = self.pattern, self.problem
        self.proof = complete_set(replace(problem, word=pattern.at(least)), basis, 2, pattern, least)
        if (firsts := thresholds(self.proof.recursion)) is None:
            raise NotFound("the rows depend on n or refer to smaller n")
        self.proof.check_rows(problem.rule)
        system = FiniteSystem(self.proof.recursion, firsts, problem.measure)
        zeros = next(k for k, c in enumerate(system.recurrence) if c)
        self.first, self.recurrence = firsts[pattern] + zeros, system.recurrence[zeros:]

    def claim(self, n: int) -> Claim:
        member = replace(self.problem, word=self.pattern.at(n))
        target: Vector = {member.word: ONE}
        if member.word not in self.proof.recursion:
            target = reduce_terms(target, self.proof.basis)
        proof = CompleteSetProof(self.proof.basis, target, self.proof.recursion)
        return certify(member, proof, lambda evidence: statements(evidence, member))

    def weights(self) -> list[Scalar]:
        """For each r, the generating function in n - first of the coefficient of member first + r."""
        below = self.recurrence[::-1]
        return [
            Z**r * horner(below[: len(below) - 1 - r], Z) / horner(below, Z) for r in range(len(below) - 1)
        ]


def _times(weight: str, formula: str | None) -> str | None:
    """The product, with a power of the weight's base that leads the formula taken into the weight."""
    if formula is None or formula == "0" or weight == "1":
        return formula
    if is_sum(formula) or formula[0] == "-":
        return combination_text([(weight, f"({formula})")])
    if match := re.fullmatch(r"(\w+|\([^()]*\))\*\*\((\w+) - ([0-9]+)\)", weight):
        base, index, first = match.groups()
        leading = re.match(
            rf"((?:\w+(?:\*\*[0-9]+)?\*)*?){re.escape(base)}(?:\*\*([0-9]+))?\*(?!\*)", formula
        )
        if leading:
            shift = int(leading[2] or 1) - int(first)
            exponent = bracketed(join_sum([index, *[str(shift)] * bool(shift)]))
            return f"{leading[1]}{base}**{exponent}*{formula[leading.end() :]}"
    return combination_text([(weight, formula)])


def _combined(family: ClosedFamily, index: str) -> list[Statement]:
    """The cases, and last the general statement. Their early values only count the times that they leave out."""
    everywhere, parts, singular = Locus.everywhere(family.problem.probabilities()), [], []
    for r, g in enumerate(family.weights()):
        weight = closed_form(g * Z**family.first, index, ["t"], start=family.first).formula
        stated, divisors = generating_function(parse(weight), family.first, index)
        require(stated == g, "the dependence on the index is wrong")
        singular += [extra for divisor in divisors for extra in everywhere.zeros(divisor)]
        parts.append((weight, family.claim(family.first + r).certificate))
    if len(parts) == 1 and not singular:
        weight, certificate = parts[0]
        return [
            replace(s, formula=_times(weight, s.formula)) for s in (*certificate.cases, certificate.general)
        ]
    singular += [case.when for _, certificate in parts for case in certificate.cases]
    terms = [_times(weight, certificate.general.formula) for weight, certificate in parts]
    if None in terms:
        raise NotFound("the formula is too large to write out")
    early = max((certificate.general.early_values for _, certificate in parts), key=len, default=())
    general = Statement((), join_sum(term for term in terms if term and term != "0"), early)
    return [*(Statement(when, None) for when in dict.fromkeys(singular)), general]


def solve_family_problem(problem: Problem, text: str, timeout: float | None) -> FamilySolution:
    pattern, names, firsts = read_family(text, problem.alphabet)
    if len(names) != 1 or names[0] in problem.parameters:
        raise InputError(f"{quoted(text)} must have exactly one index, named unlike every parameter")
    before, run, after = pattern.parts
    pattern, least = (
        Pattern((before[: len(before) - len(run) * firsts[0]], run, after)),
        max(firsts[0], not before + after),
    )
    try:
        with limits.time_budget(timeout):
            family = ClosedFamily(problem, pattern, least)
            *cases, general = _combined(family, names[0])
            claims = {n: family.claim(n) for n in range(least, family.first)}
            members = {n: solution_of(replace(problem, word=pattern.at(n)), c, []) for n, c in claims.items()}
    except (NotFound, LimitError) as error:
        return FamilySolution("unsolved", names[0], least, {}, problem, pattern, _reason=str(error))
    return FamilySolution("proved", names[0], family.first, members, problem, pattern, general, tuple(cases))


def solve_family(
    F: Any, mu: Measure | None, family: str, *, timeout: float | None = TIMEOUT
) -> FamilySolution:
    """P_t of a whole family, such as "1 0^n 1", in its index and t.

    >>> from pcameasure import Bernoulli, rules
    >>> found = solve_family(rules.adoption(), Bernoulli("rho"), "1 0^n 1")
    >>> found.formula, found.first, list(found.members)
    (rho**2*(1 - rho)**n*(-p*rho + 1)**t*(-q*rho + 1)**t, 2, [1])
    """
    problem = Problem.of(F, mu, ["?"])
    return solve_family_problem(problem, family, timeout)
