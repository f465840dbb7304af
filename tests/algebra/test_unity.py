import cmath
from itertools import product

import pytest
from flint import fmpq

from pcameasure.algebra.extensions import Algebraic
from pcameasure.algebra.unity import root_of_unity
from pcameasure.formulas.evaluation import Exact


@pytest.mark.parametrize("n", [2, 3, 4, 5, 7, 8, 9, 16, 24, 25, 60])
def test_each_root_of_unity_is_right_on_the_principal_branches(n):
    exact, known = Exact(), {}
    squares = {exact.sqrt(fmpq(k)).root: cmath.sqrt(k) for k in (-1, 2, 3, 5)}
    values = [root_of_unity(fmpq(k, n), exact.sqrt, known) for k in range(-n, n + 1)]
    roots = {x.root: cmath.exp(2j * cmath.pi / order) for order, x in known.items() if order > 2} | squares

    def value(x):
        if isinstance(x, Algebraic):
            return sum(value(c) * roots[x.root] ** k for k, c in enumerate(x.coefficients))
        return int(x.p) / int(x.q)

    for root in roots:
        assert abs(sum(value(c) * roots[root] ** k for k, c in enumerate(root.modulus))) < 1e-9
    for k, x in enumerate(values, -n):
        assert abs(value(x) - cmath.exp(2j * cmath.pi * k / n)) < 1e-9
    for j, k in product((1, n // 2), (1, n // 3)):
        assert values[j] * values[k] == values[j + k]
