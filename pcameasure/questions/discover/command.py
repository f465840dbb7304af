"""`pcameasure discover`."""

from functools import partial
from typing import Annotated

import typer

from pcameasure.terminal.options import (
    BasisOption,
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
from pcameasure.terminal.supervision import watch


def command(
    rule: Rule,
    word: WordOption = None,
    observable: ObservableOption = None,
    proposal: Annotated[
        list[str] | None,
        typer.Option(
            "--propose", metavar="FAMILY", help="Test a set of your own, such as '1 0^n 1'. Repeatable."
        ),
    ] = None,
    basis: BasisOption = None,
    initial: Initial = None,
    settings: Settings = None,
    timeout: Timeout = 30,
    format_: FormatOption = Format.text,
) -> None:
    """Find the complete set that holds the word, and its recursion.

    Example: pcameasure discover adoption
    """
    watch.end_within(timeout)
    from pcameasure.io.arguments import load_problem
    from pcameasure.questions.discover.article import set_json, set_prose
    from pcameasure.questions.discover.check import FoundSet, NoSet, for_rule
    from pcameasure.questions.discover.search import find_set, judge_set, nothing_found

    def text(found: FoundSet | NoSet) -> str:
        return rendered(format_, partial(set_json, found), partial(set_prose, found))

    problem = load_problem(
        rule, initial, "?" if proposal else asked(word, observable), settings, question="discover"
    )
    cells = problem.on_cells
    if proposal:
        found = judge_set(cells.rule.adjoint, proposal, watch.left_of(timeout))
    else:
        keep_output(lambda reason: text(nothing_found(reason)))
        found = find_set(cells.rule.adjoint, cells.target, basis, watch.left_of(timeout))
    print(text(for_rule(found, problem.rule, problem.target)))
