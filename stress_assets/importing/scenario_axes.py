"""What a sweep varies, from `--vary SERIES=FROM:TO:COUNT`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stress_assets import limits
from stress_assets.errors import StudyError
from stress_assets.importing import scenario_shifts, scenario_targets
from stress_assets.importing.scenario_origins import SERIES, Design
from stress_assets.models.stress_test.new_scenarios import RATES, is_index

TIMES, _LEVEL = "times", "level:"
_EXAMPLE = "SERIES=FROM:TO:COUNT, as in unemployment_pct=6:14:9, rates=-1:+4:11 or times=0.5:2:7"


@dataclass(frozen=True)
class Axis:
    series: str
    values: list[float]
    is_shift: bool
    unit: str

    @classmethod
    def of(cls, text: str) -> "Axis":
        name, _, span = text.replace("\N{MINUS SIGN}", "-").partition("=")
        is_level, span = span.strip().startswith(_LEVEL), span.strip().removeprefix(_LEVEL)
        if len(parts := [each.strip() for each in span.split(":")]) != 3 or not re.fullmatch(
            "[0-9]{1,9}", parts[2]
        ):
            raise StudyError(f"--vary {text}: write {_EXAMPLE}.")
        (series, first, first_pct), (_, last, last_pct) = (
            scenario_targets.split("--vary", f"{name}={each}", [*SERIES, RATES, TIMES], _EXAMPLE)
            for each in parts[:2]
        )
        if not 2 <= (count := int(parts[2])) <= limits.SWEEP_POINTS or first == last:
            raise StudyError(
                f"--vary {text}: give two different ends, and 2 to {limits.SWEEP_POINTS:,} points."
            )
        if first_pct != last_pct and first and last:
            raise StudyError(f"--vary {text}: give both ends with %, or neither.")
        if is_level and series in (RATES, TIMES):
            raise StudyError(f"--vary {text}: {series} has no level. Leave out {_LEVEL}")
        is_signed = any(each[0] in "+-" for each in parts[:2])
        is_shift = series == RATES or (series != TIMES and is_signed and not is_level)
        return cls(
            series, np.linspace(first, last, count).round(9).tolist(), is_shift, "%" * (first_pct or last_pct)
        )

    @property
    def label(self) -> str:
        if self.series == TIMES:
            return "Multiple of the scenario"
        how = "lasting change" if self.is_shift else "furthest change" if self.unit else "furthest level"
        return f"{self.series}: its {how}, {'%' if self.unit else self._points}"

    @property
    def _points(self) -> str:
        return "index points" if is_index(self.series) else "points" if self.is_shift else "%"

    def in_words(self, value: float) -> str:
        figure = f"{value:{'+' * (self.is_shift or bool(self.unit))}.4g}".replace("-", "\N{MINUS SIGN}")
        if self.series == TIMES:
            return f"{figure} times the scenario"
        how = "changed by" if self.is_shift else "reaching"
        return f"{self.series} {how} {figure} {self.unit or self._points}"

    @property
    def flag(self) -> str:
        return (
            "--times X"
            if self.series == TIMES
            else f"--{'shift' if self.is_shift else 'set'} {self.series}=X{self.unit}"
        )


def design_at(axes: Sequence[Axis], values: Sequence[float], over: int | None) -> Design:
    given = [(axis, f"{axis.series}={value!r}{axis.unit}") for axis, value in zip(axes, values, strict=True)]
    return Design(
        next((value for axis, value in zip(axes, values, strict=True) if axis.series == TIMES), None),
        scenario_targets.parse(
            [text for axis, text in given if not axis.is_shift and axis.series != TIMES], SERIES
        ),
        scenario_shifts.parse([text for axis, text in given if axis.is_shift], SERIES),
        over,
    )


def axes_of(vary: Sequence[str], history: bool) -> list[Axis]:
    axes = [Axis.of(each) for each in vary]
    if history == bool(axes) or len(axes) > 2 or len({each.series for each in axes}) < len(axes):
        raise StudyError(f"Give either --history, or --vary for one series or two: {_EXAMPLE}.")
    return axes
