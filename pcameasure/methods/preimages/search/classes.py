"""The Myhill-Nerode classes of the first layers of a light cone, from decision diagrams.

A node says whether a cone ends in the word, and has a child for each further layer, down to some depth. Equal
nodes are one. A cone with a layer has the outcome of its image, so its node is the preimage of a shallower one.
"""

from collections import defaultdict
from typing import NamedTuple

from pcameasure.errors import NotFound
from pcameasure.limits import tick
from pcameasure.model.deterministic import matches
from pcameasure.model.layers import Ends, Layering, blocks
from pcameasure.model.words import Letters

# Edges of diagrams. With one counter, those of depth d have about a constant times d^2 nodes.
_WORK, _MOST_WORK = 100, 400_000


class Graph(NamedTuple):
    """Classes in the order of a breadth-first search; `levels` lists those that each number of layers first reaches.

    Those of the last level have no `successors`. If that level is empty, the graph is closed.
    """

    cores: dict[bytes, int]
    levels: list[list[int]]
    accepts: list[bool]
    successors: list[list[int]]


class Diagrams:
    """For the times that are `residue` modulo the power."""

    def __init__(self, layering: Layering, word: Letters, residue: int) -> None:
        self._layering, self._work = layering, 0
        self._nodes: list[tuple[bool, tuple[int, ...]]] = []
        self._numbers: dict[tuple[bool, tuple[int, ...]], int] = {}
        self._preimages: dict[Ends, dict[int, int]] = defaultdict(dict)
        self._moves: dict[Ends, list[tuple[int, Ends, dict[int, int]]]] = {}
        cores = blocks(layering.step.symbols, len(word) + residue * layering.step.margin)
        self._starts = {core: layering.starts(core) for core in cores}
        self._accepts = {core: matches(layering.step(core, residue), word) for core in cores}
        self._roots = [{core: self._node(self._accepts[core], ()) for core in cores}]  # by depth

    def _node(self, accepts: bool, children: tuple[int, ...]) -> int:
        number = self._numbers.setdefault((accepts, children), len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append((accepts, children))
        return number

    def _preimage(self, node: int, ends: Ends) -> int:
        known = self._preimages[ends]
        if node not in known:
            accepts, children = self._nodes[node]
            self._work += len(children)
            # Nearly all preimages of the children are known, and a call would cost more than the look-up.
            below = [
                found.get(children[i]) or self._preimage(children[i], new)
                for i, new, found in (self._moves_from(ends) if children else ())
            ]
            known[node] = self._node(accepts, tuple(below))
        return known[node]

    def _moves_from(self, ends: Ends) -> list[tuple[int, Ends, dict[int, int]]]:
        """Those of the layering, each with the preimages that are known under its new ends."""
        if ends not in self._moves:
            self._moves[ends] = [(i, new, self._preimages[new]) for i, new in self._layering.moves(ends)]
        return self._moves[ends]

    def deepen(self, depth: int) -> None:
        while len(self._roots) <= depth:
            tick()
            if self._work > min(_MOST_WORK, _WORK * len(self._layering.layers) * len(self._roots) ** 2):
                raise NotFound("the classes multiply too fast")
            roots = {}
            for core, starts in self._starts.items():
                children = tuple(self._preimage(self._roots[-1][image], ends) for image, ends in starts)
                roots[core] = self._node(self._accepts[core], children)
            self._roots.append(roots)

    def graph(self, layers: int, horizon: int) -> Graph:
        """The cones of up to so many layers, as far as `horizon` more layers tell them apart."""
        graph = Graph({}, [[]], [], [])
        numbers: dict[int, int] = {}
        paths: list[tuple[bytes, tuple[int, ...]]] = []

        def class_of(core: bytes, path: tuple[int, ...]) -> int:
            node = self._roots[horizon + len(path)][core]
            for layer in path:
                node = self._nodes[node][1][layer]
            if node not in numbers:
                numbers[node] = len(paths)
                graph.levels[-1].append(len(paths))
                graph.accepts.append(self._nodes[node][0])
                paths.append((core, path))
            return numbers[node]

        graph.cores.update({core: class_of(core, ()) for core in self._starts})
        while len(graph.levels) <= layers and graph.levels[-1]:
            graph.levels.append([])
            for i in graph.levels[-2]:
                core, path = paths[i]
                graph.successors.append(
                    [class_of(core, (*path, a)) for a in range(len(self._layering.layers))]
                )
        return graph
