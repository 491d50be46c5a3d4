"""A quarter comes out the same in any run, and never sees a later one."""

import pytest

from stress_assets.tables import RESULTS
from tests.driver import EVERY_TABLE, assert_filled, assert_same

pytestmark = pytest.mark.slow


def test_a_quarter_alone_gives_the_rows_of_a_backfill(tested_twice, tmp_path):
    alone = tested_twice.copy(tmp_path / "alone", results=False)
    alone.compute("2025Q4")
    expected = tested_twice.tables("quarter = '2025Q4'", RESULTS)
    assert_filled(expected)
    assert_same(alone.tables("quarter = '2025Q4'", RESULTS), expected)


def test_running_twice_changes_nothing(small):
    before = small.tables()
    assert "Up to date" in small("run")
    small("run", "--force")
    assert_same(small.tables(), before)


def test_later_inputs_change_no_earlier_quarter(tested_twice, tmp_path):
    cut = tested_twice.copy(tmp_path / "cut", results=False)
    cut.end_with("2025Q2")
    cut.compute()
    expected = tested_twice.tables("quarter <= '2025Q2'", RESULTS)
    assert_filled(expected)
    assert_same(cut.tables(names=RESULTS), expected)


def test_inputs_before_the_first_quarter_still_feed_the_windows(tested_twice, tmp_path):
    late = tested_twice.under('first_quarter = "2025Q4"', tmp_path / "late", *EVERY_TABLE)
    expected = tested_twice.tables("quarter = '2025Q4'", RESULTS)
    assert_filled(expected)
    assert_same(late.tables(names=RESULTS), expected)
