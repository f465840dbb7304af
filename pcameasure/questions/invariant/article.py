"""Invariant measures in words, as JSON, and with their proof."""

from pcameasure.certificates.documents import Json
from pcameasure.formulas.tree import number
from pcameasure.formulas.writing import formula_of
from pcameasure.model.pca import PCA
from pcameasure.model.targets import Target, mean_of
from pcameasure.questions.invariant.check.measures import InvarianceCertificate, KeptMeasure
from pcameasure.questions.invariant.result import InvariantMeasures
from pcameasure.writing.article import Article
from pcameasure.writing.blocks import Part
from pcameasure.writing.notation import EQUALS, UNEQUAL, conditions
from pcameasure.writing.prose import Prose
from pcameasure.writing.titles import say_of, spec_title

TITLE = "Invariant measures of"


def to_json(found: InvariantMeasures) -> dict[str, Json]:
    certificate = found.claim
    return {
        "status": found.status,
        "measures": [kept.claim_json(certificate.target) for kept in certificate.measures],
        "order": found.order,
        "stopped": found.stopped,
    }


def show_kept(prose: Prose, kept: KeptMeasure, rule: PCA, target: Target) -> None:
    parts: list[Part] = conditions(kept.when)
    for p in kept.provided:
        parts += [" and ", formula_of(p), UNEQUAL, number(0)]
    keeps: list[Part] = ["If ", *parts, ", it keeps"] if parts else ["It keeps"]
    prose.say(*keeps, " ", *spec_title(kept.initial), ", with", in_terminal=keeps)
    prose.verbatim(kept.initial, only_in_terminal=True)
    prose.show(mean_of(target, rule.alphabet), EQUALS, formula_of(kept.value(target)))


def summary(found: InvariantMeasures) -> Prose:
    rule, measures = found.claim.rule, found.claim.measures
    names = {*rule.parameters, *(name for kept in measures for name in kept.measure.parameters)}
    prose, kinds = Prose(sorted(names)), "Bernoulli" if found.order == 1 else "Bernoulli or Markov"
    if not measures:
        say_of(prose, rule, f": no invariant {kinds} measure was found.")
    else:
        wherever = ", wherever their entries are probabilities" if names else ""
        say_of(prose, rule, f": proved to keep these {kinds} measures{wherever}.")
    for kept in measures:
        show_kept(prose, kept, rule, found.claim.target)
    if found.stopped:
        prose.say(f"The search is not complete: {found.stopped}.")
    return prose


def prove_invariance(article: Article, has_conditions: bool) -> None:
    test = article.zero_test()
    modulo = " The test runs modulo the conditions, each of which is solved for a name of its own."
    with article.conclusion("the test of invariance"):
        article.write(
            "Under a Markov measure, the probability of a word is the value of a weighted automaton. So is that under "
            "its image: add the last old symbols to the state. Their difference passes the test of #test."
            + (modulo if has_conditions else ""),
            test=test,
        )


def state(article: Article, certificate: InvarianceCertificate) -> None:
    article.write(
        "This rule keeps the following measures, wherever their entries are probabilities. Bernoulli lists the "
        "probabilities of all symbols but the first. Markov lists those of each change of symbol, row by row."
    )
    if any(kept.initial.startswith("chain") for kept in certificate.measures):
        article.write(
            "A chain remembers several sites. After each block of those, in lexicographic order, it lists the "
            "probabilities of all symbols but the first."
        )
    for kept in certificate.measures:
        show_kept(article, kept, certificate.rule, certificate.target)


def prove(article: Article, certificate: InvarianceCertificate) -> None:
    prove_invariance(article, any(kept.when for kept in certificate.measures))
    article.account_for_machine()
