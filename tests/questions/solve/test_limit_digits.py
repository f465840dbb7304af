"""The digits of a limit are given, or the reason why not."""

import pcameasure as pm
from pcameasure.questions.solve.values.times import shown_limits


def test_a_slow_limit_names_the_limit_on_terms(monkeypatch):
    answer, notes = pm.solve("table:1/10,0,1,1,0,0,1,1", "bernoulli:0")._data, []
    assert len(shown_limits(answer, 10, notes.append)) == 1 and not notes
    monkeypatch.setenv("PCAMEASURE_MAX_QUICK_TERMS", "100")
    assert shown_limits(answer, 10, notes.append) == []
    assert "too slowly" in notes[0] and "within 100 terms; set PCAMEASURE_MAX_QUICK_TERMS" in notes[0]


def test_the_command_says_why_it_gives_no_digits(cli):
    result = cli("solve", "table:p,0,1,1,0,0,1,1", "--set", "rho=0,p=1/10000", "--digits", "10")
    assert result.status == 0 and "PCAMEASURE_MAX_QUICK_TERMS" in result.err
