"""A family of words as a user writes it."""

import re
from typing import NamedTuple

from pcameasure import limits
from pcameasure.errors import InputError, quoted
from pcameasure.model.classes import pattern_of
from pcameasure.model.patterns import Pattern
from pcameasure.model.words import Alphabet
from pcameasure.model.written_patterns import parse_pattern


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
    return Proposal(pattern_of(parts), names, list(firsts.values()))
