"""Trying each renaming of the symbols, read forward and backward."""

from itertools import permutations, product

from pcameasure.errors import NotFound
from pcameasure.methods.method import Method
from pcameasure.methods.symmetries.check import Symmetry, SymmetryProof
from pcameasure.model.problem import Problem

_ALL_RENAMINGS_UP_TO = 5  # symbols; of more, only the rotations and the reversal are tried
_MOST_BLOCKS = 2**12  # of the length of the word


def find_symmetries(problem: Problem) -> SymmetryProof:
    n = len(problem.alphabet)
    if n**problem.sites > _MOST_BLOCKS:
        raise NotFound("the word is too long")
    rotations = [tuple((x + k) % n for x in range(n)) for k in range(n)]
    images = permutations(range(n)) if n <= _ALL_RENAMINGS_UP_TO else [*rotations, rotations[0][::-1]]
    _, *candidates = (Symmetry(*pair) for pair in product(images, (False, True)))
    shared = [g for g in candidates if g.keeps_rule(problem.pca) and g.keeps_measure(problem.measure)]
    for symmetries in [*((g,) for g in shared), tuple(shared)] if shared else ():
        proof = SymmetryProof(symmetries)
        if proof.averaged(problem).keys() <= {()}:
            return proof
    raise NotFound("no symmetry of the rule and the start fixes the value")


METHODS = {Method("symmetry", lambda problem: [find_symmetries(problem)], is_quick=True): 0}
