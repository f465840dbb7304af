"""Covariances against the distance."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from pcameasure.algebra.field import Scalar
from pcameasure.algebra.intervals import Interval
from pcameasure.algebra.radicals import ball
from pcameasure.engines.requests import need_numbers
from pcameasure.model.problem import Problem
from pcameasure.writing.figures.style import COLORS, Handle, add_legend, axes_or_new, set_title


def draw_covariances(
    problem: Problem, time: int, exact: Sequence[Scalar], intervals: Sequence[Interval], ax: Axes | None
) -> Axes:
    """C(0), C(1), ...: the `intervals` if there are any, and else the `exact` values."""
    need_numbers(problem.parameters, "a plot needs")
    ax, handles = axes_or_new(ax), list[Handle]()
    ax.axhline(0, color="gray", lw=0.8)
    if intervals:
        distances = list(range(len(intervals)))
        low, high = ([float(end) for end in ends] for ends in zip(*intervals, strict=True))
        ax.plot(distances * 2, low + high, "_", color=COLORS[5], ms=10)
        handles.append(ax.vlines(distances, low, high, color=COLORS[5], lw=2, label="proved bounds"))
    else:
        handles += ax.plot([float(ball(x)) for x in exact], "o-", color=COLORS[0], lw=1, label="exact")
    ax.set(xlabel="$d$", ylabel="$C(d)$")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.grid(alpha=0.25)
    set_title(ax, problem.rule, problem.measure, about=f"at t = {time}")
    add_legend(ax, handles)
    return ax
