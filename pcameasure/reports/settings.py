"""A rule and a measure in full, for a reader who has only the page; and the entries of an automaton."""

from collections.abc import Iterable

from pcameasure.algebra.field import Scalar, substitute, variable
from pcameasure.algebra.generating import Z_NAME
from pcameasure.algebra.linear import Matrix, Vector, entries_of
from pcameasure.formulas.latex import to_latex
from pcameasure.formulas.tree import Label, number
from pcameasure.formulas.writing import formula_of
from pcameasure.model.observables import probability
from pcameasure.model.pca import PCA
from pcameasure.model.problem import Problem
from pcameasure.reports.notation import EQUALS, separated
from pcameasure.reports.prose import Part, Prose


def _show_entries(prose: Prose, name: Label, entries: Iterable[tuple[str, Scalar]]) -> None:
    """Weights of an automaton, which may be series in z."""
    z = {Z_NAME: variable(prose.ours("z").name)}
    listed = ([Label(f"{place}: ", rf"{place}{{:}}\,"), formula_of(substitute(x, z))] for place, x in entries)
    prose.show(name, Label(":  ", r":\quad "), *(separated(listed, Label("; ", r";\ ")) or [number(0)]))


def show_vector(prose: Prose, name: Label, vector: Vector) -> None:
    _show_entries(prose, name, [(f"({i})", vector[i]) for i in sorted(vector)])


def show_matrix(prose: Prose, name: Label, matrix: Matrix) -> None:
    _show_entries(prose, name, [(f"({i},{j})", x) for i, j, x in entries_of(matrix)])


def own_letter(prose: Prose, letter: str) -> Label:
    name = prose.ours(letter)
    return Label(name.name, to_latex(name))


def indexed(letter: Label, block: Iterable[int], problem: Problem) -> Label:
    word = problem.alphabet.label(tuple(block))
    return Label(f"{letter.text}[{word.text}]", f"{letter.latex}[{word.latex}]")


def chain_product(start: Label, matrices: Label, end: Label, x: Label, k: Label) -> Label:
    """Such as u B[x_1] ... B[x_k] v."""
    first, last = f"{{{x.latex}}}_1", f"{{{x.latex}}}_{{{k.latex}}}"
    return Label(
        f"{start.text} {matrices.text}[{x.text}_1] ... {matrices.text}[{x.text}_{k.text}] {end.text}",
        rf"{start.latex}\, {matrices.latex}[{first}] \cdots {matrices.latex}[{last}]\, {end.latex}",
    )


def show_rule(prose: Prose, rule: PCA) -> None:
    prose.say(
        f"Each site draws its new symbol from w(.|b), where b is the block at the offsets {list(rule.neighborhood)}:"
    )
    prose.show(Label(rule.text_table(), rule.latex_table(prose.names)))


def show_start(prose: Prose, problem: Problem) -> None:
    chain = problem.measure.automaton
    if chain.size == 1:
        prose.say("At t = 0 the sites are independent, with")
        for symbol in chain.matrices:
            prose.show(probability(problem.alphabet.label((symbol,)), 0), EQUALS, formula_of(chain([symbol])))
        return
    start, matrices, x, k = (own_letter(prose, letter) for letter in "sTxk")
    product = chain_product(start, matrices, Label("1", "1"), x, k)
    word: list[Part] = ["a word of ", k, " symbols ", x]
    prose.say("At t = 0 ", *word, " has the probability ", product, ", with the non-zero entries")
    show_vector(prose, start, chain.initial)
    for symbol, matrix in chain.matrices.items():
        show_matrix(prose, indexed(matrices, [symbol], problem), matrix)


def with_setting(statement: Prose, rule: PCA, problem: Problem | None = None) -> Prose:
    """`problem` is given if the statement depends on the start."""
    prose = Prose(statement.names)
    prose.heading("Setting")
    show_rule(prose, rule)
    if problem is not None:
        show_start(prose, problem)
    prose.heading("Statement")
    prose.blocks += statement.blocks
    return prose
