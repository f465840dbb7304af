"""Words, rows and complete sets as mathematics."""

from collections.abc import Iterable
from functools import partial

from pcameasure.algebra.field import Scalar
from pcameasure.algebra.linear import Vector
from pcameasure.algebra.scalars import bracketed, join_sum, power, text_of
from pcameasure.algebra.syntax import fresh_name
from pcameasure.model.observables import combination_text, is_sum
from pcameasure.model.patterns import Pattern
from pcameasure.model.pca import PCA
from pcameasure.model.words import Alphabet, Letters, shortlex
from pcameasure.proofs.recursions import Family, Recursion, Term
from pcameasure.solving.prose import Math, Prose, fixed, formula, joined

_MOST_ROWS = 60


def word_of(word: Letters, alphabet: Alphabet) -> Math:
    return fixed(alphabet.text(word), alphabet.latex(word))


def pattern_of(pattern: Pattern, alphabet: Alphabet, exponents: list[str]) -> Math:
    return fixed(pattern.text(alphabet, exponents), pattern.latex(alphabet, exponents))


def probability(what: Math, time: str = "t") -> Math:
    return joined(fixed(f"P_{time}(" if time.isalnum() else f"P_{{{time}}}(", f"P_{{{time}}}("), what, ")")


def at_least(name: str, least: int) -> Math:
    return fixed(f"{name} >= {least}", rf"{name} \ge {least}")


def combination(terms: Iterable[tuple[str, Math | None]]) -> Math:
    """The sum of coefficient * name."""
    listed = list(terms)

    def pieces() -> list[str]:
        result: list[str] = []
        for c, name in listed:
            sign = "-" if c.startswith("-") and not is_sum(c) else "+" if result else ""
            c = c[1:] if sign == "-" else c
            scale = formula(f"1*({c})" if is_sum(c) else c).pieces()[is_sum(c) :]
            shown = Math("", partial(list, scale)) if c != "1" or not name else ""
            result += joined(sign, shown, name or "").pieces()
        return result or ["0"]

    return Math(combination_text((c, name.text if name else "") for c, name in listed), pieces)


def observable_of(terms: Vector, alphabet: Alphabet) -> Math:
    words = sorted(terms, key=shortlex)
    return combination((text_of(terms[w]), probability(word_of(w, alphabet)) if w else None) for w in words)


def row_of(word: Letters, row: Vector, alphabet: Alphabet) -> Math:
    return joined(probability(word_of(word, alphabet), "t+1"), " = ", observable_of(row, alphabet))


def _shifted(n: str, shift: int) -> str:
    return join_sum([n, *[str(shift)] * bool(shift)]).replace(" ", "")


def _coefficient(term: Term, start: int, n: str) -> str:
    """coefficient * ratio^(n - start), with the powers of the ratio taken out of the coefficient."""
    if term.ratio == 1:
        return text_of(term.coefficient)
    options: list[tuple[Scalar, int]] = [
        (term.coefficient / power(term.ratio, k), k - start) for k in range(start + 3)
    ]
    c, shift = min(options, key=lambda option: len(text_of(option[0])))
    return combination_text(
        [(text_of(c), f"{bracketed(text_of(term.ratio))}**{bracketed(_shifted(n, shift))}")]
    )


def family_row_of(pattern: Pattern, family: Family, rule: PCA) -> Math:
    alphabet, n = rule.alphabet, fresh_name("n", rule.parameters)

    def name(term: Term) -> Math | None:
        if not term.pattern.indices:
            return probability(word_of(term.word(0), alphabet)) if term.word(0) else None
        return probability(pattern_of(term.pattern, alphabet, [_shifted(n, term.shift)]))

    right = combination((_coefficient(term, family.start, n), name(term)) for term in family.terms)
    left = probability(pattern_of(pattern, alphabet, [n]), "t+1")
    return joined(left, " = ", right, fixed(",  ", r",\quad"), at_least(n, family.start))


def members(recursion: Recursion) -> tuple[list[Letters], dict[Pattern, int]]:
    """The single words, and each family with its least index once it has taken in the words that continue it."""
    words, firsts = set(recursion.rows) - {()}, {}
    for pattern, family in recursion.families.items():
        first = family.start
        while first and pattern.at(first - 1) in words:
            first -= 1
            words.remove(pattern.at(first))
        firsts[pattern] = first
    return sorted(words, key=shortlex), firsts


def family_of(pattern: Pattern, firsts: list[int], rule: PCA) -> Math:
    names = [fresh_name(letter, rule.parameters) for letter in "lmn"[3 - pattern.indices :]]
    bounds = (
        part for name, first in zip(names, firsts, strict=True) for part in (", ", at_least(name, first))
    )
    return joined(pattern_of(pattern, rule.alphabet, names), " : ", *list(bounds)[1:])


def set_of(words: list[Letters], families: list[Math], alphabet: Alphabet) -> Math:
    listed = [word_of(word, alphabet) for word in words]
    single = Math(
        ", ".join(w.text for w in listed),
        lambda: [f"{w.pieces()[0]}{',' * (w is not listed[-1])}" for w in listed] or [""],
    )
    sets = [
        joined(fixed("{", r"\{"), part, fixed("}", r"\}"))
        for part in [*[single] * (bool(words) or not families), *families]
    ]
    return joined(*[part for each in sets for part in (Math(" | ", lambda: ["", r"\cup"]), each)][1:])


def recursion_set_of(recursion: Recursion, rule: PCA) -> Math:
    words, firsts = members(recursion)
    return set_of(
        words, [family_of(pattern, [first], rule) for pattern, first in firsts.items()], rule.alphabet
    )


def language_of(patterns: Iterable[Pattern], rule: PCA) -> Math:
    words = [pattern.at() for pattern in patterns if not pattern.indices and pattern.at()]
    return set_of(words, [family_of(*p.least(), rule) for p in patterns if p.indices], rule.alphabet)


def show_rows(prose: Prose, recursion: Recursion, rule: PCA) -> None:
    words = [word for word in recursion.rows if word]
    for word in words[:_MOST_ROWS]:
        prose.show(row_of(word, recursion.rows[word], rule.alphabet))
    for pattern, family in recursion.families.items():
        prose.show(family_row_of(pattern, family, rule))
    if len(words) > _MOST_ROWS:
        prose.say(f"The rows of {len(words) - _MOST_ROWS} more single words are in the JSON.")
