"""What a bank loses when the market does worst (Zima and Heinrichsen 2017, after Acharya and others)."""

import numpy as np
import pandas as pd
from pydantic import Field

from stress_assets.models.arrays import Floats
from stress_assets.models.labels import on_the_same_days
from stress_assets.models.least_squares import Errors
from stress_assets.models.panel.withheld import STATUS, withheld
from stress_assets.models.section import Section

MIN_RETURNS = 40
RANKED = {
    "mes": "mes_pct",
    "distress": "distress_to_equity",
    "srisk": "srisk",
    "delta_covar": "delta_covar_pct",
}


class ShortfallSettings(Section):
    """Systemic shortfall."""

    quarters: int = Field(4, ge=1, le=40)
    """Quarters of daily returns in each measure."""
    tail: float = Field(0.05, gt=0, le=0.5)
    """The share of days that count as the market's worst."""
    capital_ratio: float = Field(0.08, gt=0, lt=1)
    """SRISK: the capital that a bank needs, as a share of its assets."""
    market_fall: float = Field(0.4, gt=0, lt=1)
    """SRISK: the fall of the market in a crisis."""
    standard_errors: Errors = "hc3"
    """The standard errors of `shortfall_regressions`. `newey_west` is Zima and Heinrichsen's choice, and
    depends on the order of the banks' ids."""


def quantile_slope(x: Floats, y: Floats, quantile: float) -> float:
    """The slope of the quantile regression of y on x, exactly.

    The best line passes through two points. The best through a given point is a weighted quantile of the
    slopes to the others, so the line pivots from point to point until that no longer lowers the loss.
    statsmodels' `QuantReg` only approaches that line, by reweighted least squares.
    """
    pivot, slope, least = int(np.argsort(y)[int(quantile * len(y))]), np.nan, np.inf
    while (others := np.flatnonzero(x != x[pivot])).size:
        run, rise = x - x[pivot], y - y[pivot]
        others = others[np.argsort(rise[others] / run[others], kind="stable")]
        weights = np.abs(run[others])
        wanted = (weights * np.where(run[others] > 0, quantile, 1 - quantile)).sum()
        pivot = others[min(np.searchsorted(np.cumsum(weights), wanted), others.size - 1)]
        misses = rise - rise[pivot] / run[pivot] * run
        loss = (misses * (quantile - (misses < 0))).sum()
        if loss >= least:
            break
        slope, least = rise[pivot] / run[pivot], loss
    return slope


def _bank(days: Floats, threshold: float, settings: ShortfallSettings) -> dict[str, object]:
    """From a bank's log return, the market's return, equity, liabilities, distress cost and asset value."""
    equity, debt, _, assets = days[-1, 2:]
    days = days[~np.isnan(days[:, :2]).any(axis=1)]
    own, market, worst = np.expm1(days[:, 0]), days[:, 1], days[:, 1] <= threshold
    row = {"leverage": (debt + equity) / equity, "days": len(days), "worst_days": int(worst.sum())}
    if len(days) < MIN_RETURNS or not worst.any() or np.ptp(own) == 0 or np.ptp(market) == 0:
        return row | {"status": "too_few_days"}
    costs = days[worst, 4][~np.isnan(days[worst, 4])]
    cost = costs.mean() if costs.size else np.nan
    beta = np.cov(own, market)[0, 1] / market.var(ddof=1)
    surviving, ratio = (1 - settings.market_fall) ** beta, settings.capital_ratio
    tail, median = np.quantile(own, [settings.tail, 0.5])
    lacking = {
        "no_market_value": np.isnan(equity),
        "no_balance_sheet": np.isnan(debt),
        "no_distress_cost": np.isnan(cost + assets),
        "short_window": costs.size < worst.sum(),
    }
    return row | {
        "mes_pct": -100 * own[worst].mean(),
        "distress_to_equity": cost / equity,
        "distress_to_assets": cost / assets,
        "beta": beta,
        "srisk": ratio * debt - (1 - ratio) * surviving * equity,
        "delta_covar_pct": 100 * quantile_slope(own, market, settings.tail) * (median - tail),
        "status": next((status for status, holds in lacking.items() if holds), "ok"),
    }


def _worst_return(panel: pd.DataFrame, settings: ShortfallSettings) -> float:
    """The market's worst days are those with at most this return."""
    return panel["market_return"].groupby(panel["date"]).first().quantile(settings.tail)


def measures(
    panel: pd.DataFrame, costs: pd.DataFrame, quarter: str, settings: ShortfallSettings
) -> pd.DataFrame:
    """A row for each bank that trades in the quarter, from the window that the frames hold."""
    threshold = _worst_return(panel, settings)
    own, distress = ["log_return", "market_return", "equity", "liabilities"], ["distress_cost", "asset_value"]
    days = np.hstack([panel[own].to_numpy(), on_the_same_days(panel, costs, distress).to_numpy()])
    quarters, is_now = panel["quarter"].factorize()[0], (panel["quarter"] == quarter).to_numpy()
    suspect, rows = withheld(panel), []
    for bank, positions in sorted(panel.groupby("bank_id").indices.items()):
        if is_now[positions[-1]] and suspect[positions[-1]]:
            rows.append({"bank_id": bank, "status": STATUS})
        elif is_now[positions[-1]]:
            rows.append(_bank(days[positions], threshold, settings) | {"bank_id": bank})
            if rows[-1]["status"] == "ok" and (
                len(np.unique(quarters[positions])) < settings.quarters or suspect[positions].any()
            ):
                rows[-1]["status"] = "short_window"
    found = pd.DataFrame(rows)
    ranks = found.reindex(columns=list(RANKED.values())).rank(ascending=False, method="min")
    return found.assign(**{f"{name}_rank": ranks[column] for name, column in RANKED.items()})


def with_priced_costs(
    measures: pd.DataFrame, panel: pd.DataFrame, priced: pd.DataFrame, settings: ShortfallSettings
) -> pd.DataFrame:
    """The measures with the two distress ratios again, from the priced costs."""
    own, banks = on_the_same_days(panel, priced, ["distress_cost", "asset_value"]), panel["bank_id"]
    worst = panel["log_return"].notna() & (panel["market_return"] <= _worst_return(panel, settings))
    cost = own["distress_cost"][worst].groupby(banks[worst]).mean()
    is_last = ~banks.duplicated(keep="last")
    equity, assets = (
        each[is_last].set_axis(banks[is_last]) for each in (panel["equity"], own["asset_value"])
    )
    known = measures["bank_id"].where(measures.reindex(columns=["mes_pct"])["mes_pct"].notna())
    to_equity = known.map(cost / equity).astype(float)
    return measures.assign(
        priced_distress_to_equity=to_equity,
        priced_distress_to_assets=known.map(cost / assets).astype(float),
        priced_distress_rank=to_equity.rank(ascending=False, method="min"),
    )
