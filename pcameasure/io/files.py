"""Reading and writing users' files: bounded reads in any Unicode encoding, and atomic writes."""

import json
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pcameasure.errors import InputError, quoted
from pcameasure.limits import Limit


def checked_path(path: str | os.PathLike[str], verb: str = "use") -> Path:
    """A path that the system can look up, whether or not it exists. One that is too long, say, is refused."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the name of a file, not {quoted(path)}")
    try:
        with suppress(FileNotFoundError):
            os.stat(path)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot {verb} {quoted(path, 200)}: {getattr(error, 'strerror', error)}") from None
    return Path(path)


def read_text(path: str | os.PathLike[str], limit: Limit, errors: str = "strict") -> str:
    """The text of a file, with no byte-order mark and "\\n" for every line ending. `errors` is as in `decode`."""
    checked_path(path, "read")
    try:
        with open(path, "rb") as file:
            limit.check(os.fstat(file.fileno()).st_size)
            data = file.read(min(limit.value, 2**31) + 1)
    except OSError as error:
        raise InputError(f"cannot read {quoted(path, 200)}: {error.strerror}") from None
    limit.check(len(data))
    try:
        text = data.decode(json.detect_encoding(data), errors)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{quoted(path, 200)}, line {line}: not Unicode; save the file as UTF-8") from None
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A scratch path that takes the place of `path` once the block has written it whole."""
    target = Path(os.path.realpath(checked_path(path, "write")))
    if os.path.exists(target) and not target.is_file():
        raise InputError(f"cannot write {quoted(path, 200)}: it is not a regular file")
    scratch = target.with_name(f".{secrets.token_hex(6)}{target.suffix}")
    try:
        yield scratch
        with open(scratch, "rb+") as file:
            os.fsync(file.fileno())
        os.replace(scratch, target)
    except OSError as error:
        raise InputError(f"cannot write {quoted(path, 200)}: {error.strerror}") from None
    finally:
        if os.path.exists(scratch):
            scratch.unlink()


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")
