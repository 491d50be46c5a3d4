"""Korsgaard's (2017) funding add-on: the whole loss comes off the market value, and the dearer rate is paid
on every liability."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats, Statuses
from stress_assets.models.solvency.distance import Assumptions, DistanceSettings
from stress_assets.models.stress_test.addon import JumpOff, Method
from stress_assets.models.stress_test.distance_after_loss import Response, respond
from stress_assets.models.stress_test.feedback import FeedbackAddon
from stress_assets.models.stress_test.scenario_paths import ScenarioPaths
from stress_assets.models.stress_test.solvency_coefficients import Coefficients, SolvencyAddonSettings, choose

SLOW_REPRICING_YEARS = 3.0


class SolvencyAddon(FeedbackAddon):
    """The add-on for one scenario. The positions also need each bank's `deposit_share`."""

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
        super().__init__(paths, positions, terms.discount_rate_pct, tax_relief)
        self.coefficients, self.source = coefficients, coefficients.source
        self._terms, self._assumptions = terms, assumptions
        deposit_share = np.clip(np.nan_to_num(self._given("deposit_share")), 0, 1)
        self.ceiling_pct = (1 - deposit_share + terms.deposits_repriced * deposit_share) * terms.ceiling_pct
        self.slope = coefficients.slope + coefficients.deposit_slope * deposit_share
        steps = paths.steps
        self.repriced = np.minimum(1, steps / 4 / terms.repricing_years if terms.repricing_years else steps)
        self.funding = self.debt[:, None]

    @cached_property
    def response(self) -> Response:
        vol, rate = self._given("equity_vol"), self._given("rate_5y_pct") / 100
        return respond(self._terms.measure, self.equity, vol, self.debt, rate, self._assumptions)

    @property
    def market_status(self) -> Statuses:
        return self.response.status

    def _own_change(self, loss: Floats) -> Floats:
        """The change in (log) distance of the traded banks; −∞ where equity or distance is used up."""
        before, after = self.response.before, self.response.after(self.equity - loss)
        if self.coefficients.logarithmic:
            before, after = (np.log(np.where(value > 0, value, np.nan)) for value in (before, after))
            return np.where(np.isnan(after - before), -np.inf, after - before)
        return np.where((before > 0) & (after > 0), after - before, -np.inf)

    def sensitivities(self) -> pd.DataFrame:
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


def _build(
    paths: ScenarioPaths, jump_off: JumpOff, terms: SolvencyAddonSettings, distance: DistanceSettings
) -> SolvencyAddon:
    slope = choose(jump_off.funding_regressions, terms)
    return SolvencyAddon(paths, jump_off.positions, slope, terms, distance.assumptions, jump_off.tax_relief)


SOLVENCY = Method(
    "solvency", "Solvency", _build, (SolvencyAddonSettings, DistanceSettings), in_baseline=False
)
