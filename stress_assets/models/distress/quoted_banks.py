"""A bank's CDS quotes beside the spreads that Leland–Toft gives it at any maturity and loss given default."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stress_assets.models.arrays import Floats
from stress_assets.models.distress.daily_costs import READS, TERMS, capital_structure
from stress_assets.models.distress.leland_toft import TOLERANCE, LelandToftSettings

_LEAST_DISTANCE = 0.25


@dataclass(frozen=True)
class QuotedBank:
    bank_id: str
    days: Floats
    """Equity and the `TERMS`, from the window of the first quote to the last quote."""
    market_return: Floats
    quoted: NDArray[np.intp]
    observed_bp: Floats
    settings: LelandToftSettings
    quarter: NDArray[np.int64] | None = None
    """Each day's, as a number. With it, a quarter's spreads are the same whichever others are quoted."""

    @cached_property
    def quarter_starts(self) -> NDArray[np.intp]:
        """Where in `quoted` each quarter begins."""
        quarters = np.zeros(len(self.quoted)) if self.quarter is None else self.quarter[self.quoted]
        return np.unique(quarters, return_index=True)[1]

    def spreads(self, maturity: float, lgd: float) -> tuple[Floats, Floats]:
        """The model's spread on each quoted day, and the day's weight, which rises as default nears.
        A day that the model cannot solve has neither."""
        from stress_assets.models.kernels import implied_assets

        days, settings = np.empty((len(self.days), 8)), self.settings
        days[:, :5], days[:, 5:] = self.days, (maturity, lgd, settings.tax_rate)
        found = implied_assets.solve(days, self.market_return, settings.window, TOLERANCE, *self._periods)
        vol, b, _, spread, beta = found[:, self.quoted]
        drift = days[self.quoted, 4] + settings.risk_premium_pct / 100 * beta - vol**2 / 2
        weight = 1 / np.maximum((b + drift * maturity) / (vol * np.sqrt(maturity)), _LEAST_DISTANCE)
        solved = np.isfinite(spread + weight)
        return np.where(solved, 1e4 * spread, 0.0), np.where(solved, weight, 0.0)

    @cached_property
    def _periods(self) -> tuple[NDArray[np.int64] | None, list[tuple[int, int]] | None]:
        if self.quarter is None:
            return None, None
        quotes = np.split(self.quoted, self.quarter_starts[1:])
        return np.searchsorted(self.quarter, self.quarter), [(int(each[0]), int(each[-1])) for each in quotes]


def _usable_days(panel: pd.DataFrame, cds: pd.DataFrame, settings: LelandToftSettings) -> pd.DataFrame:
    """The days that the model can take, of the banks with quotes, each with its own quote if it has one."""
    quotes = cds.loc[cds["quote_date"] == cds["date"], ["date", "bank_id", "spread_bp"]]
    days = panel.filter(["date", "bank_id", "market_return", *READS])
    days = days[days["bank_id"].isin(quotes["bank_id"].unique())]
    days = capital_structure(days, settings)[["date", "bank_id", "equity", *TERMS, "market_return"]]
    days = days[(days["principal"] > 0) & days[["equity", *TERMS]].notna().all(axis=1)]
    return days.merge(quotes, on=["date", "bank_id"], how="left").fillna({"market_return": 0})


def quoted_banks(panel: pd.DataFrame, cds: pd.DataFrame, settings: LelandToftSettings) -> list[QuotedBank]:
    """The banks with a quote of the day's own on any day that has a full window behind it."""
    days = _usable_days(panel, cds, settings)
    inputs, observed = days[["equity", *TERMS]].to_numpy(), days["spread_bp"].to_numpy()
    market, lead, banks = days["market_return"].to_numpy(), settings.window - 1, []
    for bank, rows in sorted(days.groupby("bank_id").indices.items()):
        quoted = np.flatnonzero(~np.isnan(observed[rows[lead:]]))
        if quoted.size:
            rows, quoted = rows[quoted[0] : quoted[-1] + lead + 1], quoted - quoted[0] + lead
            banks.append(
                QuotedBank(bank, inputs[rows], market[rows], quoted, observed[rows][quoted], settings)
            )
    return banks


def quoted_by_quarter(
    panel: pd.DataFrame, cds: pd.DataFrame, reach: int, settings: LelandToftSettings
) -> list[QuotedBank]:
    """The same, where a quote's window must lie within its quarter and the `reach` quarters before."""
    days = _usable_days(panel, cds, settings)
    inputs, observed = days[["equity", *TERMS]].to_numpy(), days["spread_bp"].to_numpy()
    quarters = (4 * days["date"].dt.year + days["date"].dt.quarter - 1).to_numpy(np.int64)
    market, banks = days["market_return"].to_numpy(), []
    for bank, rows in sorted(days.groupby("bank_id").indices.items()):
        own = quarters[rows]
        days_behind = np.arange(len(rows)) - np.searchsorted(own, own - reach)
        quoted = np.flatnonzero(~np.isnan(observed[rows]) & (days_behind >= settings.window - 1))
        if quoted.size:
            banks.append(
                QuotedBank(bank, inputs[rows], market[rows], quoted, observed[rows][quoted], settings, own)
            )
    return banks
