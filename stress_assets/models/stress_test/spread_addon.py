"""A funding method from a formula for the rise in a bank's spread, without feedback from its own cost."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats
from stress_assets.models.stress_test.addon import JumpOff, Method
from stress_assets.models.stress_test.scenario_paths import ScenarioPaths


@dataclass(frozen=True)
class _SpreadAddon:
    method: str
    paths: ScenarioPaths
    formula: Callable[[Floats], Floats]
    funding: Floats
    tax_relief: float

    def _priced(self, ratio_pct: Floats) -> tuple[Floats, Floats]:
        addon_bp = np.where(self.paths.steps > 0, self.formula(ratio_pct), 0.0)
        return addon_bp, self.paths.effect_bp(addon_bp, self.funding, self.tax_relief)

    def cost(self, further_loss: Floats) -> Floats:
        ratio_pct = self.paths.ratio_pct - 100 * further_loss / self.paths.rwa
        return self._priced(ratio_pct)[1] * self.paths.rwa / 1e4

    def after_pct(self, multiple: Floats) -> Floats:
        ratio_pct = self.paths.scaled_pct(multiple[:, None])
        return ratio_pct - self._priced(ratio_pct)[1] / 100

    def rows(self) -> pd.DataFrame:
        status = np.where(np.isnan(self.funding), "no_data", "ok")
        return self.paths.rows(
            *self._priced(self.paths.ratio_pct), status, method=self.method, no_estimate=False
        )


def funding_method(
    name: str, label: str, addon_bp: Callable[[Floats], Floats], funding: str = "short_term_wholesale_funding"
) -> Method:
    """`addon_bp` takes CET1 ratios in percent, by bank and step, to the rise in the yearly rate that is paid
    on the column `funding` of `balance_sheets`."""

    def build(paths: ScenarioPaths, jump_off: JumpOff) -> _SpreadAddon:
        return _SpreadAddon(name, paths, addon_bp, jump_off.position(funding, paths), jump_off.tax_relief)

    return Method(name, label, build)
