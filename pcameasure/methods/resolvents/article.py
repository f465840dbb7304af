"""The lemmas of a resolvent automaton."""

from pcameasure.certificates.evidence import Evidence
from pcameasure.methods.resolvents.check import ResolventProof
from pcameasure.model.problem import Problem
from pcameasure.model.words import Alphabet
from pcameasure.writing.article import Article
from pcameasure.writing.matrices import displayed_matrices, show_data


def resolvent_lemma(article: Article, proof: ResolventProof, alphabet: Alphabet) -> None:
    """The text before it says what f is."""
    series, label = proof.series, alphabet.label
    article.write(
        "Let $S$ be the sum of the indicators of all words, in which "
        r"$x_1 \dots x_k$ has the weight $u\,M[x_1] \cdots M[x_k]\,v$. These weights are power series in $z$, and "
        "a matrix that is not listed is 0"
    )
    squares = {article.math("M[#x]", x=label((x,))): matrix for x, matrix in series.matrices.items()}
    lines = displayed_matrices(
        article,
        series.states,
        {article.math("u"): series.initial},
        squares,
        {article.math("v"): series.final},
    )
    show_data(article, lines, series.size)
    test = article.zero_test()
    with article.lemma():
        article.write(r"Under every shift-invariant measure, $S$ has the same mean as $f + z\,F^* S$.")
    article.machine_proof(
        "Every cycle of the automaton has a weight that vanishes at $z = 0$, so each power of $z$ holds finitely many "
        r"words. Write $S - f - z\,F^* S$ in the words that neither begin nor end with #first, by the consistency "
        "conditions. The coefficients are the values of a weighted automaton, which passes the test of #test.",
        first=label((0,)),
        test=test,
    )


def lemmas(article: Article, proof: ResolventProof, evidence: Evidence, problem: Problem) -> None:
    article.write("Let $f$ be the observable whose mean is #p.", p=problem.mean_at(""))
    resolvent_lemma(article, proof, problem.alphabet)
    article.write(
        r"Compare the powers of $z$: the mean of the coefficient of $z^t$ in $S$ is #p. The mean of $S$ under $\mu$ "
        "is a geometric series of matrices.",
        p=problem.mean_at(),
    )
