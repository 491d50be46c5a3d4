"""The simulated banks' largest borrowers, and their business in foreign currency."""

import numpy as np
import pandas as pd

_BORROWERS = (
    "Harbour Works",
    "Valley Power",
    "Northern Rail",
    "Summit Homes",
    "Orchard Foods",
    "Delta Steel",
)
_LEADING = 4


def with_foreign_currency(random: np.random.Generator, filings: pd.DataFrame) -> pd.DataFrame:
    place, banks = filings["bank_id"].factorize()
    position, unhedged = random.uniform([-0.15, 0], [0.1, 0.08], (len(banks), 2))[place].T
    return filings.assign(
        net_fx_position=position * filings["book_equity"], unhedged_fx_loans=unhedged * filings["loans"]
    )


def large_exposures(random: np.random.Generator, filings: pd.DataFrame) -> pd.DataFrame:
    """From each bank's last filing. Each has lent up to a fourth of its capital to a few of the same
    firms."""
    rows = filings.iloc[np.repeat(np.arange(len(filings)), _LEADING)]
    firms = np.concatenate([random.choice(_BORROWERS, _LEADING, replace=False) for _ in range(len(filings))])
    amounts = rows["tier1_capital"] * random.uniform(0.08, 0.25, len(rows))
    return rows[["period_end", "bank_id"]].assign(
        borrower=[f"{name} (simulated)" for name in firms],
        amount=amounts,
        collateral=amounts * random.choice([0, 0.3, 0.6], len(rows)),
    )
