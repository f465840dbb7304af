"""A family of words as a user writes it."""

import re
from typing import NamedTuple

from pcameasure import limits
from pcameasure.errors import InputError, quoted
from pcameasure.model.patterns import MOST_INDICES, Pattern
from pcameasure.model.words import Alphabet, Letters


class Proposal(NamedTuple):
    """A pattern whose indices start at 0, and how the user wrote it: names and least values of the indices."""

    pattern: Pattern
    names: list[str]
    firsts: list[int]


def read_family(text: str, alphabet: Alphabet) -> Proposal:
    """Text such as "1 0^n 1" or "1 0^n 1 : n >= 2". An index starts at 1 unless the text says otherwise."""
    body, _, bounds = (
        text.strip().removeprefix("{").removesuffix("}" if text.strip()[:1] == "{" else "").partition(":")
    )
    pattern, names = parse_pattern(body, alphabet)
    firsts = dict.fromkeys(names, 1)
    for bound in filter(str.strip, bounds.split(",")):
        match = re.fullmatch(r"\s*([A-Za-z])\s*(>=|≥|>)\s*([0-9]{1,9})\s*", bound)
        if not match or match[1] not in names:
            raise InputError(f"in {quoted(text)}: write a bound on an index as 'n >= 2'")
        firsts[match[1]] = int(match[3]) + (match[2] == ">")
    parts = list(pattern.parts)
    for k, first in enumerate(firsts.values()):
        limits.WORD_LENGTH.check(first * len(parts[2 * k + 1]))
        parts[2 * k] += parts[2 * k + 1] * first
    return Proposal(Pattern(tuple(parts)), names, list(firsts.values()))


def parse_pattern(text: str, alphabet: Alphabet) -> tuple[Pattern, list[str]]:
    """The pattern that text such as "1 0^n 1" or "(01)^n 0^3" spells, and the names of its indices."""
    limits.WORD_LENGTH.check(len(text) // 8)
    symbol = r"[^\s,()^]+" if alphabet.separator else r"[^\s,()^]"
    power = r"\^\s*(?:[({]\s*([A-Za-z]|[0-9]{1,9})\s*[)}]|([A-Za-z]|[0-9]{1,9}))"
    piece = re.compile(rf"[\s,]*(?:\(([^()^]+)\)|({symbol}))\s*(?:{power})?")
    parts: list[Letters] = [()]
    names: list[str] = []
    rest = text.replace("ⁿ", "^n").replace("ᵐ", "^m").replace("**", "^").strip()
    while rest:
        if not (match := piece.match(rest)):
            raise InputError(
                f"cannot read the family {quoted(text)} at {quoted(rest)}; write it like '1 0^n 1'"
            )
        run, exponent = alphabet.letters(match[1] or match[2], signs=True), match[3] or match[4] or "1"
        if exponent.isdigit():
            limits.WORD_LENGTH.check(len(parts[-1]) + len(run) * int(exponent))
            parts[-1] += run * int(exponent)
        elif exponent in names or exponent == "t" or len(names) == MOST_INDICES or not run:
            raise InputError(
                f"in {quoted(text)}: use up to {MOST_INDICES} different indices, other than t, on words"
            )
        else:
            parts += [run, ()]
            names.append(exponent)
        rest = rest[match.end() :]
    return Pattern(tuple(parts)), names
