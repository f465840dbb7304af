"""`invariant` for stages and pairs, and families of chains by their density."""

from fractions import Fraction
from functools import cache
from itertools import product
from random import Random

import oracle
import pytest
import sympy
from certificates.test_mutations import changed
from reading import from_pairs, from_stages

import pcameasure as pm
from pcameasure.errors import Refuted

p, rho = sympy.symbols("p rho")
ROOT = "sqrt(1 - 4*p*rho + 4*p*rho**2)"
CHAIN = f"markov:2*rho/(1 + {ROOT}),2*(1 - rho)/(1 + {ROOT})"
WORDS = list(product((0, 1), repeat=4))
HALF = sympy.Rational(1, 2)


@cache
def tasep_family(word):
    found = pm.invariant("tasep", word)
    assert found.stopped is None and pm.check(found.certificate).status == "proved"
    (kept,) = (kept for kept in found.measures if kept.initial.startswith("markov") and not kept.when)
    return kept


def in_the_oracle(initial, point):
    kind, entries = initial.split(":")
    values = [Fraction(str(sympy.sympify(x).subs(point))) for x in entries.split(",")]
    return getattr(oracle, kind)(*values)


def tasep_stages(chance):
    """The oracle's stages look right, so this is TASEP and a shift."""
    decide = {(0, 0): (1, 0, 0), (0, 1): (1, 0, 0), (1, 0): (0, 1 - chance, chance), (1, 1): (0, 1, 0)}
    move = {(a, b): (0, 1) if a == 2 or b == 1 else (1, 0) for a, b in product(range(3), repeat=2)}
    return [decide, move]


@pytest.mark.long
def test_the_fundamental_diagram():
    kept = tasep_family("p*P(10)")
    assert kept.initial == CHAIN and kept.measure["1"] == rho
    assert sympy.expand(kept.value - (1 - sympy.sqrt(1 - 4 * p * rho + 4 * p * rho**2)) / 2) == 0


@pytest.mark.long
@pytest.mark.parametrize(
    ("chance", "density"),
    [("3/4", "1/2"), ("5/8", "1/3"), ("0", "1/3"), ("1", "1/3"), ("1", "1/2"), ("1", "2/3")]
    + list(product(["0", "1/3", "1"], "01")),
)
def test_the_chain_of_tasep_inside_and_at_the_edges(chance, density):
    kept, point = tasep_family("101"), {p: sympy.Rational(chance), rho: sympy.Rational(density)}
    measure = in_the_oracle(kept.initial, point)
    assert measure((1,)) == Fraction(density) and measure((1, 0, 1)) == kept.value.subs(point)
    for word in WORDS:
        now, later = oracle.staged_probabilities(tasep_stages(Fraction(chance)), measure, word, 1)
        assert now == later


@pytest.mark.long
@pytest.mark.parametrize("chance", ["p", "1", "1/2"])
def test_solve_proves_the_constant(chance):
    start = CHAIN.replace("*p*", f"*({chance})*")
    solution = pm.solve(pm.rules.tasep(chance), start, "10")
    assert (solution.status, solution.method) == ("proved", "invariant measure")
    at_half = HALF / (1 + sympy.sqrt(1 - sympy.S(chance)))
    assert sympy.simplify((solution.formula.subs(rho, HALF) - at_half).subs(p, 0)) == 0
    assert pm.check(solution.certificate).status == "proved"


@pytest.mark.parametrize("sign", "+-")
def test_the_root_of_a_square_is_tested_with_both_signs(sign):
    """The second entry is 1, as rule 184 needs, on one side of a = 1/2 only."""
    certificate = pm.invariant("eca:184").certificate
    initial = f"markov:1/2,1 - (sqrt((1 - 2*a)**2) {sign} (1 - 2*a))/2"
    value = str(pm.Markov("1/2", initial.split(",")[1])["1"])
    forged = {"when": [], "provided": [], "solved_for": [], "initial": initial, "value": value}
    with pytest.raises(Refuted, match="changes the probability"):
        pm.check(changed(certificate, ["measures"], [forged]))


def test_other_families_go_by_their_density_too():
    initials = {kept.initial for kept in pm.invariant("eca:184").measures}
    assert {"markov:rho/(1 - rho),1", "markov:1,(1 - rho)/rho"} <= initials


def test_a_family_of_one_density_keeps_its_entry():
    flip = pm.PCA({"0": 1, "1": 0}, neighborhood=[0])
    assert "markov:m01,m01" in {kept.initial for kept in pm.invariant(flip).measures}


def test_a_parameter_named_rho_is_not_the_density():
    found = pm.invariant(pm.rules.tasep("rho"))
    (kept,) = (kept for kept in found.measures if "sqrt" in kept.initial)
    assert kept.value.is_Symbol and kept.value != rho


@pytest.mark.long
def test_traffic_at_the_speed_1_has_the_current_of_tasep():
    found = pm.invariant("nagel-schreckenberg:1", "v1")
    (kept,) = (kept for kept in found.measures if "sqrt" in kept.initial)
    assert sympy.expand(kept.value - tasep_family("p*P(10)").value.subs(p, 1 - p)) == 0


def rational_measures(found):
    """With each free name at 1/3."""
    for kept in found.measures:
        if not kept.when and "sqrt" not in kept.initial:
            point = dict.fromkeys(kept.measure.parameters, sympy.Rational(1, 3))
            yield in_the_oracle(kept.initial, point)


@pytest.mark.long
@pytest.mark.parametrize("sizes", [(2, 3), (2, 3, 2)])
def test_random_stages(sizes):
    tested = 0
    for seed in range(8):
        stages = oracle.random_stages(Random(seed), sizes, noise=0.3)
        for measure in rational_measures(pm.invariant(from_stages(stages))):
            tested += 1
            assert all(len(set(oracle.staged_probabilities(stages, measure, w, 1))) == 1 for w in WORDS)
    assert tested > 3


@pytest.mark.long
def test_random_pairs():
    tested = 0
    for seed in range(12):
        pairs = oracle.random_pairs(Random(seed), noise=0.3)
        for measure in rational_measures(pm.invariant(from_pairs(pairs))):
            tested += 1
            assert all(len(set(oracle.paired_probabilities(pairs, measure, w, 2))) == 1 for w in WORDS)
    assert tested > 3


def test_exchanges_keep_independent_sites_only_if_they_are_fair():
    rule = pm.Pairs({"10": {"01": "p", "10": "1 - p"}, "01": {"10": "q", "01": "1 - q"}})
    found = pm.invariant(rule, order=1)
    assert [kept.when for kept in found.measures if kept.value == rho] == [(p - sympy.Symbol("q"),)]
    assert "either cut" in found.derivation and found.certificate["version"] == 4
    assert pm.check(found.certificate).status == "proved"


def test_swapped_stages_are_refused():
    noise = pm.PCA({"0": "1/2", "1": 1}, neighborhood=[0])
    decay = pm.PCA({"0": 0, "1": "1/2"}, neighborhood=[0])
    certificate = pm.invariant(decay @ noise, order=1).certificate
    assert pm.check(certificate).status == "proved"
    swapped = certificate["rule"]["stages"][::-1]
    with pytest.raises(Refuted):
        pm.check(changed(certificate, ["rule", "stages"], swapped))


def test_a_measure_that_is_kept_only_in_the_mean_over_the_cuts_is_refused():
    """A step takes both shifts of 0101 to the one that has 01 in each pair."""
    certificate = pm.invariant(pm.Pairs({"10": "01"}), order=1).certificate
    forged = {"when": [], "provided": [], "solved_for": [], "initial": "markov:1,1", "value": "1/2"}
    with pytest.raises(Refuted, match="changes the probability"):
        pm.check(changed(certificate, ["measures"], [forged]))


@pytest.mark.parametrize(
    ("values", "density"), [({"p": 0, "rho": "1/3"}, "1/3"), ({"p": "1/2", "rho": 0}, 0)]
)
def test_the_chain_of_tasep_can_be_set_where_its_loaded_form_has_a_pole(values, density):
    chain = tasep_family("1").measure
    assert chain.subs(values) == pm.Bernoulli(density)
