"""Rule files, in TOML."""

import json
import os
import re
import tomllib
from pathlib import Path
from typing import Any

from pcameasure import limits
from pcameasure.errors import InputError, LimitError, PCAError, quoted, spelled, suggestion
from pcameasure.io.files import read_text
from pcameasure.limits import Limit
from pcameasure.model.pca import PCA

FORMAT_VERSION = 1
KEY_PARTS = Limit("KEY_PARTS", 16, "dotted parts of a key in a rule file")
_KEYS = ("alphabet", "neighborhood", "transitions", "name", "description", "version")
_SPELLINGS = {"neighbourhood": "neighborhood"}
_TYPOGRAPHY = str.maketrans(
    {"“": '"', "”": '"', "„": '"', "‘": "'", "’": "'", "−": "-", "–": "-", "\u00a0": " "}
)
# A byte 0xNN that is not UTF-8 is read as U+DCNN. Windows code pages agree on these, and on no letter.
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_PUNCTUATION = str.maketrans("\udc84\udc91\udc92\udc93\udc94\udc96\udca0", "„‘’“”–\u00a0")
_BARE_VALUE = re.compile(r"true|false|[-+]?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?")
_STRING_OR_COMMENT = re.compile(
    "|".join([
        r'"""(?:[^"\\]|\\[\s\S]|"(?!""))*+(?:"{3,5})?',
        r"'{3}(?:[^']|'(?!''))*+(?:'{3,5})?",
        r'"(?:[^"\\\n]|\\.)*+"?',
        r"'[^'\n]*+'?",
        r"#.*",
    ])
)  # fmt: skip


def _refuse_long_keys(text: str) -> None:
    """The TOML reader takes time quadratic in the number of parts of a key such as a.b.c."""
    bare = _STRING_OR_COMMENT.sub("s", text)
    KEY_PARTS.check(1 + max(run.count(".") for run in re.split(r"[=,\n\[\]{}]", bare)))


def _load(text: str) -> dict[str, Any]:
    _refuse_long_keys(text)
    # Decimals stay text, so that 0.1 is exactly 1/10.
    return tomllib.loads(text, parse_float=lambda digits: digits.replace("_", ""))


def _cause(text: str, message: str) -> str:
    """Why the text is not TOML, as far as the line of the error shows it."""
    if re.search(r"^\s*@(RULE|TABLE|TREE)\b", text, re.MULTILINE):
        return "this is a rule file of Golly; write the rule in TOML, or give it as wolfram:N or table:..."
    place = re.search(r"line (\d+)", message)
    line = text.split("\n")[int(place[1]) - 1 if place else -1]
    bare = _STRING_OR_COMMENT.sub(lambda match: "" if match[0].startswith("#") else '""', line)
    key, equals, rest = bare.partition("=")
    if "?" in key:
        return f"not valid TOML: {message}; a pattern with '?' needs double quotes"
    values = (part.rpartition("=")[2].strip() for part in re.split(r"[,{}\[\]]", rest))
    for value in values if equals else ():
        if value and '"' not in value and not _BARE_VALUE.fullmatch(value):
            where = f"line {place[1]}" if place else "the last line"
            return (
                f"{where}: put the value {quoted(value)} in double quotes; only a plain number may go without"
            )
    return f"not valid TOML: {message}"


def _document(text: str) -> dict[str, Any]:
    try:
        try:
            return _load(text)
        except tomllib.TOMLDecodeError:
            return _load(text.translate(_TYPOGRAPHY))
    except LimitError:
        raise
    except RecursionError:
        raise InputError("brackets are nested too deeply") from None
    except ValueError as error:
        raise InputError(_cause(text, str(error)[:200])) from None


def _refuse_unknown_letters(text: str, fields: dict[str, Any]) -> None:
    """They do no harm in comments and in the description. Some bytes of a code page pass for UTF-8 by chance."""
    if not _STRAY_BYTE.search(text):
        return
    used = json.dumps(fields | {"description": ""}, ensure_ascii=False, default=str)
    unknown = {c for c in set(text) & set(used) if not c.isascii()}
    if not unknown:
        return
    place = ""
    for number, line in enumerate(text.split("\n"), 1):
        if unknown & set(line.partition("#")[0]) and not line.lstrip().lower().startswith("description"):
            place = f"line {number}: "
            break
    raise InputError(
        f"{place}a symbol or a name has a letter that depends on the code page; save the file as UTF-8"
    )


def _fields(document: dict[str, Any]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for written, value in document.items():
        key = written.strip().lower()
        key = _SPELLINGS.get(key, key)
        if key not in _KEYS:
            raise InputError(
                f"unknown key {quoted(written)}{suggestion(key, _KEYS)}; the keys are {', '.join(_KEYS)}"
            )
        if key in fields:
            raise InputError(f"the key {quoted(written)} is given twice")
        fields[key] = value
    if spelled(fields.get("version", FORMAT_VERSION)) != str(FORMAT_VERSION):
        raise InputError(
            f"rule file version {quoted(fields['version'])} is unknown; this release reads version 1"
        )
    if not isinstance(fields.get("transitions"), dict):
        raise InputError("a [transitions] table is missing")
    for key in fields["transitions"]:
        if key.lower() in ("alphabet", "neighborhood", *_SPELLINGS):
            raise InputError(f"the key {quoted(key)} must stand above [transitions]")
    for key in ("alphabet", "neighborhood"):
        items = fields.get(key, [])
        if not isinstance(items, list) or not all(isinstance(item, str | int) for item in items):
            raise InputError(f"the key {quoted(key)} must be a list of symbols or whole numbers")
    return fields


def _offset(value: Any) -> Any:
    return int(value) if isinstance(value, str) and re.fullmatch(r"\s*[-+]?[0-9]{1,9}\s*", value) else value


def _line(text: str, message: str) -> str:
    """The line of the first key that the message quotes."""
    for key in re.findall(r"'([^']+)'", message)[:1]:
        if match := re.search(rf"""^[ \t\[]*["']?{re.escape(key)}["']?[ \t]*[=\]]""", text, re.MULTILINE):
            return f", line {text.count(chr(10), 0, match.start()) + 1}"
    return ""


def read_rule(path: str | os.PathLike[str]) -> PCA:
    """The rule in a TOML file. An error names the file and, where it can, the line."""
    text = read_text(path, limits.RULE_BYTES, errors="surrogateescape")
    try:
        fields = _fields(_document(text.translate(_PUNCTUATION)))
        _refuse_unknown_letters(text, fields)
        neighborhood = [_offset(i) for i in fields.get("neighborhood", [-1, 0, 1])]
        name = "".join(c if c.isprintable() else " " for c in spelled(fields.get("name", Path(path).stem)))
        return PCA(fields["transitions"], fields.get("alphabet", "01"), neighborhood, name)
    except PCAError as error:
        raise type(error)(f"{path}{_line(text, str(error))}: {error}") from None
