"""Covariances against the distance."""

from matplotlib.axes import Axes

from pcameasure.questions.correlate.result import Correlations
from pcameasure.writing.figures.correlations import draw_covariances


def draw_correlations(found: Correlations, ax: Axes | None) -> Axes:
    return draw_covariances(found.problem, found.time, found.exact, found.intervals, ax)
