"""What a public function takes for a rule, a measure and a word: the object, or the text of the command line."""

import os
from collections.abc import Iterable
from itertools import chain
from typing import TypeAlias

from pcameasure.errors import InputError
from pcameasure.io.measures import NO_SEEDS, is_seed, load_measure
from pcameasure.io.specs import load_rule, refuse_ambiguous, settings_of
from pcameasure.model.bases import bases
from pcameasure.model.cylinders import Cylinder
from pcameasure.model.markov import Periodic
from pcameasure.model.measures import Measure
from pcameasure.model.observables import Observable
from pcameasure.model.operators import Operator
from pcameasure.model.pca import MeasureMap
from pcameasure.model.problem import Problem, as_measure, as_rule
from pcameasure.model.rates import Rates
from pcameasure.model.reduction import reduce_terms
from pcameasure.model.rule import Rule
from pcameasure.model.seeds import Seed
from pcameasure.model.targets import Target, sum_target
from pcameasure.model.words import ANY, Alphabet, GivenWord, names_a_word
from pcameasure.topics import OPERATOR, question_named, require_taken

GivenRule: TypeAlias = Rule | str | os.PathLike[str]
GivenMeasure: TypeAlias = Measure | str | None
Event: TypeAlias = GivenWord | Cylinder | Observable

_MOST_BLOCKS = 2**13  # of an observable whose normal forms are searched for one word
_COUNTS_UNDER_RATES = ("series", "simulate")  # the questions that take a seed in continuous time


def rule_of(F: GivenRule, question: str | None = None) -> Rule:
    """Here and below, a rule that the `question` does not take is refused."""
    if isinstance(F, Operator) and question is not None:
        require_taken(question_named(question), OPERATOR)
    rule = as_rule(load_rule(F) if isinstance(F, str | os.PathLike) else F)
    if question is not None:
        require_taken(question_named(question), rule.kind)
    return rule


def operator_of(F: GivenRule | Operator, question: str | None = None) -> Operator:
    return F if isinstance(F, Operator) else rule_of(F, question).adjoint_on_cells


def measure_of(mu: GivenMeasure, alphabet: Alphabet) -> Measure:
    if isinstance(mu, Seed):
        raise InputError(NO_SEEDS)
    return as_measure(load_measure(mu, alphabet) if isinstance(mu, str) else mu, alphabet)


def word_of(event: Event, alphabet: Alphabet) -> GivenWord | Observable:
    """A set or an observable becomes a word, if that has the same mean under every shift-invariant measure."""
    if names_a_word(event) or isinstance(event, Cylinder):
        event = Observable(event, alphabet)
    if not isinstance(event, Observable):
        return event
    own = event.alphabet
    target = sum_target(event.vector, own, event)
    is_short = sum(len(own) ** len(word) for word in target.vector) <= _MOST_BLOCKS
    normal_forms = (reduce_terms(target.vector, basis) for basis in bases(own) if is_short)
    for form in chain([target.vector], normal_forms):
        if list(form.values()) == [1] and all(letter >= ANY for word in form for letter in word):
            return [own.text((letter,)) for letter in next(iter(form))] or "?"
    terms = {alphabet.letters([own.text((x,)) for x in word]): c for word, c in target.vector.items()}
    return Observable.from_vector(terms, alphabet, event)


def target_of(event: Event, alphabet: Alphabet) -> Target:
    word = word_of(event, alphabet)
    return word if isinstance(word, Observable) else alphabet.word(word)


def _background_first(rule: Rule) -> Rule:
    """A seed lies on the first symbol. Numerals go by name, as in other measures, so they are put in order."""
    numerals = Alphabet.of(len(rule.alphabet))
    is_shuffled = rule.alphabet != numerals and set(rule.alphabet) == set(numerals)
    return rule.over(numerals) if is_shuffled and isinstance(rule, MeasureMap | Rates) else rule


def _problem(rule: Rule, mu: GivenMeasure, word: Event, takes_seeds: bool) -> Problem:
    if takes_seeds and isinstance(mu, str) and is_seed(mu):
        rule = _background_first(rule)
        mu = Seed(mu.partition(":")[2], rule.alphabet)
    if not (takes_seeds and isinstance(mu, Seed)):
        mu = measure_of(mu, rule.alphabet)
    return Problem.of(rule, mu, word_of(word, rule.alphabet))


def problem_of(
    F: GivenRule,
    mu: GivenMeasure = None,
    word: Event = "1",
    takes_seeds: bool = False,
    question: str | None = None,
) -> Problem:
    problem = _problem(rule_of(F, question), mu, word, takes_seeds)
    problem.require_countable(takes_rates=question in _COUNTS_UNDER_RATES)
    return problem


def load_problem(
    rule: GivenRule,
    initial: str | None = None,
    word: str = "1",
    settings: Iterable[str] | None = None,
    takes_seeds: bool = False,
    question: str | None = None,
) -> Problem:
    """The problem that RULE, --initial, --word or --observable, and --set describe."""
    problem = _problem(rule_of(rule, question), initial, word, takes_seeds)
    refuse_ambiguous(problem.parameters)
    problem = problem.subs(settings_of(settings))
    problem.require_countable(takes_rates=question in _COUNTS_UNDER_RATES)
    return problem


def load_rule_at(rule: str, settings: Iterable[str] | None, question: str) -> Rule:
    """The rule that RULE and --set describe."""
    loaded = rule_of(rule, question)
    refuse_ambiguous(loaded.parameters)
    return loaded.subs(settings_of(settings)).simplest()


def load_rule_and_target(
    rule: str, word: str, settings: Iterable[str] | None, question: str
) -> tuple[Rule, Target]:
    """For a question that has no start."""
    loaded = rule_of(rule, question)
    problem = Problem.of(
        loaded, Periodic([loaded.alphabet[0]], loaded.alphabet), word_of(word, loaded.alphabet)
    )
    refuse_ambiguous(problem.parameters)
    problem = problem.subs(settings_of(settings))
    return problem.rule, problem.target
