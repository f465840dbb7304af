"""Seeds, mixtures, chains with a memory, and measures that a user defines."""

from fractions import Fraction
from math import comb, factorial
from random import Random

import oracle
import pytest
import sympy
from hypothesis import given, strategies
from reading import from_plain, plain
from starts import exact, problems, start

import pcameasure as pm


@given(strategies.integers(0, 10**6), strategies.sampled_from([2, 3]))
def test_a_seed_under_any_rule_that_keeps_its_background(number, symbols):
    rng = Random(number)
    rule = oracle.random_rule(rng, symbols, 2, noise=rng.choice([0, 0.7]))
    rule[0, 0] = [1, *[0] * (symbols - 1)]
    seed, word = rng.choice(["1", "101", "0110", f"{symbols - 1}1"]), rng.choice(["1", "10", "1?1", "01"])
    assert exact(pm.series(from_plain(rule), f"seed:{seed}", word, 3)) == oracle.probabilities(
        rule, oracle.seed(seed), word, 3
    )


@pytest.mark.long
@pytest.mark.parametrize(
    "engine", ["formula", "orbit", "diagram", "matrix", "automaton", "sweep", "enumeration"]
)
def test_each_engine_takes_a_seed(engine):
    true = oracle.probabilities(oracle.elementary(132), oracle.seed("11111011"), "11", 4)
    assert exact(pm.series("eca:132", "seed:11111011", "11", 4, engine=engine)) == true


def test_known_seeds():
    assert list(pm.series("eca:30", "seed:1")) == [1, 3, 3, 6, 4, 9, 5, 12, 7, 12, 11]
    sierpinski = pm.solve("eca:90", "seed:1")
    assert sierpinski.status == "proved" and sierpinski.at(range(40)) == [
        2 ** t.bit_count() for t in range(40)
    ]
    growing = pm.solve("adoption", "seed:1")
    assert (str(growing.formula), growing.limit) == ("t*(p + q) + 1", None)
    assert pm.check(growing.certificate).formula == growing.formula
    assert pm.verify("adoption", "seed:1", "1 + (p + q) t").verdict == "proved"


@pytest.mark.parametrize(
    ("rule", "limit"), [("table:0,p,0,p", None), ("table:0,1/2,0,1/2", 0), ("eca:254", None)]
)
def test_a_seed_has_a_limit_only_where_that_needs_no_bound(rule, limit):
    assert pm.solve(rule, "seed:1").limit == limit


@pytest.mark.long
def test_a_seed_in_a_simulation_and_in_plots():
    assert list(map(int, pm.simulate("eca:30", "seed:1", steps=7, sites=99, runs=2).values)) == [
        1,
        3,
        3,
        6,
        4,
        9,
        5,
        12,
    ]
    estimate = pm.simulate("table:0,2/3,2/3,8/9", "seed:11", steps=4, sites=64, runs=2000)
    true = oracle.probabilities(plain(pm.load_rule("table:0,2/3,2/3,8/9")), oracle.seed("11"), "1", 4)[-1]
    assert abs(estimate[4] - true) < 4 * estimate.errors[4] < 0.2 and estimate.interval(4)[1] > 1
    with pytest.warns(RuntimeWarning, match="wraps"):
        assert pm.simulate("eca:30", "seed:1", steps=9, sites=11, runs=2).horizon == 5
    picture = pm.plots.spacetime("eca:90", "seed:1", 2, sites=7).images[0].get_array()
    assert picture.tolist() == [[0, 0, 0, 1, 0, 0, 0], [0, 0, 1, 0, 1, 0, 0], [0, 1, 0, 0, 0, 1, 0]]
    assert pm.plots.density("eca:254", "seed:1", steps=5).lines[0].get_ydata()[-1] == 11


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["series", "eca:1", "--initial", "seed:1"], "does not keep"),
        (["solve", "stavskaya", "--initial", "seed:1"], "does not keep"),
        (["series", "eca:30", "--initial", "seed:1", "--word", "0?0"], "a symbol other than 0"),
        (["series", "eca:30", "--initial", "seed:1", "--observable", "P(1) + 1"], "no constant term"),
        (["series", "eca:30", "--initial", "seed:00"], "a seed is a word"),
        (["series", "eca:30", "--initial", "seed:1?1"], "a seed is a word"),
        (["bound", "eca:30", "--initial", "seed:1"], "no probability measure"),
        (["blocks", "eca:30", "--at", "1", "--initial", "seed:1"], "no probability measure"),
        (["series", "eca:30", "--initial", "1/2*seed:1 + 1/2*periodic:0"], "no probability measure"),
        (["series", "eca:30", "--initial", "1/2*bernoulli:1/3 + 1/3*periodic:01"], "sum to '5/6'"),
        (["series", "eca:30", "--initial", "2*bernoulli:1/3 + -1*periodic:01"], "outside [0, 1]"),
        (["series", "eca:30", "--initial", "bernoulli:1/3 + periodic:01"], "give each part a weight"),
        (["series", "eca:30", "--initial", "chain:1/2,1/2,1/2"], "takes 2, 4, 8"),
        (["series", "mix:182"], "two elementary rules"),
    ],
)
def test_bad_input(cli, arguments, cause):
    assert cli(*arguments).refused(cause)


def test_a_rule_may_keep_the_background_only_at_the_values_that_are_set(cli):
    outcome = cli(
        "series", "noisy:90", "--set", "epsilon=0", "--initial", "seed:1", "--steps", 3, "--format", "json"
    )
    assert outcome.json["values"] == ["1", "2", "2", "4"]


@pytest.mark.parametrize(("key", "value"), [("word", "0"), ("rule", pm.solve("eca:255").certificate["rule"])])
def test_a_certificate_cannot_count_what_is_infinite(key, value):
    with pytest.raises(pm.Refuted, match="seed"):
        pm.check(pm.solve("eca:204", "seed:1").certificate | {key: value})


@given(problems)
def test_mixtures(drawn):
    nu, other = start(drawn.rng, len(drawn.F.alphabet), "bernoulli")
    word, mixed = drawn.word(), drawn.mu / 3 + 2 * nu / 3
    true = oracle.probabilities(drawn.rule, oracle.mixture(("1/3", drawn.measure), ("2/3", other)), word, 2)
    assert exact(pm.series(drawn.F, mixed, word, 2)) == true
    assert exact([mixed[word], drawn.F(mixed)[word], (drawn.F**2)(mixed)[word]]) == true


def test_a_mixture_with_a_symbolic_weight_is_solved():
    w, rho = sympy.symbols("w rho", positive=True)
    mixed = sum([w * pm.Bernoulli(rho), (1 - w) * pm.Periodic("1")])
    solution = pm.solve("eca:128", mixed)
    assert sympy.expand(solution.formula - (1 - w + w * rho ** (2 * pm.t + 1))) == 0
    assert pm.check(solution.certificate).status == "proved" and mixed.subs(w=1) == pm.Bernoulli(rho)
    assert (
        pm.series("eca:128", repr(mixed), steps=1).values
        == pm.series("eca:128", "w*bernoulli:rho+(1-w)*periodic:1", steps=1).values
    )


def test_the_name_of_a_mixture_is_what_initial_takes():
    assert repr(pm.Bernoulli("1/2") / 3 + 2 * pm.Periodic("01") / 3) == "1/3*bernoulli:1/2 + 2/3*periodic:01"


def test_a_part_of_a_mixture_is_no_measure():
    for use in (
        lambda mu: mu["1"],
        lambda mu: pm.solve("eca:128", mu),
        lambda mu: pm.rules.eca(128)(mu)["1"],
    ):
        with pytest.raises(pm.InputError, match="sum to '2/3'"):
            use(pm.Bernoulli("1/2") / 3 + pm.Periodic("01") / 3)


def test_a_chain_with_a_memory():
    rows = {(0, 0): "1/2", (0, 1): "1/3", (1, 0): "1/5", (1, 1): "0"}
    true = oracle.block_chain({block: [1 - Fraction(x), Fraction(x)] for block, x in rows.items()})
    assert exact(pm.series("eca:110", "chain:1/2,1/3,1/5,0", "101", 2)) == oracle.probabilities(
        oracle.elementary(110), true, "101", 2
    )


def test_a_mixture_of_rules():
    assert pm.load_rule("mix:182,200") == pm.load_rule("table:0,p,p,1-p,p,p,1-p,1")


def urn(block):
    """A Bernoulli measure with a uniform random density: no finite chain gives it."""
    return Fraction(1, (len(block) + 1) * comb(len(block), sum(block)))


class Urn(pm.WordMeasure):
    def probability(self, word):
        return urn(tuple(map(int, word)))

    def expectation(self):
        raise AssertionError("a user's own method")


class Independent(pm.WordMeasure):
    def __init__(self, x):
        super().__init__(alphabet="abc", name="independent")
        self.x = x

    def probability(self, word):
        return self.x ** word.count("a") * ((1 - self.x) / 2) ** (len(word) - word.count("a"))


@pytest.mark.parametrize("rule", ["eca:110", "table:1/5,1/2,1/3,3/5"])
def test_a_measure_by_its_words(rule):
    F = pm.load_rule(rule)
    true = oracle.probabilities(plain(F), urn, "1?0", 3)
    assert exact(pm.series(F, Urn(), "1?0", 3)) == true == exact((F**t)(Urn())["1?0"] for t in range(4))
    assert exact(pm.series(F, F(Urn() / 2 + Urn() / 2), "1?0", 2)) == true[1:]
    assert (
        sum(pm.blocks(F, Urn(), 2, 2).probabilities.values()) == 1
        and pm.correlate(F, Urn(), distance=1).variance is None
    )


def test_such_a_measure_may_have_parameters_and_other_symbols():
    x = sympy.Symbol("x", positive=True)
    shift = pm.PCA(lambda a, b: b, "abc", (0, 1))
    assert list(pm.series(shift, Independent(x), "aa", 1)) == [x**2, x**2]
    assert Independent(x).subs(x="1/2")["ab"] == sympy.Rational(1, 8) and Independent(x).parameters == ("x",)


@pytest.mark.parametrize(
    "question",
    [pm.solve, pm.bound, pm.simulate, lambda F, mu: pm.verify(F, mu, "1/(2t + 2)"), pm.cluster_expansion],
)
def test_what_needs_a_chain_says_so(question):
    with pytest.raises(pm.InputError, match="needs the hidden Markov chain"):
        question("eca:128", Urn())


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda word: Fraction(1, 3 ** len(word)), "the empty word is not the sum"),
        (lambda word: Fraction(1 + 2 * (word[0] == "1"), 2 ** (len(word) + 1)), "extensions to the left"),
        (
            lambda word: Fraction(1, 2 ** len(word) if len(word) < 6 else factorial(6)),
            "of 00000 is not the sum",
        ),
        (lambda word: 2 if word[0] == "1" else -1, "outside"),
        (lambda word: None, "expected a number"),
    ],
)
def test_an_inconsistent_measure_is_refused(function, cause):
    mine = type("Mine", (pm.WordMeasure,), {"probability": staticmethod(function)})
    with pytest.raises(pm.InputError, match=cause):
        pm.series("eca:128", mine())


@given(strategies.integers(0, 10**6), strategies.sampled_from(["10", "102", "210"]))
def test_the_background_of_a_seed_is_0_however_the_numerals_are_listed(number, order):
    rule = oracle.random_rule(Random(number), len(order), 2)
    rule[0, 0] = [1, *[0] * (len(order) - 1)]
    table = {"".join(map(str, block)): dict(enumerate(row)) for block, row in rule.items()}
    listed = pm.PCA(table, list(order), [0, 1])
    assert exact(pm.series(listed, "seed:101", "01", 2)) == oracle.probabilities(
        rule, oracle.seed("101"), "01", 2
    )


def test_a_stored_seed_still_lies_on_the_first_symbol():
    """A rule that lists 1 first, under which a 0 spreads to the left: the count of 0s from one 0 is t + 1."""
    renamed = pm.solve("table:0,1,1,1", "seed:1", methods="complete set").certificate
    renamed["rule"] |= {"alphabet": ["1", "0"], "table": {"11": ["0"], "10": ["1"], "01": ["1"], "00": ["1"]}}
    renamed |= {"word": "0", "measure": {"type": "seed", "word": "0"}}
    family = renamed["proof"]["families"][0]
    family["pattern"] = family["terms"][0]["pattern"] = ["", "1", ""]
    renamed["proof"] |= {"basis": "words:0", "target": {"": "1", "1": "-1"}}
    assert pm.check(renamed).formula == pm.t + 1
