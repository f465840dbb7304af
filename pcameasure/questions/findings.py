"""What results with a certificate have in common, and the base of those that hold no formula."""

from abc import abstractmethod
from dataclasses import dataclass
from types import ModuleType
from typing import TYPE_CHECKING, ClassVar, Generic, Protocol, TypeVar

from pcameasure.certificates.documents import Json
from pcameasure.topics import question_named
from pcameasure.writing.displayed import Derivation, Displayed

if TYPE_CHECKING:
    from pcameasure.model.problem import Problem
    from pcameasure.model.rule import Rule
    from pcameasure.writing.prose import Prose


class Certified(Displayed):
    """A result whose proof can be stored, and written out."""

    if TYPE_CHECKING:  # at run time, a property would be the default of a subclass's field of that name

        @property
        def status(self) -> str: ...
        @property
        def stopped(self) -> str | None: ...

    @property
    @abstractmethod
    def certificate(self) -> dict[str, Json] | None:
        """The proof as JSON data, for `check` and `save_certificate`; None if nothing is proved."""

    @abstractmethod
    def to_json(self) -> dict[str, Json]:
        """The JSON of the command of the same name."""

    @abstractmethod
    def _article(self, with_proof: bool = True) -> "Prose": ...

    @property
    def derivation(self) -> str:
        """The statement and its proof, as text. Jupyter typesets it."""
        return Derivation.of(self._article())

    def latex(self, document: bool = False) -> str:
        """The statement in LaTeX; with `document`, a whole article with the statement and its proof."""
        return self._article().document() if document else self._prose().latex()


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
