"""`pcameasure conserved`."""

from typing import Annotated

import typer

from pcameasure.terminal.options import (
    CertificateFile,
    DerivationFlag,
    Format,
    FormatOption,
    FragmentFlag,
    Rule,
    Settings,
    Timeout,
)
from pcameasure.terminal.supervision import watch


def command(
    rule: Rule,
    length: Annotated[int, typer.Option(metavar="K", min=1, help="The most sites of an observable.")] = 3,
    settings: Settings = None,
    certificate: CertificateFile = None,
    derivation: DerivationFlag = False,
    fragment: FragmentFlag = False,
    timeout: Timeout = 30,
    format_: FormatOption = Format.text,
) -> None:
    """Find all sums over the line that the rule keeps in the mean, with their currents.

    Example: pcameasure conserved eca:184
    """
    watch.end_within(timeout)
    from pcameasure.io.arguments import load_rule_at
    from pcameasure.questions.conserved.answer import find_conserved
    from pcameasure.questions.printing import Output

    output, loaded = (
        Output(format_, certificate, rule, derivation, fragment),
        load_rule_at(rule, settings, question="conserved"),
    )
    output.finish(find_conserved(loaded, length, watch.left_of(timeout), output.keep))
