"""Each shortcut gives what pandas' own way does."""

import pandas as pd

from stress_assets.models.labels import among, by_bank, flagged_columns, looked_up

LABELS = pd.Series(["b", "a", None, "c", "a"], [5, 4, 3, 2, 1], dtype="str")


def test_among():
    for others in (["a", "x", "a"], []):
        assert list(among(LABELS, pd.Series(others, dtype="str"))) == list(LABELS.isin(others))


def test_looked_up():
    values = pd.Series({"a": 1.5, "b": 2.5, "x": 3.5})
    pd.testing.assert_series_equal(looked_up(LABELS, values), LABELS.map(values))


def test_by_bank():
    rows = pd.DataFrame({"bank_id": ["B", "A"], "sector": ["insurance", None]}, [7, 3])
    pd.testing.assert_series_equal(by_bank(rows, "sector"), rows.set_index("bank_id")["sector"])


def test_flagged_columns():
    flags = pd.DataFrame({"one": [True, False, True, False], "two": [True, False, False, True]})
    assert list(flagged_columns(flags)) == ["one, two", None, "one", "two"]
    assert not len(flagged_columns(flags[:0]))
