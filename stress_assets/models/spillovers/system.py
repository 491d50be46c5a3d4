"""A scenario's banks as one system, from their paths and what they hold."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Flags, Floats, Statuses
from stress_assets.models.spillovers.fire_sales import Markets
from stress_assets.models.spillovers.fixed_point import Funding, System
from stress_assets.models.spillovers.settings import SpilloverSettings
from stress_assets.models.stress_test.addon import Addon
from stress_assets.models.stress_test.scenario_paths import ScenarioPaths
from stress_assets.text.quarters import last_day


def latest(rows: pd.DataFrame, quarter: str, owner: str = "bank_id") -> pd.DataFrame:
    """Each owner's rows of its last date, if that is at most 370 days before the quarter's end."""
    day = pd.Timestamp(last_day(quarter))
    rows = rows[rows["period_end"].between(day - pd.Timedelta(days=370), day)]
    return rows[rows["period_end"] == rows.groupby(owner)["period_end"].transform("max")]


def matrix(rows: pd.DataFrame, values: pd.Series, **axes: pd.Index) -> Floats:
    """The values in their places, by the two columns that `axes` name. All else is 0."""
    down, across = (labels.get_indexer(rows[name]) for name, labels in axes.items())
    found, known = np.zeros([len(labels) for labels in axes.values()]), (down >= 0) & (across >= 0)
    found[down[known], across[known]] = values.to_numpy(dtype=float)[known]
    return found


def held_on(values: Floats) -> Floats:
    """A path that ends early keeps its last values."""
    last_known = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(values.shape[1])), axis=1)
    return np.take_along_axis(values, last_known, axis=1)


@dataclass(frozen=True)
class ScenarioSystem:
    """One scenario. `holdings`, `requirements` and `network` are the rows in force at the jump-off."""

    paths: ScenarioPaths
    total_assets: pd.Series
    holdings: pd.DataFrame
    classes: pd.DataFrame
    requirements: pd.DataFrame
    network: pd.DataFrame
    settings: SpilloverSettings
    incomplete: Collection[str] = ()
    """The banks that lost such a row to the quarantine."""

    @cached_property
    def _capital(self) -> Floats:
        return self.paths.ratio_pct * self.paths.rwa / 100

    @cached_property
    def included(self) -> Flags:
        return self.total_assets.reindex(self.paths.banks).to_numpy(dtype=float) > self._capital[:, 0]

    @cached_property
    def banks(self) -> pd.Index:
        return self.paths.banks[self.included]

    @cached_property
    def traded(self) -> pd.DataFrame:
        return self.classes.dropna(subset=["daily_volume", "daily_volatility_pct"]).set_index("asset_class")

    @cached_property
    def infeasible(self) -> bool:
        return bool(self.network["amount"].isna().any())

    def _markets(self) -> Markets:
        rows, axes = self.holdings, {"bank_id": self.banks, "asset_class": self.traded.index}
        return Markets(
            matrix(rows, rows["amount"], **axes),
            matrix(rows, rows["fair_value_amount"].fillna(rows["amount"]), **axes),
            self.traded["daily_volume"].to_numpy(),
            self.traded["daily_volatility_pct"].to_numpy() / 100,
        )

    @cached_property
    def system(self) -> System:
        claims, required = None, self.requirements.set_index("bank_id")["cet1_requirement_pct"]
        if len(self.network) and not self.infeasible:
            claims = matrix(
                self.network, self.network["amount"], lender_id=self.banks, borrower_id=self.banks
            )
        return System(
            held_on(self._capital[self.included]),
            held_on(self.paths.rwa[self.included]),
            self.total_assets[self.banks].to_numpy(dtype=float),
            required.reindex(self.banks).to_numpy(dtype=float),
            self._markets() if len(self.holdings) else None,
            claims,
            self.settings,
        )

    @cached_property
    def statuses(self) -> Statuses:
        """Of the included banks. One that lacks what others have takes part without it."""
        lacking = np.zeros(len(self.banks), dtype=bool)
        for owners in (self.holdings["bank_id"], self.network["lender_id"]):
            lacking |= ~self.banks.isin(owners.unique()) & bool(len(owners))
        causes = {
            "infeasible_totals": np.full(len(self.banks), self.infeasible),
            "incomplete_data": self.banks.isin(self.incomplete),
            "no_data": lacking,
        }
        return np.select(list(causes.values()), list(causes), "ok")

    def left_out(self) -> pd.DataFrame:
        status = np.where(self.paths.computed, "no_balance_sheet", "no_path")[~self.included]
        return pd.DataFrame({"bank_id": self.paths.banks[~self.included], "status": status})

    def for_every_bank(self, losses: Floats) -> Floats:
        """The included banks' losses in the order of the paths. The others lose nothing."""
        everyones = np.zeros(self.paths.rwa.shape)
        everyones[self.included] = losses
        return everyones

    def funding(self, addon: Addon) -> tuple[Funding, Flags]:
        """The add-on as the loop calls it, and the banks that have it. The others pay nothing."""

        def cost(further_loss: Floats) -> Floats:
            return addon.cost(self.for_every_bank(further_loss))[self.included]

        has_it = np.isfinite(cost(0 * self.system.rwa).sum(axis=1, where=self.paths.present[self.included]))
        return lambda further_loss: np.where(has_it[:, None], held_on(cost(further_loss)), 0), has_it
