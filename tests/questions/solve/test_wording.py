"""How `solve` puts its cases, its limits and its advice."""

import shlex
from fractions import Fraction
from functools import cache

import mpmath
import pytest
from methods.solving import methods_named, solved_by
from sweep.problems import Drawn
from sweep.solutions import check_point

import pcameasure as pm
from pcameasure.formulas.parsing import parse
from pcameasure.model.problem import Problem
from pcameasure.questions.solve.article.long_run import show_long_run
from pcameasure.questions.solve.stated import Answer
from pcameasure.sequences.long_run.asymptotics import Asymptotics, LongRun
from pcameasure.writing.prose import Prose


def spread(a, b, c):
    """The chances of 1 and 2 next: a rumor is heard from each neighbor that tells it, and is then dropped."""
    return (
        (f"1 - (1 - p)**{(a == 1) + (c == 1)}", "0") if b == 0 else ("1 - g", "g") if b == 1 else ("0", "1")
    )


RUMOR = Drawn(
    tuple(spread(a, b, c) for a in range(3) for b in range(3) for c in range(3)),
    ("bernoulli", "rho", "0"),
    "1",
)


@cache
def rumor():
    return solved_by(methods_named("complete set"), RUMOR.problem())


@pytest.mark.long
def test_conditions_are_reduced_and_each_case_comes_once():
    *short, last = (sorted(case["when"]) for case in rumor().to_json()["cases"])
    assert short == [["rho"], ["g", "p"], ["1 - g", "p"], ["g - rho"]]
    assert len(last) == 1
    for values in ("0 1/2 0", "0 0 1/3", "1 0 1/3", "1 1/2 1", "1/3 1 1/3"):
        point = dict(zip(rumor().parameters, map(Fraction, values.split()), strict=True))
        with mpmath.workdps(80):
            check_point(RUMOR, rumor(), rumor().to_json(), repr(rumor()), point)


@pytest.mark.long
@pytest.mark.parametrize("dropped", range(5))
def test_no_reduced_case_can_be_left_out(dropped):
    document = rumor().certificate
    pm.check(document)
    cases = [case for k, case in enumerate(document["cases"]) if k != dropped]
    with pytest.raises(pm.Refuted, match="singular"):
        pm.check(document | {"cases": cases})


def test_our_letters_give_way_to_symbols():
    rule = pm.PCA({"S": {"S": "1 - p", "R": "p"}, "R": {"R": 1}}, ["S", "R"], [0])
    assert "the rate R1 = 1 - p" in repr(pm.solve(rule, word="R"))


@pytest.mark.parametrize(
    ("cycle", "said"),
    [
        (["Max(0, -1 + 2*p)/(-1 + 2*p)"], "1 if p > 1/2, and 0 if p < 1/2"),
        (["Max(0, 1 - 2*p)/(1 - 2*p)"], "1 if p < 1/2, and 0 if p > 1/2"),
        (["q - p*q*Max(0, p - q)/(3*(p - q))"], "q*(3 - p)/3 if p - q > 0, and q if p - q < 0"),
        (["Max(0, 1 - 2*p)/(1 - p)"], "Max(0, 1 - 2*p)/(1 - p)"),
        (
            ["Max(0, p - q)/(p - q)", "1/2"],
            "a cycle; on t = 0, 1, ... modulo 2, the limits are 1, 1/2 if p - q > 0, and "
            "a cycle; on t = 0, 1, ... modulo 2, the limits are 0, 1/2 if p - q < 0",
        ),
    ],
)
def test_a_jump_is_told_as_two_cases(cycle, said):
    prose = Prose(["p", "q"])
    show_long_run(prose, Asymptotics(LongRun((), tuple(map(parse, cycle))), is_complete=True), False)
    assert " ".join(prose.text().split()) == f"Limit: {said}."


@pytest.mark.long
def test_the_jump_of_a_rule_keeps_its_formula_in_json():
    solution = solved_by(methods_named("free constant"), Problem.of(pm.load_rule("table:0,p,p,1")))
    assert "Limit: 1 if p > 1/2, and 0 if p < 1/2," in repr(solution)
    assert solution.to_json()["limit"] == "Max(0, -1 + 2*p)/(-1 + 2*p)"


@pytest.mark.long
@pytest.mark.parametrize(
    ("given", "start"),
    [
        ("domany-kinzel", "bound domany-kinzel --set p1="),
        (
            "--word=1?1 --fragment domany-kinzel --set p2=0",
            "bound --word '1?1' domany-kinzel --set p2=0 --set p1=",
        ),
        ("table:0,1/2,1/2,1/3 --set rho=1 --timeout 60", "bound table:0,1/2,1/2,1/3 --set rho=1"),
        ("domany-kinzel --set p1=p,p2=p", "series domany-kinzel --set p1=p,p2=p --steps"),
        ("eca:30 --initial seed:1", "series eca:30 --initial seed:1 --steps"),
    ],
)
def test_an_unsolved_answer_ends_with_a_command_that_runs(cli, monkeypatch, given, start):
    def unsolved(problem, *_, **__):
        return Answer(problem=problem, status="unsolved")

    monkeypatch.setattr("pcameasure.questions.solve.search.solver.solve_problem", unsolved)
    last = cli("solve", *given.split()).out.splitlines()[-1].strip().removeprefix("pcameasure ")
    assert last.startswith(start)
    assert cli(*shlex.split(last), *(["--window", 3] if last.startswith("bound") else [])).status == 0
