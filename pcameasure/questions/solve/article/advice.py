"""The command to try after `solve` has found nothing."""

from collections.abc import Iterator, Sequence

from pcameasure.algebra.field import parameters_of
from pcameasure.io.specs import settings_of
from pcameasure.model.samples import sample_points
from pcameasure.questions.solve.stated import Answer
from pcameasure.writing.prose import Prose

_OF_THE_PROBLEM = ("--initial", "--word", "--observable", "--set")
_WITHOUT_VALUE = ("--derivation", "--fragment", "--")


def _problem_in(arguments: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """RULE, and each option that describes the problem with its value."""
    words = iter(arguments)
    for word in words:
        option, equals, value = word.partition("=")
        if not word.startswith("--"):
            yield (word,)
        elif option not in _WITHOUT_VALUE:
            value = value if equals else next(words)
            if option in _OF_THE_PROBLEM:
                yield option, value


def show_next_command(prose: Prose, answer: Answer, arguments: Sequence[str]) -> None:
    """`arguments` are those that `solve` was given."""
    given = list(_problem_in(arguments))
    words = [word for group in given for word in group]
    settings = settings_of(group[1] for group in given if group[0] == "--set")
    point = next(sample_points(answer.problem), None)
    # `bound` takes no seed, and a further --set does not reach into the value of another.
    if answer.problem.is_seeded or point is None or parameters_of(settings.values()):
        prose.say("Next, for more exact terms:")
        prose.command(["series", *words, "--steps", str(len(answer.first) + 1)])
    elif point:
        prose.say("Next, for proved bounds at all t, give each parameter a value:")
        prose.command(["bound", *words, "--set", ",".join(f"{name}={x}" for name, x in point.items())])
    else:
        prose.say("Next, for the best bounds that can be proved in a given time:")
        prose.command(["bound", *words])
