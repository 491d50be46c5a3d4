"""Bassett and Rappoport's (2022) add-ons: a shock to the cost of short-term wholesale funding."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats
from stress_assets.models.banking_system import FEW_BANKS, SystemSettings
from stress_assets.models.funding.spread_regression import SpreadCurve, WholesaleAddonSettings, choose
from stress_assets.models.stress_test.addon import Addon, JumpOff, Method
from stress_assets.models.stress_test.cet1_paths import by_step
from stress_assets.models.stress_test.scenario_paths import ScenarioPaths

_LEAST_RATIO_PCT = 0.1
"""A floor inside the geometric mean, which has no value for a ratio of zero or less."""
_MULTIPLES_AT_ONCE = 64
"""Each has every bank's ratio, and so many of them fit in a processor's cache."""


@dataclass(frozen=True)
class PrudentialAddon:
    """The same shock in every scenario. `funding` is each bank's at the jump-off."""

    paths: ScenarioPaths
    funding: Floats
    settings: WholesaleAddonSettings
    tax_relief: float
    method = "prudential"

    def _cost(self) -> tuple[Floats, Floats]:
        shocked = (self.paths.steps >= 1) & (self.paths.steps <= self.settings.shock_quarters)
        addon_bp = np.where(shocked[None, :], self.settings.shock_bp, 0.0)
        return addon_bp, self.paths.effect_bp(addon_bp, self.funding, self.tax_relief)

    def cost(self, further_loss: Floats) -> Floats:
        return self._cost()[1] * self.paths.rwa / 1e4

    def after_pct(self, multiple: Floats) -> Floats:
        return self.paths.scaled_pct(multiple[:, None]) - self._cost()[1] / 100

    def rows(self) -> pd.DataFrame:
        status = np.where(np.isnan(self.funding), "no_data", "ok")
        return self.paths.rows(
            *self._cost(), status, method=self.method, coefficient_source="settings", no_estimate=False
        )


@dataclass(frozen=True)
class MacroprudentialAddon:
    """A shock that follows the system's capital and growth, and whose cost feeds back into that capital."""

    method: str
    paths: ScenarioPaths
    funding: Floats
    curve: SpreadCurve
    growth_pct: Floats
    """Nominal GDP growth at each step."""
    jump_off_spread_pct: float
    settings: WholesaleAddonSettings
    tax_relief: float
    min_banks: int = 1

    def _shocks_bp(self, multiples: Floats) -> Floats:
        return self._feedback(multiples)[0]

    def _feedback(self, multiples: Floats) -> tuple[Floats, Floats]:
        """The shock at each step and the system's ratio that sets it, for each multiple of all the banks'
        losses. A bank without wholesale funding stays in the mean, and so does one whose path has ended, at
        its last ratio."""
        paths, known = self.paths, self.paths.system_of(self.min_banks)
        start, funding = paths.ratio_pct[known, 0], np.nan_to_num(self.funding[known])
        shocks = np.zeros((len(multiples), len(paths.steps)))
        system_pct = np.full(shocks.shape, np.nan)
        ratios = np.tile(start, (len(multiples), 1))
        for step in range(1, len(paths.steps)):
            system_pct[:, step] = system_ratio_pct(ratios)
            spread = self.curve.spread_pct(system_pct[:, step], self.growth_pct[step])
            shocks[:, step] = 100 * (spread - self.jump_off_spread_pct)
            if self.settings.floor_at_zero:
                shocks[:, step] = np.maximum(shocks[:, step], 0)
            paid = shocks.sum(axis=1, keepdims=True) / 400 * (1 - self.tax_relief) * funding
            change, rwa = paths.ratio_pct[known, step] - start, paths.rwa[known, step]
            ratios = np.where(np.isnan(change), ratios, start + multiples[:, None] * change - paid / rwa)
        return shocks, system_pct

    def cost(self, further_loss: Floats) -> Floats:
        poorer = replace(self.paths, ratio_pct=self.paths.ratio_pct - 100 * further_loss / self.paths.rwa)
        shocks = replace(self, paths=poorer)._shocks_bp(np.ones(1))
        return self.paths.effect_bp(shocks, self.funding, self.tax_relief) * self.paths.rwa / 1e4

    def after_pct(self, multiple: Floats) -> Floats:
        distinct, own = np.unique(multiple, return_inverse=True)
        blocks = np.array_split(distinct, 1 + len(distinct) // _MULTIPLES_AT_ONCE)
        shocks = np.vstack([self._shocks_bp(block) for block in blocks])[own]
        effect_bp = self.paths.effect_bp(shocks, self.funding, self.tax_relief)
        return self.paths.scaled_pct(multiple[:, None]) - effect_bp / 100

    def rows(self) -> pd.DataFrame:
        shocks, system_pct = self._feedback(np.ones(1))
        unknown = (np.isnan(shocks) & self.paths.present).any(axis=1)
        no_curve = np.full(unknown.shape, np.isnan(self.curve.intercept))
        status = np.select(
            [np.isnan(self.funding), no_curve, unknown], ["no_data", "no_coefficients", "no_macro"], "ok"
        )
        effect_bp = self.paths.effect_bp(
            shocks, np.where(status == "ok", self.funding, np.nan), self.tax_relief
        )
        too_few, too_far = self.paths.computed.sum() < self.min_banks, self.curve.is_far_outside(system_pct)
        doubt = FEW_BANKS if too_few else "outside_curve" if too_far else "ok"
        return self.paths.rows(
            shocks,
            effect_bp,
            np.where(status == "ok", doubt, status),
            method=self.method,
            coefficient_source=self.curve.source,
            no_estimate=(status == "ok") & self.paths.computed & (doubt != "ok"),
        )


def system_ratio_pct(ratios: Floats) -> Floats:
    """The geometric mean along the last axis."""
    if not ratios.shape[-1]:
        return np.full(ratios.shape[:-1], np.nan)
    return np.exp(np.log(np.maximum(ratios, _LEAST_RATIO_PCT)).mean(axis=-1))


def wholesale_addons(
    paths: ScenarioPaths,
    funding: Floats,
    curve: SpreadCurve,
    growth_pct: Floats,
    observed_spread_pct: float,
    settings: WholesaleAddonSettings,
    tax_relief: float = 0.0,
    min_banks: int = 1,
) -> list[PrudentialAddon | MacroprudentialAddon]:
    """The three methods. Without an observed spread, the shock is measured from the curve at step 0."""
    fitted = curve.spread_pct(system_ratio_pct(paths.ratio_pct[paths.system_of(min_banks), 0]), growth_pct[0])
    spread = float(fitted) if np.isnan(observed_spread_pct) else observed_spread_pct
    variants = {
        "macroprudential": paths,
        "macroprudential_low_capital": paths.lowered(settings.low_capital_pct),
    }
    return [
        PrudentialAddon(paths, funding, settings, tax_relief),
        *(
            MacroprudentialAddon(
                method, variant, funding, curve, growth_pct, spread, settings, tax_relief, min_banks
            )
            for method, variant in variants.items()
        ),
    ]


def _method(name: str, label: str) -> Method:
    def build(
        paths: ScenarioPaths, jump_off: JumpOff, settings: WholesaleAddonSettings, system: SystemSettings
    ) -> Addon:
        growth = "nominal_gdp_growth_pct"
        macro = by_step(
            jump_off.scenarios[["scenario", "step", growth]],
            paths.scenario,
            jump_off.macro_history.filter([growth]),
        )
        addons = wholesale_addons(
            paths,
            jump_off.position("short_term_wholesale_funding", paths),
            choose(jump_off.spread_regressions, settings),
            macro[growth].reindex(range(len(paths.steps))).to_numpy(),
            jump_off.funding_spread_pct,
            settings,
            jump_off.tax_relief,
            system.min_banks,
        )
        return next(addon for addon in addons if addon.method == name)

    return Method(name, label, build, (WholesaleAddonSettings, SystemSettings))


PRUDENTIAL = _method("prudential", "Prudential")
MACROPRUDENTIAL = _method("macroprudential", "Macroprudential")
LOW_CAPITAL = _method("macroprudential_low_capital", "Macroprudential, low capital")
