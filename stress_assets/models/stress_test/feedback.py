"""Korsgaard's (2017) loop: a scenario's loss lowers a bank's solvency, funding gets dearer, and that cost
lowers its solvency again. `solvency` and `rollover` differ in how solvency falls, and in what is repriced."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Flags, Floats, Statuses
from stress_assets.models.panel.withheld import STATUS
from stress_assets.models.stress_test.scenario_paths import ScenarioPaths

MIN_PEERS = 3
_SETTLED_PCT = 1e-11
_MAX_ROUNDS = 300


class Outcome(NamedTuple):
    """Per bank, the rise in the funding rate in points, before any repricing delay."""

    first_round_pct: Floats
    settled_pct: Floats
    status: Statuses

    @property
    def no_estimate(self) -> Flags:
        """At the ceiling the assumed ceiling sets the result. Short of it, a feedback that more than doubles
        the first round is so near to tipping that any small change in the assumptions sets it."""
        return (self.status == "at_ceiling") | (self.settled_pct > 2 * self.first_round_pct + _SETTLED_PCT)


def smallest_fixed_point(rise: Callable[[Floats], Floats], ceiling: Floats) -> Floats:
    """The least x in [0, ceiling] with rise(x) = x, for a `rise` that never falls. NaN if none settles.

    Plain iteration from 0 finds it, but crawls where the feedback is about to tip. Secant steps from
    the left stay below the root while `rise` is convex, as it is for a distance concave in equity; one
    that does overshoot brackets the root.
    """
    low, high = np.zeros(ceiling.shape), ceiling
    excess = step = rise(low)
    bracketed = np.zeros(ceiling.shape, dtype=bool)
    for _ in range(_MAX_ROUNDS):
        moving = (excess > _SETTLED_PCT) & (high - low > _SETTLED_PCT)
        if not moving.any():
            break
        trial = np.where(bracketed, (low + high) / 2, np.minimum(low + step, high))
        trial_excess = rise(trial) - trial
        advance, overshot = moving & (trial_excess >= -_SETTLED_PCT), moving & (trial_excess < -_SETTLED_PCT)
        closing = excess - trial_excess
        secant = (trial - low) * trial_excess / np.where(closing > 0, closing, 1.0)
        step = np.maximum(trial_excess, np.where(closing > 0, secant, 2 * (trial - low)))
        low, excess = np.where(advance, trial, low), np.where(advance, trial_excess, excess)
        high, bracketed = np.where(overshot, trial, high), bracketed | overshot
    return np.where(moving | np.isnan(excess), np.nan, np.minimum(low + np.maximum(excess, 0), high))


class FeedbackAddon(ABC):
    """The add-on for one scenario. `positions` has each bank's quarter-end `equity`, `equity_vol`,
    `rate_5y_pct`, `liabilities` and `total_assets`, indexed by bank. A subclass sets the attributes below."""

    method: str
    source: str
    slope: Floats
    """Per bank, points of the funding rate per unit of `_own_change`."""
    ceiling_pct: Floats
    repriced: Floats
    """Per step, the share of the rise that shows in the rate."""
    funding: Floats
    """What that rate is paid on, by bank and step."""

    def __init__(
        self, paths: ScenarioPaths, positions: pd.DataFrame, discount_rate_pct: float, tax_relief: float
    ) -> None:
        self.paths, self.tax_relief = paths, tax_relief
        self._positions, self._own = positions, positions.reindex(paths.banks)
        self.suspect = self._given("withheld") == 1
        self.equity = np.where(self.suspect, np.nan, self._given("equity"))
        self.debt, self.assets, self.traded = (
            self._given("liabilities"),
            self._given("total_assets"),
            ~np.isnan(self.equity),
        )
        self._discount = (1 + discount_rate_pct / 100) ** (-paths.steps / 4)
        self.loss = np.where(paths.computed, paths.profit_gap() @ self._discount, np.nan)
        self.scalable_loss = paths.scalable_loss() @ self._discount

    def _given(self, column: str) -> Floats:
        if column not in self._own:
            return np.full(len(self._own), np.nan)
        return self._own[column].to_numpy(dtype=float, na_value=np.nan)

    @property
    @abstractmethod
    def market_status(self) -> Statuses:
        """Per bank, whether its solvency can be measured."""

    @abstractmethod
    def _own_change(self, loss: Floats) -> Floats:
        """The change in the traded banks' solvency after a loss; −∞ where it is used up."""

    @abstractmethod
    def sensitivities(self) -> pd.DataFrame:
        """The result as set, and under each assumption that it is known to hinge on."""

    @cached_property
    def cost_per_point(self) -> Floats:
        """The discounted cost of one point on the rate."""
        paying = self.paths.present * self.repriced * self.funding * self._discount
        return paying.sum(axis=1) / 400 * (1 - self.tax_relief)

    @cached_property
    def lacking(self) -> Statuses:
        """Why a bank has no add-on; empty where it has one."""
        causes = {
            "no_path": ~self.paths.computed,
            STATUS: self.suspect,
            "no_market_data": np.full(self.traded.shape, not self.traded.any()),
            "no_balance_sheet": ~(self.debt > 0),
            "no_coefficients": np.isnan(self.slope),
            "too_few_peers": ~self.traded & np.isnan(self.peer_slope),
            "": ~self.traded | (self.market_status == "ok"),
            "no_volatility": np.isnan(self._given("equity_vol")),
            "no_rate": np.isnan(self._given("rate_5y_pct")),
        }
        return np.select(list(causes.values()), list(causes), self.market_status)

    @cached_property
    def _has_it(self) -> Flags:
        return self.lacking == ""

    @cached_property
    def peer_slope(self) -> float:
        """The traded banks' first-round change per unit of loss over assets, through the origin.

        A bank at its ceiling enters with the change that just reaches it: the logarithm explodes as
        equity nears zero, and one such bank would set the slope.
        """
        responds = self.slope < -1e-100
        floor = np.where(responds, self.ceiling_pct / np.where(responds, self.slope, -1), -np.inf)
        change = self._own_change(self.loss)
        change = np.where(self.loss > 0, np.maximum(change, floor), change)
        exposure = self.loss / self.assets
        measured = (self.market_status == "ok") & np.isfinite(change) & np.isfinite(exposure)
        peers = self.paths.system_of(MIN_PEERS, among=measured)
        if peers.sum() < MIN_PEERS:
            return np.nan
        spread = exposure[peers] @ exposure[peers]
        return float(exposure[peers] @ change[peers] / spread) if spread > 0 else 0.0

    def _rise(self, loss: Floats) -> Floats:
        change = np.where(self.traded, self._own_change(loss), self.peer_slope * loss / self.assets)
        exhausted = np.isneginf(change)
        rise = np.where(exhausted, self.ceiling_pct, self.slope * np.where(exhausted, 0, change))
        return np.where(self._has_it, np.clip(rise, 0, self.ceiling_pct) * (loss > 0), np.nan)

    def solve(self, multiple: Floats | float = 1.0, further_loss: Floats | float = 0.0) -> Outcome:
        """The add-on when each bank's path falls `multiple` times as far, and it has a further discounted
        loss. The peers' slope stays."""
        loss = self.loss + (multiple - 1) * self.scalable_loss + further_loss
        settled = smallest_fixed_point(lambda x: self._rise(loss + self.cost_per_point * x), self.ceiling_pct)
        status = np.select(
            [~self._has_it, np.isnan(settled), (settled > 0) & (settled >= self.ceiling_pct - 1e-9)],
            [self.lacking, "not_converged", "at_ceiling"],
            "ok",
        )
        return Outcome(self._rise(loss), settled, status)

    def addon_bp(self, rise_pct: Floats) -> Floats:
        return 100 * rise_pct[:, None] * self.repriced

    def effect_bp(self, rise_pct: Floats) -> Floats:
        return self.paths.effect_bp(self.addon_bp(rise_pct), self.funding, self.tax_relief)

    def after_loss(self, further_loss: Floats) -> Outcome:
        """The add-on when the banks have lost this much more by each step."""
        return self.solve(further_loss=self.paths.increments(further_loss) @ self._discount)

    def cost(self, further_loss: Floats) -> Floats:
        return self.effect_bp(self.after_loss(further_loss).settled_pct) * self.paths.rwa / 1e4

    def after_pct(self, multiple: Floats) -> Floats:
        return (
            self.paths.scaled_pct(multiple[:, None]) - self.effect_bp(self.solve(multiple).settled_pct) / 100
        )

    def _variant(self, name: str, *, first_round: bool = False) -> pd.DataFrame:
        outcome = self.solve()
        rise_pct = outcome.first_round_pct if first_round else outcome.settled_pct
        effect_bp, eased = self.effect_bp(rise_pct), rise_pct < self.ceiling_pct - 1e-9
        return pd.DataFrame(
            {
                "scenario": self.paths.scenario,
                "variant": name,
                "bank_id": self.paths.banks,
                "addon_bp": self.paths.last(self.addon_bp(rise_pct)),
                "cet1_effect_bp": self.paths.last(effect_bp),
                "cet1_min_after_pct": self.paths.lowest(self.paths.ratio_pct - effect_bp / 100),
                "no_estimate": (outcome.status == "at_ceiling") & ~eased
                if first_round
                else outcome.no_estimate,
                "status": np.where((outcome.status == "at_ceiling") & eased, "ok", outcome.status),
            }
        )

    def _details(self) -> dict[str, object]:
        """Further columns of its rows."""
        return {}

    def rows(self) -> pd.DataFrame:
        first_round, settled, status = outcome = self.solve()
        return self.paths.rows(
            self.addon_bp(settled),
            self.effect_bp(settled),
            status,
            method=self.method,
            coefficient_source=self.source,
            first_round_bp=self.addon_bp(first_round),
            first_round_effect_bp=self.effect_bp(first_round),
            ceiling_bp=100 * self.ceiling_pct,
            no_estimate=outcome.no_estimate,
            scenario_loss=self.loss,
            distance_source=np.where(self.traded, "market", "peers"),
            **self._details(),
        )
