"""What was public on the day of the setting `as_of`."""

from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from stress_assets.inputs import canonical
from stress_assets.settings import Settings
from stress_assets.study import Study
from stress_assets.tables import Table
from stress_assets.text.quarters import quarter_of

_RESULTS = ("stress_disclosures", "stress_projections")


def last_public(table: Table, settings: Settings) -> date | None:
    """The last day, or period's end, that the table may hold."""
    if settings.as_of is None:
        return None
    if table.name in _RESULTS:
        return settings.as_of - timedelta(settings.results_lag_days)
    by_period = table.key[0].name in ("period_end", "quarter")
    return settings.as_of - timedelta(settings.filing_lag_days * by_period)


def load(
    study: Study, table: Table, banks: pd.DataFrame | None = None, folder: Path | None = None
) -> canonical.Loaded:
    """The table's rows as a run sees them. Later ones go before any check, so they cannot even stop it.
    A `folder` stands in for the study's inputs."""
    loaded = canonical.load(folder or study.inputs, table, study.settings.inputs, banks)
    rows, last, key = loaded.rows, last_public(table, study.settings), table.key[0]
    if last is None:
        return loaded
    if "failed_on" in rows:
        failed_on = rows["failed_on"].mask(rows["failed_on"] > pd.Timestamp(last))
        return replace(loaded, rows=rows.assign(failed_on=failed_on))
    if key.kind == "date":
        return loaded.where(~(rows[key.name] > pd.Timestamp(last)))
    if key.kind == "quarter":
        return loaded.where(~(rows[key.name] >= quarter_of(last + timedelta(1))))
    return loaded
