"""Figures. Each function draws on the matplotlib axes `ax`, or on new ones, and returns them."""

from pcameasure.reports.plots.figures import density, matrix, response, save, spacetime, word_graph

__all__ = ["density", "matrix", "response", "save", "spacetime", "word_graph"]
