"""Every rule of every suite can fail: some corruption of a study's rows trips it."""

import numpy as np
import pandas as pd
import pytest

from stress_assets.assets import RECIPES
from stress_assets.expectations import FOLDER
from stress_assets.resources import judging
from stress_assets.resources.gate import broken_rules
from stress_assets.resources.suites import Rule, suite
from stress_assets.resources.warehouse import Warehouse
from stress_assets.tables import INPUTS, TABLES
from stress_assets.tables.frames import conform

QUARANTINED = {"table_name": "t", "file": "f", "row": 2, "rule": "r", "reason": "r"}


def spoilt_cells(rows, table):
    """The rows over and over, each time with one column at a bad value, and once more with twins."""
    named = [*table.all_statuses] + [
        value for rule in suite(table.name).rules for value in rule.kwargs.get("value_set", [])
    ]
    bad = {
        "number": [np.nan, np.inf, -1e9, 0.0, 0.5, 1e9],
        "integer": [None, -1],
        "date": [None, pd.Timestamp("1990-01-01")],
        "flag": [None, True, False],
        "quarter": [None],
        "text": [None, "alder", "ALDER", *(value for value in named if isinstance(value, str))],
    }
    cases = [(each.name, value) for each in table.columns for value in bad[each.kind]]
    spoilt = rows.iloc[np.tile(np.arange(len(rows)), 1 + len(cases))].reset_index(drop=True)
    for number, (name, value) in enumerate(cases, start=1):
        spoilt.loc[spoilt.index // len(rows) == number, name] = value
    return spoilt


def corruptions(rows, table):
    yield spoilt_cells(rows.sample(min(len(rows), 60), random_state=0), table)
    numbers = [column.name for column in table.values if column.kind == "number"]
    if table.is_input:
        # Unit mistakes show in medians, so they take a whole column.
        filled = rows.fillna(dict.fromkeys(numbers, 1.0))
        for factor in (1e-4, 1e4):
            yield filled.assign(**{name: filled[name] * factor for name in numbers})
        for name in numbers:
            yield rows.assign(**{name: rows[name] * 1e-4})
        yield rows.assign(book_equity=np.nan)[list(rows)]
        yield rows.assign(
            quarter="2152Q4", net_charge_offs=1e9, cet1_minimum_pct=np.nan, cet1_requirement_pct=np.nan
        )[list(rows)]
        yield rows.iloc[[0] * 5].assign(bank_id=list("VWXYZ"), rwa=[1, 1, 1, 1, 1e3])[list(rows)]
        yield rows.assign(cet1_min_pct=0.1, cet1_end_pct=0.1, tenor_years=3.0, scenario="one")[list(rows)]
    else:
        yield spoilt_cells(rows.head(60).fillna(dict.fromkeys(numbers, 1.0)), table)


@pytest.fixture(scope="module")
def stored(finished):
    """The last rows of every table. Two have few, and so go further back."""
    firsts = {"macro_history": "2025Q1", "data_findings": "2024Q1"}
    with Warehouse(finished("tested-twice").study.warehouse) as warehouse, warehouse.reading():
        return {name: warehouse.window(TABLES[name], firsts.get(name, "2025Q4"), "2025Q4") for name in TABLES}


@pytest.mark.parametrize(
    "recipe", [each for each in RECIPES if each.name in TABLES], ids=lambda each: each.name
)
def test_every_rule_can_fail(tested_twice, stored, recipe):
    table, rows = recipe.table, stored[recipe.name]
    upstream = {name: stored[name] for name in (recipe.upstream if table.is_input else ())}
    rows = conform(pd.DataFrame([QUARANTINED]), table) if table.name == "quarantine" else rows
    untripped = {rule.name for rule in suite(table.name).rules}
    assert len(untripped) == len(suite(table.name).rules)
    for number, frame in enumerate(corruptions(rows, table)):
        frame, context = frame.reset_index(drop=True), {}
        if table.name in INPUTS:
            frame, clean = (each.assign(file="f", row=2, unread="price: x") for each in (frame, rows))
            context = (
                recipe.call(upstream, tested_twice.study.settings, rows=frame if number else clean) or {}
            )
        untripped -= {each.rule.name for each in broken_rules(table, frame, **upstream, **context)}
        if not untripped:
            break
    assert not untripped


def test_each_table_has_one_suite_file():
    assert {path.stem for path in FOLDER.glob("*.yml")} == set(TABLES)


def test_an_expectation_that_cannot_be_evaluated_is_never_a_pass():
    misspelt = Rule("rule", "stop", "", "expect_column_values_to_be_betwixt", {"column": "x"})
    with pytest.raises(RuntimeError, match="could not evaluate"):
        judging.offenders(pd.DataFrame({"x": [1.0]}), [misspelt])


@pytest.mark.parametrize("rows", [3, 30_000])
def test_rules_that_are_judged_together_are_broken_one_by_one(rows):
    good = np.linspace(1, 2, rows)
    frame = pd.DataFrame({"good": good, "bad": np.append(good[1:], -1), "blank": np.nan, "other": good})
    rules = [
        Rule(name, "stop", "", "expect_column_values_to_be_between", {"column": name, "min_value": least})
        for name, least in {"good": 0, "bad": 0, "blank": 0, "other": 1 + 1e-9}.items()
    ]
    assert judging.offenders(frame, rules) == {"bad": [rows - 1], "other": [0]}


def test_great_expectations_sees_every_row_of_every_table(stored, monkeypatch):
    seen, validate = [], judging._validate
    monkeypatch.setattr(
        judging, "_validate", lambda frame, *rest: seen.append(len(frame)) or validate(frame, *rest)
    )
    for name in ("daily_panel", "stress_distribution", "daily_panel"):
        seen.clear()
        broken_rules(TABLES[name], stored[name])
        assert seen[0] == len(stored[name]) > 0


@pytest.mark.parametrize("kind", ["boolean", "object"])
def test_a_few_values_lead_to_their_rows_in_whichever_order_they_come(kind):
    rules = [
        Rule(
            "flag", "warn", "", "expect_column_values_to_not_be_in_set", {"column": "a", "value_set": [True]}
        ),
        Rule("text", "warn", "", "expect_column_values_to_be_null", {"column": "b"}),
    ]
    frame = pd.DataFrame(
        {"a": pd.Series([False, None, True, True], dtype=kind), "b": ["x", None, None, None]}
    )
    for _ in range(2):
        assert judging.offenders(frame, rules) == {"flag": [2, 3], "text": [0]}
        assert judging.offenders(frame[::-1].reset_index(drop=True), rules) == {"flag": [0, 1], "text": [3]}
