"""How inner loops are compiled. Importing this loads numba."""

from collections.abc import Callable
from typing import Any, TypeAlias

from numba import njit, uint8
from numba.extending import intrinsic

from pcameasure.interrupts import uninterrupted

Machine: TypeAlias = Any  # a whole number of fixed width, or a tuple of them


def kernel(function: Callable[..., Machine]) -> Callable[..., Machine]:
    try:
        compiled = njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        compiled = njit(nogil=True, error_model="numpy")(function)
    # The first call loads or compiles, and imports much of numba on the way.
    compiled.compile = uninterrupted()(compiled.compile)
    return compiled


inlined = njit(inline="always")


@intrinsic
def is_set(_context: object, flag: object) -> object:
    """flag[0], read anew each time. The compiler may move a plain read out of a loop that writes nothing."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> object:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 1)

    return uint8(flag), generate
