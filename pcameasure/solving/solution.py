"""The answer of `solve`."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from pcameasure.algebra.decimals import to_mpf
from pcameasure.algebra.field import Scalar
from pcameasure.algebra.loci import Locus
from pcameasure.algebra.scalars import text_of, to_sympy
from pcameasure.algebra.syntax import parse
from pcameasure.errors import InputError, LimitError, quoted
from pcameasure.limits import Limit
from pcameasure.model.problem import Problem
from pcameasure.proofs.certificates import statement_json
from pcameasure.proofs.checker import Claim
from pcameasure.proofs.closed_languages import ClosedLanguageProof
from pcameasure.proofs.formulas import Statement
from pcameasure.search.guessing import Guess
from pcameasure.solving.asymptotics import Asymptotics, asymptotics
from pcameasure.solving.derivations import derivation, statement
from pcameasure.solving.prose import Displayed, Prose
from pcameasure.solving.series import series_of
from pcameasure.solving.values import LANGUAGE_STEPS, decimal_value, exact_value

TIME = Limit("TIME", 10**18, "the time t")
_EXPANDED_UP_TO = 12


def sympy_of(text: str | None) -> Any:
    from pcameasure.algebra.symbolic import expression

    return None if text is None else expression(text)


class Case(NamedTuple):
    """Where all of `when` vanish and no earlier case applies, `formula` holds from `valid_from` on.

    If it is None, P_t there is the limit of the general formula; fix the parameters and solve again.
    """

    when: tuple[Any, ...]
    formula: Any
    valid_from: int
    early_values: tuple[Any, ...]

    @classmethod
    def _of(cls, s: Statement) -> "Case":
        return cls(
            tuple(map(to_sympy, s.when)),
            sympy_of(s.formula),
            s.valid_from,
            tuple(map(to_sympy, s.early_values)),
        )


@dataclass(frozen=True, repr=False, eq=False)
class Solution(Displayed):
    """P_t(word) for all t, as far as it is known. `status` says how far; formulas are SymPy expressions.

    `attempts` lists each method that gave nothing, with its reason.
    """

    status: str
    method: str | None
    attempts: tuple[tuple[str, str], ...]
    _problem: Problem
    _general: Statement
    _cases: tuple[Statement, ...] = ()
    _first: tuple[Scalar, ...] = ()
    _claim: Claim | None = None
    _guess: Guess | None = None

    @classmethod
    def _of(cls, problem: Problem, claim: Claim, attempts: tuple[tuple[str, str], ...] = ()) -> "Solution":
        general, cases = claim.certificate.general, claim.certificate.cases
        if claim.status == "proved":
            return cls("proved", claim.method, attempts, problem, general, cases, _claim=claim)
        return cls(
            "recursion", claim.method, attempts, problem, Statement((), None), (), general.early_values, claim
        )

    @property
    def parameters(self) -> tuple[str, ...]:
        return self._problem.parameters

    @cached_property
    def formula(self) -> Any:
        """P_t for t >= valid_from, wherever no case applies; or None."""
        return sympy_of(self._general.formula)

    @property
    def valid_from(self) -> int:
        return self._general.valid_from

    @property
    def early_values(self) -> tuple[Any, ...]:
        return tuple(map(to_sympy, self._general.early_values))

    @property
    def first_values(self) -> tuple[Any, ...]:
        """The first exact terms, where there is no proved formula."""
        return tuple(map(to_sympy, self._first))

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        """The special cases. Take the first that applies."""
        return tuple(map(Case._of, self._cases))

    @cached_property
    def _asymptotics(self) -> Asymptotics | None:
        source = self._claim.evidence if self._claim else self._guess
        if source is None or self._general.formula is None or (g := source.generating_function) is None:
            return None
        return asymptotics(g, Locus.everywhere(self._problem.probabilities()))

    @property
    def limit(self) -> Any:
        """The limit of P_t wherever `rate` is below 1; None if there is none or it is not known."""
        return sympy_of(self._asymptotics.limit if self._asymptotics else None)

    @property
    def rate(self) -> Any:
        """The largest modulus of an eigenvalue other than 1, if none is of degree above 2."""
        return sympy_of(self._asymptotics.rate if self._asymptotics else None)

    @property
    def certificate(self) -> dict[str, Any] | None:
        """The proof as JSON data, for `check` and `save_certificate`."""
        return self._claim.certificate.to_json() if self._claim else None

    @property
    def derivation(self) -> str:
        """The statement and its proof, as text."""
        return derivation(self).text()

    def latex(self, document: bool = False) -> str:
        """The statement in LaTeX; with `document`, a whole article with the statement and its proof."""
        return derivation(self).document() if document else statement(self).latex()

    def _terms(self) -> Iterator[Scalar]:
        source = self._claim or self._guess
        return source.terms() if source else iter(self._first)

    def _value(self, t: Any, digits: int | None = None) -> str:
        """P_t as text: exact, or rounded if `digits` is given."""
        if isinstance(t, bool) or not hasattr(t, "__index__") or t < 0:
            raise InputError(f"a time is a whole number of at least 0, not {quoted(t)}")
        TIME.check(t := int(t))
        if (self.status, self.method) == ("recursion", ClosedLanguageProof.kind):
            LANGUAGE_STEPS.check(t, "use series")
        if self.status == "unsolved" and t >= len(self._first):
            series = series_of(self._problem, t, digits=digits)
            if series.stopped:
                raise LimitError(
                    f"unsolved, and the exact terms end at t = {len(series) - 1}: {series.stopped}"
                )
            return series._text(t)
        text = self._general.formula if t >= self.valid_from else None
        formula = None if text is None or (self._guess and "Product" in text) else parse(text)
        if digits is not None:
            if self.parameters:
                raise InputError(f"digits need a value for every parameter; set {', '.join(self.parameters)}")
            return decimal_value(formula, self._terms, t, digits)
        if self.parameters and formula is not None and text is not None and t > _EXPANDED_UP_TO:
            return re.sub(r"\bt\b", str(t), text)  # multiplied out, it would be too long to read
        return text_of(exact_value(None if self.parameters else formula, self._terms, t))

    def at(self, t: int, digits: int | None = None) -> Any:
        """P_t as a SymPy value, or as an mpmath number whose `digits` digits are all right.

        mpmath prints `mp.dps` digits of it; `mpmath.nstr(x, digits)` shows them all.

        With free parameters and t above 12 this is the general formula at t, so its cases still apply.
        """
        text = self._value(t, digits)
        return sympy_of(text) if digits is None else to_mpf(text, digits)

    def subs(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> "Solution":
        """The solution with some parameters fixed. It is derived afresh, so special values are safe."""
        from pcameasure.solving.solve import solve_problem

        return solve_problem(self._problem.subs({**(values or {}), **named}))

    def to_json(self, at: Iterable[int] = (), digits: int | None = None) -> dict[str, Any]:
        """The JSON of `pcameasure solve`. Every exact value is a string in SymPy syntax."""
        far = self._asymptotics
        return {
            "status": self.status,
            "method": self.method,
            **statement_json(self._general),
            "cases": list(map(statement_json, self._cases)),
            "limit": far and far.limit,
            "rate": far and far.rate,
            "eigenvalues": list(far.eigenvalues) if far else [],
            "values": [self._value(t, digits) for t in at],
            "first_values": list(map(text_of, self._first)),
            "recurrence": self._guess and self._guess.texts(),
            "parameters": list(self.parameters),
            "attempts": [{"method": method, "reason": reason} for method, reason in self.attempts],
        }

    def _prose(self) -> Prose:
        return statement(self)
