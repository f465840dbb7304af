"""Every block of the light cone of one deterministic table, counted 64 to a machine word.

Cut the block into u c v, with c as long as h steps shorten it. After h steps, u c has become some y and c v some
z, and the block has become y z. One table of bits says which y z lead to the word in the other t - h steps. For
each c, adding the rows z of all v counts the v for every y at once. Parts of equal weight under the measure are
counted together, so the weights enter only at the end, as polynomials if need be. A plan has the
lengths of u and v as its `left` and `right`.
"""

from collections.abc import Hashable, Iterator
from functools import cached_property
from math import ceil, comb

from pcameasure.algebra.field import Scalar
from pcameasure.arrays import Array
from pcameasure.engines.cone import Cone, Whole
from pcameasure.engines.engine import Cost, Direct, Plan
from pcameasure.limits import tick
from pcameasure.model.words import ANY

_BATCH = 2**18  # blocks c v in one call of the kernel
_GROUP = 2**16 - 8  # the most v that one of its counters takes
_MOST_BLOCKS = 2**60  # of the whole base, so that every count fits in 64 bits
_MOST_ENDS = 2**31  # blocks v, whose numbers have 32 bits


class _Classes:
    """The distinct weights of the blocks of each length, as vectors over the hidden state that they end in."""

    def __init__(self, cone: Cone) -> None:
        self._cone = cone
        self._leaving: dict[tuple[int, int], list[tuple[int, Whole]]] = {}
        for i, x, j, w in cone.moves:
            self._leaving.setdefault((i, x), []).append((j, w))
        self._vectors: list[list[dict[int, Whole]]] = [[{i: w for i, w in enumerate(cone.initial) if w}]]
        # For each length, [k, x] is the class of a block of the class k, followed by x.
        self._successors: list[Array] = []

    def vectors(self, length: int) -> list[dict[int, Whole]]:
        while len(self._vectors) <= length:
            self._lengthen()
        return self._vectors[length]

    def of_blocks(self, length: int, more: int) -> Array:
        """The class of a block of that length and each class, followed by each block of `more` sites."""
        import numpy as np

        self.vectors(length + more)
        classes = np.arange(len(self._vectors[length]), dtype=np.uint32)
        for successors in self._successors[length : length + more]:
            classes = successors.take(classes, axis=0).reshape(-1)
        return classes

    def _lengthen(self) -> None:
        import numpy as np

        known: dict[Hashable, tuple[int, dict[int, Whole]]] = {}
        successors = []
        for vector in self._vectors[-1]:
            tick()
            for x in range(self._cone.symbols):
                longer: dict[int, Whole] = {}
                for i, weight in vector.items():
                    for j, w in self._leaving.get((i, x), ()):
                        longer[j] = longer[j] + weight * w if j in longer else weight * w
                key = frozenset((j, self._cone.ring.key(w)) for j, w in longer.items())
                number, _ = known.setdefault(key, (len(known), longer))
                successors.append(number)
        self._successors.append(np.array(successors, np.uint32).reshape(-1, self._cone.symbols))
        self._vectors.append([vector for _, vector in known.values()])


class Enumeration(Direct):
    name = "enumeration"

    def __init__(self, cone: Cone) -> None:
        super().__init__()
        self._cone, (self._stage,) = cone, cone.stages
        self._images: list[Array] = []
        self._leads: tuple[int, Array] | None = None  # some steps, and which blocks lead to the word in them

    @cached_property
    def _classes(self) -> tuple[_Classes, _Classes]:
        """Of the blocks that start the cone, and of those that end it, read backward."""
        forward = _Classes(self._cone)
        return forward, forward if len(self._cone.final) == 1 else _Classes(self._cone.mirrored())

    def _class_count(self, sites: int) -> int:
        """About how many distinct weights the blocks of that length have."""
        cone = self._cone
        n, hidden, moves = cone.symbols, len(cone.final), len(cone.moves)
        if moves == hidden:  # a periodic measure
            return min(n**sites, hidden + 1)
        if hidden > n or len({(i, x) for i, x, _, _ in cone.moves}) < moves:  # the path is hidden
            return n**sites
        free = moves - hidden  # the numbers of moves of each kind that can vary
        return min(n**sites, hidden * comb(sites + free, free))

    def _plans(self, t: int) -> Iterator[tuple[Cost, Plan]]:
        """The tables are least if u, c and v are about equally long, so only cuts near that one are priced."""
        cone = self._cone
        if cone.is_out_of_reach(t, _MOST_BLOCKS):
            return
        third = min(t, cone.width(t) // (3 * cone.margin)) if cone.margin else 0
        size = cone.typical_size(t)
        for h in range(max(0, third - 2), min(t, third + 1) + 1):
            width = cone.width(t - h)
            for left in range(max(0, width // 2 - 2), width // 2 + 1):
                plan = Plan(t, h, left, width - left)
                if cone.symbols**plan.right < _MOST_ENDS:
                    yield self._price(plan, size), plan

    def _price(self, plan: Plan, size: float) -> Cost:
        """`size` is that of a weight."""
        n, middle = self._cone.symbols, self._cone.margin * plan.h
        us, cs, vs = n**plan.left, n**middle, n**plan.right
        top, sides = us * vs, cs * (us + vs)
        row_bits = max(us, 64)
        starts, ends = self._class_count(plan.left + middle), self._class_count(plan.right)
        tables = 300 + 30 * plan.t + top / 700 + sides / 300
        counting = cs * vs * (0.012 + row_bits / 400_000)
        reading = cs * ends * (0.1 + row_bits / 700)
        of_a_weight = len(self._cone.final) * (1 + 0.05 * size)
        weighing = of_a_weight * (starts * ends + 10 * n * (starts + ends))
        table_bytes = 2.5 * top + 8 * sides
        class_bytes = 50 * starts * ends + 300 * size * (starts + ends)
        return Cost(tables + counting + reading + weighing, table_bytes + class_bytes, compiled=True)

    def _value(self, plan: Plan, cost: Cost) -> Scalar:
        cone, (forward, backward) = self._cone, self._classes
        starts, ends = forward.vectors(plan.left + cone.margin * plan.h), backward.vectors(plan.right)
        counts = self._counts(plan, cost, len(starts), len(ends))
        total = cone.ring.constant(0)
        for start, row in zip(starts, counts.tolist(), strict=True):
            tick()
            for i, w in start.items():
                total += w * sum(end[i] * k for k, end in zip(row, ends, strict=True) if k and i in end)
        return cone.value(total, plan.t)

    def _counts(self, plan: Plan, cost: Cost, starts: int, ends: int) -> Array:
        """The number of preimages u c v of the word, by the `starts` classes of u c and the `ends` classes of v."""
        import numpy as np

        from pcameasure.engines import kernels
        from pcameasure.engines.parallel import in_parallel, threads

        n, middle, (forward, backward) = self._cone.symbols, self._cone.margin * plan.h, self._classes
        ys, cs, zs = n**plan.left, n**middle, n**plan.right
        top = self._top(plan)
        y_of = self._composed(np.arange(ys, dtype=np.uint32), plan.left, plan.h).reshape(ys, cs)
        z_of = self._composed(np.arange(zs, dtype=np.uint32), plan.right, plan.h).reshape(cs, zs)
        # The classes of u, of v, and of u c by c and the class of u. Those of v were found from its far end.
        of_u = forward.of_blocks(0, plan.left)
        of_v = backward.of_blocks(0, plan.right).reshape([n] * plan.right).T.reshape(-1)
        of_uc = forward.of_blocks(plan.left, middle).reshape(-1, cs).T
        # Sorted by class, the u and the v fall into groups. A large class of v is several groups.
        us, vs = np.argsort(of_u, kind="stable"), np.argsort(of_v, kind="stable")
        u_starts = np.searchsorted(of_u[us], np.arange(of_uc.shape[1] + 1))
        v_starts = np.union1d(np.searchsorted(of_v[vs], np.arange(ends + 1)), np.arange(0, zs, _GROUP))
        of_group = of_v[vs[v_starts[:-1]]]
        # Each worker takes batches of c, and has counts of its own.
        share = Cost(cost.work, 8 * starts * ends)
        workers = min(threads(share), cs)
        entries_of_a_c = max(zs, len(u_starts) * len(v_starts))
        batch = max(1, min(_BATCH // entries_of_a_c, cs // workers))

        def job(worker: int, stop: Array) -> Array:
            counts = np.zeros(starts * ends, np.int64)
            for first in range(batch * worker, cs, batch * workers):
                part = slice(first, first + batch)
                y, z = y_of[:, part].T.take(us, axis=1), z_of[part].take(vs, axis=1)
                found = np.empty((len(z), len(of_group), of_uc.shape[1]), np.int64)
                kernels.count_preimages(top, y, z, u_starts, v_starts, found, stop)
                if stop[0]:
                    break
                places = of_uc[part, None, :].astype(np.int64) * ends + of_group[:, None]
                np.add.at(counts, places.reshape(-1), found.reshape(-1))
            return counts.reshape(starts, ends)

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
        leads = self._composed(leads, cone.width(done), steps - done)
        self._leads = steps, leads
        leads = leads.reshape(cone.symbols**plan.left, -1)
        numbers = 4 * ceil(len(leads) / 64)  # of 16 bits, in a row of whole machine words
        low, high = np.zeros((2, numbers, leads.shape[1]), np.uint8)
        for bit in range(16):
            part = leads[bit * numbers : (bit + 1) * numbers]
            byte = low if bit < 8 else high
            byte[: len(part)] |= part * np.uint8(1 << bit % 8)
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
            of_left, of_right = self._image(left), self._image(right)
            kernels.gather(rows, of_left.reshape(-1, contexts), of_right.reshape(contexts, -1), table)
        return table.reshape(-1)

    def _image(self, length: int) -> Array:
        """F(b) for each block b whose image has that length."""
        import numpy as np

        n, contexts = self._cone.symbols, self._cone.symbols**self._cone.margin
        self._images = self._images or [np.zeros(contexts, np.uint32)]
        while len(self._images) <= length:
            outputs = np.array(self._stage.outputs, np.uint32).reshape(contexts, n)
            self._images.append((self._images[-1].reshape(-1, contexts, 1) * n + outputs).reshape(-1))
        return self._images[length]
