"""The lemmas of an additive rule."""

from pcameasure.algebra.field import ONE
from pcameasure.certificates.evidence import Evidence, Rational, written_by
from pcameasure.formulas.tree import Formula, add, number
from pcameasure.formulas.writing import formula_of
from pcameasure.methods.additive.check import AdditiveProof
from pcameasure.model.problem import Problem
from pcameasure.model.words import SIGN
from pcameasure.writing.article import Article


def binary_polynomial(article: Article, powers: list[int]) -> Formula:
    return add(article.ours("y") ** j if j else number(1) for j in powers)


def lemmas(article: Article, proof: AdditiveProof, evidence: Evidence, problem: Problem) -> None:
    powers = [i for i, letter in enumerate(proof.sites) if letter == SIGN]
    article.write(
        "Give the symbol #first the sign 1, and #second the sign $-1$. For a polynomial $S$ in $y$ with coefficients "
        "modulo 2, let $W(S)$ be the product of the signs at the sites $i$ for which $S$ has the term $y^i$. Let "
        "$|S|$ be the number of those. Every function is a linear combination of such products.",
        first=problem.alphabet.label((0,)),
        second=problem.alphabet.label((1,)),
    )
    with article.lemma() as step:
        article.write(
            r"Up to a shift, $F^* W(S) = c^{|S|} W(S\,Q)$, with $Q = #q$ and $c = #c$.",
            q=binary_polynomial(article, powers),
            c=formula_of(proof.factor),
        )
    article.machine_proof(
        r"For $S = 1$, compare with each column of the table. The new symbols are independent, given the old ones, "
        "and the square of a sign is 1."
    )
    if isinstance(evidence, Rational):
        article.write(r"Under $\mu$, each $W(S)$ with $S \ne 0$ has the mean 0, and no power of $Q$ is 0.")
    if written_by(evidence) is None:
        return
    with article.lemma():
        article.write(
            "The number $N(t) = |Q^t|$ is the product of the $N(2^L - 1)$, over the runs of $L$ ones in the binary "
            "digits of $t$."
        )
    article.machine_proof(
        r"Modulo 2, $Q(y)^2 = Q(y^2)$. So $|S\,Q^{2t}|$ is the sum of $|S'\,Q^t|$ over the even and the odd part "
        "$S'$ of $S$. The digits of $t$ thus lead from $S = 1$ to finitely many polynomials, which are listed. After "
        "a digit 0, only single terms are left. The same list gives a linear recurrence for $N(2^L - 1)$ in $L$."
    )
    if problem.is_seeded:
        article.write(
            "By #step, the seed becomes the sites of $Q^t$, and there are $N(t)$ of those.", step=step
        )
        return
    article.write(
        r"By #step, the mean sign of a site at the time $t$ is $m^{N(t)} c^{N(0) + \dots + N(t-1)}$, where $m = #m$ is "
        "that at $t = 0$.",
        step=step,
        m=formula_of(problem.measure.expectation({(SIGN,): ONE})),
    )
