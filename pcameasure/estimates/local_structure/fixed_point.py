"""The fixed point that belongs to an orbit: by iteration, and where that is slow, by Newton's method.

Each Newton step is a combination of differences of the map's own values, so it keeps whatever the map keeps:
the consistency of the blocks, and a conserved density.
"""

from collections import deque
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pcameasure.estimates.local_structure.map import Blocks, Real

Map = Callable[[Blocks], Blocks]

_ITERATIONS, _NEWTON_STEPS, _DIRECTIONS, _RELAXATION = 1200, 200, 24, 8
_STRIDE = 60  # a multiple of the short periods


class Found(NamedTuple):
    blocks: Blocks
    error: Real
    approached: bool


def _size(x: Blocks) -> Real:
    return np.abs(x).max()


def _norm(x: Blocks) -> Real:
    return np.sqrt(x @ x)


def _newton_step(f: Map, x: Blocks, image: Blocks, h: Real) -> Blocks:
    """The least-squares solution of (1 - f'(x)) step = f(x) - x in a Krylov space, by differences of width h."""
    residual, step, noise = image - x, x * 0, np.sqrt(h) * np.sqrt(np.sqrt(h))
    directions: list[Blocks] = []
    solved: list[tuple[Blocks, Blocks]] = []  # pairs v, (1 - f') v; the second members are orthonormal
    v = residual / _norm(residual)
    for _ in range(_DIRECTIONS):
        directions.append(v)
        following = w = v - (f(x + h * v) - image) / h
        for a, b in solved:
            c = b @ w
            v, w = v - c * a, w - c * b
        if (length := _norm(w)) < noise:
            break
        solved.append((v / length, w / length))
        step = step + (solved[-1][1] @ residual) * solved[-1][0]
        for d in directions:
            following = following - (d @ following) * d
        if (length := _norm(following)) < noise:
            break
        v = following / length
    return step


def _relaxed(f: Map, x: Blocks, steps: int) -> Blocks:
    """Half steps, which have the same fixed points but damp oscillations."""
    for _ in range(steps):
        x = (x + f(x)) / 2
    return x


def _extrapolated(f: Map, x: Blocks, tolerance: Real, rounding: Real) -> tuple[Blocks, Real]:
    """Where Newton's method leads from x, and the size of its last step."""
    x, error, escaping = _relaxed(f, x, _ITERATIONS // 6), rounding, True
    for _ in range(_NEWTON_STEPS):
        image = f(x)
        if _size(image - x) <= rounding:
            return x, min(error, np.sqrt(rounding))
        step = _newton_step(f, x, image, np.sqrt(rounding))
        # An orbit that is slowly leaving a fixed point does not belong to it.
        escaping = escaping and step @ (image - x) < 0
        step, error = -step if escaping else step, max(_size(step), _size(image - x))
        falling = (x + step < 0) & (x > tolerance**2)
        share = (x[falling] / -step[falling]).min() * 9 / 10 if falling.any() else 1
        x = _relaxed(f, np.abs(x + share * step), _RELAXATION)
        if error < tolerance and not escaping:
            break
    return x, error


def find_fixed_point(f: Map, x: Blocks, tolerance: Real, rounding: Real) -> Found:
    """A fixed point to within `tolerance` if it can be had, in arithmetic with errors of about `rounding`."""
    late: deque[Blocks] = deque(maxlen=8)
    change = _size(x)
    for t in range(_ITERATIONS):
        x, before = f(x), x
        change, earlier = _size(x - before), change
        if not change or (change < tolerance / 100 and change < earlier * 9 / 10):
            return Found(x, 10 * change, True)
        if t % _STRIDE == 0:
            late.append(x)

    # Where fixed points are not isolated, Newton's method can land beside the limit; a second start shows that.
    (x, error), (other, _) = (_extrapolated(f, start, tolerance, rounding) for start in (x, late[0]))
    error = max(error, 4 * _size(x - other))
    distances = [_size(point - x) for point in late]
    gains = [a - b for a, b in pairwise(distances)]
    closing = min(gains) > 100 * rounding and (gains[-1] > distances[-1] / 10**6 or gains[-1] > gains[0])
    return Found(x, error, bool(closing or distances[-1] <= max(error, tolerance)))
