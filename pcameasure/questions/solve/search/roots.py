"""`solve` from a measure with square roots.

A measure that the rule keeps gives a constant. Otherwise each root becomes a parameter: what is proved for all
of its values holds at the root too.
"""

from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from pcameasure.algebra.automata import linear_combination
from pcameasure.algebra.extensions import ZeroDivisor
from pcameasure.algebra.field import ONE, Scalar, denominator, substitute, variable
from pcameasure.algebra.loci import Conditions
from pcameasure.algebra.radicals import free_parameters, reduced, roots_in, sign
from pcameasure.algebra.towers import Tower
from pcameasure.errors import InputError, Refuted
from pcameasure.formulas.evaluation import Exact
from pcameasure.formulas.rearrangements import tidied
from pcameasure.formulas.tree import (
    Add,
    Formula,
    Mul,
    Name,
    Negative,
    Number,
    Power,
    children,
    fresh_name,
    with_children,
)
from pcameasure.formulas.writing import formula_of
from pcameasure.io.measures import load_measure, measure_spec
from pcameasure.model.problem import Problem
from pcameasure.questions.invariant.check.measures import InvarianceCertificate, KeptMeasure, nonzero_word
from pcameasure.questions.invariant.check.poles import without_poles
from pcameasure.questions.solve.stated import Answer
from pcameasure.sequences.long_run.asymptotics import (
    Asymptotics,
    Case,
    Finding,
    LongRun,
    Value,
    reachable,
    with_undecided_cases,
    written,
)
from pcameasure.sequences.statements import Statement


def _as_markov(problem: Problem) -> KeptMeasure:
    """The MEASURE with the same pairs of symbols."""
    chain, symbols = problem.measure.automaton, range(len(problem.alphabet))
    if chain.size == 1:
        initial = measure_spec("bernoulli", [chain([a]) for a in symbols[1:]])
    else:
        initial = measure_spec(
            "markov", [chain([a, b]) / chain([a]) for a in symbols for b in symbols if a != b]
        )
    return KeptMeasure(initial, load_measure(initial, problem.alphabet))


def constant_answer(problem: Problem) -> Answer | None:
    """If the rule keeps the measure."""
    with suppress(Refuted, InputError, ZeroDivisionError, ZeroDivisor):
        kept = _as_markov(problem)
        difference = linear_combination([(ONE, kept.measure.automaton), (-ONE, problem.measure.automaton)])
        if nonzero_word(difference, Tower()) is None:
            certificate = InvarianceCertificate(problem.rule, problem.target, (kept,))
            certificate.check()
            value = kept.value(problem.target)
            everywhere = problem.rule.everywhere
            plain = without_poles(value)
            poles = [] if plain else everywhere.zeros(denominator(value))
            return Answer(
                problem=problem,
                status="proved",
                general=Statement((), plain or formula_of(value)),
                cases=tuple(Statement(when, None) for when in poles),
                asymptotics=with_undecided_cases(Finding((plain or value,), poles)),
                invariance=certificate,
            )
    return None


def without_roots(problem: Problem) -> tuple[Problem, dict[str, Scalar]]:
    """The problem with a new parameter for each root, and the root that each stands for."""
    roots: dict[str, Scalar] = {}
    names: dict[str, Scalar] = {}
    for root in roots_in(problem.measure.automaton.weights()):
        name = fresh_name("s", [*problem.parameters, *roots])
        roots[name], names[root] = variable(root), variable(name)
    return replace(problem, measure=problem.measure.with_roots_as(names)), roots


def _left_of(cases: Iterable[Case], roots: Mapping[str, Scalar]) -> Iterator[tuple[Conditions, Case]]:
    """The cases that can occur, up to the first that always does, with the conditions that the roots leave open."""
    for case in cases:
        conditions = [reduced(substitute(p, roots)) for p in case.when]
        if not any(sign(p) for p in conditions if not free_parameters([p])):
            when = tuple(p for p in conditions if free_parameters([p]))
            yield when, case
            if not when:
                return


def _is_polynomial_in(formula: Formula, names: Container[str]) -> bool:
    match formula:
        case Name(name) | Power(Name(name), Number()):
            return name in names
        case Number() | Negative() | Add() | Mul():
            return all(_is_polynomial_in(part, names) for part in children(formula))
    return False


def _with_roots(formula: Formula, roots: Mapping[str, Scalar]) -> Formula:
    """The numbers that the squares of roots give are collected, in each sum."""
    if isinstance(formula, Name | Power | Add) and _is_polynomial_in(formula, roots):
        return formula_of(Exact()(formula, roots))
    return with_children(formula, tuple(_with_roots(part, roots) for part in children(formula)))


def _statements(answer: Answer, roots: Mapping[str, Scalar]) -> Iterator[Statement]:
    for when, case in _left_of((*answer.cases, answer.general), roots):
        early = tuple(reduced(substitute(x, roots)) for x in case.early_values)
        yield Statement(when, case.formula and tidied(_with_roots(case.formula, roots)), early)


def _limit(x: Value, roots: Mapping[str, Scalar]) -> Value:
    """A root stays in a denominator with parameters: 1/(1 + sqrt(p)) has no pole, but (1 - sqrt(p))/(1 - p) has."""
    if not isinstance(x, Formula):
        below = substitute(denominator(x), roots)
        if not (roots_in([below]) and free_parameters([below])):
            return reduced(substitute(x, roots))
    return tidied(_with_roots(written(x), roots))


def _long_runs(known: Asymptotics, roots: Mapping[str, Scalar]) -> Iterator[LongRun]:
    for when, case in _left_of((*known.cases, known.general), roots):
        cycle = tuple(_limit(x, roots) for x in case.cycle)
        yield LongRun(when, cycle[:1] if len(set(cycle)) == 1 else cycle)


def at_roots(answer: Answer, problem: Problem, roots: dict[str, Scalar]) -> Answer:
    """The answer to `problem`, from that for all values in place of its roots. The rate is not carried over."""
    *cases, general = _statements(answer, roots)
    known = None
    if answer.asymptotics is not None and answer.asymptotics.is_complete:
        *exceptions, long_run = reachable(_long_runs(answer.asymptotics, roots))
        known = Asymptotics(long_run, cases=tuple(exceptions), is_complete=True)
    first = tuple(reduced(substitute(x, roots)) for x in answer.first)
    status = "recursion" if answer.status == "proved" and general.formula is None else answer.status
    return replace(
        answer,
        problem=problem,
        status=status,
        general=general,
        cases=tuple(cases),
        first=first,
        asymptotics=known,
        roots=roots,
    )
