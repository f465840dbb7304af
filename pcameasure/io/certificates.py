"""Certificate files."""

import json
import os
import re

from pcameasure import limits
from pcameasure.errors import InputError, quoted
from pcameasure.io.files import read_text, write_text


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """With a repeated key, a reader and the checker might look at different values."""
    seen: dict[str, object] = {}
    for key, value in pairs:
        if key in seen:
            raise InputError(f"the key {quoted(key)} is given twice")
        seen[key] = value
    return seen


def read_certificate(path: str | os.PathLike[str]) -> object:
    text = read_text(path, limits.CERTIFICATE_BYTES)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_int=lambda digits: int(digits[:40]))
    except RecursionError:
        raise InputError(f"{path} is not a certificate: it is nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{path} is not a whole JSON file: {error}") from None


def write_certificate(certificate: object, path: str | os.PathLike[str]) -> None:
    text = json.dumps(certificate, indent=1)
    # Lists of plain values read better on one line. JSON strings hold no line break, so they are untouched.
    text = re.sub(
        r"\[\n([^\[\]{}]*)\]", lambda match: f"[{re.sub(chr(10) + ' *', ' ', match[1]).strip()}]", text
    )
    write_text(path, text + "\n")
