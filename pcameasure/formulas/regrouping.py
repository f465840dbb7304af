"""A formula with its constants worked out, and the terms of its sums and products factored.

Each power with a changing exponent, each sum and each product is an atom. The formula is a rational function of the
atoms and the parameters, and is written out again from that. In an infinite sum, every base must be 1, -1 or
between them, every product must converge, and so must the sum.

>>> from pcameasure.formulas.parsing import parse
>>> from pcameasure.formulas.text import to_text
>>> to_text(regrouped(parse("Sum((p - 0)*(1 - 0)^s*q^s, (s, 0, t)) + Product(1 - q^(2*j), (j, 1, t))")))
'p*Sum(q**s, (s, 0, t)) + Product((1 + q**j)*(1 - q**j), (j, 1, t))'
"""

from contextlib import suppress
from math import prod

from pcameasure.algebra.field import (
    ONE,
    ZERO,
    Scalar,
    factor,
    is_whole,
    parameters_of,
    power,
    substitute,
    variable,
)
from pcameasure.algebra.generating import Z_NAME
from pcameasure.algebra.monomials import by_exponents
from pcameasure.formulas.convolutions import IMPULSE, weights_of
from pcameasure.formulas.evaluation import Exact, Unsupported
from pcameasure.formulas.tree import (
    INFINITY,
    Add,
    Formula,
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
    contains,
    factors_of,
    free_names,
    is_placeholder,
    multiply,
    number,
    placeholder,
    scaled,
)
from pcameasure.formulas.writing import factored, formula_of


class _Atoms:
    def __init__(self) -> None:
        self.meanings: dict[str, Formula] = {}

    def _atom(self, formula: Formula) -> Scalar:
        name = next(
            (x for x, meaning in self.meanings.items() if meaning == formula), f"_a{len(self.meanings)}"
        )
        self.meanings[name] = formula
        return variable(name)

    def _names_in(self, x: Scalar) -> list[str]:
        """Sums and products come last."""
        names = [name for name in self.meanings if name in parameters_of([x])]
        return sorted(names, key=lambda name: contains(self.meanings[name], Sum, Product))

    def value(self, formula: Formula) -> Scalar:
        match formula:
            case Number(value):
                return ONE * value
            case Name(name) if name != "t" and not is_placeholder(name):
                return variable(name)
            case Negative(operand):
                return -self.value(operand)
            case Add(terms):
                return sum(map(self.value, terms), ZERO)
            case Mul(factors):
                return prod(map(self.value, factors), start=ONE)
            case Quotient(above, below):
                return self.value(above) / self.value(below)
            case Power(base, exponent):
                return self._power(self.value(base), self.value(exponent))
            case Sum() | Product():
                return self._series(formula)
        return self._atom(formula)

    def _power(self, base: Scalar, exponent: Scalar) -> Scalar:
        if base == 1:
            return ONE
        if is_whole(exponent):
            return power(base, int(exponent))
        k, above, below = factors_of([self.written(exponent)])
        if is_whole(k) and k > 0:
            return self._atom(Power(self.written(base), scaled(ONE, above, below))) ** int(k)
        return self._atom(Power(self.written(base), self.written(exponent)))

    def _series(self, series: Sum | Product) -> Scalar:
        s, first, last = placeholder(), series.first, series.last
        if isinstance(series, Sum) and (first, last) == (number(0), INFINITY) and contains(series.term, Sum):
            with suppress(Unsupported, ZeroDivisionError):
                return self._unnested(series)
        term = self.value(series.term.at(s))
        changing = [(p, e) for p, e in self._factors(term) if s.name in free_names(self.written(p))]
        constant = term / prod((p**e for p, e in changing), start=ONE)
        above = [self.written(p) ** e for p, e in changing if e > 0]
        below = [self.written(p) ** -e for p, e in changing if e < 0]
        if isinstance(series, Product):
            if not changing and last != INFINITY:
                return self._power(term, self.value(last + 1 - first))
            body = multiply([self.written(constant), *above], below)
            return self._atom(Product(abstract(body, s, series.term.hint), first, last))
        if (
            (first, last) == (number(0), INFINITY)
            and not below
            and (total := self._geometric(term, s)) is not None
        ):
            return total
        return constant * self._atom(Sum(abstract(multiply(above, below), s, series.term.hint), first, last))

    def _is_damped(self, x: Formula) -> bool:
        return any(isinstance(f, Power) and self.value(f.base) ** 2 != 1 for f in factors_of([x]).above)

    def _unnested(self, series: Sum) -> Scalar:
        """An infinite sum of convolutions is their generating function at z = 1, if all sequences in them tend to 0.

        Those with a power do. The terms do too, so one more sequence does, unless its weight is 0 there.
        """
        s = placeholder()
        weights = {x: substitute(w, {Z_NAME: ONE}) for x, w in weights_of(series.term.at(s), s).items()}
        rational = weights.pop(IMPULSE, ZERO)
        undamped = [w for x, w in weights.items() if not self._is_damped(x)]
        if len(undamped) > 1 or ZERO in undamped:
            raise Unsupported("the parts of the sum are not seen to converge")
        term = add(factored(w) * x for x, w in weights.items() if w)
        return rational + self._series(Sum(abstract(term, T, series.term.hint), series.first, series.last))

    def _geometric(self, term: Scalar, s: Name) -> Scalar | None:
        """The sum over s >= 0, if each monomial is a constant times b^s."""
        names, bases, total = self._names_in(term), [], ZERO
        for atom in map(self.meanings.get, names):
            if not isinstance(atom, Power) or atom.exponent != s or self._names_in(self.value(atom.base)):
                return None
            bases.append(Exact()(atom.base, {}))
        for exponents, c in by_exponents(term, names).items():
            if (ratio := prod(map(power, bases, exponents), start=ONE)) == 1:
                return None
            total += c / (1 - ratio)
        return total

    def _factors(self, x: Scalar) -> list[tuple[Scalar, int]]:
        """Those with atoms, each scaled so that no number or sign stands before its first term."""
        factors = []
        for p, exponent in factor(x)[1]:
            if names := self._names_in(p):
                first = next(iter(by_exponents(p, names[::-1]).values()))
                factors.append((p / factors_of([factored(first)]).coefficient, exponent))
        return sorted(factors, key=lambda pair: contains(self.written(pair[0]), Sum, Product))

    def written(self, x: Scalar) -> Formula:
        """For a polynomial in the atoms."""
        names, terms = self._names_in(x), []
        for exponents, c in by_exponents(x, names[::-1]).items():
            atoms = [
                _raised(self.meanings[name], k) for name, k in zip(names, exponents[::-1], strict=True) if k
            ]
            terms.append(multiply([factored(c), *atoms]) if atoms else formula_of(c))
        return add(terms)


def _raised(atom: Formula, k: int) -> Formula:
    return atom.base ** (k * atom.exponent) if isinstance(atom, Power) else atom**k


def regrouped(formula: Formula) -> Formula:
    """For a formula that divides by atoms only as factors of the term of a sum or product."""
    atoms = _Atoms()
    return atoms.written(atoms.value(formula))
