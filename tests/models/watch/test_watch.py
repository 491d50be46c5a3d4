import numpy as np
import pandas as pd
from pytest import approx
from scipy.stats import spearmanr

from stress_assets.models.watch import track_record


def test_banks_that_failed_or_stopped_trading_stay_in_the_record():
    ids = list("ABCDEF")
    ends = pd.DataFrame({"bank_id": ids, "distance": range(6), "quarter": "2024Q2", "measure": "naive"})
    ends["date"] = pd.Timestamp("2024-06-28")
    banks = pd.DataFrame(
        {"bank_id": ids, "failed_on": pd.to_datetime(["2024-07-01", None, None, None, None, "2025-01-01"])}
    )
    days = pd.DataFrame(
        {
            "bank_id": ids[2:],
            "log_return": np.log([0.5, 1.2, 1.1, 1.3]),
            "quarter": "2024Q4",
            "withheld": None,
        }
    )
    books = pd.DataFrame(columns=["quarter", "bank_id", "cet1_capital", "rwa"])
    rows = track_record.outcomes(ends, books, days, banks, "2024Q4")
    assert list(rows.share_return) == approx([-1, 0, -0.5, 0.2, 0.1, 0.3])
    (found,) = track_record.track_record(rows).itertuples()
    assert (found.banks, found.rank_correlation) == (6, approx(spearmanr(range(6), rows.share_return)[0]))


def test_the_demos_bank_rises_to_the_top_and_then_stays_failed(demo):
    rows = demo.sql("FROM watch_list WHERE bank_id = 'JUNIPER'").set_index("quarter")
    assert rows.naive_rank["2024Q3"] > 3 and rows.naive_rank["2025Q3"] == 1
    assert rows.naive_rank_change["2025Q3"] == rows.naive_rank["2025Q3"] - rows.naive_rank["2025Q2"]
    assert list(rows.index[rows.status == "failed"]) == list(rows.index[rows.failed_on.notna()]) == ["2025Q4"]
    filed = demo.read("balance_sheets").query("bank_id == 'JUNIPER'").iloc[-1]
    marked = filed.book_equity - filed.htm_cost + filed.htm_fair_value
    assert rows.marked_equity_to_uninsured["2025Q3"] == approx(marked / filed.uninsured_deposits)
    assert (
        demo.output.index("Summary, 2025Q4")
        < demo.output.index("failed on 2025-11-14")
        < demo.output.index("Banks that need attention")
        < demo.output.index("Lowest")
    )
