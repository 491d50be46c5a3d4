"""How many days a bank could pay its leaving depositors."""

import numpy as np
import pandas as pd

from stress_assets.models.sensitivity.settings import SensitivitySettings

ITEMS = [
    "deposits",
    "cash",
    "cash_and_securities",
    "afs_cost",
    "afs_fair_value",
    "htm_cost",
    "htm_fair_value",
]


def liquidity_days(filings: pd.DataFrame, settings: SensitivitySettings | None = None) -> pd.DataFrame:
    """Each bank's days of cash, as rows of `liquidity_days`. `filings` has a row per `bank_id`, with the
    columns of `balance_sheets`."""
    settings = settings or SensitivitySettings()
    books = filings.set_index("bank_id").reindex(columns=ITEMS).astype(float)
    for_sale, held = (books[f"{each}_fair_value"].fillna(books[f"{each}_cost"]) for each in ("afs", "htm"))
    beside_cash = (books["cash_and_securities"] - books["cash"]).clip(lower=0)
    securities = for_sale.add(held, fill_value=0).fillna(beside_cash)
    kept = 1 - settings.securities_discount_pct / 100
    liquid = (books["cash"] + kept * securities.fillna(0)).fillna(kept * books["cash_and_securities"])
    causes = {
        "no_cash": liquid.isna(),
        "no_deposits": books["deposits"].isna(),
        "covered": liquid >= books["deposits"],
        "cash_only": books["cash"].notna() & securities.isna(),
    }
    covered = (liquid / books["deposits"]).where(liquid < books["deposits"])
    rows = {
        "liquid_assets": liquid.where(books["deposits"].notna()),
        "days": np.log1p(-covered) / np.log1p(-settings.daily_outflow_pct / 100),
        "status": np.select(list(causes.values()), list(causes), "ok"),
    }
    return pd.DataFrame(rows).reset_index()
