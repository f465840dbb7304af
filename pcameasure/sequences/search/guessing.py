"""Guessing a linear recurrence whose coefficients are polynomials in t and the parameters.

The last ten terms are kept from the fit, and the recurrence must give them exactly. That is evidence, no proof.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, combinations_with_replacement, count
from math import lcm, prod
from random import Random

from flint import fmpq, fmpz_mat, nmod, nmod_mat

from pcameasure.algebra.extensions import multiply_polynomials
from pcameasure.algebra.field import (
    ONE,
    ZERO,
    Scalar,
    as_number,
    denominator,
    factor,
    horner,
    parameters_of,
    substitute,
    variable,
)
from pcameasure.algebra.generating import TIME, TIME_NAME, Z
from pcameasure.algebra.residues import PRIME, modulo, rational_from_residue
from pcameasure.errors import NotFound
from pcameasure.formulas.text import shortest
from pcameasure.formulas.tree import Formula, Product, Sum, T, abstract, function_of, number
from pcameasure.formulas.writing import collected, formula_of
from pcameasure.limits import tick
from pcameasure.sequences.recurrences import Recurrence, after_zeros
from pcameasure.sequences.statements import Statement

UNSEEN = 10
_SPARE = 2  # equations beyond the unknowns
_HIGHEST_DEGREE = 4
_MOST_UNKNOWNS = 900


@dataclass(frozen=True)
class Guess(Recurrence):
    """A recurrence from t = 0 on, with the terms that are `known`. The fit saw `fitted` of them."""

    known: tuple[Scalar, ...]
    fitted: int

    def holds(self) -> bool:
        return next(self.failures(self.known), None) is None

    def terms(self) -> Iterator[Scalar]:
        return chain(self.known, self.terms_after(self.known))

    @property
    def generating_function(self) -> Scalar | None:
        if TIME_NAME in parameters_of(self.coefficients):
            return None
        below = self.coefficients[::-1]
        above = multiply_polynomials(below, self.known[: self.order])[: self.order]
        return horner(above, Z) / horner(below, Z)

    def hypergeometric(self) -> Statement | None:
        """A formula, if the terms or their differences have a ratio that is rational in t."""
        c = self.coefficients
        lag = next(k for k, x in enumerate(c) if x)
        is_sum = len(c) - lag == 3 and not sum(c, ZERO)
        if len(c) - lag != 2 and not is_sum:
            return None
        ratio = substitute(c[lag] / c[-1] * (1 if is_sum else -1), {TIME_NAME: TIME - lag})
        start = max(lag, after_zeros(denominator(ratio)))
        if set(parameters_of([denominator(ratio)])) - {TIME_NAME} or start + 1 >= len(self.known):
            return None

        def ratios_before(stop: Formula) -> Formula:
            return Product(abstract(formula_of(ratio), T, "j"), number(start), stop - 1)

        first = formula_of(self.known[start])
        if is_sum:
            step = formula_of(self.known[start + 1] - self.known[start])
            formula = first + step * Sum(function_of("k", ratios_before), number(start), T - 1)
        else:
            formula = first * ratios_before(T)
        return Statement((), formula, self.known[:start])

    def formulas(self) -> list[Formula]:
        """The coefficients."""
        return [shortest(formula_of(c), collected(c, TIME_NAME)) for c in self.coefficients]


def _rows(values: Sequence[Scalar], order: int, degree: int) -> list[list[Scalar]]:
    unknowns = [(k, d) for k in range(order + 1) for d in range(degree + 1)]
    return [[values[t + k] * t**d for k, d in unknowns] for t in range(len(values) - order)]


def _kernel(rows: list[list[nmod]]) -> list[int] | None:
    tick()
    basis, nullity = nmod_mat([[int(x) for x in row] for row in rows], PRIME).nullspace()
    return [int(basis[i, 0]) for i in range(basis.nrows())] if nullity else None


def _polynomials(flat: Sequence[Scalar], degree: int) -> tuple[Scalar, ...]:
    return tuple(horner(flat[k : k + degree + 1], TIME) for k in range(0, len(flat), degree + 1))


def _candidates(seen: Sequence[Scalar], order: int, degree: int) -> Iterator[tuple[Scalar, ...]]:
    """Exact coefficients for a shape that fits modulo the prime."""
    if not (names := parameters_of(seen)):
        rows = [
            [as_number(x * lcm(*(int(as_number(y).q) for y in row))).p for x in row]
            for row in _rows(seen, order, degree)
        ]
        basis = fmpz_mat(rows).nullspace()[0]
        yield _polynomials([fmpq(basis[i, 0]) for i in range(basis.nrows())], degree)
        return
    rng, width = Random(0), (order + 1) * (degree + 1)
    samples: list[tuple[dict[str, int], list[list[Scalar]]]] = []
    for total in count():
        monomials = [m for d in range(total + 1) for m in combinations_with_replacement(names, d)]
        if width * len(monomials) > _MOST_UNKNOWNS:
            return
        while len(samples) < len(monomials) + _SPARE:
            point = {name: rng.randrange(2, 10**6) for name in names}
            samples.append((point, _rows(list(map(modulo(point=point), seen)), order, degree)))
        equations = []
        for point, rows in samples:
            weights = [prod(point[name] for name in m) for m in monomials]
            equations += [[x * w for x in row for w in weights] for row in rows]
        if (kernel := _kernel(equations)) is not None:
            scale = pow(next(filter(None, kernel)), -1, PRIME)
            lifted = [rational_from_residue(x * scale) for x in kernel]
            if None not in lifted:
                basis = [prod(map(variable, m), start=ONE) for m in monomials]
                parts = (lifted[i : i + len(basis)] for i in range(0, len(lifted), len(basis)))
                flat = [sum((c * m for c, m in zip(part, basis, strict=True)), ZERO) for part in parts]
                yield _polynomials(flat, degree)
            return


def _cost(order: int, degree: int) -> tuple[bool, int, int]:
    return degree > 0, (order + 1) * (degree + 1), degree


def guess(terms: Sequence[Scalar]) -> Guess:
    """The recurrence with the fewest unknowns that fits, and that predicts the last ten terms.

    Constant coefficients come first, since they give a formula. The known terms must determine all later ones.
    """
    seen = terms[: max(0, len(terms) - UNSEEN)]
    shapes = [
        (order, degree)
        for order in range(1, len(seen))
        for degree in range(_HIGHEST_DEGREE + 1)
        if (order + 1) * (degree + 1) + _SPARE <= len(seen) - order
    ]
    if not shapes:
        raise NotFound(
            f"{len(terms)} exact terms are too few to fit a recurrence and confirm it on {UNSEEN} more"
        )
    residues = list(map(modulo(), seen))
    for order, degree in sorted(shapes, key=lambda shape: _cost(*shape)):
        if _kernel(_rows(residues, order, degree)) is not None:
            for coefficients in _candidates(seen, order, degree):
                if coefficients[-1]:
                    scale = factor(coefficients[-1])[0]
                    found = Guess(tuple(c / scale for c in coefficients), 0, tuple(terms), len(seen))
                    if found.holds() and found.terms_needed <= len(terms):
                        return found
    raise NotFound(f"no recurrence with polynomial coefficients fits {len(terms)} exact terms")
