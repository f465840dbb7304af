"""The proved interval for the long run, against one parameter."""

from collections.abc import Mapping

from matplotlib.axes import Axes

from pcameasure.engines.requests import whole
from pcameasure.errors import InputError
from pcameasure.formulas.scalars import Given
from pcameasure.interrupts import pass_on
from pcameasure.io.arguments import Event, GivenMeasure, GivenRule, problem_of
from pcameasure.limits import checked_timeout
from pcameasure.questions.bound.answer import bound_problem
from pcameasure.questions.bound.search.folds import window_for
from pcameasure.questions.ergodic.ranges import box_of
from pcameasure.writing.figures.style import (
    COLORS,
    add_legend,
    axes_or_new,
    parameter_label,
    probability_axis,
    set_title,
)

_DIGITS = 3  # more do not show
_ENTRIES = 2**15  # of a pull-back, unless a window is given


def band(
    F: GivenRule,
    mu: GivenMeasure = None,
    word: Event = "1",
    over: Mapping[Given, Given] | None = None,
    *,
    points: int = 21,
    window: int | None = None,
    timeout: float = 10,
    ax: Axes | None = None,
) -> Axes:
    """The interval that `bound` proves for all late t, at some values of the rule's one parameter.

    The range is by default from 0 to 1, and `timeout` is for each value. Nothing is claimed between two values.

    >>> ax = band("stavskaya", "bernoulli:1/2", over={"epsilon": ("3/4", 1)}, points=2)
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['proved for all late t']
    """
    problem = problem_of(F, mu, word)
    if len(problem.parameters) != 1 or not problem.rule.parameters:
        left = ", ".join(problem.parameters) or "none"
        raise InputError(
            f"a band needs one parameter of the rule without a value, and no other; left are: {left}"
        )
    (name,) = problem.parameters
    (side,) = box_of(problem.rule, over or {name: (0, 1)}).sides
    count, window = whole(points, "points", 2), window or window_for(problem.rule, _ENTRIES)
    rows = []
    for value in (side.low + side.width * k / (count - 1) for k in range(count)):
        found = bound_problem(problem.subs({name: value}), (), _DIGITS, window, checked_timeout(timeout))
        pass_on(found.stopped, "raise")
        rows.append((float(value), *map(float, found.claim.eventually)))
    x, low, high = zip(*rows, strict=True)

    ax, color = axes_or_new(ax), COLORS[5]
    ax.fill_between(x, low, high, fc=(color, 0.15), ec="none")
    ax.plot(x + x, low + high, "_", color=color, ms=8)
    bars = ax.vlines(x, low, high, color=color, lw=2, label="proved for all late t")
    parameter_label(ax.xaxis.label, name)
    probability_axis(ax, problem)
    set_title(ax, problem.rule, problem.measure)
    add_legend(ax, [bars])
    return ax
