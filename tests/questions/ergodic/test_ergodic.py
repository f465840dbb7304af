import json
import subprocess
import sys
from fractions import Fraction
from itertools import product
from math import prod
from pathlib import Path
from random import Random

import numpy as np
import oracle
import pytest
import sympy
from marks import slow

import pcameasure as pm

REFEREE = Path(__file__).parents[3] / "referee" / "check_ergodicity.py"
BONDS, SITES = "table:0,p,p,p(2-p)", "table:0,p,p,p"


def refereed(certificate, folder):
    """With no site packages, so with the standard library alone."""
    (folder / "proof.json").write_text(json.dumps(certificate))
    command = [sys.executable, "-I", "-S", str(REFEREE), str(folder / "proof.json")]
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


def assert_proved(found, folder):
    assert pm.check(found.certificate).to_json() == found.to_json()
    done = refereed(found.certificate, folder)
    assert (done.returncode, done.stdout.count("proved ergodic")) == (0, len(found.certificate["pieces"])), (
        done
    )


@pytest.mark.long
@pytest.mark.parametrize(
    ("F", "method"),
    [
        (pm.rules.noisy_majority("1/5"), "envelope"),
        (pm.load_rule("table:1/20,4/5,1/5,1/20"), "two copies"),
        (pm.rules.stavskaya("2/5"), "extinction"),
        (pm.rules.eca(0), "extinction"),
        (pm.PCA({"00": "1/5", "01": "3/5", "1?": "1/2"}, neighborhood=[2, -1]), "envelope"),
        (
            pm.PCA({"ab ?": ["1/2", "1/4", "1/4"], "? ?": ["1/4", 0, "3/4"]}, ["ab", "c", "d"], [0, 1]),
            "two copies",
        ),
    ],
)
def test_ergodic_points(F, method, tmp_path):
    found = pm.ergodic(F, timeout=None)
    assert (found.verdict, found.to_json()["method"]) == ("ergodic", method) and 0 <= found.rate < 1
    assert_proved(found, tmp_path)


@pytest.mark.long
@pytest.mark.parametrize(("rule", "p"), [(BONDS, "0.634"), slow(SITES, "0.692")])
def test_percolation_dies_out(rule, p, tmp_path):
    found = pm.ergodic(pm.load_rule(rule).subs(p=p), window=13, timeout=None)
    assert found.verdict == "ergodic"
    assert_proved(found, tmp_path)


@pytest.mark.long
@pytest.mark.parametrize(("rule", "p"), [(BONDS, "0.646"), (SITES, "0.707")])
def test_percolation_just_above_its_threshold_is_unknown(rule, p):
    found = pm.ergodic(pm.load_rule(rule).subs(p=p), window=7, timeout=None)
    assert (found.verdict, found.rate, found.certificate) == ("unknown", None, None)


@pytest.mark.long
def test_no_box_reaches_past_a_threshold():
    found = pm.ergodic(pm.load_rule(SITES), {"p": (0, 1)}, window=4, timeout=None)
    ((side,),) = (box.values() for box in found.boxes)
    assert (
        found.verdict == "unknown" and side.low == 0 and 0.6 < side.high < 0.7055 and found.share == side.high
    )


@pytest.mark.parametrize(
    "rule", ["table:1/2,0,1,1/2", "table:0,1/10,1/10,1", "eca:51", "eca:184", "eca:30", "eca:1"]
)
def test_two_absorbing_states_or_a_cycle(rule):
    found = pm.ergodic(pm.load_rule(rule))
    assert (found.verdict, found.rate, found.boxes) == ("not ergodic", None, ())
    assert pm.check(found.certificate).verdict == "not ergodic"


def test_two_invariant_measures():
    found = pm.ergodic(pm.rules.domany_kinzel(1, "1/2"), window=1, timeout=None)
    assert (found.verdict, found.to_json()["method"]) == ("not ergodic", "two measures")
    assert "bernoulli:2/3" in repr(pm.check(found.certificate))


def test_a_whole_box_that_is_not_ergodic():
    assert pm.ergodic(pm.rules.voter(), {"p": (0, "1/2"), "q": "0..1/2"}).verdict == "not ergodic"


@pytest.mark.long
@pytest.mark.parametrize(("rule", "low"), [("table:1-p,0,0,0", "1/100"), ("table:1-p,0,0,0,0,0,0,0", "1/10")])
def test_the_hard_core_rules_on_a_closed_range(rule, low, tmp_path):
    found = pm.ergodic(pm.load_rule(rule), {"p": (low, 1)}, timeout=None)
    assert (found.verdict, found.to_json()["boxes"]) == ("ergodic", [{"p": [low, "1"]}])
    assert_proved(found, tmp_path)


@pytest.mark.long
@pytest.mark.parametrize("rule", ["table:1-p,0,0,0", slow("table:1-p,0,0,0,0,0,0,0")])
def test_the_hard_core_rules_for_every_positive_p(rule, tmp_path):
    found = pm.ergodic(pm.load_rule(rule), {"p": (0, 1)}, timeout=None)
    assert (found.verdict, found.ranges) == ("unknown", (({"p": (0, 1)}, (0,)),)) and "0 < p <= 1" in repr(
        found
    )
    assert [box["p"].low > 0 for box in found.boxes] == [True]
    assert_proved(found, tmp_path)


@pytest.mark.long
def test_a_plane(tmp_path):
    found = pm.ergodic(pm.rules.domany_kinzel(), {"p1": (0, "3/5"), "p2": (0, "9/10")}, timeout=None)
    assert found.verdict == "ergodic" and len(found.certificate["pieces"]) > 1
    assert_proved(found, tmp_path)


def test_a_table_of_fractions_of_the_parameter():
    found = pm.ergodic(pm.load_rule("table:p/(1+p),0,0,0"), {"p": (0, 10)}, timeout=None)
    assert found.verdict == "ergodic" and pm.check(found.certificate).rate == found.rate


def test_a_recipe_is_run_again_by_the_checker(monkeypatch, tmp_path):
    monkeypatch.setattr("pcameasure.questions.ergodic.search.weights.LISTED_ENTRIES", 4)
    certificate = pm.ergodic(pm.load_rule(SITES).subs(p="0.68"), timeout=None).certificate
    assert "recipe" in certificate["pieces"][0] and pm.check(certificate).verdict == "ergodic"
    assert refereed(certificate, tmp_path).returncode == 2


@pytest.mark.long
@pytest.mark.parametrize("p", ["1/3", "9/10", slow("0.999")])
def test_no_rate_is_below_the_true_one(p):
    """Each site dies by itself, at the rate p."""
    found = pm.ergodic(pm.load_rule(f"table:0,0,{p},{p}"), window=3, timeout=None)
    assert found.rate >= sympy.Rational(p)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(12))
def test_no_rate_is_below_that_of_a_ring(seed):
    """The weights shrink on any ring that holds their pull-back, so they bound its second eigenvalue."""
    rng = Random(seed)
    entries = [Fraction(rng.randint(1, 9), 10) for _ in range(4)]
    found, rule = pm.ergodic(pm.rules.table(entries), window=6, timeout=None), oracle.binary_rule(entries)
    rings = list(product((0, 1), repeat=7))
    steps = [
        [prod(float(rule[old[i], old[(i + 1) % 7]][y]) for i, y in enumerate(new)) for new in rings]
        for old in rings
    ]
    assert sorted(abs(np.linalg.eigvals(steps)))[-2] <= found.rate + 1e-9


@pytest.mark.long
def test_the_referee_refutes_a_proof_that_is_moved_past_the_threshold(tmp_path):
    certificate = pm.ergodic(pm.load_rule(SITES), {"p": ("1/2", "3/5")}).certificate
    certificate["pieces"][-1]["box"]["p"][1] = "3/4"
    done = refereed(certificate, tmp_path)
    assert done.returncode == 1 and "condition (2) fails" in done.stderr


@pytest.mark.long
@pytest.mark.parametrize("rule", ["table:0.99,0,0,0", "table:0.9,0,0,0,0,0,0,0"])
def test_small_programs_come_before_long_sums(rule):
    from pcameasure.questions.ergodic.answer import decide_ergodicity

    tried = []
    found = decide_ergodicity(pm.load_rule(rule), timeout=None, progress=tried.append)
    assert found.verdict == "ergodic" and max(int(text.split()[-1]) for text in tried) <= 6


def test_a_spent_budget_is_told(cli):
    found = pm.ergodic("noisy-majority", {"epsilon": ("1/1000", "1/100")}, timeout=0.01)
    assert (found.verdict, found.stopped) == ("unknown", "the time budget is spent")
    assert "time budget" in repr(found)


def test_the_article_on_a_box_speaks_of_the_mixture_that_is_checked():
    text = " ".join(pm.ergodic("table:p,1/2,1/2,1/2", {"p": ("1/4", "3/4")}).derivation.split())
    assert "mixture of the envelopes of the coefficient rules" in text and "envelope of the rule" not in text
