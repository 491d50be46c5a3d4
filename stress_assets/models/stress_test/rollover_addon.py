"""The `rollover` add-on: the loss falls on the assets, so that creditors bear part of it. The response comes
from CDS, and only funding that matures pays more."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field

from stress_assets.models.arrays import Floats, Statuses
from stress_assets.models.section import Section
from stress_assets.models.solvency.distance import DistanceSettings, Fit, fit
from stress_assets.models.solvency.merton import Merton
from stress_assets.models.stress_test.addon import JumpOff, Method
from stress_assets.models.stress_test.feedback import FeedbackAddon
from stress_assets.models.stress_test.scenario_paths import ScenarioPaths
from stress_assets.models.stress_test.solvency_coefficients import MIN_BANKS, MIN_ROWS, SolvencyAddonSettings

PRIOR_BP, PRIOR_ERROR_BP, _PRIOR_QUARTERS = -100.0, 50.0, 40
MARKET_WIDE_BP, SHORT_TERM_YEARS = -190.0, 3.0


class RolloverSettings(Section):
    """The rollover add-on. Its losses are discounted as the solvency add-on's are."""

    slope_bp: float | None = Field(None, le=0, examples=[-100])
    """The change in a bank's spread per unit of log market solvency. By default, a weighted mean of the
    study's estimate and −100."""
    ceiling_bp: float = Field(200.0, gt=0, le=5000)
    """Most that the spread on new funding can rise."""
    deposits_repriced: float = Field(0.2, ge=0, le=1)
    """Share of deposits that reprices within a year, as short-term funding does."""
    term_years: float = Field(5.0, gt=0, le=50)
    """Years over which long-term funding matures."""
    short_share: float = Field(1 / 3, ge=0, le=1)
    """Where short-term funding is not on file: its share of the liabilities other than deposits."""
    long_share: float = Field(0.5, ge=0, le=1)
    """Where long-term debt is not on file: its share of what deposits and short-term funding leave."""


class Slope(NamedTuple):
    source: str
    bp: float


def choose_slope(regressions: pd.DataFrame, settings: RolloverSettings) -> Slope:
    """The precision-weighted mean of the study's estimate and −100 ± 50, and at most 0. A few calm years look
    precise and are not, so the estimate's error counts as at least 50·√(40/its quarters)."""
    if settings.slope_bp is not None:
        return Slope("settings", settings.slope_bp)
    wanted = {
        "dependent": "cds",
        "measure": "market_solvency",
        "fixed_effects": "bank_quarter",
        "status": "ok",
    }
    for own in regressions[(regressions[list(wanted)] == list(wanted.values())).all(axis=1)].itertuples():
        if own.observations >= MIN_ROWS and own.banks >= MIN_BANKS:
            error = max(own.std_error, PRIOR_ERROR_BP * np.sqrt(_PRIOR_QUARTERS / own.quarters))
            mean = np.average([own.estimate, PRIOR_BP], weights=[error**-2, PRIOR_ERROR_BP**-2])
            return Slope("estimated", min(float(mean), 0.0))
    return Slope("prior", PRIOR_BP)


class RolloverAddon(FeedbackAddon):
    """The positions may also have `short_term_wholesale_funding`, `short_term_debt`, `long_term_debt` and
    `deposits`."""

    method = "rollover"

    def __init__(
        self,
        paths: ScenarioPaths,
        positions: pd.DataFrame,
        slope: Slope,
        terms: RolloverSettings,
        horizon: float = 5.0,
        discount_rate_pct: float = 8.0,
        tax_relief: float = 0.0,
    ) -> None:
        super().__init__(paths, positions, discount_rate_pct, tax_relief)
        self._slope, self._terms, self._others = slope, terms, (horizon, discount_rate_pct, tax_relief)
        every = np.ones(len(paths.banks))
        self.source, self.slope, self.ceiling_pct = (
            slope.source,
            every * slope.bp / 100,
            every * terms.ceiling_bp / 100,
        )

        wholesale, long = self._given("short_term_wholesale_funding"), self._given("long_term_debt")
        short = np.where(np.isnan(wholesale), self._given("short_term_debt"), wholesale)
        self.short_unknown, self.long_from_remainder = np.isnan(short), np.isnan(long)
        deposits = np.nan_to_num(self._given("deposits"))
        other = self.debt - deposits
        assumed = np.maximum(np.minimum(terms.short_share * other, other - np.nan_to_num(long)), 0)
        short = np.where(self.short_unknown, assumed, short)
        long = np.where(self.long_from_remainder, terms.long_share * np.maximum(other - short, 0), long)
        self.short, self.long = short, long
        years = paths.steps / 4
        self.funding = np.outer(short + terms.deposits_repriced * deposits, np.minimum(1, years))
        self.funding += np.outer(long, np.minimum(1, years / terms.term_years))
        self.repriced = np.minimum(1, paths.steps)

        self._rate, self._horizon = self._given("rate_5y_pct") / 100, every * horizon

    @cached_property
    def _merton(self) -> Fit:
        return fit(Merton(), self.equity, self._given("equity_vol"), self.debt, self._rate, self._horizon)

    @property
    def market_status(self) -> Statuses:
        return self._merton.status

    @cached_property
    def _before(self) -> Floats:
        return self._log_solvency(np.zeros(len(self.debt)))

    def _log_solvency(self, loss: Floats) -> Floats:
        """ln(E′/(E′ + D)), with E′ the call's value on the assets less the loss. NaN once nothing is left."""
        assets = self._merton.asset_value - loss
        level = np.log(np.where(assets > 0, assets, np.nan) / np.where(self.debt > 0, self.debt, np.nan))
        equity = Merton().price(level, self._merton.vol, self._rate, self._horizon).equity
        return -np.log1p(1 / np.where(equity > 1e-300, equity, np.nan))

    def _own_change(self, loss: Floats) -> Floats:
        change = self._log_solvency(loss) - self._before
        # Without a response, even a bank with nothing left pays no more.
        return np.where(np.isnan(change), -np.inf if self._slope.bp else 0.0, change)

    def _details(self) -> dict[str, object]:
        return {
            "slope_bp": self._slope.bp,
            "short_unknown": self.short_unknown,
            "long_from_remainder": self.long_from_remainder,
        }

    def sensitivities(self) -> pd.DataFrame:
        changes = {
            "market_wide": (self._slope._replace(bp=MARKET_WIDE_BP), self._terms),
            "short_term": (self._slope, self._terms.model_copy(update={"term_years": SHORT_TERM_YEARS})),
        }
        others = (
            RolloverAddon(self.paths, self._positions, *change, *self._others)._variant(name)
            for name, change in changes.items()
        )
        return pd.concat([self._variant("main"), self._variant("first_round", first_round=True), *others])


def _build(
    paths: ScenarioPaths,
    jump_off: JumpOff,
    terms: RolloverSettings,
    solvency: SolvencyAddonSettings,
    distance: DistanceSettings,
) -> RolloverAddon:
    slope = choose_slope(jump_off.funding_regressions, terms)
    return RolloverAddon(
        paths,
        jump_off.positions,
        slope,
        terms,
        distance.horizon,
        solvency.discount_rate_pct,
        jump_off.tax_relief,
    )


ROLLOVER = Method(
    "rollover",
    "Rollover",
    _build,
    (RolloverSettings, SolvencyAddonSettings, DistanceSettings),
    in_baseline=False,
)
