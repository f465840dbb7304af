"""An algebraic generating function: its equation, and the same function in the small roots of kernels."""

from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from math import prod

from flint import fmpq, nmod_poly

from pcameasure.algebra.field import (
    ONE,
    ZERO,
    Scalar,
    coefficients,
    factor,
    horner,
    numerator,
    parameters_of,
    size,
    substitute,
    variable,
)
from pcameasure.algebra.generating import G_NAME, Y_NAME, Z_NAME, G
from pcameasure.algebra.real_roots import discriminant
from pcameasure.algebra.residues import PRIME
from pcameasure.errors import InternalFault
from pcameasure.sequences.walks.branches import Degenerate, PowerSeries, degree_in
from pcameasure.sequences.walks.kernel_method import solve_walk
from pcameasure.sequences.walks.kernels import Kernel
from pcameasure.sequences.walks.root_rings import RootRing
from pcameasure.sequences.walks.walk import Walk

_COMPARED = 12  # terms of the walk itself, as a guard against our own faults


@dataclass(frozen=True)
class Surd:
    """rational + multiplier * sqrt(radicand), where the radicand is a squarefree polynomial and its root is 1 at 0."""

    rational: Scalar
    multiplier: Scalar
    radicand: Scalar


@dataclass(frozen=True)
class AlgebraicFunction:
    """`equation` is an irreducible polynomial in z and G that vanishes at the function.

    The function equals `polynomial`, in the names of the `kernels`, and also `fraction`, which may be shorter.
    If the equation is quadratic, it also equals the `surd`.
    """

    equation: Scalar
    kernels: tuple[Kernel, ...]
    polynomial: Scalar
    fraction: Scalar
    surd: Surd | None

    @property
    def degree(self) -> int:
        return degree_in(self.equation, G_NAME)

    @cached_property
    def lead(self) -> Scalar:
        """The coefficient of the highest power of G. The function is bounded wherever it does not vanish."""
        return coefficients(self.equation, G_NAME)[-1]

    @cached_property
    def branch_points(self) -> Scalar:
        """A polynomial that vanishes at all of them: the function branches only where roots of a kernel meet."""
        if self.surd is not None:
            return numerator(self.surd.radicand)
        kernels = (kernel.polynomial for kernel in self.kernels)
        return prod((discriminant(p, Y_NAME) / coefficients(p, Y_NAME)[-1] for p in kernels), start=ONE)


def _surd(equation: Scalar, known: PowerSeries) -> Surd:
    c, b, a = coefficients(equation, G_NAME)
    discriminant = b * b - 4 * a * c
    radicand = prod((p for p, e in factor(discriminant)[1] if e % 2), start=ONE)
    radicand /= substitute(radicand, {Z_NAME: ZERO})
    number, factors = factor(discriminant / radicand)  # a square, since the function is a power series
    root = prod((p ** (e // 2) for p, e in factors), start=fmpq(number.p.isqrt(), number.q.isqrt()))
    known.define_root("_r", radicand)
    options = [Surd(-b / (2 * a), sign * root / (2 * a), radicand) for sign in (1, -1)]
    right = [s for s in options if not known.is_nonzero(G - s.rational - s.multiplier * variable("_r"))]
    if len(right) != 1 or root**2 * radicand != discriminant:
        raise Degenerate
    return right[0]


def algebraic_function(walk: Walk) -> AlgebraicFunction:
    """The generating function of the walk's terms. Raises LimitError if it is too large."""
    known = PowerSeries()
    parts, kernels = solve_walk(walk, known)
    ring = RootRing(kernels)
    g = sum(map(ring.quotient, parts), ZERO)
    known.define(G_NAME, g)
    first = nmod_poly(list(islice(walk.terms(known.residue), _COMPARED)), PRIME)
    if known.series[G_NAME].truncate(_COMPARED) != first:
        raise InternalFault("a generating function disagrees with its recursion")
    equation = known.vanishing_part(numerator(horner(ring.characteristic(g), G)))
    if len(factor(equation)[1]) != 1:
        raise Degenerate
    fraction = sum(parts, ZERO) if sum(map(size, parts)) < size(g) else g
    used = tuple(kernel for kernel in kernels if set(kernel.names) & set(parameters_of([g, fraction])))
    surd = _surd(equation, known) if degree_in(equation, G_NAME) == 2 else None
    return AlgebraicFunction(equation, used, g, fraction, surd)
