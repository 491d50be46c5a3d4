"""The top-down model, ready for a jump-off's banks, and its results as rows."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats
from stress_assets.models.banking_system import SystemSettings
from stress_assets.models.panel.latest_filings import latest
from stress_assets.models.rates.paths import RateEffect, ScenarioRates
from stress_assets.models.rates.settings import RateRiskSettings
from stress_assets.models.stress_test.cet1_paths import PathSettings
from stress_assets.models.stress_test.economies import Economy
from stress_assets.models.stress_test.path_model import PathModel, Paths, Start, with_rate_part
from stress_assets.models.top_down import loss_rates, severity
from stress_assets.models.top_down.filings import bank_terms, latest_with_capital
from stress_assets.models.top_down.projection import Projection, project
from stress_assets.models.top_down.settings import LAST_STEP, TopDownSettings


def _from_start(first: Floats | float, later: Floats) -> Floats:
    return np.concatenate([np.broadcast_to(first, (*later.shape[:-1], 1)), later], axis=-1)


@dataclass(frozen=True)
class TopDown:
    terms: pd.DataFrame
    """By bank, as `bank_terms` gives them."""
    loan_books: pd.DataFrame
    settings: TopDownSettings
    payout_share: float
    rates: ScenarioRates
    loss_rates: pd.DataFrame = field(default_factory=lambda: pd.DataFrame({"scenario": []}))
    on_leverage: bool = False

    @classmethod
    def at(cls, start: Start) -> "TopDown":
        settings, loans = start.settings[TopDownSettings], latest(start.loan_books, start.quarter)
        filed = latest_with_capital(start.balance_sheets, start.day)
        terms = bank_terms(filed, loans, settings, start.settings[SystemSettings].min_banks, start.excluded)
        terms["filed_on"] = filed["period_end"]
        if start.on_leverage:
            terms = terms[~terms["has_rwa"]].replace({"status": {"no_rwa": "ok", "no_capital": "no_tier1"}})
        payout_share = start.settings[PathSettings].payout_share
        return cls(terms, loans, settings, payout_share, start.rates, start.loss_rates, start.on_leverage)

    @cached_property
    def _with_loss_rates(self) -> set[str]:
        return set(self.loss_rates["scenario"].unique())

    def _own_provisions(self, banks: pd.Index, economy: Economy) -> tuple[Floats | None, pd.Series]:
        if economy.scenario not in self._with_loss_rates:
            return None, pd.Series(dtype="str")
        rates = self.loss_rates[self.loss_rates["scenario"] == economy.scenario]
        money, lacking = loss_rates.provisions(
            rates, self.loan_books, banks, min(economy.last_step, LAST_STEP)
        )
        return 100 * money / self.terms["rwa"].reindex(banks).to_numpy()[:, None], lacking

    def statuses(self, banks: pd.Index, economy: Economy) -> pd.DataFrame:
        """Also whether a bank has `own_loss_rates`."""
        status = self.terms["status"].reindex(banks).fillna("stale_filing")
        found = pd.DataFrame({"status": status, "lacks": None, "suits": True, "own_loss_rates": False})
        found["rates_status"] = self.rates.statuses(banks, economy)
        if lacks := severity.lacks(economy):
            found.loc[status == "ok", ["status", "lacks"]] = "no_driver", lacks
            return found
        provisions, classes = self._own_provisions(banks, economy)
        if provisions is not None:
            found["own_loss_rates"] = (status == "ok") & ~np.isnan(provisions[:, 0])
            partly = found["own_loss_rates"] & banks.isin(classes.index)
            found["lacks"] = classes.reindex(banks).where(partly)
            broken = self.loan_books.loc[self.loan_books["incomplete"], "bank_id"]
            found["status"] = status.mask(partly, "no_loss_rate").mask(
                found["own_loss_rates"] & banks.isin(broken), "incomplete_loans"
            )
        return found

    def projection(self, banks: pd.Index, economy: Economy, basis: str, rates: RateEffect) -> Projection:
        own, _ = self._own_provisions(banks, economy)
        return project(self.terms.loc[banks], economy, basis, self.settings, self.payout_share, own, rates)

    def _paths(self, banks: pd.Index, found: Projection) -> Paths:
        capital, rwa, assets = (
            self.terms.loc[banks, ["capital", "rwa", "total_assets"]].to_numpy().T[..., None]
        )
        income = _from_start(np.nan, found.net_income(self.settings.tax_rate) * rwa / 100)
        if self.on_leverage:
            ratio = _from_start(capital, found.capital) * rwa / assets
            base = np.broadcast_to(assets, ratio.shape)
        else:
            ratio, base = _from_start(capital, found.ratio_pct), _from_start(100.0, found.rwa) * rwa / 100
        return Paths(ratio, base, income, np.broadcast_to(np.nan, ratio.shape))

    def project(self, banks: pd.Index, economy: Economy) -> Paths:
        def under(rates: RateEffect) -> Paths:
            return self._paths(banks, self.projection(banks, economy, self.settings.basis, rates))

        return with_rate_part(under, self.rates.effect(banks, economy, self.settings.basis), economy)

    def rows(self, banks: pd.Index, economy: Economy, basis: str) -> pd.DataFrame:
        """Of `top_down_projections`. A bank that the model cannot take has step 0 alone, with the cause."""
        facts = (
            self.statuses(banks, economy)
            .drop(columns="suits")
            .join(self.terms.filter(["income_from", "filed_on"]))
        )
        facts = facts.rename_axis("bank_id").assign(scenario=economy.scenario, basis=basis, step=0)
        taken, without = facts[facts["status"] == "ok"], facts[facts["status"] != "ok"].reset_index()
        if taken.empty:
            return without
        rates = self.rates.effect(taken.index, economy, basis)
        found = self.projection(taken.index, economy, basis, rates)
        paths, unit = self._paths(taken.index, found), self.terms.loc[taken.index, ["rwa"]].to_numpy() / 100
        from_rates = {
            name: _from_start(np.nan, np.broadcast_to(each, found.capital.shape))
            for name, each in rates.until(LAST_STEP)._asdict().items()
        }
        grids = from_rates | {
            "severity": _from_start(0.0, np.broadcast_to(found.severity, found.capital.shape)),
            "provisions": _from_start(np.nan, found.provisions * unit),
            "pre_provision_revenue": _from_start(np.nan, found.revenue * unit),
            "net_income": paths.net_income,
            "cet1_capital": _from_start(self.terms.loc[taken.index, ["capital"]].to_numpy(), found.capital)
            * unit,
            "rwa": paths.rwa,
            "cet1_ratio_pct": paths.ratio_pct,
        }
        steps = paths.rwa.shape[-1]
        rows = taken.reset_index().take(np.repeat(np.arange(len(taken)), steps))
        rows = rows.assign(
            step=np.tile(np.arange(steps), len(taken)),
            follows_gdp=severity.replaced(economy),
            **{name: grid.ravel() for name, grid in grids.items()},
        )
        return pd.concat([rows, without], ignore_index=True)


TOP_DOWN = PathModel("top_down", "the top-down model", TopDown.at)


def project_top_down(
    filings: pd.DataFrame,
    scenario: pd.DataFrame,
    settings: TopDownSettings | None = None,
    loan_books: pd.DataFrame | None = None,
    *,
    payout_share: float = PathSettings().payout_share,
    min_banks: int = SystemSettings().min_banks,
    repricing: pd.DataFrame | None = None,
    rate_risk: RateRiskSettings | None = None,
) -> pd.DataFrame:
    """Each bank's income and capital, step by step, as rows of `top_down_projections`.

    `filings` has a row per `bank_id`, with the columns of `balance_sheets`, and its banks are each other's
    peers. `scenario` has the columns of `scenarios`, with a row per `step` from 0, or per year.
    """
    settings = settings or TopDownSettings()
    loans = pd.DataFrame(columns=["bank_id", "loan_class"]) if loan_books is None else loan_books
    terms = bank_terms(filings.set_index("bank_id"), loans, settings, min_banks, pd.Series(dtype="str"))
    rates = ScenarioRates.of(filings.set_index("bank_id"), repricing, settings=rate_risk)
    return TopDown(terms, loans, settings, payout_share, rates).rows(
        terms.index, Economy.of(scenario), settings.basis
    )
