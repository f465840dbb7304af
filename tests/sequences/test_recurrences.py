"""Recurrences from equations, and from sums by creative telescoping."""

from fractions import Fraction
from itertools import islice
from math import comb

import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

import pcameasure as pm
from pcameasure.algebra.generating import G, Z
from pcameasure.sequences.recurrences import may_recur, recurrence_of


@given(st.integers(1, 4), st.integers(-3, 3), st.integers(1, 4), st.sampled_from([2, 3]))
def test_a_recurrence_continues_the_series_of_its_equation(a, b, c, degree):
    """G = a + b z G + c z G^degree, solved term by term."""
    terms = [a]
    for _ in range(39):
        power = terms
        for _ in range(degree - 1):
            power = [sum(power[i] * terms[n - i] for i in range(n + 1)) for n in range(len(terms))]
        terms.append(b * terms[-1] + c * power[-1])
    recurrence = recurrence_of(a + b * Z * G + c * Z * G**degree - G)
    known = max(recurrence.terms_needed, 5)
    later = islice(recurrence.continued(list(map(fmpq, terms[:known]))), len(terms) - known)
    assert [Fraction(int(p), int(q)) for p, q in later] == terms[known:]


@pytest.mark.long
@settings(max_examples=12)
@given(st.integers(0, 3), st.integers(0, 3), st.integers(-1, 2), st.booleans())
def test_telescoping_proves_vandermondes_identity_and_no_neighbor_of_it(a, b, shift, is_spoiled):
    top = f"t + {shift + 1}"
    last = "t - 1" if is_spoiled else top
    total = f"Sum(C(t + {a}, k) C(t + {b}, {top} - k), (k, 0, {last}))"
    formula = f"1/2 + {total} - C(2t + {a + b}, {top})"
    holds = all(
        sum(
            comb(t + a, k) * comb(t + b, t + shift + 1 - k) for k in range(t if is_spoiled else t + shift + 2)
        )
        == comb(2 * t + a + b, t + shift + 1)
        for t in range(12)
    )
    assert pm.verify(pm.rules.eca(204), pm.Bernoulli("1/2"), formula).verdict == (
        "proved" if holds else "refuted"
    )


def test_may_recur_needs_more_equations_than_unknowns():
    catalan = [fmpq(comb(2 * t, t), t + 1) for t in range(40)]
    assert [may_recur(catalan[:count]) for count in (0, 5, 6, 40)] == [False, False, True, True]
    assert not any(may_recur([fmpq(2 ** (t * t) + t) for t in range(count)]) for count in range(20))
