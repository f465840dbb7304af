"""The lemmas of a seed that grows regularly."""

from pcameasure.certificates.evidence import Evidence
from pcameasure.methods.growth.check import RegularGrowthProof
from pcameasure.model.problem import Problem
from pcameasure.writing.article import Article

_LONGEST_SHOWN = 70  # characters of a pattern that fit on a line


def lemmas(article: Article, proof: RegularGrowthProof, evidence: Evidence, problem: Problem) -> None:
    a, b, runs = proof.first, proof.period, proof.pattern.indices
    article.write("The rule is deterministic, so $F$ maps configurations to configurations.")
    if not runs:
        with article.lemma():
            article.write("Up to a shift, the configuration at $t = #c$ is that at $t = #a$.", a=a, c=a + b)
        article.machine_proof("Apply the rule to the seed.")
        article.write("So $P_{t+#b} = P_t$ from then on, and the first configurations give all values.", b=b)
        return
    article.write(
        r"A pattern is a sequence of words $C_k = u_0\,v_1^k\,u_1 \cdots v_m^k\,u_m$, where no $v_i$ is empty. Each "
        "word lies on the background. A map of configurations has the memory $n$ if it writes at each site one "
        "function of that site and the $n$ before it. Ours keep the background, and so add $n$ symbols to a word."
    )
    with article.lemma() as local:
        article.write(
            r"Let a map have the memory $n$, and let $h\,|v_i| \ge n$ for all $i$. Then the images of "
            r"$C_h, C_{h+1}, \dots$ form a pattern, whose repeated words have the same lengths $|v_i|$."
        )
    article.proof(
        r"In a run $v_i^k$, each copy of $v_i$ after the first $h$ has the same $n$ symbols before it, and so the "
        r"same image. The $n$ symbols before any other site do not depend on $k \ge h$."
    )
    time = article.math(("k" if b == 1 else r"#b\,k") + (" + #a" if a else ""), a=a, b=b)
    pattern = proof.pattern.label(problem.alphabet, [article.math("k").text] * runs)
    with article.lemma():
        article.write(r"For all $k \ge 0$, the configuration at $t = #time$ is, up to a shift,", time=time)
        if len(pattern.text) <= _LONGEST_SHOWN:
            article.equate("C_k = #pattern", pattern=pattern)
        else:
            article.add(" the word ", article.math("C_k"), " of the pattern that the certificate lists.")
    article.machine_proof(
        r"For $k \le #last$, apply the rule to the seed. Up to a shift, $#map$ has the memory $n = #n$, so #local "
        r"applies with $h = #h$ and $m = #m$. For $k \ge h$, let $D_k$ be the image of $C_k$; its first $n$ symbols do "
        r"not depend on $k$. For $h \le k \le h + m$, it is $C_{k+1}$ with fewer than $n$ background symbols added at "
        r"the ends. So its first $n$ symbols show how many are added at each end. Let $E_k$ be $C_{k+1}$ with that "
        r"many added, for any $k \ge h$. "
        r"Number the symbols, and read a word as the coefficients of a polynomial in $x$. Each run is a geometric "
        r"series. So $D_k - E_k$ is a linear combination of the $m + 1$ powers $x^{s\,k}$ with "
        r"$s = |v_1| + \dots + |v_i|$ and $0 \le i \le m$, whose coefficients do not depend on $k$. It vanishes at "
        r"$m + 1$ successive $k$, and so for all $k \ge h$, by Vandermonde's determinant. Now use induction on $k$.",
        last=proof.last_compared(problem),
        map=article.math("F" if b == 1 else "F^{#b}", b=b),
        n=b * (problem.rule.span - 1),
        local=local,
        h=proof.last_compared(problem) - runs - 1,
        m=runs,
    )
    steps, residue = ("", "") if b == 1 else (r"makes $r$ steps, for $0 \le r < #b$, and then ", " + r")
    article.write(
        f"Now apply #local to the map that {steps}writes 1 where a given word ends, and 0 elsewhere. The number of "
        rf"ones in a pattern is linear in $k$. So $P_t$ at $t = #time{residue}$ is linear in $k$ for $k \ge #h$, and "
        "the configurations before $t = #end$ give all its values.",
        b=b,
        local=local,
        time=time,
        h=proof.linear_from(problem),
        end=proof.time(proof.linear_from(problem) + 2),
    )
