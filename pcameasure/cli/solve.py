"""`pcameasure solve`."""

import json
import re
from pathlib import Path
from typing import Annotated

import typer

from pcameasure.cli.options import Digits, Format, FormatOption, Initial, Rule, Settings, Timeout, note
from pcameasure.cli.output import show
from pcameasure.errors import InputError, quoted


def _times(texts: list[str]) -> list[int]:
    from pcameasure.algebra.field import is_number
    from pcameasure.algebra.scalars import scalar

    times = []
    for part in (part.strip() for text in texts for part in text.split(",") if part.strip()):
        is_plain = re.fullmatch(r"(?!0[0-9])[0-9][0-9eE^*+._ ]*", part)
        if not is_plain or not is_number(value := scalar(part.replace("_", ""))) or value.q != 1:
            raise InputError(
                f"--at takes whole numbers such as 0,10,10^6, with no thousands separator; not {quoted(part)}"
            )
        times.append(int(value.p))
    return times


def command(
    rule: Rule,
    word: Annotated[
        str,
        typer.Option(
            "--word", metavar="W", help="The word; ? is any symbol. Or a family, such as '1 0^n 1'."
        ),
    ] = "1",
    initial: Initial = None,
    settings: Settings = None,
    at: Annotated[
        list[str] | None, typer.Option(metavar="T,T,...", help="Also give P_t at these times.")
    ] = None,
    digits: Digits = None,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the proof, for `check`.")
    ] = None,
    derivation: Annotated[bool, typer.Option("--derivation", help="Print the proof as well.")] = False,
    fragment: Annotated[
        bool,
        typer.Option("--fragment", help="With --format latex: the statement alone, to paste into a paper."),
    ] = False,
    timeout: Timeout = 30,
    format_: FormatOption = Format.text,
) -> None:
    """Find P_t(word) for all t, and prove it."""
    from pcameasure import limits
    from pcameasure.io.certificates import save_certificate
    from pcameasure.io.specs import load_problem
    from pcameasure.solving import derivations
    from pcameasure.solving.prose import formula, verbatim
    from pcameasure.solving.solve import solve_problem

    times = _times(at or [])
    if re.search(r"\^|\*\*|[ⁿᵐ]", word):
        from pcameasure.io.specs import load_rule
        from pcameasure.model.patterns import parse_pattern
        from pcameasure.solving.families import solve_family_problem

        alphabet = load_rule(rule).alphabet
        pattern = parse_pattern(word.partition(":")[0], alphabet)[0]
        if pattern.indices:
            if times or certificate:
                raise InputError("--at and --certificate need a single word, not a family")
            return show(
                solve_family_problem(load_problem(rule, initial, "?", settings), word, timeout), format_
            )
        word = alphabet.text(pattern.at())
    problem = load_problem(rule, initial, word, settings)
    if digits is not None:
        limits.DIGITS.check(digits)
        if times and problem.parameters:
            raise InputError(
                f"--digits needs a value for every parameter; --set {', '.join(problem.parameters)}"
            )
    solution = solve_problem(problem, timeout)
    if certificate and solution.certificate:
        save_certificate(solution, certificate)
    elif certificate:
        note(f"no certificate was written: the result is {solution.status}")
    if format_ == Format.json:
        return print(json.dumps(solution.to_json(times, digits), indent=2))
    values = [solution._value(t, digits) for t in times]
    whole = derivation or (format_ == Format.latex and not fragment)
    prose = derivations.derivation(solution) if whole else derivations.statement(solution)
    if values:
        prose.say("Values" + " by the conjecture" * (solution.status == "conjectured") + ":")
    for t, value in zip(times, values, strict=True):
        prose.show(derivations.word_at(problem, t), " = ", verbatim(value) if digits else formula(value))
    return print(prose.text() if format_ == Format.text else prose.latex() if fragment else prose.document())
