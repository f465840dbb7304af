"""The generating function of a walk, by the kernel method.

Mark the steps by z and the rungs of each ladder by y. The recursion then gives every place, and every ladder as
a whole, in terms of finitely many of the lowest rungs. What a ladder has above those is a power series in y and
z, though it is found as a fraction. So its numerator vanishes at the small roots of its denominator. These
conditions are linear in the lowest rungs, and determine them.

For example, let X_(t + 1)(n) = X_t(n - 1) + X_t(n + 1), with X_0(n) = 1 and X_t(-1) = 0. The ladder above its lowest
rung has the denominator y - z - z y^2. At its small root u, the sum of X_t(0) z^t must be (1 - u)/(1 - 2z):

>>> from pcameasure.algebra.field import ONE, variable
>>> from pcameasure.sequences.walks.walk import Ladder
>>> down, up = ("x", -1), ("x", 1)
>>> walk = Walk(({("x", 0): ONE},), {}, {down: {}}, {"x": Ladder(1 / (1 - Y), {down: ONE, up: ONE}, ())})
>>> (g,), (kernel,) = solve_walk(walk, PowerSeries())
>>> u = variable(kernel.names[0])
>>> kernel.polynomial == Z * Y**2 - Y + Z, g == (1 - u) / (1 - 2 * Z)
(True, True)
"""

from collections.abc import Iterator
from typing import TypeAlias

from pcameasure.algebra.extensions import Element, Root, scalars_in
from pcameasure.algebra.field import ZERO, Scalar, coefficients, factor, horner, parameters_of, size
from pcameasure.algebra.generating import Y_NAME, Y, Z, common_denominator
from pcameasure.algebra.linear import Span, in_terms_of
from pcameasure.algebra.vectors import Key, Matrix, Vector, collect, matrix_of, times
from pcameasure.sequences.walks.branches import Degenerate, PowerSeries, degree_in
from pcameasure.sequences.walks.cofactors import value_by_cofactor
from pcameasure.sequences.walks.kernels import CONSTANT, Kernel, by_power, remainder_in_y, small_roots
from pcameasure.sequences.walks.walk import Place, Walk

_LADDER = "ladder"
_LONG_KERNEL = 40  # terms. With a shorter one, a quotient is quick to find, and may be the shortest form.

_Numerators: TypeAlias = dict[tuple[Kernel, int], list[Vector]]  # under each kernel and its exponent


def _equations(walk: Walk) -> Matrix:
    """The generating functions of the targets, the places with rows and the ladders, in terms of each other."""
    mark = Z ** len(walk.targets)
    entries: list[tuple[Key, Key, Scalar]] = []
    for residue, target in enumerate(walk.targets):
        entries += [(residue, place, c) for place, c in target.items()]
    for place, row in walk.rows.items():
        entries.append((place, CONSTANT, walk.values.get(place, ZERO)))
        entries += [(place, source, c * mark) for source, c in row.items()]
    for phase, (initial, steps, feeds) in walk.ladders.items():
        whole = (phase, _LADDER)
        entries.append((whole, CONSTANT, initial))
        entries += [(whole, place, c * mark / (1 - ratio * Y)) for place, c, ratio in feeds]
        for (other, shift), c in steps.items():
            entries.append((whole, (other, _LADDER), c * mark / Y**shift))
            # A step down reads places below the ladder, and a step up misses its lowest rungs.
            sign, heights = (1, range(shift, 0)) if shift < 0 else (-1, range(shift))
            entries += [(whole, (other, n), sign * c * mark * Y ** (n - shift)) for n in heights]
    return matrix_of(entries)


def _lowest_rungs(walk: Walk, equations: Matrix) -> dict[Key, int]:
    """For each ladder, how many rungs it takes to hold all that the equations name."""
    counts = dict.fromkeys(walk.ladders, 0)
    for key in {key for row in equations.values() for key in row} - {CONSTANT}:
        phase, height = key
        if height != _LADDER and walk.is_rung(key):
            counts[phase] = max(counts[phase], height + 1)
    return counts


def _unknowns(condition: Vector) -> list[Key]:
    """The simplest coefficient first."""
    return sorted(condition.keys() - {CONSTANT}, key=lambda key: (_size(condition[key]), repr(key)))


def _size(x: Element) -> int:
    return sum(map(size, scalars_in(x)))


def _first_unknown(condition: Vector) -> Key | None:
    return next(iter(_unknowns(condition)), None)


def _poles(fraction: Vector) -> Iterator[tuple[Scalar, int, Vector]]:
    """The factors of the denominator that have small roots, each with its exponent and with the numerator."""
    below = common_denominator(fraction.values())
    above = {key: x * below for key, x in fraction.items()}
    for p, exponent in factor(below)[1]:
        if small_roots(p):
            yield p, exponent, above


def _impose_rational_conditions(series: list[Vector], targets: list[Vector]) -> None:
    """Use the factors that have small roots only, such as y, to remove unknowns from all the vectors."""
    for i in range(len(series)):
        conditions, imposed = [], Span(pivot=_first_unknown)
        for p, exponent, above in _poles(series[i]):
            if small_roots(p) == degree_in(p, Y_NAME):
                conditions += by_power({key: remainder_in_y(x, p**exponent) for key, x in above.items()})
        for condition in reversed(conditions):
            imposed.add(condition)
        for vectors in (series, targets):
            vectors[:] = [imposed.reduce(vector)[0] for vector in vectors]


def _simplified(numerators: list[Vector], kernel: Kernel) -> list[Vector]:
    """Combinations of them modulo the kernel, in reduced echelon form. These give far smaller conditions."""
    unknowns = {key for above in numerators for key in above} - {CONSTANT}
    parts = coefficients(kernel.polynomial, Y_NAME)
    root, span = Root([c / parts[-1] for c in parts]), Span(pivot=_first_unknown)
    for above in numerators:
        span.add(collect((key, root.element(coefficients(x, Y_NAME))) for key, x in above.items()))
        if len(span) * kernel.small >= len(unknowns):
            break
    return [{key: horner(root.coordinates(x), Y) for key, x in row.items()} for row in span.basis().values()]


def _numerators(series: list[Vector], known: PowerSeries) -> _Numerators:
    """The shortest come first."""
    numerators: _Numerators = {}
    kernels: dict[Scalar, Kernel] = {}
    for fraction in sorted(series, key=lambda fraction: sum(map(size, fraction.values()))):
        for p, exponent, above in _poles(fraction):
            if p not in kernels:
                kernels[p] = Kernel(p, len(kernels))
                kernels[p].expand(known)
            numerators.setdefault((kernels[p], exponent), []).append(above)
    return numerators


def _value(target: Vector, conditions: list[Vector], known: PowerSeries) -> Scalar:
    """Conditions with few unknowns come first. A coefficient is a pivot only if it is seen not to be 0."""

    def pivot(condition: Vector) -> Key | None:
        return next((key for key in _unknowns(condition) if known.is_nonzero(condition[key])), None)

    solved = Span(pivot=pivot)
    for condition in sorted(conditions, key=len):
        if _unknowns(target) and solved.add(condition):
            target, _ = solved.reduce(target)
    if _unknowns(target):
        raise Degenerate
    return target.get(CONSTANT, ZERO)


def _linked(target: Vector, conditions: list[Vector]) -> list[Vector]:
    """The conditions that share unknowns with the target, directly or through others."""
    reached, before = set(_unknowns(target)), 0
    while len(reached) > before:
        before = len(reached)
        linked = [condition for condition in conditions if reached & condition.keys()]
        reached.update(*map(_unknowns, linked))
    return linked if reached else []


def _values(targets: list[Vector], numerators: _Numerators, known: PowerSeries) -> list[Scalar]:
    conditions = []
    for (kernel, exponent), rows in numerators.items():
        has_two_small_roots = exponent == 1 and kernel.small == 2 and not kernel.is_reversed
        if has_two_small_roots and size(kernel.polynomial) > _LONG_KERNEL:
            found = [value_by_cofactor(target, _linked(target, rows), kernel) for target in targets]
            if None not in found:
                return [value for value in found if value is not None]
        for row in _simplified(rows, kernel) if exponent == 1 else rows:
            conditions += by_power({key: kernel.conditions(x, exponent) for key, x in row.items()})
    return [_value(target, _linked(target, conditions), known) for target in targets]


def solve_walk(walk: Walk, known: PowerSeries) -> tuple[list[Scalar], list[Kernel]]:
    """Fractions in z and the names of some kernels, whose sum is the generating function.

    The `known` series gain those names.
    """
    equations = _equations(walk)
    counts = _lowest_rungs(walk, equations)
    unknowns: list[Place] = [(phase, n) for phase, count in counts.items() for n in range(count)]
    solution = in_terms_of(dict.fromkeys([CONSTANT, *unknowns]), equations)
    series = []
    for phase, count in counts.items():
        upper = {(phase, n): -(Y ** (n - count)) for n in range(count)} | {(phase, _LADDER): Y**-count}
        series.append(times(upper, solution))
    targets = [times({residue: Z**residue}, solution) for residue in range(len(walk.targets))]
    _impose_rational_conditions(series, targets)
    numerators = _numerators(series, known)
    parts = _values(targets, numerators, known)
    kernels = dict.fromkeys(kernel for kernel, _ in numerators)
    return parts, [kernel for kernel in kernels if set(kernel.names) & set(parameters_of(parts))]
