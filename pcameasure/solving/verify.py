"""`verify`: a user's formula against a rule."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from flint import acb, ctx

from pcameasure import limits
from pcameasure.algebra.decimals import Undecided, decimal_text
from pcameasure.algebra.evaluation import Balls, Exact, Unsupported
from pcameasure.algebra.extensions import Algebraic
from pcameasure.algebra.field import ONE, ZERO, Scalar, denominator, parameters_of, size, substitute
from pcameasure.algebra.generating import Z_NAME, generating_function, tail, terms_of, transient
from pcameasure.algebra.loci import Locus
from pcameasure.algebra.scalars import scalar, text_of, to_sympy
from pcameasure.algebra.syntax import Node, bound, free_names, parse
from pcameasure.engines.exact import affordable_terms
from pcameasure.errors import InputError, LimitError, OutOfTime, quoted, suggestion
from pcameasure.model.measures import Measure
from pcameasure.model.problem import Problem
from pcameasure.proofs.checker import Claim
from pcameasure.solving.methods import METHODS
from pcameasure.solving.prose import Displayed, Prose, formula, joined
from pcameasure.solving.solution import sympy_of
from pcameasure.solving.solve import TIMEOUT, best_claim

_TERMS = 24
_LARGEST_TERM = 3000  # monomials; later terms are not compared
_LATEST_START = 8
_POINTS = 8


@dataclass(frozen=True, repr=False, eq=False)
class Verdict(Displayed):
    """`verdict` is "proved" for all t, "agrees" on `terms` exact terms, or "refuted".

    A refutation has the time `first_failure`, the parameter `point`, the true value `expected`, and the
    formula's value `got` (None where it is undefined, rounded if irrational). If only the first few t fail,
    `holds_from` is the first t after them. `undefined_where` lists the conditions under which it divides by zero.
    """

    verdict: str
    terms: int = 0
    first_failure: int | None = None
    holds_from: int | None = None
    _tail_is_proved: bool = False
    _point: dict[str, Scalar] = field(default_factory=dict)
    _expected: str | None = None
    _got: str | None = None
    _singular: tuple[tuple[Scalar, ...], ...] = ()

    def __bool__(self) -> bool:
        return self.verdict != "refuted"

    @property
    def point(self) -> dict[str, Any]:
        return {name: to_sympy(x) for name, x in self._point.items()}

    @property
    def expected(self) -> Any:
        return sympy_of(self._expected)

    @property
    def got(self) -> Any:
        return sympy_of(self._got)

    @property
    def undefined_where(self) -> tuple[tuple[Any, ...], ...]:
        return tuple(tuple(map(to_sympy, when)) for when in self._singular)

    def _rounded(self, digits: int) -> "Verdict":
        """The verdict with its two numbers as decimals, where they are fractions."""

        def rounded(text: str | None) -> str | None:
            is_fraction = text is not None and re.fullmatch(r"-?[0-9/]+", text)
            return decimal_text(lambda: scalar(text), digits) if is_fraction else text

        return replace(self, _expected=rounded(self._expected), _got=rounded(self._got))

    def to_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "first_failure": self.first_failure,
            "terms": self.terms,
            "holds_from": self.holds_from,
            "point": {name: text_of(x) for name, x in self._point.items()},
            "expected": self._expected,
            "got": self._got,
            "undefined_where": [list(map(text_of, when)) for when in self._singular],
        }

    def _prose(self) -> Prose:
        prose = Prose()
        if self.verdict == "proved":
            prose.say(
                "proved: the formula holds for all t"
                + (", wherever it is defined." if self._singular else ".")
            )
        elif self.verdict == "agrees":
            prose.say(f"agrees: the formula gives the first {self.terms} exact terms. That is no proof.")
        else:
            point = "".join(f", {name} = {text_of(x)}" for name, x in self._point.items())
            got = f"gives {self._got}" if self._got else "is undefined"
            prose.say(
                f"refuted at t = {self.first_failure}{point}: ",
                f"the true value is {self._expected}, but the formula {got}.",
            )
        if self.holds_from is not None:
            rest = "it is proved" if self._tail_is_proved else f"it agrees, as far as t = {self.terms - 1}"
            prose.say(f"It fails only for the first few t: from t = {self.holds_from} on, {rest}.")
        for when in self._singular:
            equations = [part for p in when for part in (" and ", joined(formula(text_of(p)), " = 0"))]
            prose.say("It divides by zero where ", *equations[1:], ".")
        return prose


def _read(text: Any, problem: Problem, settings: dict[str, Scalar]) -> Node:
    node = parse(str(text))
    known = {"t", *problem.parameters, *settings}
    values = {name: Node("number", (x,)) for name, x in settings.items()}
    for name in sorted(free_names(node) - known):
        if name != "I":
            listed = ", ".join(sorted(known))
            raise InputError(
                f"the formula has the unknown name {quoted(name)}{suggestion(name, known)}; it may use {listed}"
            )
        values[name] = parse("sqrt(-1)")
    return bound(node, values)


def _differs_at(node: Node, t: int, point: dict[str, Scalar], expected: Scalar) -> str | None:
    """The formula's value as text, if it certainly is not the expected one."""
    names = {**point, "t": ONE * t}
    node = _with_numbers(node, point)
    with suppress(Unsupported):
        if not isinstance(value := Exact()(node, names), Algebraic):
            return None if value == expected else text_of(value)
    with ctx.workprec(600):
        if (acb(Balls()(node, names)) - expected).contains(0):
            return None

    def part(name: str) -> str:
        with suppress(Undecided):
            return decimal_text(lambda: getattr(acb(Balls()(node, names)), name), 20)
        return "0"

    return part("real") + ("" if (imaginary := part("imag")) == "0" else f" + {imaginary}*sqrt(-1)")


def _with_numbers(node: Node, point: dict[str, Scalar]) -> Node:
    """A value from --set may itself hold parameters."""
    if node.op == "number":
        return Node("number", (substitute(node.args[0], point),))
    return Node(
        node.op, tuple(_with_numbers(arg, point) if isinstance(arg, Node) else arg for arg in node.args)
    )


def _failure(node: Node, t: int, term: Scalar, problem: Problem) -> dict[str, Any] | None:
    """The fields of a refutation at this t, if the formula is wrong there."""
    difference = None
    try:
        if not (difference := Exact()(node, {"t": ONE * t}) - term):
            return None
    except ZeroDivisionError:
        point = next(problem.sample_points(), {})
        return {"_point": point, "_expected": text_of(substitute(term, point))}
    except Unsupported:
        pass
    compared = False
    for point in islice(problem.sample_points(), _POINTS):
        with suppress(ZeroDivisionError):
            if got := _differs_at(node, t, point, expected := substitute(term, point)):
                return {"_point": point, "_expected": text_of(expected), "_got": got}
            compared = True
    if difference is not None and not isinstance(difference, Algebraic):
        return {"_expected": text_of(term), "_got": text_of(term + difference)}
    if not compared:
        raise InputError("the formula could not be evaluated at any admissible values of the parameters")
    return None


def _compare(node: Node, claim: Claim | None) -> tuple[int | None, int, list[Scalar]]:
    """By generating functions: the t from which the formula is proved, if any; how many terms hold the first
    failure, if there is one; and the formula's divisors."""
    if claim is None:
        return None, 0, []
    if (g := claim.evidence.generating_function) is None:
        general = claim.certificate.general
        is_same = general.formula is not None and parse(general.formula) == node
        return (general.valid_from, general.valid_from, []) if is_same else (None, 0, [])
    for start in range(_LATEST_START):
        try:
            stated, divisors = generating_function(node, start)
        except ZeroDivisionError:
            continue
        except Unsupported:
            break
        if isinstance(difference := stated - tail(g, start)[1], Algebraic):
            break
        if Z_NAME not in parameters_of([denominator(difference)]):
            return start + transient(difference), start + transient(difference), divisors
        return None, start + 1 + next(k for k, x in enumerate(terms_of(difference)) if x), []
    return None, 0, []


def _terms(problem: Problem, claim: Claim | None, needed: int) -> Iterator[Scalar]:
    for t, term in enumerate(claim.terms() if claim else affordable_terms(problem, _TERMS)):
        yield term
        if t + 1 >= needed and (t + 1 >= _TERMS or size(term) > _LARGEST_TERM):
            return


def verify_problem(
    problem: Problem, text: Any, settings: dict[str, Scalar], timeout: float | None
) -> Verdict:
    node, failures, count = _read(text, problem, settings), {}, 0
    with limits.time_budget(timeout):
        with suppress(ZeroDivisionError, Unsupported):  # a formula past a limit is refused before any search
            Exact()(node, {"t": ZERO})
        with limits.time_budget(max(0.6 * limits.seconds_left(), 1e-9)):
            claim = best_claim(problem, METHODS, [])
        proved_from, needed, divisors = _compare(node, claim)
        try:
            for t, term in enumerate(islice(_terms(problem, claim, needed), proved_from)):
                if failure := _failure(node, t, term, problem):
                    failures[t] = failure
                count = t + 1
                if len(failures) > _LATEST_START and proved_from is None:
                    break
        except LimitError as error:
            if not failures and (count < max(needed, 2) or not isinstance(error, OutOfTime)):
                raise
    if not failures and proved_from is not None and count == proved_from:
        locus = Locus.everywhere(problem.probabilities())
        singular = dict.fromkeys(extra for divisor in divisors for extra in locus.zeros(divisor))
        return Verdict("proved", _singular=tuple(singular))
    if not failures:
        if not count:
            raise OutOfTime("no term could be compared within the time budget; raise it with --timeout")
        return Verdict("agrees", count)
    # With `needed` and no proof, the generating functions have shown that failures never end.
    only_first = proved_from is not None or (count - max(failures) > 5 and not needed)
    holds_from = max(failures) + 1 if only_first else None
    return Verdict(
        "refuted", count, min(failures), holds_from, proved_from is not None, **failures[min(failures)]
    )


def verify(
    F: Any, mu: Measure | None, formula: Any, word: Any = "1", *, timeout: float | None = TIMEOUT
) -> Verdict:
    """Is `formula`, as text or a SymPy expression in t and the parameters, P_t(word) for all t >= 0?

    >>> from pcameasure import Bernoulli, rules
    >>> verify(rules.eca(238), Bernoulli("rho"), "1 - (1 - rho)**(t + 1)").verdict
    'proved'
    >>> wrong = verify(rules.eca(238), Bernoulli("1/3"), "1 - (2/3)^(2t + 1)")
    >>> wrong.first_failure, wrong.expected, wrong.got
    (1, 5/9, 19/27)
    """
    return verify_problem(Problem.of(F, mu, word), formula, {}, timeout)
