"""A jump-off's scenarios as the models take them: by country, by quarter, and scaled."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats
from stress_assets.models.stress_test.cet1_paths import by_step
from stress_assets.models.stress_test.new_scenarios import GROWTH, TREND_PCT, is_index, scaled_series
from stress_assets.models.stress_test.scenario_paths import BASELINE

EVERYWHERE = ""


def by_quarter(given: Floats, steps: np.ndarray, name: str) -> Floats:
    """A series at every step from 0, where the scenario skips some, as a yearly one does. A quarter takes its
    year's growth. An index moves in a straight line in its logarithm, and all else in a straight line."""
    every = np.arange(steps[-1] + 1)
    if name in GROWTH:
        return given[np.searchsorted(steps, every)]
    filled = (
        np.exp(np.interp(every, steps, np.log(given))) if is_index(name) else np.interp(every, steps, given)
    )
    filled[steps] = given
    return filled


@dataclass(frozen=True)
class Economy:
    """One scenario in one country, as it stands or at several multiples."""

    scenario: str
    macro: pd.DataFrame
    """Indexed by step, as it is given."""
    baseline: pd.DataFrame | None = None
    times: Floats | None = None
    trend_pct: float = TREND_PCT
    variants: Sequence[pd.DataFrame] = ()
    """Other economies with the same steps and gaps, which stand in the place of the multiples."""

    @classmethod
    def of(cls, scenario: pd.DataFrame) -> "Economy":
        """From one scenario's rows."""
        name = scenario["scenario"].iloc[0] if "scenario" in scenario else "stress"
        return cls(name, scenario.set_index("step").sort_index())

    @cached_property
    def _quarterly(self) -> dict[str, Floats]:
        macro = self.macro if 0 in self.macro.index else self.macro.reindex(self.macro.index.union([0]))
        if not all(is_series := [name.endswith(("_pct", "_index")) for name in macro]):
            macro = macro.loc[:, is_series]
        steps, values = macro.index.to_numpy(dtype=int), macro.to_numpy(dtype=float, na_value=np.nan)
        return {name: by_quarter(values[:, place], steps, name) for place, name in enumerate(macro)}

    @cached_property
    def _series(self) -> dict[str, Floats]:
        if self.times is None:
            each = [Economy("", macro)._quarterly for macro in self.variants] or [self._quarterly]
            return {name: np.stack([one[name] for one in each]) for name in self._quarterly}
        start = {name: values[0] for name, values in self._quarterly.items()}
        return scaled_series(
            start, self._quarterly, dict.fromkeys(start, self.times[:, None]), self.trend_pct
        )

    @property
    def is_single(self) -> bool:
        return self.times is None and not self.variants

    @property
    def last_step(self) -> int:
        return int(self.macro.index.max())

    def __getitem__(self, name: str) -> Floats:
        """By multiple and step, from step 0."""
        shape = (len(self.variants) or 1 if self.times is None else len(self.times), self.last_step + 1)
        return np.broadcast_to(self._series.get(name, np.nan), shape)

    def frames(self) -> Iterator[pd.DataFrame]:
        """Each multiple by step."""
        for place in range(len(self[""])):
            yield pd.DataFrame({name: self[name][place] for name in self._series}).rename_axis("step")


@dataclass(frozen=True)
class Economies:
    """A bank takes its country's rows if there are any, and otherwise those of `scenarios`."""

    macros: dict[tuple[str, str], pd.DataFrame]
    """By scenario and country."""
    countries: pd.Series = field(default_factory=pd.Series)
    """By bank, of those whose country has rows of its own."""

    @classmethod
    def of(
        cls,
        scenarios: pd.DataFrame,
        country_scenarios: pd.DataFrame,
        history: pd.DataFrame,
        banks: pd.DataFrame,
    ) -> "Economies":
        """The study's `history` stands in for step 0 of its general scenarios alone."""
        macros = {
            (name, EVERYWHERE): by_step(scenarios, name, history) for name in scenarios["scenario"].unique()
        }
        own = country_scenarios.assign(country=country_scenarios["country"].str.casefold())
        macros |= {
            key: rows.set_index("step").sort_index() for key, rows in own.groupby(["scenario", "country"])
        }
        countries = banks.set_index("bank_id")["country"].str.casefold()
        return cls(macros, countries[countries.isin(own["country"].unique())])

    @property
    def scenarios(self) -> list[str]:
        return sorted({name for name, _ in self.macros})

    def _macro(self, scenario: str, country: str) -> pd.DataFrame | None:
        return self.macros.get((scenario, country), self.macros.get((scenario, EVERYWHERE)))

    def economy(self, scenario: str, country: str) -> Economy | None:
        macro = self._macro(scenario, country)
        return None if macro is None else Economy(scenario, macro, self._macro(BASELINE, country))

    def of_banks(self, banks: pd.Index) -> Iterator[tuple[pd.Index, Economy]]:
        """Every scenario, for each group of the banks that share an economy."""
        for country, own in self.by_country(banks):
            economies = (self.economy(name, country) for name in self.scenarios)
            yield from ((own, economy) for economy in economies if economy)

    def by_country(self, banks: pd.Index) -> Iterator[tuple[str, pd.Index]]:
        countries = self.countries.reindex(banks).fillna(EVERYWHERE).to_numpy(dtype=str)
        return ((str(country), banks[countries == country]) for country in np.unique(countries))
