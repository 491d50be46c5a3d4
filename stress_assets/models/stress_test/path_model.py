"""What every model of capital paths is given, and what it offers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats
from stress_assets.models.panel.latest_filings import latest_filings
from stress_assets.models.rates.paths import LEFT_OUT, RateEffect, ScenarioRates
from stress_assets.models.section import Section
from stress_assets.models.stress_test.economies import Economies, Economy
from stress_assets.models.stress_test.scenario_paths import by_bank_and_step
from stress_assets.text.quarters import last_day

COLUMNS = ("cet1_ratio_pct", "rwa", "net_income", "rate_part")


@dataclass(frozen=True)
class Start:
    """What is known at a jump-off."""

    quarter: str
    banks: pd.DataFrame
    balance_sheets: pd.DataFrame
    loan_books: pd.DataFrame
    """With `incomplete` on the rows of a book that lost one to the quarantine, or lacks many of the loans."""
    excluded: pd.Series
    """By bank, why no model may take it: it has failed, or a check found its filing wrong."""
    economies: Economies
    rates: ScenarioRates
    loss_rates: pd.DataFrame = field(default_factory=pd.DataFrame)
    coefficients: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The rows of `loan_class_coefficients`."""
    settings: Mapping[type[Section], Any] = field(default_factory=dict)
    on_leverage: bool = False
    """Whether it is for the banks without RWA, whose ratio is Tier 1 capital over assets."""

    @property
    def day(self) -> pd.Timestamp:
        return pd.Timestamp(last_day(self.quarter))

    @cached_property
    def filings(self) -> pd.DataFrame:
        """By bank id, the latest filing of each bank that a model may take."""
        rows = latest_filings(self.balance_sheets, self.day)
        return rows[~rows["stale"] & ~rows.index.isin(self.excluded.index)]


class Paths(NamedTuple):
    """By the scenario's multiple, bank and step, from step 0."""

    ratio_pct: Floats
    rwa: Floats
    net_income: Floats
    rate_part: Floats
    """What the scenario's interest rates add to the ratio. It is NaN where they are left out, and is not
    worked out at several multiples."""

    def until(self, step: int) -> "Paths":
        return Paths(*(each[..., : step + 1] for each in self))


def with_rate_part(under: Callable[[RateEffect], Paths], rates: RateEffect, economy: Economy) -> Paths:
    """A model's paths under the rates. Their part is what the ratio would lack without them, after tax."""
    paths = under(rates)
    if not rates.counts or not economy.is_single:
        return paths
    part = paths.ratio_pct - under(LEFT_OUT).ratio_pct
    return paths._replace(rate_part=np.where(np.isnan(rates.capital_effect[..., :1]), np.nan, part))


class Projector(Protocol):
    """A model that is ready for one jump-off's banks."""

    def statuses(self, banks: pd.Index, economy: Economy) -> pd.DataFrame:
        """By bank: the `status`, which is `ok` if it can take the bank through this economy, what it `lacks`,
        and whether it `suits` the bank, and so takes it unless the settings name a model. One that counts
        interest rates also gives the `rates_status`."""

    def project(self, banks: pd.Index, economy: Economy) -> Paths: ...


@dataclass(frozen=True)
class PathModel:
    name: str
    """The `source` of its paths."""
    label: str
    """As in a sentence: "from the loan-class model"."""
    prepare: Callable[[Start], Projector]


@dataclass(frozen=True)
class _ByFrames:
    start: Start
    paths: Callable[[Start, pd.DataFrame], pd.DataFrame]

    def _rows(self, macro: pd.DataFrame) -> pd.DataFrame:
        return self.paths(self.start, macro).reindex(columns=["bank_id", "step", *COLUMNS])

    def statuses(self, banks: pd.Index, economy: Economy) -> pd.DataFrame:
        whole = self._rows(next(economy.frames())).set_index("bank_id")[["cet1_ratio_pct", "rwa"]].notna()
        taken = whole.all(axis=1).groupby(level=0).all().reindex(banks, fill_value=False)
        taken &= not self.start.on_leverage
        return pd.DataFrame({"status": np.where(taken, "ok", "not_taken"), "lacks": None, "suits": taken})

    def project(self, banks: pd.Index, economy: Economy) -> Paths:
        found = [self._rows(macro) for macro in economy.frames()]
        steps = int(found[0]["step"].max()) + 1
        return Paths(*np.stack([by_bank_and_step(rows, COLUMNS, banks, steps) for rows in found], axis=1))


def path_model(name: str, label: str, paths: Callable[[Start, pd.DataFrame], pd.DataFrame]) -> PathModel:
    """`paths` takes the start and one scenario's economy, indexed by step. For the banks that it can take it
    gives `bank_id`, `step` from 0, `cet1_ratio_pct` and `rwa`, and may add `net_income`."""
    return PathModel(name, label, lambda start: _ByFrames(start, paths))
