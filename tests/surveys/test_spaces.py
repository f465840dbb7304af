import pytest
from hypothesis import given
from hypothesis import strategies as st

import pcameasure as pm
from pcameasure.surveys.spaces import load_space


def names(spec):
    space = load_space(spec)
    return [space.member(i)[0] for i in range(space.size)]


def test_numbered_spaces_and_their_parts():
    assert names("async") == [f"async:{n}" for n in range(256)]
    assert names(" ECA: 110, 3 - 5, 4") == ["eca:3", "eca:4", "eca:5", "eca:110"]


def test_a_table_of_free_entries_is_in_wolfram_order():
    space = load_space("table:" + ",".join("?" * 8))
    assert space.size == 256 and space.rule(110) == pm.rules.eca(110)


def test_one_p_is_every_table_with_one_p():
    tables = {tuple(name.removeprefix("table:").split(",")) for name in names("one-p")}
    assert len(tables) == 1024
    assert all(len(table) == 8 and table.count("p") == 1 and set(table) <= set("01p") for table in tables)


def test_a_folder_and_a_list(tmp_path):
    for name in ("b.toml", "A.TOML", "._b.toml", "notes.txt"):
        (tmp_path / name).touch()
    assert names(tmp_path) == names(str(tmp_path)) == ["A.TOML", "b.toml"]
    assert names([30, "voter", pm.rules.eca(90) ** 2]) == ["eca:30", "voter", "(eca:90)**2"]


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("eca:256", "from 0 to 255"),
        ("eca:9-3", "range"),
        ("asinc", "did you mean 'async'"),
        ("table:" + ",".join("?" * 32), "rules in a survey"),
        ("table:0,(p|1", "bracket|\\)"),
        ([], "empty"),
    ],
)
def test_refusals(spec, cause):
    with pytest.raises(pm.PCAError, match=cause):
        load_space(spec)


@given(st.sampled_from(["", "eca:", "table:"]), st.text("0159?|,-p: \0", max_size=12))
def test_any_text_is_a_space_or_a_clear_error(kind, rest):
    try:
        space = load_space(kind + rest)
    except pm.PCAError as error:
        assert "\n" not in str(error)
    else:
        assert space.size > 0 and space.member(space.size - 1)[0].startswith(kind)
