"""The box that a user asks about."""

from collections.abc import Mapping

from pcameasure.algebra.field import is_number
from pcameasure.algebra.intervals import Interval
from pcameasure.errors import InputError, quoted
from pcameasure.formulas.scalars import Given, assignment, scalar
from pcameasure.model.rule import Rule
from pcameasure.questions.ergodic.check.boxes import MOST_SIDES, Box


def side_of(name: str, ends: Given) -> Interval:
    if isinstance(ends, str):
        ends = ends.split("..")
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(f"the range of {name} needs two ends, such as {name}=0..1/2")
    low, high = map(scalar, ends)
    if not (is_number(low) and is_number(high)):
        raise InputError(f"the ends of the range of {name} must be numbers")
    if low >= high:
        advice = "use --set for one value" if low == high else "put the lower end first"
        raise InputError(f"the range {name}={low}..{high} is empty; {advice}")
    return Interval(low, high)


def box_of(rule: Rule, over: Mapping[Given, Given]) -> Box:
    """From the range of each name, as two ends or as the text A..B."""
    if not isinstance(over, Mapping):
        raise InputError(f"expected a range for each name, such as {{'p': (0, 1)}}, not {quoted(over)}")
    names = assignment(dict.fromkeys(over, 0), rule.parameters)
    if len(over) > MOST_SIDES or len(names) < len(over):
        raise InputError(f"a box has ranges for at most {MOST_SIDES} parameters, one for each")
    if missing := [name for name in rule.parameters if name not in names]:
        raise InputError(
            f"ergodicity needs a value or a range for every parameter; give {', '.join(missing)} one"
        )
    sides = {name: side_of(name, ends) for name, ends in zip(names, over.values(), strict=True)}
    box = Box(rule.parameters, tuple(sides[name] for name in rule.parameters))
    errors = []
    for corner in box.corners():
        try:
            rule.subs(corner)
        except InputError as error:
            errors.append(f"at {', '.join(f'{name} = {x}' for name, x in corner.items())}, {error}")
    # With several ranges, a condition such as p + q <= 1 may cut corners off.
    if len(errors) == 2 ** len(box.names) or (errors and len(box.names) == 1):
        raise InputError(errors[0])
    return box
