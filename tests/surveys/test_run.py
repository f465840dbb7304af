"""Surveys from end to end: real workers, real kills, and a real Dask cluster on loopback."""

import json
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from fractions import Fraction
from functools import partial

import oracle
import psutil
import pytest

import pcameasure as pm
from pcameasure.questions.ergodic.answer import decide_ergodicity, workers_for
from pcameasure.questions.ergodic.search import regions
from pcameasure.surveys import tasks
from pcameasure.workers import executors

SPACE, CLASSES = "eca:0,4,12,32,34,68,128,136,200,204,254", 9
STICKY = '[transitions]\n"?1?" = 1\n"?0?" = "{}"\n'


def assert_right(result):
    assert result.counts == {"proved": CLASSES}
    for row in result:
        for name in (row.rule, *(other.rule for other in row.equivalents)):
            exact = oracle.probabilities(oracle.elementary(int(name[4:])), oracle.bernoulli("2/7"), "1", 3)
            assert row.formula_of(name).subs({"t": 3, "rho": Fraction(2, 7)}) == exact[3], name


def stored(path):
    """The time that each stored result took, which tells it from the same result found again."""
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=rw", uri=True)) as store:
            return dict(store.execute("SELECT fingerprint, seconds FROM results"))
    except sqlite3.OperationalError:
        return {}


def wait_until(condition):
    end = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.005)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.long
def test_an_interrupted_survey_resumes_and_a_finished_one_does_nothing(tmp_path):
    def interrupt(stage, done, total):
        if stage == "classes solved" and done:
            raise KeyboardInterrupt

    cut = pm.survey(SPACE, store=tmp_path, workers=1, progress=interrupt)
    before = stored(cut.store)
    assert cut.stopped == "interrupted" and cut.counts["pending"] == CLASSES - len(before) > 0
    assert (cut.status, cut.to_json()["stopped"]) == ("incomplete", "interrupted")
    assert_right(pm.survey(SPACE, store=tmp_path, workers=2))
    after = stored(cut.store)
    assert before.items() < after.items() and len(after) == CLASSES
    assert pm.survey(SPACE, store=tmp_path)["eca:254"].rule == "eca:128" and stored(cut.store) == after


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs SIGKILL")
def test_a_killed_command_loses_nothing_and_leaves_no_worker(tmp_path):
    path, space = tmp_path / "store.sqlite", "eca:0,4,30"
    arguments = ["survey", space, "--store", path, "--workers", "1", "--timeout", "600"]
    command = subprocess.Popen([sys.executable, "-m", "pcameasure", *arguments])
    try:
        wait_until(lambda: stored(path))
        workers = psutil.Process(command.pid).children()
    finally:
        command.kill()
        command.wait()
    wait_until(lambda: all(map(is_gone, workers)))
    before = stored(path)
    result = pm.survey(space, store=path, timeout=1, workers=1)
    assert workers and before.items() < stored(path).items() and len(stored(path)) == 3
    assert "pending" not in result.counts


@pytest.mark.slow
def test_a_killed_worker_is_replaced(tmp_path):
    others, killed = set(psutil.Process().children()), []

    def kill(stage, done, total):
        if stage == "classes solved" and done and not killed:
            killed.extend(p for p in set(psutil.Process().children()) - others if "_serve" in p.cmdline()[-1])
            killed[0].kill()

    assert_right(pm.survey(SPACE, workers=1, progress=kill))
    assert killed


@pytest.mark.slow
def test_a_rule_past_its_budget_fails_alone_and_is_retried_on_a_larger_one(tmp_path, monkeypatch):
    def hanging(problem, budget, ask):
        call, *limits = real(problem, budget, ask)
        if problem.rule == pm.rules.eca(4):
            return tasks.pickle.dumps(partial(time.sleep, 600)), 0.1, budget.megabytes
        return call, *limits

    real = tasks.task
    with monkeypatch.context() as patch:
        patch.setattr(tasks, "task", hanging)
        result = pm.survey("eca:4,128", store=tmp_path)
    assert result.counts == {"proved": 1, "failed": 1} and "time budget" in result["eca:4"].reason
    assert pm.survey("eca:4,128", store=tmp_path).counts == {"proved": 1, "failed": 1}
    assert pm.survey("eca:4,128", store=tmp_path, timeout=31).counts == {"proved": 2}


@pytest.mark.long
def test_a_folder_with_a_bad_file_a_copy_and_an_edit(tmp_path):
    folder = tmp_path / "rules"
    folder.mkdir()
    for name, entry in [("a", "p"), ("b", "1 - q"), ("c", "3/2")]:
        (folder / f"{name}.toml").write_text(STICKY.format(entry))
    result = pm.survey(folder, word="0", store=tmp_path, workers=1)
    assert result.counts == {"proved": 1, "failed": 1} and "outside [0, 1]" in result["c.toml"].reason
    assert result["b.toml"].formula_of("b.toml").subs({"t": 3, "q": 2, "rho": 0}) == 8
    (folder / "a.toml").write_text(STICKY.format("p^2"))
    assert pm.survey(folder, word="0", store=tmp_path, solve=False)["a.toml"].status == "pending"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"word": "2"}, "not in the alphabet"),
        ({"values": {"rh": 1}}, "did you mean 'rho'"),
        ({"values": {"rho": 2}}, "outside"),
        ({"timeout": float("nan")}, "positive number"),
        ({"progress": True}, "must be a function"),
        ({"workers": 0}, "workers"),
        ({"workers": 2, "scheduler": "tcp://127.0.0.1:1"}, "cluster's own workers"),
    ],
)
def test_a_bad_question_is_refused_and_leaves_no_store(options, cause, tmp_path):
    with pytest.raises(pm.InputError, match=cause):
        pm.survey("eca:0-3", store=tmp_path, **options)
    assert not list(tmp_path.iterdir())


CLUSTER = """
import asyncio, json, sys
from distributed import Scheduler, Worker

async def main():
    private = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    if sys.argv[1:]:
        node = await Worker(sys.argv[1], nthreads=1, **private)
    else:
        node = await Scheduler(port=0, **private)
    print(json.dumps(node.address), flush=True)
    await node.finished()

asyncio.run(main())
"""


@pytest.fixture
def start_node(tmp_path):
    pytest.importorskip("distributed")
    nodes = []

    def start(*scheduler, prelude=""):
        command = [sys.executable, "-c", prelude + CLUSTER, *scheduler]
        nodes.append(
            subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, cwd=tmp_path)
        )
        return nodes[-1], json.loads(nodes[-1].stdout.readline())

    yield start
    for node in nodes:
        node.kill()
        node.communicate()


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker_and_then_its_scheduler(start_node, monkeypatch):
    def killing(node):
        return lambda stage, done, total: stage == "classes solved" and done and node.kill()

    scheduler, address = start_node()
    workers = [start_node(address)[0] for _ in range(2)]
    assert_right(pm.survey(SPACE, scheduler=address, progress=killing(workers[0])))
    assert workers[0].wait() != 0

    monkeypatch.setattr(executors, "_CONNECT_SECONDS", 3)
    lost = pm.survey("eca:0-15", scheduler=address, progress=killing(scheduler))
    assert lost.stopped == "the scheduler was lost" and set(lost.counts) == {"proved", "pending"}


@pytest.mark.slow
def test_a_box_is_proved_although_its_dask_cluster_is_lost(start_node, monkeypatch):
    monkeypatch.setattr(regions, "_ALONE_SECONDS", 0)
    monkeypatch.setattr(executors, "_CONNECT_SECONDS", 3)
    scheduler, address = start_node()
    start_node(address)

    def kill(so_far):
        if so_far.claim.pieces:
            scheduler.kill()

    rule, sides = pm.load_rule("table:a,b,c,1/2"), dict.fromkeys("abc", ("1/7", "6/7"))
    found = decide_ergodicity(rule, sides, timeout=None, report=kill, workers=workers_for(None, address))
    assert found.verdict == "ergodic" and scheduler.wait(60) != 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("prelude", "cause"),
    [
        ("import sys; sys.modules['pcameasure'] = None", "cannot import pcameasure"),
        ("import pcameasure; pcameasure.__version__ = '0.9'", "has release '0.9' of pcameasure"),
    ],
)
def test_a_dask_node_without_our_release(prelude, cause, start_node, tmp_path):
    address = start_node()[1]
    start_node(address, prelude=prelude)
    with pytest.raises(pm.InputError, match=f"Dask worker .* {cause}"):
        pm.survey("eca:0", scheduler=address, store=tmp_path / "store")
    assert not stored(tmp_path / "store")
    with pytest.raises(pm.InputError, match=f"Dask scheduler {cause}"):
        pm.survey("eca:0", scheduler=start_node(prelude=prelude)[1])


def test_an_address_that_is_no_address():
    pytest.importorskip("distributed")
    with pytest.raises(pm.InputError, match="cannot reach a Dask scheduler"):
        pm.survey("eca:0", scheduler="nonsense://")
