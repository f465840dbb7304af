"""An article prints the command that wrote it, and a shell reads that command back."""

import os
import re
import shlex
import shutil
import subprocess

import pytest
from tex import assert_typesets, needs_tex

import pcameasure as pm
from pcameasure.writing.article import Article
from pcameasure.writing.commands import command_lines

needs_bash = pytest.mark.skipif(not shutil.which("bash"), reason="no bash")
AWKWARD = [
    "table:0,p,p,1-(1-p)^2", "1 0^n 1", "it's", 'a"b', "", "a   b", "---", ",,", "<<", "!`x`", "$HOME", "*", "[1]",
    r"\input{x}%#&_~", "ρ=½ 'é'\\", "a\nb\x1b", "x" * 200, "(it's long) " * 20, "ρ" * 30,
]  # fmt: skip


def read_by_a_shell(command):
    script = f"pcameasure() {{ printf '%s\\0' \"$@\"; }}\n{command}"
    return os.fsdecode(subprocess.check_output(["bash", "-c", script])).split("\0")[:-1]


def machine_part(text):
    return " ".join(text.partition("The machine's part")[2].replace(" \\\n", " ").split())


@needs_bash
@pytest.mark.parametrize("columns", [36, 76, 106])
def test_a_shell_reads_the_lines_back(columns):
    lines = command_lines(AWKWARD, columns)
    assert read_by_a_shell("\n".join(lines)) == AWKWARD
    assert max(map(len, lines)) <= columns


@needs_tex
@pytest.mark.long
def test_the_page_holds_the_command_as_it_was_typed(tmp_path):
    article = Article()
    article.command(AWKWARD)
    assert_typesets([article.document()], tmp_path)
    assert not re.search(r"['`]|--|,,|  |\\input", article.latex())


@pytest.mark.long
@pytest.mark.parametrize(
    "command",
    [
        "solve eca:128 --word '1?1' --derivation",
        "solve eca:128 --word '1 ?^n 1' --derivation",
        "conserved eca:184 --derivation",
        "ergodic eca:0 --derivation",
    ],
)
def test_each_article_names_its_command(cli, command):
    said = machine_part(cli(*shlex.split(command)).out)
    assert f"by the command pcameasure {command} It also writes a certificate" in said
    assert "--certificate proof.json" in said and "pcameasure check proof.json" in said


def test_the_certificate_goes_by_its_own_name(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    said = machine_part(cli("solve", "eca:0", "--derivation", "--certificate=-my proof").out)
    assert "pcameasure check './-my proof'" in said and "proof.json" not in said
    said = machine_part(cli("check", "./-my proof", "--format", "latex").out)
    assert r"pcameasure check \textquotesingle{}./-my proof\textquotesingle{} -{}-format latex" in said
    assert "-certificate" not in said


def test_in_python_no_command_is_named_even_after_one_has_run(cli):
    cli("solve", "eca:0")
    cli("solve", "eca:0", "--format", "none")
    said = machine_part(pm.solve("eca:0").derivation)
    assert 'pcameasure.save_certificate(result, "proof.json")' in said and "pcameasure solve" not in said
