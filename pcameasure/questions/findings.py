"""The base of the results that have a certificate, but hold no formula."""

from dataclasses import dataclass
from types import ModuleType
from typing import TYPE_CHECKING, ClassVar, Generic, Protocol, TypeVar

from pcameasure.certificates.documents import Json
from pcameasure.questions.certified import Certified
from pcameasure.topics import question_named

if TYPE_CHECKING:
    from pcameasure.model.problem import Problem
    from pcameasure.model.rule import Rule
    from pcameasure.writing.prose import Prose


def article_of(result: Certified, with_proof: bool = True) -> "Prose":
    """The definitions and the statement, and then the proof."""
    return result._article(with_proof)  # noqa: SLF001 (private to keep it out of the public API)


class Checked(Protocol):
    """A certificate that has passed its checker."""

    @property
    def subject(self) -> "Problem | Rule":
        """What it is about."""

    @property
    def proves_something(self) -> bool: ...

    def to_json(self) -> dict[str, Json]: ...


Claimed = TypeVar("Claimed", bound=Checked)


@dataclass(frozen=True, repr=False, eq=False)
class Finding(Certified, Generic[Claimed]):
    """Everything in it is proved. `stopped` says why the search ended early, or is None.

    Its words come from the article of the `question`, which loads only when it is printed.
    """

    claim: Claimed
    stopped: str | None = None
    question: ClassVar[str]

    @property
    def status(self) -> str:
        return "proved" if self.claim.proves_something else "unknown"

    @property
    def _words(self) -> ModuleType:
        return question_named(self.question).part("article")

    @property
    def certificate(self) -> dict[str, Json] | None:
        return self.claim.to_json() if self.claim.proves_something else None

    def to_json(self) -> dict[str, Json]:
        return self._words.to_json(self)

    def _prose(self) -> "Prose":
        return self._words.summary(self)

    def _article(self, with_proof: bool = True) -> "Prose":
        from pcameasure.questions.articles import finding_article

        return finding_article(self._words, self.claim, self._prose(), with_proof)
