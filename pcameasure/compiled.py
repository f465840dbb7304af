"""How inner loops are compiled. Importing this loads numba."""

import marshal
import pickle
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from hashlib import sha256
from inspect import unwrap
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeAlias

import numba
import numpy as np
from numba import config, njit, uint8
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.serialize import dumps
from numba.extending import intrinsic

from pcameasure.interrupts import uninterrupted

Machine: TypeAlias = Any  # a whole number of fixed width, or a tuple of them
Numba: TypeAlias = Any  # an object of numba's compiler, which has no types

_LIBRARIES = {"numba": numba.__version__, "numpy": np.__version__}  # their releases stand for their code
_PLAIN_MARSHAL = 2  # the last version whose bytes do not depend on which objects are shared


def _names_in(code: CodeType) -> set[str]:
    inner = [_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    return set(code.co_names).union(*inner)


def _entries(space: Mapping[str, object], names: set[str]) -> tuple[tuple[str, object], ...]:
    return tuple((name, space[name]) for name in sorted(names & space.keys()))


def _recipe(value: Numba, names: set[str], users: tuple[object, ...] = ()) -> object:
    """All that numba freezes into code that uses the value. Of a module or a class, only `names` are used."""
    options, value = getattr(value, "targetoptions", None), unwrap(value)
    if isinstance(value, tuple):
        return [_recipe(part, names, users) for part in value]
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if not isinstance(value, FunctionType | ModuleType | type):
        return repr(value)
    home = getattr(value, "__module__", value.__name__)
    if home.partition(".")[0] in _LIBRARIES or value in users:
        return home, value.__name__
    if isinstance(value, FunctionType):
        names = _names_in(value.__code__)
        closure = tuple(cell.cell_contents for cell in value.__closure__ or ())
        parts = (_entries(value.__globals__, names), value.__defaults__, closure)
        return options, marshal.dumps(value.__code__, _PLAIN_MARSHAL), _recipe(parts, names, (*users, value))
    return _recipe(_entries(vars(value), names), names, (*users, value))


class _SealedFiles:
    """Numba trusts an entry while the kernel's own file is unchanged, even one that it has failed to replace.

    So each entry has a seal, of its bytes and of all that it was compiled from.
    """

    def __init__(self, files: Numba, compiled: Numba) -> None:
        self._files, self._compiled, self.flush = files, compiled, files.flush

    def _seal(self, key: Numba, data: bytes) -> bytes:
        sources = key, _LIBRARIES, _recipe(self._compiled, set())
        return sha256(repr(sources).encode() + data).digest()

    def save(self, key: Numba, entry: Numba) -> None:
        data = dumps(entry)
        self._files.save(key, (self._seal(key, data), data))

    def load(self, key: Numba) -> Numba:
        seal, data = self._files.load(key) or (None, b"")
        return pickle.loads(data) if seal == self._seal(key, data) else None


class _Cache(FunctionCache):
    """A cache only saves time: what cannot be read is compiled again, and what cannot be written is not kept."""

    def __init__(self, compiled: Numba) -> None:
        super().__init__(compiled.py_func)
        self._cache_file: Numba = _SealedFiles(self._cache_file, compiled)

    def load_overload(self, signature: Numba, context: Numba) -> Numba:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Numba, compiled: Numba) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


@contextmanager
def _compiling() -> Iterator[None]:
    """Kernels rely on machine arithmetic, so NUMBA_DISABLE_JIT holds only for the user's own functions."""
    with global_compiler_lock:
        is_disabled, config.DISABLE_JIT = config.DISABLE_JIT, 0
        try:
            yield
        finally:
            config.DISABLE_JIT = is_disabled


@_compiling()
def kernel(function: Callable[..., Machine]) -> Callable[..., Machine]:
    compiled = njit(nogil=True, error_model="numpy")(function)
    with suppress(RuntimeError, OSError):  # neither the package's folder nor the user's cache can be written
        compiled._cache = _Cache(compiled)  # noqa: SLF001
    # The first call loads or compiles, and imports much of numba on the way.
    compiled.compile = uninterrupted()(_compiling()(compiled.compile))
    return compiled


@_compiling()
def inlined(function: Callable[..., Machine]) -> Callable[..., Machine]:
    return njit(inline="always")(function)


@intrinsic
def is_set(_context: object, flag: object) -> object:
    """flag[0], read anew each time. The compiler may move a plain read out of a loop that writes nothing."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> object:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 1)

    return uint8(flag), generate
