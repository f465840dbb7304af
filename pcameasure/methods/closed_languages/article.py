"""The lemmas of a closed language."""

from pcameasure.certificates.evidence import Evidence, Rational
from pcameasure.methods.closed_languages.check.proof import ClosedLanguageProof
from pcameasure.methods.complete_sets.article import say_basis
from pcameasure.model.problem import Problem
from pcameasure.writing.article import Article
from pcameasure.writing.notation import basis_sentence, show_set, target_name
from pcameasure.writing.prose import Prose


def lemmas(article: Article, proof: ClosedLanguageProof, evidence: Evidence, problem: Problem) -> None:
    say_basis(article, proof.basis)
    test = article.zero_test()
    with article.lemma() as closure:
        article.say("The normal form of ", target_name(problem), " has only words of the set")
        show_set(article, proof.patterns, problem.alphabet)
        article.say("and so has the normal form of the pull-back of each member.")
    article.machine_proof(
        "Mark each index by a formal variable, and sum the words of a family. The coefficients of the normal form of "
        "the pull-back of that series are the values of a weighted automaton. Its product with a finite automaton "
        "for the words outside the set passes the test of #test.",
        test=test,
    )
    if not isinstance(evidence, Rational):
        article.say(
            "The set has polynomially many words of each length, and a step adds a bounded number of sites."
        )
        return
    with article.lemma():
        article.write(
            r"From the start $\mu$, at every $t$, the probability of a member is that of the shortest word of its "
            "family times a power for each index. The bases of these powers do not depend on $t$."
        )
    article.machine_proof(
        "At $t = 0$ this is an identity between two series in the formal variables. In the pull-back of a family, "
        "which #closure keeps inside the set, replace each word by the shortest times its powers. The result is "
        "again geometric in each index, with the same bases. Use induction on $t$.",
        closure=closure,
    )
    article.say("So a finite linear system holds for the shortest word of each family.")


def summary(prose: Prose, proof: ClosedLanguageProof, problem: Problem) -> None:
    prose.say(f"In the basis of {basis_sentence(proof.basis)}, this set is complete:")
    show_set(prose, proof.patterns, problem.alphabet)
