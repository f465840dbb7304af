"""Intervals in the JSON of a certificate."""

from pcameasure.algebra.intervals import Interval
from pcameasure.certificates.documents import Field


def interval_json(interval: Interval) -> list[str]:
    return [str(interval.low), str(interval.high)]


def read_interval(field: Field) -> Interval:
    return Interval(*(end.fraction() for end in field.row(2)))
