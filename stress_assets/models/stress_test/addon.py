"""What every funding method is given, and what it offers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd
from pydantic import Field

from stress_assets.models.arrays import Floats
from stress_assets.models.section import Ratio, Section
from stress_assets.models.stress_test.scenario_paths import ScenarioPaths


class StressSettings(Section):
    """What all funding add-ons share."""

    hurdle_pct: Ratio = Field(4.5, ge=0, le=50)
    """The CET1 ratio that a bank must stay above."""
    leverage_hurdle_pct: Ratio = Field(4.0, ge=0, le=50)
    """Tier 1 capital over assets that a bank without RWA must stay above."""
    roll_forward: bool = False
    """Whether a quarter that has filings and no scenarios gets the moves of the latest jump-off before it."""
    headline_method: str = "rollover"
    """The headline add-on: the one in each bank's lowest CET1 ratio, wherever it can be computed."""
    tax_relief: float = Field(0.0, ge=0, lt=1)
    """Share of an extra funding cost that comes back as lower tax."""


class StressPart(Section):
    """Some of those settings, for an asset that a change of the others must not make stale."""


class Tax(StressPart):
    tax_relief: float


class Headline(StressPart):
    headline_method: str


class LeverageHurdle(StressPart):
    leverage_hurdle_pct: float


@dataclass(frozen=True)
class JumpOff:
    """What is known in the quarter from which the scenarios start."""

    positions: pd.DataFrame
    """By bank: its books, and its market value, volatility and rate on its last trading day."""
    funding_regressions: pd.DataFrame
    spread_regressions: pd.DataFrame
    scenarios: pd.DataFrame
    macro_history: pd.DataFrame
    funding_spread_pct: float
    tax_relief: float

    def position(self, column: str, paths: ScenarioPaths) -> Floats:
        return self.positions[column].reindex(paths.banks).to_numpy(dtype=float, na_value=np.nan)


class Addon(Protocol):
    """One method in one scenario. Arrays are by bank and step, as in `paths`."""

    @property
    def method(self) -> str: ...

    @property
    def paths(self) -> ScenarioPaths: ...

    def rows(self) -> pd.DataFrame:
        """Its rows of `funding_addons`."""

    def cost(self, further_loss: Floats) -> Floats:
        """The cumulative cost of dearer funding, in money, when the banks have lost this much by each step
        on top of the scenario. NaN for a bank whose add-on cannot be computed."""

    def after_pct(self, multiple: Floats) -> Floats:
        """Each bank's ratios after the add-on, in a scenario whose losses are its own `multiple` as large."""


@dataclass(frozen=True)
class Method:
    name: str
    label: str
    build: Callable[..., Addon]
    """From the paths, the jump-off and its `sections` of the settings."""
    sections: tuple[type[Section], ...] = ()
    in_baseline: bool = True

    def addon(self, paths: ScenarioPaths, jump_off: JumpOff, settings: Mapping[type[Section], Any]) -> Addon:
        return self.build(paths, jump_off, *(settings[kind] for kind in self.sections))
