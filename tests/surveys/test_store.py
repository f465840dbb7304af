"""The store and its exports, on a sample of version 1 that every later release must still read."""

import csv
import json
import os
import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest
import sympy

import pcameasure as pm
from pcameasure.children import Outcome
from pcameasure.surveys.results import Survey
from pcameasure.surveys.store import open_classes, opened, record
from pcameasure.surveys.tasks import Budget

SPACE = "eca:4,30,110,128,184,254"
NAME = r"=1+1 | $x^$ \input{a} <b>&_%"


def execute(path, script):
    with closing(sqlite3.connect(path)) as store:
        store.executescript(script)


@pytest.fixture
def path(data, tmp_path):
    execute(tmp_path / "sample.sqlite", (data / "survey-v1.sql").read_text())
    return tmp_path / "sample.sqlite"


@pytest.fixture
def renamed(path):
    execute(path, f"UPDATE rules SET name = '{NAME}' WHERE name = 'eca:128'")
    return Survey(path)


def test_the_sample_is_resumed_with_all_its_results(path):
    result = pm.survey(SPACE, store=path, solve=False)
    assert result.counts == {"proved": 2, "unsolved": 1, "failed": 1, "pending": 1}
    rho, t = sympy.symbols("rho t")
    assert result["eca:254"].formula_of("eca:254").subs(t, 2) == 1 - (1 - rho) ** 5
    assert result["eca:128"].limit == 0 and "memory" in result["eca:110"].reason


def test_a_worse_attempt_does_not_replace_a_result_and_is_not_repeated(path):
    larger = Budget(1000, 10_000)
    with opened(path) as store:
        assert list(open_classes(store, larger)) == [1, 2, 4]
        (key,) = store.execute("SELECT fingerprint FROM rules WHERE name = 'eca:30'").fetchone()
        record(store, key, Outcome("time", "too late"), larger)
        assert list(open_classes(store, larger)) == [2, 4]
    assert Survey(path)["eca:30"].status == "unsolved"


def test_other_files_are_refused_and_left_alone(path, tmp_path):
    def refused(file, cause, space=SPACE):
        before = file.read_bytes()
        with pytest.raises(pm.InputError, match=cause):
            pm.survey(space, store=file, solve=False)
        return file.read_bytes() == before

    assert refused(path, "holds a survey with space", "async")
    execute(tmp_path / "other", "CREATE TABLE mine (x)")
    assert refused(tmp_path / "other", "not the store of a survey")
    (tmp_path / "thesis").write_text("words " * 100)
    assert refused(tmp_path / "thesis", "not a database")
    (tmp_path / "cut").write_bytes(path.read_bytes()[:6000])
    assert refused(tmp_path / "cut", "cannot use the store")
    execute(path, "PRAGMA user_version = 2")
    assert refused(path, "version 2")


def test_csv_json_markdown_and_html_keep_names_as_text(renamed):
    rows = list(csv.DictReader(renamed.lines("csv")))
    assert len(rows) == 5 and rows[3]["rule"] == f"'{NAME}"
    assert rows[3]["equivalents"] == "eca:254: 1 - P at rho -> 1 - rho"
    document = json.loads("\n".join(renamed.lines("json")))
    assert (document["version"], document["rules"], document["rows"][3]["rule"]) == (1, 6, NAME)
    assert document["rows"][3]["equivalents"][0]["substitution"] == {"rho": "1 - rho"}
    table = [line for line in renamed.lines("markdown") if line.startswith("|")]
    assert [line.replace(r"\|", "").count("|") for line in table] == [8] * 7
    assert "<b>" not in table[5] and "<b>" not in renamed._repr_html_()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(renamed, tmp_path):
    renamed.export(tmp_path / "report.tex")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "report.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]


def test_without_solving_the_store_is_only_read(path, tmp_path):
    before = path.read_bytes()
    path.chmod(0o444)
    with closing(sqlite3.connect(path, isolation_level=None)) as writer:
        if os.access(path, os.W_OK):  # where no mode binds, hold the write lock as a running survey would
            writer.execute("BEGIN IMMEDIATE")
        result = pm.survey(SPACE, store=path, solve=False)
        assert result.counts["proved"] == 2 and result.store == path
    assert path.read_bytes() == before
    assert set(pm.survey("eca:0", store=tmp_path / "new.sqlite", solve=False).counts) == {"pending"}
    assert not (tmp_path / "new.sqlite").exists()


def test_a_limit_of_release_1_0_keeps_its_condition(path):
    assert "the limit holds wherever the rate is below 1" in "\n".join(Survey(path).lines())


def test_the_result_and_its_rows_say_how_they_ended(path):
    result = pm.survey(SPACE, store=path, solve=False)
    assert (result.status, result.stopped) == ("incomplete", None)
    assert {row.status: row.stopped for row in result} == {
        "proved": None, "unsolved": None, "failed": "out of memory", "pending": None,
    }  # fmt: skip
    document = result.to_json()
    assert document == json.loads("".join(result.lines("json")))
    assert (document["status"], document["stopped"]) == ("incomplete", None)
    assert document["rows"] == [row.to_json() for row in result]
    assert [(row["status"], row["stopped"]) for row in document["rows"]] == [
        (r.status, r.stopped) for r in result
    ]
    with opened(path) as store:
        (key,) = store.execute("SELECT fingerprint FROM rules WHERE name = 'eca:184'").fetchone()
        record(store, key, Outcome("time", "too late"), Budget(1, 1))
    assert (Survey(path).status, Survey(path)["eca:184"].stopped) == ("complete", "the time budget is spent")


def test_reading_makes_no_store(tmp_path):
    with pytest.raises(pm.InputError, match="No such file"):
        len(Survey(tmp_path / "gone.sqlite"))
    assert not list(tmp_path.iterdir())


def test_a_store_with_an_awkward_name(tmp_path):
    with opened(path := tmp_path / "50% é#1.sqlite", {"word": "1"}):
        assert list(tmp_path.iterdir()) == [path]
