"""A PCA is a table of probabilities w(a|b), and a map on measures: (F mu)(f) = mu(F* f).

The table is all that most certificates need. So the methods that act on measures and observables, or that print,
import what they use.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import groupby, product
from typing import TYPE_CHECKING, TypeAlias

from pcameasure import limits
from pcameasure.algebra.field import Scalar, parameters_of
from pcameasure.errors import InputError, quoted, spelled
from pcameasure.formulas.given_symbols import symbols_in
from pcameasure.formulas.scalars import Given, Values, as_lists, assignment, joined, substituted
from pcameasure.formulas.typeset import Typeset, latex_text
from pcameasure.formulas.writing import formula_of, named_at, text_of
from pcameasure.model.transitions import Row, Transitions, row_number, rows_of
from pcameasure.model.words import ANY, BINARY, Alphabet, GivenAlphabet, GivenWord, Letters, site_function

if TYPE_CHECKING:
    from pcameasure.formulas.symbolic import Expression
    from pcameasure.model.cylinders import Cylinder
    from pcameasure.model.measures import Measure
    from pcameasure.model.observables import Observable
    from pcameasure.model.pullbacks import PullBack

Renaming: TypeAlias = Mapping[Given, Hashable] | Sequence[Hashable] | None  # the image of each symbol

_MOST_TYPESET, _MOST_PRINTED = 128, 32  # blocks of a table
_BLOCKS_A_LINE = 8


def centered(sites: int) -> range:
    """Adjacent offsets. An even number has the extra one on the right."""
    return range(-((sites - 1) // 2), sites // 2 + 1)


def _default_offsets(transitions: Transitions, symbols: int) -> range:
    """As many sites as a list has room for, and otherwise three."""
    if not isinstance(transitions, list | tuple):
        return centered(3)
    sites = 1
    while symbols**sites < len(transitions):
        sites += 1
    return centered(sites)


def _checked_offsets(neighborhood: Iterable[int]) -> tuple[int, ...]:
    if not isinstance(neighborhood, Iterable):
        raise InputError(
            f"a neighborhood is a list of offsets, such as [-1, 0, 1]; not {quoted(neighborhood)}"
        )
    offsets = tuple(as_lists(neighborhood))
    if not offsets or any(type(i) is not int for i in offsets) or len(set(offsets)) < len(offsets):
        raise InputError(f"a neighborhood is a list of distinct whole numbers, not {quoted(list(offsets))}")
    return offsets


def by_name(values: Values, parameters: Iterable[str]) -> Values:
    """The values as they were given, with their SymPy symbols, but each under the name of its parameter."""
    return {name: x for key, x in values.items() for name in assignment({key: x}, parameters)}


def restricted(values: Values, parameters: Collection[str]) -> Values:
    return {name: x for name, x in values.items() if name in parameters}


class MeasureMap(Typeset):
    """A composition of rules. `F @ G` applies G first, and `F ** n` applies F n times.

    Two noisy steps correlate neighboring sites, so a composition is in general not a PCA.
    """

    def __init__(self, steps: Sequence[PCA], alphabet: Alphabet) -> None:
        self.steps, self._alphabet = tuple(steps), alphabet

    @cached_property
    def alphabet(self) -> Alphabet:
        return self._alphabet

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        return tuple(sorted({name for rule in self.steps for name in rule.parameters}))

    def _stepwise(self, change: Callable[[PCA], PCA]) -> MeasureMap:
        changed = {id(rule): change(rule) for rule in self.steps}  # a power stays a power
        return MeasureMap([changed[id(rule)] for rule in self.steps], self.alphabet)

    def subs(self, values: Values | None = None, /, **named: Given) -> MeasureMap:
        """The composition with some of its parameters replaced, in every step that has them."""
        given = by_name(joined(values, named), self.parameters)
        return self._stepwise(lambda rule: rule.subs(restricted(given, rule.parameters)))

    def reflect(self) -> MeasureMap:
        """The mirror image."""
        return self._stepwise(lambda rule: rule.reflect())

    def permute(self, mapping: Renaming = None) -> MeasureMap:
        """The composition with each symbol renamed to its image."""
        return self._stepwise(lambda rule: rule.permute(mapping))

    def __call__(self, mu: Measure) -> Measure:
        from pcameasure.model.images import Image
        from pcameasure.model.measures import Measure, plain

        if not isinstance(mu, Measure):
            raise InputError(f"a rule acts on a measure, not on {quoted(mu)}")
        return Image([PCA.as_rule(rule) for rule in self.steps], plain(mu, repr(mu)).over(self.alphabet))

    def __matmul__(self, first: MeasureMap) -> MeasureMap:
        """The map that applies `first`, and then this one."""
        if not isinstance(first, MeasureMap):
            return NotImplemented
        if first.alphabet != self.alphabet:
            raise InputError("only rules over the same alphabet can be composed")
        return MeasureMap(first.steps + self.steps, self.alphabet)

    __mul__ = compose = __matmul__

    def __pow__(self, n: int) -> MeasureMap:
        if not isinstance(n, int) or n < 0:
            raise InputError(f"the power of a rule must be a whole number, not {quoted(n)}")
        limits.WORD_LENGTH.check(n * len(self.steps), "use solve or series for long times")
        return MeasureMap(self.steps * n, self.alphabet)

    def pull_back(self, f: Observable | Cylinder | GivenWord, basis: str | int | None = None) -> Observable:
        """F* f for a word, Cylinder or Observable: unreduced, or in the normal form of `basis`.

        >>> from pcameasure.rules import eca
        >>> eca(184).pull_back("1"), eca(184).pull_back("1", "words:0")
        (P(011) + P(100) + P(101) + P(111), P(1))
        """
        from pcameasure.model.bases import basis_named
        from pcameasure.model.observables import Observable
        from pcameasure.model.reduction import reduce_terms

        f = Observable(f, self.alphabet)
        terms = f.vector
        chosen = None if basis is None else basis_named(basis, self.alphabet)
        for rule in reversed(self.steps):
            terms = PCA.as_rule(rule).adjoint.terms(terms, chosen)
        if chosen:
            terms = reduce_terms(terms, chosen)
        return Observable.from_vector(terms, self.alphabet, self.steps, f)

    def as_rule(self) -> PCA:
        """The one PCA that this map is, if every step but the last is deterministic."""
        if not all(rule.is_deterministic for rule in self.steps[:-1]):
            raise InputError(
                "a composition with noise before its last step is not a PCA; use its steps one by one"
            )
        left = sum(rule.left for rule in self.steps)
        span = 1 + sum(rule.span - 1 for rule in self.steps)

        steps = [PCA.as_rule(rule) for rule in self.steps]
        limits.NEIGHBORHOOD.check(span)
        limits.TABLE_ROWS.check(len(self.alphabet) ** span)

        def row(word: Letters) -> Sequence[Scalar]:
            if not steps:
                return site_function(word[0], len(self.alphabet))
            *earlier, last = steps
            for rule in earlier:
                neighborhoods = [word[i : i + rule.span] for i in range(len(word) - rule.span + 1)]
                word = tuple(rule.table[rule.row_number(b)].index(1) for b in neighborhoods)
            return last.table[last.row_number(word)]

        rows = [row(block) for block in product(range(len(self.alphabet)), repeat=span)]
        return PCA(rows, self.alphabet, range(left, left + span), repr(self)).holding(self.steps)

    def __repr__(self) -> str:
        from pcameasure.model.images import composition_name

        return composition_name(self.steps)

    def _repr_latex_(self) -> str:
        factors = []
        for name, run in groupby(rule.name for rule in reversed(self.steps)):
            text, power = rf"\text{{{latex_text(name)}}}", len(list(run))
            factors.append(f"({text})^{{{power}}}" if power > 1 else text)
        composition = r" \circ ".join(factors) or r"\mathrm{id}"
        return f"${composition}$"


class PCA(MeasureMap):
    """A probabilistic cellular automaton: every site draws its new symbol from w(.|its neighborhood).

    `transitions` is a dict from patterns, a list in lexicographic order, or a function of the neighborhood.
    Each value is a dict of probabilities by new symbol; for a binary rule, a bare value is w(1|b).
    A function returns such a value, and draws no random numbers.

    >>> from pcameasure import Bernoulli
    >>> F = PCA({"?1?": 1, "?01": "p", "?00": 0})
    >>> F(Bernoulli("1/2"))["1"]
    p/4 + 1/2
    >>> F == PCA(lambda left, x, right: 1 if x else "p" if right else 0)
    True
    """

    def __init__(
        self,
        transitions: Transitions,
        alphabet: GivenAlphabet = BINARY,
        neighborhood: Iterable[int] | None = None,
        name: str = "F",
    ) -> None:
        alphabet, transitions = Alphabet.of(alphabet), as_lists(transitions)
        if neighborhood is None:
            neighborhood = _default_offsets(transitions, len(alphabet))
        offsets = _checked_offsets(neighborhood)
        self.name, self.neighborhood = spelled(name), offsets
        self.left, self.span = min(offsets), max(offsets) - min(offsets) + 1
        limits.NEIGHBORHOOD.check(self.span)
        limits.TABLE_ROWS.check(len(alphabet) ** self.span)
        super().__init__((self,), alphabet)
        if callable(transitions):
            from pcameasure.model.functions import tabulated

            transitions = tabulated(transitions, alphabet, len(offsets))
        self.rows = tuple(rows_of(transitions, alphabet, len(offsets)))
        self.given_symbols = symbols_in(transitions)
        self.parameters = parameters_of(x for row in self.rows for x in row)
        limits.PARAMETERS.check(len(self.parameters))

    def holding(self, *sources: object) -> PCA:
        """This new rule, whose results are to hold the SymPy symbols of what it was made from."""
        self.given_symbols = symbols_in(self, *sources)
        return self

    def row_number(self, block: Iterable[int]) -> int:
        return row_number(block, len(self.alphabet))

    @cached_property
    def table(self) -> tuple[Row, ...]:
        """table[row_number(b)][a] is w(a|b), for b on the `span` adjacent sites that start at offset `left`."""
        table = []
        for block in product(range(len(self.alphabet)), repeat=self.span):
            seen = [block[offset - self.left] for offset in self.neighborhood]
            table.append(self.rows[self.row_number(seen)])
        return tuple(table)

    def __getstate__(self) -> dict[str, object]:
        """A pickled rule leaves its caches behind."""
        return {name: value for name, value in vars(self).items() if name not in ("adjoint", "table")}

    @cached_property
    def adjoint(self) -> PullBack:
        """F*, as an `Operator`."""
        from pcameasure.model.pullbacks import PullBack

        return PullBack(self)

    @cached_property
    def is_deterministic(self) -> bool:
        return all(any(x == 1 for x in row) and sum(map(bool, row)) == 1 for row in self.rows)

    @property
    def absorbing_symbols(self) -> list[int]:
        """Those whose constant configuration stays as it is."""
        symbols = range(len(self.alphabet))
        return [a for a in symbols if self.table[self.row_number([a] * self.span)][a] == 1]

    def blocks_and_rows(self) -> Iterable[tuple[Letters, Row]]:
        return zip(product(range(len(self.alphabet)), repeat=len(self.neighborhood)), self.rows, strict=True)

    def probability(self, symbol: object, block: GivenWord) -> Expression:
        """w(symbol | block), as a SymPy value."""
        from pcameasure.formulas.symbolic import to_sympy

        letters = self.alphabet.letters(block)
        if len(letters) != len(self.neighborhood) or ANY in letters:
            raise InputError(
                f"give one symbol for each of the {len(self.neighborhood)} sites of the neighborhood"
            )
        return to_sympy(self.rows[self.row_number(letters)][self.alphabet.index(symbol)], self.given_symbols)

    def as_rule(self) -> PCA:
        """A user's subclass may give its own meaning to a name such as `table`, so it acts through a copy."""
        return self if type(self) is PCA else self._copy

    @cached_property
    def _copy(self) -> PCA:
        copy = PCA(self.rows, self._alphabet, self.neighborhood, self.name).holding(self)
        copy.parameters = self.parameters
        return copy

    def subs(self, values: Values | None = None, /, **named: Given) -> PCA:
        """The rule with some of its parameters replaced."""
        values = joined(values, named)
        if not (given := assignment(values, self.parameters)):
            return self
        rows = [tuple(substituted(x, given) for x in row) for row in self.rows]
        return PCA(rows, self.alphabet, self.neighborhood, named_at(self.name, given)).holding(self, values)

    def reflect(self) -> PCA:
        """The mirror image."""
        rows = [self.rows[self.row_number(reversed(block))] for block, _ in self.blocks_and_rows()]
        offsets = [-i for i in reversed(self.neighborhood)]
        return PCA(rows, self.alphabet, offsets, f"{self.name}, reflected").holding(self)

    def permute(self, mapping: Renaming = None) -> PCA:
        """The rule with each symbol renamed to its image. By default the order of the symbols is reversed."""
        symbols, index = self.alphabet, self.alphabet.index
        if not isinstance(mapping, Mapping):
            if not isinstance(mapping, Iterable | None):
                raise InputError(f"a permutation is a dict or a list of symbols, not {quoted(mapping)}")
            mapping = dict(zip(symbols, symbols[::-1] if mapping is None else mapping, strict=False))
        image = {x: x for x in range(len(symbols))} | {index(a): index(b) for a, b in mapping.items()}
        source = {b: a for a, b in image.items()}
        if len(source) < len(symbols):
            raise InputError("the mapping is not a permutation of the alphabet")
        rows = (self.rows[self.row_number(source[x] for x in block)] for block, _ in self.blocks_and_rows())
        table = [tuple(row[source[x]] for x in range(len(symbols))) for row in rows]
        return PCA(table, self.alphabet, self.neighborhood, f"{self.name}, permuted").holding(self)

    def over(self, alphabet: Alphabet) -> PCA:
        """The same rule, with its symbols listed in another order."""
        places = [self.alphabet.index(symbol) for symbol in alphabet]
        blocks = product(places, repeat=len(self.neighborhood))
        rows = [self.rows[self.row_number(block)] for block in blocks]
        table = [tuple(row[x] for x in places) for row in rows]
        return PCA(table, alphabet, self.neighborhood, self.name).holding(self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PCA):
            return NotImplemented
        F, G = PCA.as_rule(self), PCA.as_rule(other)
        return (F.alphabet, F.left, F.table) == (G.alphabet, G.left, G.table)

    def __hash__(self) -> int:
        F = PCA.as_rule(self)
        return hash((F.alphabet, F.left, F.table))

    def text_table(self) -> str:
        if len(self.rows) > _MOST_PRINTED:
            return f"{len(self.rows)} rows"
        entries = []
        for block, row in self.blocks_and_rows():
            entries.append(f"{self.alphabet.text(block)}: {', '.join(map(text_of, row[1:]))}")
        return f"w({','.join(self.alphabet[1:])}|b) for b = {'; '.join(entries)}"

    def __repr__(self) -> str:
        return f"<PCA {self.name}: {self.text_table()}>"

    def latex_table(self) -> str:
        """The table, with the neighborhoods side by side."""
        from pcameasure.formulas.latex import to_latex

        blocks, lines = list(self.blocks_and_rows()), []
        for start in range(0, min(len(blocks), _MOST_TYPESET), _BLOCKS_A_LINE):
            part = blocks[start : start + _BLOCKS_A_LINE]
            lines.append([r"\hline b" if start else "b", *(self.alphabet.latex(b) for b, _ in part)])
            for x in range(1, len(self.alphabet)):
                head = rf"w({self.alphabet.latex((x,))} \mid b)"
                entries = [to_latex(formula_of(row[x]), self.parameters) for _, row in part]
                lines.append([rf"\hline {head}" if x == 1 else head, *entries])
        if len(blocks) > _MOST_TYPESET:
            lines.append([r"\vdots"])
        columns = "c" * min(_BLOCKS_A_LINE, len(blocks))
        body = r" \\ ".join(" & ".join(line) for line in lines)
        return rf"\begin{{array}}{{c|{columns}}} {body} \end{{array}}"

    def _repr_latex_(self) -> str:
        return f"$${self.latex_table()}$$"
