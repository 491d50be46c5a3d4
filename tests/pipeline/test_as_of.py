"""With `as_of`, a study sees only what was public on that day."""

import pandas as pd
import pytest

from stress_assets import open_study
from stress_assets.inputs import as_of
from stress_assets.tables import INPUTS, RESULTS
from tests.driver import Driver, assert_filled, assert_same

LAST_PUBLIC = {"date": "2025-11-10", "period_end": "2025-09-26", "quarter": "2025Q2"}


@pytest.mark.slow
def test_results_are_those_of_files_cut_by_hand_whatever_the_later_rows_hold(tested_twice, tmp_path):
    whole = tested_twice.copy(tmp_path / "whole")
    cut = whole.copy(tmp_path / "cut", results=False)
    for name, table in INPUTS.items():
        if table.quarterly:
            rows, key = pd.read_csv(whole.path(name), dtype=str), table.key[0].name
            later = rows[key] > LAST_PUBLIC[key]
            cut.write(name, rows[~later])
            # Values that no gate would pass, and rows that contradict each other.
            spoilt = rows[later].assign(**{each.name: "-1e12" for each in table.values if each.name in rows})
            whole.write(name, pd.concat([rows, spoilt]))
    whole.edit("banks", lambda banks: banks.assign(failed_on="2025-11-11"))
    variant = Driver(open_study(whole.root).what_if("then", {"as_of": "2025-11-10"}).root)
    cut.compute()
    assert_filled(cut.tables(names=RESULTS))
    assert_same(variant.tables(), cut.tables())
    assert "2025Q4, as of 2025-11-10" in (variant.root / "reports" / "2025Q4.html").read_text(
        encoding="utf-8"
    )


@pytest.mark.parametrize(
    ("table", "first_day"),
    [
        ("balance_sheets", "2026-02-14"),
        ("scenarios", "2026-02-14"),
        ("stress_disclosures", "2026-08-03"),
        ("market_data", "2025-12-31"),
    ],
)
def test_each_input_appears_on_its_day(small, table, first_day):
    def rows(day):
        small.configure(f"as_of = {day.date()}")
        return len(as_of.load(small.study, INPUTS[table]).rows)

    day = pd.Timestamp(first_day)
    assert rows(day - pd.Timedelta(days=1)) < rows(day) == len(small.read(table))
