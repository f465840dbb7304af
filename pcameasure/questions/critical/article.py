"""A transition in words and as JSON. The proof is that of `ergodic`."""

from math import ceil, floor, log10

from flint import fmpq

from pcameasure.algebra.intervals import Interval
from pcameasure.certificates.documents import Json
from pcameasure.certificates.intervals import interval_json
from pcameasure.formulas.tree import Name
from pcameasure.questions.critical.estimate import Estimate
from pcameasure.questions.critical.result import Transition, phases
from pcameasure.questions.ergodic.article import prove
from pcameasure.questions.ergodic.check.certificate import ErgodicityCertificate
from pcameasure.writing.notation import between
from pcameasure.writing.prose import Prose
from pcameasure.writing.titles import say_of

__all__ = ["TITLE", "prove", "state", "summary", "to_json"]

TITLE = "The phases of"
_OPENINGS = {
    "ergodic": "It is proved ergodic where:",
    "not_ergodic": "It is proved not ergodic where:",
    "between": "So it is proved that a transition lies where:",
}


def to_json(found: Transition) -> dict[str, Json]:
    ranges = {key: list(map(interval_json, sides)) for key, sides in phases(found.claim).items()}
    estimate = found.estimate and {"value": found.estimate.value, "error": found.estimate.error}
    return {
        "status": found.status,
        "parameter": found.claim.box.names[0],
        **ranges,
        "estimate": estimate,
        "stopped": found.stopped,
    }


def _shortened(side: Interval, is_gap: bool) -> Interval:
    """Short decimals: outward for a gap, and inward for a phase. Short fractions stay as they are."""
    scale = fmpq(10) ** max(4, 2 - floor(log10(side.width))) if side.width else fmpq(1)
    down, up = [(x * scale).floor() / scale for x in side], [(x * scale).ceil() / scale for x in side]
    low, high = (down[0], up[1]) if is_gap else (up[0], down[1])
    return Interval(side.low if side.low.q < 100 else low, side.high if side.high.q < 100 else high)


def state(prose: Prose, claim: ErgodicityCertificate) -> None:
    for key, sides in phases(claim).items():
        if sides:
            prose.say(_OPENINGS[key])
        for side in sides:
            prose.show(*between(_shortened(side, key == "between"), Name(claim.box.names[0])))


def with_error(estimate: Estimate) -> str:
    """The error is rounded up, to one digit."""
    places = max(0, -floor(log10(estimate.error)))
    return f"{estimate.value:.{places}f} +- {ceil(estimate.error * 10**places) / 10**places:.{places}f}"


def summary(found: Transition) -> Prose:
    claim, prose = found.claim, Prose(found.claim.rule.parameters)
    is_enclosed = found.status == "proved"
    say_of(prose, claim.rule, ": a transition is proved." if is_enclosed else ": no transition is proved.")
    state(prose, claim)
    if found.estimate is None:
        prose.say("There is no estimate of a critical point.")
    else:
        prose.say(f"An estimate from simulations, which is not proved: {with_error(found.estimate)}.")
        if claim.obstacle is not None:
            prose.add(
                " It is where the activity of a random start dies out; the rule is ergodic on neither side."
            )
    return prose
