"""A simulated bank's securities, its deposits at risk, and when its assets reprice."""

import numpy as np
import pandas as pd

from stress_assets.demo.banks import Bank

_SHORT, _LONG = (0.3, 0.2, 0.2, 0.15, 0.1, 0.05), (0.0, 0.0, 0.05, 0.1, 0.45, 0.4)
_BUCKETS = ("0_3m", "3_12m", "1_3y", "3_5y", "5_15y", "over_15y")


def with_securities(bank: Bank, filings: pd.DataFrame) -> pd.DataFrame:
    """Bonds held to maturity lose value over the last two years. A bank that is prone to a run holds many
    and little cash, and its deposits are mostly uninsured. None of that shows in its capital ratio."""
    held, cash, uninsured = (
        (0.45, 0.04, 0.9)
        if bank.failed_on
        else (0.33, 0.02, 0.85)
        if bank.prone_to_a_run
        else (0.08, 0.12, 0.35)
    )
    assets = filings["total_assets"]
    loss = 0.2 * np.clip(1 - np.arange(len(filings))[::-1] / 8, 0, 1)
    return filings.assign(
        htm_cost=held * assets,
        htm_fair_value=held * assets * (1 - loss),
        afs_cost=0.05 * assets,
        afs_fair_value=0.05 * assets * (1 - loss / 4),
        cash=cash * assets,
        loans=(0.6 if bank.sector == "depository" else 0.23) * assets,
        tier1_capital=0.95 * filings["book_equity"],
        uninsured_deposits=uninsured * filings["deposits"],
        aoci_opt_out=float(bank.total_assets < 700_000),
    )


def repricing(filings: pd.DataFrame) -> pd.DataFrame:
    positions = {
        "securities": (filings["afs_cost"], _SHORT),
        "pass_throughs": (filings["htm_cost"], _LONG),
        "mortgages": (0.3 * filings["loans"], _LONG),
        "other_loans": (0.7 * filings["loans"], _SHORT),
    }
    return pd.concat(
        filings[["period_end", "bank_id"]].assign(position=position, bucket=bucket, amount=share * amount)
        for position, (amount, shares) in positions.items()
        for bucket, share in zip(_BUCKETS, shares, strict=True)
        if share
    )
