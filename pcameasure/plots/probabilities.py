"""P_t against the time or a parameter, for a problem that is yet to be solved."""

from collections.abc import Iterable, Mapping
from functools import partial

from matplotlib.axes import Axes

from pcameasure.formulas.scalars import Given
from pcameasure.io.arguments import Event, GivenMeasure, GivenRule, problem_of
from pcameasure.questions.solve.plot.probabilities import TIMES, draw_density, draw_response, plot_answer
from pcameasure.questions.solve.search.solver import solve_problem

__all__ = ["density", "plot_answer", "response"]


def density(
    F: GivenRule,
    mu: GivenMeasure = None,
    word: Event = "1",
    steps: int = 30,
    *,
    formula: bool = True,
    exact: bool = True,
    simulation: bool = True,
    order: int | None = None,
    scale: str = "linear",
    seed: int = 0,
    timeout: float = 10,
    ax: Axes | None = None,
    bounds: bool | None = None,
) -> Axes:
    """P_t(word) against t: the formula if `solve` finds one within `timeout`, exact terms, and a simulation.

    Proved `bounds` are drawn as a band; by default, where a formula is sought and none is proved.
    With `order`, the local structure approximation of that order is added. `scale` is "linear", "log" or "loglog".

    >>> from pcameasure import Bernoulli, rules
    >>> ax = density(rules.eca(128), Bernoulli("0.9"), steps=10)
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['formula (proved)', 'exact terms', 'simulation, 95% interval']
    """
    problem = problem_of(F, mu, word, takes_seeds=True)
    solver = partial(solve_problem, problem.for_estimates(), with_long_run=False)
    return draw_density(
        problem, solver, steps, formula, exact, simulation, order, scale, seed, timeout, ax, bounds
    )


def response(
    F: GivenRule,
    mu: GivenMeasure = None,
    word: Event = "1",
    times: Iterable[int] = TIMES,
    *,
    seed: int = 0,
    timeout: float = 10,
    ax: Axes | None = None,
    over: Mapping[Given, Given] | None = None,
) -> Axes:
    """P_t(word) against the one parameter that is left, usually rho, with a curve for each of `times`.

    A curve comes from exact terms, else from a formula, else from simulations. A known limit is added.
    `over` zooms in on a range, as in `{"rho": (0.3, 0.4)}`.

    >>> from pcameasure import rules
    >>> ax = response(rules.eca(172), times=[1, 50])
    >>> [line.get_label() for line in ax.lines]
    ['t = 1 (exact)', 't = 50 (exact)', 'limit (exact)', 'limit at special values']
    """
    problem = problem_of(F, mu, word, takes_seeds=True)
    return draw_response(problem, partial(solve_problem, problem), times, seed, timeout, ax, over)
