"""One figure for each quarter, from those that a firm files with the SEC again and again.

Each function takes figures with `start`, `end`, `filed` and `amount`, in the order in which they were filed.
The first is what was known at the time.
"""

import pandas as pd

_DAYS_IN_QUARTER = 365.25 / 4
_FEWEST_SHARES = 10_000
"""No listed bank has fewer. A count such as 100 is a placeholder."""
_COUNTED_WITHIN = pd.Timedelta(days=80)
"""Of a period's end. Large filers count within two months, and small ones file later."""
_SLACK = pd.Timedelta(days=10)
_OTHER_UNIT = 200
"""No split comes near this factor."""
_STALE_AFTER = pd.Timedelta(days=366)


def balances(figures: pd.DataFrame) -> pd.Series:
    """By day."""
    return figures[figures["start"].isna()].drop_duplicates("end").set_index("end")["amount"]


def _year_less_its_quarters(years: pd.DataFrame, quarters: pd.DataFrame) -> pd.DataFrame:
    pairs = years.merge(quarters, how="cross", suffixes=("", "_part"))
    parts = pairs[(pairs["start_part"] >= pairs["start"]) & (pairs["end_part"] < pairs["end"])]
    sums = parts.groupby(["end", "filed", "amount"])["amount_part"].agg(["sum", "size"]).reset_index()
    whole = sums[sums["size"] == 3]
    return whole.assign(amount=whole["amount"] - whole["sum"])


def quarterly(figures: pd.DataFrame) -> pd.Series:
    """A flow by the quarter's last day: as filed, or the year so far less that of the quarter before."""
    spans = figures.dropna(subset="start")
    # Firms date a period's start on its first day, or on the day before, or a few days off.
    starts = (spans["start"] + _SLACK).dt.to_period("M").dt.start_time
    spans = spans.assign(start=starts).drop_duplicates(["start", "end"])
    spans = spans.assign(quarters=((spans["end"] - spans["start"]).dt.days / _DAYS_IN_QUARTER).round())
    single = spans[spans["quarters"] == 1]
    before = spans.assign(quarters=spans["quarters"] + 1)[["start", "quarters", "amount"]]
    rises = spans[spans["quarters"] > 1].merge(before, on=["start", "quarters"], suffixes=("", "_before"))
    rises["amount"] -= rises["amount_before"]
    rests = _year_less_its_quarters(spans[spans["quarters"] == 4], single)
    candidates = pd.concat([each[["end", "filed", "amount"]] for each in (single, rises, rests)])
    return candidates.sort_values("filed", kind="stable").drop_duplicates("end").set_index("end")["amount"]


def plausible_counts(figures: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The share counts, and apart from them the placeholders and those in another unit than most."""
    if (real := figures.loc[figures["amount"] >= _FEWEST_SHARES, "amount"]).empty:
        return figures, figures[:0]
    usual = real.quantile(0.5, interpolation="higher")
    fits = figures["amount"].between(max(usual / _OTHER_UNIT, _FEWEST_SHARES), usual * _OTHER_UNIT)
    return figures[fits], figures[~fits].drop_duplicates(["end", "amount"])


def share_counts(figures: pd.DataFrame, period_ends: pd.Series) -> tuple[pd.DataFrame, str | None]:
    """Each period's `shares_outstanding` and the day it was `counted_on`, or else why none can be trusted."""
    none = pd.DataFrame()
    if figures.empty:
        return none, "It has no share count"
    latest = figures[figures["end"] == figures["end"].max()]
    if period_ends.max() - latest["end"].iloc[0] > _STALE_AFTER:
        return none, f"Its last share count is of {latest['end'].iloc[0]:%Y-%m-%d}"
    if latest["amount"].max() < _FEWEST_SHARES:
        return none, f"Its share count of {latest['amount'].max():,.0f} is a placeholder"
    is_of_one_class = figures.groupby(["end", "filed"], dropna=False)["amount"].transform("nunique") == 1
    if not is_of_one_class[latest.index].all():
        return none, "It has several share counts for one day"
    counts = figures[is_of_one_class]
    counts = counts.rename(columns={"end": "counted_on", "amount": "shares_outstanding"})
    pairs = counts.merge(period_ends.to_frame("period_end"), how="cross")
    own = pairs[(pairs["counted_on"] - pairs["period_end"]).between(pd.Timedelta(0), _COUNTED_WITHIN)]
    return own.drop_duplicates("period_end")[["period_end", "counted_on", "shares_outstanding"]], None
