"""`pcameasure approximate`."""

import json
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pcameasure.cli.options import (
    Digits,
    Initial,
    Rule,
    Settings,
    TableFormat,
    TableFormatOption,
    WordOption,
    note,
)
from pcameasure.cli.progress import StopAfter, exit_if_stopped, progress_bar
from pcameasure.cli.simulate import Every, printed_times

if TYPE_CHECKING:
    from pcameasure.estimates.local_structure.approximation import Approximation, FixedPoint


def _json(result: "Approximation", point: "FixedPoint | None", times: list[int], equations: bool) -> str:
    document: dict[str, Any] = {key: getattr(result, key) for key in ("status", "order", "word", "stopped")}
    document |= {"t": times, "values": [result.text(t) for t in times]}
    document |= dict.fromkeys(("fixed_point", "equations", "fixed_densities"))
    if point is not None:
        document["fixed_point"] = {
            "value": point.text, "blocks": point.block_texts, "error": point.error, "approached": point.approached,
        }  # fmt: skip
    if equations:
        document["equations"] = {str(name): str(value) for name, value in result.equations.items()}
        if result.fixed_densities is not None:
            document["fixed_densities"] = [f"{case.lhs} = {case.rhs}" for case in result.fixed_densities]
    return json.dumps(document, indent=2)


def _equations(result: "Approximation", as_latex: bool) -> list[str]:
    from sympy import latex

    show, line = (latex, r"\[ {} \]") if as_latex else (str, "  {}")
    lines = ["", "Each step, where a term with a zero denominator is zero:"]
    lines += [line.format(f"{show(name)}' = {show(value)}") for name, value in result.equations.items()]
    if result.fixed_densities:
        lines += ["", "Fixed densities, where they lie in [0, 1]:"]
        lines += [
            line.format(f"{show(case.lhs)} = {show(case.rhs)}") if case.lhs != case.rhs else "  every density"
            for case in result.fixed_densities
        ]
    return lines


def command(
    rule: Rule,
    order: Annotated[
        int, typer.Option(metavar="K", min=1, help="Length of the blocks; 1 is mean field.")
    ] = 2,
    steps: Annotated[
        int | None, typer.Option(metavar="T", min=0, help="The last t: 10, or 1 while parameters are left.")
    ] = None,
    word: WordOption = "1",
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
    """Approximate P_t(word) by local structure theory: orbit, fixed point and equations."""
    from pcameasure import limits
    from pcameasure.errors import OutOfTime
    from pcameasure.estimates.local_structure.approximation import approximate_problem
    from pcameasure.estimates.simulation.estimate import why_stopped
    from pcameasure.io.specs import load_problem
    from pcameasure.io.tables import table

    problem = load_problem(rule, initial, word, settings)
    equations = bool(problem.parameters) if equations is None else equations
    if equations:
        from pcameasure.estimates.local_structure.equations import check_order

        check_order(problem.rule, order)
    with limits.time_budget(timeout), progress_bar("t =", steps or 10) as progress:
        result = approximate_problem(problem, steps, order, digits, None, progress)
        point, stopped = None, result.stopped
        wanted = fixed_point is not False and not stopped and format_ != TableFormat.csv
        try:
            if wanted and (fixed_point or result.fixed_point_is_quick):
                if progress is not None:
                    progress(len(result) - 1, label="finding the fixed point; t =")
                point = result.fixed_point
            elif wanted and not problem.parameters:
                note(
                    "the fixed point is slow to find at this order and precision; ask for it with --fixed-point"
                )
        except (KeyboardInterrupt, OutOfTime) as error:
            stopped = why_stopped(error)
    times = printed_times(len(result) - 1, every)
    header, rows = ("t", f"approximate P_t({result.word})"), [(str(t), result.text(t)) for t in times]
    if format_ == TableFormat.json:
        print(_json(result, point, times, equations))
    elif format_ == TableFormat.csv:
        print(table(format_, header, rows, formulas=[1]))
        note(result.title)
    else:
        lines = [result.title, "", table(format_, header, rows, formulas=[1])]
        lines += ["", f"Fixed point: {point}"] if point else []
        print("\n".join(lines + (_equations(result, format_ == TableFormat.latex) if equations else [])))
    exit_if_stopped(stopped, f"after t = {len(result) - 1}")
