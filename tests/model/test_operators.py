"""Operators: the fast pull-back against the plain one, and a user's own against sums over paths."""

import pickle
from fractions import Fraction
from itertools import product
from math import prod
from random import Random

import oracle
import pytest
from hypothesis import given, strategies
from reading import from_plain

import pcameasure as pm
from pcameasure.algebra.field import ONE
from pcameasure.model.bases import bases
from pcameasure.model.operators import Operator
from pcameasure.model.reduction import plain_reduction, reduce_terms
from pcameasure.model.words import ANY, Alphabet

SEEDS = strategies.integers(0, 10**6)

# Sites wake in patches, which form a Markov chain along the line. One that is awake takes a 1 from its right.
PATCHES = [
    ("asleep", f"{x}?", x, after, w) for x in "01" for after, w in (("asleep", "1 - a"), ("awake", "a"))
]
PATCHES += [
    ("awake", block, int(block != "00"), after, w)
    for block in ("00", "01", "1?")
    for after, w in (("asleep", "a"), ("awake", "1 - a"))
]


def random_word(rng, letters):
    return tuple(rng.choice(letters) for _ in range(rng.randint(0, 4)))


@given(SEEDS, strategies.sampled_from([2, 3]))
def test_the_fast_reduction_is_the_plain_one(seed, symbols):
    rng = Random(seed)
    terms = {random_word(rng, range(symbols)): ONE * rng.randint(1, 5) for _ in range(4)}
    for reference in range(symbols):
        basis = bases(Alphabet.of(symbols))[reference]
        assert reduce_terms(terms, basis) == plain_reduction(terms, symbols, reference)


@given(SEEDS, strategies.sampled_from([2, 3]))
def test_the_fast_image_of_a_word_is_that_of_its_automaton(seed, symbols):
    rng = Random(seed)
    A = from_plain(oracle.random_rule(rng, symbols, 2)).adjoint
    word, basis = random_word(rng, [ANY, *range(symbols)]), rng.choice(bases(A.alphabet))
    assert A.word(word, basis) == Operator._image(A, word, basis, None)
    assert A.modular.word(word, basis).keys() == A.word(word, basis).keys()
    assert A.word((0, *word), None) == Operator._image(A, (0, *word), None, None)


def by_paths(moves, initial, final, measure, word):
    """The mean of the image of a block, by a sum over all old blocks and all paths."""
    total = Fraction(0)
    for old in product((0, 1), repeat=len(word) + 1):
        choices = [[move for move in moves if move[1:3] == (old[i : i + 2], a)] for i, a in enumerate(word)]
        for path in product(*choices):
            if all(a[3] == b[0] for a, b in zip(path, path[1:], strict=False)):
                total += (
                    initial[path[0][0]] * prod(move[4] for move in path) * final[path[-1][3]] * measure(old)
                )
    return total


@pytest.mark.long
@given(SEEDS, strategies.sampled_from([None, "words:0", "products:1", "walsh"]))
def test_the_matrix_of_a_transducer(seed, basis):
    rng = Random(seed)
    places = rng.sample(list(product("xy", product((0, 1), repeat=2), (0, 1), "xy")), 20)
    moves = [(*place, Fraction(rng.randint(-2, 3), 2)) for place in places]
    initial, final = ({state: rng.randint(0, 2) for state in "xy"} for _ in range(2))
    word = tuple(rng.choices((0, 1), k=rng.randint(1, 3)))
    M = pm.TruncatedMatrix(pm.Transducer("any", moves, initial, final), 4, basis)
    if basis is None or pm.reduce(word, basis) == pm.Observable(word):  # it need not respect consistency
        expected = by_paths(moves, initial, final, oracle.markov("1/4", "2/3"), word)
        assert M.series("markov:1/4,2/3", word, 1)[1] == expected


@pytest.mark.long
def test_a_table_as_a_transducer_has_the_same_complete_set():
    F = pm.rules.adoption()
    moves = [(0, block, a, 0, F.probability(a, block)) for block in product((0, 1), repeat=3) for a in (0, 1)]
    A = pm.Transducer("adoption", moves, {0: 1})
    assert pm.discover(A, "101").to_json() == pm.discover(F, "101").to_json()
    assert pm.propose(A, "101", "1001").escaping_word == "10001"
    assert pm.word_graph(A, "101").edges == pm.word_graph(F, "101").edges


@pytest.mark.long
def test_an_operator_that_is_no_pca_gets_its_complete_set():
    A = pm.Transducer("patches", PATCHES, {"asleep": "1/2", "awake": "1/2"})
    found = pm.discover(A)
    assert found.families == ("0^n : n >= 1",)
    assert found.row("0" * 20) == pm.Observable({"0" * 20: "1/2", "0" * 21: "1/2"})
    assert repr(pickle.loads(pickle.dumps(found))) == repr(found)


def test_a_generator_is_an_operator_too():
    """A 1 infects its left neighbor at the rate r. The state says whether the one move has been made."""
    still = [(state, f"{x}?", x, state, 1) for state in ("before", "after") for x in "01"]
    move = [("before", "01", 1, "after", "r"), ("before", "01", 0, "after", "-r")]
    L = pm.Transducer("infection", still + move, {"before": 1}, {"after": 1})
    assert pm.discover(L, "0").row("000") == pm.Observable({"000": "-r", "0000": "r"})
    assert pm.TruncatedMatrix(L, 2, "words:1").row("") == pm.Observable({})


@pytest.mark.parametrize(
    ("moves", "initial", "cause"),
    [
        (5, {}, "must be a list"),
        ([], {}, "at least one move"),
        ([(0, "0", 0, 0)], {0: 1}, "a move is"),
        ([(0, "0", 0, 0, 1), (0, "01", 0, 0, 1)], {0: 1}, "same number of sites"),
        ([(0, "2", 0, 0, 1)], {0: 1}, "not in the alphabet"),
        ([([], "0", 0, 0, 1)], {0: 1}, "a state must be"),
        ([(0, "0", 0, 0, 1)], {1: 1}, "in no move"),
        ([(0, "0", 0, 0, 1)], 0, "a dict of weights"),
    ],
)
def test_a_bad_transducer(moves, initial, cause):
    with pytest.raises(pm.InputError, match=cause):
        pm.Transducer("bad", moves, initial)
