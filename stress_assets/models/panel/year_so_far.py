"""How long a span the `_ytd` figures of a filing cover: since January, or since the bank was acquired."""

import pandas as pd

SHORTEST_SPAN = 0.9
"""In quarters. The income of fewer days says too little about a whole quarter."""


def restart(period_end: pd.Series, acquired_on: pd.Series) -> pd.Series:
    """The day of the acquisition, where it cuts the filing's year short."""
    this_year = (acquired_on.dt.year == period_end.dt.year) & (acquired_on.dt.day_of_year > 1)
    return acquired_on.where(this_year & (acquired_on <= period_end))


def quarters_covered(period_end: pd.Series, since: pd.Series) -> pd.Series:
    """By the figures of the year so far. An acquisition on a quarter's last day is at its close."""
    day = since.dropna()
    if day.empty:
        return period_end.dt.quarter.astype(float)
    quarter = day.dt.to_period("Q").dt
    elapsed = (day - quarter.start_time).dt.days / ((quarter.end_time - quarter.start_time).dt.days + 1)
    before = day.dt.quarter - 1 + elapsed.mask(day.dt.is_quarter_end, 1)
    return period_end.dt.quarter - before.reindex(since.index, fill_value=0)


def typical_span(period_end: pd.Series, since: pd.Series) -> pd.Series:
    """What to divide the year so far by, for a typical quarter."""
    quarters = quarters_covered(period_end, since)
    return quarters.where(quarters >= SHORTEST_SPAN)
