"""The model's results as rows: projections, losses by class, and the CET1 paths that they give."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from stress_assets.models.loan_classes import economy
from stress_assets.models.loan_classes.coefficients import (
    BUILT_IN,
    CLASSES,
    Basis,
    Coefficients,
    LoanClassSettings,
)
from stress_assets.models.loan_classes.economy import HORIZON
from stress_assets.models.loan_classes.filings import Filings
from stress_assets.models.loan_classes.projection import Projection, project
from stress_assets.models.rates.paths import RateEffect, ScenarioRates
from stress_assets.models.rates.settings import RateRiskSettings
from stress_assets.models.stress_test.economies import Economy

_FLOWS = Projection._fields[1:-1]
_FACTS = ["filed_on", "counted_as_zero", "outside_calibration", "foreign_bank", "old_filing"]


@dataclass(frozen=True)
class Run:
    """All banks in one scenario, on one basis."""

    filings: Filings
    scenario: str
    macro: pd.DataFrame
    basis: Basis
    coefficients: Coefficients
    settings: LoanClassSettings
    rates: ScenarioRates
    baseline: pd.DataFrame | None = None
    """The baseline's economy, against which the scenario's is held."""

    @cached_property
    def pays_common(self) -> bool:
        stressed = bool(economy.signs_of_stress(self.macro, self.baseline))
        return self.settings.pays_common(self.basis, self.scenario, stressed)

    @cached_property
    def _fault(self) -> tuple[str, str] | None:
        return economy.fault(self.macro, self.basis)

    @cached_property
    def _economy(self) -> Economy:
        return Economy(self.scenario, self.macro.sort_index())

    @cached_property
    def _modelled(self) -> tuple[Filings, Projection, RateEffect]:
        own, pushes = self.filings.only(self.filings.usable), economy.economy(self.macro, self.basis)
        rates = RateEffect(
            *(each[0] for each in self.rates.effect(own.books.index, self._economy, self.basis))
        )
        return own, project(own, pushes, self.coefficients, self.basis, self.pays_common, rates), rates

    def _rows(self, books: pd.DataFrame, each: int = 1, **columns: object) -> pd.DataFrame:
        facts = books[[name for name in (*_FACTS, "status") if name in books]]
        rows = facts.iloc[np.repeat(np.arange(len(books)), each)].rename_axis("bank_id").reset_index()
        return rows.assign(scenario=self.scenario, basis=self.basis, **columns)

    def projections(self) -> pd.DataFrame:
        """A bank that cannot be modelled has step 0 alone, with the cause."""
        books = self.filings.books
        if self._fault:
            usable = self.filings.usable
            stopped = self._rows(books[usable], step=0, status=self._fault[0], scenario_lacks=self._fault[1])
            return pd.concat([stopped, self._rows(books[~usable], step=0)], ignore_index=True)
        own, found, rates = self._modelled
        capital = np.column_stack([own.item("cet1_capital"), found.cet1_capital])
        rwa, steps = own.item("rwa")[:, None] * np.ones(capital.shape), capital.shape[1]
        flows = {name: getattr(found, name) for name in _FLOWS} | rates._asdict()
        flows = {
            name: np.pad(np.broadcast_to(each, found.tax.shape), ((0, 0), (1, 0)), constant_values=np.nan)
            for name, each in flows.items()
        }
        usual = np.pad(
            own.item("common_dividends")[:, None] * np.ones(steps - 1),
            ((0, 0), (1, 0)),
            constant_values=np.nan,
        )
        flows |= {
            "common_dividends": usual * self.pays_common,
            "dividends_stopped": usual * (not self.pays_common),
        }
        grids = flows | {"cet1_capital": capital, "rwa": rwa, "cet1_ratio_pct": 100 * capital / rwa}
        columns = {name: grid.ravel() for name, grid in grids.items()}
        rows = self._rows(own.books, steps, step=np.tile(np.arange(steps), len(capital)), **columns)
        rows["unemployment_added"] = np.tile(economy.unemployment_added(self._economy)[0], len(capital))
        rows["poor_fit"] = own.poor_fit.repeat(steps).array
        rows["rates_status"] = self.rates.statuses(own.books.index, self._economy).repeat(steps).array
        return pd.concat([rows, self._rows(books[~self.filings.usable], step=0)], ignore_index=True)

    def losses(self) -> pd.DataFrame:
        """Over nine steps, for the banks that can be modelled."""
        if self._fault:
            return pd.DataFrame()
        own, found, _ = self._modelled
        balance, lost = own.balance.ravel(), found.class_charge_offs[:, :, :HORIZON].sum(axis=2).ravel()
        return self._rows(
            own.books,
            len(CLASSES),
            loan_class=np.tile(list(CLASSES), len(own.books)),
            balance=balance,
            charge_offs=lost,
            loss_rate_pct=100 * lost / np.where(balance > 0, balance, np.nan),
            status=np.where(balance > 0, "ok", "no_balance"),
        )


def project_loan_classes(
    filings: pd.DataFrame,
    loan_books: pd.DataFrame,
    scenario: pd.DataFrame,
    settings: LoanClassSettings | None = None,
    baseline: pd.DataFrame | None = None,
    *,
    repricing: pd.DataFrame | None = None,
    rate_risk: RateRiskSettings | None = None,
) -> pd.DataFrame:
    """Each bank's income and capital, step by step, as rows of `loan_class_projections`.

    `filings` has a row per `bank_id`, with the columns of `balance_sheets`. `loan_books` has `bank_id`,
    `loan_class`, `loans` and `net_charge_offs`. `scenario` has the columns of `scenarios`, with a row per
    `step` from 0. The coefficients are the built-in ones, but for those that the settings replace. Common
    dividends stop if the scenario is much worse than the `baseline`, which has the same columns, or without
    one than its own step 0.
    """
    settings = settings or LoanClassSettings()
    name = scenario["scenario"].iloc[0] if "scenario" in scenario else "stress"
    books, coefficients = (
        Filings.of(filings.set_index("bank_id"), loan_books),
        {**BUILT_IN, **settings.replace},
    )
    normal = None if baseline is None else baseline.set_index("step")
    rates = ScenarioRates.of(filings.set_index("bank_id"), repricing, settings=rate_risk)
    return Run(
        books, name, scenario.set_index("step"), settings.basis, coefficients, settings, rates, normal
    ).projections()


def depletion(projections: pd.DataFrame) -> pd.DataFrame:
    """By scenario, basis and bank: the `depletion` in points, from the start to the lowest of nine steps, and
    whether the ratio is `still_falling` then."""
    rows = projections[projections["step"] <= HORIZON].dropna(subset="cet1_ratio_pct")
    wide = rows.pivot(index=["scenario", "basis", "bank_id"], columns="step", values="cet1_ratio_pct")
    wide = wide.reindex(columns=range(HORIZON + 1))
    lowest = wide.loc[:, 1:].min(axis=1)
    falling = wide[HORIZON] < wide[HORIZON - 1]
    return pd.DataFrame(
        {"start": wide[0], "lowest": lowest, "depletion": wide[0] - lowest, "still_falling": falling}
    )
