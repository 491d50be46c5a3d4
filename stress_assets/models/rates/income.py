"""What a scenario's interest rates add to net interest income."""

from typing import NamedTuple

import numpy as np

from stress_assets.models.arrays import Flags, Floats
from stress_assets.models.rates import buckets
from stress_assets.models.rates.books import RateBooks, shares
from stress_assets.models.rates.buckets import IS_LOAN, LIABILITY_YEARS
from stress_assets.models.rates.repricing import Rates, over_positions, repriced, repricing_share, since_start
from stress_assets.models.rates.settings import RateRiskSettings


class Interest(NamedTuple):
    """The change in what each position earns or pays in a step: money by multiple, bank and step."""

    cash: Floats
    loans: Floats
    securities: Floats
    deposits: Floats
    other_liabilities: Floats

    @property
    def addition(self) -> Floats:
        return self.cash + self.loans + self.securities - self.deposits - self.other_liabilities


def interest(books: RateBooks, rates: Rates, basis: str, settings: RateRiskSettings) -> Interest:
    """A supervisory basis has its own squeeze on revenue, which stands for falling rates."""
    least = 0 if basis == "supervisory" else -np.inf

    def following_yields(amounts: Floats, years: Floats, prepayment: Floats | float = 0) -> Floats:
        target = np.maximum(since_start(rates.at(years)), least)
        return over_positions(amounts / 400, repriced(target, repricing_share(years, prepayment)))

    def assets(name: str, own: Flags, usual_years: float) -> Floats:
        return following_yields(
            books[name] * shares(books.assets[:, own], settings.bucket_weight),
            np.append(buckets.YEARS[own], usual_years),
            np.append(buckets.prepayment(settings.prepayment_pct)[own], 0),
        )

    passed_on = settings.deposit_pass_through * since_start(np.maximum(rates.three_months, 0))
    target = np.maximum(passed_on[:, None], np.maximum(-books["cost_pct"], least))
    deposits = books["deposits"] * shares(books.deposits) / 400
    thetas = repricing_share(np.append(LIABILITY_YEARS, settings.deposit_years))
    on_deposits = np.zeros(target.shape)
    for place in np.flatnonzero(deposits.any(axis=0)):
        on_deposits += deposits[:, [place]] * repriced(target, thetas[place])

    return Interest(
        following_yields(books["cash"], np.array([settings.cash_years])),
        assets("loans", IS_LOAN, settings.loan_years),
        assets("securities", ~IS_LOAN, settings.securities_years),
        on_deposits,
        following_yields(
            settings.other_pass_through * books["other_liabilities"] * shares(books.other_liabilities),
            np.append(LIABILITY_YEARS, settings.other_liability_years),
        ),
    )
