"""The worked examples of docs/extending.md run in a copy of the package, and a user's own methods reach `solve`."""

import doctest
import os
import pickle
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pcameasure as pm
from pcameasure.limits import seconds_left

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
ORBIT = {"kind": "finite orbit", "first": 0, "period": 1}


@pytest.mark.long
@pytest.mark.parametrize("heading", ["Add a kind of proof", "Add a question"])
def test_a_topic_is_one_folder_and_one_line(heading, tmp_path):
    section = PAGE.partition(f"## {heading}\n")[2].partition("\n## ")[0]
    shutil.copytree(ROOT / "pcameasure", tmp_path / "pcameasure")
    files = re.findall(r"```python\n# ([\w/.]+)\n(.*?)```", section, re.DOTALL)
    (folder,) = {(tmp_path / name).parent for name, _ in files}
    folder.mkdir()
    for name, text in files:
        (tmp_path / name).write_text(text)
    ((name, before, line),) = re.findall(r"```diff\n# ([\w/.]+)\n (.*\n)\+(.*\n)```", section)
    (tmp_path / name).write_text((tmp_path / name).read_text().replace(before, before + line))
    commands = re.findall(r"^\$ (.*)\n((?:(?!\$ |```).*\n)*)", section, re.MULTILINE)
    assert commands
    for command, expected in commands:
        program, *arguments = shlex.split(command)
        start = [sys.executable] if program == "python" else [sys.executable, "-m", program]
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        done = subprocess.run(
            [*start, *arguments], capture_output=True, text=True, cwd=tmp_path, env=environment
        )
        assert doctest.OutputChecker().check_output(expected, done.stdout, doctest.ELLIPSIS), done


def test_own_methods_come_first_and_are_given_the_problem():
    seen = []
    solution = pm.solve(
        "eca:170", word="11", methods=pm.Method("mine", lambda p: seen.append(p.word) or [ORBIT])
    )
    assert (solution.method, solution.attempts, seen) == ("finite orbit", (), [(1, 1)])
    assert pm.check(solution.certificate).formula == solution.formula


@pytest.mark.parametrize(("given", "reason"), [([ORBIT], "the checker rejected"), ([], "proposes nothing")])
def test_a_method_that_fails_is_listed_and_ours_go_on(given, reason):
    solution = pm.solve("eca:128", methods=[pm.Method("mine", lambda _: given)])
    assert solution.method == "complete set" and solution.attempts[0][0] == "mine"
    assert reason in solution.attempts[0][1]


def test_names_pick_our_methods(cli):
    assert pm.solve("eca:128").method == "complete set"
    assert pm.solve("eca:128", methods="preimage automaton").method == "preimage automaton"
    outcome = cli(
        "solve", "eca:128", "--method", "additive", "--method", "Preimage-Automaton", "--format", "json"
    )
    assert outcome.json["method"] == "preimage automaton"
    assert cli("solve", "eca:128", "--method", "magic").refused("unknown method 'magic'")
    alone = pm.solve("eca:128", methods=["finite orbit"])
    assert alone.certificate is None and [name for name, _ in alone.attempts] == ["finite orbit"]


def test_fixing_a_parameter_keeps_the_methods_and_the_timeout():
    seen = []
    mine = pm.Method("mine", lambda problem: seen.append(seconds_left()) or [])
    solution = pm.solve("eca:128", methods=[mine, "preimage automaton"], timeout=10**6)
    assert solution.subs(rho="1/2").method == "preimage automaton"
    assert len(seen) == 2 and seen[1] > 10**5
    assert pickle.loads(pickle.dumps(solution)).subs(rho="1/2").method == "preimage automaton"


def test_a_proposal_cannot_bring_its_own_checker():
    from pcameasure.methods.orbits.check import FiniteOrbitProof

    class Lenient(FiniteOrbitProof):
        def check(self, problem):
            pytest.fail("the proposal judged itself")

    solution = pm.solve("eca:128", methods=[pm.Method("mine", lambda _: [Lenient(0, 1)])])
    assert solution.method == "complete set"


@pytest.mark.parametrize(
    ("methods", "cause"),
    [
        ([len], "must be a Method"),
        ("finite orbits", "did you mean 'finite orbit'"),
        ([pm.Method("mine", 3)], "must be a Method"),
        ([pm.Method("mine", lambda _: ORBIT)], "list of proposals"),
        ([pm.Method("mine", lambda _: None)], "list of proposals"),
        ([pm.Method("mine", lambda _: [3])], "no proof"),
        ([pm.Method("mine", lambda _: [{}])], "lacks the key 'kind'"),
        ([pm.Method("mine", lambda _: [{"kind": "trust me"}])], "unknown kind of proof"),
        ([pm.Method("mine", lambda _: [ORBIT | {"why": 1}])], "unknown key"),
    ],
)
def test_bad_methods_get_a_clear_error(methods, cause):
    with pytest.raises(pm.InputError, match=cause):
        pm.solve("eca:170", methods=methods)
