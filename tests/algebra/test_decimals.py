from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

import mpmath
import pytest
from algebra.references import fraction
from flint import arb, ctx, fmpq
from hypothesis import given
from hypothesis import strategies as st

from pcameasure import LimitError
from pcameasure.algebra.decimals import Undecided, decimal_exponent, decimal_text, to_fraction, to_mpf
from pcameasure.algebra.precision import precision

wholes, digit_counts = st.integers(1, 10**12), st.integers(1, 30)


@given(st.integers(-(10**12), 10**12), wholes, digit_counts)
def test_a_fraction_rounds_as_in_the_decimal_module(above, below, digits):
    text = decimal_text(lambda: fmpq(above, below), digits)
    assert Decimal(text) == Context(digits, ROUND_HALF_UP).divide(above, below)
    assert fraction(to_fraction(text)) == Fraction(text)


@given(wholes, digit_counts)
def test_a_ball_rounds_as_in_the_decimal_module(n, digits):
    square = n * n + 1
    assert Decimal(decimal_text(lambda: arb(square).sqrt(), digits)) == Context(digits).sqrt(square)


@given(wholes, st.integers(-400, 400))
def test_the_exponent(n, shift):
    assert decimal_exponent(n * fmpq(10) ** shift) == len(str(n)) - 1 + shift


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("9996/10000", "1.00"),
        ("1/2", "0.500"),
        ("1/100000", "0.0000100"),
        ("1/1000000", "1.00e-6"),
        ("1234", "1.23e3"),
    ],
)
def test_the_written_form(value, text):
    assert decimal_text(lambda: fmpq(value), 3) == decimal_text(lambda: arb(fmpq(value)), 3) == text


def test_the_precision_rises_until_the_digits_are_known():
    assert decimal_text(lambda: (arb(10) ** 300 + arb(2).sqrt()) - arb(10) ** 300, 5) == "1.4142"


@pytest.mark.parametrize("offset", [0, fmpq(15, 100)])
def test_zero_and_a_tie_stay_undecided(offset):
    with pytest.raises(Undecided):
        decimal_text(lambda: arb(2).sqrt() ** 2 - 2 + offset, 1)


@pytest.mark.parametrize("digits", [0, 2.5, 10**9])
def test_bad_numbers_of_digits(digits):
    with pytest.raises(LimitError, match="digits"):
        decimal_text(lambda: fmpq(1), digits)


def test_the_precision_is_put_back_after_an_error():
    before = ctx.prec
    with pytest.raises(KeyError), precision(before + 100):
        assert ctx.prec == before + 100
        raise KeyError
    assert ctx.prec == before


def test_an_mpmath_number_holds_all_its_digits():
    text = "1." + "23456789" * 6 + "e-70"
    assert mpmath.nstr(to_mpf(text, 49), 49) == text
