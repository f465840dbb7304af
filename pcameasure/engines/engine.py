"""What an exact engine is: something that finds P_t in small pieces of work, and can forecast their cost.

Work is counted by a model, never by the clock, so it is the same on every run and machine. Its unit is about a
microsecond of one core. The rates in each engine's estimates are rough timings in that unit, and sizes in bytes.
They decide only which engine runs and how far, never a value.
"""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from math import exp, inf, log
from typing import NamedTuple, TypeAlias

from pcameasure.algebra.field import Scalar, is_number, size
from pcameasure.limits import Limit

MEGABYTES = Limit("MEGABYTES", 4000, "megabytes of memory for a series", "by the engines' own estimate")
SECOND = 1e6
_TRIAL, _LONG_TRIAL = 0.05 * SECOND, 0.3 * SECOND  # work after which growth has shown, if plain and if not
_FEWEST_TERMS = 3  # to extrapolate from: two that lie two steps apart
_EARLY_TERMS, _ENOUGH_TERMS = 6, 16  # before the first, growth hardly shows; after the second, it is plain
_NARROW = 24  # a breadth up to this says nothing about growth
_POWER, _EARLY_POWER = 2.5, 1.5  # a breadth that outgrows t to this power is taken to grow exponentially
_BLIND_GROWTH = 4.0  # a step, if the long trial gave too few terms; as for a rule of three sites
_MOST_EXPONENT = 100  # keeps a forecast within the range of floats

# Yields the work done since it last yielded, and returns a value.
Task: TypeAlias = Generator[float, None, Scalar]


class Cost(NamedTuple):
    work: float
    memory: float  # bytes
    compiled: bool = False  # whether it needs the numba kernels


NEVER = Cost(inf, inf)


class Plan(NamedTuple):
    """Where the cone of P_t is cut: h rows above its base, with `left` and `right` sites of that row."""

    t: int
    h: int
    left: int
    right: int


def bytes_of(x: Scalar) -> int:
    """About the memory that a scalar takes, which is also a measure of the cost of adding it."""
    if is_number(x):
        return 32 + x.height_bits() // 4
    middle_coefficient = x.num.coefficient(len(x.num) // 2)
    of_a_term = 24 + middle_coefficient.height_bits() // 8
    return 200 + size(x) * of_a_term


class Engine(ABC):
    name: str
    spent = 0.0

    @abstractmethod
    def advance(self, t: int) -> Scalar | None:
        """Do one piece of the work for P_t, and return P_t if that was the last."""

    @abstractmethod
    def forecast(self, t: int) -> Cost:
        """The further work that P_t needs, and the memory."""

    @property
    def predictable(self) -> bool:
        """Whether forecasts far ahead can be trusted."""
        return True


class Direct(Engine):
    """An engine that goes straight to any t, by the cheapest of some plans whose costs are known beforehand."""

    def __init__(self) -> None:
        self._chosen: dict[int, tuple[Cost, Plan | None]] = {}

    @abstractmethod
    def _plans(self, t: int) -> Iterator[tuple[Cost, Plan]]: ...

    @abstractmethod
    def _value(self, plan: Plan, cost: Cost) -> Scalar: ...

    def _best(self, t: int) -> tuple[Cost, Plan | None]:
        """The least work, among the plans that fit in memory if there are any."""
        if t not in self._chosen:
            room = MEGABYTES.value * 1e6
            plans: list[tuple[Cost, Plan | None]] = [*self._plans(t)] or [(NEVER, None)]
            self._chosen[t] = min(plans, key=lambda pair: (pair[0].memory > room, pair[0].work))
        return self._chosen[t]

    def forecast(self, t: int) -> Cost:
        return self._best(t)[0]

    def advance(self, t: int) -> Scalar:
        cost, plan = self._best(t)
        assert plan is not None
        self.spent += cost.work
        return self._value(plan, cost)


class _Record(NamedTuple):
    """The state of a Stepper after one term. All three are positive, for their logarithms."""

    spent: float
    memory: float
    breadth: int


class Stepper(Engine):
    """An engine that pulls the word back one step at a time. Its cost depends on what it finds on the way, so
    forecasts extrapolate: exponentially if its breadth grows faster than t^2.5, and as a power of t otherwise.
    """

    breadth = 1  # of the present pull-back: words, nodes in a layer, or states
    memory = 0.0

    def __init__(self, first: float) -> None:
        """`first` is a guess at the work of the first step."""
        self._first = first
        self._history: list[_Record] = []
        self._task: Task | None = None
        self._begun = 0.0  # what was spent when the present step began

    @abstractmethod
    def _term(self, t: int) -> Task:
        """Take the step to t, and find P_t."""

    @property
    def time(self) -> int:
        """The t of the next term."""
        return len(self._history)

    @property
    def predictable(self) -> bool:
        is_plain = self.time >= _ENOUGH_TERMS or self._explodes
        return self.spent >= (_TRIAL if is_plain else _LONG_TRIAL)

    def advance(self, t: int) -> Scalar | None:
        self._task = self._task or self._term(self.time)
        try:
            self.spent += next(self._task)
            return None
        except StopIteration as finished:
            value, self._task, self._begun = finished.value, None, self.spent
        self._history.append(_Record(self.spent + 1, self.memory + 1, max(self.breadth, 1)))
        return value if self.time > t else None

    def forecast(self, t: int) -> Cost:
        if self.time >= _FEWEST_TERMS:
            earlier, last = self._history[self._earlier], self._history[-1]
            work = self._grown(earlier.spent, last.spent, t) - self.spent
            memory = self._grown(earlier.memory, last.memory, t)
        else:
            steps = t + 1.0  # until it has had its trial, an engine gets the benefit of the doubt
            if self.spent >= _LONG_TRIAL:
                steps = _BLIND_GROWTH ** min(t - self.time, _MOST_EXPONENT)
            work = max(self._first * steps - self.spent, self.spent * (steps - t - 1))
            memory = self.memory
        # A step that has outrun its forecast is taken to be half done, and the later ones to be no shorter.
        overrun = (self.spent - self._begun) * (t + 1 - self.time)
        return Cost(max(work, overrun, 1.0), max(memory, self.memory))

    @property
    def _explodes(self) -> bool:
        """Whether the breadth grows faster than t^2.5, lately or over the last half of the steps."""
        if self.time < _FEWEST_TERMS:
            return False
        breadth = self._history[-1].breadth
        is_slow_from_the_start = self.time < _EARLY_TERMS and self.spent >= _LONG_TRIAL
        if breadth <= _NARROW and not is_slow_from_the_start:
            return False
        power = _POWER if self.time > _EARLY_TERMS else _EARLY_POWER
        return any(
            breadth > self._history[then].breadth * (self.time / (then + 1)) ** power
            for then in (self._earlier, self.time // 2)
        )

    @property
    def _earlier(self) -> int:
        """Two terms back at least, and an even number: many rules alternate between two kinds of step."""
        return self.time - 1 - 2 * max(1, self.time // 8)

    def _grown(self, earlier: float, last: float, t: int) -> float:
        """The value at t of the curve through the values at the earlier term and at the last."""
        scale = float if self._explodes else log
        then, now, later = scale(self._earlier + 1), scale(self.time), scale(t + 1)
        slope = max(0.0, log(last / earlier)) / (now - then)
        return last * exp(min(slope * (later - now), 2 * _MOST_EXPONENT))
