import pickle
from fractions import Fraction
from math import prod

import pytest
import sympy
from algebra.references import POINT, at_point, fraction, numbers, polynomials, scalars, terms, x, y
from flint import fmpq
from hypothesis import given

from pcameasure import LimitError
from pcameasure.algebra import field, residues
from pcameasure.algebra.field import ONE, ZERO
from pcameasure.algebra.residues import PRIME


def in_sympy(scalar):
    return sympy.sympify(repr(scalar))


@given(terms)
def test_a_polynomial_has_the_value_of_its_terms(listed):
    p = sum((c * x**i * y**j for c, i, j in listed), ZERO)
    assert at_point(p) == sum(c * fraction(POINT["x"]) ** i * fraction(POINT["y"]) ** j for c, i, j in listed)


@given(scalars, scalars)
def test_arithmetic_is_that_of_fractions(a, b):
    u, v = at_point(a), at_point(b)
    assert list(map(at_point, [a + b, a - b, a * b, -a, 2 - a, a**3])) == [
        u + v,
        u - v,
        u * v,
        -u,
        2 - u,
        u**3,
    ]
    assert not b or list(map(at_point, [a / b, 3 / b, b**-2])) == [u / v, 3 / v, v**-2]


@given(scalars, scalars)
def test_one_value_has_one_form(a, b):
    for same in (a + b - b, a * b / b if b else a, pickle.loads(pickle.dumps(a))):
        assert same == a and hash(same) == hash(a)
    assert a + 1 != a


def test_what_cancels_is_a_plain_number():
    assert field.is_number((x * y + y) / (x + 1) - y + 2) and not x - x
    assert field.parameters_of([x + y - x, ONE]) == ("y",)
    assert (field.numerator((x**2 - 1) / (2 * x * y + 2 * y)), field.denominator(1 / (2 * y))) == (
        (x - 1) / 2,
        y,
    )


@given(polynomials)
def test_coefficients_rebuild_the_polynomial(p):
    parts = field.coefficients(p / (y + 5), "x")
    assert "x" not in field.parameters_of(parts) and field.horner(parts, x) == p / (y + 5)


@pytest.mark.parametrize("a", [ONE, y, x**3 * y - x, (x + y) / (x**2 - 3 * y), 1 / x])
def test_the_derivative_is_sympys(a):
    assert sympy.cancel(in_sympy(field.derivative(a, "x")) - in_sympy(a).diff("x")) == 0


@given(scalars)
def test_names_are_replaced_all_at_once(a):
    swapped = field.substitute(a, {"x": y, "y": x + 1})
    assert at_point(swapped) == fraction(field.value_at(a, {"x": POINT["y"], "y": POINT["x"] + 1}))


@pytest.mark.parametrize("values", [{"x": ONE, "y": ONE}, {"x": y}])
def test_a_pole_is_an_error(values):
    with pytest.raises(ZeroDivisionError):
        field.substitute(1 / (x - y), values)


@given(scalars, polynomials)
def test_factors_multiply_back(a, p):
    number, factors = field.factor(a * p * p)
    assert prod((f**e for f, e in factors), start=number) == a * p * p


def test_factors_are_irreducible():
    _, factors = field.factor((x**4 - y**4) / (x * x * (x + y)))
    assert {field.upright(f): e for f, e in factors} == {x - y: 1, x * x + y * y: 1, x: -2}


@given(scalars)
def test_the_image_modulo_a_prime(a):
    exact = fraction(field.value_at(a, {"x": fmpq(1009), "y": fmpq(10**6 + 3)}))
    image = residues.modulo(PRIME, {"x": 1009, "y": 10**6 + 3})(a)
    assert int(image) == exact.numerator * pow(exact.denominator, -1, PRIME) % PRIME


@given(numbers)
def test_a_small_fraction_comes_back_from_its_residue(number):
    assert residues.rational_from_residue(int(number.p) * pow(int(number.q), -1, PRIME)) == number


def test_a_residue_has_a_fraction_only_if_a_small_one_gives_it():
    small = {a * pow(b, -1, 101) % 101: Fraction(a, b) for a in range(-7, 8) for b in range(1, 8)}
    found = {residue: residues.rational_from_residue(residue, 101) for residue in range(101)}
    assert {residue: fraction(q) for residue, q in found.items() if q is not None} == small


def test_powers():
    assert [field.power(ZERO, 0), field.power(-ONE, 10**30 + 1), field.power(fmpq(2, 3), -2)] == [
        1,
        -1,
        fmpq(9, 4),
    ]
    for base, limit in [(fmpq(3), "NUMBER_DIGITS"), (x + 1, "EXPONENT")]:
        with pytest.raises(LimitError, match=limit):
            field.power(base, 10**9)


def test_the_written_form_of_a_polynomial():
    assert field.primitive(x / 2 - y / 3) == 3 * x - 2 * y and field.upright(x - 1) == 1 - x
    assert field.ordered_terms(x * y**2 - 2 * x + 3) == [(3, []), (-2, [("x", 1)]), (1, [("x", 1), ("y", 2)])]
