"""A grammar of formulas with nested sums, products and root sums, whose indices clash with every other name."""

import pickle
import re
from unittest import mock

import latex_reading
import mpmath
import pytest
import sympy
from flint import acb, fmpq
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from pcameasure.algebra.extensions import Algebraic
from pcameasure.algebra.precision import precision
from pcameasure.formulas import latex
from pcameasure.formulas.evaluation import Balls, Exact
from pcameasure.formulas.latex import latex_pieces, to_latex
from pcameasure.formulas.parsing import parse
from pcameasure.formulas.rearrangements import is_rearrangement
from pcameasure.formulas.symbolic import expression_of
from pcameasure.formulas.text import to_text
from pcameasure.formulas.tree import Name, number, with_values
from pcameasure.writing import abbreviations

VALUES = {"p1": "2/7", "p_1": "3/5", "k": "5/3", "x": "1/4", "rho": "4/11", "t": "3"}
INDICES = ["k", "x", "p1", "p_1", "t"]
NAMES = {name: fmpq(value) for name, value in VALUES.items()}


def trees(depth, indices=(), roots=()):
    """Tuples (template, parts...) and binders. Names in `indices` are whole numbers, and those in `roots` complex."""
    whole = st.sampled_from(["0", "1", "2", *indices, *(["t"] if "t" not in roots else [])])
    leaves = st.sampled_from(["1", "2", "3", *VALUES, *indices, *roots])
    if not depth:
        return leaves
    inner = st.deferred(lambda: trees(depth - 1, indices, roots))
    bound = st.one_of(whole, st.tuples(st.just("{} - 1"), whole))

    def series(index):
        body = trees(depth - 1, (*indices, index), tuple(root for root in roots if root != index))
        return st.tuples(st.sampled_from(["Sum", "Product"]), st.just(index), body, bound, bound)

    def root_sum(x):
        body = trees(depth - 1, tuple(index for index in indices if index != x), (*roots, x))
        return st.tuples(
            st.just("RootSum"), st.just(x), body, st.sampled_from(["X**3 - X - 1", "2*X**2 - rho"])
        )

    of_whole = [
        "binomial({} + 4, {})",
        "Mod({}, Abs({}) + 2)",
        "floor({}/3)*ceiling({}/2)",
        "KroneckerDelta({}, {})",
    ]
    of_whole += [
        "Max({}, {}, 1)",
        "Min({}, -{})",
        "factorial(Abs({}))/sqrt(2 + Abs({}))",
        "floor(log(2*Abs({}*{}) + 3, 2))",
    ]
    return st.one_of(
        leaves,
        st.tuples(
            st.sampled_from(["{} + {}", "{} - {}", "{}*{}", "{}/{}", "-{}*{}", "{}*-{}/2"]), inner, inner
        ),
        st.tuples(st.just("{}**{}"), inner, bound),
        st.tuples(st.sampled_from(of_whole), whole, whole),
        st.sampled_from(INDICES).flatmap(series),
        st.sampled_from(INDICES).flatmap(series),
        st.sampled_from(INDICES).flatmap(root_sum),
    )


def written(tree):
    if isinstance(tree, str):
        return tree
    if tree[0] in ("Sum", "Product"):
        return f"{tree[0]}({written(tree[2])}, ({tree[1]}, {written(tree[3])}, {written(tree[4])}))"
    if tree[0] == "RootSum":
        return f"RootSum({tree[3].replace('X', tree[1])}, Lambda({tree[1]}, {written(tree[2])}))"
    return tree[0].format(*(f"({written(part)})" for part in tree[1:]))


def by_sympy(tree, names):
    """SymPy does each operation; the scopes are Python's, since SymPy itself confuses indices of the same name."""
    if isinstance(tree, str):
        return names[tree] if tree in names else sympy.Integer(tree)
    if tree[0] in ("Sum", "Product"):
        first, stop = int(by_sympy(tree[3], names)), int(by_sympy(tree[4], names)) + 1
        between = range(min(first, stop), max(first, stop))
        terms = [by_sympy(tree[2], names | {tree[1]: sympy.Integer(i)}) for i in between]
        sign = 1 if first <= stop else -1
        return sign * sympy.Add(*terms) if tree[0] == "Sum" else _defined(sympy.Mul(*terms) ** sign)
    if tree[0] == "RootSum":
        polynomial = sympy.Poly(sympy.sympify(tree[3], {"rho": names["rho"]}))
        return sympy.Add(*(by_sympy(tree[2], names | {tree[1]: root}) for root in polynomial.nroots(70)))
    parts = [by_sympy(part, names) for part in tree[1:]]
    return _defined(sympy.sympify(tree[0].format("A", "B"), dict(zip("AB", parts, strict=False))))


def _defined(value):
    value = value if value.is_Rational else sympy.expand(value.evalf(70))
    assume(value.is_finite and abs(value) < 10**15 and (value.is_Rational or abs(value) > 1e-15))
    return value


def expected(tree):
    value = by_sympy(tree, {name: sympy.Rational(x) for name, x in VALUES.items()})
    return mpmath.mpc(*(mpmath.mpf(str(part.evalf(70))) for part in value.as_real_imag()))


def is_close(a, b):
    return abs(a - b) < 1e-25 * (1 + abs(b))


def number_of(x):
    x = acb(x)
    return mpmath.mpc(x.real.mid().str(70, radius=False), x.imag.mid().str(70, radius=False))


FORMULAS = trees(3)
CAPTURING = ("Sum", "k", ("{}*{}", "k", ("Sum", "k", ("{} + {}", "k", "x"), "1", "k")), "0", "t")


@pytest.mark.long
@settings(max_examples=150)
@given(FORMULAS)
@example(CAPTURING)
def test_our_value_is_sympys(tree):
    formula = parse(written(tree))
    with mpmath.workdps(70), precision(400):
        true = expected(tree)
        assert is_close(number_of(Balls()(formula, NAMES)), true)
        exact = Exact()(formula, NAMES)
        assert isinstance(exact, Algebraic) or is_close(number_of(exact), true)


@pytest.mark.long
@settings(max_examples=80)
@given(FORMULAS)
@example(CAPTURING)
def test_the_sympy_expression_has_that_value(tree):
    def evaluated(x):
        """From the outside inward, as SymPy's `doit` is not reliable on nested sums."""
        if isinstance(x, sympy.Sum | sympy.Product):
            *inner, (index, first, last) = x.limits
            body = type(x)(x.function, *inner) if inner else x.function
            return latex_reading.series(
                isinstance(x, sympy.Sum),
                lambda i: evaluated(body.xreplace({index: int(i)})),
                evaluated(first),
                evaluated(last),
            )
        if isinstance(x, sympy.RootSum):
            (root,), term = x.fun.variables, x.fun.expr
            return sum(evaluated(term.xreplace({root: r})) for r in x.poly.nroots(70))
        x = sympy.sympify(x)
        if not x.has(sympy.Sum, sympy.Product, sympy.RootSum):
            return mpmath.mpc(*(mpmath.mpf(str(part)) for part in x.evalf(70).as_real_imag()))
        parts = list(map(evaluated, x.args))
        return (
            parts[0] ** int(parts[1].real)
            if x.is_Pow
            else mpmath.fsum(parts)
            if x.is_Add
            else mpmath.fprod(parts)
        )

    with mpmath.workdps(70):
        true = expected(tree)
        at_point = with_values(parse(written(tree)), {name: number(x) for name, x in NAMES.items()})
        assert is_close(evaluated(expression_of(at_point)), true)


@pytest.mark.long
@settings(max_examples=200)
@given(FORMULAS)
def test_text_reads_back_to_the_same_tree(tree):
    formula = parse(written(tree))
    assert parse(to_text(formula)) == formula == pickle.loads(pickle.dumps(formula))
    assert parse(to_text(formula, taken=INDICES)) == formula


@pytest.mark.long
@settings(max_examples=200)
@given(FORMULAS)
def test_any_formula_can_be_abbreviated(tree):
    formula = parse(written(tree))
    with mock.patch.multiple(
        abbreviations, _SHORT_FORMULA=5, _SHORT_BASE=2, _SHORT_COEFFICIENT=3, _SHORT_REPEAT=3
    ):
        short = abbreviations.Abbreviations([formula], set(NAMES) - {"t"}, NAMES)
    text = to_text(short.formulas[0])
    meanings = {letter.name: f"({to_text(meaning)})" for letter, meaning in short.definitions}
    for _ in meanings:
        text = re.sub(r"\w+", lambda match: meanings.get(match[0], match[0]), text)
    assert is_rearrangement(parse(text), formula)


@pytest.mark.long
@settings(max_examples=150)
@given(FORMULAS, st.sampled_from([10, 190]))
@example(("{} + {}", "rho", ("{}*{}", "rho", ("{}*{}", ("-{}*{}", "1", ("{}/{}", "1", "2")), "2"))), 190)
def test_the_latex_means_the_same(tree, line_length):
    with mpmath.workdps(70), mock.patch.object(latex, "_LONG", line_length):
        true = expected(tree)
        names = {to_latex(Name(name), VALUES): mpmath.mpf(int(x.p)) / int(x.q) for name, x in NAMES.items()}
        assert len(names) == len(NAMES)
        source = " ".join(latex_pieces(parse(written(tree)), VALUES))
        assert is_close(latex_reading.value(source, names), true), source


@pytest.mark.long
@settings(max_examples=80)
@given(
    FORMULAS, st.sampled_from(["k", "x", "p1"]), st.sampled_from(["k + x", "t*p_1", "Sum(k*x, (k, 1, t))"])
)
def test_a_substitution_captures_no_name(tree, name, text):
    formula, value = parse(written(tree)), parse(text)
    substituted = parse(to_text(with_values(formula, {name: value})))
    with mpmath.workdps(70), precision(400):
        try:
            direct = acb(Balls()(formula, NAMES | {name: Exact()(value, NAMES)}))
        except ZeroDivisionError:
            assume(False)
        assert acb(Balls()(substituted, NAMES)).overlaps(direct)


@pytest.mark.parametrize(
    ("a", "b", "is_same"),
    [
        ("Sum(2*k*p/3, (k, 0, t - 1)) + 1", "1 + Sum(p*(j*2)/3, (j, 0, -1 + t))", True),
        ("Sum(k*p, (k, 0, t))", "Sum(p*p, (p, 0, t))", False),
        ("p", "p*t/t", False),
        ("p/(q/t)", "p*t/q", False),
        ("0*t", "0/t", False),
        ("p + p", "p", False),
        ("binomial(t, p)", "binomial(p, t)", False),
    ],
)
def test_rearrangements_keep_the_value_and_the_domain(a, b, is_same):
    assert is_rearrangement(parse(a), parse(b)) == is_same


def test_each_root_sum_has_a_variable_of_its_own():
    nested = parse("RootSum(x - 1 - RootSum(y**2 - x, Lambda(y, y**2)), Lambda(x, x))")  # x - 1 - 2x = 0
    assert Exact()(nested, {}) == -1
