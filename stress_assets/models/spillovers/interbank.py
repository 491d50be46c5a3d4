"""What claims on other banks lose: a write-down as a borrower weakens, and the loss on its default."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from stress_assets.models.arrays import Flags, Floats
from stress_assets.models.spillovers.claims import Claims, Positions, among, lent, linked
from stress_assets.models.spillovers.settings import SpilloverSettings

_BORROWERS_AT_ONCE = 32


@dataclass(frozen=True)
class Interbank:
    """`claims[i, j]` is i's on j. The banks' books are columns, at the jump-off. Arguments and results have a
    row per bank, and a column for each state."""

    claims: Claims
    total_assets: Floats
    capital: Floats
    failure_capital: Floats
    settings: SpilloverSettings

    @cached_property
    def _lent(self) -> Floats:
        return lent(self.claims)[:, None]

    @cached_property
    def _debt(self) -> Floats:
        return self.total_assets - self.capital

    @cached_property
    def _outside_vol(self) -> Floats:
        """v: the volatility of the assets that are no claims on banks."""
        at_start = self.total_assets - self._lent
        return self.settings.equity_vol_pct / 100 * self.capital / np.where(at_start > 0, at_start, np.inf)

    def _failure_chance(
        self, capital: Floats, written_off: Floats | float, failure_capital: Floats, failed: Flags
    ) -> Floats:
        """p: that the outside assets touch the barrier within a year (Black and Cox)."""
        vol = self._outside_vol
        outside = self._debt + capital + written_off - self._lent
        barrier = outside - (capital - failure_capital)
        at_risk = ~failed & (vol > 0) & (barrier > 0)
        share, vol = np.where(at_risk, barrier, 1) / np.where(at_risk, outside, 1), np.where(vol > 0, vol, 1)
        distance = np.log(share) / vol
        return np.where(at_risk, ndtr(distance + vol / 2) + ndtr(distance - vol / 2) / share, failed)

    @cached_property
    def _chance_at_start(self) -> Floats:
        return self._failure_chance(
            self.capital, 0, self.failure_capital, self.capital <= self.failure_capital
        )

    def write_downs(
        self, capital: Floats, written_off: Floats, failure_capital: Floats, failed: Flags
    ) -> Floats:
        """u, per unit lent to each bank, beyond what book capital already reflects."""
        cost = self.settings.default_cost_pct / 100
        recovery = (1 - cost) * np.clip(1 + capital / self._debt, 0, 1)
        chance = self._failure_chance(capital, written_off, failure_capital, failed)
        return np.maximum(chance * (1 - recovery) - cost * self._chance_at_start, 0)

    @cached_property
    def _linked(self) -> Positions:
        return linked(self.claims)

    @cached_property
    def _limits(self) -> Floats:
        """By borrower and lender, among the banks that are either, the most that a claim can be."""
        claims, capital = among(self.claims, self._linked), self.capital[self._linked]
        limit = np.minimum(self.settings.exposure_limit_pct / 100 * capital, claims.sum(axis=0))
        return np.ascontiguousarray((np.maximum(claims, limit) * (1 - np.eye(len(limit)))).T)

    def _worst_losses(self, write_downs: Floats) -> Floats:
        """Each lender has placed its claims with the weakest borrowers first."""
        left, lost = self._lent[self._linked, 0], np.zeros(len(write_downs))
        order = np.argsort(-write_downs)[: np.count_nonzero(write_downs)]
        for first in range(0, len(order), _BORROWERS_AT_ONCE):
            borrowers = order[first : first + _BORROWERS_AT_ONCE]
            placed = np.minimum(self._limits[borrowers].cumsum(axis=0), left)
            lost += write_downs[borrowers] @ np.diff(placed, axis=0, prepend=0)
            if not (left := left - placed[-1]).any():
                break
        return lost

    def losses(self, write_downs: Floats) -> Floats:
        if self.settings.network == "concentrated":
            lost, states = np.zeros(write_downs.shape), write_downs[self._linked].T
            lost[self._linked] = np.column_stack([self._worst_losses(state) for state in states])
            return lost
        return self.claims @ write_downs
