"""Real processes: budgets that hold, exit statuses, and files that stay whole. Timings are in benchmarks/budgets.py."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest
from marks import slow

import pcameasure as pm
from pcameasure.errors import OutOfTime

linux = pytest.mark.skipif(
    sys.platform != "linux", reason="the child must inherit a patch, or needs /dev/full"
)
PROGRAM = [sys.executable, "-m", "pcameasure"]
STUCK = "sum(range(10**15))"  # like FLINT, this looks at no clock and no signal


def sabotaged(module, name, fault, after=0):
    """The program, with a fault in one function from its call number `after` on."""
    script = f"""
import itertools, os, {module} as module
real, calls = module.{name}, itertools.count()
module.{name} = lambda *a, **k: real(*a, **k) if next(calls) < {after} else {fault}
from pcameasure.cli.main import main
main()
"""
    return [sys.executable, "-c", script]


def finished(command, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run(list(map(str, command)), text=True, timeout=300, **options)


@pytest.mark.long
@linux
@pytest.mark.parametrize(
    ("fault", "reason"), [(STUCK, "time budget is spent"), ("os.abort()", "out of memory")]
)
def test_solve_keeps_the_recursion_if_the_formula_never_comes(fault, reason, tmp_path):
    program = sabotaged("pcameasure.sequences.search.cases", "statements_of", fault)
    done = finished(
        [
            *program,
            "solve",
            "adoption",
            "--timeout",
            5,
            "--format",
            "json",
            "--certificate",
            tmp_path / "c.json",
        ]
    )
    assert (done.returncode, json.loads(done.stdout)["status"]) == (0, "recursion") and reason in done.stderr
    assert pm.check(tmp_path / "c.json").status == "recursion"


@pytest.mark.long
@linux
@pytest.mark.parametrize(
    ("module", "name", "after", "command", "status", "expected"),
    [
        (
            "methods.additive.search",
            "find_additive",
            0,
            "solve 30",
            0,
            {"status": "unsolved", "first_values": ["rho"]},
        ),
        (
            "sequences.long_run.asymptotics",
            "_rational_cases",
            0,
            "solve 128",
            0,
            {"status": "proved", "limit_cases_complete": False},
        ),
        (
            "questions.solve.values.times",
            "exact_at",
            1,
            "solve 128 --at 1,2",
            2,
            {"values": ["rho**3"], "stopped": "out of memory"},
        ),
        (
            "questions.solve.search.families",
            "sets_holding",
            0,
            "solve 128 --word 1^n",
            0,
            {"status": "unsolved"},
        ),
        ("questions.discover.search", "is_proved", 0, "discover 128", 0, {"status": "unsolved"}),
        ("questions.verify.search", "best_claim", 0, "verify 204 rho", 0, {"verdict": "agrees"}),
        ("questions.verify.search", "best_claim", 0, "verify 204 rho+0^t", 1, {"verdict": "refuted"}),
        (
            "questions.series.search",
            "term_formula",
            2,
            "series 128",
            2,
            {"values": ["rho", "rho**3"], "stopped": "out of memory"},
        ),
        (
            "estimates.local_structure.equations",
            "equations",
            0,
            "approximate 128",
            2,
            {"t": [0, 1], "equations": None},
        ),
    ],
)
def test_each_command_prints_what_it_had_found_when_flint_aborts(
    module, name, after, command, status, expected
):
    program = sabotaged(f"pcameasure.{module}", name, "os.write(1, b'FLINT exception') and os.abort()", after)
    done = finished([*program, *command.split(), "--format", "json"])
    assert done.returncode == status and "out of memory" in done.stderr
    assert expected.items() <= json.loads(done.stdout).items()


@pytest.mark.long
@linux
def test_with_nothing_found_the_end_is_one_line(tmp_path):
    pm.save_certificate(pm.solve(pm.rules.eca(128)), tmp_path / "c.json")
    done = finished(
        [
            *sabotaged("pcameasure.certificates.checker", "check", STUCK),
            "check",
            tmp_path / "c.json",
            "--timeout",
            0.1,
        ]
    )
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == "error: the time budget is spent; raise it with --timeout\n"


@pytest.mark.slow
@linux
def test_a_search_of_plot_is_watched_too(tmp_path):
    program = sabotaged("pcameasure.methods.additive.search", "find_additive", STUCK)
    done = finished([*program, "plot", 128, "--kind", "response", "--timeout", 0.1, "-o", tmp_path / "a.png"])
    assert done.returncode == 2 and "time budget" in done.stderr and not list(tmp_path.iterdir())


@pytest.mark.long
@linux
@pytest.mark.parametrize("fault", ["1/0", "os._exit(1)"])
def test_an_internal_fault_is_not_a_refutation(fault):
    done = finished([*sabotaged("pcameasure.io.arguments", "load_problem", fault), "verify", 128, "rho"])
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (70, "", 1)


@pytest.mark.long
@linux
def test_output_that_cannot_be_written_is_not_a_refutation(tmp_path):
    with open("/dev/full", "w") as full:
        done = finished([*PROGRAM, "solve", 128], stdout=full)
        assert (done.returncode, done.stderr.count("\n")) == (2, 1) and "No space" in done.stderr
        assert finished([*PROGRAM, "solve", "nonsense"], stderr=full).returncode == 2
    reader, writer = os.pipe()
    os.close(reader)
    for command in (["solve", 128], ["survey", "eca", "--no-solve", "--store", tmp_path]):
        done = finished([*PROGRAM, *command], stdout=writer)
        assert (done.returncode, done.stderr) == (141, "")
    os.close(writer)


def started(command):
    """The program and its child, once the child says that it is at work."""
    process = subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    assert process.stderr.read(1) == b"!"
    return process, *psutil.Process(process.pid).children()


@pytest.mark.long
@linux
def test_ctrl_c_ends_even_a_call_that_never_yields():
    program = sabotaged(
        "pcameasure.questions.series.search", "term_formula", f"os.write(2, b'!') and {STUCK}", 1
    )
    process, child = started([*program, "series", "128", "--format", "json"])
    process.send_signal(signal.SIGINT)
    data = json.loads(process.communicate(timeout=300)[0])
    assert (process.returncode, data["values"], data["stopped"]) == (130, ["rho"], "interrupted")
    assert not child.is_running()


@pytest.mark.long
@linux
@pytest.mark.parametrize("rule", ["adsorption", "128"])
def test_ctrl_c_keeps_the_formula_and_the_values_so_far(rule):
    fault = "os.write(2, b'!') and __import__('time').sleep(600)"
    program = sabotaged("pcameasure.questions.solve.values.times", "shown_at", fault, 1)
    process, _ = started([*program, "solve", rule, "--at", "0,1", "--format", "json"])
    process.send_signal(signal.SIGINT)
    out, err = process.communicate(timeout=300)
    data = json.loads(out)
    assert (process.returncode, data["status"], data["values"]) == (130, "proved", ["rho"])
    assert b"interrupted" in err


@pytest.mark.long
@linux
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_the_child_ends_with_a_killed_parent(name):
    fault = f"os.write(2, b'!') and {STUCK}"
    process, child = started([*sabotaged("pcameasure.io.arguments", "load_problem", fault), "series", "128"])
    process.send_signal(getattr(signal, name))
    try:
        assert process.communicate(timeout=60) == (b"", b"")  # the pipes close only when the child is gone
    finally:
        with suppress(psutil.Error):
            child.kill()


@pytest.mark.parametrize("module", ["typer", "pcameasure.terminal.supervision", "pcameasure.cli.rules"])
def test_ctrl_c_while_the_command_imports(module):
    script = f"""
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
class Finder:
    def find_spec(name, *_):
        if name == {module!r}:
            raise KeyboardInterrupt
sys.meta_path.insert(0, Finder)
from pcameasure.__main__ import main
main()
"""
    done = finished([sys.executable, "-c", script, "rules"])
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "interrupted\n")


@pytest.mark.long
@linux
def test_ctrl_c_that_a_library_turns_into_another_error():
    script = """
import os, signal, time
import pcameasure.io.arguments as arguments
signal.signal(signal.SIGINT, signal.default_int_handler)
def load_problem(*_, **__):
    try:
        os.kill(os.getppid(), signal.SIGINT)
        time.sleep(600)
    except KeyboardInterrupt:
        raise ImportError from None
arguments.load_problem = load_problem
from pcameasure.__main__ import main
main()
"""
    done = finished([sys.executable, "-c", script, "series", 128])
    assert (done.returncode, done.stderr) == (130, "interrupted\n")


def test_the_supervisor_works_without_fork():
    script = "from pcameasure.terminal import supervision; supervision.START_METHOD = 'spawn'\n"
    script += "from pcameasure.cli.main import main; main()"
    done = finished([sys.executable, "-c", script, "verify", 128, "rho"])
    assert done.returncode == 1 and done.stdout.startswith("refuted at t = 1")


@pytest.mark.long
@linux
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_command_reads_standard_input_and_minds_no_ignored_signal(method):
    script = f"from pcameasure.terminal import supervision; supervision.START_METHOD = {method!r}\n"
    script += "from pcameasure.cli.main import main; main()"
    done = finished(
        [sys.executable, "-c", script, "check", "/dev/stdin", "--timeout", "1e300"],
        input=json.dumps(pm.solve("eca:204").certificate),
        preexec_fn=lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN),
    )
    assert (done.returncode, done.stderr) == (0, "") and done.stdout.startswith("valid")


def test_no_input_is_overwritten(cli, tmp_path):
    text = '[transitions]\n"?1?" = 1\n"?0?" = 0\n'
    (rule := tmp_path / "r.toml").write_text(text)
    for suffix in ("png", "csv"):
        os.link(rule, tmp_path / f"link.{suffix}")
    assert cli("solve", rule, "--certificate", tmp_path / "." / "r.toml").refused("it is the input")
    assert cli("plot", rule, "--set", "rho=1/2", "-o", tmp_path / "link.png").refused("it is the input")
    assert cli("survey", tmp_path, "--store", tmp_path, "-o", tmp_path / "link.csv").refused(
        "it is the input"
    )
    assert cli("survey", tmp_path, "--store", rule).refused("cannot use the store")
    assert rule.read_text() == text


def test_a_key_of_many_parts_is_refused_before_it_is_parsed(cli, tmp_path, monkeypatch):
    dots = "." * 100
    rule = tmp_path / "r.toml"
    rule.write_text(f'name = "{dots}" # {dots}\ndescription = """\n{dots}"""\ntransitions."???"."1" = 1.0\n')
    assert pm.load_rule(rule) == pm.rules.eca(255)
    monkeypatch.setattr("tomllib.loads", lambda *arguments, **options: pytest.fail("parsed"))
    for key in ("a." * 40_000 + "a = 1", '"a=" . ' * 10_000 + "a = 1", "[" + "a." * 40_000 + "a]"):
        rule.write_text(key)
        assert cli("solve", rule).refused("PCAMEASURE_MAX_KEY_PARTS")


def test_a_fixed_point_that_is_cut_short_gives_its_reason(cli, monkeypatch):
    def too_late(*arguments):
        raise OutOfTime

    monkeypatch.setattr("pcameasure.estimates.local_structure.approximation.find_fixed_point", too_late)
    status, out, _ = cli("approximate", 110, "--set", "rho=1/2", "--steps", 0, "--format", "json")
    assert (status, json.loads(out)["stopped"]) == (2, "the time budget is spent")


@pytest.mark.long
def test_a_plot_under_jupyters_backend(tmp_path):
    environment = os.environ | {"MPLBACKEND": "no_such_backend"}
    done = finished(
        [*PROGRAM, "plot", "adoption", "--kind", "matrix", "-o", tmp_path / "m.png"], env=environment
    )
    assert done.returncode == 0 and (tmp_path / "m.png").stat().st_size


INTERRUPTED_IMPORT = """
import signal, sys
import pcameasure as pm

class Finder:
    def find_spec(self, name, *_):
        if name == sys.argv[1]:
            sys.meta_path.remove(self)
            signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
try:
    for number in (30, 110):
        pm.series(pm.rules.eca(number), pm.Bernoulli("1/2"), steps=5, engine="enumeration", on_interrupt="raise")
except KeyboardInterrupt:
    print("stopped at", number)
print(pm.series(pm.rules.eca(110), pm.Bernoulli("1/2"), steps=2, engine="enumeration")[2])
"""


@pytest.mark.slow
@pytest.mark.parametrize("module", ["numpy.linalg", "numba.core.errors", "numba.cpython.charseq"])
def test_ctrl_c_while_a_library_loads_stops_a_script_and_breaks_nothing(module):
    assert finished([sys.executable, "-c", INTERRUPTED_IMPORT, module]).stdout == "stopped at 30\n17/32\n"


@pytest.mark.parametrize("function", [pm.series, pm.simulate, pm.approximate])
def test_ctrl_c_keeps_the_values_or_is_raised(function):
    def interrupt(t):
        raise KeyboardInterrupt

    arguments = pm.rules.eca(30), pm.Bernoulli("1/3"), "1", 9
    assert function(*arguments, progress=interrupt).stopped == "interrupted"
    with pytest.raises(KeyboardInterrupt):
        function(*arguments, progress=interrupt, on_interrupt="raise")
    with pytest.raises(pm.InputError, match="'keep' or 'raise'"):
        function(*arguments, on_interrupt=True)


@pytest.mark.long
@linux
@pytest.mark.parametrize(
    ("fault", "status", "reason"),
    [
        slow(STUCK, 0, "the time budget is spent"),
        ("os.kill(os.getppid(), 2) or " + STUCK, 130, "interrupted"),
    ],
)
def test_bound_keeps_its_best_interval_and_certificate(fault, status, reason, tmp_path):
    program = sabotaged("pcameasure.questions.bound.search.folds", "load_kernels", fault)
    options = ["--set", "epsilon=1/5,rho=1/2", "--certificate", tmp_path / "c.json", "--format", "json"]
    done = finished([*program, "bound", "noisy:110", *options, "--timeout", 60 if status else 8])
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["stopped"]) == (status, reason) and answer["window"] > 8
    assert pm.check(tmp_path / "c.json").to_json()["eventually"] == answer["eventually"] != ["0", "1"]
