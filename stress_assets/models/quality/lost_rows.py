"""Filings that lost a row to the quarantine.

Where a filing has a row per class or per borrower, a missing row reads as an amount of zero, and so as less
risk. A row whose date cannot be read may belong to any of its bank's filings.
"""

import pandas as pd

from stress_assets.text.quarters import shift

_QUARTERS_IN_FORCE = 4


def _lost(quarantine: pd.DataFrame, table: str) -> pd.DataFrame:
    if quarantine.empty:
        return quarantine
    return quarantine.loc[quarantine["table_name"] == table, ["bank_id", "quarter"]].dropna(subset="bank_id")


def beside_lost_rows(rows: pd.DataFrame, quarantine: pd.DataFrame, table: str) -> pd.Series:
    """Which of the table's rows share their bank and quarter with a lost one."""
    if (lost := _lost(quarantine, table)).empty:
        return pd.Series(False, rows.index)
    dated = pd.MultiIndex.from_frame(rows[list(lost)]).isin(list(lost.dropna().itertuples(index=False)))
    return rows["bank_id"].isin(lost.loc[lost["quarter"].isna(), "bank_id"]) | dated


def banks_with_lost_rows(
    in_force: pd.DataFrame, quarantine: pd.DataFrame, table: str, quarter: str
) -> set[str]:
    """Those that lost a row which would be in force in the quarter: one as recent as their rows that are."""
    if (lost := _lost(quarantine, table)).empty:
        return set()
    filed = dict(zip(in_force["bank_id"], in_force["quarter"], strict=True))
    oldest = shift(quarter, -_QUARTERS_IN_FORCE)
    return {
        bank
        for bank, lost_in in lost.fillna({"quarter": quarter}).itertuples(index=False)
        if filed.get(bank, oldest) <= lost_in <= quarter
    }
