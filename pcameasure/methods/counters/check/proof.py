"""Preimage automata with one counter, for deterministic rules.

As in preimages.py, an automaton that is right on the cores, and accepts a cone just when it accepts its image,
accepts exactly the preimages of the word. Under a hidden Markov measure each layer is drawn given the hidden
states at the two ends of the cone. So the chance to accept after k more layers obeys the recursion of a walk,
whose height is the counter.
"""

from dataclasses import dataclass
from typing import ClassVar

from pcameasure.algebra.field import ONE, ZERO, Scalar
from pcameasure.algebra.generating import Y
from pcameasure.algebra.vectors import Key, Vector, collect
from pcameasure.certificates.documents import Field, Json
from pcameasure.certificates.evidence import Evidence, OfWalk
from pcameasure.errors import require
from pcameasure.methods.counters.check.machines import Configuration, CounterMachine, Move, Row, is_invariant
from pcameasure.model.deterministic import BlockMap, matches
from pcameasure.model.layers import Layering, blocks, outward, passes
from pcameasure.model.measures import Measure
from pcameasure.model.problem import Problem
from pcameasure.model.words import Alphabet
from pcameasure.sequences.walks.walk import Feed, Ladder, Place, Walk

_LONGEST_MOVE = 100


class _WalkBuilder:
    """A phase is a residue, a state and the two hidden ends. The rungs are the counters that take its last row."""

    def __init__(self, machines: tuple[CounterMachine, ...], layering: Layering, measure: Measure) -> None:
        self.machines, self.measure = machines, measure
        self.growth: dict[tuple[int, int], list[tuple[int, int, int, Scalar]]] = {}
        for i, layer in enumerate(layering.layers):
            for inner, outer, p in outward(measure, layer, layering.left):
                self.growth.setdefault(inner, []).append((i, *outer, p))

    def place(self, residue: int, at: Configuration, a: int, b: int) -> Place:
        """The height is counted from the last row."""
        return (residue, at.state, a, b), at.counter - (len(self.machines[residue].rows[at.state]) - 1)

    def value(self, row: Row, a: int) -> Scalar:
        return self.measure.automaton.initial.get(a, ZERO) if row.accepts else ZERO

    def target(self, residue: int) -> Vector:
        cores = self.machines[residue].cores
        terms = []
        for core, start in cores.items():
            terms += [(self.place(residue, start, a, b), p) for a, b, p in passes(self.measure, core)]
        return collect(terms)

    def ladder(self, phase: Key) -> Ladder:
        residue, state, a, b = phase
        *lower, row = self.machines[residue].rows[state]
        steps: list[tuple[Place, Scalar]] = []
        feeds: list[tuple[Place, Scalar]] = []
        for layer, c, d, p in self.growth.get((a, b), ()):
            move = row.moves[layer]
            place = self.place(residue, move.after(len(lower)), c, d)
            (feeds if move.resets else steps).append((place, p))
        constant = (Feed(place, p, ONE) for place, p in collect(feeds).items())
        return Ladder(self.value(row, a) / (1 - Y), collect(steps), tuple(constant))

    def walk(self) -> Walk:
        walk = Walk(tuple(map(self.target, range(len(self.machines)))), {}, {}, {})
        queue = [place for target in walk.targets for place in target]
        for phase, height in queue:  # the list grows on the way
            residue, state, a, b = phase
            if phase not in walk.ladders:
                ladder = walk.ladders[phase] = self.ladder(phase)
                queue += [feed.place for feed in ladder.feeds]
                queue += [(other, n) for other, shift in ladder.steps for n in range(min(shift, 0), 1)]
            if height < 0 and (phase, height) not in walk.rows:
                rows = self.machines[residue].rows[state]
                counter = len(rows) - 1 + height
                walk.values[phase, height] = self.value(rows[counter], a)
                walk.rows[phase, height] = collect(
                    (self.place(residue, rows[counter].moves[layer].after(counter), c, d), p)
                    for layer, c, d, p in self.growth.get((a, b), ())
                )
                queue += walk.rows[phase, height]
        return walk


def walk_of(machines: tuple[CounterMachine, ...], layering: Layering, measure: Measure) -> Walk:
    """Its terms are the probabilities that the automata accept."""
    return _WalkBuilder(machines, layering, measure).walk()


@dataclass(frozen=True)
class CounterProof:
    """One automaton for each residue of t modulo the power of the rule."""

    left: int
    machines: tuple[CounterMachine, ...]
    kind: ClassVar[str] = "counter automaton"

    def walk(self, problem: Problem) -> Walk:
        """The recursion that the automata are proved to give, or Refuted."""
        require(problem.pca.is_deterministic, "the rule is not deterministic")
        step, power = BlockMap(problem.pca), len(self.machines)
        require(max(self.left, 1) <= power * step.margin, "the layering does not fit the rule")
        layering = Layering(step, power, self.left)
        for residue, machine in enumerate(self.machines):
            cores = blocks(step.symbols, len(problem.word) + residue * step.margin)
            require(machine.cores.keys() == set(cores), "the cores are not those of the word")
            widths = {len(row.moves) for rows in machine.rows for row in rows}
            require(widths == {len(layering.layers)}, "a row does not have one move for each layer")
            require(machine.is_well_formed(), "a move leads to no state, or below 0")
            for core in cores:
                accepts = machine.row(*machine.cores[core]).accepts
                is_preimage = matches(step(core, residue), problem.word)
                require(accepts == is_preimage, "the automaton is wrong on a core")
            require(is_invariant(machine, layering), "the automaton is not invariant under the rule")
        return walk_of(self.machines, layering, problem.measure)

    def check(self, problem: Problem) -> Evidence:
        walk = self.walk(problem)
        return OfWalk(walk.terms, None, walk)

    def to_json(self, alphabet: Alphabet) -> dict[str, Json]:
        def row(r: Row) -> dict[str, Json]:
            moves = [[move.state, "set" if move.resets else "add", move.amount] for move in r.moves]
            return {"accepts": int(r.accepts), "moves": moves}

        def machine(m: CounterMachine) -> dict[str, Json]:
            cores = {alphabet.text(tuple(core)): list(start) for core, start in m.cores.items()}
            return {"cores": cores, "states": [list(map(row, rows)) for rows in m.rows]}

        return {"left": self.left, "automata": list(map(machine, self.machines))}

    @classmethod
    def from_json(cls, field: Field, alphabet: Alphabet) -> "CounterProof":
        def move(entry: Field) -> Move:
            state, action, amount = entry.row(3)
            resets = action.choice(("set", "add")) == "set"
            return Move(state.integer(), amount.integer(-_LONGEST_MOVE, _LONGEST_MOVE), resets)

        def row(entry: Field) -> Row:
            return Row(bool(entry["accepts"].integer(0, 1)), tuple(map(move, entry["moves"])))

        def start(entry: Field) -> Configuration:
            state, counter = entry.row(2)
            return Configuration(state.integer(), counter.integer(0, _LONGEST_MOVE))

        def machine(entry: Field) -> CounterMachine:
            cores = {core: start(at) for core, at in entry["cores"].by_block(alphabet).items()}
            return CounterMachine(cores, tuple(tuple(map(row, rows)) for rows in entry["states"]))

        return cls(field["left"].integer(), tuple(map(machine, field["automata"])))
