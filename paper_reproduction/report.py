"""The findings as Markdown."""

from collections.abc import Mapping, Sequence

from paper_reproduction.findings import Finding
from paper_reproduction.published import CITATION


def summary(findings: Sequence[Finding]) -> str:
    differences = [f"- **{found.name}**: {found.difference}" for found in findings if found.difference]
    count = (
        f"{len(findings) - len(differences)} of {len(findings)} printed results agree with the derivation."
    )
    return "\n".join([f"{count} These differ:", "", *differences]) if differences else count


def _row(found: Finding) -> str:
    verdict = "**differs**" if found.difference else "agrees"
    return f"| {found.name} | {verdict} | {found.scope} | `{found.printed}` | `{found.derived}` |"


def markdown(findings: Sequence[Finding], captions: Mapping[str, str]) -> str:
    lines = [
        "# The paper, reproduced",
        "",
        f"The printed results are those of {CITATION}. Its rho_0 is `rho` here, and its l is `n`.",
        "",
        summary(findings),
        "",
        "## All results",
        "",
        "| result | verdict | compared for | printed | derived |",
        "| --- | --- | --- | --- | --- |",
        *map(_row, findings),
    ]
    for file, caption in captions.items():
        lines += ["", f"## {caption}", "", f"![{caption}]({file})"]
    return "\n".join(lines) + "\n"
