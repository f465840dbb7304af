"""The lemmas of a complete set modulo 2."""

from pcameasure.algebra.field import ONE
from pcameasure.certificates.evidence import Evidence, written_by
from pcameasure.formulas.writing import formula_of
from pcameasure.methods.additive.article import binary_polynomial
from pcameasure.methods.parities.check import ParitySetProof
from pcameasure.model.patterns import Pattern
from pcameasure.model.problem import Problem
from pcameasure.writing.article import Article


def lemmas(article: Article, proof: ParitySetProof, evidence: Evidence, problem: Problem) -> None:
    parts = ((proof.symbol,), proof.run[::-1], ()) if proof.is_mirrored else ((), proof.run, (proof.symbol,))
    article.write(
        "Let $u_k$ be the indicator of the word #word, with its #side end at the site 0. For a polynomial $S$ in $y$ "
        "with coefficients modulo 2, let $u(S)$ be the sum modulo 2 of the $u_k$ for which $S$ has the term $y^k$.",
        word=Pattern(parts).label(problem.alphabet, [article.ours("k").name]),
        side="right" if proof.is_mirrored else "left",
    )
    with article.lemma():
        article.write(
            r"Up to a shift that does not depend on $S$, $F^* u(S) = u(S\,Q)$, with $Q = #q$.",
            q=binary_polynomial(article, list(proof.powers)),
        )
    article.machine_proof(
        "The rule is deterministic, so it is enough to take $S = y^k$. For $k = 0$ this is the table. For other $k$, "
        "each side is that for $k = 0$, times the indicator of $k$ repeats: in the image, or in the block itself. "
        "A finite automaton reads both. In each state that it reaches, the two agree or the first factor is 0."
    )
    article.write(
        "So at the time $t$, a site holds the symbol #symbol where $u(Q^t)$ is 1. One pass along the sites gives the "
        "probability of that, also for several sites together.",
        symbol=problem.alphabet.label((proof.symbol,)),
    )
    if written_by(evidence) is not None:
        r, q = (formula_of(problem.measure.expectation({word: ONE})) for word in ((proof.symbol,), proof.run))
        article.write(
            r"Let $r = #r$ and $q = #q$. Given $k$ repeats, the $u_j$ with $j \le k$ are independent, each with the "
            r"mean $r$. So a term $u_k$ that follows $n$ others adds $r\,q^k (1 - 2r)^n$ to the probability of an odd "
            "sum. By Lucas's theorem, $k$ runs over the numbers that have some of the binary ones of $t$, and $n$ is "
            "$k$ without the digits at which $t$ has a 0. The sum over $k$ is thus a product over the digits of $t$.",
            r=r,
            q=q,
        )
