"""Learning counter automata: ever deeper decision diagrams, for one power of the rule and each fold."""

from collections.abc import Iterator

from pcameasure.algebra.automata import Automaton
from pcameasure.algebra.branches import Branch, degree_in
from pcameasure.algebra.field import ONE
from pcameasure.algebra.generating import Z_NAME
from pcameasure.algebra.kernel_method import solve_walk
from pcameasure.limits import unless_too_large
from pcameasure.model.deterministic import BlockMap
from pcameasure.model.problem import Problem
from pcameasure.proofs.counter_machines import CounterMachine, is_invariant
from pcameasure.proofs.counters import CounterProof, walk_of
from pcameasure.proofs.layers import Fold
from pcameasure.proofs.preimages import PreimageProof, cone_automaton
from pcameasure.search.classes import Diagrams
from pcameasure.search.hankel import NotFound
from pcameasure.search.periods import finite_machine, machines_of
from pcameasure.search.preimages import folds

_DEPTHS = (12, 18, 27)  # layers
_MOST_OUTLINES = 30_000


def _machine(diagrams: Diagrams, fold: Fold, depth: int) -> CounterMachine | None:
    """A short horizon shows many layers, but may miss a difference between classes."""
    diagrams.deepen(depth)
    for layers in (depth // 4, depth // 3, depth // 2, 2 * depth // 3):
        graph = diagrams.graph(layers, depth - layers)
        for machine in machines_of(graph) if graph.levels[-1] else [finite_machine(graph)]:
            if machine.is_well_formed() and is_invariant(machine, fold, _MOST_OUTLINES):
                return machine
    return None


def _machines(residues: list[Diagrams], fold: Fold, depth: int) -> tuple[CounterMachine, ...] | None:
    machines = []
    for diagrams in residues:
        if (machine := _machine(diagrams, fold, depth)) is None:
            return None
        machines.append(machine)
    return tuple(machines)


def _without_counter(machine: CounterMachine, fold: Fold) -> Automaton[bytes]:
    rows = [row for (row,) in machine.rows]
    layers = {
        layer: {state: {row.moves[i].state: ONE} for state, row in enumerate(rows)}
        for i, layer in enumerate(fold.layers)
    }
    cores = {core: {start.state: ONE} for core, start in machine.cores.items()}
    return cone_automaton(cores, layers, {state: ONE for state, row in enumerate(rows) if row.accepts})


def _kernel_size(problem: Problem, fold: Fold, machines: tuple[CounterMachine, ...]) -> float:
    """All folds give the same function, but not in the same roots."""
    measure = problem.subs(next(problem.sample_points(), {})).measure
    with unless_too_large():
        _, kernels = solve_walk(walk_of(machines, fold, measure), Branch())
        return sum(degree_in(kernel.polynomial, Z_NAME) for kernel in kernels)
    return float("inf")


def counter_automata(problem: Problem, power: int) -> Iterator[CounterProof | PreimageProof]:
    """Those of the least depth that has any. An automaton that never counts is a preimage automaton."""
    if not problem.rule.is_deterministic:
        raise NotFound("the rule is not deterministic")
    step = BlockMap(problem.rule)
    searches = {
        fold: [Diagrams(fold, problem.word, residue) for residue in range(power)]
        for fold in (Fold(step, power, left) for left in folds(problem, power))
    }
    if not searches:
        raise NotFound("the alphabet, the neighborhood or the word is too large")
    for depth in _DEPTHS:
        found = {}
        for fold in list(searches):
            try:
                machines = _machines(searches[fold], fold, depth)
            except NotFound:
                del searches[fold]
                continue
            if machines is not None and all(machine.is_finite for machine in machines):
                yield PreimageProof(fold.left, tuple(_without_counter(m, fold) for m in machines))
                return
            if machines is not None:
                found[fold] = machines
        order = (
            list(found) if len(found) < 2 else sorted(found, key=lambda f: _kernel_size(problem, f, found[f]))
        )
        yield from (CounterProof(fold.left, found[fold]) for fold in order)
        if found:
            return
    raise NotFound(f"in no fold of F^{power} do the classes of light cones repeat")
