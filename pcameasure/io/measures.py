"""Measures from the short texts that the command line takes."""

from collections.abc import Iterable, Sequence
from itertools import accumulate

from pcameasure.algebra.field import ZERO, Scalar
from pcameasure.algebra.radicals import reduced
from pcameasure.errors import InputError, quoted, suggestion
from pcameasure.formulas.scalars import scalar
from pcameasure.formulas.writing import text_of
from pcameasure.io.specs import entries_in
from pcameasure.model.block_chains import block_chain
from pcameasure.model.markov import Markov, Periodic
from pcameasure.model.measures import Bernoulli, Measure, Mixture
from pcameasure.model.problem import default_measure
from pcameasure.model.words import Alphabet

NO_SEEDS = (
    "a seed is no probability measure; solve, series, verify, simulate and plot take one, "
    "but not in a mixture or for a family"
)
_KINDS = ("bernoulli", "markov", "chain", "periodic", "seed")


def markov_measure(changes: Sequence[Scalar], alphabet: Alphabet) -> Measure:
    """The chain with these entries off the diagonal of its matrix, row by row."""
    n = len(alphabet)
    if n == 2:
        return Markov(changes[0], changes[1]).over(alphabet)
    rows = [list(changes[i * (n - 1) : (i + 1) * (n - 1)]) for i in range(n)]
    for i, row in enumerate(rows):
        row.insert(i, 1 - sum(row, ZERO))
    return Markov(rows).over(alphabet)


def measure_spec(kind: str, entries: Iterable[Scalar]) -> str:
    """The MEASURE argument for a "bernoulli", "markov" or "chain" measure."""
    return f"{kind}:{','.join(map(text_of, entries))}"


def _parts(spec: str) -> list[str]:
    """Each part of a mixture begins at the last + before its colon, outside all brackets."""
    depths = list(accumulate({"(": 1, ")": -1}.get(c, 0) for c in spec))
    signs = [i for i, c in enumerate(spec) if c == "+" and not depths[i]]
    cuts = [i for i, end in zip(signs, [*signs[1:], len(spec)], strict=False) if ":" in spec[i:end]]
    return [spec[start + 1 : end] for start, end in zip([-1, *cuts], [*cuts, len(spec)], strict=True)]


def _mixture(spec: str, alphabet: Alphabet) -> Measure:
    weighted = []
    for part in _parts(spec):
        before, colon, rest = part.partition(":")
        weight, star, kind = before.rpartition("*")
        if not star:
            raise InputError(
                f"in {quoted(spec)}: give each part a weight, as in 1/3*bernoulli:1/2 + 2/3*periodic:01"
            )
        weighted.append((weight, load_measure(kind + colon + rest, alphabet)))
    return Mixture.of(weighted)


def load_measure(spec: str | None, alphabet: Alphabet) -> Measure:
    """The probability measure that a MEASURE argument names, over a rule's alphabet."""
    kind, _, rest = (spec or "bernoulli").partition(":")
    if "*" in kind or len(_parts(spec or "")) > 1 and kind.strip().lower() != "periodic":
        return _mixture(str(spec), alphabet)
    kind = kind.strip().lower()
    if kind not in _KINDS:
        raise InputError(
            f"unknown measure {quoted(spec)}{suggestion(kind, _KINDS)}; "
            "give bernoulli:rho, markov:a,b, chain:a,b,c,d, periodic:0010 or seed:1"
        )
    if kind == "seed":
        raise InputError(NO_SEEDS)
    if kind == "periodic":
        return Periodic(rest, alphabet)
    entries = entries_in(rest)
    if kind == "chain":
        return block_chain([reduced(scalar(x, with_roots=True)) for x in entries], len(alphabet)).over(
            alphabet
        )
    if kind == "markov":
        if len(entries) != (count := len(alphabet) * (len(alphabet) - 1)):
            raise InputError(
                f"{quoted(spec)}: over {len(alphabet)} symbols, markov takes {count} probabilities "
                f"(of each change of symbol, row by row), not {len(entries)}"
            )
        return markov_measure([scalar(entry, with_roots=True) for entry in entries], alphabet)
    if entries == [""]:
        return default_measure(alphabet)
    if len(entries) != len(alphabet) - 1:
        raise InputError(
            f"{quoted(spec)}: over {len(alphabet)} symbols, bernoulli takes {len(alphabet) - 1} "
            f"probabilities (of all symbols but the first), not {len(entries)}"
        )
    return Bernoulli(*entries).over(alphabet)


def is_seed(spec: str) -> bool:
    return spec.partition(":")[0].strip().lower() == "seed"
