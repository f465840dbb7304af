"""What the figures share. A user's names and symbols are set as plain text, never as mathtext."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.container import Container
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text

from pcameasure.formulas.latex import to_latex
from pcameasure.formulas.text import to_text
from pcameasure.model.measures import Measure
from pcameasure.model.operators import Operator
from pcameasure.model.problem import Problem
from pcameasure.model.rule import Rule
from pcameasure.writing.blocks import Part, runs
from pcameasure.writing.plain_text import spelled
from pcameasure.writing.titles import capitalized, measure_title, rule_title

Handle: TypeAlias = Artist | Container  # what a legend lists

# Okabe and Ito's colors, which stay distinct under color blindness.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#F0E442")
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
_TITLE = 64  # characters of a line
_GREEK = ("rho", "alpha", "beta", "gamma", "delta", "epsilon", "lambda")


def axes_or_new(ax: Axes | None, inches: tuple[float, float] | None = None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=inches, layout="constrained")[1]


def short(text: object, width: int = _TITLE) -> str:
    text = "".join(c if c.isprintable() else " " for c in str(text))
    return text if len(text) <= width else f"{text[: width - 3]}..."


def _typeset(parts: Sequence[Part]) -> str | None:
    """None if a user's text would not stay text, or if matplotlib cannot set a formula."""
    line = ""
    for run in runs(parts):
        if not isinstance(run, str):
            line += f"${' '.join(map(to_latex, run))}$"
        elif "$" in run or "\\" in run or not run.isprintable():
            return None
        else:
            line += run
    try:
        MathTextParser("path").parse(line)
    except ValueError:
        return None
    return line


def set_title(
    ax: Axes, rule: Rule | Operator, measure: Measure | None = None, *, about: str | None = None
) -> None:
    """The rule, then the start or what the figure is `about`."""
    clauses = [capitalized(rule_title(rule))]
    if measure is not None:
        clauses.append(["from ", *measure_title(measure)])
    if about is not None:
        clauses.append([about])
    plain = [spelled(clause, ()) for clause in clauses]
    comma = ", " if sum(map(len, plain)) < _TITLE else ",\n"
    typeset = [line for line in map(_typeset, clauses) if line is not None]
    if len(typeset) == len(clauses) and max(map(len, plain)) <= _TITLE:
        ax.set_title(comma.join(typeset), fontsize="medium", parse_math=True, usetex=False)
    else:
        ax.set_title(comma.join(map(short, plain)), fontsize="medium", **PLAIN)


def add_legend(
    ax: Axes, handles: Sequence[Handle], outside: bool = False, typeset: Mapping[str, str] | None = None
) -> None:
    """`typeset` has the mathtext of those labels that are our own."""
    place: dict[str, Any] = (
        {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False} if outside else {}
    )
    legend = ax.legend(handles, ["-"] * len(handles), fontsize="small", ncols=1 + len(handles) // 22, **place)
    for text, handle in zip(legend.get_texts(), handles, strict=True):
        label = str(handle.get_label())
        if typeset and label in typeset:
            text.set_text(typeset[label])
        else:
            text.set(text=label, **PLAIN)


def probability_axis(ax: Axes, problem: Problem) -> None:
    word = short(problem.text, 30)
    if problem.is_sum:
        ax.set_ylabel(short(to_text(problem.mean_at()), 50), **PLAIN)
    elif word.isascii() and word.replace("?", "").isdigit():
        ax.set_ylabel(f"$P_t({word.replace('?', '{?}')})$")
    else:
        ax.set_ylabel(f"P({word}) at time t", **PLAIN)
    ax.grid(alpha=0.25)


def parameter_label(label: Text, name: str) -> None:
    if name in _GREEK:
        label.set_text(f"$\\{name}$")
    else:
        label.set(text=short(name), **PLAIN)
