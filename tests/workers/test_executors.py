"""A cluster that loses a worker, or its scheduler, under a search of a box."""

import pickle
from concurrent.futures import CancelledError, Future
from contextlib import nullcontext
from itertools import count

import pytest

import pcameasure as pm
from pcameasure.children import Outcome
from pcameasure.questions.ergodic.answer import decide_ergodicity
from pcameasure.questions.ergodic.search import regions
from pcameasure.workers.executors import Executor

SIDES = dict.fromkeys("abc", ("1/6", "5/6"))


class KilledWorker(Exception):
    pass


@pytest.mark.long
@pytest.mark.parametrize("fault", ["worker", "scheduler", "submission"])
def test_a_loss_costs_no_box(fault, monkeypatch):
    jobs, is_hit = count(), []

    def submit(call, seconds, megabytes):
        future = Future()
        if next(jobs) != 3:
            future.set_result(Outcome(None, pickle.loads(call)()))
            return future
        is_hit.append(True)
        if fault == "submission":
            raise ConnectionError
        future.set_exception(KilledWorker() if fault == "worker" else CancelledError())
        return future

    def slots():
        if is_hit and fault == "scheduler":
            raise ConnectionError
        return 2

    monkeypatch.setattr(regions, "_ALONE_SECONDS", 0)
    cluster = nullcontext(Executor(submit, slots))
    found = decide_ergodicity(pm.load_rule("table:a,b,c,1/2"), SIDES, timeout=None, workers=cluster)
    assert is_hit and pm.check(found.certificate).verdict == "ergodic"
