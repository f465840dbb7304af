"""The points at which one set is complete: split the parameters until each piece is empty, or lies in a case."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from pcameasure import limits
from pcameasure.algebra.extensions import ZeroDivisor
from pcameasure.algebra.field import denominator, numerator, parameters_of
from pcameasure.algebra.residues import modulo
from pcameasure.errors import NotFound, Refuted
from pcameasure.model.targets import Target
from pcameasure.questions.solvable.check.certificate import Case
from pcameasure.questions.solvable.check.pieces import Piece, factors_of
from pcameasure.questions.solvable.check.rows import Rows
from pcameasure.questions.solvable.check.steps import Solve, Split, Step
from pcameasure.questions.solvable.search.choices import escaping_step, solving_step
from pcameasure.questions.solvable.search.closures import closure
from pcameasure.questions.solvable.search.signs import may_be_admissible, zero_sum

_DEEPEST = 200  # steps that lead to one piece


@dataclass
class Splitting:
    """It takes the steps that `choose` gives. If no piece was too hard for that, the `steps` are a proof."""

    rows: Rows
    choose: Callable[[Piece], Step]
    steps: list[Step] = field(default_factory=list)
    is_settled: bool = True

    def _split(self, piece: Piece, depth: int) -> list[Piece] | None:
        with suppress(NotFound, Refuted, ZeroDivisionError, ZeroDivisor), limits.unless_too_large():
            if depth < _DEEPEST:
                self.steps.append(step := None if piece.is_empty else self.choose(piece))
                return [] if step is None else step.pieces(piece, self.rows)
        self.is_settled = False
        return None

    def ends(self, start: Piece) -> Iterator[Piece]:
        """The pieces that need no further step, and are not empty."""
        stack = [(start, 0)]
        while stack:
            limits.tick()
            piece, depth = stack.pop()
            parts = self._split(piece, depth)
            if parts == [] and not piece.is_empty:
                yield piece
            stack += [(part, depth + 1) for part in reversed(parts or [])]


def proved(case: Case, rows: Rows, target: Target) -> Case:
    """With its steps, and checked. Its h is solved for first; but it stays free if the rest would then need roots."""

    def choose(piece: Piece, name: str | None) -> Step:
        defining = [Solve(p, name) for p in piece.equations if name and name in parameters_of([p])]
        return defining[0] if defining else solving_step(piece) if piece.equations else None

    for name in dict.fromkeys([rows.h, None]):
        solving = Splitting(rows, partial(choose, name=name))
        if not [piece for piece in solving.ends(case.start(rows.rule)) if piece.roots]:
            break
    return replace(case, steps=tuple(solving.steps)).checked(rows.rule, target)


def _case_around(piece: Piece, rows: Rows, target: Target) -> Case:
    """The closure of a piece on which the set is complete."""
    when, h = closure(piece, rows.rule.parameters, rows.h)
    provided = () if h is None else (*factors_of(numerator(h)), *factors_of(denominator(h)))
    return proved(Case(rows.words, tuple(when), provided, h), rows, target)


@dataclass
class Cases:
    """Checked ones, the largest first. A list that `is_exhaustive` also keeps those that seem not to be admissible."""

    target: Target
    is_exhaustive: bool
    found: list[Case] = field(default_factory=list)

    def around(self, piece: Piece) -> list[Case]:
        """Those in whose closure the piece lies."""
        cases = self.found
        if not piece.roots:  # one point modulo a prime rules most out, at far less cost
            at_point = modulo(point={name: int(modulo()(x)) for name, x in piece.values})
            cases = [case for case in cases if not any(map(at_point, case.when))]
        return [case for case in cases if not any(map(piece.reduced, case.when))]

    def hold(self, piece: Piece) -> bool:
        return any(case.contains(piece) for case in self.around(piece))

    def _add(self, new: Case, rows: Rows) -> None:
        kept = [case for case in self.found if not all(map(new.contains, case.pieces))]
        self.found = sorted([*kept, new], key=lambda case: -case.dimension(rows.rule))

    def next_step(self, rows: Rows, piece: Piece) -> Step:
        """Where the set turns out to be complete, that becomes a case."""
        if self.hold(piece):
            return None
        if piece.equations:
            return solving_step(piece)
        for case in self.around(piece):
            provided = list(map(piece.reduced, case.provided))
            if case.words == rows.words and all(provided):
                return Split(next(f for p in provided for f in piece.doubtful_factors(p)))
        if (step := zero_sum(piece, rows.constraints) or escaping_step(piece, rows)) is not None:
            return step
        case = _case_around(piece, rows, self.target)
        if not all(map(piece.reduced, case.provided)) or any(map(piece.reduced, case.when)):
            raise NotFound("the closure misses the piece")
        if not (self.is_exhaustive or may_be_admissible(case.largest_piece, rows)):
            raise NotFound("no admissible point is known")
        self._add(case, rows)
        return self.next_step(rows, piece)
