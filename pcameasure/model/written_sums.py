"""A combination of words as a user writes it, such as P(10) + 2*P(1?0) - p."""

import re

from pcameasure.algebra.vectors import Vector, collect
from pcameasure.errors import InputError, quoted
from pcameasure.formulas.parsing import parse
from pcameasure.formulas.scalars import scalar
from pcameasure.formulas.text import to_text
from pcameasure.formulas.tree import Add, Formula, Mul, Name, Negative, Quotient, free_names, juxtaposed
from pcameasure.model.classes import event_terms
from pcameasure.model.words import NOT_LINEAR, PROBABILITY, Alphabet
from pcameasure.model.written_patterns import parse_pattern

_MISSPELLED = re.compile(r"P(_\w*)?\s*[(\[{]")  # as in pP(a) or P[a], which would be read as products


def _event(text: str, alphabet: Alphabet) -> Vector:
    pattern, indices = parse_pattern(text, alphabet)
    if indices or not pattern.at():
        raise InputError(f"in an observable, each P(...) holds one word; not {quoted(text)}")
    return event_terms(pattern.at(), len(alphabet))


def _linear(formula: Formula, words: dict[str, Vector]) -> Vector:
    """`words` has the names that stand for probabilities."""

    def is_constant(part: Formula) -> bool:
        return words.keys().isdisjoint(free_names(part))

    def scaled(part: Formula, factor: Formula) -> Vector:
        c = scalar(to_text(factor))
        return collect((word, c * x) for word, x in _linear(part, words).items())

    if is_constant(formula):
        return collect([((), scalar(to_text(formula)))])
    match formula:
        case Name(name):
            return words[name]
        case Negative(operand):
            return {word: -c for word, c in _linear(operand, words).items()}
        case Add(terms):
            return collect(pair for term in terms for pair in _linear(term, words).items())
        case Quotient(above, below) if is_constant(below):
            return scaled(above, Quotient(juxtaposed([]), below))
        case Mul(factors):
            first, *others = (factor for factor in factors if not is_constant(factor))
            if not others:
                return scaled(first, juxtaposed(list(filter(is_constant, factors))))
    raise InputError(NOT_LINEAR)


def read_sum(text: str, alphabet: Alphabet) -> Vector:
    """The coefficient of each word. The empty word stands for the constant.

    >>> read_sum("2(P(10) - 1/4) + P(?10)", Alphabet.of(2))
    {(1, 0): 3, (): -1/2}
    """
    if not PROBABILITY.search(text):  # a word with classes
        if parse_pattern(text, alphabet)[1]:
            raise InputError(f"{quoted(text)} is a family; give one word, or ask solve_family for the family")
        return _event(text, alphabet)
    stem, words = "P_", dict[str, Vector]()
    while stem in text:
        stem += "_"

    def named(match: re.Match[str]) -> str:
        name = f"{stem}{len(words)}"
        words[name] = _event(match[1], alphabet)
        return f" ({name})"

    with_names = PROBABILITY.sub(named, text)
    if _MISSPELLED.search(with_names):
        raise InputError(f"cannot read the observable {quoted(text)}: write each term like c*P(101)")
    try:
        formula = parse(with_names)
    except InputError as error:
        cause = str(error).removeprefix(f"cannot read {quoted(with_names)}: ")
        raise InputError(f"cannot read the observable {quoted(text)}: {cause}") from None
    return _linear(formula, words)
