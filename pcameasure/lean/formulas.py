"""A formula as the statement of a theorem: no exponent is negative, and each square root is one more variable."""

from collections.abc import Iterable

from pcameasure import limits
from pcameasure.algebra.field import Scalar
from pcameasure.formulas.tree import (
    Add,
    Call,
    Formula,
    Label,
    Lambda,
    Mul,
    Name,
    Negative,
    Number,
    Power,
    Product,
    Quotient,
    Sum,
    T,
    abstract,
    add,
    children,
    factors_of,
    free_names,
    fresh_name,
    number,
    placeholder,
    scaled,
    with_children,
)
from pcameasure.formulas.writing import formula_of
from pcameasure.lean.combinations import Context, Known, NoFormula, line_of
from pcameasure.lean.problems import Export, nonzero
from pcameasure.lean.syntax import term

LEAN_FORMULA = limits.Limit(
    "LEAN_FORMULA",
    50,
    "kilobytes in the proof of a closed form in Lean",
    "past it, only the recurrence is stated",
)


class Theorem:
    """Where all of `when` vanish, P at t + `start` is a formula in t."""

    def __init__(self, export: Export, name: str, start: int = 0, when: Iterable[Scalar] = ()) -> None:
        self.export, self.start = export, start
        self._roots: dict[Formula, Name] = {}
        self._names = dict(export.own)
        conditions = [Known(formula_of(p), number(0), f"when{i}") for i, p in enumerate(when)]
        self.context = Context(name, self._names, export.regular, conditions)

    def _root(self, square: Formula) -> Name:
        if square not in self._roots:
            # FLINT divides in the lexicographic order of names, in which a root must come first.
            root = self._roots[square] = Name(f"${len(self._roots)}")
            taken = [*self.export.names, *self._names.values()]
            self._names[root.name] = fresh_name("s", taken)
            self.context.relations.insert(0, Known(Power(root, number(2)), square, f"root{len(self._roots)}"))
        return self._roots[square]

    def written(self, formula: Formula, time: Name = T, start: int | None = None) -> Formula:
        """The formula at `time` + start. In a sum, the factor that discounts its terms comes first."""
        start = self.start if start is None else start

        def part(node: Formula) -> Formula:
            return self.written(node, time, start)

        match formula:
            case Name("t") if time == T:
                return time + start
            case Call("sqrt", (square,)) if time.name not in free_names(square):
                return self._root(part(square))
            case Power(base, exponent) if not isinstance(exponent, Number) and time.name not in free_names(
                base
            ):
                constant, slope = line_of(exponent, time.name)
                constant += slope * start
                grown = Power(part(base), add([slope * time, number(max(constant, 0))]))
                return grown if constant >= 0 else Quotient(grown, part(base) ** -constant)
            case Sum(body, first, last) | Product(body, first, last) if (first, last, start) == (
                number(0),
                time - 1,
                0,
            ):
                return type(formula)(self._body(body, time, isinstance(formula, Sum)), first, last)
            case Number() | Name() | Negative() | Add() | Mul() | Quotient() | Power(_, Number()):
                return with_children(formula, tuple(map(part, children(formula))))
        raise NoFormula("it holds a function that Lean's core lacks, such as a sum over roots")

    def _body(self, body: Lambda, time: Name, is_sum: bool) -> Lambda:
        index = placeholder()
        coefficient, above, below = factors_of([body.at(index)])
        weights = [x for x in above if is_sum and isinstance(x, Power) and x.exponent == time - 1 - index][:1]
        rest = scaled(coefficient, [x for x in above if x not in weights], below)
        if time.name in free_names(rest):
            raise NoFormula("the terms of a sum depend on t")
        rest = self.written(rest, index, 0)
        return abstract(Mul((*weights, rest)) if weights else rest, index, body.hint)

    def probability(self, time: str) -> Label:
        return Label(self.export.target(time), "")

    def state(self, about: str, formula: Formula, script: list[str]) -> None:
        """Once the script has all its steps."""
        export, context = self.export, self.context
        if sum(map(len, [*context.checks, *script])) // 1000 > LEAN_FORMULA.value:
            raise NoFormula(f"its proof is too long; set {LEAN_FORMULA.variable} to raise the limit")
        names = {**self._names, **export.names, "t": "t"}
        relations = {
            proof: f"{term(a, names)} = {term(b, names)}" for a, b, proof, _ in reversed(context.relations)
        }
        left = export.target(f"(t + {self.start})" if self.start else "t", is_stated=True)
        export.document.data += context.checks
        export.state(
            context.name,
            about,
            relations | nonzero(context.regular, names),
            f"∀ t : Nat, {left} = {term(formula, names)}",
            script,
            [names[root.name] for root in self._roots.values()],
        )
