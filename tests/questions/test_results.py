"""All questions answer alike. A new one fails here until tests/asked.py has a problem for it."""

import inspect
import json
from typing import get_args, get_type_hints

import pytest
from asked import ASKED, result_of
from surface import json_of

import pcameasure as pm
from pcameasure.topics import OPERATOR, QUESTIONS, STAGES

EXPORTS = {name: getattr(pm, name) for question in QUESTIONS for name in question.exports}
FUNCTIONS = {name: x for name, x in EXPORTS.items() if inspect.isfunction(x)}
GIVE_NO_RESULT = {"word_graph", "save_certificate"}
COMMAND_OF = {name: command for name, _, command in ASKED}


def assert_is_a_result(result):
    assert isinstance(result, pm.Result)
    assert getattr(pm, type(result).__name__) is type(result)
    assert isinstance(result.status, str) and result.stopped is None
    data = result.to_json()
    assert data["status"] == result.status and data.get("stopped") is None


@pytest.mark.parametrize("question", QUESTIONS, ids=lambda question: question.name)
def test_each_command_has_a_function_of_its_name(question):
    assert question.name in question.exports and question.name in FUNCTIONS


@pytest.mark.long
@pytest.mark.parametrize("name", sorted(FUNCTIONS.keys() - GIVE_NO_RESULT - {"check"}))
def test_each_result_has_a_status_a_reason_to_stop_and_the_json_of_its_command(name):
    result = result_of(name)
    assert_is_a_result(result)
    returned = get_type_hints(FUNCTIONS[name])["return"]
    assert set(get_args(returned) or [returned]) <= set(EXPORTS.values())
    if COMMAND_OF[name] is not None:
        assert json.loads(json.dumps(result.to_json())) == json_of(COMMAND_OF[name])
    if getattr(result, "certificate", None) is not None:
        assert_is_a_result(pm.check(result.certificate))


@pytest.mark.parametrize("question", QUESTIONS, ids=lambda question: question.name)
def test_a_question_refuses_the_kinds_of_rule_that_it_does_not_take(question):
    noisy = pm.rules.asynchronous(136, "1/2")
    rules = {STAGES: noisy @ noisy, OPERATOR: noisy.adjoint}
    for _, arguments, _ in (asked for asked in ASKED if asked[0] == question.name):
        for kind in rules.keys() - set(question.takes):
            with pytest.raises(
                pm.InputError, match=f"^{question.name} does not take {kind}; it takes one table"
            ):
                getattr(pm, question.name)(rules[kind], *arguments[1:])


@pytest.mark.long
def test_a_survey_is_a_result():
    survey = pm.survey("eca:128,254", solve=False)
    assert isinstance(survey, pm.Result) and type(survey) is pm.Survey
    assert survey.to_json() == json.loads("\n".join(survey.lines("json")))


@pytest.mark.parametrize("name", sorted({*FUNCTIONS, "survey"} - {"save_certificate"}))
def test_each_function_takes_a_timeout_and_has_the_same_start_and_word(name):
    parameters = inspect.signature(getattr(pm, name)).parameters
    assert "timeout" in parameters
    for argument, default in {"mu": None, "word": "1", "on_interrupt": "keep"}.items():
        assert argument not in parameters or parameters[argument].default == default


@pytest.mark.parametrize("function", [pm.series, pm.simulate, pm.approximate])
def test_values_that_are_cut_short_say_so_in_their_json(function):
    def press(t):
        raise KeyboardInterrupt

    result = function("eca:128", "bernoulli:1/2", steps=5, progress=press)
    assert result.stopped == result.to_json()["stopped"] == "interrupted"
    assert len(result.to_json()["values"]) == len(result) < 6
