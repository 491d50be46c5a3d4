"""The loan-class model, ready for a jump-off's banks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stress_assets.models.labels import among
from stress_assets.models.loan_classes import economy as economies
from stress_assets.models.loan_classes.coefficients import BASES, Coefficients, LoanClassSettings
from stress_assets.models.loan_classes.filings import Filings
from stress_assets.models.loan_classes.leverage import on_leverage
from stress_assets.models.loan_classes.projection import project
from stress_assets.models.loan_classes.results import Run
from stress_assets.models.panel.countries import is_foreign, with_country
from stress_assets.models.rates.paths import RateEffect, ScenarioRates
from stress_assets.models.stress_test.economies import Economies, Economy
from stress_assets.models.stress_test.path_model import PathModel, Paths, Start, with_rate_part

_FRESH_QUARTERS = 2


@dataclass(frozen=True)
class LoanClasses:
    filings: Filings
    coefficients: Coefficients
    settings: LoanClassSettings
    rates: ScenarioRates

    @classmethod
    def at(cls, start: Start) -> "LoanClasses":
        found, loans = Filings.at(start.day, start.balance_sheets, start.loan_books), start.loan_books
        books = found.books.assign(
            outside_calibration=found.item("total_assets") < start.coefficients["smallest_assets"].max(),
            foreign_bank=is_foreign(with_country(found.books, start.banks)["country"]),
            old_filing=found.quarters_old(start.day) > _FRESH_QUARTERS,
        )
        is_latest = loans["period_end"] == loans.groupby("bank_id")["period_end"].transform("max")
        broken = books.index.isin(loans.loc[is_latest & loans["incomplete"], "bank_id"])
        books["status"] = start.excluded.reindex(books.index).fillna(
            books["status"].mask(broken, "incomplete_loans")
        )
        filings = Filings(books, found.loans, found.charge_offs)
        coefficients = start.coefficients.set_index("term")["estimate"].to_dict()
        return cls(
            on_leverage(filings) if start.on_leverage else filings,
            coefficients,
            start.settings[LoanClassSettings],
            start.rates,
        )

    def runs(self, given: Economies) -> Iterator[Run]:
        """Every scenario on both bases, for each group of banks that share an economy."""
        index = self.filings.books.index
        for banks, economy in given.of_banks(index):
            own, models = (
                self.filings.only(among(index, banks)),
                (self.coefficients, self.settings, self.rates),
            )
            for basis in BASES:
                yield Run(own, economy.scenario, economy.macro, basis, *models, economy.baseline)

    def statuses(self, banks: pd.Index, economy: Economy) -> pd.DataFrame:
        """It suits the banks that are like those that it was calibrated on. One of them whose filing is old
        has usually been bought."""
        books = self.filings.books.reindex(banks)
        status = books["status"].fillna("no_loans")
        unlike = books["outside_calibration"].eq(True) | books["foreign_bank"].eq(True)
        found = pd.DataFrame({"status": status, "lacks": None, "suits": (status == "ok") & ~unlike})
        if fault := economies.fault(economy.macro, self.settings.basis):
            found.loc[status == "ok", ["status", "lacks", "suits"]] = *fault, False
        old = (found["status"] == "ok") & books["old_filing"].eq(True)
        return found.assign(
            status=found["status"].mask(old, "old_filing"),
            outside_calibration=books["outside_calibration"],
            rates_status=self.rates.statuses(banks, economy),
        )

    def project(self, banks: pd.Index, economy: Economy) -> Paths:
        own, basis = self.filings.only(self.filings.books.index.get_indexer(banks)), self.settings.basis
        stressed = economies.is_stressed(economy)
        pays = np.where(
            stressed, *(self.settings.pays_common(basis, economy.scenario, each) for each in (True, False))
        )
        pushes = economies.pushes(economy, basis)

        def under(rates: RateEffect) -> Paths:
            found = project(own, pushes, self.coefficients, basis, pays[:, None, None], rates)
            first = np.ones((*found.cet1_capital.shape[:-1], 1))
            capital = np.concatenate([first * own.item("cet1_capital")[:, None], found.cet1_capital], axis=-1)
            rwa = np.broadcast_to(own.item("rwa")[:, None], capital.shape)
            income = np.concatenate([first * np.nan, found.net_income], axis=-1)
            return Paths(100 * capital / rwa, rwa, income, np.broadcast_to(np.nan, capital.shape))

        return with_rate_part(under, self.rates.effect(banks, economy, basis), economy)


LOAN_CLASSES = PathModel("loan_classes", "the loan-class model", LoanClasses.at)
