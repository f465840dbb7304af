"""The frame that the articles of all findings share."""

from types import ModuleType
from typing import TYPE_CHECKING

from pcameasure.model.problem import Problem
from pcameasure.writing.article import Article
from pcameasure.writing.definitions import show_definitions
from pcameasure.writing.prose import Prose
from pcameasure.writing.titles import rule_title

if TYPE_CHECKING:
    from pcameasure.questions.findings import Checked


def finding_article(words: ModuleType, claim: "Checked", summary: Prose, with_proof: bool) -> Article:
    """`words` is the article part of the question."""
    subject = claim.subject
    article = Article([*summary.names, *subject.alphabet])
    article.title(words.TITLE, " ", *rule_title(subject.rule if isinstance(subject, Problem) else subject))
    show_definitions(article, subject)
    article.heading("Result")
    if not claim.proves_something:
        article.blocks += summary.blocks
        return article
    with article.inside("theorem", "Theorem"):
        words.state(article, claim)
    if with_proof:
        article.heading("Proof")
        words.prove(article, claim)
    return article
