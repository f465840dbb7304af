"""A checker that reads only a rule must load only what a table needs."""

import subprocess
import sys

import pytest

SCRIPT = """
import sys
import pcameasure.formulas.writing, pcameasure.io.certificates, pcameasure.io.rulefiles, pcameasure.windows.tables
from pcameasure.model.pca import PCA
assert PCA({"?0": ["1 - p", "p"], "?1": [0, 1]}, "01", [0, 1]).subs(p="1/2").table
files = [module.__file__ for name, module in sys.modules.items() if name.startswith("pcameasure")]
print(sum(len(open(file, encoding="utf-8").readlines()) for file in files), *sys.modules)
"""


@pytest.mark.long
def test_a_rule_loads_no_measure_and_no_printer():
    lines, *modules = subprocess.check_output([sys.executable, "-c", SCRIPT], text=True).split()
    others = (
        "formulas.latex formulas.symbolic formulas.evaluation model.measures model.functions engines rules"
    )
    assert not {"sympy", "numba", *(f"pcameasure.{name}" for name in others.split())} & set(modules)
    assert int(lines) <= 3900
