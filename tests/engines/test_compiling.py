"""Kernels give the answer whatever the state of numba's settings and of its cache."""

import runpy
import sys
from importlib import import_module

import numpy as np
import pytest
from numba import config
from numba.core.caching import IndexDataCacheFile

SOURCE = """
from numba import uint64
from pcameasure.compiled import inlined, is_set, kernel

@inlined
def twice(x):
    return uint64(x) + uint64(x)

@kernel
def wrapped(flag):
    return twice(-1) + is_set(flag)
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Load the kernel anew and call it. Returns whether it came from the cache."""
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "one_kernel.py").write_text(SOURCE)

    def call():
        kernel = runpy.run_module("one_kernel")["wrapped"]
        assert kernel(np.ones(1, np.uint8)) == 2**64 - 1
        return bool(kernel.stats.cache_hits)

    return call


def flipped(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


@pytest.mark.long
def test_a_damaged_cache_is_written_anew(run, tmp_path):
    assert not run() and run()
    damages = [lambda data: b"", lambda data: data[: len(data) // 2], lambda data: b"junk"]
    for suffix, damage in [*((suffix, d) for suffix in ("nbi", "nbc") for d in damages), ("nbc", flipped)]:
        (path,) = tmp_path.rglob(f"*.{suffix}")
        path.write_bytes(damage(path.read_bytes()))
        assert not run() and run()


def test_a_cache_that_can_be_neither_read_nor_written(run, tmp_path):
    run()
    for path in list(tmp_path.rglob("*.nb?")):
        path.unlink()
        path.mkdir()  # unlike a read-only file, this stops the superuser too
    assert not run()


def test_kernels_compile_although_the_user_has_turned_that_off(run, monkeypatch):
    monkeypatch.setattr(config, "DISABLE_JIT", 1)
    run()
    assert config.DISABLE_JIT == 1


PARTS = """
import numpy as np
from numba import int64
from numba.extending import intrinsic
from pcameasure.compiled import inlined, kernel

BITS, SHIFT, TABLE, DEEP = 1, (0, 10), np.array([100]), 1000

@inlined
def inner(default=10_000):
    return DEEP + default

@kernel
def called():
    return inner() + 100_000

@intrinsic
def built(context):
    return int64(), lambda context, builder, signature, arguments: context.get_constant(int64, 1_000_000)
"""
WHOLE = """
import parts
from parts import BITS, TABLE, built, called
from pcameasure.compiled import kernel

@kernel
def total(x):
    return x + BITS + parts.SHIFT[1] + TABLE[0] + called() + built() + 0
"""


@pytest.fixture
def total(tmp_path, monkeypatch):
    """Load a kernel and its parts anew, after an edit of a file. Returns its value, and whether it was cached."""
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "parts.py").write_text(PARTS)
    (tmp_path / "whole.py").write_text(WHOLE)

    def call(name="parts.py", old="", new=""):
        if old:
            (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new))
        try:
            kernel = import_module("whole").total
            return kernel(0), bool(kernel.stats.cache_hits)
        finally:
            del sys.modules["whole"], sys.modules["parts"]

    return call


@pytest.mark.long
def test_a_change_in_another_module_is_compiled(total):
    expected = 1_111_111
    assert total() == (expected, False) and total() == (expected, True)
    for digit, old in enumerate(["= 1,", "10)", "[100]", "1000\n", "10_000)", "100_000\n", "1_000_000"]):
        expected += 10**digit
        assert total("parts.py", old, old.replace("1", "2")) == (expected, False)
    assert total() == (2_222_222, True)


@pytest.mark.long
def test_a_failed_write_leaves_no_stale_code(total, monkeypatch):
    def disk_full(*arguments):
        raise OSError

    total()
    # The index is written anew, and points to the old code.
    monkeypatch.setattr(IndexDataCacheFile, "_save_data", disk_full)
    assert total("whole.py", "+ 0", "+ 1 + 1") == total() == (1_111_113, False)
