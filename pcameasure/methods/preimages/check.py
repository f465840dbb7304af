"""Preimage automata, for deterministic rules.

Read a light cone from its core outward: each layer adds `left` symbols on one side and `right` on the other,
as many together as `power` steps of the rule remove. Let f(x) be 1 if the cone x ends in the word, else 0.
If a weighted automaton h equals f on the cores, and h(x) = h(F^power x) on every cone with a layer, then
h = f by induction on the layers. F^power needs only the outermost symbols to turn one layer into the next, so
the second condition is a zero test. There is one automaton for each residue of t modulo `power`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import ClassVar

from pcameasure.algebra.automata import START, Automaton, first_witness
from pcameasure.algebra.field import ONE, ZERO, Scalar
from pcameasure.algebra.generating import Z
from pcameasure.algebra.linear import path_sum
from pcameasure.algebra.vectors import Matrix, Vector, collect, dot, entries_of, matrix_of, times
from pcameasure.certificates.documents import Field, Json, matrix_json, vector_json
from pcameasure.certificates.evidence import Evidence
from pcameasure.errors import require
from pcameasure.model.deterministic import BlockMap, matches
from pcameasure.model.layers import Ends, blocks, outward, passes
from pcameasure.model.measures import Measure
from pcameasure.model.problem import Problem
from pcameasure.model.words import Alphabet


def cone_automaton(
    cores: dict[bytes, Vector], layers: dict[bytes, Matrix], final: Vector
) -> Automaton[bytes]:
    """An automaton whose words are a core, read from START, and then layers: left symbols, then right ones."""
    matrices = {layer: dict(matrix) for layer, matrix in layers.items()}
    for core, vector in cores.items():
        matrices.setdefault(core, {})[START] = vector
    return Automaton({START: ONE}, matrices, final)


def cores_of(h: Automaton[bytes]) -> dict[bytes, Vector]:
    return {core: matrix[START] for core, matrix in h.matrices.items() if START in matrix}


def layers_of(h: Automaton[bytes]) -> dict[bytes, Matrix]:
    layers = {x: {i: row for i, row in matrix.items() if i != START} for x, matrix in h.matrices.items()}
    return {x: matrix for x, matrix in layers.items() if matrix}


def unequal_cone(
    h: Automaton[bytes], step: BlockMap, power: int, left: int, core: int
) -> tuple[bytes, ...] | None:
    """A core and layers x with h(x) != h(F^power x), or None. Even keys of a vector follow x, odd its image."""
    width = power * step.margin
    layers = blocks(step.symbols, width)
    on_cores, on_layers = cores_of(h), layers_of(h)
    on_cone = {x: _spread(on_layers.get(x, {}), 0) for x in layers}
    on_image = {x: _spread(on_layers.get(x, {}), 1) for x in layers}
    difference = {2 * i: x for i, x in h.final.items()} | {2 * i + 1: -x for i, x in h.final.items()}

    def starts() -> Iterator[tuple[tuple[bytes, ...], Ends, Vector]]:
        for middle, layer in product(blocks(step.symbols, core), layers):
            cone = layer[:left] + middle + layer[left:]
            mine = times(on_cores.get(middle, {}), on_layers.get(layer, {}))
            image = on_cores.get(step(cone, power), {})
            vector = {2 * i: x for i, x in mine.items()} | {2 * i + 1: x for i, x in image.items()}
            yield (middle, layer), (cone[:width], cone[len(cone) - width :]), vector

    def successors(ends: Ends, vector: Vector) -> Iterator[tuple[bytes, Ends, Vector]]:
        for layer in layers:
            first = layer[:left] + ends[0]
            last = ends[1] + layer[left:]
            image = step(first, power) + step(last, power)
            after = times(vector, on_cone[layer]) | times(vector, on_image[image])
            yield layer, (first[:width], last[len(last) - width :]), after

    return first_witness(starts(), successors, lambda _, vector: dot(vector, difference))


def _spread(matrix: Matrix, side: int) -> Matrix:
    return {2 * i + side: {2 * j + side: x for j, x in row.items()} for i, row in matrix.items()}


def _expectation(h: Automaton[bytes], measure: Measure, left: int, mark: Scalar) -> Scalar:
    """The sum over all cones of probability * h * mark^layers; a state also holds the two hidden ends."""
    hidden = range(measure.automaton.size)

    starts = []
    for core, vector in cores_of(h).items():
        starts += [((i, a, b), x * p) for a, b, p in passes(measure, core) for i, x in vector.items()]
    steps = []
    for layer, moves in layers_of(h).items():
        for inner, outer, p in outward(measure, layer, left):
            weight = p * mark
            steps += [((i, *inner), (j, *outer), x * weight) for i, j, x in entries_of(moves)]
    stationary = measure.automaton.initial
    final = {(i, a, b): x * p for i, x in h.final.items() for a, p in stationary.items() for b in hidden}
    return path_sum(collect(starts), matrix_of(steps), final)


@dataclass(frozen=True)
class PreimageProof:
    left: int
    automata: tuple[Automaton[bytes], ...]
    kind: ClassVar[str] = "preimage automaton"

    def check(self, problem: Problem) -> Evidence:
        require(problem.pca.is_deterministic, "the rule is not deterministic")
        step = BlockMap(problem.pca)
        power = len(self.automata)
        width = power * step.margin
        require(power and self.left <= width, "the layering does not fit the rule")
        total = ZERO
        for residue, h in enumerate(self.automata):
            core = len(problem.word) + residue * step.margin
            require(all(len(block) == core for block in cores_of(h)), "a core has the wrong length")
            require(all(len(layer) == width for layer in layers_of(h)), "a layer has the wrong length")
            for block in blocks(step.symbols, core):
                expected = int(matches(step(block, residue), problem.word))
                require(h([block]) == expected, "the automaton is wrong on a core")
            cone = unequal_cone(h, step, power, self.left, core)
            require(cone is None, "the automaton is not invariant under the rule")
            total += Z**residue * _expectation(h, problem.measure, self.left, Z**power)
        return Evidence.rational(total)

    def to_json(self, alphabet: Alphabet) -> dict[str, Json]:
        def automaton(h: Automaton[bytes]) -> dict[str, Json]:
            cores = {alphabet.text(tuple(core)): vector_json(vector) for core, vector in cores_of(h).items()}
            layers = {
                alphabet.text(tuple(layer)): matrix_json(matrix) for layer, matrix in layers_of(h).items()
            }
            return {"cores": cores, "layers": layers, "final": vector_json(h.final)}

        return {"left": self.left, "automata": list(map(automaton, self.automata))}

    @classmethod
    def from_json(cls, field: Field, alphabet: Alphabet) -> "PreimageProof":
        def automaton(h: Field) -> Automaton[bytes]:
            cores = {core: entry.vector() for core, entry in h["cores"].by_block(alphabet).items()}
            layers = {layer: entry.matrix() for layer, entry in h["layers"].by_block(alphabet).items()}
            return cone_automaton(cores, layers, h["final"].vector())

        return cls(field["left"].integer(), tuple(map(automaton, field["automata"])))


PROOF = PreimageProof
