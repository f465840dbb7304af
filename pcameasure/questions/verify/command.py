"""`pcameasure verify`."""

from dataclasses import replace
from functools import partial
from typing import Annotated

import typer

from pcameasure.terminal.options import (
    Digits,
    Format,
    FormatOption,
    Initial,
    ObservableOption,
    Rule,
    Settings,
    Timeout,
    WordOption,
    asked,
)
from pcameasure.terminal.output import keep_output, rendered
from pcameasure.terminal.statuses import REFUTED
from pcameasure.terminal.supervision import watch


def command(
    rule: Rule,
    formula: Annotated[
        str, typer.Argument(metavar="FORMULA", help="In t and the parameters.", show_default=False)
    ],
    word: WordOption = None,
    observable: ObservableOption = None,
    initial: Initial = None,
    settings: Settings = None,
    digits: Digits = None,
    timeout: Timeout = 30,
    format_: FormatOption = Format.text,
) -> None:
    """Decide whether a formula for P_t(word) is right. Exit status 1 if it is refuted.

    Example: pcameasure verify eca:128 'rho^(2*t + 1)'
    """
    watch.end_within(timeout)
    from pcameasure.io.arguments import load_problem
    from pcameasure.io.specs import settings_of
    from pcameasure.questions.verify.article import verdict_json, verdict_prose
    from pcameasure.questions.verify.judgements import Judgement
    from pcameasure.questions.verify.search import read_formula, verify_formula

    def text(judgement: Judgement) -> str:
        return rendered(
            format_, partial(verdict_json, judgement, digits), partial(verdict_prose, judgement, digits)
        )

    def status(judgement: Judgement) -> int:
        return 0 if judgement.failure is None else REFUTED

    def keep(judgement: Judgement) -> None:
        keep_output(lambda reason: text(replace(judgement, stopped=reason)), status(judgement))

    problem = load_problem(
        rule, initial, asked(word, observable), settings, takes_seeds=True, question="verify"
    )
    claimed = read_formula(formula, problem, settings_of(settings))
    judgement = verify_formula(problem, claimed, watch.left_of(timeout), keep)
    print(text(judgement))
    raise typer.Exit(status(judgement))
