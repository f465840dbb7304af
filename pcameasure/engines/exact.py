"""The exact engines for finite t, and the terms that they give for a fixed amount of work."""

from collections.abc import Callable
from contextlib import suppress

from pcameasure.algebra.field import ONE, Scalar
from pcameasure.engines.automaton import TrimmedAutomaton
from pcameasure.engines.cone import Cone
from pcameasure.engines.diagram import Diagram
from pcameasure.engines.engine import SECOND, Engine
from pcameasure.engines.enumeration import Enumeration
from pcameasure.engines.orbit import Orbit, is_periodic
from pcameasure.engines.race import Race
from pcameasure.engines.sweep import ExactSweep, ModularSweep
from pcameasure.engines.words import Words
from pcameasure.errors import LimitError
from pcameasure.model.bases import bases
from pcameasure.model.problem import Problem

# The entrants under each name; there are none where an engine does not apply.
ENGINES: dict[str, Callable[[Problem, Cone], list[Engine]]] = {
    "orbit": lambda _, cone: [Orbit(cone)] if cone.outputs and is_periodic(cone) else [],
    "diagram": lambda _, cone: [Diagram(cone), Diagram(cone.mirrored())] if cone.outputs else [],
    "matrix": lambda problem, _: [Words(problem, basis) for basis in bases(problem.alphabet)],
    "automaton": lambda _, cone: [TrimmedAutomaton(cone)],
    "sweep": lambda _, cone: [ExactSweep(cone), ModularSweep(cone)],
    "enumeration": lambda _, cone: [Enumeration(cone)] if cone.outputs else [],
}


def entrants(problem: Problem, name: str | None = None) -> list[Engine]:
    """The engines of that name that apply to a problem, or all that may be the fastest."""
    cone = Cone.of(problem)
    # A diagram is a few times wider than the automaton, but its cost is linear in the width, not cubic.
    names = [name] if name else [key for key in ENGINES if key != "automaton" or not cone.outputs]
    return [engine for key in names for engine in ENGINES[key](problem, cone)]


def affordable_terms(problem: Problem, most: int, effort: float = 1.0) -> list[Scalar]:
    """P_0, P_1, ...: at most `most` terms, and as many as about 3 * effort seconds of modelled work give.

    The number of terms is the same on every run and machine, unless the time budget ends first.

    >>> from pcameasure import Bernoulli, rules
    >>> affordable_terms(Problem.of(rules.eca(184), Bernoulli("1/2"), "10"), 4)
    [1/4, 5/16, 11/32, 93/256]
    """
    race = Race(entrants(problem))
    with suppress(LimitError, MemoryError):
        if most > 0:
            race.record(problem.measure.expectation({problem.word: ONE}), "measure")
        race.run(most, 3 * SECOND * effort)
    return race.terms
