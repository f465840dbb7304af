"""The figures. Values are exact or certified until they are drawn."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from sympy import Rational

import pcameasure as pm
from paper_reproduction import published
from paper_reproduction.closed_forms import degenerate
from paper_reproduction.published import p, q, rho, t

POINT = {p: Rational(1, 2), q: Rational(1, 4), rho: Rational(1, 3)}


def convergence(F: pm.PCA) -> Axes:
    """Divided by its rate, the distance from the limit levels off, or in the degenerate case grows linearly."""
    zeros = pm.solve(F, pm.Bernoulli(rho), "0")
    critical = degenerate(zeros)[0].subs(POINT)
    left, right = Figure(figsize=(10, 4), layout="constrained").subplots(1, 2)
    times = range(61)
    for r, kind in ((critical / 2, "generic"), (critical, "degenerate"), (2 * critical, "generic")):
        solution = zeros.subs(POINT, r=r)
        values, style = [solution.at(k) for k in times], "--" if kind == "generic" else "-"
        left.semilogy(times, [float(x) for x in values], style, label=f"r = {r}, {kind}")
        right.plot(times, [float(x / solution.rate**k) for k, x in enumerate(values)], style)
    left.set(xlabel="$t$", ylabel=r"$1 - \rho_t$", title="Distance from the limit")
    right.set(xlabel="$t$", ylabel=r"$(1 - \rho_t) / R^t$", title="Divided by the largest eigenvalue, $R^t$")
    left.legend(title=rf"p = {POINT[p]}, q = {POINT[q]}, $\rho_0$ = {POINT[rho]}")
    return left


def elementary() -> Axes:
    figure, times = Figure(figsize=(10, 4.6), layout="constrained"), range(7)
    *panels, spare = figure.subplots(2, len(published.ELEMENTARY) // 2 + 1, sharey=True).flat
    for ax, (number, (_, printed)) in zip(panels, published.ELEMENTARY.items(), strict=True):
        exact = pm.series(pm.rules.eca(number), pm.Bernoulli(POINT[rho]), steps=times[-1])
        ax.plot(times, [float(x) for x in exact], "o", label="exact")
        ax.plot(times, [float(printed.subs({**POINT, t: k})) for k in times], "x--", label="printed")
        ax.set(title=f"Rule {number}", xlabel="$t$")
    figure.supylabel(r"$\rho_t$")
    spare.axis("off")
    spare.legend(*panels[0].get_legend_handles_labels(), loc="center", title=rf"$\rho_0$ = {POINT[rho]}")
    return panels[0]


def complete_set(F: pm.PCA) -> Axes:
    return pm.plots.word_graph(F, "101", length=7, ax=Figure(figsize=(8, 3), layout="constrained").subplots())


def draw(F: pm.PCA) -> dict[str, tuple[str, Axes]]:
    """The caption and the axes for each file name."""
    return {
        "convergence.png": ("Exponential against linear-exponential convergence", convergence(F)),
        "elementary_rules.png": ("The elementary rules, printed and exact", elementary()),
        "complete_set.png": ("The words that 101 leads to", complete_set(F)),
    }
