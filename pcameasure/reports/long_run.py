"""Limits and rates in words."""

from pcameasure.formulas.closed_forms import polynomial_in
from pcameasure.formulas.latex import decimal_label
from pcameasure.formulas.tree import Formula, Name, T, multiply
from pcameasure.formulas.writing import formula_of
from pcameasure.proofs.asymptotics import Asymptotics, LongRun
from pcameasure.proofs.rates import Rate
from pcameasure.reports.notation import EQUALS, conditions, separated
from pcameasure.reports.prose import Part, Prose

_ABOUT = 6  # digits of an irrational rate


def _speed(power: int, rate: Name) -> Formula:
    return T**power * rate**T if power else rate**T


def _speeds(rate: Rate, name: Name) -> list[Part]:
    """The power of t depends on which eigenvalue is the largest."""
    least = min(mode.power for mode in rate.modes)
    if rate.formula is None or least == rate.power:
        return [_speed(rate.power, name)]
    parts: list[Part] = []
    for mode in sorted(rate.modes, key=lambda mode: -mode.power):
        if mode.power > least:
            where = separated(([name, EQUALS, modulus] for modulus in mode.moduli), " or ")
            parts += [_speed(mode.power, name), " where ", *where, ", else "]
    return [*parts, _speed(least, name), ","]


def approach(prose: Prose, rate: Rate) -> list[Part]:
    """The clause that says how fast a limit is approached."""
    if not rate.modes:
        return ["reached exactly"]
    name = prose.ours("R")
    parts: list[Part] = ["approached like " if rate.is_sharp else "approached at least as fast as "]
    parts += _speeds(rate, name)
    if rate.formula is not None:
        parts += [" with the rate ", name, EQUALS, rate.formula]
    else:
        x = prose.ours("x").name
        polynomial = multiply(polynomial_in(x, mode.polynomial) for mode in rate.modes)
        parts += [", where the rate ", name, " is the largest modulus of a root of ", polynomial]
    if any(len(mode.polynomial) > 2 for mode in rate.modes) and (decimal := rate.decimal(_ABOUT)):
        parts += [", about ", decimal_label(decimal)]
    return parts


def _end(long_run: LongRun) -> list[Part]:
    if not long_run.cycle:
        return ["undecided"]
    if long_run.value is not None:
        return [formula_of(long_run.value)]
    values = separated(([formula_of(x)] for x in long_run.cycle), ", ")
    return [f"a cycle; on t = 0, 1, ... modulo {len(long_run.cycle)}, the limits are ", *values]


def show_long_run(prose: Prose, known: Asymptotics, has_cases: bool) -> None:
    """`has_cases` says that the formula has special cases, each with a rate of its own."""
    parts = _end(known.general)
    if known.rate is not None:
        parts += [", ", *approach(prose, known.rate)]
        if has_cases and known.rate.modes:
            parts.append(" outside the special cases")
    prose.say("Limit: ", *parts, ".")
    if known.general.cycle and not known.is_complete:
        prose.say("That holds wherever the other eigenvalues have moduli below 1. Elsewhere it is undecided.")
    if known.cases:
        prose.say(
            "The limit has these exceptions", ". Take the first that applies." if known.cases[1:] else ":"
        )
    for case in known.cases:
        prose.say("If ", *conditions(case.when), ", the limit is ", *_end(case), ".")
