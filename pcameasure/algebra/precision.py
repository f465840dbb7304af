"""The working precision of ball arithmetic."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

_PRECISION = threading.RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Ball arithmetic at this precision. FLINT has one setting for all threads, so they take turns."""
    with _PRECISION, ctx.workprec(bits):
        yield
