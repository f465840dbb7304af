"""Recognizing an additive rule, with or without output noise, from its table."""

from pcameasure.errors import Inapplicable
from pcameasure.methods.additive.check import AdditiveProof
from pcameasure.methods.method import Method
from pcameasure.model.problem import Problem
from pcameasure.model.words import ANY, SIGN


def find_additive(problem: Problem) -> AdditiveProof:
    table, span = problem.pca.table, problem.pca.span
    if len(problem.alphabet) == 2:
        sites = tuple(ANY if table[1 << i] == table[0] else SIGN for i in reversed(range(span)))
        proof = AdditiveProof(sites, table[0][0] - table[0][1])
        if sites.count(SIGN) > 1 and proof.holds_for(problem.pca):
            return proof
    raise Inapplicable("the rule is not a noisy sum of several sites modulo 2")


METHODS = {Method("additive", lambda problem: [find_additive(problem)], is_quick=True): 0}
