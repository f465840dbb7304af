"""Resolvent automata with parameters: frozen types of site, stages, and forgeries."""

from fractions import Fraction
from itertools import islice
from math import prod
from random import Random

import oracle
import pytest
from flint import fmpq
from methods.solving import by_method, compare
from reading import from_pairs, from_stages, plain

import pcameasure as pm
from pcameasure.algebra.field import substitute, variable
from pcameasure.algebra.generating import Z
from pcameasure.errors import NotFound, Refuted
from pcameasure.io.arguments import problem_of
from pcameasure.methods.resolvents.search.series import find_resolvent

METHOD = "resolvent automaton"
EQUALLY = "bernoulli:(1 - rho)/2,(1 - rho)/2"


def with_types(*chances):
    """The symbol 0 has adopted. The symbol k adopts from its right neighbor with the k-th chance."""
    table = {f"{k}?": str(k) for k in range(len(chances) + 1)}
    table |= {f"{k}0": {"0": x, str(k): f"1 - {x}"} for k, x in enumerate(chances, 1)}
    return pm.PCA(table, len(chances) + 1, [0, 1])


def independent(*chances):
    def measure(block):
        return prod((Fraction(chances[x]) for x in block), start=Fraction(1))

    return measure


def first_terms(problem, point=None):
    terms = find_resolvent(problem).check(problem).terms()
    at = {name: fmpq(*Fraction(x).as_integer_ratio()) for name, x in (point or {}).items()}
    return [Fraction(str(substitute(x, at))) for x in islice(terms, 4)]


def test_two_types_have_the_series_of_a_renewal_process():
    problem = problem_of(with_types("p", "q"), EQUALLY, "0")
    p, q, rho = map(variable, ("p", "q", "rho"))
    wait = sum(x * Z / (1 - (1 - x) * Z) for x in (p, q)) / 2
    assert find_resolvent(problem).check(problem).generating_function == rho / (
        (1 - Z) * (1 - (1 - rho) * wait)
    )


@pytest.mark.long
def test_the_formula_holds_where_the_parameters_are_special():
    F = with_types("p", "q")
    solution = pm.solve(F, EQUALLY, "0")
    rows = ("1/3 1/5 2/7", "1/3 1/3 1/2", "0 1/2 1/3", "0 0 1/3", "1 1 1/2", "1 0 0", "1/2 1/2 1")
    points = [dict(zip(("p", "q", "rho"), row.split(), strict=True)) for row in rows]

    def measure(point):
        rho = Fraction(point["rho"])
        return independent(rho, (1 - rho) / 2, (1 - rho) / 2)

    assert solution.method == METHOD
    compare(solution, F, points, "0", measure=measure)


@pytest.mark.parametrize(
    ("chances", "word"), [("p q r", "0"), ("p q 0", "0"), ("p q 0", "120"), ("p q r", "00")]
)
def test_three_types_and_blockers(chances, word):
    F, point = with_types(*chances.split()), {"p": "1/3", "q": "1/5", "r": "5/7"}
    problem = problem_of(F, "bernoulli:1/7,2/7,3/7", word)
    exact = oracle.probabilities(plain(F, point), independent("1/7", "1/7", "2/7", "3/7"), word, 3)
    assert first_terms(problem, point) == exact


@pytest.mark.long
def test_random_stages_from_three_kinds_of_start():
    rng, solved = Random(0), 0
    starts = {
        "bernoulli:1/3": oracle.bernoulli("1/3"),
        "markov:1/3,1/4": oracle.markov("1/3", "1/4"),
        "periodic:011": oracle.periodic("011"),
    }
    for start, sizes in [(start, sizes) for start in starts for sizes in ((2, 3), (2, 3, 2))] * 3:
        stages = oracle.random_stages(rng, sizes, noise=0.15)
        try:
            terms = first_terms(problem_of(from_stages(stages), start, "1"))
        except NotFound:
            continue
        assert terms[:3] == oracle.staged_probabilities(stages, starts[start], "1", 2)
        solved += 1
    assert solved >= 6


def test_a_parameter_may_be_called_z():
    F = with_types("z", "1/2")
    solution = by_method(METHOD, F, pm.Bernoulli("1/3", "1/3"), "0")
    assert solution.certificate["proof"]["variable"] == "z1"
    compare(solution, F, [{"z": "1/5"}], "0", measure=lambda _: independent("1/3", "1/3", "1/3"))


def forged(weight):
    """Under the identity, G = f/(1 - z). The state 2 leads nowhere, so only its loop can be objected to."""
    matrices = [[[2, 2, weight]], [[0, 1, "1"], [0, 2, "1"]]]
    return {"kind": METHOD, "initial": [[0, "1"]], "matrices": matrices, "final": [[1, "1/(1 - z)"]]}


@pytest.mark.parametrize(
    ("weight", "refusal"),
    [
        ("p*z/(1 - z)", None),
        ("p", "not a power series"),
        ("z + p", "not a power series"),
        ("p/z", "not a power series"),
        ("z/(p*z + z**2)", "not a power series"),
        ("s*z", "no parameter"),
    ],
)
def test_a_cycle_must_vanish_at_z_0_for_all_parameters(weight, refusal):
    certificate = pm.solve("eca:204", "bernoulli:p").certificate | {"proof": forged(weight)}
    if refusal is None:
        assert pm.check(certificate).status == "proved"
    else:
        with pytest.raises(Refuted, match=refusal):
            pm.check(certificate)


def test_a_resolvent_is_for_its_own_rule():
    proof = find_resolvent(problem_of(with_types("p", "q"), None, "0"))
    for other in (with_types("q", "p"), with_types("p", "p"), with_types("p", "0")):
        with pytest.raises(Refuted, match="does not solve"):
            proof.check(problem_of(other, None, "0"))


def test_two_stages_cannot_be_swapped():
    exchanges_types = pm.PCA({"0": "0", "1": "2", "2": "1"}, 3, [0])
    F = exchanges_types @ with_types("1/2", "1/3")
    certificate = by_method(METHOD, F, pm.Bernoulli("1/2", "1/5"), "0").certificate
    assert certificate["version"] == 4
    certificate["rule"]["stages"].reverse()
    with pytest.raises(Refuted, match="does not solve"):
        pm.check(certificate)


def test_under_pairs_it_is_a_series_of_cells():
    pairs = {(0, 1): {(1, 1): Fraction(1, 3), (0, 1): Fraction(2, 3)}, (1, 0): {(1, 1): Fraction(1)}}
    pairs |= {(0, 0): {(0, 0): Fraction(1)}, (1, 1): {(1, 1): Fraction(1)}}
    problem = problem_of(from_pairs(pairs), "markov:1/3,1/4", "0").on_cells
    assert first_terms(problem) == oracle.paired_probabilities(pairs, oracle.markov("1/3", "1/4"), "0", 3)


@pytest.mark.parametrize("table", ["0,p,0,1,0,1,0,0", "0,p,0,1,0,1,0,1"])
def test_tables_whose_words_multiply(table):
    F = pm.load_rule(f"table:{table}")
    points = [{"p": p, "rho": rho} for p, rho in (("1/3", "2/7"), ("0", "1/2"), ("1", "1/2"), ("1/2", "1"))]
    compare(by_method(METHOD, F), F, points)
