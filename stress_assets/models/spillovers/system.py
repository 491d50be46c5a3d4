"""A scenario's banks as one system, from their paths and what they hold."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Flags, Floats, Statuses
from stress_assets.models.spillovers import sizes
from stress_assets.models.spillovers.claims import Claims, Positions, lent, linked
from stress_assets.models.spillovers.fire_sales import Markets
from stress_assets.models.spillovers.fixed_point import Funding, System
from stress_assets.models.spillovers.network import LARGEST_ONLY, factors_of
from stress_assets.models.spillovers.settings import SpilloverSettings
from stress_assets.models.stress_test.addon import Addon
from stress_assets.models.stress_test.scenario_paths import ScenarioPaths


def _placed(
    rows: pd.DataFrame, values: pd.Series, axes: dict[str, pd.Index]
) -> tuple[Floats, tuple[Positions, Positions]]:
    """The values that have a place by the two columns that `axes` name, and those places."""
    down, across = (labels.get_indexer(rows[name]) for name, labels in axes.items())
    known = (down >= 0) & (across >= 0)
    return values.to_numpy(dtype=float)[known], (down[known], across[known])


def matrix(rows: pd.DataFrame, values: pd.Series, **axes: pd.Index) -> Floats:
    """The values in their places, by the two columns that `axes` name. All else is 0."""
    found = np.zeros([len(labels) for labels in axes.values()])
    known, places = _placed(rows, values, axes)
    found[places] = known
    return found


def held_on(values: Floats) -> Floats:
    """A path that ends early keeps its last values."""
    last_known = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(values.shape[1])), axis=1)
    return np.take_along_axis(values, last_known, axis=1)


@dataclass(frozen=True)
class ScenarioSystem:
    """One scenario. `holdings`, `requirements`, `network` and `factors` are the rows in force at the
    jump-off."""

    paths: ScenarioPaths
    total_assets: pd.Series
    holdings: pd.DataFrame
    classes: pd.DataFrame
    requirements: pd.DataFrame
    network: pd.DataFrame
    factors: pd.DataFrame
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
    def has_given_claims(self) -> bool:
        return bool(len(self.network) and (self.network["source"] == "given").all())

    @property
    def system_size(self) -> float:
        """The number of banks that must stand for the system. Prices and an estimated network come from all
        banks. A given claim is lost among few banks too, so on those alone there are always enough."""
        return len(self.banks) if len(self.holdings) or not self.has_given_claims else np.inf

    @cached_property
    def infeasible(self) -> bool:
        return bool(self.network["amount"].isna().any())

    @cached_property
    def _from_factors(self) -> bool:
        return bool((self.network["status"] == LARGEST_ONLY).any())

    @cached_property
    def claims(self) -> "Claims | None":
        """Among the included banks. A whole system's are never an array of all pairs."""
        if self.network.empty or self.infeasible:
            return None
        if self._from_factors:
            return factors_of(
                self.factors.set_index("bank_id")
                .reindex(self.banks)
                .fillna({"lender_factor": 0, "borrower_factor": 0})
            )
        axes = {"lender_id": self.banks, "borrower_id": self.banks}
        if len(self.banks) <= sizes.MOST_BANKS:
            return matrix(self.network, self.network["amount"], **axes)
        from scipy.sparse import csr_array  # Few studies need it, and every run would wait for it.

        return csr_array(_placed(self.network, self.network["amount"], axes), shape=(len(self.banks),) * 2)

    @cached_property
    def linked_banks(self) -> int:
        """How many of the included banks lend to or borrow from another."""
        return 0 if self.claims is None else len(linked(self.claims))

    def _lenders(self) -> pd.Series:
        """The banks with a claim in the whole network."""
        if self._from_factors:
            return self.factors.loc[lent(factors_of(self.factors)) > 0, "bank_id"]
        return self.network["lender_id"]

    def _markets(self) -> Markets:
        sizes.require_holdings_fit(len(self.banks), len(self.traded))
        rows, axes = self.holdings, {"bank_id": self.banks, "asset_class": self.traded.index}
        return Markets(
            matrix(rows, rows["amount"], **axes),
            matrix(rows, rows["fair_value_amount"].fillna(rows["amount"]), **axes),
            self.traded["daily_volume"].to_numpy(),
            self.traded["daily_volatility_pct"].to_numpy() / 100,
        )

    @cached_property
    def system(self) -> System:
        if self.settings.network == "concentrated":
            sizes.require_concentrated_fits(self.linked_banks)
        own = self.requirements.set_index("bank_id")
        minimum = own["cet1_minimum_pct"].clip(lower=self.settings.requirement_pct)
        required = own["cet1_requirement_pct"].fillna(minimum)
        return System(
            held_on(self._capital[self.included]),
            held_on(self.paths.rwa[self.included]),
            self.total_assets[self.banks].to_numpy(dtype=float),
            required.reindex(self.banks).to_numpy(dtype=float),
            self._markets() if len(self.holdings) else None,
            self.claims,
            self.settings,
        )

    @cached_property
    def statuses(self) -> Statuses:
        """Of the included banks. One that lacks what others have takes part without it."""
        lacking = np.zeros(len(self.banks), dtype=bool)
        for owners in (self.holdings["bank_id"], self._lenders()):
            if len(owners):
                lacking |= pd.Index(owners.unique()).get_indexer(self.banks) < 0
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
