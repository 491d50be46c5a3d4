"""The quarters that a study covers."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from stress_assets import limits
from stress_assets.errors import StudyError
from stress_assets.settings import Settings
from stress_assets.text.quarters import ordinal, quarter_range

DATED_BY = (
    ("market_data",),
    ("balance_sheets",),
    ("stress_disclosures", "stress_projections", "scenarios", "country_scenarios"),
)


@dataclass(frozen=True)
class Span:
    origin: str
    """Where look-back windows stop. Quarters from here until `first` are warm-up."""
    first: str
    last: str

    @property
    def quarters(self) -> list[str]:
        return quarter_range(self.first, self.last)

    def __str__(self) -> str:
        return self.first if self.first == self.last else f"{self.first}..{self.last}"


def find_span(quarters_of: Callable[[str], Collection[str]], settings: Settings) -> Span | None:
    """A study starts with its market data, else its balance sheets, else its first jump-off, and ends with
    the last of any of these. `None` if it has none of them."""
    dated = [found for group in DATED_BY if (found := [each for name in group for each in quarters_of(name)])]
    if not dated:
        return None
    start, end = min(dated[0]), max(map(max, dated))
    first, last = settings.first_quarter or start, min(settings.last_quarter or end, end)
    if first > last:
        raise StudyError(
            f"The settings leave no quarter to compute: the inputs cover {start}..{end}. "
            "Correct first_quarter or last_quarter in bankstress.toml."
        )
    first = max(first, min(map(min, dated)))
    if (count := ordinal(last) - ordinal(first) + 1) > limits.QUARTERS:
        raise StudyError(
            f"The inputs cover {first}..{last}, which is {count:,} quarters and past the limit of "
            f"{limits.QUARTERS}. Correct a wrong date, or set first_quarter in bankstress.toml."
        )
    return Span(min(start, first), first, last)
