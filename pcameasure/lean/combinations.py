"""One step of an induction on t: an equation that is a combination of known ones, for `Combines` in Lean.

Whatever depends on t becomes a variable: a probability, a power, a sum, a product, or t itself. Each comes with the
equation that takes it back to the time t, so the step is an identity between polynomials.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, cast

from pcameasure import limits
from pcameasure.algebra.field import (
    ONE,
    ZERO,
    Scalar,
    as_int,
    coefficients,
    denominator,
    from_polynomial,
    is_whole,
    numerator,
    parameters_of,
    polynomials,
    substitute,
)
from pcameasure.formulas.tree import (
    Add,
    Formula,
    Label,
    Mul,
    Name,
    Power,
    Product,
    Sum,
    T,
    children,
    free_names,
    number,
    with_children,
)
from pcameasure.lean.rings import Ring, scalar_of
from pcameasure.lean.syntax import CHECK, conjoined, listed, term


class NoFormula(Exception):
    """The formula cannot be stated or proved in this way. The text says why."""


class Known(NamedTuple):
    """Both sides are written at the time t + `later`."""

    left: Formula
    right: Formula
    proof: str
    later: int = 0


@dataclass
class Context:
    """What the steps of one theorem share. The `relations` hold between the parameters and the roots."""

    name: str
    names: Mapping[str, str]
    regular: dict[Scalar, str]
    relations: list[Known] = field(default_factory=list)
    checks: list[str] = field(default_factory=list)  # the data of each step, with its test


def line_of(exponent: Formula, time: str = "t") -> tuple[int, int]:
    """The constant and the slope of an exponent."""
    try:
        x = scalar_of(exponent)
    except TypeError:
        raise NoFormula("it holds a function of t") from None
    constant, slope, *higher = *coefficients(x, time), ZERO
    if denominator(x) != 1 or any(higher) or not (is_whole(constant) and is_whole(slope) and slope >= 0):
        raise NoFormula("it holds an exponent that is no whole multiple of t")
    return as_int(constant), as_int(slope)


class Combination:
    """In the first steps of an induction t is 0, and otherwise it `is_general`."""

    def __init__(self, context: Context, is_general: bool) -> None:
        self.context, self.is_general = context, is_general
        self._variables: dict[Formula, Name] = {}
        self._values: dict[str, str] = {}  # by the name of the variable
        self._known: list[Known] = []

    def time(self, later: int) -> str:
        return str(later) if not self.is_general else f"(t + {later})" if later else "t"

    def _text(self, formula: Formula, later: int = 0, is_natural: bool = False) -> str:
        return term(formula, {**self.context.names, "t": self.time(later)}, is_natural)

    def _variable(self, formula: Formula, later: int = 0) -> Name:
        key = Add((formula, number(later)))
        if key not in self._variables:
            name = self._variables[key] = Name(f"_v{len(self._values)}")
            self._values[name.name] = self._text(formula, later)
        return self._variables[key]

    def _defined(self, formula: Formula, later: int, value: Formula, proof: str) -> Name:
        name = self._variable(formula, later)
        self._known.append(Known(name, value, proof))
        return name

    def _at(self, formula: Formula, later: int) -> Formula:
        """In variables. Sums and products are needed only at t and t + 1."""
        match formula:
            case Label():
                return self._variable(formula)
            case Name("t") if not self.is_general:
                return self._defined(T, later, number(later), f"Semiring.natCast_eq_ofNat (α := K) {later}")
            case Name("t") if later:
                return self._defined(
                    T, later, Add((self._variable(T), number(later))), f"cast_split (K := K) t {later}"
                )
            case Name("t"):
                return self._variable(T)
            case Power(base, exponent) if free_names(exponent):
                return self._power(base, exponent, later)
            case Sum() | Product() if not self.is_general:
                return number(int(isinstance(formula, Product)))
            case Sum() | Product() if not later:
                return self._variable(formula)
            case Product(body):
                return Mul((self._variable(formula), self._at(body.at(T), 0)))
            case Sum(body) if "t" not in free_names(body):
                return Add((self._variable(formula), self._at(body.at(T), 0)))
            case Sum(body):
                weight, rest = children(body.at(T))
                base, _ = children(weight)
                value = Add((Mul((base, self._variable(formula))), self._at(rest, 0)))
                proof = f"discounted ({self._text(base)} : K) (fun t => {self._text(rest)}) t"
                return self._defined(formula, later, value, proof)
        return with_children(formula, tuple(self._at(part, later) for part in children(formula)))

    def _power(self, base: Formula, exponent: Formula, later: int) -> Formula:
        constant, slope = line_of(exponent)
        fixed = Power(base, number(constant + slope * later))
        if not self.is_general:
            return fixed
        growing = self._variable(Power(base, T))
        if exponent == T and not later:
            return growing
        sides = f"({self._text(base)} : K) ({self._text(exponent, later, is_natural=True)})"
        proof = f"pow_split {sides} t {slope} {constant + slope * later} (by omega)"
        return self._defined(Power(base, exponent), later, Mul((Power(growing, number(slope)), fixed)), proof)

    def _in_variables(self, known: Known) -> Known:
        return Known(self._at(known.left, known.later), self._at(known.right, known.later), known.proof)

    def _factors(self, goal: Known, values: list[Known], given: list[Known]) -> list[Scalar]:
        """Each of the `given` equations is taken once, and what is left is divided by the relations."""
        rest = _difference(goal) - sum(map(_difference, given), ZERO)
        for left, right, *_ in values:
            limits.tick()
            rest = substitute(rest, {cast(Name, left).name: scalar_of(right)})
        factors = [ONE] * len(given)
        for relation in map(_difference, self.context.relations):
            above, below = polynomials(numerator(rest), relation)
            factors.append(from_polynomial(above // below) * denominator(relation) / denominator(rest))
            rest -= factors[-1] * relation
        if rest:
            raise NoFormula("it does not follow from its conditions by division alone")
        return factors

    def proof(self, goal: Known, known: Iterable[Known], given: Iterable[Known] = ()) -> str:
        """The left side of each `known` equation is one probability, which no later right side holds."""
        goal = self._in_variables(goal)
        values, given = (list(map(self._in_variables, each)) for each in (known, given))
        values += reversed(dict.fromkeys(self._known))
        factors = self._factors(goal, values, given)
        relations = [
            (c, fact) for c, fact in zip(factors, [*given, *self.context.relations], strict=True) if c
        ]

        # Lean pays for the place of a variable at each use, so those that are replaced come last.
        context, replaced = self.context, [cast(Name, fact.left).name for fact in values]
        texts = {**self._values, **context.names}
        variables = sorted(texts, key=replaced.__contains__)
        name = f"{context.name}_{len(context.checks)}"
        ring = Ring(name, variables)
        data = [
            ring.expr(goal.left),
            ring.expr(goal.right),
            listed(f"({variables.index(cast(Name, a).name)}, {ring.expr(b)})" for a, b, *_ in values),
            listed(f"({ring.poly(c)}, {ring.expr(a)}, {ring.expr(b)})" for c, (a, b, *_) in relations),
        ]
        for d in ring.denominators:
            if not set(parameters_of([d])) <= set(context.names):
                raise NoFormula("it divides by a function of t")
            context.regular.setdefault(d, f"regular{len(context.regular)}")
        point = ring.point(map(texts.__getitem__, variables), context.regular)
        test = f"theorem {name} : Combines {ring.ds} {' '.join(data)} := {CHECK}"
        context.checks.append(f"{ring.definitions()}\n{test}")
        of_values = conjoined(_typed_alone(fact.proof) for fact in values)
        of_relations = conjoined(_typed_alone(fact.proof) for _, fact in relations)
        return _typed_alone(f"Combines.holds {name} {point} {of_values} {of_relations}")


def _typed_alone(proof: str) -> str:
    """Lean then compares its statement with the one that is asked for once, and not three times."""
    return f"({proof} :)"


def _difference(known: Known) -> Scalar:
    return scalar_of(known.left) - scalar_of(known.right)
