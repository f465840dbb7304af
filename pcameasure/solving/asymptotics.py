"""The limit of a sequence with a rational generating function, and how fast it is approached."""

from contextlib import suppress
from dataclasses import dataclass

from flint import arb, ctx, fmpq_poly

from pcameasure.algebra.closed_forms import Monic, eigenvalue_texts, polynomial_text, spectrum, weight_of
from pcameasure.algebra.decimals import Undecided, decimal_text
from pcameasure.algebra.field import ONE, Scalar, parameters_of
from pcameasure.algebra.loci import Locus
from pcameasure.algebra.scalars import bracketed, text_of
from pcameasure.algebra.syntax import fresh_name


def _radius(m: Monic) -> arb:
    first, *rest = (abs(root) for root, _ in fmpq_poly(list(m)).complex_roots())
    for other in rest:
        first = first.max(other)
    return first


def _modulus_text(m: Monic, locus: Locus) -> list[str]:
    if len(m) == 2 and not parameters_of(m):
        return [str(abs(m[0]))]
    if len(m) == 2:
        for x in (m[0], -m[0]):
            if locus.is_nonnegative(x):
                return [text_of(x)]
    return [f"Abs({root})" for root in eigenvalue_texts(m)]


@dataclass(frozen=True)
class Asymptotics:
    """P_t - limit is of order t^power * rate^t. A symbolic limit holds wherever the rate is below 1."""

    limit: str | None
    rate: str | None
    power: int
    eigenvalues: tuple[dict[str, object], ...]
    summary: tuple[str, ...]  # words and formulas by turns


def asymptotics(g: Scalar, locus: Locus) -> Asymptotics:
    factors, x = spectrum(g), fresh_name("x", parameters_of([g]))
    listed = tuple(
        {"polynomial": polynomial_text(m, x), "roots": eigenvalue_texts(m), "multiplicity": e}
        for m, e in factors.items()
    )
    others = {m: e for m, e in factors.items() if m != (-1, 1)}
    with ctx.workprec(400):
        radii = {m: _radius(m) for m in others if not parameters_of(m)}
        if any(not radius < 1 for radius in radii.values()) or factors.get((-ONE, ONE), 1) > 1:
            return Asymptotics(
                None, None, 0, listed, ("none; an eigenvalue of modulus 1 keeps the sequence oscillating.",)
            )
        others = {
            m: e for m, e in others.items() if m not in radii or not any(radii[m] < r for r in radii.values())
        }
    limit, power = text_of(weight_of(g, ONE)), max(others.values(), default=1) - 1
    if not others:
        return Asymptotics(limit, "0", 0, listed, ("", limit, ", reached exactly."))
    moduli = list(dict.fromkeys(text for m in others for text in _modulus_text(m, locus)))
    rate = None
    if all(len(m) <= 3 for m in others):
        rate = moduli[0] if len(moduli) == 1 else f"Max({', '.join(moduli)})"
    speed = "t*" * (power == 1) + f"t**{power}*" * (power > 1) + "R**t"
    is_numeric = not parameters_of(c for m in others for c in m)
    summary = ["", limit, f"{'' if is_numeric else ' wherever R is below 1'}, approached like ", speed]
    if rate:
        summary += [" with the rate R = ", rate]
    else:
        polynomials = "*".join(bracketed(polynomial_text(m, x)) for m in others)
        summary += [", where the rate R is the largest modulus of a root of ", polynomials]
    about = ""
    if is_numeric and any(len(m) > 2 for m in others):
        with suppress(Undecided):
            about = f", about {decimal_text(lambda: _radius(next(iter(others))), 6)}"
    return Asymptotics(limit, rate, power, listed, (*summary, f"{about}."))
