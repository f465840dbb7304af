import contextlib
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pcameasure as pm
from pcameasure.io.arguments import load_problem
from pcameasure.io.certificates import read_certificate
from pcameasure.io.files import replacing
from pcameasure.writing.tables import table

CLEAN = 'neighborhood = [-1, 0, 1]\n\n[transitions]\n"?1?" = 1\n"000" = 0\n"001" = "ρ"\n"10?" = 0.1\n'
UNICODE = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
RULE = pm.rules.adoption("rho", "1/10", "1/10")


@pytest.fixture
def load(tmp_path):
    def call(content):
        path = tmp_path / "rule.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return pm.load_rule(str(path))

    return call


@pytest.mark.parametrize(
    "spec", ["110", "rule 110", "ECA:110", "Rule110", " eca: 110 ", "eca-110", "１１０", 110]
)
def test_rule_numbers(spec):
    assert pm.load_rule(spec) == pm.rules.eca(110)


@pytest.mark.parametrize(
    "content",
    [
        *(text.encode(encoding) for text in (CLEAN, f"\ufeff{CLEAN}") for encoding in UNICODE),
        CLEAN.replace("ρ", r"\u03c1").encode() + "# Fukś".encode("cp1250"),
        CLEAN.replace('"ρ"', "„rho“ # groß“").encode("cp1252"),
        CLEAN.replace("\n", "\r\n"), CLEAN.replace("\n", "\r"), CLEAN.replace("neighborhood", "Neighbourhood"),
        CLEAN.replace("transitions", "TRANSITIONS"), CLEAN.replace('"ρ"', "“rho”"), CLEAN.replace("-1", "−1"),
        CLEAN.replace("0.1", "1e-1"), CLEAN.replace('"000"', "000"), f"version = 1\nalphabet = [0, 1]\n{CLEAN}",
        CLEAN.replace("= 0.1", '= { 0 = 0.9, 1 = "1/10" }'),
    ],
)  # fmt: skip
def test_files_as_people_save_them(load, content):
    assert load(content) == RULE


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            CLEAN.replace("neighborhood", "neighborhod"),
            "line 1: unknown key 'neighborhod' .did you mean 'neighborhood'",
        ),
        (CLEAN.replace("ρ", "t"), "line 6: pattern '001'.*t is the time"),
        (CLEAN + '"1?1" = 0\n', "line 4: patterns|line 7: patterns '10.' and '1.1' conflict on '101'"),
        (CLEAN.replace('"000" = 0\n', ""), "no transition for the neighborhood '000'"),
        (CLEAN.replace("0.1", "1.1"), "line 7.*outside"),
        (CLEAN.replace("0.1", "nan"), "not a number"),
        (CLEAN.replace("0.1", "1/10"), "line 7"),
        (CLEAN.replace('"000"', '"00"'), "line 5.*2 symbols"),
        (CLEAN + "alphabet = [0, 1]\n", "above"),
        (CLEAN.encode("cp1253"), "line 6: .* depends on the code page"),
        # In UTF-8, the two bytes of this parameter are a Greek letter.
        (f"# règle\n{CLEAN}".replace("ρ", "Ï€").encode("cp1252"), "line 7: .* depends on the code page"),
        (CLEAN.encode("utf-16")[:-1], "save the file as UTF-8"),
        (f"version = 3\n{CLEAN}", "version '3'"),
        (f"Neighborhood = [0]\n{CLEAN}", "twice"),
        ("", "transitions"),
        ("a = " + "[" * 5000, "nested"),
        (CLEAN.replace("-1,", "-100,"), "PCAMEASURE_MAX_NEIGHBORHOOD"),
        ("#" * 2**21, "PCAMEASURE_MAX_RULE_BYTES"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_errors_point_at_the_place(load, content, cause):
    with pytest.raises(pm.PCAError, match=cause):
        load(content)


@pytest.mark.long
@settings(max_examples=300)
@given(
    st.integers(0, len(CLEAN)),
    st.integers(0, 4),
    st.text('01?"=[]{},.-\n t\0é', max_size=4) | st.sampled_from(["true", "1979-05-27", "[[1]]"]),
)
def test_damaged_files_are_read_or_refused(tmp_path_factory, at, cut, junk):
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    path.write_text(CLEAN[:at] + junk + CLEAN[at + cut :], encoding="utf-8")
    with contextlib.suppress(pm.PCAError):
        F = pm.load_rule(path)
        assert F(pm.Bernoulli("1/2"))["?"] == 1


SPEC = st.lists(
    st.sampled_from(
        [*"0129:,=-?p/ .\0ρ", "eca", "table:", "async", "adoption", "markov:", "bernoulli:", "periodic:"]
    ),
    max_size=6,
).map("".join)


@pytest.mark.long
@settings(max_examples=500)
@given(st.integers(0, 3), SPEC)
def test_any_specification_is_read_or_refused(place, text):
    arguments = ["adoption", None, "1", None]
    arguments[place] = [text] if place == 3 else text
    with contextlib.suppress(pm.PCAError):
        assert load_problem(*arguments).word


def test_a_certificate_is_read_in_any_unicode_and_in_no_code_page(tmp_path):
    path, text = tmp_path / "proof.json", '{"name": "règle"}'
    for encoding, mark in product(UNICODE, ("", "\ufeff")):
        path.write_bytes((mark + text).encode(encoding))
        assert read_certificate(path) == {"name": "règle"}
    path.write_bytes(text.encode("cp1252"))
    with pytest.raises(pm.InputError, match="line 1: not Unicode"):
        read_certificate(path)


def test_a_failed_write_loses_nothing(tmp_path):
    path = tmp_path / "kept.json"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("kept.json", "old")]


def test_tables_keep_text_as_text():
    rows = [["=1+1", "-p"], ["<b>|_", "-0.5"]]
    assert table("csv", ["name", "x"], rows, [1]).splitlines()[1:] == ["'=1+1,(-p)", "<b>|_,-0.5"]
    assert r"\<b\>\|\_" in table("markdown", ["name", "x"], rows, [1])
