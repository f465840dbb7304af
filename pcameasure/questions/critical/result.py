"""The result of `critical`."""

from dataclasses import dataclass
from itertools import pairwise

from pcameasure.algebra import intervals
from pcameasure.questions.critical.estimate import Estimate
from pcameasure.questions.ergodic.check.certificate import ErgodicityCertificate
from pcameasure.questions.findings import Finding
from pcameasure.questions.intervals import Interval, sympy_interval


def phases(claim: ErgodicityCertificate) -> dict[str, list[intervals.Interval]]:
    """The proved ranges of each phase, and the gaps that have one phase at each end."""
    ergodic = [box.sides[0] for box in claim.boxes]
    surviving = [box.sides[0] for box in claim.not_ergodic_boxes]
    between = [
        intervals.Interval(first.high, second.low)
        for first, second in pairwise(sorted(ergodic + surviving))
        if (first in ergodic) != (second in ergodic)
    ]
    return {"ergodic": ergodic, "not_ergodic": surviving, "between": between}


@dataclass(frozen=True, repr=False, eq=False)
class Transition(Finding[ErgodicityCertificate]):
    """The intervals are proved. The `estimate`, with its `value` and `error`, is not."""

    estimate: Estimate | None = None
    question = "critical"

    @property
    def status(self) -> str:
        """It is "proved" if a transition is enclosed, and else "unknown"."""
        return "proved" if phases(self.claim)["between"] else "unknown"

    def _intervals(self, key: str) -> tuple[Interval, ...]:
        return tuple(map(sympy_interval, phases(self.claim)[key]))

    @property
    def ergodic(self) -> tuple[Interval, ...]:
        return self._intervals("ergodic")

    @property
    def not_ergodic(self) -> tuple[Interval, ...]:
        return self._intervals("not_ergodic")

    @property
    def between(self) -> tuple[Interval, ...]:
        """The gaps that are ergodic at one end and not at the other. Each holds a transition."""
        return self._intervals("between")
