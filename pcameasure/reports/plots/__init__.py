"""Figures. Each function draws on the matplotlib axes `ax`, or on new ones, and returns them."""

from pcameasure.reports.plots.files import save
from pcameasure.reports.plots.probabilities import density, response
from pcameasure.reports.plots.regions import region
from pcameasure.reports.plots.runs import spacetime
from pcameasure.reports.plots.words import matrix, word_graph

__all__ = ["density", "matrix", "region", "response", "save", "spacetime", "word_graph"]
