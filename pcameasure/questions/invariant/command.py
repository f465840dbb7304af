"""`pcameasure invariant`."""

from typing import Annotated

import typer

from pcameasure.terminal.options import (
    CertificateFile,
    DerivationFlag,
    Format,
    FormatOption,
    FragmentFlag,
    ObservableOption,
    Rule,
    Settings,
    Timeout,
    WordOption,
    asked,
)
from pcameasure.terminal.supervision import watch


def command(
    rule: Rule,
    word: WordOption = None,
    observable: ObservableOption = None,
    settings: Settings = None,
    order: Annotated[
        int,
        typer.Option(
            metavar="K", help="1 for Bernoulli measures; else also chains that remember K - 1 sites."
        ),
    ] = 2,
    certificate: CertificateFile = None,
    derivation: DerivationFlag = False,
    fragment: FragmentFlag = False,
    timeout: Timeout = 30,
    format_: FormatOption = Format.text,
) -> None:
    """Find the Bernoulli and Markov measures that the rule keeps.

    Example: pcameasure invariant table:p,0,0,0
    """
    watch.end_within(timeout)
    from pcameasure.io.arguments import load_rule_and_target
    from pcameasure.questions.invariant.answer import find_invariants
    from pcameasure.questions.printing import Output

    output = Output(format_, certificate, rule, derivation, fragment)
    loaded, target = load_rule_and_target(rule, asked(word, observable), settings, question="invariant")
    output.finish(find_invariants(loaded, target, order, watch.left_of(timeout), output.keep))
