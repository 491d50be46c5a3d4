import pandas as pd
import pytest

from stress_assets.models.quality.lost_rows import banks_with_lost_rows, beside_lost_rows

FILED = pd.DataFrame({"bank_id": ["A"], "quarter": ["2024Q3"]})


def quarantine(bank, quarter, table="asset_holdings"):
    return pd.DataFrame({"table_name": [table], "bank_id": [bank], "quarter": [quarter]}, dtype="str")


@pytest.mark.parametrize(
    ("bank", "lost_in", "counts"),
    [
        ("A", "2024Q2", False),
        ("A", "2024Q3", True),
        ("A", "2024Q4", True),
        ("A", "2025Q1", False),
        ("A", None, True),
        ("B", "2023Q3", False),
        ("B", "2023Q4", True),
        (None, "2024Q4", False),
    ],
)
def test_a_lost_row_counts_if_it_would_be_in_force(bank, lost_in, counts):
    found = banks_with_lost_rows(FILED, quarantine(bank, lost_in), "asset_holdings", "2024Q4")
    assert found == ({bank} if counts else set())


@pytest.mark.parametrize(
    ("lost", "counts"),
    [
        (("A", "2024Q3"), True),
        (("A", None), True),
        (("A", "2024Q2"), False),
        (("B", "2024Q3"), False),
        (("A", "2024Q3", "market_data"), False),
    ],
)
def test_a_lost_row_touches_its_own_filing_or_any_if_it_has_no_date(lost, counts):
    assert beside_lost_rows(FILED, quarantine(*lost), "asset_holdings").tolist() == [counts]
