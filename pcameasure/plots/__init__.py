"""Figures. Each function draws on the matplotlib axes `ax`, or on new ones, and returns them."""

from pcameasure.plots.bands import band
from pcameasure.plots.regions import region
from pcameasure.plots.runs import spacetime
from pcameasure.plots.words import matrix, word_graph
from pcameasure.questions.solve.plot.probabilities import density, response
from pcameasure.writing.figures.files import save

__all__ = ["band", "density", "matrix", "region", "response", "save", "spacetime", "word_graph"]
