"""Shocks to a new scenario's series, from `--shift SERIES=CHANGE`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from stress_assets.errors import StudyError
from stress_assets.importing.scenario_targets import broken_bound, split
from stress_assets.models.stress_test import new_scenarios
from stress_assets.models.stress_test.economies import Economy
from stress_assets.models.stress_test.new_scenarios import GROWTH, RATES, RISK_FREE, is_index

OVER = 4
_MOST_POINTS = 50


@dataclass(frozen=True)
class Shift:
    series: str
    number: float
    in_percent: bool = False
    """Whether it is an index's change in percent. Otherwise it is in the series' own points."""

    def __post_init__(self) -> None:
        if self.in_percent and not is_index(self.series):
            raise StudyError(
                f"{self}: % gives the change of an index. Give the change in points, as in "
                f"{self.series}={self.number:+g}."
            )
        if self.series in (RATES, *RISK_FREE, "bond_yield_pct") and abs(self.number) > _MOST_POINTS:
            raise StudyError(
                f"{self}: a change is in percentage points, and at most {_MOST_POINTS}. For {self.number:+g} "
                f"bp, write {self.series}={self.number / 100:+g}."
            )

    def __str__(self) -> str:
        return f"--shift {self.series}={self.number:+.12g}{'%' if self.in_percent else ''}"

    @property
    def moves(self) -> tuple[str, ...]:
        return RISK_FREE if self.series == RATES else (self.series,)

    def change(self, start: pd.Series) -> float:
        """In the series' own points."""
        needed = [
            name for name in self.moves if name != GROWTH[0] and (name, self.series) != (RISK_FREE[1], RATES)
        ]
        if lacking := [name for name in needed if pd.isna(start[name])]:
            raise StudyError(
                f"{self}: nothing gives {' or '.join(lacking)} at step 0. Add that to the scenario in "
                "inputs/scenarios.csv, or to the jump-off in inputs/macro_history.csv."
            )
        change = self.number * (start[self.series] / 100 if self.in_percent else 1)
        for name in start[list(self.moves)].dropna().index:
            if bound := broken_bound(name, start[name] + change):
                raise StudyError(
                    f"{self} takes {name} to {start[name] + change:g}, and it must stay {bound}."
                )
        return change


def parse(texts: Sequence[str], known: Sequence[str]) -> list[Shift]:
    example = "SERIES=CHANGE, as in rates=+3 or house_price_index=-20%"
    return [Shift(*split("--shift", text, [*known, RATES], example)) for text in texts]


def require_apart(series: Sequence[str]) -> None:
    """Of the series that the targets and the shifts move."""
    if twice := next((name for name in series if series.count(name) > 1), None):
        raise StudyError(f"{twice} is moved twice. Give each series one target or one shift.")


def applied(steps: pd.DataFrame, shifts: Sequence[Shift], over: int, trend_pct: float) -> pd.DataFrame:
    """A scenario by years gets every quarter if the shock ends between two of its steps."""
    if not shifts:
        return steps
    if not 1 <= over <= steps.index.max():
        raise StudyError(f"--over must lie between 1 and the scenario's {steps.index.max()} steps.")
    if over not in steps.index:
        steps = next(Economy("", steps).frames())
    changes = {each.series: each.change(steps.loc[0]) for each in shifts}
    return new_scenarios.shifted(steps, changes, over, trend_pct)


def in_place_of(
    source: pd.DataFrame, steps: pd.DataFrame, shifts: Sequence[Shift], trend_pct: float
) -> Iterator[str]:
    """What a shift does that its user may not expect. Both paths are by step."""
    for shift in shifts:
        name = shift.moves[0]
        if name == GROWTH[0] and pd.isna(steps.loc[0, name]):
            yield f"Real growth has no step 0, so its shift starts from the trend of {trend_pct:g} %."
        own, new = source.loc[1:, name].dropna(), steps.loc[1:, name]
        if (own != source.loc[0, name]).any():
            side, extreme = ("lowest", pd.Series.min) if shift.number < 0 else ("highest", pd.Series.max)
            is_less = shift.number * (extreme(new) - extreme(own)) < 0
            yield (
                f"{shift} replaces the source's own move, and does not come on top of it. At its {side}, "
                f"{name} is now {extreme(new):.2f}, where the source has {extreme(own):.2f}."
                + " So it goes less far that way than the source."
                * bool(is_less)
            )
