"""Counter automata, from the classes of light cones."""

from pcameasure.algebra.automata import Automaton
from pcameasure.algebra.generating import Z_NAME
from pcameasure.errors import NotFound
from pcameasure.limits import unless_too_large
from pcameasure.methods.counters.check.machines import CounterMachine, is_invariant
from pcameasure.methods.counters.check.proof import CounterProof, walk_of
from pcameasure.methods.counters.search.periods import finite_machine, machines_of
from pcameasure.methods.preimages.check import PreimageProof
from pcameasure.methods.preimages.search.automata import deterministic, learned
from pcameasure.methods.preimages.search.classes import Graph
from pcameasure.model.layers import Layering
from pcameasure.model.problem import Problem
from pcameasure.model.samples import sample_points
from pcameasure.sequences.walks.branches import PowerSeries, degree_in
from pcameasure.sequences.walks.kernel_method import solve_walk

_DEPTHS = (12, 18, 27)  # layers
_MOST_OUTLINES = 30_000
_MOST_CLASSES, _CLASSES_A_CORE = 300, 4  # of a graph that is still open; with a counter, it has some dozens


def _kernel_size(problem: Problem, layering: Layering, machines: tuple[CounterMachine, ...]) -> float:
    """All layerings give the same function, but not in the same roots."""
    measure = problem.subs(next(sample_points(problem), {})).measure
    with unless_too_large():
        _, kernels = solve_walk(walk_of(machines, layering, measure), PowerSeries())
        return sum(degree_in(kernel.polynomial, Z_NAME) for kernel in kernels)
    return float("inf")


def _machine(graph: Graph, layering: Layering) -> CounterMachine | None:
    if graph.levels[-1] and len(graph.accepts) > _MOST_CLASSES + _CLASSES_A_CORE * len(graph.cores):
        raise NotFound("the classes are too many")
    for machine in machines_of(graph) if graph.levels[-1] else [finite_machine(graph)]:
        if machine.is_well_formed() and is_invariant(machine, layering, _MOST_OUTLINES):
            return machine
    return None


def _without_counter(machine: CounterMachine, layering: Layering) -> Automaton[bytes]:
    rows = [row for (row,) in machine.rows]
    cores = {core: start.state for core, start in machine.cores.items()}
    successors = [[move.state for move in row.moves] for row in rows]
    return deterministic(Graph(cores, [[]], [row.accepts for row in rows], successors), layering)


def counter_automata(problem: Problem, power: int) -> list[CounterProof] | list[PreimageProof]:
    """An automaton that never counts is a preimage automaton."""
    found = {}
    for layering, machines in learned(problem, power, _DEPTHS, _machine):
        if all(machine.is_finite for machine in machines):
            return [PreimageProof(layering.left, tuple(_without_counter(m, layering) for m in machines))]
        found[layering] = machines
    order = list(found)
    if len(order) > 1:
        order.sort(key=lambda layering: _kernel_size(problem, layering, found[layering]))
    return [CounterProof(layering.left, found[layering]) for layering in order]
