"""No object of the package is read through the way in which it prints."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy

import pcameasure as pm

F, MU, DENSITY = pm.rules.eca(128), pm.Bernoulli("rho"), pm.Observable("1")


class rho(pm.WordMeasure):  # it prints as a parameter
    def probability(self, word):
        return Fraction(1, 2 ** len(word))


OBJECTS = {
    "observable": lambda: DENSITY,
    "constant observable": lambda: pm.Observable(""),
    "word": lambda: pm.Word("1"),
    "cylinder": lambda: pm.Cylinder("1"),
    "measure": lambda: MU,
    "user's measure": rho,
    "rule": lambda: F,
    "result": lambda: pm.series(F, steps=0),
}
PLACES = {
    "factor": lambda x: DENSITY * x,
    "divisor": lambda x: DENSITY / x,
    "coefficient": lambda x: pm.Observable({"1": x}),
    "value": lambda x: MU.subs(rho=x),
    "density": lambda x: pm.Markov(x, "1/2"),
    "entry": lambda x: pm.PCA({"0": 0, "1": x}, neighborhood=[0]),
    "formula": lambda x: pm.verify(F, MU, x),
    "symbol of a word": lambda x: pm.Word(["1", x]),
    "symbol of an event": lambda x: MU[["1", x]],
    "symbol of an alphabet": lambda x: pm.Observable("", ["0", x]),
}


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("kind", OBJECTS)
def test_an_object_is_refused(kind, place):
    x = OBJECTS[kind]()
    with pytest.raises(pm.InputError, match=r"expected|linear|needs 2"):
        PLACES[place](x)


@pytest.mark.parametrize("name", [pm.Word(["rho"]), pm.Observable({"": "rho"})])
def test_an_object_names_no_parameter(name):
    with pytest.raises(pm.InputError, match="expected the name of a parameter"):
        MU.subs({name: 1})


@pytest.mark.parametrize(
    "mistake",
    [
        lambda f: pm.Observable("P(11)") - f * f,
        lambda f: f / f,
        lambda f: 1 / f,
        lambda f: f**2,
        lambda f: 2**f,
        lambda f: f * "P(1)",
        lambda f: pm.Observable({"a": "2P(b)"}, "ab"),
        lambda f: pm.Observable("P(1)*P(1)"),
    ],
)
def test_an_observable_is_linear(mistake):
    with pytest.raises(pm.InputError, match="linear"):
        mistake(DENSITY)


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: pm.Observable("P(11) - pP(1)"),
        lambda: pm.Observable("P(ab) - P[a]*P[b]", "ab"),
        lambda: pm.Observable("P(11) - P_0(1)"),
        lambda: pm.Bernoulli(DENSITY),
        lambda: pm.Bernoulli("P(1)*P(1)"),
        lambda: pm.Bernoulli(sympy.gamma(sympy.Symbol("p"))),
        lambda: DENSITY * sympy.Function("f")(2),
        lambda: DENSITY - 1,
        lambda: DENSITY / 0,
    ],
)
def test_what_would_be_misread_is_refused(mistake):
    with pytest.raises(pm.InputError):
        mistake()


@pytest.mark.parametrize(
    "half",
    [
        0.5,
        "1/2",
        Fraction(1, 2),
        Decimal("0.5"),
        np.float32(0.5),
        np.float64(0.5),
        np.array(0.5),
        sympy.S.Half,
    ],
)
def test_numbers_of_other_libraries_are_read(half):
    assert half * DENSITY == DENSITY * half == DENSITY / 2 == pm.Observable({"1": half})
    assert pm.Bernoulli(half) == MU.subs(rho=half) == pm.Bernoulli("1/2")


def test_a_word_is_still_a_family_and_p_a_parameter():
    assert pm.propose(pm.rules.eca(204), pm.Word("101"))
    assert pm.Bernoulli("P(1 - q)") == pm.Bernoulli("P*(1 - q)")
