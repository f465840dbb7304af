"""The times at which an estimate is listed."""

from pcameasure.engines.requests import whole


def listed_times(last: int, every: int) -> list[int]:
    return [*range(0, last, whole(every, "every", 1)), last]
