"""The tests. Each gives, by bank, its `loss`, its `breaking_size`, and a status with what the bank
`lacks`."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stress_assets.models.labels import among, flagged_columns
from stress_assets.models.rates import income, values
from stress_assets.models.rates.books import lacking_positions
from stress_assets.models.rates.paths import ScenarioRates
from stress_assets.models.rates.repricing import Rates
from stress_assets.models.rates.yields import TENORS
from stress_assets.models.sensitivity.settings import SensitivitySettings

ITEMS = ["loans", "nonperforming_assets", "allowance", "net_fx_position", "unhedged_fx_loans"]
COMBINED = ("provisioning", "bad_loans", "depreciation", "rates")
CLASS = "class:"
INCOME_STEPS = 4


def starting_yields(market: pd.DataFrame, day: pd.Timestamp, short_rate_weight: float) -> pd.Series:
    """The last of each up to the day. A missing five-year rate is a mean of the others, as in a scenario, and
    any other that is missing is the nearest."""
    rows = market.loc[market["date"] <= day].sort_values("date").reindex(columns=list(TENORS)).astype(float)
    short, middle, long = rows.ffill().iloc[-1] if len(rows) else [np.nan] * 3
    middle = short_rate_weight * short + (1 - short_rate_weight) * long if np.isnan(middle) else middle
    return pd.Series([short, middle, long], list(TENORS)).ffill().bfill()


def _result(
    size: float, loss: pd.Series, lacking: pd.DataFrame, breaking: pd.Series | float = np.nan
) -> pd.DataFrame:
    """`lacking` says, by bank and input, which it lacks. The status names the first."""
    lacks = lacking.any(axis=1)
    rows = pd.DataFrame({"size": size, "loss": loss, "breaking_size": breaking}, lacking.index)
    status = np.select(lacking.to_numpy().T, [f"no_{name}" for name in lacking], "ok")
    return rows.mask(lacks, axis=0).assign(status=status, lacks=flagged_columns(lacking))


@dataclass(frozen=True)
class Shocks:
    filings: pd.DataFrame
    """By bank."""
    banks: pd.DataFrame
    """Their `standing`."""
    loan_books: pd.DataFrame
    borrowers: pd.DataFrame
    """The `default_losses`."""
    rates: ScenarioRates
    market: pd.DataFrame
    settings: SensitivitySettings

    def item(self, name: str) -> pd.Series:
        return self.filings.reindex(columns=[name])[name].astype(float)

    def _lacking(self, *names: str) -> pd.DataFrame:
        return self.filings.reindex(columns=list(names)).isna()

    def _breaking_pct(self, whole_loss: pd.Series, cushion: pd.Series | float = 0) -> pd.Series:
        """For a loss of size × `whole_loss` − `cushion`."""
        needed, rounding = self.banks["room"] + cushion, self.banks["rounding"]
        size = (100 * needed / whole_loss.where((whole_loss > 0) & (whole_loss >= needed - rounding))).clip(
            upper=100
        )
        return size.mask(self.banks["room"] <= rounding, 0)

    def _in_proportion(self, size_pct: float, whole_loss: pd.Series, lacking: pd.DataFrame) -> pd.DataFrame:
        return _result(size_pct, size_pct / 100 * whole_loss, lacking, self._breaking_pct(whole_loss))

    def provisioning(self) -> pd.DataFrame:
        bad, allowance, size = (
            self.item("nonperforming_assets"),
            self.item("allowance"),
            self.settings.coverage_pct,
        )
        loss = (size / 100 * bad - allowance).clip(lower=0)
        return _result(
            size, loss, self._lacking("nonperforming_assets", "allowance"), self._breaking_pct(bad, allowance)
        )

    def bad_loans(self) -> pd.DataFrame:
        performing = (self.item("loans") - self.item("nonperforming_assets").fillna(0)).clip(lower=0)
        whole_loss = performing * self.settings.coverage_pct / 100
        return self._in_proportion(self.settings.bad_loans_pct, whole_loss, self._lacking("loans"))

    def classes(self) -> Iterator[tuple[str, pd.DataFrame]]:
        """A class without a row has no loans."""
        loans = self.loan_books.pivot(index="bank_id", columns="loan_class", values="loans")
        lacking = pd.DataFrame({"loan_books": ~among(self.filings.index, loans.index)}, self.filings.index)
        for name, own in loans.reindex(self.filings.index).astype(float).fillna(0).items():
            whole_loss = own * self.settings.coverage_pct / 100
            yield f"{CLASS}{name}", self._in_proportion(self.settings.class_pct, whole_loss, lacking)

    def largest_borrowers(self) -> pd.DataFrame:
        index, ids = self.filings.index, self.borrowers["bank_id"]
        by_bank = self.borrowers.groupby("bank_id")["loss"]
        number, so_far = by_bank.cumcount() + 1, by_bank.cumsum()
        loss = so_far[number <= self.settings.borrowers].groupby(ids).last().reindex(index)
        needed = self.banks["room"] - self.banks["rounding"]
        breaking = number[so_far >= needed.reindex(ids).to_numpy()].groupby(ids).min().reindex(index)
        lacking = pd.DataFrame({"large_exposures": loss.isna()})
        return _result(self.settings.borrowers, loss, lacking, breaking.astype(float).mask(needed <= 0, 0))

    def depreciation(self) -> pd.DataFrame:
        """A share of the unhedged loans equal to the size turns bad, and at most all."""
        position, loans = self.item("net_fx_position").fillna(0), self.item("unhedged_fx_loans").fillna(0)
        size, on_loans = self.settings.depreciation_pct, loans * self.settings.coverage_pct / 100
        lacking = self._lacking("net_fx_position", "unhedged_fx_loans")
        loss = min(size, 100) / 100 * on_loans - size / 100 * position
        return _result(
            size, loss, lacking.mul(lacking.all(axis=1), axis=0), self._breaking_pct(on_loans - position)
        )

    def rate_parts(self) -> pd.DataFrame:
        """By bank that has its positions: what a year's `interest` adds, and the loss on `securities`."""
        items, risk, frames = self.rates.books.items, self.rates.settings, []
        for day, own in items[items["status"] == "ok"].groupby("period_end", dropna=False):
            start = starting_yields(
                self.market, pd.Timestamp.max if pd.isna(day) else day, risk.short_rate_weight
            )
            rise = self.settings.rate_rise_pct * (np.arange(INCOME_STEPS + 1) > 0)
            rates = Rates(*(level + rise[None] for level in start.fillna(self.settings.assumed_yield_pct)))
            books = self.rates.books.only(own.index)
            parts = {
                "interest": income.interest(books, rates, "historical", risk).addition[0].sum(axis=-1),
                "securities": values.booked_loss(books, rates, risk)[0, :, 1],
                "yields_assumed": start.isna().all(),
            }
            frames.append(pd.DataFrame(parts, own.index))
        return (
            pd.concat(frames)
            if frames
            else pd.DataFrame(columns=["interest", "securities", "yields_assumed"])
        )

    def rate_rise(self) -> pd.DataFrame:
        parts = self.rate_parts().reindex(self.filings.index)
        loss = (parts["securities"] - parts["interest"]).astype(float)
        rows = _result(self.settings.rate_rise_pct, loss, lacking_positions(self.filings))
        return rows.assign(yields_assumed=parts["yields_assumed"])

    def every_test(self) -> dict[str, pd.DataFrame]:
        tests = {"provisioning": self.provisioning(), "bad_loans": self.bad_loans(), **dict(self.classes())}
        tests |= {"largest_borrowers": self.largest_borrowers(), "depreciation": self.depreciation()}
        tests["rates"] = self.rate_rise()
        return tests | {"combined": _combined(pd.DataFrame({name: tests[name]["loss"] for name in COMBINED}))}


def _combined(parts: pd.DataFrame) -> pd.DataFrame:
    """No part's gain offsets another's loss."""
    lacking = parts.isna()
    status = np.select([lacking.all(axis=1), lacking.any(axis=1)], ["no_parts", "partial"], "ok")
    loss = parts.clip(lower=0).sum(axis=1, min_count=1)
    return pd.DataFrame({"loss": loss, "status": status, "lacks": flagged_columns(lacking)})
