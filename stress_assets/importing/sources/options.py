"""The flags of an import. Each overrides what a file shows."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from stress_assets.errors import StudyError

MONEY_UNITS = {"units": 1, "thousands": 1e3, "millions": 1e6, "billions": 1e9, "trillions": 1e12}
MONEY_UNITS |= {"lakhs": 1e5, "crores": 1e7}
PRICE_UNITS = {"units": 1, "pence": 0.01, "cents": 0.01}
SPREAD_UNITS = {"bp": 1, "percent": 100, "fraction": 1e4}
DECISIONS = ("unit", "currency", "frequency", "tenor", "seniority", "scenario", "jump_off")


@dataclass(frozen=True)
class Options:
    target: str | None = None
    """`table.column` or `table`, for a file of no known source."""
    banks: Sequence[str] = ()
    column: str | None = None
    where: Sequence[str] = ()
    """Each as `COLUMN=VALUE`."""
    scale: float = 1
    all_banks: bool = False
    reading: Mapping[str, str] = field(default_factory=dict)
    """In place of the study's settings under [inputs]."""
    source: str | None = None
    sheet: str | None = None
    unit: str | None = None
    currency: str | None = None
    frequency: str | None = None
    tenor: float | None = None
    seniority: str | None = None
    scenario: str | None = None
    jump_off: str | None = None
    replace: bool = False
    take_revised: bool = False
    """Whether a value that the publisher has revised replaces the user's own."""
    restore: bool = False
    """Whether all of the file's values, rows and banks replace the user's edits and deletions."""
    adds_banks: bool = True
    """Whether a file's other banks join the study. `fetch` keeps a study of tickers to those."""
    since: str | None = None
    """The first quarter to take of the SEC's company facts, which `fetch` cannot ask for in part."""

    def __post_init__(self) -> None:
        if not self.target and (self.column or self.where or self.scale != 1):
            raise StudyError("--column, --where and --scale go with --as, which says what the numbers are.")
        for choice in (each for each in self.where if "=" not in each):
            raise StudyError(f"--where cannot be {choice}. Give a column and its value, as in geo=DE.")
        if not 0 < abs(self.scale) < float("inf"):
            raise StudyError(
                f"--scale cannot be {self.scale}. Give a factor, such as 0.001 for thousands to millions."
            )
        if self.currency and not re.fullmatch("[A-Z]{3}", self.currency):
            raise StudyError(f"--currency cannot be {self.currency}. Give its three capitals, such as EUR.")
        if self.tenor is not None and not 0 < self.tenor <= 100:
            raise StudyError(f"--tenor cannot be {self.tenor}. Give years, such as 0.5 or 5.")

    def flags(self) -> list[str]:
        """As they would be typed."""
        valued = {"as": self.target, "scale": None if self.scale == 1 else self.scale, **self.reading}
        valued |= {name: getattr(self, name) for name in ("column", "source", "sheet", *DECISIONS)}
        pairs = [
            *valued.items(),
            *(("where", each) for each in self.where),
            *(("bank", bank) for bank in self.banks),
        ]
        words = [
            word for name, value in pairs if value for word in (f"--{name.replace('_', '-')}", str(value))
        ]
        switches = {"--all-banks": self.all_banks, "--replace": self.replace}
        switches |= {"--take-revised": self.take_revised, "--restore": self.restore}
        return words + [flag for flag, is_set in switches.items() if is_set]
