"""Printing a result in the format that was asked for."""

import json
from typing import Any

from pcameasure.cli.options import Format


def show(result: Any, format_: Format) -> None:
    """`result` has `to_json` and `_prose`."""
    if format_ == Format.json:
        print(json.dumps(result.to_json(), indent=2))
    else:
        print(result._prose().latex() if format_ == Format.latex else result)
