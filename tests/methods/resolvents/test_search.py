import pytest
from methods.solving import assert_proves, problem

from pcameasure.errors import NotFound
from pcameasure.methods.resolvents.search import series as search


def test_the_resolvent_of_a_rule_that_wears_runs_down():
    assert_proves(search.find_resolvent(problem("table:0,0,0,1")), "table:0,0,0,1")


@pytest.mark.parametrize(("rule", "reason"), [("eca:30", "."), ("async:110", "lead to short")])
def test_it_gives_up_with_a_reason(rule, reason):
    with pytest.raises(NotFound, match=reason):
        search.find_resolvent(problem(rule))


@pytest.mark.long
def test_an_automaton_that_diverges_leaves_the_budget_to_other_methods():
    with pytest.raises(NotFound, match="not a power series"):
        search.find_resolvent(problem("eca:20", "11"))
