"""Survival: what is proved, what must never be, and a forgery for each hypothesis of the theorem."""

import copy
import json
import re
import subprocess
import sys
from fractions import Fraction
from functools import reduce
from pathlib import Path
from random import Random

import pytest
from flint import fmpq
from marks import slow

import pcameasure as pm
from pcameasure.questions.ergodic.check.boxes import Box
from pcameasure.questions.ergodic.check.certificate import ErgodicityCertificate
from pcameasure.questions.ergodic.check.percolation import Chain, by_contours
from pcameasure.questions.ergodic.ranges import box_of
from pcameasure.questions.ergodic.search.ladder import bases_for, links_under
from pcameasure.questions.ergodic.search.points import attempts, pieces_from
from pcameasure.questions.ergodic.search.survival import WallSearch, with_wall

ROOT = Path(__file__).parents[3]
BONDS, SITES, UNIT = "table:0,p,p,p(2-p)", "table:0,p,p,p", 2**30


def sample(name):
    return json.loads((ROOT / "tests" / "data" / "certificates-v3" / f"{name}.json").read_text())


def refereed(certificate, folder):
    (folder / "proof.json").write_text(json.dumps(certificate))
    command = [sys.executable, "-I", "-S", ROOT / "referee" / "check_survival.py", folder / "proof.json"]
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


@pytest.mark.long
@pytest.mark.parametrize(
    "F",
    [
        pm.rules.stavskaya("1/20"),
        pm.load_rule(BONDS).subs(p="0.68"),
        pm.load_rule(SITES).subs(p="0.747"),
        pm.load_rule("table:0,9/10,0,0,1,19/20,7/20,2/5"),  # not monotone
        pm.PCA({"00": 0, "01": "9/10", "1?": "19/20"}, neighborhood=[3, 4]),
        pm.PCA(lambda a, b: {1: 1} if a == b == 1 else {0: "1/2", 1: "1/20", 2: "9/20"}, "012", [0, 1]),
    ],
    ids=["stavskaya", "bonds", "sites", "radius 1", "far away", "three symbols"],
)
def test_a_rule_that_survives(F):
    found = pm.ergodic(F, timeout=None, window=12)
    assert (found.verdict, found.not_ergodic_share, found.rate) == ("not ergodic", 1, None)
    assert pm.check(found.certificate).to_json() == found.to_json()
    assert found.to_json()["method"] == "survival" and "dual edges" in found.derivation


@pytest.mark.long
def test_both_phases_on_a_range():
    found = pm.ergodic("stavskaya", {"epsilon": (0, "1/5")}, timeout=None, window=8, workers=1)
    assert found.verdict == "not ergodic" and found.to_json()["not_ergodic_boxes"] == [
        {"epsilon": ["0", "1/5"]}
    ]
    both = pm.check(pm.ergodic(SITES, {"p": (0, 1)}, timeout=None, window=6, workers=1).certificate)
    ((ergodic,), (surviving,)) = both.boxes, both.not_ergodic_boxes
    assert both.verdict == "unknown" and 0.6 < ergodic["p"].high < 0.7054 < surviving["p"].low < 0.85
    assert "It is proved not ergodic on" in repr(both) and both.share + both.not_ergodic_share < 1


@pytest.mark.long
@pytest.mark.parametrize(("rule", "p"), [(BONDS, "0.644"), (SITES, "0.705"), ("table:0,p,p,0", "0.809")])
def test_no_brick_below_a_threshold(rule, p):
    search = WallSearch(pm.load_rule(rule).subs(p=p), Box(), 0)
    assert search.up_to(2**13) is None and search.shapes.miss > 0


@pytest.mark.parametrize(
    ("seed", "tables"), [pytest.param(0, 12, marks=pytest.mark.long), slow(1, 100), slow(2, 100)]
)
def test_no_rule_is_proved_to_survive_and_to_die_out(seed, tables):
    """Both searches run on each table, whatever a simulation says."""
    rng, proofs = Random(seed), set()
    for _ in range(tables):
        entries = [f"{rng.randint(0, 20)}/20" for _ in range(rng.choice([3, 7]))]
        F = pm.load_rule("table:0," + ",".join(entries))
        dies = any(pieces_from(attempts(F, 4), lambda _: None))
        survives = WallSearch(F, Box(), 0).up_to(2**12) is not None
        proofs.add((dies, survives))
    assert proofs == {(True, False), (False, True), (False, False)}


@pytest.mark.parametrize("name", ["wall", "wall-on-a-chain"])
def test_the_article_states_that_its_own_base_percolates(name):
    document = sample(name)
    text = " ".join(pm.check(document).derivation.split())
    base, theta = re.search(r"For s >= (\S+) we have theta\(s\) >= (\S+) > 0", text).groups()
    assert Fraction(base) == Fraction(document["walls"][0]["base"]) and 0 < float(theta) < 1
    assert text.index("We call V_j(y_j) the running value") < text.index("supermartingale")


def test_the_contours_bound_only_what_they_can():
    assert by_contours(fmpq(9, 10)) == fmpq(1, 10) and by_contours(fmpq(1)) == 1
    assert {by_contours(fmpq(k, 100)) for k in (-5, 0, 50, 88, 89, 101)} == {0}


@pytest.mark.parametrize("entries", [pytest.param(0, marks=pytest.mark.long), slow(2**17)])
def test_every_rung_has_its_chain(entries):
    for base in bases_for(entries):
        assert 0 < Chain(links_under(base)).theta(base) < 1


def forged(name, **changes):
    """Changes to the first wall; or, by the keys `table`, `box` and `chain`, to the rest."""
    document = copy.deepcopy(sample(name))
    document["rule"]["table"] |= changes.pop("table", {})
    if "chain" in changes:
        document["chain"] = changes.pop("chain")(document["chain"])
    if "box" in changes:
        document["box"] = changes["box"]
    wall = document["walls"][0]
    wall |= {key: change(wall[key]) if callable(change) else change for key, change in changes.items()}
    return document


FORGERIES = {
    "not absorbing": (
        forged("wall", table={"00": ["1/2"], "01": ["1/2"], "10": ["1/2"], "11": ["1/2"]}),
        "constant",
    ),
    "absorbing but for rounding": (forged("wall", table={"00": [f"1/{10**20}"]}), "constant"),
    "absorbing at one end": (forged("wall-on-a-range", table={"11": ["1 - epsilon/1000000000"]}), "constant"),
    "another symbol": (forged("wall", absorbing="1"), "constant"),
    "a weight above 1": (forged("wall", left=lambda h: [*h[:-1], 2 * UNIT]), r"\[0, 1\]"),
    "a negative weight": (forged("wall", right=lambda h: [*h[:-1], -1]), r"\[0, 1\]"),
    "the empty block weighs less": (
        forged("wall", left=lambda h: [0] * len(h), right=lambda h: [0] * len(h)),
        "empty",
    ),
    "all weights are 1": (
        forged("wall", left=lambda h: [UNIT] * len(h), right=lambda h: [UNIT] * len(h)),
        "below 1",
    ),
    "no sites": (forged("wall", size=0, left=[UNIT], right=[UNIT]), "sites and steps"),
    "no steps": (forged("wall", schedule=[]), "sites and steps"),
    "too many sites on the left": (forged("wall", schedule=lambda s: [2, *s[1:]]), "schedule"),
    "too few": (forged("wall", schedule=lambda s: [-1, *s[1:]]), "schedule"),
    "a missing weight": (forged("wall", left=lambda h: h[:-1]), "no weight"),
    "no probabilities on the box": (
        forged("wall-on-a-range", box={"epsilon": ["-1/8", "1/8"]}),
        "probabilities",
    ),
    "past the threshold": (forged("wall-on-a-range", box={"epsilon": ["0", "1/3"]}), "dominate"),
    "a rule that dies out": (forged("wall", table={key: ["2/3"] for key in ("01", "10", "11")}), "dominate"),
    "too high a base": (forged("wall", base="99999/100000"), "dominate"),
    "the base 1": (forged("wall", base="1"), "base"),
    "a base that the contours miss": (forged("wall", base="89/100", chain=lambda _: []), "percolate"),
    "no chain": (forged("wall-on-a-chain", chain=lambda _: []), "percolate"),
    "a base below its link": (forged("wall-on-a-chain", base="79/100"), "percolate"),
    "a link on itself": (
        forged("wall-on-a-chain", chain=lambda c: [c[0] | {"base": c[0]["p"]}]),
        "percolate",
    ),
    "a spare link on nothing": (
        forged("wall-on-a-chain", chain=lambda c: [*c, c[0] | {"base": "1/2"}]),
        "percolate",
    ),
    "a link below the threshold": (
        forged("wall-on-a-chain", chain=lambda c: [c[0] | {"p": "3/5"}]),
        "dominate",
    ),
    "a link of no sites": (
        forged("wall-on-a-chain", chain=lambda c: [c[0] | {"size": 0}]),
        "sites and steps",
    ),
    "a link of no weights": (forged("wall-on-a-chain", chain=lambda c: [c[0] | {"left": []}]), "no weight"),
    "a link that is no rule": (
        forged("wall-on-a-chain", chain=lambda c: [c[0] | {"p": "-1"}]),
        "probability",
    ),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_is_refuted(name):
    document, reason = FORGERIES[name]
    with pytest.raises(pm.Refuted, match=reason):
        pm.check(document)


@pytest.mark.long
def test_the_referee_accepts_the_samples_and_refutes_the_forgeries(tmp_path):
    for name in ("wall", "wall-on-a-range", "wall-on-a-chain"):
        done = refereed(sample(name), tmp_path)
        assert done.returncode == 0 and "proved not ergodic" in done.stdout, done
    for name, (document, _) in FORGERIES.items():
        done = refereed(document, tmp_path)
        assert done.returncode == 1 and done.stderr.startswith("refuted"), (name, done)


def test_walls_must_cover_the_box_and_may_not_overlap():
    document = sample("wall-on-a-range")
    with pytest.raises(pm.Refuted, match="verdict"):
        pm.check(document | {"box": {"epsilon": ["0", "1/8"]}})
    with pytest.raises(pm.Refuted, match="overlap"):
        pm.check(document | {"box": {"epsilon": ["0", "1/8"]}, "walls": document["walls"] * 2})


@pytest.mark.long
def test_all_walls_have_one_absorbing_symbol():
    """The article names only one. Here both symbols absorb, and each wall is a proof by itself."""
    F, walls = pm.load_rule("table:0,p,p,1"), []
    for absorbing, ends in ((1, "0..1/20"), (0, "19/20..1")):
        search = WallSearch(F, box_of(F, {"p": ends}), absorbing)
        search.up_to(2**8)
        walls.append(search.shorten_chain())
    claim = ErgodicityCertificate(F, box_of(F, {"p": (0, 1)}))
    assert all(pm.check(with_wall(claim, wall).to_json()).not_ergodic_boxes for wall in walls)
    with pytest.raises(pm.Refuted, match="different absorbing symbols"):
        pm.check(reduce(with_wall, walls, claim).to_json())


def test_a_cell_past_the_memory_limit_gets_one_line(cli, tmp_path):
    weights = [UNIT, *[0] * (2**14 - 1)]
    (tmp_path / "c.json").write_text(json.dumps(forged("wall", size=14, left=weights, right=weights)))
    assert cli("check", tmp_path / "c.json").refused("PCAMEASURE_MAX_WINDOW_MEGABYTES")
