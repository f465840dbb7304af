"""The lemmas of each part of a sum, one after another."""

from pcameasure.certificates.evidence import Evidence, rests_on_walk
from pcameasure.formulas.writing import formula_of, weighted_sum
from pcameasure.methods.sums.check import SumProof
from pcameasure.model.problem import Problem
from pcameasure.topics import kind_named
from pcameasure.writing.article import Article
from pcameasure.writing.notation import EQUALS, quantity


def lemmas(article: Article, proof: SumProof, evidence: Evidence, problem: Problem) -> None:
    terms = [(formula_of(c), problem.about(target).mean_at()) for c, target, _ in proof.parts]
    total = weighted_sum([(formula_of(proof.constant(problem)), None), *terms])
    if total == problem.mean_at():
        article.say("We take the terms one by one.")
    else:
        article.say("By the consistency conditions,")
        article.show(problem.mean_at(), EQUALS, total)
    for (_, target, own), (_, known) in zip(proof.parts, proof.evidences(problem), strict=True):
        part = problem.about(target)
        article.say("Now consider ", *quantity(part), ".")
        kind_named(own.kind).part("article").lemmas(article, own, known, part)
        if rests_on_walk(known):
            article.say("The kernel method gives the generating function of this walk.")
