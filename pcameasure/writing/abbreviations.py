"""Letters for the eigenvalues and the long constants of some formulas."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import chain, count

from pcameasure.errors import InternalFault
from pcameasure.formulas.rearrangements import is_rearrangement
from pcameasure.formulas.text import to_text
from pcameasure.formulas.tree import (
    Add,
    Call,
    Formula,
    Index,
    Lambda,
    Mul,
    Name,
    Negative,
    Power,
    Product,
    Quotient,
    Sum,
    children,
    contains,
    factors_of,
    free_names,
    fresh_name,
    nodes,
    scaled,
    with_children,
    with_values,
)

_LETTERS = "ABCDEHK"  # the text of a proof uses none of these
_SHORT_FORMULA = 80  # characters; such a formula names only its irrational eigenvalues
_SHORT_BASE, _SHORT_COEFFICIENT, _SHORT_REPEAT = 28, 32, 16  # characters of parts that need no name


def replaced(formula: Formula, letters: dict[Formula, Name]) -> Formula:
    if formula in letters:
        return letters[formula]
    return with_children(formula, tuple(replaced(part, letters) for part in children(formula)))


def _length(formula: Formula) -> int:
    return len(to_text(formula))


def _has_root(formula: Formula) -> bool:
    return any(isinstance(node, Call) and node.function == "sqrt" for node, _ in nodes(formula))


class Abbreviations:
    """`constants` are the names that do not change with t. `letters` has the name of each abbreviated formula."""

    def __init__(
        self, formulas: Sequence[Formula], constants: Collection[str], taken: Collection[str]
    ) -> None:
        self._constants, self._taken = set(constants), set(taken)
        self.letters: dict[Formula, Name] = {}
        self._meanings: dict[str, Formula] = {}
        is_long = max(map(_length, formulas)) > _SHORT_FORMULA
        self.formulas = [self._with_eigenvalues(formula, is_long) for formula in formulas]
        self.formulas = [
            self._with_coefficients(x) if _length(x) > _SHORT_FORMULA else x for x in self.formulas
        ]
        self.formulas = list(map(self._with_exponents, self.formulas))
        while is_long and (part := self._most_repeated()) is not None:
            self._abbreviate(part)
        for old, new in zip(formulas, self.formulas, strict=True):
            if not is_rearrangement(old, self._spelled_out(new)):
                raise InternalFault("an abbreviated formula differs from the proved one")

    @property
    def definitions(self) -> list[tuple[Name, Formula]]:
        return [(Name(name), formula) for name, formula in self._meanings.items()]

    def leave_out(self, longest: int) -> list[Name]:
        """Forget the meanings that take more characters than that, and those that only they use."""
        used = set().union(*map(free_names, self.formulas)) & self._meanings.keys()
        long = [x for x in self._meanings if x in used and _length(self._spelled_out(Name(x))) > longest]
        kept = list(used - set(long))
        for name in kept:
            kept += free_names(self._meanings[name]) & self._meanings.keys() - set(kept)
        self._meanings = {name: x for name, x in self._meanings.items() if name in kept}
        self.letters = {x: letter for x, letter in self.letters.items() if letter.name in kept}
        return [Name(name) for name in long if name not in kept]

    def _is_constant(self, formula: Formula) -> bool:
        return free_names(formula) <= self._constants and not contains(formula, Index, Lambda)

    def _name(self, formula: Formula, wanted: Iterator[str]) -> Name:
        if formula not in self.letters:
            name = next(name for name in wanted if fresh_name(name, self._taken) == name)
            self._taken.add(name)
            if self._is_constant(formula):
                self._constants.add(name)
            self.letters[formula], self._meanings[name] = Name(name), formula
        return self.letters[formula]

    def _letter(self, formula: Formula) -> Name:
        return self._name(formula, chain(_LETTERS, (f"{c}{i}" for i in count(1) for c in _LETTERS)))

    def _with_eigenvalues(self, formula: Formula, is_long: bool) -> Formula:
        if isinstance(formula, Power) and not self._is_constant(formula):
            base = formula.base
            if self._is_constant(base) and (_has_root(base) or (is_long and _length(base) > _SHORT_BASE)):
                return Power(self._name(base, (f"lambda{i}" for i in count(1))), formula.exponent)
        return with_children(formula, tuple(self._with_eigenvalues(x, is_long) for x in children(formula)))

    def _with_exponents(self, formula: Formula) -> Formula:
        """An exponent with a sum in it is too small to read. Inside a sum, it may depend on the index."""
        if isinstance(formula, Sum | Product):
            return formula
        if isinstance(formula, Power) and contains(formula.exponent, Sum, Product):
            letter = self._name(formula.exponent, chain("J", (f"J{i}" for i in count(1))))
            return Power(formula.base, letter)
        return with_children(formula, tuple(map(self._with_exponents, children(formula))))

    def _with_coefficients(self, formula: Formula) -> Formula:
        """In each product, the constant factors together get one letter, if they are long."""
        if isinstance(formula, Add) and not self._is_constant(formula):
            return Add(tuple(map(self._with_coefficients, formula.terms)))
        if self._is_constant(formula):
            if isinstance(formula, Negative):
                return -self._with_coefficients(formula.operand)
            return self._letter(formula) if _length(formula) > _SHORT_COEFFICIENT else formula
        if not isinstance(formula, Mul | Quotient | Negative):
            return with_children(formula, tuple(map(self._with_coefficients, children(formula))))
        c, *sides = factors_of([formula])
        fixed = scaled(abs(c), *([x for x in side if self._is_constant(x)] for side in sides))
        if _length(fixed) <= _SHORT_COEFFICIENT:
            return with_children(formula, tuple(map(self._with_coefficients, children(formula))))
        letter = self._letter(fixed)
        above, below = (
            [self._with_coefficients(x) for x in side if not self._is_constant(x)] for side in sides
        )
        return scaled(c / abs(c), [letter, *above], below)

    def _most_repeated(self) -> Formula | None:
        everything = [*self.formulas, *self._meanings.values()]
        counts = Counter(node for x in everything for node, _ in nodes(x) if isinstance(node, Add | Call))
        repeated = [
            x for x, n in counts.items() if n > 1 and self._is_constant(x) and _length(x) >= _SHORT_REPEAT
        ]
        return max(repeated, key=_length, default=None)

    def _abbreviate(self, part: Formula) -> None:
        known = next((name for name, meaning in self._meanings.items() if meaning == part), None)
        letter = self._letter(part) if known is None else Name(known)
        self.formulas = [replaced(x, {part: letter}) for x in self.formulas]
        for name in self._meanings.keys() - {letter.name}:
            self._meanings[name] = replaced(self._meanings[name], {part: letter})

    def _spelled_out(self, formula: Formula) -> Formula:
        while free_names(formula) & self._meanings.keys():
            formula = with_values(formula, self._meanings)
        return formula
