"""What a check on a bank's series finds, and how its user vouches for it."""

import re
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, Field

from stress_assets.errors import did_you_mean
from stress_assets.models.arrays import Floats
from stress_assets.models.section import Section

Days = NDArray[np.datetime64]
Withholds = Literal["prices", "returns", "quotes", "books"]

REMEDIES = {
    "market_value_too_high": "Give prices in whole units of the books' currency, and market values and share "
    "counts in the study's unit.",
    "market_value_too_low": "Give market values and share counts in the study's unit, so that price × shares "
    "is in that unit.",
    "share_count_jump": "Give the counts as they stood on each day, on the same basis as the prices.",
    "unit_switch": "Give the whole series in one unit.",
    "missed_split": "Give the split in the column split_ratio of market_data.",
    "spike": "Correct or remove those rows.",
    "return_mismatch": "Give total_return as a decimal, or leave it empty.",
    "implied_vol_unit": "Give it in percent, 25 for 25 %.",
    "not_daily": "Give daily prices.",
    "gap": "Add the missing days, if the share traded.",
    "filled_days": "Remove the days on which the share did not trade.",
    "stale_price": "Remove the days on which the share did not trade.",
    "shifted_dates": "Give each day as dated at its exchange. For a market that trades on Sundays, give the "
    "bank's country in banks.",
    "spread_unit": "Give all its spreads in basis points.",
    "spread_spike": "Correct or remove that quote.",
    "filing_unit": "Give every filing in the study's unit.",
    "filing_items": "Give each item as money, in the study's unit.",
}
"""Each rule, and what to do about its findings."""
ONE_DAY_RULES = (
    "share_count_jump",
    "unit_switch",
    "missed_split",
    "spike",
    "gap",
    "spread_spike",
    "filing_unit",
    "filing_items",
)
"""Those whose findings keep their date as the windows move on."""

STRAY_DATE, SCENARIO_LEVEL = "stray_date", "scenario_level"
STOPPING_RULES = (STRAY_DATE, SCENARIO_LEVEL)
"""Those that stop an input. They are vouched for by bank or by scenario."""

_VOUCHER = re.compile(r"\s*(?P<bank>.+?)\s+(?P<rule>[a-z_]+)(?:\s+(?P<date>\d{4}-\d\d-\d\d))?\s*")


class Voucher(NamedTuple):
    bank: str
    rule: str
    date: str | None


def _voucher(text: str) -> Voucher:
    if not (match := _VOUCHER.fullmatch(text)):
        raise ValueError('write a bank, a rule and if you like a date, as in "ALDR spike 2024-03-08"')
    if match["rule"] not in (rules := [*REMEDIES, *STOPPING_RULES]):
        raise ValueError(f"there is no rule '{match['rule']}'. {did_you_mean(match['rule'], rules)[:-1]}")
    return Voucher(**match.groupdict())


def _readable(text: str) -> str:
    _voucher(text)
    return text


class CheckSettings(Section):
    """The checks on each bank's series."""

    vouched: list[Annotated[str, AfterValidator(_readable)]] = Field([], examples=[["ALDR spike 2024-03-08"]])
    """Findings that you know to be real, whose data are then used: a bank or scenario and a rule, and a date
    unless you mean all of them."""

    @property
    def vouchers(self) -> list[Voucher]:
        return [each for each in map(_voucher, self.vouched) if each.rule in REMEDIES]

    def vouched_under(self, rule: str) -> list[str]:
        """The banks or scenarios, in lower case."""
        return [each.bank.casefold() for each in map(_voucher, self.vouched) if each.rule == rule]


class Finding(NamedTuple):
    rule: str
    date: np.datetime64
    first_date: np.datetime64
    last_date: np.datetime64
    """From the first to the last day that it bears on."""
    cause: str
    withholds: Withholds | None
    """What is certainly wrong on those days. `None` for a mere warning."""


@dataclass(frozen=True)
class Share:
    """One bank's trading days, in order. Changes are logarithms, and NaN where they are unknown."""

    days: Days
    price_change: Floats
    value: Floats
    total_return: Floats
    implied_vol_pct: Floats
    value_given: NDArray[np.bool_]
    """Whether the market value is given, and not the price times a count."""
    book_equity: Floats
    total_assets: Floats
    value_change: Floats
    log_return: Floats
    """As the panel takes it."""
    quarters: list[slice]
    """The quarters whose days can reach the results in hand."""
    country: str
    ticker: str

    def finding(
        self, rule: str, first: int, last: int, cause: str, withholds: Withholds | None, on: int | None = None
    ) -> Finding:
        days = self.days
        return Finding(rule, days[first if on is None else on], days[first], days[last], cause, withholds)


def runs(flags: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The first and last position of each stretch of true flags."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)) if flags.any() else np.empty(0, int)
    return list(zip(edges[::2].tolist(), (edges[1::2] - 1).tolist(), strict=True))


def median(values: Floats) -> float:
    """Of those that are known; NaN if none is."""
    known = np.sort(values[~np.isnan(values)])
    return float(known[(known.size - 1) // 2] + known[known.size // 2]) / 2 if known.size else np.nan


def times(change: float) -> str:
    """A logarithmic change in words."""
    return f"{'rises' if change > 0 else 'falls'} by a factor of {float(f'{np.exp(abs(change)):.3g}'):,.10g}"
