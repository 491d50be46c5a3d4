"""A simulated bank's loans, and the items of its filings that go with them."""

import numpy as np
import pandas as pd

from stress_assets.demo.banks import Bank
from stress_assets.models.loan_classes.coefficients import CLASSES

_MIX = {
    "depository": (0.20, 0.03, 0.13, 0.10, 0.03, 0.05, 0.06),
    "broker_dealer": (0.03, 0.0, 0.06, 0.02, 0.0, 0.02, 0.10),
}
"""Each class's share of total assets. Other sectors file no loan book."""
_CALM_RATE_PCT = np.array([0.05, 0.1, 0.35, 0.15, 3.2, 0.9, 0.15])


def with_lending_items(bank: Bank, filings: pd.DataFrame) -> pd.DataFrame:
    if bank.sector not in _MIX:
        return filings
    assets, equity = filings["total_assets"], filings["book_equity"]
    loans = assets * sum(_MIX[bank.sector])
    return filings.assign(
        loans_held_for_sale=0.01 * loans,
        allowance=0.012 * bank.fragility * loans,
        trading_assets=assets * (0.3 if bank.sector == "broker_dealer" else 0.03),
        pre_provision_revenue=0.036 * equity / bank.fragility**0.5,
        common_dividends=0.009 * equity,
        preferred_dividends=0.001 * equity,
    )


def loan_book(bank: Bank, filings: pd.DataFrame, recession: pd.Series) -> list[pd.DataFrame]:
    shares = zip(CLASSES, _MIX.get(bank.sector, ()), _CALM_RATE_PCT, strict=False)
    strain = bank.fragility * (1 + 4 * recession.to_numpy())
    return [
        filings[["period_end", "bank_id"]].assign(
            loan_class=name,
            loans=share * filings["total_assets"],
            net_charge_offs=share * filings["total_assets"] * rate * strain / 400,
        )
        for name, share, rate in shares
    ]
