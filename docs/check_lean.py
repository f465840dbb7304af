"""Have Lean check all that the atlas can export. Write the record docs/lean.json, and the marks in docs/atlas.md.

The lemmas that all files share are checked once, and then imported in place of each file's own copy of them.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from pathlib import Path

import pcameasure as pm
from pcameasure.io.files import write_text
from pcameasure.lean.documents import definitions, lemmas, library

DOCS = Path(__file__).resolve().parent
RECORD, ATLAS = DOCS / "lean.json", DOCS / "atlas.md"
FORMAT, VERSION = "pcameasure Lean record", 1
MARK = "checked by Lean"
AXIOMS = {"propext", "Classical.choice", "Quot.sound"}  # those of Lean's own library
TRUSTED = library("definitions", "bernoulli", "markov", "sums", "positive")
TOPICS = [
    "measures", "extinction", "polynomials", "forms", "problems", "automata",
    "complete_sets", "geometric", "resolvents", "formulas",
]  # fmt: skip
SHARED = [TRUSTED, definitions(*TOPICS), lemmas(*TOPICS)]
SECTIONS = {
    "Elementary rules": "eca",
    "Asynchronous elementary rules": "async",
    "Tables with one probability": "table",
}


class Rejected(Exception):
    pass


def run_lean(folder: Path, name: str, text: str, *options: str) -> str:
    """What Lean prints, if it accepts the text with no axiom but its own."""
    (folder / f"{name}.lean").write_text(text, encoding="utf-8")
    run = subprocess.run(
        ["lean", *options, f"{name}.lean"],
        cwd=folder,
        env=os.environ | {"LEAN_PATH": str(folder)},
        capture_output=True,
        encoding="utf-8",
    )
    used = {
        axiom.strip()
        for found in re.findall(r"axioms: \[(.*?)\]", run.stdout, re.DOTALL)
        for axiom in found.split(",")
    }
    if run.returncode or used - AXIOMS:
        raise Rejected((run.stdout + run.stderr)[:2000])
    return run.stdout


def theorems(printed: str) -> list[str]:
    return re.findall(r"(\w+)' depends", printed)


class Checker:
    """It compiles one whole file, to which it adds the lemmas that only other files have."""

    def __init__(self, folder: Path) -> None:
        self.folder, text = folder, pm.solve("eca:204").lean()
        for before, part in chain(*map(pairwise, SHARED)):
            if part not in text:
                text = text.replace(before, f"{before}\n\n{part}")
        run_lean(folder, "Shared", text, "-o", "Shared.olean")

    def __call__(self, text: str) -> str:
        for part in chain(*SHARED):
            text = text.replace(part, "")
        return run_lean(self.folder, "Own", f"import Shared\nopen Lean.Grind\nnamespace Own\n{text}")


def rows(page: str) -> Iterator[tuple[str | None, str]]:
    """Each line of the atlas, with its rule if it is the row of a proved one."""
    space = None
    for line in page.split("\n"):
        if line.startswith("## "):
            space = SECTIONS.get(line.removeprefix("## "))
        label = re.match(r"\| (\S+) \|.* proved \|", line)
        yield f"{space}:{label[1]}" if space and label else None, line


def marked(page: str) -> str:
    """The atlas, with a mark in the remarks on each rule of the record."""
    record = json.loads(RECORD.read_text(encoding="utf-8"))
    if (record["format"], record["version"]) != (FORMAT, VERSION):
        raise SystemExit(f"{RECORD} has another format; run make lean")

    def row(rule: str, line: str) -> str:
        cells, _, last = line.removesuffix(" |").rpartition(" | ")
        remarks = [remark for remark in last.split("; ") if remark not in ("", MARK)]
        return f"{cells} | {'; '.join([MARK] * (rule in record['checked']) + remarks)} |"

    return "\n".join(row(rule, line) if rule else line for rule, line in rows(page))


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--timeout", type=float, default=30, help="seconds to solve a rule")
    timeout, page = parser.parse_args(arguments).timeout, ATLAS.read_text(encoding="utf-8")
    checked, refused, rejected = {}, {}, []
    with tempfile.TemporaryDirectory() as folder:
        check = Checker(Path(folder))
        for rule in dict.fromkeys(rule for rule, _ in rows(page) if rule):
            try:
                checked[rule] = theorems(check(pm.solve(rule, timeout=timeout).lean()))
            except pm.PCAError as error:
                refused[rule] = str(error)
            except Rejected as error:
                rejected.append(rule)
                refused[rule] = f"Lean rejects the file: {error}"
            print(rule, checked.get(rule) or refused[rule], file=sys.stderr)
    version = subprocess.run(
        ["lean", "--short-version"], capture_output=True, text=True, check=True
    ).stdout.strip()
    record = {"format": FORMAT, "version": VERSION, "lean": version, "checked": checked, "refused": refused}
    write_text(RECORD, re.sub(r"\n   +|\n  (?=\])", " ", json.dumps(record, indent=1)) + "\n")
    write_text(ATLAS, marked(page))
    print(f"Lean has checked {len(checked)} rules, and {len(refused)} have no file.")
    if rejected:
        raise SystemExit(f"Lean rejects the files of {', '.join(rejected)}")


if __name__ == "__main__":
    main()
