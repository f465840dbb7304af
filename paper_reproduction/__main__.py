"""Derive the paper's results, compare them with the print, and write a table and figures."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

import pcameasure as pm
from paper_reproduction import closed_forms, figures, published, recursions, report
from paper_reproduction.findings import RoutesDisagree


def reproduce(folder: Path) -> str:
    """Write the report and its figures, and return its summary."""
    folder.mkdir(parents=True, exist_ok=True)
    F = pm.rules.table(*published.TABLE)
    findings = [*recursions.findings(F), *closed_forms.findings(F)]
    captions = {}
    for file, (caption, ax) in figures.draw(F).items():
        pm.plots.save(ax, folder / file)
        captions[file] = caption
    draft = folder / f".report.{os.getpid()}.tmp"
    try:
        draft.write_text(report.markdown(findings, captions), encoding="utf-8")
        draft.replace(folder / "report.md")
    finally:
        draft.unlink(missing_ok=True)
    return report.summary(findings)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m paper_reproduction", description=__doc__)
    parser.add_argument(
        "--output", type=Path, default=Path("build/paper"), metavar="DIR", help="default: %(default)s"
    )
    folder = parser.parse_args(arguments).output
    try:
        print(reproduce(folder))
    except RoutesDisagree as error:
        print(f"the library disagrees with itself: {error}", file=sys.stderr)
        return 1
    except OSError as error:
        print(f"cannot write to {folder}: {error.strerror}", file=sys.stderr)
        return 2
    print(f"The table and the figures are in {folder / 'report.md'}", file=sys.stderr)
    return 0


if __name__ == "__main__":
    sys.exit(main())
