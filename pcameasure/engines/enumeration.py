"""Every block of the light cone of a deterministic rule, counted 64 to a machine word.

Cut the block into u c v, with c as long as h steps shorten it. After h steps, u c has become some y and c v some
z, and the block has become y z. One table of bits says which y z lead to the word in the other t - h steps. For
each c, adding the rows z of all v counts the v for every y at once. Parts of equal weight under the measure are
counted together, so the weights enter only at the end, as polynomials if need be.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from math import comb
from typing import Any, NamedTuple

from pcameasure.algebra.field import Scalar
from pcameasure.engines.cone import Cone, Whole, reversal
from pcameasure.engines.engine import Cost, Direct
from pcameasure.limits import tick
from pcameasure.model.words import ANY

Array = Any
Weights = dict[tuple[int, int], Whole]  # a sparse matrix over the hidden states


class Plan(NamedTuple):
    """The steps h below the cut, and the lengths of u and v."""

    t: int
    h: int
    left: int
    right: int


def _classes(cone: Cone, start: Weights, sites: int) -> tuple[Array, list[Weights]]:
    """The distinct products of `start` and the moves that emit a block, and which one each block has."""
    import numpy as np

    leaving: dict[tuple[int, int], list[tuple[int, Whole]]] = {}
    for i, x, j, w in cone.moves:
        leaving.setdefault((i, x), []).append((j, w))
    which, products = np.zeros(1, np.int64), [start]
    for _ in range(sites):
        known: dict[str, tuple[int, Weights]] = {}
        successors = []
        for matrix in products:
            tick()
            for x in range(cone.symbols):
                longer: Weights = {}
                for (origin, i), weight in matrix.items():
                    for j, w in leaving.get((i, x), ()):
                        longer[origin, j] = longer.get((origin, j), 0) + weight * w
                successors.append(known.setdefault(repr(sorted(longer.items())), (len(known), longer))[0])
        which = np.array(successors).reshape(-1, cone.symbols)[which].reshape(-1)
        products = [matrix for _, matrix in known.values()]
    return which, products


def _composed(cone: Cone, table: Array, length: int, steps: int) -> Array:
    """table[F^steps(b)] for each block b, where `table` is indexed by the blocks of that length."""
    import numpy as np

    n, contexts = cone.symbols, cone.symbols**cone.margin
    outputs = np.array(cone.outputs, np.int32).reshape(contexts, n)
    images = [np.zeros(contexts, np.int32)]  # images[k][b] is F(b), for the blocks of margin + k sites

    def image(k: int) -> Array:
        while len(images) <= k:
            images.append((images[-1].reshape(-1, contexts, 1) * n + outputs).reshape(-1))
        return images[k]

    for sites in range(steps):
        sites = length + cone.margin * sites
        tick()
        # A block is split as the cone is, so that no table of indices is as large as the result.
        left, right = sites // 2, sites - sites // 2
        rows = table.reshape(n**left, n**right)
        table = np.empty((n**left, contexts, n**right), table.dtype)
        for c, columns in enumerate(image(right).reshape(contexts, -1)):
            tick()
            table[:, c] = rows.take(columns, axis=1).take(image(left)[c::contexts], axis=0)
    return table.reshape(-1)


class Enumeration(Direct):
    name = "enumeration"

    def __init__(self, cone: Cone) -> None:
        super().__init__()
        self._cone = cone

    @cached_property
    def _class_count(self) -> Callable[[int], float]:
        """About how many distinct weights the blocks of a length have."""
        cone = self._cone
        n, hidden, moves = cone.symbols, len(cone.final), len(cone.moves)
        if len({(i, x) for i, x, _, _ in cone.moves}) < moves or hidden > n and moves > hidden:
            return lambda sites: n**sites
        if moves == hidden:
            return lambda sites: min(n**sites, hidden + 1)
        free = moves - hidden  # the numbers of moves of each kind that can vary
        return lambda sites: min(n**sites, hidden * comb(sites + free, free))

    def _plans(self, t: int) -> Iterator[tuple[Cost, Plan]]:
        cone = self._cone
        n, classes = cone.symbols, self._class_count
        if n ** min(cone.width(t), 64) > 2**60 or t > 1000:
            return
        size = cone.terms(t) * (1 + cone.bits(t) / 256) / 2 ** len(cone.ring.names)
        each = len(cone.final) * (0.5 + 0.05 * size)
        for h in range(t + 1 if cone.margin else 1):
            width, middle = cone.width(t - h), cone.margin * h
            for left in range(max(0, width // 2 - 3), width // 2 + 1):
                right = width - left
                if n**right >= 2**31:
                    continue
                sides = n**middle * (n**left + n**right)
                triples = classes(left) * classes(middle) * classes(right)
                counting = n ** (middle + right) * (0.004 + max(n**left, 64) / 150_000)
                reading = n**middle * classes(right) * (0.1 + max(n**left, 64) / 300)
                naming = (classes(left) * left + classes(middle) * middle + classes(right) * right) * n
                work = n**width / 400 + sides / 120 + counting + reading + each * (triples + 10 * naming)
                memory = 2.5 * n**width + 10 * sides + 16 * triples + 300 * size * naming / (width + 1)
                yield Cost(1000 + 100 * t + work, memory, compiled=True), Plan(t, h, left, right)

    def _value(self, plan: Plan, cost: Cost) -> Scalar:
        cone, one = self._cone, self._cone.ring.constant(1)
        n, middle = cone.symbols, cone.margin * plan.h
        of_u, lefts = _classes(cone, {(0, i): w for i, w in enumerate(cone.initial) if w}, plan.left)
        of_c, middles = _classes(cone, {(i, i): one for i in range(len(cone.final))}, middle)
        of_v, rights = _classes(cone.mirrored(), {(0, i): w for i, w in enumerate(cone.final)}, plan.right)
        counts = self._counts(plan, cost, of_u, of_c, of_v[reversal(n, plan.right)])
        total = cone.ring.constant(0)
        for matrix, plane in zip(middles, counts, strict=True):
            for left, row in zip(lefts, plane.tolist(), strict=True):
                tick()
                for (i, j), w in matrix.items():
                    if (0, i) in left:
                        total += left[0, i] * w * _combined(row, rights, j)
        return cone.value(total, plan.t)

    def _counts(self, plan: Plan, cost: Cost, of_u: Array, of_c: Array, of_v: Array) -> Array:
        """The number of preimages u c v of the word, by the classes of c, u and v."""
        import numpy as np

        from pcameasure.engines import kernels
        from pcameasure.engines.parallel import in_parallel, threads

        cone, n = self._cone, self._cone.symbols
        ys, zs = n**plan.left, n**plan.right
        wanted = np.zeros((n,) * len(cone.word), np.uint8)
        wanted[tuple(slice(None) if letter == ANY else letter for letter in cone.word)] = 1
        leads = _composed(cone, wanted.reshape(-1), len(cone.word), plan.t - plan.h).reshape(ys, zs)
        top = np.zeros((zs + 1, -(-ys // 64) * 8), np.uint8)
        packed = np.zeros((-(-ys // 8), zs), np.uint8)
        for bit in range(min(8, ys)):
            packed[: len(leads[bit::8])] |= leads[bit::8] * np.uint8(1 << bit)
        top[:zs, : len(packed)] = packed.T
        del leads, packed
        words = top.view("<u8").astype(np.uint64, copy=False)
        y_of = _composed(cone, np.arange(ys, dtype=np.uint32), plan.left, plan.h).reshape(ys, -1)
        z_of = _composed(cone, np.arange(zs, dtype=np.uint32), plan.right, plan.h).reshape(-1, zs)
        order = np.argsort(of_v, kind="stable")
        groups = np.searchsorted(of_v[order], np.arange(of_v.max() + 2))
        shape = (of_c.max() + 1, of_u.max() + 1, len(groups) - 1)
        share = Cost(cost.work, 8 * int(np.prod(shape)))
        workers = min(threads(share), len(of_c))

        def job(worker: int, stop: Array) -> Array:
            counts = np.zeros(shape, np.int64)
            for first in range(16 * worker, len(of_c), 16 * workers):
                part = slice(first, first + 16)
                if not stop[0]:
                    classes = np.concatenate([of_c[part], of_u])
                    y, z = np.ascontiguousarray(y_of[:, part].T), z_of[part].take(order, axis=1)
                    kernels.count_preimages(words, y, z, groups, classes, counts, stop)
            return counts

        return sum(in_parallel(job, range(workers), share))


def _combined(counts: Sequence[int], vectors: Sequence[Weights], state: int) -> Whole:
    """One entry of the sum of count * vector."""
    return sum(k * v[0, state] for k, v in zip(counts, vectors, strict=True) if k and (0, state) in v)
