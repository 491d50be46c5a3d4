"""Some results take the study's banks for the whole banking system. A few banks are none."""

import pandas as pd
from pydantic import Field

from stress_assets.models.section import Section

FEW_BANKS = "few_banks"


class SystemSettings(Section):
    """When the study's banks may stand for the banking system."""

    min_banks: int = Field(5, ge=1)
    """With fewer banks, a result for the whole system has the status `few_banks`, and no summary rests on it.
    Lower this if your banks are the whole system."""


def flag_few_banks(rows: pd.DataFrame, banks: float | pd.Series, settings: SystemSettings) -> pd.DataFrame:
    """The rows, which rest on this many banks, with `few_banks` in place of the status `ok` if need be."""
    if rows.empty:
        return rows
    too_few = (rows["status"] == "ok") & (banks < settings.min_banks)
    return rows.assign(status=rows["status"].mask(too_few, FEW_BANKS))
