"""`pcameasure check`."""

import json
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from pcameasure.cli.options import Format, FormatOption, Timeout
from pcameasure.cli.output import REFUTED, keep_text
from pcameasure.cli.supervision import watch
from pcameasure.errors import Refuted


def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="From solve --certificate.", show_default=False)
    ],
    timeout: Timeout = 300,
    format_: FormatOption = Format.text,
) -> None:
    """Prove a certificate's claim from the file alone. Exit status 1 if it is no proof."""
    watch.end_within(timeout)
    from pcameasure.io.certificates import read_certificate
    from pcameasure.reports.derivations import derivation_prose
    from pcameasure.reports.documents import answer_json
    from pcameasure.solving.answers import Answer
    from pcameasure.solving.solve import checked_answer

    def text(answer: Answer) -> str:
        if format_ == Format.json:
            return json.dumps({"valid": True, **answer_json(answer)}, indent=2)
        if format_ == Format.latex:
            return derivation_prose(answer).document()
        return f"valid: the certificate is a proof of this.\n\n{derivation_prose(answer, with_proof=False).text()}"

    try:
        answer = checked_answer(
            read_certificate(file), watch.left_of(timeout), lambda known: keep_text(partial(text, known))
        )
    except Refuted as error:
        print(
            json.dumps({"valid": False, "reason": str(error)})
            if format_ == Format.json
            else f"refuted: {error}"
        )
        raise typer.Exit(REFUTED) from None
    print(text(answer))
