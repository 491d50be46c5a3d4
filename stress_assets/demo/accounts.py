"""A simulated bank's filings, and its results in the simulated stress test."""

import numpy as np
import pandas as pd

from stress_assets.demo.banks import Bank
from stress_assets.demo.economy import SCENARIO_STEPS, scenario_recession
from stress_assets.models.arrays import Floats

_RATINGS = ("AA-", "A+", "A", "A-", "BBB+", "BBB", "BBB-", "BB+", "BB")


def _return_on_assets(bank: Bank, recession: Floats) -> Floats:
    return 0.026 * bank.equity_share - 0.0042 * bank.fragility * recession


def filings(random: np.random.Generator, bank: Bank, quarters: pd.DataFrame) -> pd.DataFrame:
    """Everything but interest, which depends on the market's view of the bank."""
    recession, count = quarters["recession"].to_numpy(), len(quarters)
    assets = bank.total_assets * np.exp(np.cumsum(random.normal(0.006, 0.006, count) - 0.012 * recession))
    system = quarters["average_cet1_ratio_pct"].to_numpy()
    strength = (system / system[0]) ** bank.fragility
    equity = assets * bank.equity_share * strength
    liabilities = assets - equity
    risk_weight = 0.85 * bank.equity_share / (system[0] / 100) * (0.75 + 0.25 * bank.fragility)
    notch = np.clip(np.rint(3 * bank.fragility - 1 + 14 * (1 - strength)), 0, len(_RATINGS) - 1).astype(int)
    return pd.DataFrame(
        {
            "period_end": pd.PeriodIndex(quarters["quarter"], freq="Q").end_time.normalize(),
            "quarter": quarters["quarter"].to_numpy(),
            "bank_id": bank.bank_id,
            "total_assets": assets,
            "book_equity": equity,
            "deposits": liabilities * bank.deposit_share * random.normal(1, 0.015, count),
            "short_term_wholesale_funding": liabilities
            * bank.wholesale_share
            * random.normal(1, 0.04, count),
            "cet1_capital": 0.85 * equity,
            "rwa": assets * risk_weight,
            "rating": np.array(_RATINGS)[notch],
            "net_income": assets * (_return_on_assets(bank, recession) + random.normal(0, 0.0002, count)),
        }
    )


def stress_path(bank: Bank, filing: pd.Series, scenario: str) -> pd.DataFrame:
    """The supervisor's quarterly projection from the bank's last filing."""
    recession = scenario_recession(scenario)
    income = filing["total_assets"] * _return_on_assets(bank, recession)
    capital = filing["cet1_capital"] + np.cumsum(np.append(0, np.where(income > 0, 0.45 * income, income)))
    rwa = filing["rwa"] * (1 + 0.025 * np.cumsum(np.append(0, recession)))
    return pd.DataFrame(
        {
            "quarter": filing["quarter"],
            "scenario": scenario,
            "bank_id": bank.bank_id,
            "step": range(SCENARIO_STEPS + 1),
            "cet1_ratio_pct": 100 * capital / rwa,
            "rwa": rwa,
            "net_income": np.append(np.nan, income),
        }
    )


def disclosure(path: pd.DataFrame) -> pd.DataFrame:
    """What the supervisor publishes of a path."""
    ratio = path["cet1_ratio_pct"].round(1)
    first = path.iloc[[0]][["quarter", "scenario", "bank_id", "rwa"]]
    return first.assign(cet1_start_pct=ratio[0], cet1_min_pct=ratio[1:10].min(), cet1_end_pct=ratio[9])
