import shutil
import subprocess

import pytest

import pcameasure as pm

SOLVED = ["adoption", "eca:172", "eca:104", "eca:7", "noisy:150", "async:8", "async:232", "async:156"]
needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="no TeX compiler")


def compiled(source, folder):
    (folder / "proof.tex").write_text(source)
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", "-no-shell-escape", "proof.tex"],
        cwd=folder,
        capture_output=True,
        stdin=subprocess.DEVNULL,
    )
    assert run.returncode == 0, run.stdout[-1500:]
    return (folder / "proof.pdf").stat().st_size > 0


@needs_tex
@pytest.mark.parametrize("spec", SOLVED)
def test_derivations_compile(spec, tmp_path):
    source = pm.solve(pm.load_rule(spec), timeout=None).latex(document=True)
    assert "Proof" in source and compiled(source, tmp_path)


@needs_tex
def test_users_text_stays_text(tmp_path):
    symbols = ["a_%", r"\end{document}&#$é"]
    F = pm.PCA(
        lambda x, y: "p_a_b" if x == y == symbols[1] else 0, symbols, [0, 1], name=r"\input{x} 50% $ρ^"
    )
    solution = pm.solve(F, pm.Periodic([symbols[1], symbols[1], symbols[0]], symbols), [symbols[1]])
    source = solution.latex(document=True)
    assert r"\input" not in source and source.count(r"\end{document}") == 1
    assert compiled(source, tmp_path)


def test_everything_displays():
    F = pm.rules.adoption()
    for thing in (
        F,
        pm.Markov("a", "b"),
        F.pull_back("1"),
        pm.discover(F),
        pm.solve(F),
        pm.verify(F, None, "rho"),
    ):
        assert thing._repr_latex_().startswith("$") and repr(thing)
    assert "{0^n : n >= 1}" in pm.solve(F).derivation
