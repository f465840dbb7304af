"""The values that an observable can take."""

from pcameasure.algebra.field import ZERO, as_number
from pcameasure.algebra.intervals import Interval
from pcameasure.model.targets import Target, target_terms


def value_range(target: Target) -> Interval:
    """It holds every value, and has a positive width. For a target without parameters."""
    terms = {word: as_number(c) for word, c in target_terms(target).items()}
    constant = terms.pop((), ZERO)
    low, high = (constant + sum((pick(c, ZERO) for c in terms.values()), ZERO) for pick in (min, max))
    return Interval(low, high if terms else high + 1)
