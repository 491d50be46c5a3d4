"""What a new scenario is made from: a start, and another scenario's moves or history's."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from stress_assets.errors import StudyError, did_you_mean
from stress_assets.importing import scenario_shifts
from stress_assets.importing.scenario_shifts import Shift
from stress_assets.importing.scenario_targets import Target
from stress_assets.inputs.reading.sheets import squeezed
from stress_assets.models.stress_test import new_scenarios
from stress_assets.models.stress_test.cet1_paths import shared_start
from stress_assets.models.stress_test.economies import EVERYWHERE
from stress_assets.tables import INPUTS
from stress_assets.text.quarters import describe, quarter_range, shift

SERIES = [column.name for column in INPUTS["macro_history"].values]


def _by_step(rows: pd.DataFrame, start: pd.Series) -> pd.DataFrame:
    """As a run reads them: what step 0 lacks comes from the `start`."""
    steps = rows.set_index(rows["step"].astype(int))[SERIES]
    return steps.combine_first(pd.DataFrame([start], [0], dtype=float))[SERIES].sort_index()


def _jump_off_of(rows: pd.DataFrame, like: str, quarter: str, notes: list[str]) -> str:
    """That of the scenario which is scaled: the latest up to the quarter, else the first."""
    own = rows.loc[rows["scenario"].map(squeezed) == squeezed(like), "quarter"]
    if own.empty:
        advice = did_you_mean(like, set(rows["scenario"]))
        other = " Name the one to start from with --like." * (like == "baseline")
        raise StudyError(f"There is no scenario '{like}'. {advice}{other}")
    if (jump_off := max(own[own <= quarter], default=own.min())) != quarter:
        notes.append(f"{quarter} has no scenario {like}, so the moves are those of {jump_off}.")
    return jump_off


def _scaled(
    start: pd.Series,
    source: pd.DataFrame,
    like: str,
    times: float | None,
    wanted: Sequence[Target],
    trend_pct: float,
) -> pd.DataFrame:
    """Real growth's moves are its distance from the trend."""
    source = source.reindex(source.index.union([0]))
    origin, moves = start.copy(), source.copy()
    origin[new_scenarios.GROWTH[0]] = moves.loc[0, new_scenarios.GROWTH[0]] = trend_pct
    own_times = {each.series: each.times(origin[each.series], moves[each.series], like) for each in wanted}
    return new_scenarios.scaled(start, source, 1 if times is None else times, own_times, trend_pct)


def _episode(history: pd.DataFrame, first: str) -> pd.DataFrame:
    quarters = quarter_range(first, shift(first, new_scenarios.REPLAY_STEPS))
    if absent := set(quarters) - set(history.index):
        raise StudyError(f"A replay from {first} needs {describe(absent)} in inputs/macro_history.csv.")
    return history.loc[quarters].reset_index(drop=True)


def _start(every: pd.DataFrame, history: pd.DataFrame, quarter: str, like: str | None) -> pd.Series:
    """The jump-off's own step 0: that of the scenario which is scaled, else of any other."""
    first = every[(every["quarter"] == quarter) & every["country"].isna() & (every["step"] == 0)]
    first = first.sort_values(
        "scenario", key=lambda names: names.map(squeezed) != squeezed(like or "baseline")
    )
    start = pd.concat([first[SERIES], history.reindex([quarter])]).bfill().iloc[0]
    if start.isna().all():
        raise StudyError(f"Nothing gives the economy of {quarter}. Add it to inputs/macro_history.csv.")
    return start


@dataclass(frozen=True)
class Design:
    """What is done to the source."""

    times: float | None = None
    targets: Sequence[Target] = ()
    shifts: Sequence[Shift] = ()
    over: int | None = None

    def __post_init__(self) -> None:
        if self.over is not None and not self.shifts:
            raise StudyError("--over gives the steps of a --shift, and there is none.")
        if self.times is not None and not (np.isfinite(self.times) and 0 <= self.times <= 100):
            raise StudyError(f"--times must lie between 0 and 100, and is {self.times:g}.")
        scenario_shifts.require_apart([*self.shifted, *(each.series for each in self.targets)])

    @property
    def shifted(self) -> list[str]:
        return [name for each in self.shifts for name in each.moves]


@dataclass(frozen=True)
class Origin:
    name: str
    """The scenario that is scaled, or the quarter that is replayed."""
    paths: dict[str, tuple[pd.Series | None, pd.DataFrame]]
    """By country: the start and the source. Without a start, the source is taken as it is."""
    trend_pct: float

    @classmethod
    def like(
        cls,
        name: str,
        every: pd.DataFrame,
        history: pd.DataFrame,
        quarter: str,
        trend_pct: float,
        notes: list[str],
    ) -> "Origin":
        """`every` has the rows of `scenarios` and `country_scenarios`, and `history` is by quarter."""
        jump_off, paths = (
            _jump_off_of(every, name, quarter, notes),
            dict[str, tuple[pd.Series | None, pd.DataFrame]](),
        )
        source = every[(every["quarter"] == jump_off) & (every["scenario"].map(squeezed) == squeezed(name))]
        general = every[(every["quarter"] == jump_off) & every["country"].isna()]
        start = history.reindex([jump_off]).iloc[0].fillna(shared_start(general))
        for country, rows in source.groupby(source["country"].fillna(EVERYWHERE)):
            # No history says where a country stands, so it starts where its source does.
            moves = _by_step(rows, pd.Series() if country else start)
            is_own = country or (jump_off == quarter and moves.loc[0].isna().all())
            paths[country] = moves.loc[0] if is_own else _start(every, history, quarter, name), moves
        return cls(name, paths, trend_pct)

    @classmethod
    def replays(
        cls, firsts: Sequence[str], every: pd.DataFrame, history: pd.DataFrame, quarter: str, trend_pct: float
    ) -> "list[Origin]":
        start = _start(every, history, quarter, None)
        return [
            cls(
                first,
                {EVERYWHERE: (None, new_scenarios.replayed(start, _episode(history, first)))},
                trend_pct,
            )
            for first in firsts
        ]

    def economies(self, design: Design) -> dict[str, pd.DataFrame]:
        """The new scenario as it is written: by country, and indexed by step."""
        over, found = scenario_shifts.OVER if design.over is None else design.over, {}
        for country, (start, steps) in self.paths.items():
            if start is not None:
                steps = _scaled(start, steps, self.name, design.times, design.targets, self.trend_pct)
            found[country] = scenario_shifts.applied(steps, design.shifts, over, self.trend_pct).round(6)
        for target, steps in product(design.targets, found.values()):
            target.require_possible(steps[target.series])
        return found
