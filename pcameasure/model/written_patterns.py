"""A pattern as a user writes it, with powers and classes."""

import re

from pcameasure import limits
from pcameasure.errors import InputError, quoted
from pcameasure.model.classes import WithClasses, pattern_of
from pcameasure.model.patterns import MOST_INDICES, Pattern
from pcameasure.model.words import Alphabet, Letters


def parse_pattern(text: str, alphabet: Alphabet) -> tuple[Pattern, list[str]]:
    """The pattern that text such as "1 0^n 1", "(01)^n 0^3" or "(a|b)^n 1" spells, and the names of its indices."""
    limits.WORD_LENGTH.check(len(text) // 8)
    alphabet = WithClasses(alphabet)
    group = r"\((?:[^()^]|\([^()^]+\))+\)"
    symbol = r"[^\s,()^]+" if alphabet.separator else r"[^\s,()^]"
    power = r"\^\s*(?:[({]\s*([A-Za-z]|[0-9]{1,9})\s*[)}]|([A-Za-z]|[0-9]{1,9}))"
    piece = re.compile(rf"[\s,]*({group}|{symbol})\s*(?:{power})?")
    parts: list[Letters] = [()]
    names: list[str] = []
    rest = text.replace("ⁿ", "^n").replace("ᵐ", "^m").replace("**", "^").strip()
    while rest:
        if not (match := piece.match(rest)):
            raise InputError(
                f"cannot read the family {quoted(text)} at {quoted(rest)}; write it like '1 0^n 1'"
            )
        base, exponent = match[1], match[2] or match[3] or "1"
        is_group = base.startswith("(") and not alphabet.is_class_text(base)
        run = alphabet.letters(base[1:-1] if is_group else base, signs=True)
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
    return pattern_of(parts), names
