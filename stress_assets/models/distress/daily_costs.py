"""The Leland–Toft model on the daily panel: its inputs, and what it says distress would cost."""

import numpy as np
import pandas as pd

from stress_assets.models.distress.leland_toft import LelandToftSettings, implied_assets, leland_toft
from stress_assets.models.labels import by_bank
from stress_assets.models.panel.debts import counted_debt
from stress_assets.models.panel.withheld import STATUS, withheld

TERMS = ["principal", "coupon", "payout", "rate"]
READS = [
    "equity",
    "liabilities",
    "short_term_debt",
    "long_term_debt",
    "rate_3m_pct",
    "bond_yield_pct",
    "dividend_yield_pct",
    "withheld",
]
"""The panel's columns that they follow from."""
UNKNOWN_SECTOR = "unknown"


def sectors(banks: pd.DataFrame) -> pd.Series:
    """Each bank's sector, by its id."""
    return by_bank(banks, "sector").fillna(UNKNOWN_SECTOR)


def capital_structure(panel: pd.DataFrame, settings: LelandToftSettings) -> pd.DataFrame:
    """The panel with each day's `TERMS`."""
    floor, panel = settings.rate_floor_pct, panel.assign(equity=panel["equity"].mask(withheld(panel)))
    principal = counted_debt(panel, settings.debt)
    rate_pct = panel["rate_3m_pct"].clip(lower=floor)
    coupon = principal * panel["bond_yield_pct"].clip(lower=floor).fillna(
        rate_pct + settings.coupon_spread_pct
    )
    dividends = panel["equity"] * panel["dividend_yield_pct"].fillna(0)
    payout = (coupon + dividends) / 100 / (principal + panel["equity"])
    return panel.assign(principal=principal, coupon=coupon / 100, payout=payout, rate=rate_pct / 100)


def distress_costs(days: pd.DataFrame, quarter: str, settings: LelandToftSettings) -> pd.DataFrame:
    """The quarter's rows of `days`, which has the banks' capital structure, `maturity` and `lgd` through
    the look-back window too."""
    inputs = np.column_stack([days[name] for name in ("equity", *TERMS, "maturity", "lgd")])
    wanted = (days["quarter"] == quarter).to_numpy()
    usable = ~np.isnan(inputs).any(axis=1) & (inputs[:, 1] > 0)
    value, vol, status = np.full(len(days), np.nan), np.full(len(days), np.nan), np.empty(len(days), object)
    for rows in days.groupby("bank_id").indices.values():
        rows = np.append(rows[usable[rows] & ~wanted[rows]][1 - settings.window :], rows[wanted[rows]])
        equity, principal, coupon, payout, rate, maturity, lgd = inputs[rows].T
        value[rows], vol[rows], status[rows] = implied_assets(
            equity, principal, coupon, payout, rate, maturity, lgd, settings.tax_rate, settings.window
        )
    days, (equity, principal, coupon, payout, rate, maturity, lgd) = days[wanted], inputs[wanted].T
    value, vol = value[wanted], vol[wanted]
    found = leland_toft(value, vol, principal, coupon, payout, rate, maturity, lgd, settings.tax_rate)
    lacking = [withheld(days), np.isnan(equity), np.isnan(principal), np.isnan(rate)]
    return pd.DataFrame(
        {
            "date": days["date"],
            "bank_id": days["bank_id"],
            "asset_value": value,
            "asset_vol": vol,
            "barrier": found.barrier,
            "tax_shield": found.tax_shield,
            "distress_cost": found.distress_cost,
            "model_spread_bp": 1e4 * found.cds_spread,
            "repricing_error": np.abs(found.equity / equity - 1),
            "rate_floored": days["rate_3m_pct"] < settings.rate_floor_pct,
            "coupon_assumed": days["bond_yield_pct"].isna(),
            "status": np.select(
                lacking, [STATUS, "no_market_value", "no_balance_sheet", "no_rate"], status[wanted]
            ),
        }
    )
