"""Lean on whole files, against Lean on an empty one in the same run. Prints a Markdown table.

Each file is checked three times; all but one column are those of the quickest.
Given rules, it takes those in place of its own list.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from solve import run

COMMANDS = [
    "solve adoption",
    "solve async:140",
    "solve async:12",
    "solve eca:27",
    "solve eca:108",
    "ergodic table:0,p,p,p --set p=0.68",
]


def checked(path: Path, text: str) -> tuple[float, float, float]:
    """Seconds, seconds of CPU, and peak megabytes."""
    path.write_text(text, encoding="utf-8")
    start = time.perf_counter()
    with subprocess.Popen(["lean", path], stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit("Lean rejects the file")
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    print(
        "| file of | KB | seconds to write | to check | at worst | of CPU | times an empty file | peak MB |"
    )
    print("| --- " * 8 + "|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "Proof.lean"
        baseline = min(checked(path, "")[0] for _ in range(3))
        for command in [f"solve {rule}" for rule in sys.argv[1:]] or COMMANDS:
            writing, _, text = run("-m", "pcameasure", *command.split(), "--format", "lean")
            (seconds, cpu, megabytes), _, (worst, _, _) = sorted(checked(path, text) for _ in range(3))
            cells = [
                f"{writing:.1f}",
                f"{seconds:.1f}",
                f"{worst:.1f}",
                f"{cpu:.1f}",
                f"{seconds / baseline:.0f}",
                f"{megabytes:.0f}",
            ]
            print(f"| `{command}` | {len(text) // 1000} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
