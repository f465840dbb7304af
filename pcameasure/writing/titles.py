"""The names of rules and measures in words and symbols, where the command line has eca:7 and bernoulli:rho."""

import re
from collections.abc import Iterable
from contextlib import suppress

from pcameasure.certificates.tables import UNNAMED
from pcameasure.errors import PCAError
from pcameasure.formulas.parsing import parse
from pcameasure.formulas.tree import Label
from pcameasure.model.measures import Measure
from pcameasure.model.operators import Operator
from pcameasure.model.problem import Problem
from pcameasure.model.rule import Rule
from pcameasure.writing.blocks import Part
from pcameasure.writing.notation import COMMA, EQUALS, separated
from pcameasure.writing.prose import Prose

_NUMBERED = {"eca": "elementary rule", "async": "asynchronous rule", "noisy": "noisy rule"}
_LISTED = {"table": "the table", "bernoulli": "Bernoulli", "markov": "Markov", "chain": "the chain"}
_MOST_ENTRIES = 8


def _entries(texts: Iterable[str]) -> list[Part]:
    """In brackets, as one formula."""
    return [Label("(", "("), *separated(([parse(text)] for text in texts), COMMA), Label(")", ")")]


def _worded(name: str, otherwise: str) -> list[Part]:
    plain, at, values = name.partition(" at ")
    kind, _, rest = plain.partition(":")
    with suppress(PCAError, ValueError):  # a user's own name may look like anything
        parts: list[Part] = [otherwise + plain]
        if kind in _NUMBERED and re.fullmatch("[0-9]+", rest):
            parts = [f"{_NUMBERED[kind]} {rest}"]
        elif kind in _LISTED and rest.count(",") < _MOST_ENTRIES:
            parts = [f"{_LISTED[kind]} ", *_entries(rest.split(","))]
        elif kind == "table":
            parts = [f"a table of {rest.count(',') + 1} entries"]
        elif kind == "periodic":
            parts = [f"the period {rest}"]
        elif kind == "seed":
            parts = [f"the seed {rest}"]
        pairs = (setting.split(" = ") for setting in values.split(", ")) if at else ()
        return [*parts, at, *separated(([parse(a), EQUALS, parse(b)] for a, b in pairs), ", ")]
    return [otherwise + name]


def rule_title(rule: Rule | Operator) -> list[Part]:
    if rule.name == UNNAMED:
        return ["the rule of the certificate"]
    return separated((_worded(stage, "rule ") for stage in rule.name.split(" then ")), ", then ")


def spec_title(spec: str) -> list[Part]:
    """For a MEASURE."""
    return _worded(spec, "")


def measure_title(measure: Measure) -> list[Part]:
    return spec_title(repr(measure))


def capitalized(parts: list[Part]) -> list[Part]:
    first, *rest = parts
    return [first[:1].upper() + first[1:] if isinstance(first, str) else first, *rest]


def say_of(prose: Prose, subject: Problem | Rule, *rest: Part) -> None:
    """A sentence that begins with the rule and the start. A terminal names them as a command does."""
    if isinstance(subject, Problem):
        plain = f"Rule {subject.rule.name}, from {subject.measure!r}"
        worded = [*rule_title(subject.rule), ", from ", *measure_title(subject.measure)]
    else:
        plain, worded = f"Rule {subject.name}", rule_title(subject)
    prose.say(*capitalized(worded), *rest, in_terminal=[plain, *rest])
