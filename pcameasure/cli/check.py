"""`pcameasure check`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from pcameasure.cli.options import Format, FormatOption, Timeout
from pcameasure.errors import Refuted


def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="From solve --certificate.", show_default=False)
    ],
    timeout: Timeout = 300,
    format_: FormatOption = Format.text,
) -> None:
    """Prove a certificate's claim from the file alone. Exit status 1 if it is no proof."""
    from pcameasure.io.certificates import check
    from pcameasure.solving.derivations import derivation

    try:
        solution = check(file, timeout=timeout)
    except Refuted as error:
        print(
            json.dumps({"valid": False, "reason": str(error)})
            if format_ == Format.json
            else f"refuted: {error}"
        )
        raise typer.Exit(1) from None
    if format_ == Format.json:
        print(json.dumps({"valid": True, **solution.to_json()}, indent=2))
    elif format_ == Format.latex:
        print(derivation(solution).document())
    else:
        print(f"valid: the certificate is a proof of this.\n\n{derivation(solution, proof=False).text()}")
