from itertools import islice
from math import comb, factorial

import pytest
from flint import fmpq

from pcameasure.algebra.field import variable
from pcameasure.algebra.generating import Z, terms_of
from pcameasure.errors import NotFound
from pcameasure.formulas.evaluation import Exact
from pcameasure.io.arguments import problem_of
from pcameasure.questions.solve.search.solver import _conjecture
from pcameasure.questions.solve.stated import Answer
from pcameasure.sequences.search.guessing import guess

P = variable("p")


def test_constant_coefficients():
    g = (1 + Z**3) / (1 - P * Z - (1 - P) ** 2 * Z**2)
    assert guess(list(islice(terms_of(g), 26))).generating_function == g


def test_polynomial_coefficients():
    terms = [fmpq(comb(2 * t, t), t + 1) * P**t for t in range(40)]
    found = guess(terms[:22])
    assert list(islice(found.terms(), 40)) == terms
    statement = found.hypergeometric()
    assert statement.valid_from == 0 and Exact()(statement.formula, {"t": fmpq(30)}) == terms[30]


@pytest.mark.parametrize("spoiled", [20, 29])
def test_a_fit_must_predict_the_unseen_terms(spoiled):
    with pytest.raises(NotFound):
        guess([fmpq(2**t + (t == spoiled)) for t in range(30)])


def test_too_few_terms():
    with pytest.raises(NotFound, match="too few"):
        guess([fmpq(1)] * 12)


def test_a_sequence_that_starts_late_gets_a_formula_and_its_early_values():
    terms = [fmpq(max(0, 2 * t - 19)) for t in range(72)]
    found = guess(terms)
    assert list(islice(terms_of(found.generating_function), 200)) == [max(0, 2 * t - 19) for t in range(200)]


def test_a_recurrence_that_the_known_terms_do_not_determine_is_no_guess():
    with pytest.raises(NotFound):
        guess([fmpq(factorial(t), 40 - t) for t in range(24)])


def test_the_first_terms_of_a_conjecture_determine_it():
    terms = [fmpq(comb(2 * t, t + 9)) for t in range(40)]
    answer = _conjecture(
        Answer(problem=problem_of("eca:0"), status="unsolved", first=tuple(terms[:6])), terms
    )
    assert [*answer.first, *islice(answer.guess.terms_after(answer.first), 40)][:40] == terms
