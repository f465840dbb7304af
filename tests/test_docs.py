"""The examples in the README and docs/ run, and print what the pages say."""

import doctest
import re
import shlex
import shutil
from pathlib import Path
from runpy import run_path

import pytest

import pcameasure as pm

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "paper_reproduction" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


@pytest.mark.long
@each_page
def test_examples(page, cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for block in blocks(page, "toml"):  # a first line "# name.toml" names the file
        path = tmp_path / (re.findall(r"\A# (\S+\.toml)\n", block) or ["rule.toml"])[0]
        path.write_text(block, encoding="utf-8")
        assert pm.load_rule(path).alphabet
    for block in blocks(page, "console"):
        for command, expected in re.findall(
            r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block.replace("\\\n", ""), re.MULTILINE
        ):
            program, *arguments = shlex.split(command, comments=True)
            outcome = cli(*(arguments[:-2] if arguments[-2:-1] == [">"] else arguments))
            assert program == "pcameasure" and (outcome.status == 0 or re.match("refuted|error", expected)), (
                outcome
            )
            shown = (outcome.out, outcome.err + outcome.out, outcome.out + outcome.err)
            assert not expected or any(
                doctest.OutputChecker().check_output(expected, got, FLAGS) for got in shown
            ), outcome
    test = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, str(page), 0)
    assert doctest.DocTestRunner(optionflags=FLAGS).run(test).failed == 0


@each_page
def test_links(page):
    for target in re.findall(r"\]\((?!http)([\w./-]+)[#)]", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


@pytest.mark.long
def test_the_list_of_limits_is_that_of_the_code():
    maker = run_path(ROOT / "docs" / "make_limits.py")
    listed = maker["LISTING"].search(maker["PAGE"].read_text(encoding="utf-8"))[0]
    assert listed == maker["listing"](), "run `make lists`"
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "pcameasure").rglob("*.py"))
    assert [name for name in re.findall(r'Limit\(\s*"(\w+)"', source) if f"`{name}`" not in listed] == []


@pytest.mark.long
def test_every_public_name_is_in_the_reference_with_an_example():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert set(re.findall(r"pcameasure\.(\w+)", page)) == set(pm.__all__)
    things = [getattr(module, name) for module in (pm, pm.rules, pm.plots) for name in module.__all__]
    things = [x for x in things if not hasattr(x, "to_json")]  # a result is shown with its function
    assert [x for x in things if callable(x) and x is not pm.t and ">>>" not in x.__doc__] == []
