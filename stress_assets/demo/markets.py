"""What the market makes of a simulated bank: its share, its CDS and its cost of funding."""

import numpy as np
import pandas as pd

from stress_assets.demo import truth
from stress_assets.demo.banks import Bank
from stress_assets.models import implied_assets, leland_toft
from stress_assets.models.arrays import Floats
from stress_assets.models.distress.daily_costs import TERMS, capital_structure
from stress_assets.models.distress.leland_toft import LelandToftSettings
from stress_assets.models.solvency.distance import simple_distance


def _decline(bank: Bank, dates: pd.Series, shocks: Floats) -> Floats:
    """What is left of a share as its bank's failure nears: over the last year it sinks, and swings more."""
    if not bank.failed_on:
        return np.ones(len(dates))
    nearness = np.clip(1 - (pd.Timestamp(bank.failed_on) - dates).dt.days.to_numpy() / 365, 0, 1)
    return np.exp(-2.2 * nearness**2 + np.cumsum(1.5 * nearness * shocks))


def share(random: np.random.Generator, bank: Bank, days: pd.DataFrame, filings: pd.DataFrame) -> pd.DataFrame:
    """The share's days. Its value is drawn towards book equity, at a discount in a recession, when the
    market's shocks also take over from the bank's own."""
    recession, position = days["recession"].to_numpy(), filings["quarter"].searchsorted(days["quarter"])
    book = filings["book_equity"].to_numpy()[position]
    common_vol = days["market_vol"].to_numpy() * (0.75 + 0.45 * bank.fragility + 0.4 * recession)
    own_vol = 0.16 + 0.07 * bank.fragility * recession
    shocks = (
        common_vol * days["market_shock"].to_numpy() + own_vol * random.standard_normal(len(days))
    ) / 252**0.5
    fair = np.log(book * 1.5) - 0.95 * bank.fragility * recession
    pull = 0.008
    value = np.exp(pd.Series(np.append(fair[0], fair + shocks / pull)).ewm(alpha=pull, adjust=False).mean())
    market_cap = value.to_numpy()[1:] * _decline(bank, days["date"], shocks)

    liabilities = (filings["total_assets"] - filings["book_equity"]).to_numpy()
    by_quarter = days.groupby("quarter")["date"]
    opening = days["date"].dt.to_period("Q").dt.start_time - pd.Timedelta(days=1)
    elapsed = ((days["date"] - opening) / (by_quarter.transform("max") - opening)).to_numpy()
    return days.assign(
        bank_id=bank.bank_id,
        market_cap=market_cap,
        price=40 * market_cap / market_cap[0],
        implied_vol_pct=100 * np.hypot(common_vol, own_vol) * random.normal(1.03, 0.02, len(days)),
        dividend_yield_pct=np.round(3 * (1 - recession), 1),
        common_vol=common_vol,
        own_vol=own_vol,
        liabilities=liabilities[position]
        - (1 - elapsed) * (liabilities[position] - liabilities[position - 1]),
    ).pipe(_with_distance)


def _with_distance(days: pd.DataFrame) -> pd.DataFrame:
    vol = np.log(days["price"]).diff().rolling(63, min_periods=40).std().bfill() * 252**0.5
    columns = (days["market_cap"], vol, days["liabilities"])
    return days.assign(distance=simple_distance("naive", *(column.to_numpy() for column in columns)))


def cds(random: np.random.Generator, bank: Bank, share: pd.DataFrame) -> pd.DataFrame:
    """Leland–Toft's spreads with a little noise. Those of the first year rest on a shorter window."""
    days = capital_structure(
        share.assign(equity=share["market_cap"]),
        LelandToftSettings(),
    )
    equity, principal, coupon, payout, rate = days[["equity", *TERMS]].to_numpy().T
    maturity, lgd = truth.DEBT[bank.sector]
    full, short = (
        implied_assets(equity, principal, coupon, payout, rate, maturity, lgd, window=window)
        for window in (250, 60)
    )
    value, vol = np.where(full.status == "ok", full[:2], short[:2])
    spread = 1e4 * leland_toft(value, vol, principal, coupon, payout, rate, maturity, lgd).cds_spread
    quotes = share[["date", "bank_id"]].assign(
        spread_bp=(spread * random.lognormal(0, 0.02, len(share))).round(2)
    )
    return quotes[quotes["spread_bp"] > 0]


def with_interest(
    random: np.random.Generator, filings: pd.DataFrame, share: pd.DataFrame, country_premium: float
) -> pd.DataFrame:
    """The filings with each quarter's interest, which follows the distance on its last day."""
    by_quarter = share.groupby("quarter")
    last = by_quarter[["distance", "rate_3m_pct"]].last().reindex(filings["quarter"]).reset_index()
    mean = by_quarter[["rate_3m_pct", "funding_spread_pct"]].mean().reindex(filings["quarter"]).to_numpy()
    liabilities = filings["total_assets"] - filings["book_equity"]
    slope = truth.FUNDING_SLOPE + truth.FUNDING_DEPOSIT_SLOPE * filings["deposits"] / liabilities
    spread = 1 + country_premium + slope * np.log(last["distance"]) + random.normal(0, 0.05, len(filings))
    wholesale_rate = mean.sum(axis=1) + random.normal(0, 0.08, len(filings))
    return filings.assign(
        interest_expense=(last["rate_3m_pct"] + spread) * liabilities / 400,
        wholesale_interest_expense=wholesale_rate * filings["short_term_wholesale_funding"] / 400,
    )


def index_vol_pct(shares: pd.DataFrame) -> pd.Series:
    """By date, the implied volatility of the value-weighted portfolio."""
    weight = shares["market_cap"] / shares.groupby("date")["market_cap"].transform("sum")
    common = (weight * shares["common_vol"]).groupby(shares["date"]).sum()
    return 103 * np.sqrt(common**2 + ((weight * shares["own_vol"]) ** 2).groupby(shares["date"]).sum())


def without_suspension(bank: Bank, share: pd.DataFrame) -> pd.DataFrame:
    """One share is suspended for three weeks, which gives the checks on the series something to find. A share
    ends when its bank fails."""
    share = share[share["date"] < bank.failed_on] if bank.failed_on else share
    return share[~(share["date"].between("2021-05-03", "2021-05-21") & (bank.bank_id == "JUNIPER"))]
