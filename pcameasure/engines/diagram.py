"""The preimages of a word under a deterministic rule, as an ordered decision diagram.

A node is a set of configurations of a half-line: it reads one site and passes the rest to a child. Equal sets
are one node. The preimage of a node, given the last symbols read, is again a node, so preimages and measures
are found once for each node, and the diagram for t + 1 reuses all that it shares with those before it. Between two
stages, a node has a child for each symbol that the first of them writes.
"""

from collections.abc import Generator, Iterable
from typing import TypeVar

from pcameasure.engines.cone import Cone, Stage, Whole
from pcameasure.engines.engine import Stepper, Task
from pcameasure.model.words import ANY

NOTHING, EVERYTHING = 0, 1
_PIECE = 4096  # nodes between two yields

Item = TypeVar("Item")


def _groups(items: Iterable[Item], size: int) -> list[tuple[Item, ...]]:
    """Consecutive ones: each tuple draws `size` times on one iterator."""
    return list(zip(*[iter(items)] * size, strict=True))


class Diagram(Stepper):
    name = "diagram"

    def __init__(self, cone: Cone) -> None:
        super().__init__(first=5.0 * cone.blocks)
        self._cone, n = cone, cone.symbols
        sizes = {stage.symbols for stage in cone.stages}
        self._children = [(NOTHING,) * max(sizes), (EVERYTHING,) * max(sizes)]
        self._nodes = {(node,) * size: node for node in (NOTHING, EVERYTHING) for size in sizes}
        self._arrows: dict[Stage, list[tuple[tuple[int, int], ...]]] = {}
        self._preimages: dict[Stage, dict[int, int]] = {}
        for stage in cone.stages:
            # For each context and each next symbol: the new symbol, and the next context.
            arrows = [(output, block % stage.contexts) for block, output in enumerate(stage.outputs)]
            self._arrows[stage] = _groups(arrows, stage.symbols)
            # Keyed by node * contexts + context.
            self._preimages[stage] = {key: key // stage.contexts for key in range(2 * stage.contexts)}
        # The weight of a node from each hidden state, over as many sites as the node is high.
        self._heights = [0, 0]
        self._weights = [[cone.ring.constant(0)] * len(cone.final), list(cone.final)]
        (free_site,), _ = cone.ring.cleared([cone.of_moves])
        self._powers = [cone.ring.constant(1), free_site]
        self._root = EVERYTHING
        for letter in reversed(cone.word):
            self._root = self._node(tuple(self._root if letter in (x, ANY) else NOTHING for x in range(n)))

    def _node(self, children: tuple[int, ...]) -> int:
        node = self._nodes.setdefault(children, len(self._children))
        if node == len(self._children):
            self._children.append(children)
        return node

    def _term(self, t: int) -> Task:
        self.breadth = 1
        for stage in reversed(self._cone.stages) if t else ():
            yield from self._pull_back(stage)
        # The measure is shift-invariant, so sites that the root skips do not matter.
        while self._root > EVERYTHING and len(set(self._children[self._root])) == 1:
            self._root = self._children[self._root][0]
        yield from self._weigh(t)
        cone = self._cone
        total = sum(x * w for x, w in zip(cone.initial, self._weights[self._root], strict=True))
        yield 40 + 3 * cone.terms(t)
        return cone.value(total, t, self._heights[self._root])

    def _pull_back(self, stage: Stage) -> Generator[float, None, None]:
        """A key is a node with a context. Go down to list the keys without a preimage, and build those going up."""
        n, contexts, children = stage.symbols, stage.contexts, self._children
        arrows, known = self._arrows[stage], self._preimages[stage]
        roots = range(self._root * contexts, (self._root + 1) * contexts)
        fresh = [key for key in roots if key not in known]
        layers = []
        while fresh:
            self.breadth = max(self.breadth, len(fresh))
            below: set[int] = set()
            for start in range(0, len(fresh), _PIECE):
                keys = fresh[start : start + _PIECE]
                targets = []
                for key in keys:
                    child = children[key // contexts]
                    for symbol, context in arrows[key % contexts]:
                        targets.append(child[symbol] * contexts + context)
                layers.append((keys, targets))
                below.update(targets)
                self.memory += len(keys) * (90 + 10 * n)
                yield 4 + 0.35 * len(targets)
            fresh = [key for key in below if key not in known]
        for keys, targets in reversed(layers):
            preimages = [known[key] for key in targets]
            nodes = map(self._node, _groups(preimages, n))
            known.update(zip(keys, nodes, strict=True))
            yield 4 + 0.45 * len(targets)
        level = [known[key] for key in roots]
        while len(level) > 1:  # a tree on top reads the first context
            level = [self._node(group) for group in _groups(level, n)]
        self._root = level[0]
        yield 10 + contexts

    def _weigh(self, t: int) -> Generator[float, None, None]:
        """Find the weights of the new nodes. A child is always older than its parent."""
        cone, heights, weights = self._cone, self._heights, self._weights
        zero, scaled = weights[NOTHING], cone.of_moves != 1
        size = cone.typical_size(t)
        # Polynomials in one parameter are dense arrays.
        of_a_term = 0.03 if len(cone.ring.names) < 2 else 0.12
        of_a_node = 1.5 + len(cone.moves) * (0.4 + size * of_a_term)
        node_bytes = 250 + len(zero) * (60 + 16 * size)
        while len(weights) < len(self._children):
            piece = self._children[len(weights) : len(weights) + 1 + int(_PIECE / of_a_node)]
            for children in piece:
                height = max([heights[child] for child in children])
                weight = list(zero)
                is_between_stages = len(children) != cone.symbols
                for i, x, j, w in () if is_between_stages else cone.moves:
                    if child := children[x]:
                        if scaled and heights[child] < height:
                            w = w * self._power(height - heights[child])
                        weight[i] = weight[i] + w * weights[child][j]
                heights.append(height + 1)
                weights.append(weight)
            self.memory += len(piece) * node_bytes
            yield len(piece) * of_a_node

    def _power(self, exponent: int) -> Whole:
        """The weight of that many free sites."""
        while len(self._powers) <= exponent:
            self._powers.append(self._powers[-1] * self._powers[1])
        return self._powers[exponent]
