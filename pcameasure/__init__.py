"""Solve one-dimensional probabilistic cellular automata as maps on shift-invariant measures.

Names load on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import Any

__version__ = "1.0.0"

_HOMES = {
    "Bernoulli": "model.measures",
    "Cylinder": "model.cylinders",
    "HiddenMarkov": "model.measures",
    "InputError": "errors",
    "LimitError": "errors",
    "Markov": "model.measures",
    "Measure": "model.measures",
    "Observable": "model.observables",
    "PCA": "model.pca",
    "PCAError": "errors",
    "Periodic": "model.measures",
    "Word": "model.words",
    "TruncatedMatrix": "engines.truncated",
    "approximate": "estimates.local_structure.approximation",
    "CompleteSet": "solving.discover",
    "Refuted": "errors",
    "Solution": "solving.solution",
    "check": "io.certificates",
    "cluster_expansion": "solving.clusters",
    "discover": "solving.discover",
    "load_rule": "io.specs",
    "parse_formula": "algebra.symbolic",
    "propose": "solving.discover",
    "save_certificate": "io.certificates",
    "solve": "solving.solve",
    "solve_family": "solving.families",
    "verify": "solving.verify",
    "word_graph": "solving.discover",
    "reduce": "model.reduction",
    "series": "solving.series",
    "simulate": "estimates.simulation.estimate",
    "survey": "surveys.run",
}
_MODULES = {"plots": "io.plots", "rules": "rules"}

__all__ = sorted([*_HOMES, *_MODULES])


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"{__name__}.{_MODULES[name]}")
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
