"""Targets for a new scenario's series, from `--set SERIES=TARGET`, and the scale that meets each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from stress_assets.errors import StudyError, did_you_mean
from stress_assets.models.stress_test.new_scenarios import NO_MOVE, furthest_step, is_index, moves


def broken_bound(series: str, level: float) -> str | None:
    """The bound that the series keeps to, in words, if the level is beyond it."""
    if is_index(series):
        return None if 0 < level < math.inf else "above zero"
    if series == "unemployment_pct":
        return None if 0 <= level <= 100 else "between 0 and 100"
    if series == "average_cet1_ratio_pct":
        return None if 0 < level <= 100 else "above 0 and at most 100"
    return None if -100 < level < math.inf else "above -100"


@dataclass(frozen=True)
class Target:
    series: str
    number: float
    is_change: bool
    """Whether the number is an index's change from step 0, in percent. Otherwise it is a level."""

    def __str__(self) -> str:
        return f"--set {self.series}={self.number:.12g}{'%' if self.is_change else ''}"

    def level(self, start: float) -> float:
        return start * (1 + self.number / 100) if self.is_change else self.number

    def times(self, start: float, source: pd.Series, like: str) -> float:
        """The factor on the source's moves that takes the furthest of them from `start` to the target."""
        if source.drop(0).isna().all():
            raise StudyError(
                f"{self}: {like} has no {self.series} after step 0, so there are no moves to scale. Add the "
                "series to it in inputs/scenarios.csv, or choose another scenario for --like."
            )
        if math.isnan(start) or math.isnan(source[0]):
            raise StudyError(
                f"{self}: nothing gives {self.series} at step 0. Add it to {like} in inputs/scenarios.csv, "
                "or to the jump-off in inputs/macro_history.csv."
            )
        if is_index(self.series) and min(start, source.min()) <= 0:
            raise StudyError(f"{self}: an index must be above zero, and is not in {like} or at the jump-off.")
        if bound := broken_bound(self.series, self.level(start)):
            raise StudyError(f"{self}: {self.series} must stay {bound}.")
        wanted = moves(pd.Series([start, self.level(start)], name=self.series))[1]
        if abs(wanted) <= NO_MOVE:
            return 0.0
        if (step := furthest_step(source, towards=wanted)) is None:
            raise StudyError(
                f"{self}: {self.series} does not move in {like}, so no scale takes it to the target. Choose "
                "another scenario for --like."
            )
        if (factor := wanted / moves(source)[step]) < 0:
            raise StudyError(self._other_side(start, source, step, like))
        return float(factor)

    def _other_side(self, start: float, source: pd.Series, step: int, like: str) -> str:
        falls = source[step] < source[0]
        in_source, asked = ("fall", "rise") if falls else ("rise", "fall")
        remedy = f"Give a target {'below' if falls else 'above'} {start:g}"
        if self.is_change:
            remedy = f"Write a {in_source} as {self.series}={-self.number:+g}%"
        return (
            f"{self} is a {asked} from the start of {start:g}, but the furthest move in "
            f"{like} is a {in_source}, from {source[0]:g} to {source[step]:g} at step "
            f"{step}. {remedy}, or state the change with --shift {self.series}=CHANGE."
        )

    def require_possible(self, path: pd.Series) -> None:
        """The scale also stretches the moves in the other direction."""
        for step, level in path.dropna().items():
            if bound := broken_bound(self.series, level):
                raise StudyError(
                    f"{self} would take {self.series} to {level:g} at step {step}, and it must stay {bound}. "
                    "Give a target nearer to the start."
                )


def split(flag: str, text: str, known: Sequence[str], example: str) -> tuple[str, float, bool]:
    """The series, the number, and whether that ends in %."""
    series, equals, value = (
        part.strip() for part in text.lower().replace("\N{MINUS SIGN}", "-").partition("=")
    )
    if not (series and equals):
        raise StudyError(f"{flag} {text}: write {example}.")
    if series not in known:
        raise StudyError(f"{flag} {text}: a scenario has no series '{series}'. {did_you_mean(series, known)}")
    try:
        number = float(value.removesuffix("%"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise StudyError(f"{flag} {text}: the value must be a number, such as 9.5, or for an index -40%.")
    return series, number, value.endswith("%")


def _target(text: str, known: Sequence[str]) -> Target:
    example = "SERIES=TARGET, as in unemployment_pct=9 or cre_price_index=-40%"
    target = Target(*split("--set", text, known, example))
    series, number = target.series, target.number
    if target.is_change and not is_index(series):
        raise StudyError(
            f"{target}: % gives the change of an index, and {series} is no index. Give the level that it "
            f"reaches, without %, as in {series}={number:g}."
        )
    if is_index(series) and not target.is_change and number <= 0:
        raise StudyError(
            f"{target}: an index must stay above zero. For a change from step 0 add %, as in "
            f"{series}={number:g}%."
        )
    return target


def parse(texts: Sequence[str], known: Sequence[str]) -> list[Target]:
    """Each text sets one of the `known` series."""
    targets: dict[str, Target] = {}
    for target in (_target(text, known) for text in texts):
        if target.series in targets:
            raise StudyError(f"{target.series} is set twice. Give each series one target.")
        targets[target.series] = target
    return list(targets.values())
