"""P_0(word) ... P_T(word), exactly, from whichever engine is cheapest for each term."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import count, islice
from math import inf
from typing import Any

from flint import fmpq, fmpz

from pcameasure import limits
from pcameasure.algebra.decimals import decimal_text, to_mpf
from pcameasure.algebra.field import Scalar, size
from pcameasure.algebra.scalars import expanded_text, text_of, to_sympy
from pcameasure.algebra.syntax import operations, parse
from pcameasure.engines.engine import MEGABYTES, SECOND, Cost, Engine, Stepper, Task, bytes_of
from pcameasure.engines.exact import ENGINES, entrants
from pcameasure.engines.race import OutOfWork, Race, startup_now
from pcameasure.engines.requests import checked_digits, checked_steps
from pcameasure.errors import InputError, LimitError, OutOfTime, quoted, suggestion
from pcameasure.model.measures import Measure
from pcameasure.model.problem import Problem

WORK_SECONDS = limits.Limit("WORK_SECONDS", 3600, "forecast seconds of one core for a series")

_GLANCE = 0.2 * SECOND  # a request that takes no more is answered with no look ahead
_EXACT_UP_TO = 200  # steps; before that, exact terms cost less than balls
_FACTORED_UP_TO = 40  # terms
_SHOWN = 40  # rows of a long series in a terminal or a notebook


@dataclass(frozen=True, eq=False, repr=False)
class Series(Sequence[Any]):
    """The values P_0(word), P_1(word), ...: SymPy expressions, or mpmath numbers if digits were asked for.

    `engine` found the last value. `stopped` is None if all `steps + 1` values are there, and otherwise says why
    the later ones are not.
    """

    word: str
    steps: int
    engine: str
    digits: int | None
    stopped: str | None
    _terms: tuple[Scalar, ...]
    _word_latex: str

    @property
    def status(self) -> str:
        """ "exact", or "rounded" for the exact values rounded to `digits` significant digits."""
        return "exact" if self.digits is None else "rounded"

    @cached_property
    def values(self) -> tuple[Any, ...]:
        return tuple(map(self._value, range(len(self))))

    def _value(self, t: int) -> Any:
        return to_sympy(self._terms[t]) if self.digits is None else to_mpf(self._text(t), self.digits)

    def _text(self, t: int) -> str:
        """A decimal, or the exact value in SymPy syntax."""
        x = self._terms[t]
        if self.digits is not None:
            return decimal_text(lambda: x, self.digits)
        return text_of(x) if size(x) <= _FACTORED_UP_TO else expanded_text(x)

    def __len__(self) -> int:
        return len(self._terms)

    def __getitem__(self, t: Any) -> Any:
        chosen = range(len(self))[t]
        return [self._value(s) for s in chosen] if isinstance(chosen, range) else self._value(chosen)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.values)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Series):
            return self.digits == other.digits and (
                self._terms == other._terms or self.values == other.values
            )
        return list(self) == list(other) if isinstance(other, list | tuple) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.values)

    def _summary(self) -> str:
        kind = "exact" if self.digits is None else f"rounded to {self.digits} digits"
        return f"{kind}, by the {self.engine} engine"

    def _shown(self) -> list[int | None]:
        """The times to display; None stands for those left out."""
        times = range(len(self))
        return list(times) if len(self) <= _SHOWN else [*times[: _SHOWN - 10], None, *times[-5:]]

    def __repr__(self) -> str:
        lines = [f"P_t({self.word}): {self._summary()}"]
        for t in self._shown():
            text = "" if t is None else self._text(t)
            if len(text) > 400 and self.digits is None:
                text = f"{text[:200]} ... {text[-100:]}"
            lines.append("..." if t is None else f"{t:>{len(str(len(self) - 1))}}  {text}")
        return "\n".join(lines + [f"stopped: {self.stopped}"] * (self.stopped is not None))

    def _repr_latex_(self) -> str:
        from pcameasure.algebra.symbolic import latex_of
        from pcameasure.model.words import latex_text

        def line(t: int) -> str:
            text, left = self._text(t), f"P_{{{t}}}({self._word_latex})"
            if self.digits is not None:
                mantissa, _, exponent = text.partition("e")
                return rf"{left} &\approx {mantissa}" + rf" \cdot 10^{{{exponent}}}" * bool(exponent)
            if len(text) > 1500:
                return rf"{left} &= \text{{({len(text)} characters)}}"
            return f"{left} &= {latex_of(text)}"

        lines = [r"&\;\;\vdots" if t is None else line(t) for t in self._shown()]
        if self.stopped is not None:
            lines.append(rf"&\text{{stopped: {latex_text(self.stopped)}}}")
        return r"$$\begin{aligned} " + r" \\ ".join(lines) + r" \end{aligned}$$"


class _Formula(Stepper):
    """The terms of a proved formula or recursion, if a quick search finds one."""

    name = "formula"

    def __init__(self, problem: Problem, digits: int | None, alone: bool) -> None:
        super().__init__(first=50.0)
        self._problem, self._digits = problem, digits
        self._terms: Iterator[Scalar] | None = None
        # A search of preimages is slow to fail, and where it would succeed late a diagram is cheap anyway.
        slow = problem.rule.is_deterministic
        self._search = (1.0 if slow else 0.3) * SECOND
        self._patience = None if alone else 1.0 if slow else 10.0

    def forecast(self, t: int) -> Cost:
        return Cost(self._search, 0) if self._terms is None else super().forecast(t)

    def _term(self, t: int) -> Task:
        if self._terms is None:
            claim = None
            with suppress(OutOfTime):
                from pcameasure.solving.solve import quick_claim

                with limits.time_budget(self._patience):
                    claim = quick_claim(self._problem)
            limits.tick()
            if claim is None:
                raise LimitError(
                    "a quick search proved no formula or recursion; use solve, or another engine"
                )
            self._terms = claim.terms() if self._digits is None else _rounded_terms(claim, self._digits)
        value = next(self._terms)
        self.memory += 3 * bytes_of(value)  # the term, and later its text
        yield (30 if self._digits is None else 200) + bytes_of(value) ** 1.3 / 100
        return value


def _rounded_terms(claim: Any, digits: int) -> Iterator[Scalar]:
    """Terms that round as the exact ones do. A closed form is evaluated in balls, whose size does not grow."""
    from pcameasure.solving.values import decimal_value

    general = claim.certificate.general
    formula = None if general.formula is None else parse(general.formula)
    if formula is None or operations(formula) & {"Sum", "Product"}:
        yield from claim.terms()
        return
    first = max(general.valid_from, _EXACT_UP_TO)
    yield from islice(claim.terms(), first)
    for t in count(first):
        mantissa, _, exponent = decimal_value(formula, claim.terms, t, digits).partition("e")
        whole, _, decimals = mantissa.partition(".")
        yield fmpz(whole + decimals) * fmpq(10) ** (int(exponent or 0) - len(decimals))


def _entrants(problem: Problem, engine: str, digits: int | None) -> list[Engine]:
    known = ["auto", "formula", *ENGINES]
    if engine not in known:
        raise InputError(
            f"unknown engine {quoted(engine)}{suggestion(engine, known)}; choose from {', '.join(known)}"
        )
    if engine == "auto":
        return [*entrants(problem), _Formula(problem, digits, alone=False)]
    if not (
        engines := [_Formula(problem, digits, alone=True)]
        if engine == "formula"
        else entrants(problem, engine)
    ):
        also = " and a periodic measure" * (engine == "orbit")
        raise InputError(f"the {engine} engine needs a deterministic rule{also}")
    return list(engines)


def _refusal(race: Race, steps: int, report: Callable[[], None]) -> str | None:
    """Why the request plainly cannot fit, if it cannot."""
    with suppress(OutOfWork):
        race.run(steps + 1, _GLANCE, report)
    if len(race.terms) > steps:
        return None
    most = race.reach(steps, WORK_SECONDS.value * SECOND, report)
    if most >= steps or not race.engines:
        return None
    return (
        f"t = {steps} cannot fit in {WORK_SECONDS.value} s of work and {MEGABYTES.value} MB; "
        + (f"the largest t that would is about {most}" if most >= 0 else "no t would")
        + f". Give a timeout to keep what it reaches, or raise {WORK_SECONDS.variable} or {MEGABYTES.variable}"
    )


def series_of(
    problem: Problem,
    steps: int,
    engine: str = "auto",
    digits: int | None = None,
    timeout: float | None = None,
    progress: Callable[[int], None] | None = None,
) -> Series:
    """`series` for a problem that is already read."""
    steps, digits = checked_steps(steps), checked_digits(digits, problem.parameters)
    race = Race(_entrants(problem, str(engine).strip().lower(), digits), startup_now())

    def report() -> None:
        if progress is not None and race.terms:
            progress(len(race.terms) - 1)

    refusal = stopped = None
    with limits.time_budget(timeout):
        try:
            if timeout is not None:
                race.run(steps + 1, inf, report)
            elif (refusal := _refusal(race, steps, report)) is None:
                race.run(steps + 1, race.spent + 2 * WORK_SECONDS.value * SECOND, report)
        except (LimitError, MemoryError, KeyboardInterrupt) as error:
            if not race.terms:
                raise
            stopped = _reason(error) if len(race.terms) <= steps else None
    if refusal is not None:
        raise LimitError(refusal)
    word, winner = problem.alphabet.text(problem.word), race.winners[len(race.terms) - 1]
    return Series(
        word, steps, winner, digits, stopped, tuple(race.terms), problem.alphabet.latex(problem.word)
    )


def _reason(error: BaseException) -> str:
    if isinstance(error, OutOfTime):
        return "the time budget is spent"
    if isinstance(error, OutOfWork):
        return f"{error}; set {WORK_SECONDS.variable} to raise the limit"
    if isinstance(error, LimitError):
        return str(error)
    return "out of memory" if isinstance(error, MemoryError) else "interrupted"


def series(
    F: Any,
    mu: Measure | None = None,
    word: Any = "1",
    steps: int = 10,
    *,
    engine: str = "auto",
    digits: int | None = None,
    timeout: float | None = None,
    progress: Callable[[int], None] | None = None,
) -> Series:
    """P_0(word) ... P_steps(word) under the rule F, from the measure mu (by default Bernoulli("rho")).

    `engine` is "auto", "formula", "orbit", "diagram", "matrix", "automaton", "sweep" or "enumeration". Ctrl-C, the
    timeout or the memory limit returns the terms found so far. Without a timeout, a request that plainly cannot fit
    raises LimitError, which names the largest t that would. `progress` is called often, with the last t found.

    >>> from pcameasure import Bernoulli, rules
    >>> series(rules.eca(110), Bernoulli("1/2"), steps=3, engine="diagram")
    P_t(1): exact, by the diagram engine
    0  1/2
    1  5/8
    2  17/32
    3  33/64
    >>> series(rules.eca(128), steps=2)[-1]
    rho**5
    """
    return series_of(Problem.of(F, mu, word), steps, engine, digits, timeout, progress)
