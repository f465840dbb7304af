"""The store of a survey: one SQLite file.

Each result is one transaction, keyed by the content of its problem. So a kill at any moment loses at most the
rules being solved, nothing can be counted twice, and a rule file that was edited is solved anew.
"""

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import pcameasure
from pcameasure.children import Outcome
from pcameasure.errors import InputError, quoted
from pcameasure.io.files import checked_path
from pcameasure.surveys.asks import SOLVE
from pcameasure.surveys.tasks import Budget

FORMAT_VERSION = 1
_APPLICATION = int.from_bytes(b"PCAs")
_SCHEMA = (
    f"PRAGMA application_id = {_APPLICATION}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
    "CREATE TABLE survey (question TEXT NOT NULL)",
    # The first rule of a class has its own position as `class`, and a fingerprint or, if unreadable, an error.
    "CREATE TABLE rules (position INTEGER PRIMARY KEY, name TEXT NOT NULL, class INTEGER NOT NULL,"
    " relation TEXT, fingerprint TEXT, error TEXT)",
    "CREATE INDEX rules_by_class ON rules (class)",
    "CREATE TABLE results (fingerprint TEXT PRIMARY KEY, status TEXT NOT NULL, failure TEXT, answer TEXT NOT NULL,"
    " seconds REAL, megabytes INTEGER, timeout REAL, memory INTEGER, release TEXT)",
)
# The stronger come first: those of solve, bound, ergodic and invariant, and then those of any survey.
STATUSES = (
    "proved", "recursion", "conjectured", "unsolved", "bounded", "ergodic", "not ergodic", "unknown", "found",
    "none found", "failed", "pending",
)  # fmt: skip

CLASSES = "FROM rules LEFT JOIN results USING (fingerprint) WHERE position = class"
STATUS = "coalesce(status, CASE WHEN error IS NULL THEN 'pending' ELSE 'failed' END)"
# Anything short of a proof is tried again if the budget has grown or the release has changed.
_OPEN = f"""{CLASSES} AND error IS NULL AND (status IS NULL OR failure IN ('crash', 'error')
    OR status NOT IN ('proved', 'ergodic', 'not ergodic')
    AND (timeout < :seconds OR memory < :megabytes OR release != :release))"""
_REPLACE = "REPLACE INTO results VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)"


def _check_format(store: sqlite3.Connection, path: Path) -> None:
    if store.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION:
        raise InputError(f"{quoted(path, 200)} is not the store of a survey")
    if (version := store.execute("PRAGMA user_version").fetchone()[0]) != FORMAT_VERSION:
        raise InputError(
            f"{quoted(path, 200)} is a store of version {version}; this release reads version {FORMAT_VERSION}"
        )


def _check_question(store: sqlite3.Connection, path: Path, question: dict[str, Any]) -> None:
    held, question = ({"ask": SOLVE} | asked for asked in (question_of(store), question))
    if held != question:
        key = next(key for key in question if held.get(key) != question[key])
        raise InputError(
            f"the store {quoted(path, 200)} holds a survey with {key} {quoted(held.get(key))}, "
            f"not {quoted(question[key])}; give another --store"
        )


@contextmanager
def opened(
    path: str | os.PathLike[str], question: dict[str, Any] | None = None
) -> Iterator[sqlite3.Connection]:
    """An existing store; or, given the question that it must hold, a new one if there is none."""
    path = checked_path(path)
    if path.exists() and not path.is_file():
        raise InputError(f"the store {quoted(path, 200)} is not a regular file")
    if question is None and not path.exists():
        raise InputError(f"cannot use the store {quoted(path, 200)}: No such file")
    try:
        with closing(sqlite3.connect(path.absolute(), timeout=600, isolation_level=None)) as store:
            store.execute("PRAGMA cache_size = -256")  # kilobytes
            if question is not None:
                with transaction(store):
                    if not store.execute("SELECT 1 FROM sqlite_master").fetchone():
                        for statement in _SCHEMA:
                            store.execute(statement)
                        store.execute("INSERT INTO survey VALUES (?)", [json.dumps(question)])
            _check_format(store, path)
            if question is not None:
                _check_question(store, path, question)
            yield store
    except (sqlite3.Error, json.JSONDecodeError) as error:
        raise InputError(f"cannot use the store {quoted(path, 200)}: {error}") from None


def copy_store(path: Path, copy: Path, question: dict[str, Any]) -> None:
    """Copy a store that holds the question. It is only read, so it may be read-only, or in use."""
    with opened(path) as store, closing(sqlite3.connect(copy)) as target:
        _check_question(store, path, question)
        store.backup(target)


@contextmanager
def transaction(store: sqlite3.Connection) -> Iterator[None]:
    store.execute("BEGIN IMMEDIATE")
    with store:
        yield


def question_of(store: sqlite3.Connection) -> dict[str, Any]:
    return dict(json.loads(store.execute("SELECT question FROM survey").fetchone()[0]))


def _terms(budget: Budget) -> dict[str, Any]:
    return budget._asdict() | {"release": pcameasure.__version__}


def progress_of(store: sqlite3.Connection, budget: Budget) -> tuple[int, int]:
    """How many classes need no more work within this budget, and how many there are."""
    (total,) = store.execute(f"SELECT count(*) {CLASSES}").fetchone()
    return total - store.execute(f"SELECT count(*) {_OPEN}", _terms(budget)).fetchone()[0], total


def open_classes(store: sqlite3.Connection, budget: Budget) -> Iterator[int]:
    """The position of the first rule of each class that is still to be solved."""
    query, position = f"SELECT position {_OPEN} AND position > :last ORDER BY position LIMIT 1", -1
    while found := store.execute(query, _terms(budget) | {"last": position}).fetchall():
        yield (position := found[0][0])


def record(store: sqlite3.Connection, fingerprint: str, outcome: Outcome, budget: Budget) -> None:
    """Keep an outcome, unless an earlier attempt did better."""
    answer = {"status": "failed", "reason": outcome.value} if outcome.failure else outcome.value
    limits = (*budget, pcameasure.__version__)
    with transaction(store):
        earlier = store.execute("SELECT status FROM results WHERE fingerprint = ?", [fingerprint]).fetchone()
        if not earlier or STATUSES.index(answer["status"]) <= STATUSES.index(earlier[0]):
            result = answer["status"], outcome.failure, json.dumps(answer), outcome.seconds, outcome.megabytes
            store.execute(_REPLACE, (fingerprint, *result, *limits))
        elif outcome.failure not in ("crash", "error"):
            update = "UPDATE results SET timeout = ?, memory = ?, release = ? WHERE fingerprint = ?"
            store.execute(update, (*limits, fingerprint))
