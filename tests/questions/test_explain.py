"""A reader with a calculator and the input files checks every line."""

import csv
import math
import re
from statistics import NormalDist

import pytest
from pytest import approx

from stress_assets import open_study

CALCULATOR = {"N": NormalDist().cdf, "ln": math.log, "sqrt": math.sqrt, "exp": math.exp}


def check(study, *arguments):
    text = study("explain", *arguments)
    sums = re.findall(r"^ += (.+) = (\S+)$", text, re.MULTILINE)
    for calculation, result in sums:
        assert eval(calculation.replace("^", "**"), dict(CALCULATOR)) == approx(float(result), 1e-5, 1e-6), (
            calculation
        )
    cells = re.findall(r"^  (\w+) = (\S+)  \[(\w+)\.csv row (\d+)", text, re.MULTILINE)
    for column, value, table, number in cells:
        header, *rows = csv.reader(study.path(table).read_text(encoding="utf-8").splitlines())
        row = dict(zip(header, rows[int(number) - 2], strict=True))
        assert float(row[column]) == approx(float(value)) and row.get("bank_id", arguments[0]) == arguments[0]
    assert sums and cells and "nan" not in text.split()
    return text


@pytest.mark.parametrize("bank", ["HAZEL", "CEDAR", "MAPLE", "JUNIPER"])
def test_the_demos_banks(demo, bank):
    text = check(demo, bank)
    assert "simulated data" in text and ("It failed on 2025-11-14" in text) == (bank == "JUNIPER")
    assert ("A bank has no traded shares, so its funding add-on" in text) == (bank == "MAPLE")
    found = demo.sql(f"FROM bank_outcomes WHERE bank_id = '{bank}' AND scenario = 'severely_adverse'").dropna(
        subset="lowest_pct"
    )
    steps = {step.name: step.value for step in open_study(demo.root).explain(bank).steps}
    for name, column in (("after the add-on", "funding"), ("with the whole feedback", "feedback")):
        assert steps.get(f"lowest ratio {name}") == next(iter(found[f"lowest_with_{column}_pct"]), None)


@pytest.mark.parametrize("bank", ["ALDER", "LARCH", "MAPLE", "OAK"])
def test_rates_and_a_run_inside_the_scenario(demo, bank):
    text = check(demo, bank, "--scenario", "stagflation")
    assert "addition to revenue in step 1" in text and "capital after the run at step" in text


def test_a_bank_in_a_run(europe):
    assert "no estimate" in check(europe, "DB")


def test_a_bank_without_a_market(dfast):
    assert "macroprudential" in check(dfast, "JPM")


@pytest.mark.slow
def test_a_value_from_price_and_shares_under_another_method(small):
    small.edit(
        "market_data",
        lambda rows: rows.assign(shares_outstanding=rows.market_cap / rows.price).drop(columns="market_cap"),
    )
    small.configure("[stress]\nheadline_method = 'solvency'\ntax_relief = 0.2")
    assert "no longer follow" in small("explain", "ALDER", fails=True)
    small.compute()
    assert "price * shares" in check(small, "ALDER")
    assert "Did you mean ALDER" in small("explain", "aldr", fails=True)
