"""What a sweep has found: its tables, and a few sentences on them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stress_assets.models.stress_test.sweep import Outcomes
from stress_assets.settings import Settings
from stress_assets.text.figures import number
from stress_assets.text.wording import listed, plural, single_stops, words

if TYPE_CHECKING:
    # Every report imports this module, and would load all the importers with it.
    from stress_assets.importing.scenario_axes import Axis

REPLAY = "replay"
"""The column of the quarter from which a point replays history. It has the scenario's name for that
itself."""


@dataclass(frozen=True, repr=False, eq=False)
class Sweep:
    """It prints as `bankstress sweep` does."""

    settings: Settings
    like: str
    quarter: str
    warnings: list[str]
    """What would make its figures mislead, and so comes before them."""
    notes: list[str]
    """How its points were made, and what they leave out."""
    axes: "Sequence[Axis]"
    """Replays of history have none."""
    grid: pd.DataFrame
    """By point, what was varied."""
    outcomes: Outcomes
    names: pd.Series
    asked_for: tuple[str, ...] = ()
    """The banks that come first in the page's menus."""

    @cached_property
    def points(self) -> pd.DataFrame:
        """By point: the banks that have a path, those below their hurdle, their capital shortfall, and the
        fall to the lowest CET1 ratio as a mean by RWA. Without any such ratio, that is the leverage
        ratio's."""
        banks, lowest, lacking = self.outcomes
        counted = ~banks["on_leverage"] if not banks["on_leverage"].all() else banks["on_leverage"]
        weights = np.where(np.isnan(lowest), 0, (banks["base"] * counted).to_numpy())
        lost = np.nansum(weights * (banks["start_pct"].to_numpy() - lowest), axis=1)
        tested = (~np.isnan(lowest)).sum(axis=1)
        sums = {
            "breaches": (lacking > 0).sum(axis=1),
            "capital_shortfall": np.nansum(lacking, axis=1),
            "mean_fall_pct": lost / np.where(weights.any(axis=1), weights.sum(axis=1), np.nan),
        }
        figures = pd.DataFrame(sums).where(pd.Series(tested > 0), axis=0).astype({"breaches": "Int64"})
        return self.grid.assign(banks=tested).join(figures).rename_axis("point")

    @cached_property
    def lowest(self) -> pd.DataFrame:
        """A row for each point and bank. A bank without RWA has `lowest_leverage_pct` in place of
        `lowest_pct`."""
        banks, lowest, lacking = self.outcomes
        point, bank = np.divmod(np.arange(lowest.size), len(banks))
        on_leverage = banks["on_leverage"].to_numpy(dtype=bool)
        axes = self.grid.astype({REPLAY: "category"}) if REPLAY in self.grid else self.grid
        return pd.DataFrame(
            {
                "point": point,
                **{name: values.array.take(point) for name, values in axes.items()},
                "bank_id": pd.Categorical(banks.index).take(bank),
                "bank_name": pd.Categorical(self.banks["name"].reindex(banks.index)).take(bank),
                "lowest_pct": np.where(on_leverage, np.nan, lowest).ravel(),
                "lowest_leverage_pct": np.where(on_leverage, lowest, np.nan).ravel(),
                "hurdle_pct": banks["hurdle_pct"].to_numpy()[bank],
                "capital_shortfall": lacking.ravel(),
                "status": pd.Categorical.from_codes(
                    np.isnan(lowest).ravel().astype("int8"), ["ok", "no_path"]
                ),
            },
            copy=False,
        )

    @cached_property
    def banks(self) -> pd.DataFrame:
        """By bank, the weakest first: the points at which it breaches, the `mildest_breach` among them by the
        mean fall, and its lowest ratio at any."""
        banks, lowest, lacking = self.outcomes
        falls = np.where(lacking > 0, self.points["mean_fall_pct"].fillna(0).to_numpy()[:, None], np.inf)
        rows = banks.assign(
            name=self.names.reindex(banks.index).fillna(banks.index.to_series()),
            points_breached=(lacking > 0).sum(axis=0),
            mildest_breach=pd.Series(falls.argmin(axis=0), banks.index, "Int64").where(
                (lacking > 0).any(axis=0)
            ),
            lowest_pct=np.fmin.reduce(lowest),
            capital_shortfall=np.fmax.reduce(lacking),
        )
        order = np.lexsort([rows["lowest_pct"] - rows["hurdle_pct"], -rows["capital_shortfall"]])
        return rows.take(order)

    def point_name(self, point: int) -> str:
        if REPLAY in self.grid:
            first = self.grid[REPLAY][point]
            return f"the {words(first)} scenario" if first == self.like else f"the replay from {first}"
        return " and ".join(each.in_words(self.grid[each.series][point]) for each in self.axes)

    @property
    def labels(self) -> list[str]:
        return [each.label for each in self.axes] or ["First quarter of the replay"]

    def _rank_in_history(self) -> Iterator[str]:
        falls = self.points.set_index(REPLAY)["mean_fall_pct"].dropna()
        own, past = falls.get(self.like), falls.drop(self.like, errors="ignore").sort_values(ascending=False)
        if own is None or past.empty:
            lacking = "the scenario" if own is None else "any replay"
            yield f"No model takes the banks through {lacking}, so there is no rank."
            return
        worst = listed([f"{first} ({number(fall)})" for first, fall in past.head(3).items()])
        yield (
            f"The {words(self.like)} scenario lowers the banks' ratios by {number(own)} points on average. "
            f"Beside {plural(len(past), 'replay')} of history, that ranks it {1 + (past > own).sum():,} of "
            f"{len(past) + 1:,}, where 1 is the most severe. The worst replays start in {worst}."
        )

    def findings(self) -> Iterator[str]:
        points, banks = self.points.dropna(subset="breaches"), self.banks
        if REPLAY in self.grid:
            yield from self._rank_in_history()
        broken = points[points["breaches"] > 0]
        opening = f"Of {plural(len(banks), 'bank')} at {plural(len(points), 'point')},"
        if broken.empty:
            yield f"{opening} none falls below its hurdle."
            return
        mildest, worst = broken["mean_fall_pct"].idxmin(), broken["capital_shortfall"].idxmax()
        ever, always = ((banks["points_breached"] >= least).sum() for least in (1, len(points)))
        yield (
            f"{opening} {ever:,} {'falls' if ever == 1 else 'fall'} below the hurdle at some point, and "
            f"{always or 'none'} at all of them."
        )
        first = banks.loc[banks["mildest_breach"].eq(mildest).fillna(False), "name"]
        yield single_stops(
            f"The mildest point with a breach is {self.point_name(mildest)}: {listed(list(first), 3)}."
        )
        yield (
            f"The capital shortfall is largest at {self.point_name(worst)}: "
            f"{self.settings.amount(points['capital_shortfall'][worst])} for "
            f"{plural(points['breaches'][worst], 'bank')}."
        )

    @property
    def heading(self) -> str:
        return f"Sweep of the {words(self.like)} scenario from {self.quarter}{self.settings.caveats}"

    def __repr__(self) -> str:
        return "\n".join(
            [self.heading, *(f"  {line}" for line in (*self.warnings, *self.findings(), *self.notes))]
        )
