"""A row whose year is mistyped would become the study's last quarter, and so that of its report."""

from datetime import date

import numpy as np
import pandas as pd

from stress_assets.models.quality.finding import STRAY_DATE, CheckSettings
from stress_assets.text.quarters import ordinal, quarter_of

_AHEAD_QUARTERS = 4
"""A scenario may start from a quarter that is still to come."""
_USUAL_GAP_QUARTERS, _FEW, _NAMED = 4, 0.25, 100


def _is_apart(rows: pd.DataFrame, numbers: list[int]) -> bool:
    """Whether a few banks have the last quarter to themselves, after a longer gap than the table ever had."""
    if "bank_id" not in rows or len(numbers) < 2:
        return False
    *earlier, last = np.diff(numbers)
    if last <= max(earlier, default=_USUAL_GAP_QUARTERS) or last <= 2:
        return False
    banks = rows["bank_id"].nunique()
    alone = rows.loc[rows["quarter"] == rows["quarter"].max(), "bank_id"].nunique()
    return banks > 1 and alone <= max(_FEW * banks, 1)


def stray_dates(rows: pd.DataFrame, settings: CheckSettings, today: date) -> pd.DataFrame:
    """The `file` and `row` of each, with its `cause`."""
    owner = "bank_id" if "bank_id" in rows else "scenario"
    quarters = sorted(rows["quarter"].dropna().unique())
    numbers = [ordinal(each) for each in quarters]
    latest = ordinal(quarter_of(today)) + _AHEAD_QUARTERS
    causes = {each: "which is years from now" for each in quarters if ordinal(each) > latest}
    if not causes and _is_apart(rows, numbers):
        causes = {quarters[-1]: f"while the other banks' rows end in {quarters[-2]}"}
    found = rows.loc[rows["quarter"].isin(list(causes)), [owner, "quarter", "file", "row"]]
    found = found.drop_duplicates(["file", "row"])
    found = found[~found[owner].str.casefold().isin(settings.vouched_under(STRAY_DATE))].head(_NAMED)
    told = [
        f'{name} is dated {quarter}, {causes[quarter]}. If that is right, put "{name} {STRAY_DATE}" into '
        "vouched under [checks]."
        for name, quarter in zip(found[owner], found["quarter"], strict=True)
    ]
    return found[["file", "row"]].astype({"file": "str"}).assign(cause=pd.array(told, dtype="str"))
