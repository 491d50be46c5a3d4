"""What a scenario's interest rates add to a bank's path, in whichever model."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats
from stress_assets.models.rates import income, values
from stress_assets.models.rates.books import RateBooks
from stress_assets.models.rates.repricing import Rates
from stress_assets.models.rates.settings import RateRiskSettings
from stress_assets.models.stress_test.economies import Economy


class RateEffect(NamedTuple):
    """Money by the scenario's multiple, bank and step, from step 1. It is NaN where rates are left out."""

    interest_addition: Floats
    capital_effect: Floats

    @property
    def counts(self) -> bool:
        return not np.isnan(self.capital_effect[0, :, 0]).all()

    def until(self, step: int) -> "RateEffect":
        return RateEffect(*(each[..., :step] for each in self))

    def or_zero(self) -> "RateEffect":
        return RateEffect(*(np.where(np.isnan(each), 0, each) for each in self))


LEFT_OUT = RateEffect(*np.full((2, 1, 1, 1), np.nan))


@dataclass(frozen=True)
class ScenarioRates:
    """A jump-off's banks, ready for any scenario."""

    books: RateBooks
    settings: RateRiskSettings

    @classmethod
    def of(
        cls,
        filings: pd.DataFrame,
        repricing: pd.DataFrame | None = None,
        marks: pd.DataFrame | None = None,
        settings: RateRiskSettings | None = None,
    ) -> "ScenarioRates":
        """The filings are by bank, and the others are rows of `repricing` and `rate_marks`."""
        filings = filings if "period_end" in filings else filings.assign(period_end=pd.NaT)
        if repricing is None:
            repricing = pd.DataFrame(columns=["period_end", "bank_id", "position", "bucket", "amount"])
        loan_losses = pd.Series(dtype=float)
        if marks is not None:
            today = marks[marks["shock"] == "none"].set_index("bank_id").reindex(filings.index)
            loan_losses = today["loan_loss"].where(today["filed_on"] == pd.to_datetime(filings["period_end"]))
        repricing = repricing.assign(period_end=pd.to_datetime(repricing["period_end"]))
        return cls(RateBooks.of(filings, repricing, loan_losses), settings or RateRiskSettings())

    def rates(self, economy: Economy) -> Rates | None:
        return Rates.of(economy, self.settings.short_rate_weight)

    def statuses(self, banks: pd.Index, economy: Economy) -> pd.Series:
        """`ok`, or why rates are left out."""
        if not self.rates(economy):
            return pd.Series("no_rates", banks)
        return self.books.items["status"].reindex(banks).fillna("missing_items")

    def effect(self, banks: pd.Index, economy: Economy, basis: str) -> RateEffect:
        taken, rates = (self.statuses(banks, economy) == "ok").to_numpy(), self.rates(economy)
        if not rates or not taken.any():
            return LEFT_OUT
        books, found = self.books.only(banks[taken]), []
        for own in (
            income.interest(books, rates, basis, self.settings).addition,
            values.capital_effect(books, rates, basis, self.settings),
        ):
            found.append(np.full((len(own), len(banks), economy.last_step), np.nan))
            found[-1][:, taken] = own[..., 1:]
        return RateEffect(*found)

    def rows(self, banks: pd.Index, economy: Economy, basis: str) -> pd.DataFrame:
        """Of `rate_paths`. A bank whose rates are left out has step 0 alone, with the cause."""
        status, rates = self.statuses(banks, economy).rename_axis("bank_id"), self.rates(economy)
        frames = [status[status != "ok"].reset_index(name="status").assign(step=0)]
        if rates and len(taken := banks[status == "ok"]):
            books, steps = self.books.only(taken), np.arange(economy.last_step + 1)
            grids = {name: each.loss for name, each in values.values(books, rates, self.settings).items()}
            addition = income.interest(books, rates, basis, self.settings).addition
            grids["interest_addition"] = np.where(steps > 0, addition, np.nan)
            grids["capital_effect"] = values.capital_effect(books, rates, basis, self.settings)
            facts = {
                "bank_id": taken,
                "filed_on": books.items["period_end"].array,
                "has_buckets": books.assets.any(axis=1),
                "status": "ok",
            }
            rows = pd.DataFrame(facts).take(np.repeat(np.arange(len(taken)), len(steps)))
            columns = {name: grid.ravel() for name, grid in grids.items()}
            frames.append(rows.assign(step=np.tile(steps, len(taken)), **columns))
        return pd.concat(frames, ignore_index=True).assign(scenario=economy.scenario, basis=basis)


def rate_paths(
    filings: pd.DataFrame,
    scenario: pd.DataFrame,
    repricing: pd.DataFrame | None = None,
    marks: pd.DataFrame | None = None,
    settings: RateRiskSettings | None = None,
    basis: str = "historical",
) -> pd.DataFrame:
    """What a scenario's rates do to each bank, step by step, as rows of `rate_paths`.

    `filings` has a row per `bank_id`, with the columns of `balance_sheets`, and may have its `country`.
    `scenario` has the columns of `scenarios`, with a row per `step` from 0, or per year. `marks`, the rows of
    `rate_marks`, give the loans' losses at the jump-off.
    """
    books = filings.set_index("bank_id")
    return ScenarioRates.of(books, repricing, marks, settings).rows(books.index, Economy.of(scenario), basis)
