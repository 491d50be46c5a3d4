"""A deposit run: the bank sells its assets in order, and books the losses that they hid.

Deposits that stay hedge the assets that are kept, so only sales cost capital (Drechsler, Savov, Schnabl and
Wang 2023). The order of sales follows Cont, Kotlicki and Valderrama (2020).
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats, Statuses
from stress_assets.models.rates.marks import as_books
from stress_assets.models.rates.settings import RateRiskSettings

LAYERS = ("cash", "securities for sale", "securities held", "loans")
_NEGLIGIBLE = 1e-9
"""A share of assets below which insured deposits count as none."""


@dataclass(frozen=True)
class Waterfall:
    """`proceeds` and `losses` are by bank and layer, if all of the layer is sold. What is sold after the
    last layer loses nothing."""

    total_assets: Floats
    capital: Floats
    runnable: Floats
    proceeds: Floats
    losses: Floats

    @classmethod
    def of(cls, books: pd.DataFrame, marks: pd.DataFrame, settings: RateRiskSettings) -> "Waterfall":
        """The two frames have a row for each bank, in the same order."""
        afs_loss, htm_loss, loan_loss = marks[["afs_loss", "htm_loss", "loan_loss"]].to_numpy(dtype=float).T
        keeps_losses_out = books["opted_out"].to_numpy(dtype=bool)
        afs_value = books["afs_cost"].to_numpy() - afs_loss
        loan_value = (books["loans"].to_numpy() - loan_loss) * (1 - settings.loan_discount_pct / 100)
        loan_value = loan_value - bad_loan_loss(books, settings.bad_loan_loss).fillna(0).to_numpy()
        proceeds = np.column_stack([books["cash"], afs_value, books["htm_cost"] - htm_loss, loan_value])
        losses = np.column_stack(
            [
                np.zeros(len(books)),
                np.where(keeps_losses_out, afs_loss, 0),
                htm_loss,
                books["loans"] - loan_value,
            ]
        )
        # At a bank that has not opted out, a shock to these securities reaches capital at once.
        booked_at_once = np.where(keeps_losses_out, 0, books["afs_fair_value"] - afs_value)
        has_proceeds = proceeds > 0
        return cls(
            books["total_assets"].to_numpy(),
            books["tier1_capital"].to_numpy() - booked_at_once,
            runnable_deposits(books).to_numpy(),
            np.where(has_proceeds, proceeds, 0),
            np.where(has_proceeds, losses, 0),
        )

    @property
    def _raised_before(self) -> Floats:
        return self.proceeds.cumsum(axis=1) - self.proceeds

    def shares_sold(self, run_pct: float) -> Floats:
        still_needed = (self.runnable * run_pct / 100)[:, None] - self._raised_before
        return np.clip(still_needed / np.where(self.proceeds > 0, self.proceeds, np.inf), 0, 1)

    def realised_loss(self, run_pct: float) -> Floats:
        return (self.shares_sold(run_pct) * self.losses).sum(axis=1)

    def capital_pct(self, run_pct: float) -> Floats:
        """Over the assets before the run: shrinking earns no credit."""
        return 100 * (self.capital - self.realised_loss(run_pct)) / self.total_assets

    def breaking_run_pct(self, failure_pct: float) -> Floats:
        """The smallest run that takes capital to `failure_pct`, or NaN if none up to 100 % does. It is solved
        layer by layer, since one that is sold at a gain lifts capital again."""
        buffer = self.capital - failure_pct / 100 * self.total_assets
        buffer_before = buffer[:, None] - (self.losses.cumsum(axis=1) - self.losses)
        is_used_up = (self.losses > 0) & (self.losses >= buffer_before)
        share_sold = buffer_before / np.where(is_used_up, self.losses, np.nan)
        outflows = self._raised_before + share_sold * self.proceeds
        outflow = outflows[np.arange(len(outflows)), is_used_up.argmax(axis=1)]
        run_pct = np.where(buffer <= 0, 0, 100 * outflow / np.where(self.runnable > 0, self.runnable, np.nan))
        return np.where(run_pct <= 100, run_pct, np.nan)


def bad_loan_loss(books: pd.DataFrame, lost_share: float) -> pd.Series:
    """What the allowance does not cover of this share of the nonperforming assets."""
    return (lost_share * books["nonperforming_assets"] - books["allowance"]).clip(lower=0)


def runnable_deposits(books: pd.DataFrame) -> pd.Series:
    """Foreign deposits, and the domestic ones that are uninsured."""
    foreign = books["foreign_deposits"].fillna(0)
    uninsured = books["uninsured_deposits"].fillna(books["uninsured_estimate"])
    return np.minimum(uninsured, books["deposits"] - foreign) + foreign


def run_statuses(runnable: Floats, so_far: pd.Series) -> Statuses:
    """A bank that has come through `so_far` may still have no deposits that could run."""
    causes = [so_far != "ok", np.isnan(runnable), runnable <= 0]
    return np.select(causes, [so_far, "no_uninsured_deposits", "nothing_to_run"], "ok")


def deposit_runs(
    filings: pd.DataFrame, marks: pd.DataFrame, settings: RateRiskSettings | None = None
) -> pd.DataFrame:
    """What a run leaves of each bank's capital under each shock, as rows of `deposit_runs`.

    `filings` are those that gave `marks`, the rows of `rate_marks`.
    """
    settings, marks = settings or RateRiskSettings(), marks.reset_index(drop=True)
    books = as_books(filings).reindex(marks["bank_id"]).reset_index(drop=True)
    waterfall = Waterfall.of(books, marks, settings)
    outflow, insured = waterfall.runnable * settings.run_pct / 100, books["deposits"] - waterfall.runnable
    insured = insured.where(insured > _NEGLIGIBLE * books["total_assets"])
    breaking = waterfall.breaking_run_pct(settings.failure_pct)
    status = run_statuses(waterfall.runnable, marks["status"])
    values = pd.DataFrame(
        {
            "runnable": waterfall.runnable,
            "outflow": outflow,
            "realised_loss": waterfall.realised_loss(settings.run_pct),
            "capital_after_pct": waterfall.capital_pct(settings.run_pct),
            "insured_coverage_pct": 100 * (marks["marked_assets"] - outflow - insured) / insured,
            "full_run_capital_pct": waterfall.capital_pct(100),
            "breaking_run_pct": breaking,
            "breaks": pd.array(~np.isnan(breaking), "boolean"),
            "uninsured_source": np.where(books["uninsured_deposits"].notna(), "reported", "estimated"),
        }
    )[status == "ok"]
    rows = marks[["shock", "bank_id"]].join(values).assign(status=status)
    # Equal ratios must tie, whatever their last bits.
    return rows.assign(run_rank=rows["capital_after_pct"].round(10).groupby(rows["shock"]).rank(method="min"))
