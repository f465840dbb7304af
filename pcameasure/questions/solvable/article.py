"""Solvable cases in words, as JSON, and with their proof."""

import shlex
from collections.abc import Sequence
from math import prod

from pcameasure.algebra.field import Scalar, variable
from pcameasure.algebra.loci import solved
from pcameasure.certificates.documents import Json
from pcameasure.formulas.tree import Name, number
from pcameasure.formulas.writing import formula_of, text_of
from pcameasure.model.changes import cell_alphabet
from pcameasure.model.rule import Rule
from pcameasure.model.targets import mean_of
from pcameasure.model.words import ANY, SIGN
from pcameasure.questions.solvable.check.certificate import Case, SolvabilityCertificate
from pcameasure.questions.solvable.check.sets import ClassSet
from pcameasure.questions.solvable.check.steps import Escape, Solve, Split, Step
from pcameasure.questions.solvable.result import (
    SolvableCases,
    command_of,
    family_texts,
    single_word_texts,
    values_of,
)
from pcameasure.writing.article import Article
from pcameasure.writing.blocks import Part
from pcameasure.writing.definitions import show_cells
from pcameasure.writing.notation import EQUALS, UNEQUAL, WIDE_COMMA, counted, separated, show_set
from pcameasure.writing.prose import Prose
from pcameasure.writing.titles import say_of

TITLE = "Solvable cases of"
_SHOWN_CASES = 25  # in a summary
_SHOWN_STEPS = 120  # of a proof that is written out
_LINEAR_ON_A_LINE = 7
_OUTCOMES = {
    "proved": "There solve gives a formula",
    "recursion": "There solve gives a recursion, at least",
    None: "For what solve gives there, run",
}


def _case_json(found: SolvableCases, case: Case) -> dict[str, Json]:
    rule = found.claim.rule
    values, command = values_of(case, rule), command_of(found, case)
    return {
        "when": list(map(text_of, case.when)),
        "provided": list(map(text_of, case.provided)),
        "dimension": case.dimension(rule),
        "basis": None if isinstance(case.words, ClassSet) else case.words.basis.name,
        "families": family_texts(case, rule),
        "single_words": single_word_texts(case, rule),
        "constant": None if case.constant is None else text_of(case.constant),
        "values": None if values is None else {name: text_of(x) for name, x in values.items()},
        "gives": found.outcomes.get(case),
        "command": command and shlex.join(["pcameasure", *command]),
    }


def to_json(found: SolvableCases) -> dict[str, Json]:
    rule = found.claim.rule
    return {
        "status": found.status,
        **({"cells": list(cell_alphabet(rule))} if rule.sites_in_cell > 1 else {}),
        "cases": [_case_json(found, case) for case in found.claim.cases],
        "complete": found.complete,
        "stopped": found.stopped,
    }


def _is_linear(p: Scalar) -> bool:
    return bool(p.num.total_degree() == 1)


def _equation(p: Scalar) -> list[Part]:
    if _is_linear(p) and (solution := solved(p)):
        return [formula_of(variable(solution[0])), EQUALS, formula_of(solution[1])]
    return [formula_of(p), EQUALS, number(0)]


def _show_case(prose: Prose, count: int, case: Case, claim: SolvabilityCertificate) -> None:
    rule = claim.rule
    prose.say(f"Case {count}, of dimension {case.dimension(rule)}:", "" if case.when else " at all values,")
    linear = [_equation(p) for p in case.when if _is_linear(p)]
    for k in range(0, len(linear), _LINEAR_ON_A_LINE):
        prose.show(*separated(linear[k : k + _LINEAR_ON_A_LINE], WIDE_COMMA))
    for p in case.when:
        if not _is_linear(p):
            prose.show(*_equation(p))
    if case.provided:
        prose.show(*separated(([formula_of(p), UNEQUAL, number(0)] for p in case.provided), WIDE_COMMA))
    if case.constant is not None:
        prose.show(prose.ours("h"), EQUALS, formula_of(case.constant))
    if claim.proposed is None:
        prose.say("has the complete set")
        show_set(prose, case.words.patterns, cell_alphabet(rule))


def _explain_letters(prose: Prose, cases: Sequence[Case], rule: Rule) -> None:
    letters = {a for case in cases for p in case.words.patterns for part in p.parts for a in part}
    first, second = (cell_alphabet(rule).label((x,)) for x in (0, 1))
    if rule.sites_in_cell > 1:
        prose.say("The words of a set are words of cells: each symbol is one of the pairs of the last cut.")
    if ANY in letters:
        prose.say("In a word, ? is any symbol.")
    if SIGN in letters:
        prose.write(
            "In a word, #sign stands for the factor $1 - 2x$, where $x$ indicates the symbol #second.",
            sign=rule.alphabet.label((SIGN,)), second=second,
        )  # fmt: skip
    if any(case.constant is not None for case in cases):
        prose.write(
            r"In a set with a constant $h$, #first stands for the factor $1 - h\,x$ and #second for $h\,x$, where $x$ "
            "indicates the symbol #second.",
            first=first, second=second,
        )  # fmt: skip


def _show_opening(prose: Prose, claim: SolvabilityCertificate) -> None:
    """What follows the subject of the first sentence."""
    count = counted(len(claim.cases), "case")
    if claim.proposed is None:
        mean = mean_of(claim.target, claim.rule.alphabet, "t")
        prose.add(" a complete set that gives ", mean, f" in {count}. There may be others.")
        return
    prose.add(" the complete set")
    show_set(prose, claim.proposed.patterns, cell_alphabet(claim.rule))
    if not claim.is_complete:
        prose.say(f"in {count}. It is not settled whether there are others.")
    else:
        prose.say(
            f"in {count}, and at no other admissible point." if claim.cases else "at no admissible point."
        )


def _show_outcome(prose: Prose, found: SolvableCases, case: Case) -> None:
    command = command_of(found, case)
    if case in found.outcomes or command:
        prose.say(_OUTCOMES[found.outcomes.get(case)], ":" if command else ".")
    if command:
        prose.command(command)


def summary(found: SolvableCases) -> Prose:
    claim, prose = found.claim, Prose(found.claim.rule.parameters)
    if not claim.proves_something:
        say_of(
            prose, claim.rule, ": no case with a complete set was found. That there is none is not proved."
        )
        return prose
    say_of(prose, claim.rule, ": proved to have")
    _show_opening(prose, claim)
    for count, case in enumerate(claim.cases[:_SHOWN_CASES], 1):
        _show_case(prose, count, case, claim)
        _show_outcome(prose, found, case)
    _explain_letters(prose, claim.cases[:_SHOWN_CASES], claim.rule)
    if claim.cases[_SHOWN_CASES:]:
        prose.say(f"{len(claim.cases) - _SHOWN_CASES} more cases are in the JSON, and in the derivation.")
    return prose


def _image(prose: Prose, rule: Rule) -> Part:
    return prose.math("L" if rule.is_continuous else "F^*")


def state(article: Article, claim: SolvabilityCertificate) -> None:
    if claim.rule.sites_in_cell > 1:
        show_cells(article)
    article.write(
        "Call a set of words complete if #image takes each member to a finite combination of members and the constant, "
        "up to differences of shifts. Call the values of the parameters admissible if they give a rule. The rule has",
        image=_image(article, claim.rule),
    )
    _show_opening(article, claim)
    for count, case in enumerate(claim.cases, 1):
        _show_case(article, count, case, claim)
    _explain_letters(article, claim.cases, claim.rule)
    if claim.cases:
        article.say("The dimension of a case is that of the complex solutions of its conditions.")


def _show_steps(article: Article, steps: Sequence[Step], rule: Rule) -> None:
    label, stack, last, is_new = cell_alphabet(rule).label, [1], 1, True
    for step in steps:
        if is_new:
            article.say(f"Piece {stack.pop()}.")
        is_new = step is None or isinstance(step, Split)
        if step is None:
            article.add(" It is empty, or lies in a case.")
        elif isinstance(step, Split):
            article.add(
                f" Go to piece {last + 2} if ", *_equation(step.p), f", and else to piece {last + 1}."
            )
            stack, last = [*stack, last + 2, last + 1], last + 2
        elif isinstance(step, Solve):
            article.add(" Solve ", formula_of(step.p), EQUALS, number(0), " for ", Name(step.name), ".")
        elif isinstance(step, Escape):
            article.add(
                " The coefficient of ", label(step.word), " in the image of ", label(step.member), " is 0."
            )
        else:
            terms = (formula_of(prod(factors, start=weight)) for weight, factors in step.terms)
            article.add(" These add up to 0, so each is 0: ", *separated(([x] for x in terms), ", "), ".")


def _prove_list(article: Article, steps: Sequence[Step], rule: Rule) -> None:
    with article.lemma() as name:
        article.say("Each admissible point at which the set is complete lies in a case.")
    article.by_machine.append(name)
    with article.inside("proof", "Proof, by machine"):
        article.say(
            "Start with all points as piece 1. At the points in question, each escaping coefficient vanishes. And if "
            "a sum of products of probabilities, rates, squares and positive numbers vanishes, so does each term. "
            f"These two facts give all equations, in {len(steps)} steps."
        )
        if len(steps) <= _SHOWN_STEPS:
            _show_steps(article, steps, rule)
        else:
            article.add(" The certificate lists them.")


def prove(article: Article, claim: SolvabilityCertificate) -> None:
    article.say(
        "Up to differences of shifts, each observable is exactly one combination of the constant and the words of a "
        "basis. The families of a set are words of the basis that the certificate names. So the set is complete if "
        "and only if, in the image of each member, the coefficients outside its span vanish. These escaping "
        "coefficients are polynomials in the entries of the rule, and in a free constant and its inverse."
    )
    article.say(
        "A piece is the set of points at which some polynomials vanish, and some others do not. It may be split by "
        "whether a further polynomial vanishes. An equation may be solved for a parameter, once its leading "
        "coefficient is known not to vanish."
    )
    if claim.cases:
        zero_test = article.zero_test()
        with article.lemma():
            article.say("In each case, the set is complete.")
        article.machine_proof(
            "The certificate splits the case into pieces whose equations are all solved. The escaping coefficients of "
            "all members of a family are the values of one weighted automaton, over the rational functions on the "
            f"piece and a formal variable for each index. By {zero_test}, it is found to be 0. That test divides, but "
            "its outcome is that each escaping coefficient is 0 as a function on the piece. It has no pole there, so "
            "it vanishes at each point."
        )
    if claim.no_others is not None:
        _prove_list(article, claim.no_others, claim.rule)
    with article.conclusion():
        article.say("The lemmas together say just that." if claim.proves_something else "Nothing is claimed.")
    article.account_for_machine()
