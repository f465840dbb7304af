"""The local structure approximation of order k (Gutowitz, Victor and Knight, 1987); order 1 is mean field.

After each step the measure is replaced by the Markov measure with the same blocks of length k. Nothing bounds
the error that this makes, so every result is labelled as an approximation.
"""

import decimal
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import count, product
from typing import ClassVar

from flint import arb, fmpq

from pcameasure import limits
from pcameasure.algebra.decimals import Decimal, decimal_text, to_mpf
from pcameasure.algebra.field import Scalar, is_number, size
from pcameasure.algebra.precision import precision
from pcameasure.engines.requests import checked_digits, whole
from pcameasure.errors import InputError, LimitError
from pcameasure.estimates.local_structure.fixed_point import find_fixed_point
from pcameasure.estimates.local_structure.map import Blocks, LocalMap, Real, block_probabilities, operations
from pcameasure.estimates.times import listed_times
from pcameasure.formulas.latex import decimal_label, to_latex
from pcameasure.formulas.symbolic import Expression, to_sympy
from pcameasure.formulas.text import to_text
from pcameasure.formulas.tree import Formula
from pcameasure.formulas.typeset import Typeset, latex_text
from pcameasure.formulas.writing import formula_of
from pcameasure.interrupts import why_stopped
from pcameasure.limits import Limit
from pcameasure.model.problem import Problem

APPROXIMATION_BLOCKS = Limit(
    "APPROXIMATION_BLOCKS",
    2**22,
    "blocks that an approximation extends to",
    "N^(k + s - 1); with digits or symbols, each counts 16 times",
)
APPROXIMATION_WORK = Limit(
    "APPROXIMATION_WORK",
    10**12,
    "operations in an approximation",
    "with digits or symbols, each counts 300 times",
)
ORBIT_TERMS = Limit(
    "ORBIT_TERMS", 150, "terms or degree of an orbit in symbols", "the steps made so far are kept"
)

_SHOWN_DIGITS = 12  # of a double-precision value
_STEP_OVERHEAD, _BALL_COST = 10**5, 300  # in double-precision operations
_QUICK_STEP = 2 * 10**6  # operations; a fixed point takes a thousand steps or more
_CANCELLING = 6  # doublings of the precision, after which a sum is taken to be 0
_SMALL_MAP = 2000  # operations; the fixed point of a map this small is always found in high precision


@dataclass(frozen=True)
class FixedPoint:
    """A fixed point of the approximate map: P(word) there, and the probabilities of the blocks.

    `error` estimates how well the orbit determines it. `approached` is false if the orbit was not
    seen to tend to it, as when it ends in a cycle.
    """

    value: Expression | Decimal
    blocks: dict[str, Expression | Decimal] = field(repr=False, hash=False)
    error: float
    approached: bool
    text: str = field(repr=False)
    block_texts: dict[str, str] = field(repr=False, hash=False)

    def to_json(self) -> dict[str, object]:
        return {
            "value": self.text,
            "blocks": self.block_texts,
            "error": self.error,
            "approached": self.approached,
        }

    def __str__(self) -> str:
        within = f" +- {self.error:.0e}" if self.error > 10**-_SHOWN_DIGITS else ""
        return f"{self.text}{within} (the orbit {'tends to' if self.approached else 'does not settle on'} it)"


@dataclass(frozen=True, eq=False, repr=False)
class Approximation(Typeset):
    """Approximate values of P_0(word), P_1(word), ... `approximation[t]` is one of them.

    `stopped` says why there are fewer than were asked for, and is None if there are not.

    >>> from pcameasure import approximate
    >>> approximate("eca:128", order=1).to_json()["equations"]
    {'P_1': 'P_1**3'}
    """

    status: ClassVar[str] = "approximation"
    order: int
    stopped: str | None
    _problem: Problem
    _digits: int | None
    orbit: tuple[Real, ...]  # scalars if parameters are left; else floats, or decimals as text

    @property
    def word(self) -> str:
        return self._problem.text

    def heading(self, time: object = "t") -> Formula:
        return self._problem.mean_at(time)

    @property
    def parameters(self) -> tuple[str, ...]:
        return self._problem.parameters

    def __len__(self) -> int:
        return len(self.orbit)

    def __getitem__(self, t: int) -> Expression | Decimal:
        return self.values[t]

    @cached_property
    def values(self) -> tuple[Expression | Decimal, ...]:
        """The orbit: exact while parameters are left, else in double precision or to the digits asked for."""
        exact = partial(to_sympy, symbols=self._problem.given_symbols)
        return tuple(map(exact if self._problem.parameters else self._number, self.orbit))

    def _number(self, x: float | str) -> Expression | Decimal:
        from sympy import Float

        return Float(float(x)) if self._digits is None else to_mpf(str(x), self._digits)

    def shown_at(self, t: int) -> Formula:
        x = self.orbit[t]
        if self._problem.parameters:
            return formula_of(x)
        return decimal_label(x if isinstance(x, str) else f"{x:.{_SHOWN_DIGITS}g}")

    @cached_property
    def equations(self) -> dict[Expression, Expression]:
        """The map in SymPy symbols: P_101 is P(101). A term whose denominator vanishes counts as zero."""
        from pcameasure.estimates.local_structure.equations import equations

        return equations(self._problem, self.order)

    @cached_property
    def fixed_densities(self) -> tuple[Expression, ...] | None:
        """For a binary rule at order 1, all fixed points of the density, as SymPy equations. Otherwise None."""
        from pcameasure.estimates.local_structure.equations import mean_field_fixed_points

        binary = len(self._problem.alphabet) == 2
        return mean_field_fixed_points(self._problem) if binary and self.order == 1 else None

    @cached_property
    def fixed_point(self) -> FixedPoint | None:
        """The fixed point that belongs to this orbit, found numerically. None while parameters are left."""
        problem, digits = self._problem, self._digits or _SHOWN_DIGITS
        if problem.parameters:
            return None
        precise = self._digits is not None or operations(problem.pca, self.order) <= _SMALL_MAP
        # At a multiple root, only a fraction of the working digits are right.
        with decimal.localcontext(decimal.Context(prec=6 * max(digits, _SHOWN_DIGITS) + 30)) as context:
            ten: Real = decimal.Decimal(10) if precise else 10.0
            f = LocalMap(problem.pca, self.order, _decimal if precise else float)
            start = f.array(block_probabilities(problem.measure, self.order))
            rounding = ten ** (2 - context.prec if precise else -15)
            blocks, error, approached = find_fixed_point(
                f, start, ten ** (-max(digits, _SHOWN_DIGITS) - 2), rounding
            )
            places = next((n for n in range(digits, 1, -1) if error <= ten**-n), 1)
            value, *texts = (
                f"{x:.{places}f}".rstrip("0").rstrip(".") for x in [f.mean(blocks, problem.terms), *blocks]
            )
        names = map(problem.alphabet.text, product(range(len(problem.alphabet)), repeat=self.order))
        named = dict(zip(names, texts, strict=True))
        numbers = {name: self._number(text) for name, text in named.items()}
        return FixedPoint(self._number(value), numbers, float(error), approached, value, named)

    @property
    def fixed_point_is_quick(self) -> bool:
        cost = 1 if self._digits is None else _BALL_COST * max(1, self._digits // 50) ** 2
        return operations(self._problem.pca, self.order) * cost <= _QUICK_STEP

    def to_json(
        self, *, every: int = 1, fixed_point: bool | None = None, equations: bool | None = None
    ) -> dict[str, object]:
        """The JSON of `pcameasure approximate`. The options are those of the command, with the same defaults."""
        if not (isinstance(fixed_point, bool | None) and isinstance(equations, bool | None)):
            raise InputError("fixed_point and equations must each be True, False or None")
        if fixed_point is None:
            fixed_point = self.stopped is None and self.fixed_point_is_quick
        if equations is None:
            equations = bool(self.parameters)
        times = listed_times(len(self) - 1, every)
        point = self.fixed_point if fixed_point else None
        densities = self.fixed_densities if equations else None
        return {
            "status": self.status,
            "order": self.order,
            "word": self.word,
            "stopped": self.stopped,
            "t": times,
            "values": [to_text(self.shown_at(t)) for t in times],
            "fixed_point": None if point is None else point.to_json(),
            "equations": {str(x): str(image) for x, image in self.equations.items()} if equations else None,
            "fixed_densities": None if densities is None else [f"{x.lhs} = {x.rhs}" for x in densities],
        }

    @property
    def title(self) -> str:
        also = " (mean field)" if self.order == 1 else ""
        return f"Local structure approximation of order {self.order}{also}"

    def _shown(self) -> list[int]:
        times = range(len(self))
        return list(times[:2]) if self._problem.parameters else sorted({*times[:3], *times[-2:]})

    def __repr__(self) -> str:
        lines = [f"  {to_text(self.heading(t))} ~ {to_text(self.shown_at(t))}" for t in self._shown()]
        lines += [f"stopped early: {self.stopped}"] if self.stopped else []
        return "\n".join([f"{self.title}, to t = {len(self) - 1}", *lines])

    def _repr_latex_(self) -> str:
        lines = [rf"\text{{{latex_text(self.title)}}}"]
        for t in self._shown():
            value = to_latex(self.shown_at(t), self._problem.parameters)
            lines.append(rf"{to_latex(self.heading(t))} \approx {value}")
        return r"$$\begin{array}{l} " + r" \\ ".join(lines) + r" \end{array}$$"


def _decimal(x: fmpq) -> decimal.Decimal:
    return decimal.Decimal(int(x.p)) / int(x.q)


def _states(f: LocalMap, start: list[Scalar]) -> Iterator[Blocks]:
    blocks = f.array(start)
    while True:
        yield blocks
        blocks = f(blocks)


def _weight(x: Scalar) -> int:
    return x.height_bits() // 64 if is_number(x) else max(size(x), x.num.total_degree(), x.den.total_degree())


def _orbit(problem: Problem, order: int) -> Iterator[Real]:
    """In double precision, or exactly if parameters are left."""
    f = LocalMap(problem.pca, order, (lambda x: x) if problem.parameters else float)
    for blocks in _states(f, block_probabilities(problem.measure, order)):
        value = f.mean(blocks, problem.terms)
        yield value if problem.parameters else float(value)
        if problem.parameters:
            ORBIT_TERMS.check(int(max(map(_weight, blocks))), "give the parameters values")


def _orbit_to_digits(problem: Problem, order: int, digits: int) -> Iterator[str]:
    """In ball arithmetic. Whenever the ball has grown too wide, the orbit starts again at twice the precision."""
    start, needed, done = block_probabilities(problem.measure, order), digits * 10 // 3 + 64, 0
    for doubling in count(1):
        with precision(needed << doubling):
            f = LocalMap(problem.pca, order, arb)
        states = _states(f, start)
        for t in count():
            with precision(needed << doubling):
                value = f.mean(next(states), problem.terms)
                # The logarithm of a value such as 2^(-3^t) takes up digits too.
                room = needed + int(value.mid().man_exp()[1]).bit_length() if value.is_finite() else needed
                if problem.is_sum and value.contains(0) and doubling > _CANCELLING:
                    raise LimitError(
                        f"at t = {t} the terms of the observable cancel, so it has no significant digit"
                    )
                if not value.is_zero() and (not value.is_finite() or value.rel_accuracy_bits() < room):
                    break
            if t == done:
                # The top of the ball, so that a tie between two roundings is rounded up and not left open.
                with precision(room):
                    top = value.upper()
                done += 1
                yield decimal_text(lambda top=top: top, digits)  # type: ignore[misc]


def _refuse_what_cannot_fit(problem: Problem, steps: int, order: int, digits: int | None) -> None:
    n, margin = len(problem.alphabet), problem.pca.span - 1
    cost = 1 if digits is None and not problem.parameters else _BALL_COST
    room = APPROXIMATION_BLOCKS.value
    highest = next(k for k in count() if n ** (k + 1 + margin) * min(cost, 16) > room)
    APPROXIMATION_BLOCKS.check(
        n ** min(order + margin, 200) * min(cost, 16), f"the highest order that fits is {highest}"
    )
    per_step = operations(problem.pca, order) * cost + _STEP_OVERHEAD
    APPROXIMATION_WORK.check(
        steps * per_step,
        f"the largest t that fits is {APPROXIMATION_WORK.value // per_step}: ask for fewer steps",
    )


def approximate_problem(
    problem: Problem,
    steps: int | None,
    order: int,
    digits: int | None = None,
    timeout: float | None = None,
    progress: Callable[[int], None] | None = None,
    report: Callable[[Approximation], None] | None = None,
) -> Approximation:
    """While parameters are left, a step may be slow, and `report` is given the orbit before each."""
    if steps is None:
        steps = 1 if problem.parameters else 10
    steps, order = whole(steps, "steps", 0), whole(order, "the order", 1)
    digits = checked_digits(digits, problem.parameters)
    _refuse_what_cannot_fit(problem, steps, order, digits)
    problem = problem.for_estimates(digits)
    orbit = _orbit(problem, order) if digits is None else _orbit_to_digits(problem, order, digits)
    values, stopped = [], None
    with limits.time_budget(timeout):
        try:
            for t, value in zip(range(steps + 1), orbit, strict=False):
                values.append(value)
                if report is not None and problem.parameters:
                    report(Approximation(order, None, problem, digits, tuple(values)))
                if progress is not None:
                    progress(t)
        except (KeyboardInterrupt, LimitError, MemoryError) as error:
            if not values:
                raise
            stopped = why_stopped(error) if len(values) <= steps else None
    return Approximation(order, stopped, problem, digits, tuple(values))
