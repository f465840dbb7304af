"""`pcameasure approximate`."""

import json
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from pcameasure import limits
from pcameasure.errors import OutOfTime
from pcameasure.interrupts import why_stopped
from pcameasure.terminal.options import (
    Digits,
    Every,
    Initial,
    ObservableOption,
    Rule,
    Settings,
    TableFormat,
    TableFormatOption,
    WordOption,
    asked,
    note,
)
from pcameasure.terminal.output import exit_if_stopped, keep_output
from pcameasure.terminal.progress import StopAfter, progress_bar
from pcameasure.terminal.statuses import REFUSED
from pcameasure.terminal.supervision import watch

if TYPE_CHECKING:
    from pcameasure.estimates.local_structure.approximation import Approximation, FixedPoint


def _equations(result: "Approximation", as_latex: bool) -> list[str]:
    from pcameasure.formulas.latex import to_latex
    from pcameasure.formulas.parsing import parse

    names = {str(name) for value in result.equations.values() for name in value.free_symbols}

    def show(expression: object) -> str:
        return to_latex(parse(str(expression)), names) if as_latex else str(expression)

    line = r"\[ {} \]" if as_latex else "  {}"
    lines = ["", "Each step, where a term with a zero denominator is zero:"]
    lines += [line.format(f"{show(name)}' = {show(value)}") for name, value in result.equations.items()]
    if result.fixed_densities:
        lines += ["", "Fixed densities, where they lie in [0, 1]:"]
        lines += [
            line.format(f"{show(case.lhs)} = {show(case.rhs)}") if case.lhs != case.rhs else "  every density"
            for case in result.fixed_densities
        ]
    return lines


def _text(
    result: "Approximation",
    point: "FixedPoint | None",
    equations: bool,
    every: int,
    format_: TableFormat,
    stopped: str | None,
) -> str:
    from pcameasure.estimates.times import listed_times
    from pcameasure.formulas.text import to_text
    from pcameasure.writing.tables import formula_cell, table

    if format_ == TableFormat.json:
        document = result.to_json(every=every, fixed_point=point is not None, equations=equations)
        return json.dumps(document | {"stopped": stopped}, indent=2)
    times = listed_times(len(result) - 1, every)
    rows = [(str(t), formula_cell(result.shown_at(t), format_, result.parameters)) for t in times]
    orbit = table(format_, ("t", f"approximate {to_text(result.heading())}"), rows, formulas=[1])
    if format_ == TableFormat.csv:
        return orbit
    lines = [result.title, "", orbit]
    if point is not None:
        lines += ["", f"Fixed point: {point}"]
    if equations:
        lines += _equations(result, format_ == TableFormat.latex)
    return "\n".join(lines)


def command(
    rule: Rule,
    order: Annotated[
        int, typer.Option(metavar="K", min=1, help="Length of the blocks; 1 is mean field.")
    ] = 2,
    steps: Annotated[
        int | None, typer.Option(metavar="T", min=0, help="The last t: 10, or 1 while parameters are left.")
    ] = None,
    word: WordOption = None,
    observable: ObservableOption = None,
    initial: Initial = None,
    settings: Settings = None,
    equations: Annotated[
        bool | None,
        typer.Option(
            "--equations/--no-equations",
            help="Show the map in symbols. By default it is shown while parameters are left.",
            show_default=False,
        ),
    ] = None,
    fixed_point: Annotated[
        bool | None,
        typer.Option(
            "--fixed-point/--no-fixed-point",
            help="Find the fixed point. By default it is found unless that is slow.",
            show_default=False,
        ),
    ] = None,
    every: Every = 1,
    digits: Digits = None,
    timeout: StopAfter = None,
    format_: TableFormatOption = TableFormat.text,
) -> None:
    """Approximate P_t(word) by local structure theory: orbit, fixed point and equations.

    Example: pcameasure approximate eca:110 --set rho=1/2 --order 3
    """
    watch.end_within(timeout)
    from pcameasure.estimates.local_structure.approximation import approximate_problem
    from pcameasure.io.arguments import load_problem

    def keep(result: "Approximation", point: "FixedPoint | None" = None) -> None:
        keep_output(partial(_text, result, point, False, every, format_), REFUSED)

    problem = load_problem(rule, initial, asked(word, observable), settings, question="approximate")
    equations = bool(problem.parameters) if equations is None else equations
    if equations:
        from pcameasure.estimates.local_structure.equations import check_order

        check_order(problem.pca, order)
    with limits.time_budget(timeout and watch.left_of(timeout)), progress_bar("t =", steps or 10) as progress:
        result = approximate_problem(problem, steps, order, digits, None, progress, keep)
        point, stopped = None, result.stopped
        wanted = fixed_point is not False and not stopped and format_ != TableFormat.csv
        try:
            if wanted and (fixed_point or result.fixed_point_is_quick):
                keep(result)
                if progress is not None:
                    progress(len(result) - 1, label="finding the fixed point; t =")
                point = result.fixed_point
            elif wanted and not problem.parameters:
                note(
                    "the fixed point is slow to find at this order and precision; ask for it with --fixed-point"
                )
        except (KeyboardInterrupt, OutOfTime, MemoryError) as error:
            stopped = why_stopped(error)
    if equations:
        keep(result, point)
    print(_text(result, point, equations, every, format_, stopped))
    if format_ == TableFormat.csv:
        note(result.title)
    exit_if_stopped(stopped, f"after t = {len(result) - 1}")
