"""What must not move a result, tried on every result table of a study in which each has rows."""

import numpy as np
import pytest

from stress_assets.tables import INPUTS, RESULTS, TABLES
from stress_assets.tables.declaration import MONEY
from tests.driver import assert_filled

pytestmark = pytest.mark.slow
BANK_COLUMNS = ("bank_id", "lender_id", "borrower_id")


@pytest.fixture
def study(tested_twice, tmp_path):
    return tested_twice.copy(tmp_path / "changed")


@pytest.fixture
def before(tested_twice):
    tables = tested_twice.tables(names=RESULTS)
    assert_filled(tables)
    return tables


def edit_inputs(study, change):
    for name, table in INPUTS.items():
        study.write(name, change(study.read(name), table))


def in_unit(rows, table, factor):
    money = [each.name for each in table.values if each.unit.startswith(MONEY) and each.name in rows]
    return rows.assign(**{name: rows[name] * factor for name in money})


def renamed(rows, names):
    """A name may also be part of a regression's term or sample."""
    pattern = rf"(?:^|(?<=bank:)|(?<=depletion_))({'|'.join(names)})(?=$|/)"
    columns = [
        name for name in (*BANK_COLUMNS, "scenario", "adjusted_to", "term", "model", "sample") if name in rows
    ]
    return rows.assign(
        **{
            name: rows[name].str.replace(pattern, lambda found: names[found[1]], regex=True)
            for name in columns
        }
    )


def differing(found, expected, table, rtol=1e-6):
    """The columns that differ, in the rows that both have."""
    found, expected = (rows.set_index(table.key_names) for rows in (found, expected))
    found, expected = found.align(expected, join="inner", axis=0)
    assert len(found), table.name

    def is_same(name):
        if found[name].dtype.kind == "f" or expected[name].dtype.kind == "f":
            return np.allclose(
                found[name].astype(float), expected[name].astype(float), rtol, 1e-7, equal_nan=True
            )
        return found[name].astype(object).fillna("").equals(expected[name].astype(object).fillna(""))

    return {name for name in found if not is_same(name)}


def test_names_order_and_money_unit_change_nothing(study, before):
    ids = list(study.read("banks").bank_id)
    names = {bank: f"B{len(ids) - place}" for place, bank in enumerate(sorted(ids))}
    names |= {"adverse": "slump", "severely_adverse": "crash"}

    def change(rows, table):
        rows = in_unit(renamed(rows, names), table, 1000).sample(frac=1, random_state=0)
        return (
            rows.assign(shares_outstanding=1000 * rows.shares_outstanding)
            if "shares_outstanding" in rows
            else rows
        )

    edit_inputs(study, change)
    study.configure('simulated = true\nmoney_unit = "thousands"')
    study.compute()
    back, moved = {new: old for old, new in names.items()}, {}
    for name, rows in study.tables(names=RESULTS).items():
        assert len(rows) == len(before[name]), name
        moved[name] = differing(in_unit(renamed(rows, back), TABLES[name], 1e-3), before[name], TABLES[name])
    assert not {name: columns for name, columns in moved.items() if columns}


def test_a_markets_holiday_changes_no_figures_set_of_banks(study, before):
    closed = set(study.read("banks").bank_id[::2])
    holidays = ["2025-03-31", "2025-06-09", "2025-12-24", "2025-12-31"]
    for name in ("market_data", "cds_spreads"):
        study.edit(name, lambda rows: rows[~(rows.bank_id.isin(closed) & rows.date.isin(holidays))])
    study.compute()
    after = study.tables(names=RESULTS)
    for name, table in RESULTS.items():
        if "date" not in table.key_names or "bank_id" not in table.key_names:
            assert len(after[name]) == len(before[name]), name
            # The calibration counts days of quotes, and the regressions count banks.
            counts = {"banks", "observations"} if name.endswith("regressions") else {"banks"}
            assert not differing(after[name], before[name], table) & counts, name
    on_holidays = [
        each["systemic_risk_indicator"].set_index("date").loc[holidays] for each in (after, before)
    ]
    assert list(on_holidays[0].spread) == pytest.approx(list(on_holidays[1].spread), abs=0.05)
    assert list(on_holidays[0].state) == list(on_holidays[1].state)


def test_removing_a_bank_changes_only_what_is_declared_to_depend_on_it(study, before):
    edit_inputs(study, lambda rows, _: rows[rows.filter(BANK_COLUMNS).ne("ALDER").all(axis=1)])
    study.compute()
    undeclared, moved_any = {}, False
    for name, rows in study.tables(names=RESULTS).items():
        table = TABLES[name]
        if "bank_id" in table.key_names and table.from_other_banks != "all":
            moved = differing(rows, before[name], table, rtol=1e-12)
            undeclared[name], moved_any = moved - set(table.from_other_banks), moved_any or moved
    assert moved_any and not {name: columns for name, columns in undeclared.items() if columns}
