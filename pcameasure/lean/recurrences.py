"""A rational generating function as theorems: the recurrence of P_t, and the closed forms that follow from it."""

from collections.abc import Callable, Iterable
from itertools import islice

from pcameasure.algebra.field import ZERO, Scalar, coefficients, denominator, numerator, substitute
from pcameasure.algebra.generating import Z_NAME, terms_of
from pcameasure.algebra.linear import star
from pcameasure.algebra.vectors import Key, Matrix, Vector, transpose
from pcameasure.formulas.writing import formula_of
from pcameasure.lean.combinations import Combination, Known, NoFormula
from pcameasure.lean.formulas import Theorem
from pcameasure.lean.identities import reason, scaled
from pcameasure.lean.problems import Export, linear, nonzero
from pcameasure.lean.syntax import CHECK, comment, conjoined, listed, part_of, term
from pcameasure.sequences.statements import Statement


class Recurrence:
    """After the `first` values, the term at t + `order` is the sum of terms[j] times that at t + j."""

    def __init__(self, export: Export, g: Scalar) -> None:
        self.export = export
        self._below = denominator(g) / substitute(denominator(g), {Z_NAME: ZERO})
        _, *lags = coefficients(self._below, Z_NAME)
        self.order = max(len(lags), len(coefficients(numerator(g), Z_NAME)))
        self.first = list(islice(terms_of(g), self.order))
        self.terms = {self.order - lag: -c for lag, c in enumerate(lags, 1) if c}

    def state(self, lemma: str, system: Matrix, target: Vector, spelled: Callable[[Key], str]) -> None:
        """Each relation of the `lemma` says that one sequence is its row of the `system`, plus what is known at once.

        P_t is the combination `target` of those sequences.
        """
        export, ring = self.export, self.export.ring
        combination = scaled(star(transpose(system), target), -self._below)
        terms = listed(f"({ring.expr(formula_of(c))}, {j})" for j, c in self.terms.items())
        export.define(f"def steps : Recurrence := ⟨{ring.exprs(self.first)}, {terms}⟩")
        why = reason(ring, combination, spelled)
        export.close()

        def stated(time: object) -> str:
            return export.target(str(time), is_stated=True)

        first = [f"{stated(t)} = {term(formula_of(x), export.names)}" for t, x in enumerate(self.first)]
        right = linear((c, stated(f"(t + {j})" if j else "t")) for j, c in self.terms.items())
        later = f"∀ t : Nat, {stated(f'(t + {self.order})')} = {term(right, export.names)}"
        export.state(
            "recurrence",
            "The first values and the recurrence, which determine the whole sequence.",
            nonzero(export.regular, export.names),
            "(" + " ∧\n    ".join(first) + f") ∧\n  {later}",
            [*export.taking({"h": f"{lemma} steps {why} {CHECK}"}), "exact h"],
        )

    def state_formulas(self, general: Statement, cases: Iterable[Statement]) -> None:
        named = {"formula": general} | {f"case{i}": case for i, case in enumerate(cases, 1)}
        for name, statement in named.items():
            try:
                self._state_formula(name, statement)
            except NoFormula as error:
                left_out = f"Left out, since {error}: {statement.place}."
                self.export.document.statements.append(comment(left_out))

    def _step(self, theorem: Theorem, step: Combination, later: int) -> Known:
        """The recurrence, from the time t + later."""

        def at(j: int) -> str:
            return self.export.target(step.time(later + j))

        right = linear((c, at(j)) for j, c in self.terms.items())
        return Known(theorem.probability(step.time(later + self.order)), right, f"h.2 {step.time(later)}")

    def _state_formula(self, name: str, statement: Statement) -> None:
        if statement.formula is None:
            raise NoFormula("it has no closed form")
        export, start = self.export, statement.valid_from
        theorem = Theorem(export, name, start, statement.when)
        formula = theorem.written(statement.formula)
        depth = max(1, self.order - start, self.order - min(self.terms, default=self.order))

        def claim(step: Combination, later: int) -> Known:
            return Known(
                theorem.probability(step.time(start + later)), formula, f"earlier {later} (by decide)", later
            )

        def at_first(later: int) -> str:
            step = Combination(theorem.context, is_general=False)
            known = [self._step(theorem, step, t) for t in reversed(range(start + later - self.order + 1))]
            for t in range(self.order) if known else [start + later]:
                value = formula_of(self.first[t])
                known.append(Known(theorem.probability(str(t)), value, part_of("h.1", t, self.order)))
            return step.proof(claim(step, later), known)

        first = conjoined(map(at_first, range(depth)))
        step = Combination(theorem.context, is_general=True)
        known = [
            self._step(theorem, step, start + depth - self.order),
            *(claim(step, k) for k in range(depth)),
        ]
        values = " ".join(export.own.values())
        script = [
            f"have h := recurrence K {values} {' '.join(export.regular.values())}",
            f"generalize P K {values} = Q at h ⊢",
            f"exact by_steps {depth} {first}",
            f"  fun t earlier => {step.proof(claim(step, depth), known)}",
        ]
        about = "The closed form in a special case." if statement.when else "The closed form."
        theorem.state(about, formula, script)
