"""The search: the graph of pull-backs, the families that its words fall into, and the rows that fit them."""

from collections.abc import Iterator
from functools import partial

from pcameasure.methods.complete_sets.check.proof import CompleteSetProof
from pcameasure.methods.complete_sets.search.families import LARGE_SLACK, complete_sets
from pcameasure.methods.method import Method
from pcameasure.model.problem import Problem


def _proofs(problem: Problem, slack: int = 1) -> Iterator[CompleteSetProof]:
    return complete_sets(problem.rule.adjoint, problem.terms, slack)


METHODS = {
    Method("complete set", _proofs, is_quick=True): 0,
    Method("large complete set", partial(_proofs, slack=LARGE_SLACK)): 4,
}
