"""A set as a user proposes it, in a basis that holds its families."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import product

from pcameasure.errors import InputError
from pcameasure.io.families import read_family
from pcameasure.model.bases import bases
from pcameasure.model.changes import cell_alphabet
from pcameasure.model.classes import ClassPattern, spellings
from pcameasure.model.patterns import Pattern
from pcameasure.model.rule import Rule
from pcameasure.model.targets import Target
from pcameasure.model.words import ANY
from pcameasure.questions.solvable.check.rows import Rows
from pcameasure.questions.solvable.check.sets import WordSet, class_set, lies_in


def proposed_set(rule: Rule, families: Iterable[str]) -> WordSet:
    """Each text holds words and families, separated by semicolons."""
    alphabet, listed = cell_alphabet(rule), []
    for text in (part for family in families for part in family.split(";") if part.strip()):
        family = read_family(text, alphabet).pattern
        listed += [family] if family.indices else [Pattern((word,)) for word in spellings(family.at())]
    if not (patterns := tuple(dict.fromkeys(listed))):
        raise InputError("propose at least one word or family, such as '1 0^n 1'")
    if not any(isinstance(pattern, ClassPattern) for pattern in patterns):
        usable = [basis for basis in bases(alphabet) if all(lies_in(p, basis) for p in patterns if p.indices)]
        if usable:
            return WordSet(patterns, max(usable, key=lambda basis: sum(lies_in(p, basis) for p in patterns)))
    for first, last in product(range(len(alphabet)), repeat=2):
        if (words := class_set(patterns, alphabet, first, last)).proof.is_in_basis:
            return words
    raise InputError(
        "the families must lie in one basis: one of --basis, or the words that neither begin with one symbol nor "
        "end with another; `discover --propose` tests any set at given values"
    )


def target_in(words: WordSet, rule: Rule, asked: Target | None) -> Target:
    """What is asked for if the set holds it, and else its first member; or the constant, which every set holds."""
    rows, first = Rows(rule, words), words.patterns[0]
    if asked is not None and rows.holds(asked):
        return asked
    with suppress(InputError):
        member = cell_alphabet(rule).text(next(spellings(first.at(*[0] * first.indices))))
        if rows.holds(word := rule.alphabet.word(member)):
            return word
    return (ANY,)
