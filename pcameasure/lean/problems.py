"""A problem in a Lean file: its definitions for the reader, and the same as data for the lemmas."""

from collections.abc import Iterable, Mapping, Sequence

from pcameasure import limits
from pcameasure.algebra.field import ZERO, Scalar
from pcameasure.algebra.vectors import Vector
from pcameasure.errors import quoted
from pcameasure.formulas.tree import Add, Formula, Label, Mul, number
from pcameasure.formulas.writing import expanded, formula_of, text_of
from pcameasure.lean.documents import Document, blocks_of, one_table, table_text
from pcameasure.lean.rings import Ring, poles
from pcameasure.lean.syntax import CHECK, identifier, letters, listed, not_exported, term
from pcameasure.model.problem import Problem
from pcameasure.model.words import ANY, SIGN, Letters

LEAN_HIDDEN = limits.Limit("LEAN_HIDDEN", 12, "hidden states of the start in a Lean file")
_NOTATION = """-- A natural number is also an element of K. Every exponent is a natural number.
attribute [local instance] Semiring.natCast
macro_rules | `($a ^ $n) => `(rightact% HPow.hPow $a ($n : Nat))"""


def linear(terms: Iterable[tuple[Scalar, str]]) -> Formula:
    """Just as Lean's `linear` unfolds."""
    parts = [Label(text, "") if c == 1 else Mul((formula_of(c), Label(text, ""))) for c, text in terms]
    return Add(tuple(parts)) if parts[1:] else parts[0] if parts else number(0)


class Export:
    """A file in the making. Its statements call the parameters by their `names`, and its proofs by `own` ones."""

    def __init__(self, problem: Problem, title: str) -> None:
        self.problem, self.rule = problem, one_table(problem.rule)
        self.chain, self.symbols = problem.measure.automaton, len(problem.alphabet)
        LEAN_HIDDEN.check(self.chain.size)
        self.names = {name: identifier(name) for name in problem.parameters}
        self.own = {name: f"x{i}" for i, name in enumerate(problem.parameters)}
        self.P = " ".join(["P K", *self.names.values()])
        self.ring = Ring("", problem.parameters)
        self.document = Document(
            title, self.rule, ["bernoulli", "markov"], ["polynomials", "forms", "problems", "automata"]
        )
        self._data: list[str] = []
        self._define()

    def _define(self) -> None:
        ring, rule, chain, n = self.ring, self.rule, self.chain, self.symbols
        hidden = range(chain.size)
        first = [chain.initial.get(i, ZERO) for i in hidden]
        moves = {
            (i, a): [chain.matrices[a].get(i, {}).get(j, ZERO) for j in hidden]
            for i in hidden
            for a in range(n)
        }
        if chain.size == 1:
            chances = [x for (x,) in moves.values()]
            start, link = f"bernoulli {self._row(chances)}", f"from_bernoulli x {ring.exprs(chances)}"
        else:
            rows = ",\n".join(f"    ({key}, {self._row(row)})" for key, row in moves.items())
            start, link = f"markov {chain.size} {self._row(first)} (entry [\n{rows}])", "from_markov x"
        self._link = f"problem.{link} {CHECK}"
        binders, given = " ".join(["(K : Type) [Field K]", *self.binders()]), self.P.removeprefix("P ")
        self.document.statements += [
            _NOTATION,
            f"def table {binders} : List (Word {n} × List K) := {table_text(rule)}",
            f"def start {binders} : Word {n} → K :=\n  {start}",
            "/-- The probability of a word after t steps. -/\n"
            f"def P {binders} : Nat → Word {n} → K :=\n"
            f"  evolve (entry (table {given})) {rule.span - 1} (start {given})",
        ]
        table = listed(
            f"({b}, {ring.exprs(row)})" for b, row in zip(blocks_of(rule), rule.table, strict=True)
        )
        steps = listed(f"({key}, {ring.exprs(row)})" for key, row in moves.items())
        fields = f"{rule.span - 1}, {table}, {chain.size}, {ring.exprs(first)}, {steps}"
        self.define(f"def problem : Problem {n} ds := ⟨{fields}⟩")
        self.define(f"theorem valid : problem.isValid := {CHECK}")

    def _row(self, xs: Iterable[Scalar]) -> str:
        return listed(term(formula_of(x), self.names) for x in xs)

    def binders(self, more: Sequence[str] = ()) -> list[str]:
        names = [*self.names.values(), *more]
        return [f"({' '.join(names)} : K)"] if names else []

    def define(self, text: str) -> None:
        self._data.append(text)

    def words(self, vector: Vector) -> str:
        return listed(f"({self.ring.expr(formula_of(c))}, {letters(word)})" for word, c in vector.items())

    def probability(self, word: Letters, measure: str) -> str:
        """Just as Lean's `mean` unfolds. The primed names are bound here."""
        text = f"{measure} {listed(f'a{i}' + chr(39) if a in (ANY, SIGN) else a for i, a in enumerate(word))}"
        for i, a in reversed(list(enumerate(word))):
            if a in (ANY, SIGN):
                sign = f"(-1 : K) ^ a{i}'.val * " if a == SIGN else ""
                text = f"sum (symbols {self.symbols}) (fun a{i}' => {sign}{text})"
        return text

    def mean(self, vector: Vector, measure: str) -> Formula:
        return linear((c, self.probability(word, measure)) for word, c in vector.items())

    def target(self, time: str, is_stated: bool = False) -> str:
        """P_t, as one factor. In proofs, the measures are called Q."""
        formula = self.mean(self.problem.terms, f"{self.P if is_stated else 'Q'} {time}")
        text = term(formula, self.names if is_stated else self.own)
        return text if isinstance(formula, Label) else f"({text})"

    def close(self) -> None:
        """After the last use of the ring. The theorems will assume that none of its denominators vanishes."""
        own = {p for x in self.problem.probabilities() for p in poles(x)}
        for d in self.ring.denominators:
            if d not in own and self.problem.everywhere.zeros(d):
                raise not_exported(f"its proof would divide by {quoted(text_of(d))}, which can be 0")
        self.document.data += [self.ring.definitions(), *self._data]

    @property
    def regular(self) -> dict[Scalar, str]:
        """The name of the hypothesis for each denominator."""
        return {d: f"regular{i}" for i, d in enumerate(self.ring.denominators)}

    def state(
        self,
        name: str,
        about: str,
        assumed: Mapping[str, str],
        conclusion: str,
        script: list[str],
        roots: Sequence[str] = (),
    ) -> None:
        """`assumed` has each hypothesis by its name in the script. The `roots` are further variables."""
        binders = " ".join(["(K : Type) [Field K] [IsCharP K 0]", *self.binders(roots)])
        statement = "\n  ".join([f"∀ {binders},", *(f"{each} →" for each in assumed.values()), conclusion])
        opening = " ".join(["intro K _ _", *self.own.values(), *roots, *assumed])
        self.document.state(name, about, statement, "\n  ".join(["by", opening, *script]))

    def taking(self, facts: Mapping[str, str]) -> list[str]:
        """The first lines of a script. They take named facts about the point x, and call the measures Q."""
        return [
            f"let x := {self.ring.point(self.own.values(), self.regular)}",
            *(f"have {name} := {proof}" for name, proof in facts.items()),
            f"rw [show P K {' '.join(self.own.values())} = problem.P x from {self._link}]",
            f"generalize problem.P x = Q at {' '.join(facts)} ⊢",
        ]


def nonzero(regular: Mapping[Scalar, str], names: Mapping[str, str]) -> dict[str, str]:
    return {name: f"{term(expanded(d), names)} ≠ 0" for d, name in regular.items()}
