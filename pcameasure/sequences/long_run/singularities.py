"""Where an algebraic generating function G can be singular, and the geometric rate that follows.

The function is rational in z and in symmetric functions of the small roots of its kernels. So it branches only where
two roots of a kernel meet. It is unbounded only at roots of the leading coefficient of its equation, and a root of
order k gives at most the factor t^(k - 1). If 1 and -1 are no branch points, they are at most simple poles, and their
residues are the limit or the cycle. Then the next singular point, at the distance 1/R, leaves an error of O(t^k R^t).

Without parameters, take r between 1 and 1/R. By Cauchy's formula, the error is at most r^-t times the largest |G| on
the circle |z| = r. There the equation bounds G, as any polynomial bounds its roots.
"""

from functools import lru_cache, reduce

from flint import arb, fmpq

from pcameasure.algebra.decimals import Undecided
from pcameasure.algebra.field import ONE, Scalar, coefficients, parameters_of, substitute, univariate
from pcameasure.algebra.generating import G_NAME, Z_NAME, Z, lowest_term
from pcameasure.algebra.loci import Locus
from pcameasure.algebra.precision import precision
from pcameasure.sequences.long_run.rates import Mode, Rate, moduli_of, radii_of
from pcameasure.sequences.spectra import Spectrum, spectrum
from pcameasure.sequences.walks.algebraic import AlgebraicFunction

SIDES = (1, -1)  # the singular points that make up a limit or a cycle
_BITS = 400  # at which moduli are compared; if they overlap, less is claimed
_SHORT_OF = fmpq(1, 64)  # r stops short of the next singular point by this share of the way
_LARGEST_RADIUS = 2  # r stays below it, also where G has no further singular point


def reciprocal_roots(p: Scalar) -> Spectrum:
    """The polynomials of 1/z, for the roots z of p other than 0, 1 and -1."""
    order, _ = lowest_term(p, Z_NAME)
    at_sides = [(-ONE * side, ONE) for side in SIDES]
    return {m: multiplicity for m, multiplicity in spectrum(Z**order / p).items() if m not in at_sides}


def branching_at_sides(function: AlgebraicFunction) -> list[Scalar]:
    """One of these vanishes wherever 1 or -1 is a branch point."""
    return [substitute(function.branch_points, {Z_NAME: ONE * side}) for side in SIDES]


def _numeric_rate(modes: list[Mode]) -> Rate | None:
    """Singular points inside the unit disc belong to other solutions of the equation."""
    with precision(_BITS):
        radii = [(mode, radius) for mode in modes for radius in radii_of(mode.polynomial)]
        if any(radius.contains(1) for _, radius in radii):
            return None
        inner = [(mode, radius) for mode, radius in radii if radius < 1]
        largest = [mode for mode, radius in inner if not any(radius < other for _, other in inner)]
        kept = dict.fromkeys(largest)
        has_others = any(radius > 1 for mode, radius in radii if mode in kept)
    return Rate(tuple(kept), is_sharp=False, only_below_one=has_others)


def geometric_rate(function: AlgebraicFunction, everywhere: Locus) -> Rate | None:
    """None if 1 or -1 may be a branch point; with parameters, also if R has no formula."""
    if not all(branching_at_sides(function)):
        return None
    singular = [function.branch_points, function.lead]
    branches, poles = map(reciprocal_roots, singular)
    moduli = {m: moduli_of(m, everywhere) for m in poles | branches}
    if set(parameters_of(singular)) <= {Z_NAME}:
        return _numeric_rate([Mode(m, poles.get(m, 1) - 1, moduli[m]) for m in moduli])
    if not all(moduli.values()):
        return None
    power = max(0, sum((len(m) - 1) * order for m, order in poles.items()) - 1)  # all the poles may meet
    # Where one of these vanishes, a polynomial does so identically, or gains a root at z = 0.
    unless = everywhere.all_zeros(lowest_term(p, Z_NAME)[1] for p in singular)
    return Rate(tuple(Mode(m, power, moduli[m]) for m in moduli), is_sharp=False, unless=tuple(unless))


@lru_cache(maxsize=4)
def _circle(function: AlgebraicFunction) -> tuple[arb, arb]:
    """The radius r, and a bound for |G| there."""
    polynomials = reciprocal_roots(function.branch_points) | reciprocal_roots(function.lead)
    with precision(_BITS):
        radii = [1 / radius for m in polynomials for radius in radii_of(m)]
        if not all(branching_at_sides(function)) or any(radius.contains(1) for radius in radii):
            raise Undecided("a singular point may lie on the unit circle")
        nearest = reduce(arb.min, (radius for radius in radii if radius > 1), arb(_LARGEST_RADIUS))
        r = nearest - (nearest - 1) * _SHORT_OF
        *lower, lead = (univariate(p, Z_NAME) for p in coefficients(function.equation, G_NAME))
        above = sum((abs(c) * r**k for p in lower for k, c in enumerate(p.coeffs())), arb(0))
        below = arb(lead.leading_coefficient())
        for root, multiplicity in lead.complex_roots():
            below *= (r - abs(root)) ** multiplicity
        return r, 1 + above / abs(below)


def distance_from_cycle(function: AlgebraicFunction, t: int) -> arb:
    """A ball around 0 that holds P_t less its limit on the residue of t; or Undecided."""
    r, largest = _circle(function)
    with precision(_BITS):
        return arb(0, 1) * largest / r**t
