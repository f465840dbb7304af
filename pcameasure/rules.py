"""The catalog of named rules. To add one, write its function and list it in CATALOG."""

from collections.abc import Callable
from numbers import Integral
from typing import NamedTuple

from pcameasure import limits
from pcameasure.algebra.field import ONE, Scalar, parameters_of
from pcameasure.errors import InputError, quoted
from pcameasure.formulas.scalars import Given, distribution, scalar
from pcameasure.model.pca import PCA, MeasureMap
from pcameasure.model.problem import as_rule

__all__ = [
    "adoption", "asynchronous", "domany_kinzel", "eca", "noisy", "noisy_majority", "range_adoption",
    "stavskaya", "table", "voter",
]  # fmt: skip


def table(*entries: Given) -> PCA:
    """The binary rule with w(1|b) for b = 0...0 to 1...1, on k adjacent sites for 2^k entries.

    >>> table(0, "p", 1, 1, "q", "r", 1, 1) == adoption()
    True
    """
    if len(entries) == 1 and isinstance(entries[0], list | tuple):
        entries = tuple(entries[0])
    if len(entries) < 2 or len(entries) & (len(entries) - 1):
        raise InputError(f"a table needs 2, 4, 8, 16, ... entries, one per neighborhood, not {len(entries)}")
    return PCA(entries, name=f"table:{','.join(map(str, entries))}")


def eca(number: int) -> PCA:
    """The elementary rule with this Wolfram number.

    >>> eca(110).reflect() == eca(124), eca(110).permute() == eca(137)
    (True, True)
    """
    if not isinstance(number, Integral) or not 0 <= int(number) <= 255:
        raise InputError(f"an elementary rule has a number from 0 to 255, not {quoted(number)}")
    return PCA([int(number) >> b & 1 for b in range(8)], name=f"eca:{number}")


def _probability(value: Given, name: str) -> Scalar:
    return distribution([1 - scalar(value), value], name)[1]


def asynchronous(rule: int | PCA, alpha: Given = "alpha") -> PCA:
    """The rule, or elementary rule, with each site updated with probability `alpha` and else left alone.

    >>> asynchronous(12).probability(1, "110")
    1 - alpha
    """
    base = eca(rule) if not isinstance(rule, MeasureMap) else as_rule(rule)
    if 0 not in base.neighborhood:
        raise InputError("asynchronous updating needs the site itself in the neighborhood")
    a, center = _probability(alpha, "alpha"), base.neighborhood.index(0)
    rows = [
        [a * w + (1 - a) * int(x == b[center]) for x, w in enumerate(row)]
        for b, row in base.blocks_and_rows()
    ]
    name = f"async:{rule}" if not isinstance(rule, MeasureMap) else f"asynchronous {base.name}"
    result = PCA(rows, base.alphabet, base.neighborhood, name)
    # The identity does not depend on alpha, yet setting alpha is no mistake.
    result.parameters = tuple(sorted({*result.parameters, *parameters_of([a])}))
    return result


def noisy(rule: int | PCA, epsilon: Given = "epsilon") -> PCA:
    """The binary rule, or elementary rule, with each new symbol flipped with probability `epsilon`.

    >>> noisy(90).probability(1, "000")
    epsilon
    """
    base = eca(rule) if not isinstance(rule, MeasureMap) else as_rule(rule)
    if len(base.alphabet) != 2:
        raise InputError("output noise is defined for binary rules only")
    e = _probability(epsilon, "epsilon")
    rows = [[w + e * (1 - 2 * w) for w in row] for row in base.rows]
    return PCA(
        rows,
        base.alphabet,
        base.neighborhood,
        f"noisy:{rule}" if not isinstance(rule, MeasureMap) else f"noisy {base.name}",
    )


def adoption(p: Given = "p", q: Given = "q", r: Given = "r") -> PCA:
    """A 1 stays. A 0 adopts with probability p if only its right neighbor is 1, q if only its left, r if both."""
    return PCA({"?1?": 1, "000": 0, "001": p, "100": q, "101": r}, name="adoption")


def range_adoption(
    radius: int = 2, probability: Callable[[int | None, int | None], Given] | None = None
) -> PCA:
    """A 1 stays. A 0 adopts with a probability set by its distances to the nearest 1 on each side.

    `probability(left, right)` gets None for a side with no 1 in range. By default it is the parameter
    p<j> with a 1 only on the right, at distance j; q<i> with a 1 only on the left; and r<i><j> with both.

    >>> range_adoption(2).probability(1, "10010")
    r21
    """
    if not isinstance(radius, int) or radius < 1:
        raise InputError(f"the range must be a positive whole number, not {quoted(radius)}")
    limits.NEIGHBORHOOD.check(2 * radius + 1)

    def adopt(*block: int) -> Given:
        i, j = (next((d for d in range(1, radius + 1) if block[radius + s * d]), None) for s in (-1, 1))
        if block[radius] or not (i or j):
            return block[radius]
        if probability is not None:
            return probability(i, j)
        return f"r{i}{j}" if i and j else f"q{i}" if i else f"p{j}"

    return PCA(adopt, neighborhood=range(-radius, radius + 1), name=f"adoption:{radius}")


def domany_kinzel(p1: Given = "p1", p2: Given = "p2") -> PCA:
    """A site is 1 with probability 0, p1 or p2 when none, one or both of its two parents are."""
    return PCA([0, p1, p1, p2], name="domany-kinzel")


def stavskaya(epsilon: Given = "epsilon") -> PCA:
    """A site is 1 if both of its two parents are, and otherwise with probability epsilon."""
    return PCA([epsilon, epsilon, epsilon, 1], name="stavskaya")


def voter(p: Given = "p", q: Given = "q") -> PCA:
    """A site copies its right neighbor with probability p, its left with q, and otherwise stays."""
    p, q = scalar(p), scalar(q)
    return PCA(lambda left, x, right: q * left + (ONE - p - q) * x + p * right, name="voter")


def noisy_majority(epsilon: Given = "epsilon") -> PCA:
    """A site takes the majority of three, and then errs with probability epsilon."""
    majority = PCA(lambda *block: int(sum(block) >= 2))
    return PCA(noisy(majority, epsilon).rows, name="noisy-majority")


class Entry(NamedTuple):
    """A rule of the catalog. A name that ends in `:R` passes that whole number to `build`."""

    build: Callable[..., PCA]
    source: str


_FUKS = (
    "H. Fukś, An example of computation of the density of ones in probabilistic cellular automata "
    "by direct recursion"
)
CATALOG = {
    "adoption": Entry(adoption, _FUKS),
    "adoption:R": Entry(range_adoption, f"{_FUKS} (its conclusion proposes larger neighborhoods)"),
    "domany-kinzel": Entry(
        domany_kinzel,
        "E. Domany and W. Kinzel, Equivalence of cellular automata to Ising models and directed percolation (1984)",
    ),
    "stavskaya": Entry(
        stavskaya,
        "O. Stavskaya and I. Piatetski-Shapiro, On homogeneous nets of spontaneously active elements (1968)",
    ),
    "voter": Entry(
        voter,
        "R. Holley and T. Liggett, Ergodic theorems for weakly interacting infinite systems and the voter "
        "model (1975); here with synchronous updates",
    ),
    "noisy-majority": Entry(
        noisy_majority,
        "L. Gray, The behavior of processes with statistical mechanical properties (1987)",
    ),
}
