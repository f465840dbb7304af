"""Every block of the light cone of a deterministic rule, counted 64 to a machine word.

Cut the block into u c v, with c as long as h steps shorten it. After h steps, u c has become some y and c v some
z, and the block has become y z. One table of bits says which y z lead to the word in the other t - h steps. For
each c, adding the rows z of all v counts the v for every y at once. Parts of equal weight under the measure are
counted together, so the weights enter only at the end, as polynomials if need be.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from math import comb
from typing import Any, NamedTuple

from pcameasure.algebra.field import Scalar
from pcameasure.engines.cone import Cone, Whole
from pcameasure.engines.engine import Cost, Direct
from pcameasure.limits import tick
from pcameasure.model.words import ANY

Array = Any

_BATCH = 2**18  # blocks c v in one call of the kernel
_GROUP = 2**16 - 8  # the most v that one of its counters takes


class Plan(NamedTuple):
    """The steps h below the cut, and the lengths of u and v."""

    t: int
    h: int
    left: int
    right: int


class _Classes:
    """The distinct weights of the blocks of each length, as vectors over the hidden state that they end in."""

    def __init__(self, cone: Cone) -> None:
        self._cone = cone
        self._leaving: dict[tuple[int, int], list[tuple[int, Whole]]] = {}
        for i, x, j, w in cone.moves:
            self._leaving.setdefault((i, x), []).append((j, w))
        self._vectors: list[list[dict[int, Whole]]] = [[{i: w for i, w in enumerate(cone.initial) if w}]]
        self._successors: list[Array] = []

    def vectors(self, length: int) -> list[dict[int, Whole]]:
        while len(self._vectors) <= length:
            self._lengthen()
        return self._vectors[length]

    def successors(self, length: int) -> Array:
        """[k, x] is the class of a block of that length and class k, followed by x."""
        self.vectors(length + 1)
        return self._successors[length]

    def _lengthen(self) -> None:
        import numpy as np

        known: dict[Any, tuple[int, dict[int, Whole]]] = {}
        successors = []
        for vector in self._vectors[-1]:
            tick()
            for x in range(self._cone.symbols):
                longer: dict[int, Whole] = {}
                for i, weight in vector.items():
                    for j, w in self._leaving.get((i, x), ()):
                        longer[j] = longer[j] + weight * w if j in longer else weight * w
                key = frozenset((j, self._cone.ring.key(w)) for j, w in longer.items())
                successors.append(known.setdefault(key, (len(known), longer))[0])
        self._successors.append(np.array(successors, np.uint32).reshape(-1, self._cone.symbols))
        self._vectors.append([vector for _, vector in known.values()])


class Enumeration(Direct):
    name = "enumeration"

    def __init__(self, cone: Cone) -> None:
        super().__init__()
        self._cone = cone
        self._images: list[Array] = []
        self._leads: tuple[int, Array] | None = None

    @cached_property
    def _classes(self) -> tuple[_Classes, _Classes]:
        """Of the blocks that start the cone, and of those that end it, read backward."""
        forward = _Classes(self._cone)
        return forward, forward if len(self._cone.final) == 1 else _Classes(self._cone.mirrored())

    @cached_property
    def _class_count(self) -> Callable[[int], float]:
        """About how many distinct weights the blocks of a length have."""
        cone = self._cone
        n, hidden, moves = cone.symbols, len(cone.final), len(cone.moves)
        if moves == hidden:
            return lambda sites: min(n**sites, hidden + 1)
        if len({(i, x) for i, x, _, _ in cone.moves}) < moves or hidden > n:
            return lambda sites: n**sites
        free = moves - hidden  # the numbers of moves of each kind that can vary
        return lambda sites: min(n**sites, hidden * comb(sites + free, free))

    def _plans(self, t: int) -> Iterator[tuple[Cost, Plan]]:
        cone = self._cone
        n, m, classes = cone.symbols, cone.margin, self._class_count
        if n ** min(cone.width(t), 64) > 2**60 or t > 1000:
            return
        size = cone.terms(t) * (1 + cone.bits(t) / 256) / 2 ** len(cone.ring.names)
        each = len(cone.final) * (1 + 0.05 * size)
        third = min(t, cone.width(t) // (3 * m)) if m else 0
        for h in range(max(0, third - 2), min(t, third + 1) + 1):
            width, middle = cone.width(t - h), m * h
            for left in range(max(0, width // 2 - 2), width // 2 + 1):
                if n ** (right := width - left) >= 2**31:
                    continue
                sides, ys = n**middle * (n**left + n**right), max(n**left, 64)
                starts, ends = classes(left + middle), classes(right)
                counting = n ** (middle + right) * (0.012 + ys / 400_000)
                reading = n**middle * ends * (0.1 + ys / 700)
                weighing = each * (starts * ends + 10 * n * (starts + ends))
                work = n**width / 700 + sides / 300 + counting + reading + weighing
                memory = 2.5 * n**width + 8 * sides + 50 * starts * ends + 300 * size * (starts + ends)
                yield Cost(300 + 30 * t + work, memory, compiled=True), Plan(t, h, left, right)

    def _value(self, plan: Plan, cost: Cost) -> Scalar:
        cone, (forward, backward) = self._cone, self._classes
        starts, ends = forward.vectors(plan.left + cone.margin * plan.h), backward.vectors(plan.right)
        total = cone.ring.constant(0)
        for start, row in zip(
            starts, self._counts(plan, cost, (len(starts), len(ends))).tolist(), strict=True
        ):
            tick()
            for i, w in start.items():
                total += w * sum(end[i] * k for k, end in zip(row, ends, strict=True) if k and i in end)
        return cone.value(total, plan.t)

    def _counts(self, plan: Plan, cost: Cost, shape: tuple[int, int]) -> Array:
        """The number of preimages u c v of the word, by the classes of u c and of v."""
        import numpy as np

        from pcameasure.engines import kernels
        from pcameasure.engines.parallel import in_parallel, threads

        n, (forward, backward) = self._cone.symbols, self._classes
        ys, zs = n**plan.left, n**plan.right
        top = self._top(plan)
        y_of = self._composed(np.arange(ys, dtype=np.uint32), plan.left, plan.h).reshape(ys, -1)
        z_of = self._composed(np.arange(zs, dtype=np.uint32), plan.right, plan.h).reshape(-1, zs)
        of_u = of_v = np.zeros(1, np.uint32)
        for length in range(plan.left):
            of_u = forward.successors(length).take(of_u, axis=0).reshape(-1)
        for length in range(plan.right):
            of_v = backward.successors(length).T.take(of_v, axis=1).reshape(-1)
        of_uc: Array = np.arange(len(forward.vectors(plan.left)), dtype=np.uint32)
        for length in range(plan.left, plan.left + self._cone.margin * plan.h):
            of_uc = forward.successors(length).take(of_uc, axis=0).reshape(-1)
        of_uc = of_uc.reshape(-1, len(z_of)).T
        us, vs = np.argsort(of_u, kind="stable"), np.argsort(of_v, kind="stable")
        u_starts = np.searchsorted(of_u[us], np.arange(of_uc.shape[1] + 1))
        v_starts = np.union1d(np.searchsorted(of_v[vs], np.arange(shape[1] + 1)), np.arange(0, zs, _GROUP))
        of_group = of_v[vs[v_starts[:-1]]]
        share = Cost(cost.work, 8 * shape[0] * shape[1])
        workers = min(threads(share), len(z_of))
        batch = max(1, min(_BATCH // max(zs, len(u_starts) * len(v_starts)), len(z_of) // workers))

        def job(worker: int, stop: Array) -> Array:
            counts = np.zeros(shape[0] * shape[1], np.int64)
            for first in range(batch * worker, len(z_of), batch * workers):
                part = slice(first, first + batch)
                y, z = y_of[:, part].T.take(us, axis=1), z_of[part].take(vs, axis=1)
                found = np.empty((len(z), len(of_group), of_uc.shape[1]), np.int64)
                kernels.count_preimages(top, y, z, u_starts, v_starts, found, stop)
                if stop[0]:
                    break
                places = of_uc[part, None, :].astype(np.int64) * shape[1] + of_group[:, None]
                np.add.at(counts, places.reshape(-1), found.reshape(-1))
            return counts.reshape(shape)

        return sum(in_parallel(job, range(workers), share))

    def _top(self, plan: Plan) -> Array:
        """Whether y z leads to the word, as bit y of row z, in the layout of the kernel."""
        import numpy as np

        cone, steps = self._cone, plan.t - plan.h
        if self._leads is None or self._leads[0] > steps:
            wanted = np.zeros((cone.symbols,) * len(cone.word), np.uint8)
            wanted[tuple(slice(None) if letter == ANY else letter for letter in cone.word)] = 1
            self._leads = 0, wanted.reshape(-1)
        done, leads = self._leads
        self._leads = steps, self._composed(leads, cone.width(done), steps - done)
        leads = self._leads[1].reshape(cone.symbols**plan.left, -1)
        numbers = -(-len(leads) // 64) * 4
        low, high = np.zeros((2, numbers, leads.shape[1]), np.uint8)
        for bit in range(16):
            part = leads[bit * numbers : (bit + 1) * numbers]
            (low if bit < 8 else high)[: len(part)] |= part * np.uint8(1 << bit % 8)
        top = np.zeros((leads.shape[1] + 1, numbers), np.uint16)
        top[:-1] = (high * np.uint16(256) | low).T
        return top.view(np.uint64)

    def _composed(self, table: Array, length: int, steps: int) -> Array:
        """table[F^steps(b)] for each block b, where `table` is indexed by the blocks of that length."""
        import numpy as np

        from pcameasure.engines import kernels

        n, margin = self._cone.symbols, self._cone.margin
        for step in range(steps):
            # A block is split as the cone is, so that no table of indices is as large as the result.
            sites = length + margin * step
            left, right, contexts = sites // 2, sites - sites // 2, n**margin
            rows = table.reshape(n**left, n**right)
            table = np.empty((n**left, contexts, n**right), table.dtype)
            tick()
            kernels.gather(
                rows, self._image(left).reshape(-1, contexts), self._image(right).reshape(contexts, -1), table
            )
        return table.reshape(-1)

    def _image(self, length: int) -> Array:
        """F(b) for each block b whose image has that length."""
        import numpy as np

        n, contexts = self._cone.symbols, self._cone.symbols**self._cone.margin
        self._images = self._images or [np.zeros(contexts, np.uint32)]
        while len(self._images) <= length:
            outputs = np.array(self._cone.outputs, np.uint32).reshape(contexts, n)
            self._images.append((self._images[-1].reshape(-1, contexts, 1) * n + outputs).reshape(-1))
        return self._images[length]
