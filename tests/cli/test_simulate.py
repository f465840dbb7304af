import csv

import pytest

RULE = ("simulate", "eca:128", "--set", "rho=0.9")


def test_json_holds_labelled_intervals_around_the_exact_values(cli):
    result = cli(*RULE, "--steps", 5, "--every", 2, "--format", "json").json
    assert (result["status"], result["t"], result["warning"]) == ("estimate", [0, 2, 4, 5], None)
    assert result["values"] == pytest.approx(
        [0.9 ** (2 * t + 1) for t in result["t"]], abs=4 * max(result["errors"])
    )


def test_a_table_goes_to_standard_output_and_the_warning_to_standard_error(cli):
    outcome = cli(*RULE, "--steps", 9, "--sites", 10, "--format", "csv")
    header, *rows = csv.reader(outcome.out.splitlines())
    assert outcome.status == 0 and header[1] == "estimate" and len(rows) == 10
    assert "wraps around the ring of 10 sites from t = 5" in outcome.err


def test_a_timeout_keeps_the_rows_so_far(cli):
    outcome = cli(*RULE, "--timeout", 1e-9)
    assert outcome.status == 2 and len(outcome.out.splitlines()) == 2
    assert "stopped after t = 0 of 100" in outcome.err


def test_refusals(cli):
    assert cli("simulate", "adoption").refused("set p, q, r, rho")
    assert cli(*RULE, "--steps", 10**12).refused("largest t that fits")
    assert cli(*RULE, "--runs", 1).refused("--runs")
