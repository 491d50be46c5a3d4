"""Korsgaard's (2017) funding add-on: a scenario's loss lowers the distance to default, funding gets
dearer, and that cost lowers the distance again."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats, Statuses
from stress_assets.models.panel.withheld import STATUS
from stress_assets.models.solvency.distance import Assumptions, DistanceSettings
from stress_assets.models.stress_test.addon import JumpOff, Method
from stress_assets.models.stress_test.distance_after_loss import respond
from stress_assets.models.stress_test.scenario_paths import ScenarioPaths
from stress_assets.models.stress_test.solvency_coefficients import Coefficients, SolvencyAddonSettings, choose

MIN_PEERS = 3
SLOW_REPRICING_YEARS = 3.0
_SETTLED_PCT = 1e-11
_MAX_ROUNDS = 300


class Outcome(NamedTuple):
    """Per bank, the rise in the funding rate in points, before any repricing delay."""

    first_round_pct: Floats
    settled_pct: Floats
    status: Statuses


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


class SolvencyAddon:
    """The add-on for one scenario. `positions` has each bank's quarter-end `equity`, `equity_vol`,
    `rate_5y_pct`, `liabilities`, `total_assets` and `deposit_share`, indexed by bank."""

    method = "solvency"

    def __init__(
        self,
        paths: ScenarioPaths,
        positions: pd.DataFrame,
        coefficients: Coefficients,
        terms: SolvencyAddonSettings,
        assumptions: Assumptions,
        tax_relief: float = 0.0,
    ) -> None:
        self.paths, self.coefficients, self.tax_relief = paths, coefficients, tax_relief
        self._positions, self._terms, self._assumptions = positions, terms, assumptions
        bank = {name: values.to_numpy(dtype=float) for name, values in positions.reindex(paths.banks).items()}
        self.equity, self.debt, self.assets = bank["equity"], bank["liabilities"], bank["total_assets"]
        self.suspect = bank.get("withheld", np.zeros(len(paths.banks))) == 1
        self.equity = np.where(self.suspect, np.nan, self.equity)
        self.traded = ~np.isnan(self.equity)
        deposit_share = np.clip(np.nan_to_num(bank["deposit_share"]), 0, 1)
        self.ceiling_pct = (1 - deposit_share + terms.deposits_repriced * deposit_share) * terms.ceiling_pct
        self.slope = coefficients.slope + coefficients.deposit_slope * deposit_share

        steps = paths.steps
        self.repriced = np.minimum(1, steps / 4 / terms.repricing_years if terms.repricing_years else steps)
        discount = (1 + terms.discount_rate_pct / 100) ** (-steps / 4)
        self.loss = np.where(paths.computed, paths.profit_gap() @ discount, np.nan)
        self.scalable_loss = paths.scalable_loss() @ discount
        self._discount = discount
        paying = paths.present * self.repriced * discount
        self.cost_per_point = self.debt / 400 * (1 - tax_relief) * paying.sum(axis=1)

        rate = bank["rate_5y_pct"] / 100
        self.response = respond(terms.measure, self.equity, bank["equity_vol"], self.debt, rate, assumptions)
        self.peer_slope = self._peer_slope()
        self.lacking = np.select(
            [
                ~paths.computed,
                self.suspect,
                np.full(self.traded.shape, not self.traded.any()),
                ~(self.debt > 0),
                np.isnan(self.slope),
                ~self.traded & np.isnan(self.peer_slope),
                ~self.traded | (self.response.status == "ok"),
                np.isnan(bank["equity_vol"]),
                np.isnan(rate),
            ],
            [
                "no_path",
                STATUS,
                "no_market_data",
                "no_balance_sheet",
                "no_coefficients",
                "too_few_peers",
                "",
                "no_volatility",
                "no_rate",
            ],
            self.response.status,
        )

    def _own_change(self, loss: Floats) -> Floats:
        """The change in (log) distance of the traded banks; −∞ where equity or distance is used up."""
        before, after = self.response.before, self.response.after(self.equity - loss)
        if self.coefficients.logarithmic:
            before, after = (np.log(np.where(value > 0, value, np.nan)) for value in (before, after))
            return np.where(np.isnan(after - before), -np.inf, after - before)
        return np.where((before > 0) & (after > 0), after - before, -np.inf)

    def _peer_slope(self) -> float:
        """The traded banks' first-round change per unit of loss over assets, through the origin.

        A bank at its ceiling enters with the change that just reaches it: the logarithm explodes as
        equity nears zero, and one such bank would set the slope.
        """
        floor = np.where(self.slope < 0, self.ceiling_pct / np.where(self.slope < 0, self.slope, -1), -np.inf)
        change = self._own_change(self.loss)
        change = np.where(self.loss > 0, np.maximum(change, floor), change)
        exposure = self.loss / self.assets
        peers = (self.response.status == "ok") & np.isfinite(change) & np.isfinite(exposure)
        if peers.sum() < MIN_PEERS:
            return np.nan
        spread = exposure[peers] @ exposure[peers]
        return exposure[peers] @ change[peers] / spread if spread > 0 else 0.0

    def _rise(self, loss: Floats) -> Floats:
        change = np.where(self.traded, self._own_change(loss), self.peer_slope * loss / self.assets)
        exhausted = np.isneginf(change)
        rise = np.where(exhausted, self.ceiling_pct, self.slope * np.where(exhausted, 0, change))
        return np.where(self.lacking == "", np.clip(rise, 0, self.ceiling_pct) * (loss > 0), np.nan)

    def solve(self, multiple: Floats | float = 1.0, further_loss: Floats | float = 0.0) -> Outcome:
        """The add-on when each bank's path falls `multiple` times as far, and it has a further discounted
        loss. The peers' slope stays."""
        loss = self.loss + (multiple - 1) * self.scalable_loss + further_loss
        settled = smallest_fixed_point(lambda x: self._rise(loss + self.cost_per_point * x), self.ceiling_pct)
        status = np.select(
            [self.lacking != "", np.isnan(settled), (settled > 0) & (settled >= self.ceiling_pct - 1e-9)],
            [self.lacking, "not_converged", "at_ceiling"],
            "ok",
        )
        return Outcome(self._rise(loss), settled, status)

    def addon_bp(self, rise_pct: Floats) -> Floats:
        return 100 * rise_pct[:, None] * self.repriced

    def effect_bp(self, rise_pct: Floats) -> Floats:
        return self.paths.effect_bp(self.addon_bp(rise_pct), self.debt, self.tax_relief)

    def cost(self, further_loss: Floats) -> Floats:
        discounted = self.paths.increments(further_loss) @ self._discount
        return self.effect_bp(self.solve(further_loss=discounted).settled_pct) * self.paths.rwa / 1e4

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
                "status": np.where((outcome.status == "at_ceiling") & eased, "ok", outcome.status),
            }
        )

    def sensitivities(self) -> pd.DataFrame:
        """The result as set, and under each assumption that it is known to hinge on."""
        slower = self._terms.model_copy(update={"repricing_years": SLOW_REPRICING_YEARS})
        changes = {"slow_repricing": (self.coefficients, slower)}
        for name, slope in zip(("steep_slope", "flat_slope"), self.coefficients.interval or (), strict=False):
            changes[name] = (replace(self.coefficients, slope=slope), self._terms)
        others = (
            SolvencyAddon(self.paths, self._positions, *change, self._assumptions, self.tax_relief)._variant(
                name
            )
            for name, change in changes.items()
        )
        return pd.concat([self._variant("main"), self._variant("first_round", first_round=True), *others])

    def rows(self) -> pd.DataFrame:
        first_round, settled, status = self.solve()
        return self.paths.rows(
            self.addon_bp(settled),
            self.effect_bp(settled),
            status,
            method=self.method,
            coefficient_source=self.coefficients.source,
            first_round_bp=self.addon_bp(first_round),
            first_round_effect_bp=self.effect_bp(first_round),
            ceiling_bp=100 * self.ceiling_pct,
            scenario_loss=self.loss,
            distance_source=np.where(self.traded, "market", "peers"),
        )


def _build(
    paths: ScenarioPaths, jump_off: JumpOff, terms: SolvencyAddonSettings, distance: DistanceSettings
) -> SolvencyAddon:
    slope = choose(jump_off.funding_regressions, terms)
    return SolvencyAddon(paths, jump_off.positions, slope, terms, distance.assumptions, jump_off.tax_relief)


SOLVENCY = Method(
    "solvency", "Solvency", _build, (SolvencyAddonSettings, DistanceSettings), in_baseline=False
)
