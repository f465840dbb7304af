"""`pcameasure check`."""

import json
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pcameasure.errors import Refuted
from pcameasure.terminal.options import Format, FormatOption, Timeout
from pcameasure.terminal.output import keep_text
from pcameasure.terminal.statuses import REFUTED
from pcameasure.terminal.supervision import watch

if TYPE_CHECKING:
    from pcameasure.questions.certified import Certified


def _text(found: "Certified", format_: Format) -> str:
    from pcameasure.questions.findings import article_of

    proves_something = found.certificate is not None
    if format_ == Format.json:
        warning = {} if proves_something else {"proves_something": False}
        return json.dumps({"valid": True, **warning, **found.to_json()}, indent=2)
    if format_ == Format.latex:
        return found.latex(document=True)
    if not proves_something:
        return "empty: the certificate is well formed, but it makes no claim, and so proves nothing."
    return f"valid: the certificate is a proof of this.\n\n{article_of(found, with_proof=False).text()}"


def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="From the option --certificate.", show_default=False)
    ],
    timeout: Timeout = 300,
    format_: FormatOption = Format.text,
) -> None:
    """Prove a certificate's claim from the file alone. Exit status 1 if it is no proof.

    Example: pcameasure check proof.json
    """
    watch.end_within(timeout)
    from pcameasure.io.certificates import read_certificate
    from pcameasure.questions.check.answer import check_json

    def keep(found: "Certified") -> None:
        keep_text(partial(_text, found, format_))

    try:
        found = check_json(read_certificate(file), watch.left_of(timeout), keep)
    except Refuted as error:
        refusal = {"valid": False, "reason": str(error)}
        print(json.dumps(refusal) if format_ == Format.json else f"refuted: {error}")
        raise typer.Exit(REFUTED) from None
    print(_text(found, format_))
