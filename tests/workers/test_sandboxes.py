import faulthandler
import os
import pickle
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from math import inf

import psutil
import pytest

from pcameasure.children import exit_after
from pcameasure.workers.sandboxes import Sandboxes


@pytest.fixture
def run():
    sandboxes = Sandboxes(int)

    def call(function, *arguments, seconds=60, megabytes=500):
        return sandboxes.run(pickle.dumps(partial(function, *arguments)), seconds, megabytes)

    call.close = sandboxes.close
    yield call
    sandboxes.close()


def test_a_process_is_kept_between_calls_and_ended_on_close(run):
    pid = run(os.getpid).value
    assert run(print, "noise").failure is None and run(os.getpid).value == pid != os.getpid()
    run.close()
    assert not psutil.pid_exists(pid)


@pytest.mark.long
def test_a_call_that_never_yields_is_killed_and_the_next_one_runs(run):
    pid = run(os.getpid).value
    assert run(sum, range(10**15), seconds=0.2).failure == "time"
    assert not psutil.pid_exists(pid) and run(abs, -3).value == 3


def test_memory_is_bounded(run):
    outcome = run(list, range(10**8), megabytes=100)
    assert outcome.failure == "memory" and "100 MB" in outcome.value


def test_errors_and_crashes_are_outcomes(run):
    assert run(divmod, 1, 0)[:2] == ("error", "ZeroDivisionError: integer division or modulo by zero")
    assert run(os._exit, 7)[:2] == ("crash", "the worker ended with status 7")


def test_a_kill_from_outside_costs_no_result(run):
    psutil.Process(run(os.getpid).value).kill()
    assert run(time.sleep, 0).failure is None


@pytest.mark.skipif(os.name != "posix", reason="the launcher is a shell script")
def test_behind_a_launcher_the_worker_itself_is_measured_and_killed(run, tmp_path, monkeypatch):
    """A virtual environment on Windows starts Python in this way."""
    (launcher := tmp_path / "python").write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    worker = psutil.Process(run(os.getpid).value)
    assert worker.ppid() != os.getpid()
    assert run(list, range(10**8), megabytes=100).failure == "memory"
    assert not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, such a call ends only past its budget")
def test_a_call_that_never_yields_ends_with_a_killed_parent():
    script = """
import functools, os, pickle
from pcameasure.workers.sandboxes import Sandboxes
sandboxes = Sandboxes(int)
print(sandboxes.run(pickle.dumps(os.getpid), 600, 1000).value, flush=True)
sandboxes.run(pickle.dumps(functools.partial(sum, range(10**15))), 600, 1000)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        idle = worker.cpu_times().user
        while worker.cpu_times().user < idle + 0.1:
            time.sleep(0.01)
        parent.kill()
    with suppress(psutil.NoSuchProcess):
        for _ in range(6000):
            if worker.status() == psutil.STATUS_ZOMBIE:
                return
            time.sleep(0.01)
        worker.kill()
        pytest.fail("the worker runs on")


def test_the_end_of_a_thread_costs_no_other_thread_a_result(run):
    mine = run(os.getpid).value
    for _ in range(2):  # the second thread may get the id of the first
        with ThreadPoolExecutor(1) as pool:
            assert pool.submit(run, abs, -3).result().value == 3
    assert run(os.getpid).value == mine


def test_a_worker_ends_when_no_one_listens():
    """This is how it learns of its parent's end where the system does not kill it, also within a call."""
    script = "import os, time, pcameasure.children as c; c._live(lambda: time.sleep(600), os.dup(1))"
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as child:
        try:
            assert pickle.load(child.stdout)[0] == "pid"
            child.stdout.close()
            assert child.wait(60) == 0
        finally:
            child.kill()


@pytest.mark.parametrize("seconds", [inf, 1e300, 10**8, 2**32 / 1000 - 1, 10**6 - 1, 60])
def test_no_timer_is_longer_than_windows_takes(seconds, monkeypatch):
    timers = []
    monkeypatch.setattr(faulthandler, "cancel_dump_traceback_later", timers.clear)
    monkeypatch.setattr(faulthandler, "dump_traceback_later", lambda timeout, **_: timers.append(timeout))
    exit_after(1)
    exit_after(seconds)
    assert all(seconds < timer < 2**31 / 1000 for timer in timers) and (timers or seconds > 60)


def test_a_call_with_no_time_limit(run):
    assert run(abs, -3, seconds=inf).value == run(abs, -3, seconds=1e300).value == 3
