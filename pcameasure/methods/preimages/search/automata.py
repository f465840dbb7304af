"""Automata from decision diagrams, for each way to read a light cone in layers."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import TypeVar

from pcameasure.algebra.automata import Automaton
from pcameasure.algebra.field import ONE
from pcameasure.errors import Inapplicable, NotFound
from pcameasure.methods.preimages.check import PreimageProof, cone_automaton, unequal_cone
from pcameasure.methods.preimages.search.classes import Diagrams, Graph
from pcameasure.model.deterministic import BlockMap
from pcameasure.model.layers import Layering
from pcameasure.model.pca import PCA
from pcameasure.model.problem import Problem

Machine = TypeVar("Machine")

# Layers. The search for a counter goes deeper, and also gives an automaton that never counts.
_DEPTHS = (2, 3, 4, 12)  # the first three show cheaply that most automata would be too large
_MOST_MOVES = 1000  # of an automaton; to refute a larger one takes seconds
_MOST_LAYERS = 81  # kinds of layer
_MOST_CONES = 2**14  # cones with one layer


class _CachedMap(BlockMap):
    """All layerings ask for the images of the same few blocks, many times over."""

    def __init__(self, rule: PCA) -> None:
        super().__init__(rule)
        self._image = cache(super().__call__)

    def __call__(self, block: bytes, steps: int = 1) -> bytes:
        return self._image(block, steps)


def _layerings(problem: Problem, power: int) -> list[Layering]:
    """The most even split of a layer comes first."""
    if not problem.pca.is_deterministic:
        raise Inapplicable("the rule is not deterministic")
    n, margin = len(problem.alphabet), problem.pca.span - 1
    width = power * margin
    if not width or n**width > _MOST_LAYERS or n ** (len(problem.word) + 2 * width - margin) > _MOST_CONES:
        raise NotFound("the alphabet, the neighborhood or the word is too large")
    step = _CachedMap(problem.pca)
    lefts = sorted(range(width + 1), key=lambda left: abs(2 * left - width))
    return [Layering(step, power, left) for left in lefts]


def _graphs(diagrams: Diagrams, depth: int) -> Iterator[Graph]:
    """A short horizon shows many layers, but may miss a difference between classes."""
    diagrams.deepen(depth)
    for layers in (depth // 4, depth // 3, depth // 2, 2 * depth // 3):
        yield diagrams.graph(layers, depth - layers)


def learned(
    problem: Problem,
    power: int,
    depths: Sequence[int],
    machine_of: Callable[[Graph, Layering], Machine | None],
) -> Iterator[tuple[Layering, tuple[Machine, ...]]]:
    """At the least depth that has any: each layering in which every residue of t has a machine."""
    searches = {
        layering: [Diagrams(layering, problem.word, residue) for residue in range(power)]
        for layering in _layerings(problem, power)
    }
    for depth in depths:
        is_found = False
        for layering in list(searches):
            machines = []
            try:
                for diagrams in searches[layering]:
                    candidates = (machine_of(graph, layering) for graph in _graphs(diagrams, depth))
                    machine = next((found for found in candidates if found is not None), None)
                    if machine is None:
                        break
                    machines.append(machine)
            except NotFound:
                del searches[layering]
            if len(machines) == power:
                is_found = True
                yield layering, tuple(machines)
        if is_found:
            return
    raise NotFound(f"in no layering of F^{power} do the classes of light cones repeat")


def deterministic(graph: Graph, layering: Layering) -> Automaton[bytes]:
    """The automaton of a closed graph."""
    layers = {
        layer: {state: {row[i]: ONE} for state, row in enumerate(graph.successors)}
        for i, layer in enumerate(layering.layers)
    }
    cores = {core: {state: ONE} for core, state in graph.cores.items()}
    return cone_automaton(
        cores, layers, {state: ONE for state, accepts in enumerate(graph.accepts) if accepts}
    )


def _automaton(graph: Graph, layering: Layering) -> Automaton[bytes] | None:
    if len(graph.accepts) * len(layering.layers) > _MOST_MOVES:
        raise NotFound("the classes are too many")  # and a longer horizon can only split them
    if graph.levels[-1]:
        return None
    h, core = deterministic(graph, layering), len(next(iter(graph.cores)))
    return h if unequal_cone(h, layering.step, layering.power, layering.left, core) is None else None


def preimage_automata(problem: Problem, power: int) -> Iterator[PreimageProof]:
    for layering, automata in learned(problem, power, _DEPTHS, _automaton):
        yield PreimageProof(layering.left, automata)
