"""Conserved sums in words, as JSON, and with their proof."""

from pcameasure.certificates.documents import Json
from pcameasure.formulas.text import to_text
from pcameasure.formulas.writing import text_of
from pcameasure.model.bases import bases
from pcameasure.model.observables import combination_of
from pcameasure.questions.conserved.check.certificate import ConservationCertificate
from pcameasure.questions.conserved.check.currents import first_site
from pcameasure.questions.conserved.result import ConservedSums
from pcameasure.writing.article import Article
from pcameasure.writing.blocks import Part
from pcameasure.writing.notation import EQUALS, basis_sentence, conditions, counted
from pcameasure.writing.prose import Prose
from pcameasure.writing.titles import say_of

TITLE = "Conserved sums of"
_SHOWN = 20  # laws, and unsettled cases, in a summary


def to_json(found: ConservedSums) -> dict[str, Json]:
    claim, rule = found.claim, found.claim.rule
    quantities = [
        {
            "observable": to_text(combination_of(law.observable, rule.alphabet)),
            "current": to_text(combination_of(law.current, rule.alphabet)),
            "when": list(map(text_of, law.when)),
        }
        for law in claim.laws
    ]
    return {
        "status": found.status,
        "length": claim.length,
        "quantities": quantities,
        "observable_from": 0,
        "current_from": first_site(rule),
        "unsettled": [list(map(text_of, when)) for when in claim.unsettled],
        "stopped": found.stopped,
    }


def _show_laws(prose: Prose, claim: ConservationCertificate, most: int | None) -> None:
    f, current, alphabet, last = prose.ours("f"), prose.ours("J"), claim.rule.alphabet, None
    for law in claim.laws[:most]:
        if law.when != last:
            opening: list[Part] = ["If ", *conditions(law.when), ", it"] if law.when else ["It"]
            prose.say(*opening, " keeps the sum of ", f, ", with the current ", current, ":")
        prose.show(f, EQUALS, combination_of(law.observable, alphabet))
        prose.show(current, EQUALS, combination_of(law.current, alphabet))
        last = law.when
    if most is not None and claim.laws[most:]:
        prose.say(f"{len(claim.laws) - most} more are in the JSON.")
    if claim.laws:
        prose.say(
            "In one step, the mean of ", f, " gains ", current, " and loses ", current, " one site further right. The "
            "words of ", f, " begin at the site 0, and those of ", current, f" at the site {first_site(claim.rule)}.",
        )  # fmt: skip


def _show_completeness(prose: Prose, claim: ConservationCertificate, most: int | None) -> None:
    kept = f"sum over up to {counted(claim.length, 'site')} that it keeps in the mean"
    if () in claim.unsettled:
        prose.say(f"It is not settled whether there is a further {kept}.")
        return
    these = "those that apply" if any(law.when for law in claim.laws) else "these"
    parts = (
        f"{these}, a constant and a difference of shifts"
        if claim.laws
        else "a constant and a difference of shifts"
    )
    prose.say(f"Every {kept} is a combination of {parts}{', except perhaps:' if claim.unsettled else '.'}")
    for when in claim.unsettled[:most]:
        prose.say("- if ", *conditions(when))
    if most is not None and claim.unsettled[most:]:
        prose.say(f"{len(claim.unsettled) - most} more such cases are in the JSON.")


def summary(found: ConservedSums) -> Prose:
    claim, prose = found.claim, Prose(found.claim.rule.parameters)
    count = counted(len(claim.laws), "conserved sum")
    say_of(prose, claim.rule, f": proved to have {count}." if claim.proves_something else ": unknown.")
    _show_laws(prose, claim, _SHOWN)
    _show_completeness(prose, claim, _SHOWN)
    return prose


def state(article: Article, claim: ConservationCertificate) -> None:
    article.say("Consider this rule, wherever its table holds probabilities.")
    _show_laws(article, claim, None)
    _show_completeness(article, claim, None)


def prove(article: Article, claim: ConservationCertificate) -> None:
    cases = (
        " Where one of the two is zero, further conditions hold, and the same is done under those. The certificate "
        f"lists {len(claim.cases)} such cases."
    )
    with article.conclusion("the identities and the minors"):
        article.write(
            "Each law is an identity between functions of a few sites, and is compared term by term. Modulo constants "
            "and differences of shifts, the observables of up to #sites have a basis: #basis. A sum is kept under "
            "every shift-invariant measure if and only if its change in one step is a difference of shifts. That is "
            "the kernel of a matrix with a row for each of these words. The certificate names a minor of that "
            "matrix, and one of the coefficients of the sums above, whose sizes add up to the number of rows. Where "
            "neither is zero, the sums span the kernel." + (cases if claim.cases[1:] else ""),
            sites=counted(claim.length, "site"),
            basis=basis_sentence(bases(claim.rule.alphabet)[0]),
        )
    article.account_for_machine()
