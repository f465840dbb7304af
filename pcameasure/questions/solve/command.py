"""`pcameasure solve`."""

import json
import re
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pcameasure import limits
from pcameasure.errors import InputError, LimitError, OutOfTime
from pcameasure.interrupts import why_stopped
from pcameasure.terminal.options import (
    CertificateFile,
    DerivationFlag,
    Digits,
    Format,
    FragmentFlag,
    Initial,
    ObservableOption,
    ProofFormat,
    ProofFormatOption,
    Rule,
    Settings,
    asked,
    note,
    times_of,
)
from pcameasure.terminal.output import exit_if_stopped, keep_output, keep_text, refuse_to_overwrite, rendered
from pcameasure.terminal.statuses import REFUSED
from pcameasure.terminal.supervision import watch

if TYPE_CHECKING:
    from flint import fmpq

    from pcameasure.formulas.tree import Formula
    from pcameasure.model.problem import Problem
    from pcameasure.questions.solve.stated import Answer, FamilyAnswer
    from pcameasure.writing.prose import Prose

_SEARCH_SECONDS = 30.0
_KEEP_EVERY = 0.1  # seconds; keeping the output after each of many quick values would take quadratic time


@dataclass(frozen=True)
class _Layout:
    """How an answer is printed."""

    format_: Format
    derivation: bool
    fragment: bool
    times: "list[int | fmpq]"
    limits: Sequence["Formula"] = ()  # as decimals

    @property
    def is_article(self) -> bool:
        return self.format_ == Format.latex and not self.fragment

    def __call__(self, answer: "Answer", values: Sequence["Formula"] = (), stopped: str | None = None) -> str:
        """`stopped` says why there are fewer values than times."""
        if self.format_ == Format.json:
            from pcameasure.questions.solve.article.documents import answer_json

            return json.dumps(
                answer_json(answer, values, self.limits) | ({"stopped": stopped} if stopped else {}), indent=2
            )
        from pcameasure.questions.solve.article.long_run import show_limit_digits
        from pcameasure.questions.solve.article.statements import answer_prose, show_values

        if self.derivation or self.is_article:
            from pcameasure.questions.solve.article.derivations import derivation_prose

            prose: Prose = derivation_prose(answer)
            if self.limits or values:
                prose.heading("Values")
        else:
            prose = answer_prose(answer)
        if self.limits:
            show_limit_digits(prose, self.limits)
        if values:
            show_values(prose, answer, zip(self.times, values, strict=False))
        if self.format_ == Format.text:
            return prose.text()
        return prose.document() if self.is_article else prose.latex()

    def keep(self, answer: "Answer", values: Sequence["Formula"] = ()) -> None:
        text, is_short = partial(self, answer, values), len(values) < len(self.times)
        if is_short and self.format_ == Format.json:  # only the JSON names the reason
            keep_output(text, REFUSED)
        else:
            keep_text(text, REFUSED if is_short else 0)


def _solve_family(
    problem: "Problem", family: str, timeout: float, layout: _Layout, file: Path | None
) -> None:
    from pcameasure.io.certificates import write_certificate
    from pcameasure.questions.solve.article.families import family_article, family_json, family_prose
    from pcameasure.questions.solve.search.families import solve_family_problem, unsolved_family

    def text(answer: "FamilyAnswer") -> str:
        if layout.is_article:
            return family_article(answer).document()
        prose = partial(family_article if layout.derivation else family_prose, answer)
        return rendered(layout.format_, partial(family_json, answer), prose)

    def keep(answer: "FamilyAnswer") -> None:
        if file is not None and answer.certificate is not None:
            write_certificate(answer.certificate.to_json(), file)
        keep_text(partial(text, answer))

    keep_output(lambda reason: text(unsolved_family(problem, family, reason)))
    answer = solve_family_problem(problem, family, watch.left_of(timeout), keep)
    if file is not None and answer.certificate is None:
        note("no certificate was written: the result is unsolved")
    print(text(answer))


def _print_with_values(answer: "Answer", layout: _Layout, digits: int | None, timeout: float | None) -> None:
    from pcameasure.questions.solve.values.times import shown_at, shown_limits

    values: list[Formula] = []
    stopped, kept_at = None, -inf
    try:
        with limits.time_budget(timeout):
            for t in layout.times:
                if time.monotonic() > kept_at + _KEEP_EVERY:
                    layout.keep(answer, values)
                    kept_at = time.monotonic() if values else -inf
                values.append(shown_at(answer, t, digits))
            layout.keep(answer, values)
            layout = replace(layout, limits=shown_limits(answer, digits, note))
    except (OutOfTime, MemoryError) as error:
        stopped = why_stopped(error)
    except LimitError as error:
        if answer.bounds is None:
            raise
        stopped = str(error)  # the bounds at those times are still worth printing
    print(layout(answer, values, stopped))
    exit_if_stopped(stopped, f"after {len(values)} of {len(layout.times)} values")


def command(
    rule: Rule,
    word: Annotated[
        str | None,
        typer.Option(
            "--word",
            metavar="W",
            help="The word, by default 1; ? is any symbol, and (a|b) either of two. Or a family, such as '1 0^n 1'.",
        ),
    ] = None,
    observable: ObservableOption = None,
    initial: Initial = None,
    settings: Settings = None,
    at: Annotated[
        list[str] | None, typer.Option(metavar="T,T,...", help="Also give P_t at these times.")
    ] = None,
    digits: Digits = None,
    method: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Try only this method, such as 'complete set'. Repeatable."),
    ] = None,
    certificate: CertificateFile = None,
    derivation: DerivationFlag = False,
    fragment: FragmentFlag = False,
    timeout: Annotated[
        float | None,
        typer.Option(
            metavar="S", help="Time budget in seconds. By default the search has 30, and --at any time."
        ),
    ] = None,
    format_: ProofFormatOption = ProofFormat.text,
) -> None:
    """Find P_t(word) for all t, and prove it.

    Example: pcameasure solve adoption --set p=1/2 --at 100
    """
    search_seconds = _SEARCH_SECONDS if timeout is None else timeout
    watch.end_within(search_seconds)
    from pcameasure.io.arguments import load_problem
    from pcameasure.io.certificates import write_certificate
    from pcameasure.io.specs import load_rule
    from pcameasure.methods.method import checked_methods
    from pcameasure.model.classes import WithClasses
    from pcameasure.model.written_patterns import parse_pattern
    from pcameasure.questions.solve.search.solver import solve_problem

    in_lean = format_ == ProofFormat.lean
    if in_lean and at:
        raise InputError("a Lean file states P_t for all t, so it takes no --at")
    F = load_rule(rule)
    times = times_of(at, F.is_continuous)
    layout = _Layout(Format.text if in_lean else Format(format_), derivation, fragment, times)
    if certificate:
        refuse_to_overwrite(certificate, [rule.strip()])
    word = asked(word, observable)
    if observable is None and re.search(r"\^|\*\*|[ⁿᵐ]", word):
        pattern = parse_pattern(word.partition(":")[0], F.alphabet)[0]
        if pattern.indices:
            if layout.times:
                raise InputError("--at needs a single word, not a family")
            if in_lean:
                raise InputError("--format lean needs a single word, not a family")
            if method:
                raise InputError("--method needs a single word, not a family")
            problem = load_problem(F, initial, "?", settings, question="solve")
            _solve_family(problem, word, search_seconds, layout, certificate)
            return
        word = WithClasses(F.alphabet).text(pattern.at())
    problem = load_problem(F, initial, word, settings, takes_seeds=True, question="solve")
    if digits is not None:
        limits.DIGITS.check(digits)
        if layout.times and problem.parameters:
            raise InputError(
                f"--digits needs a value for every parameter; --set {', '.join(problem.parameters)}"
            )

    chosen, written = checked_methods(method or ()), None

    def keep(answer: "Answer") -> None:
        nonlocal written
        if certificate and answer.certificate is not None and answer.certificate is not written:
            written = answer.certificate
            write_certificate(written.to_json(), certificate)
        if not in_lean:
            layout.keep(answer)

    answer = solve_problem(
        problem, watch.left_of(search_seconds), keep if watch.is_on else None, layout.times, own=chosen
    )
    keep(answer)
    if certificate and answer.certificate is None:
        note(f"no certificate was written: the result is {answer.status}")
    watch.end_within(timeout)
    if in_lean:
        from pcameasure.questions.solve.exported import lean_file

        print(lean_file(answer))
        return
    _print_with_values(answer, layout, digits, timeout and watch.left_of(timeout))
