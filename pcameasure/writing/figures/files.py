"""Writing a figure."""

import os
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes

from pcameasure.errors import InputError, quoted
from pcameasure.io.files import replacing

_UNDATED: dict[str, Any] = {".png": {}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}


def suffix_of(path: str | os.PathLike[str]) -> str:
    if (suffix := Path(path).suffix.lower()) not in _UNDATED:
        raise InputError(f"cannot tell the format of {quoted(path, 200)}; end it in {', '.join(_UNDATED)}")
    return suffix


def save(ax: Axes, path: str | os.PathLike[str]) -> None:
    """Write the figure of `ax` to a .png, .svg or .pdf file: whole or not at all, and the same on every run.

    >>> from pcameasure import plots, rules
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     save(plots.word_graph(rules.adoption()), f"{folder}/graph.pdf")
    """
    suffix, figure = suffix_of(path), ax.figure.figure
    with (
        replacing(path) as scratch,
        matplotlib.rc_context({"svg.hashsalt": "pcameasure", "pdf.fonttype": 42}),
    ):
        figure.savefig(scratch, format=suffix[1:], dpi=200, metadata=_UNDATED[suffix], bbox_inches="tight")
