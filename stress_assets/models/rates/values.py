"""What a bank's securities and loans have lost at each step of a scenario, against their cost."""

from typing import NamedTuple

import numpy as np

from stress_assets.models.arrays import Flags, Floats
from stress_assets.models.rates import buckets
from stress_assets.models.rates.books import RateBooks, shares
from stress_assets.models.rates.buckets import IS_LOAN
from stress_assets.models.rates.repricing import Rates, over_positions, repriced, repricing_share, since_start
from stress_assets.models.rates.settings import RateRiskSettings


class Terms(NamedTuple):
    """A book's positions: w by bank and position, and each position's T and p."""

    weights: Floats
    years: Floats
    prepayment: Floats


class Value(NamedTuple):
    """Money by multiple, bank and step. The loss follows from the sum of the other two."""

    old: Floats
    """What is left of the loss at the jump-off."""
    new: Floats
    """The loss from the scenario's yields, on what has not yet repriced."""
    loss: Floats


def _terms(books: RateBooks, own: Flags, usual_years: float, settings: RateRiskSettings) -> Terms:
    return Terms(
        shares(books.assets[:, own]),
        np.append(settings.term_scale * buckets.YEARS[own], usual_years),
        np.append(buckets.prepayment(settings.prepayment_pct)[own], 0),
    )


def _value(cost: Floats, lost: Floats, terms: Terms, rates: Rates, gain_share: float) -> Value:
    yields, theta = rates.at(terms.years), repricing_share(terms.years, terms.prepayment)
    duration = buckets.duration(yields / 100, terms.years[:, None], terms.prepayment[:, None])
    left = over_positions(
        terms.weights, duration[..., :1] * (1 - theta[:, None]) ** np.arange(yields.shape[-1])
    )
    old = np.where(lost < 0, lost / gain_share, lost) * left / left[..., :1]
    moved = since_start(yields)
    new = cost * over_positions(terms.weights, duration * (moved - repriced(moved, theta))) / 100
    return Value(old, new, np.where(old + new > 0, old + new, gain_share * (old + new)))


def _securities(books: RateBooks, book: str, terms: Terms, rates: Rates, settings: RateRiskSettings) -> Value:
    cost = books[f"{book}_cost"]
    return _value(cost, cost - books[f"{book}_fair_value"], terms, rates, settings.gain_share)


def _in_capital(books: RateBooks, rates: Rates, settings: RateRiskSettings) -> Value:
    """The securities for sale, if their losses count in capital."""
    terms = Terms(np.ones((len(books.items), 1)), np.array([settings.booked_securities_years]), np.zeros(1))
    return _securities(books, "afs", terms, rates, settings)


def values(books: RateBooks, rates: Rates, settings: RateRiskSettings) -> dict[str, Value]:
    """Of the three books, by the column of each one's loss."""
    terms = _terms(books, ~IS_LOAN, settings.securities_value_years, settings)
    for_sale = _securities(books, "afs", terms, rates, settings), _in_capital(books, rates, settings)
    loans = _terms(books, IS_LOAN, settings.loan_value_years, settings)
    return {
        "afs_loss": Value(*np.where(books["opted_out"], *for_sale)),
        "htm_loss": _securities(books, "htm", terms, rates, settings),
        "loan_loss": _value(books["loans"], books["loan_loss"], loans, rates, settings.gain_share),
    }


def booked_loss(books: RateBooks, rates: Rates, settings: RateRiskSettings) -> Floats:
    """The rise since the jump-off in the loss that counts in capital. It is 0 for a bank that has opted
    out."""
    counts = ~books.items["opted_out"].to_numpy()
    found = np.zeros((len(rates.ten_years), len(counts), rates.ten_years.shape[-1]))
    found[:, counts] = since_start(_in_capital(books.only(books.items.index[counts]), rates, settings).loss)
    return found


def capital_effect(books: RateBooks, rates: Rates, basis: str, settings: RateRiskSettings) -> Floats:
    """The change in CET1 capital outside net income. A supervisor counts no gain."""
    lost = booked_loss(books, rates, settings)
    return 0 - settings.capital_share * (np.maximum(lost, 0) if basis == "supervisory" else lost)
