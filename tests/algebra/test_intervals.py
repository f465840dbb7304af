import pytest
from algebra.references import numbers
from flint import arb, fmpq
from hypothesis import given
from hypothesis import strategies as st

from pcameasure.algebra.intervals import ANY_PROBABILITY, Interval
from pcameasure.algebra.precision import precision
from pcameasure.errors import InternalFault

intervals = st.lists(numbers, min_size=2, max_size=2).map(lambda ends: Interval(*sorted(ends)))
shares = st.builds(fmpq, st.integers(0, 10**9), st.just(10**9 + 7))
narrow = st.builds(lambda low, k: Interval(low, low + fmpq(1, 7**k)), shares, st.integers(1, 30))


def between(low, high):
    return Interval(fmpq(low), fmpq(high))


@given(intervals, intervals)
def test_operations_have_the_extremes_of_their_ends(a, b):
    sums = [u + v for u in a for v in b]
    assert a.plus(b) == (min(sums), max(sums))
    assert a.holds(b) == all(a.low <= end <= a.high for end in b)
    assert (a.times(fmpq(3)).width, a.widened(fmpq(1)).width) == (3 * a.width, a.width + 2)
    assert a.widened(fmpq(1)).middle == a.middle == sum(a) / 2


@given(intervals, intervals)
def test_two_intervals_meet_or_one_is_false(a, b):
    if common := [end for end in (*a, *b) if a.low <= end <= a.high and b.low <= end <= b.high]:
        assert a.meet(b) == (min(common), max(common))
    else:
        with pytest.raises(InternalFault):
            a.meet(b)


@given(narrow, st.integers(1, 40))
def test_rounding_is_outward_and_loses_little(a, count):
    assert a.shortened(count).holds(a) and a.shortened(count).width < a.width + fmpq(2, 2**count)
    assert all((end * 2**count).q == 1 for end in a.shortened(count))
    assert a.rounded().holds(a) and a.rounded(count).holds(a)
    assert a.rounded(count).width <= a.width * fmpq(6, 5) + 2 * a.high / 10**count


def test_an_exact_value_is_rounded_only_to_digits():
    third = between("1/3", "1/3")
    assert third.rounded() == third and third.rounded(2) == between("333/1000", "334/1000")


def test_around_a_ball():
    with precision(64):
        low, high = Interval.around(arb(fmpq(1, 2)).sqrt())
        tiny = Interval.around(arb(2) ** -(10**9))
    assert low**2 < fmpq(1, 2) < high**2 and high - low < fmpq(1, 2**60)
    assert tiny.low == 0 < tiny.high and Interval.around(arb("nan")) == ANY_PROBABILITY


def test_the_digits_that_an_interval_gives():
    a = between("12340/1000000", "12344/1000000")
    assert [a.gives(digits) for digits in (3, 4, 5)] == [True, True, False]
    assert [a.widened(fmpq(1, 10**9)).settles(a, digits) for digits in (4, 5)] == [True, False]
