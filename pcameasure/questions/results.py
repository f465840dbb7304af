"""What the results of all questions have in common."""

from collections.abc import Mapping
from typing import Protocol, runtime_checkable


@runtime_checkable
class Result(Protocol):
    """The result of any question, or of a survey.

    >>> import pcameasure as pm
    >>> results = [pm.solve("eca:128"), pm.series("eca:128"), pm.verify("eca:128", formula="rho")]
    >>> [result.status for result in results if isinstance(result, Result)]
    ['proved', 'exact', 'refuted']
    """

    @property
    def status(self) -> str:
        """What kind of answer it is, such as "proved", "estimate" or "unsolved"."""

    @property
    def stopped(self) -> str | None:
        """Why the work ended early, or None."""

    def to_json(self) -> Mapping[str, object]:
        """What its command prints with `--format json`."""
