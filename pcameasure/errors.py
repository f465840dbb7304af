"""The errors that users see. Each message is one line that names the cause."""

from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Number


class PCAError(ValueError):
    """Base of every error that pcameasure raises on purpose.

    >>> issubclass(InputError, PCAError), issubclass(PCAError, ValueError)
    (True, True)
    """


class InputError(PCAError):
    """A rule, measure, word, formula or file that cannot be read as it stands.

    >>> import pcameasure as pm
    >>> pm.Bernoulli(2)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    pcameasure.errors.InputError: ... the probability '2' is outside [0, 1]
    """


class LimitError(PCAError):
    """Work past a stated limit.

    >>> import pcameasure as pm
    >>> pm.series("eca:0", steps=10**6)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    pcameasure.errors.LimitError: steps in a series: 1000000 is past the limit of 100000; ...
    """


class OutOfTime(LimitError):
    """The time budget is spent."""


class Refuted(PCAError):
    """A well-formed certificate that does not prove its claim.

    >>> import pcameasure as pm
    >>> pm.check(pm.solve("eca:128").certificate | {"formula": "rho**t"})  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    pcameasure.errors.Refuted: ...
    """


class InternalFault(PCAError):
    """A fault of our own, which a guard has caught."""

    def __str__(self) -> str:
        return f"internal fault: {super().__str__()}; please report this input"


_TOO_LONG = "a number with thousands of digits"  # by default, Python refuses to print it


def quoted(text: object, width: int = 60) -> str:
    """Outside text, cut and escaped to fit in a one-line message."""
    try:
        shown = str(text)
    except ValueError:
        return _TOO_LONG
    return repr(shown if len(shown) <= width else shown[: width - 3] + "...")


def _is_ours(value: object) -> bool:
    """An observable, a rule, a result and so on, also of a user's subclass. Scalars and text are not."""
    if isinstance(value, str | Number):
        return False
    homes = (str(kind.__module__) for kind in type(value).__mro__)
    return any(
        home.startswith("pcameasure.") and not home.startswith("pcameasure.algebra.") for home in homes
    )


def spelled(value: object, expected: str = "text") -> str:
    """`str`, for what a user gives. How one of our objects prints is not what it means: P(11) is not P * 11.

    Only a Word, which is a tuple of symbols, may stand for text; but not for a number, a symbol or a formula.
    """
    is_word_as_text = isinstance(value, tuple) and expected == "text"
    if _is_ours(value) and not is_word_as_text:
        raise InputError(f"expected {expected}, not the {type(value).__name__} {quoted(value)}")
    try:
        return str(value)
    except ValueError:
        raise InputError(f"{_TOO_LONG} cannot stand for text") from None


def suggestion(name: str, known: Iterable[str]) -> str:
    """A clause that offers the nearest known name, or nothing."""
    close = get_close_matches(name[:100], list(known), n=1)
    return f" (did you mean {close[0]!r}?)" if close else ""


def require(condition: object, otherwise: str) -> None:
    """One step of a proof."""
    if not condition:
        raise Refuted(otherwise)


class NotFound(Exception):
    """A search has given up; the message says why."""


class Inapplicable(NotFound):
    """The search is for another kind of question, and so does not count as tried."""
