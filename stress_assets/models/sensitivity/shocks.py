"""The tests. Each gives, by bank, its `loss`, its `breaking_size`, and a status with what the bank
`lacks`."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats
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
    size: float, loss: Floats, lacking: pd.DataFrame, breaking: Floats | float = np.nan
) -> pd.DataFrame:
    """`lacking` says, by bank and input, which it lacks. The status names the first."""
    flags = lacking.to_numpy(dtype=bool)
    figures: dict[str, Floats | float] = {"size": size, "loss": loss, "breaking_size": breaking}
    columns = {name: np.where(flags.any(axis=1), np.nan, values) for name, values in figures.items()}
    status = np.select(flags.T, [f"no_{name}" for name in lacking], "ok")
    return pd.DataFrame(columns | {"status": status, "lacks": flagged_columns(lacking)}, lacking.index)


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

    def _item(self, name: str) -> Floats:
        """By bank, in the order of the filings."""
        if name not in self.filings:
            return np.full(len(self.filings), np.nan)
        return self.filings[name].to_numpy(dtype=float, na_value=np.nan)

    def _lacking(self, *names: str) -> pd.DataFrame:
        return pd.DataFrame({name: np.isnan(self._item(name)) for name in names}, self.filings.index)

    def _breaking_pct(self, whole_loss: Floats, cushion: Floats | float = 0) -> Floats:
        """For a loss of size × `whole_loss` − `cushion`."""
        room, rounding = self.banks["room"].to_numpy(), self.banks["rounding"].to_numpy()
        can_break = (whole_loss > 0) & (whole_loss >= room + cushion - rounding)
        size = np.minimum(100 * (room + cushion) / np.where(can_break, whole_loss, np.nan), 100)
        return np.where(room <= rounding, 0, size)

    def _in_proportion(self, size_pct: float, whole_loss: Floats, lacking: pd.DataFrame) -> pd.DataFrame:
        return _result(size_pct, size_pct / 100 * whole_loss, lacking, self._breaking_pct(whole_loss))

    def provisioning(self) -> pd.DataFrame:
        bad, allowance, size = (
            self._item("nonperforming_assets"),
            self._item("allowance"),
            self.settings.coverage_pct,
        )
        loss = np.maximum(size / 100 * bad - allowance, 0)
        return _result(
            size, loss, self._lacking("nonperforming_assets", "allowance"), self._breaking_pct(bad, allowance)
        )

    def bad_loans(self) -> pd.DataFrame:
        performing = np.maximum(self._item("loans") - np.nan_to_num(self._item("nonperforming_assets")), 0)
        whole_loss = performing * self.settings.coverage_pct / 100
        return self._in_proportion(self.settings.bad_loans_pct, whole_loss, self._lacking("loans"))

    def classes(self) -> Iterator[tuple[str, pd.DataFrame]]:
        """A class without a row has no loans."""
        loans = self.loan_books.pivot(index="bank_id", columns="loan_class", values="loans")
        lacking = pd.DataFrame({"loan_books": ~among(self.filings.index, loans.index)}, self.filings.index)
        for name, own in loans.reindex(self.filings.index).astype(float).fillna(0).items():
            whole_loss = own.to_numpy() * self.settings.coverage_pct / 100
            yield f"{CLASS}{name}", self._in_proportion(self.settings.class_pct, whole_loss, lacking)

    def largest_borrowers(self) -> pd.DataFrame:
        index, ids = self.filings.index, self.borrowers["bank_id"]
        by_bank = self.borrowers.groupby("bank_id")["loss"]
        number, so_far = by_bank.cumcount() + 1, by_bank.cumsum()
        loss = so_far[number <= self.settings.borrowers].groupby(ids).last().reindex(index)
        needed = self.banks["room"] - self.banks["rounding"]
        breaking = number[so_far >= needed.reindex(ids).to_numpy()].groupby(ids).min().reindex(index)
        lacking = pd.DataFrame({"large_exposures": loss.isna()})
        return _result(
            self.settings.borrowers, loss.to_numpy(float), lacking, np.where(needed <= 0, 0, breaking)
        )

    def depreciation(self) -> pd.DataFrame:
        """A share of the unhedged loans equal to the size turns bad, and at most all."""
        position, loans = np.nan_to_num([self._item("net_fx_position"), self._item("unhedged_fx_loans")])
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
        loss = (parts["securities"] - parts["interest"]).to_numpy(float)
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
