"""Whatever a caller passes by mistake, the error is a PCAError."""

import inspect

import numpy as np
import pytest
import sympy

import pcameasure as pm
from pcameasure.errors import quoted

F, MU = pm.rules.eca(128), pm.Bernoulli("1/2")
MISTAKES = [
    None,
    -1,
    2.5,
    "x y",
    [],
    [None],
    {"a": None},
    object(),
    np.zeros((2, 2)),
    sympy.I,
    pm.Bernoulli("p"),
]
TOO_LONG_TO_PRINT = [-(10**5000), [10**5000]]
SOLUTION, SET = pm.solve(F, MU), pm.discover(F)

CALLS = [
    (pm.solve, F, MU),
    (pm.solve_family, F, MU, "1^n"),
    (pm.cluster_expansion, pm.rules.eca(254), MU),
    (pm.verify, F, MU, "1/2"),
    (pm.series, F, MU, "1", 1),
    (pm.discover, F),
    (pm.word_graph, F),
    (pm.expand, F),
    (pm.invariant, F),
    (pm.ergodic, pm.rules.eca(0)),
    (pm.bound, pm.rules.eca(0), MU),
    (pm.approximate, F, MU, "1", 1),
    (pm.simulate, F, MU, "1", 1),
    (pm.TruncatedMatrix, F, 2),
    (pm.check, SOLUTION.certificate),
    (pm.save_certificate, SOLUTION, "proof.json"),
    (pm.load_rule, "eca:1"),
    (pm.parse_formula, "1"),
    (pm.reduce, "1"),
    (pm.PCA, [0, 1]),
    (pm.Markov, 1, 1),
    (pm.HiddenMarkov, [[1]], [[1, 0]]),
    (pm.Periodic, "01"),
    (pm.Word, "1"),
    (pm.Cylinder, "1"),
    (pm.Observable, "1"),
    (pm.rules.asynchronous, 1),
    (pm.rules.noisy, 1),
    (pm.rules.range_adoption, 1),
    (pm.rules.fukui_ishibashi, 1),
    (pm.rules.wolfram, 1),
    (pm.rules.hexadecimal, "ff"),
    (pm.rules.voter,),
    (F.pull_back, "1"),
    (F.probability, 1, "000"),
    (F.permute,),
    (F.subs,),
    (MU.subs,),
    (MU.__getitem__, "1"),
    (SOLUTION.at, 1),
    (SOLUTION.subs,),
    (SOLUTION.to_json,),
    (SOLUTION.limit_digits, 5),
    (SOLUTION.numeric(), 1),
    (pm.simulate(F, MU, steps=1).to_json,),
    (pm.approximate(F, MU, steps=1).to_json,),
    (SET.words, 3),
    (SET.row, "1"),
    (SET.graph,),
]


@pytest.mark.parametrize("call", CALLS, ids=lambda call: getattr(call[0], "__qualname__", "numeric"))
def test_each_argument_in_turn(call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function, *arguments = call
    signature, others, refused = inspect.signature(function), [], 0
    for name, parameter in signature.parameters.items():
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        for mistake in MISTAKES + TOO_LONG_TO_PRINT:
            bound = signature.bind(*arguments)
            bound.apply_defaults()
            bound.arguments[name] = mistake
            try:
                function(*bound.args, **bound.kwargs)
            except pm.PCAError:
                refused += 1
            except Exception as error:
                others.append(f"{name}={quoted(mistake)}: {error!r}")
    assert refused and not others, "\n".join(others)
