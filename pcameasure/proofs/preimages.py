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
from typing import Any, ClassVar, NamedTuple

from pcameasure import limits
from pcameasure.algebra.automata import Step, first_witness
from pcameasure.algebra.field import ONE, ZERO, Scalar
from pcameasure.algebra.generating import Z
from pcameasure.algebra.linear import Matrix, Vector, collect, dot, entries_of, matrix_of, path_sum, times
from pcameasure.model.deterministic import BlockMap, matches
from pcameasure.model.measures import Measure
from pcameasure.model.problem import Problem
from pcameasure.model.words import Alphabet
from pcameasure.proofs.documents import Field, matrix_json, vector_json
from pcameasure.proofs.evidence import Evidence, require


def blocks(symbols: int, length: int) -> list[bytes]:
    limits.TABLE_ROWS.check(symbols ** min(length, 64))
    return [bytes(block) for block in product(range(symbols), repeat=length)]


class Automaton(NamedTuple):
    """A layer is its left symbols followed by its right ones. What is not listed is zero."""

    cores: dict[bytes, Vector]
    layers: dict[bytes, Matrix]
    final: Vector

    @property
    def dimension(self) -> int:
        rows = [*self.cores.values(), *(row for matrix in self.layers.values() for row in matrix.values())]
        return len({i for row in rows for i in row})


def unequal_cone(h: Automaton, step: BlockMap, power: int, left: int, core: int) -> tuple[bytes, ...] | None:
    """A core and layers x with h(x) != h(F^power x), or None. Even keys of a vector follow x, odd its image."""
    width = power * step.margin
    layers = blocks(step.symbols, width)
    halves = [{x: _spread(h.layers.get(x, {}), side) for x in layers} for side in (0, 1)]
    difference = {2 * i + side: -x if side else x for i, x in h.final.items() for side in (0, 1)}

    def starts() -> Iterator[Step]:
        for middle, layer in product(blocks(step.symbols, core), layers):
            cone = layer[:left] + middle + layer[left:]
            mine, image = (
                times(h.cores.get(middle, {}), h.layers.get(layer, {})),
                h.cores.get(step(cone, power), {}),
            )
            vector = {2 * i: x for i, x in mine.items()} | {2 * i + 1: x for i, x in image.items()}
            yield (middle, layer), (cone[:width], cone[len(cone) - width :]), vector

    def successors(ends: tuple[bytes, bytes], vector: Vector) -> Iterator[Step]:
        for layer in layers:
            first, last = layer[:left] + ends[0], ends[1] + layer[left:]
            after = times(vector, halves[0][layer]) | times(
                vector, halves[1][step(first, power) + step(last, power)]
            )
            yield layer, (first[:width], last[len(last) - width :]), after

    found = first_witness(starts(), successors, lambda _, vector: dot(vector, difference))
    return found and (*found[0], *found[1:])


def _spread(matrix: Matrix, side: int) -> Matrix:
    return {2 * i + side: {2 * j + side: x for j, x in row.items()} for i, row in matrix.items()}


def _expectation(h: Automaton, measure: Measure, left: int, mark: Scalar) -> Scalar:
    """The sum over all cones of probability * h * mark^layers; a state also holds the two hidden ends."""
    size, start, _ = measure._process

    def passes(block: bytes) -> list[tuple[int, int, Scalar]]:
        return [(a, b, p) for a in range(size) for b, p in measure._after({a: ONE}, tuple(block)).items()]

    initial = collect(
        ((i, a, b), x * p) for c, v in h.cores.items() for a, b, p in passes(c) for i, x in v.items()
    )
    matrix = matrix_of(
        ((i, inner_left, inner_right), (j, outer_left, outer_right), x * weight)
        for layer, moves in h.layers.items()
        for outer_left, inner_left, p in passes(layer[:left])
        for inner_right, outer_right, q in passes(layer[left:])
        for weight in [p * q * mark]
        for i, j, x in entries_of(moves)
    )
    final = {(i, a, b): x * p for i, x in h.final.items() for a, p in start.items() for b in range(size)}
    return path_sum(initial, matrix, final)


@dataclass(frozen=True)
class PreimageProof:
    left: int
    automata: tuple[Automaton, ...]
    kind: ClassVar[str] = "preimage automaton"

    def check(self, problem: Problem) -> Evidence:
        require(problem.rule.is_deterministic, "the rule is not deterministic")
        step, power, total = BlockMap(problem.rule), len(self.automata), ZERO
        require(power and self.left <= power * step.margin, "the fold does not fit the rule")
        for residue, h in enumerate(self.automata):
            core = len(problem.word) + residue * step.margin
            fits = all(len(c) == core for c in h.cores) and all(
                len(x) == power * step.margin for x in h.layers
            )
            require(fits, "a core or a layer has the wrong length")
            for block in blocks(step.symbols, core):
                expected = int(matches(step(block, residue), problem.word))
                require(dot(h.cores.get(block, {}), h.final) == expected, "the automaton is wrong on a core")
            cone = unequal_cone(h, step, power, self.left, core)
            require(cone is None, "the automaton is not invariant under the rule")
            total += Z**residue * _expectation(h, problem.measure, self.left, Z**power)
        return Evidence.rational(total)

    def to_json(self, alphabet: Alphabet) -> dict[str, Any]:
        def automaton(h: Automaton) -> dict[str, Any]:
            cores = {alphabet.text(tuple(core)): vector_json(vector) for core, vector in h.cores.items()}
            layers = {alphabet.text(tuple(layer)): matrix_json(matrix) for layer, matrix in h.layers.items()}
            return {"cores": cores, "layers": layers, "final": vector_json(h.final)}

        return {"left": self.left, "automata": list(map(automaton, self.automata))}

    @classmethod
    def from_json(cls, field: Field, alphabet: Alphabet) -> "PreimageProof":
        def block(key: Field) -> bytes:
            if min(letters := key.letters(alphabet), default=0) < 0:
                raise key.error("must consist of symbols")
            return bytes(letters)

        def automaton(h: Field) -> Automaton:
            cores = {block(core): vector.vector() for core, vector in h["cores"].items()}
            return Automaton(
                cores, {block(x): m.matrix() for x, m in h["layers"].items()}, h["final"].vector()
            )

        return cls(field["left"].integer(), tuple(map(automaton, field["automata"])))
