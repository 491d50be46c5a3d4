"""One fixed point of a funding method, fire sales and interbank losses."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stress_assets.models.arrays import Flags, Floats
from stress_assets.models.spillovers import fire_sales
from stress_assets.models.spillovers.claims import Claims
from stress_assets.models.spillovers.fire_sales import Markets
from stress_assets.models.spillovers.interbank import Interbank
from stress_assets.models.spillovers.settings import SpilloverSettings

SETTLED, MOST_ROUNDS = 1e-12, 10_000
Funding = Callable[[Floats], Floats]
"""The cumulative cost of funding, given the other channels' cumulative losses."""


class Spillover(NamedTuple):
    """By bank and step. Losses are cumulative money."""

    funding: Floats
    fire_sale: Floats
    interbank: Floats
    first_round: Floats
    sold: Floats
    failed: Flags
    discounts: Floats
    """By class and step."""
    rounds: int
    converged: bool

    @property
    def total(self) -> Floats:
        return self.funding + self.fire_sale + self.interbank


@dataclass(frozen=True)
class System:
    """`capital` and `rwa` are the scenario's, by bank and step. A channel that is `None` is off."""

    capital: Floats
    rwa: Floats
    total_assets: Floats
    requirement_pct: Floats
    """NaN where the settings' holds."""
    markets: Markets | None
    claims: "Claims | None"
    settings: SpilloverSettings

    @cached_property
    def failure_capital(self) -> Floats:
        return self.settings.failure_pct / 100 * self.rwa

    @cached_property
    def network(self) -> Interbank | None:
        if self.claims is None:
            return None
        books = self.total_assets[:, None], self.capital[:, :1], self.failure_capital[:, :1]
        return Interbank(self.claims, *books, self.settings)

    def _need(self, markets: Markets, capital: Floats, discounts: Floats) -> Floats:
        if self.settings.rule == "leverage":
            debt, saleable = (
                self.total_assets[:, None] - self.capital[:, :1],
                markets.holdings @ (1 - discounts),
            )
            return fire_sales.need_by_leverage(capital, debt, saleable, self.settings.max_leverage)
        requirement = np.where(
            np.isnan(self.requirement_pct), self.settings.requirement_pct, self.requirement_pct
        )
        kept_ratio = np.minimum(self.capital[:, 0] / self.rwa[:, 0], requirement / 100)
        return fire_sales.need_by_cet1(capital, kept_ratio[:, None] * self.rwa)

    def solve(self, funding: Funding | None = None, forced: Flags | None = None) -> Spillover:
        """From no losses, round by round. They only grow, so this is the least fixed point. The `forced`
        banks fail in step 1."""
        paid = fire = written_off = sold = first_round = np.zeros(self.capital.shape)
        after_start = np.arange(self.capital.shape[1]) > 0
        discounts = np.zeros((len(self.markets.daily_volume) if self.markets else 0, len(after_start)))
        doomed = False if forced is None else forced[:, None] & after_start
        for rounds in range(1, MOST_ROUNDS + 1):
            before = paid, fire, written_off
            if funding:
                # A method's own loop has rounding noise, which must not keep this one going.
                paid = np.maximum(funding(fire + written_off), paid if rounds > 1 else -np.inf)
            capital = self.capital - paid - fire - written_off
            failed = np.logical_or.accumulate((capital <= self.failure_capital) | doomed, axis=1)
            if self.markets:
                sold = fire_sales.shares_sold(self._need(self.markets, capital, discounts), failed)
                discounts = self.markets.discounts(sold, self.settings)
                fire = self.markets.losses(sold, discounts)
            if self.network:
                write_downs = self.network.write_downs(capital, written_off, self.failure_capital, failed)
                written_off = self.network.losses(write_downs * after_start)
            if rounds == 1:
                first_round = paid + fire + written_off
            moved = np.abs(np.subtract((paid, fire, written_off), before)) / self.rwa
            if converged := bool(moved.max(initial=0) < SETTLED):
                break
        return Spillover(paid, fire, written_off, first_round, sold, failed, discounts, rounds, converged)
