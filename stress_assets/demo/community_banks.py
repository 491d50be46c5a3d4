"""The items behind the failure score, and two small simulated banks without shares.

One lends to builders on brokered deposits, and its loans are going bad. The other is sound and files no RWA.
"""

import numpy as np
import pandas as pd

from stress_assets.demo.banks import Bank

BUILDERS_BANK = Bank(
    "NETTLE", "Nettle Community Bank", "Westland", "depository", 900, 0.075, 0.88, 0.05, 1.3, False, False
)
LEVERAGE_BANK = Bank(
    "OAK", "Oak County Bank", "Northland", "depository", 400, 0.1, 0.92, 0.02, 0.7, False, False
)


def with_credit_quality(bank: Bank, filings: pd.DataFrame, recession: pd.Series) -> pd.DataFrame:
    assets, lends_to_builders = filings["total_assets"], bank.bank_id == BUILDERS_BANK.bank_id
    souring = np.clip(1 - np.arange(len(filings))[::-1] / 8, 0, 1) if lends_to_builders else 0
    filings = filings.assign(
        intangible_assets=0.05 * filings["book_equity"],
        nonperforming_assets=assets
        * (0.003 * bank.fragility * (1 + 3 * recession.to_numpy()) + 0.08 * souring),
        construction_loans=assets * (0.1 if lends_to_builders else 0.01),
        brokered_deposits=filings["deposits"] * (0.4 if lends_to_builders else 0.03),
        cash_and_securities=filings["cash"] + filings["afs_fair_value"] + filings["htm_cost"],
    )
    return (
        filings.assign(rwa=np.nan, cet1_capital=np.nan) if bank.bank_id == LEVERAGE_BANK.bank_id else filings
    )
