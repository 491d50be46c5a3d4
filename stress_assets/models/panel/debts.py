"""Which of a bank's liabilities count towards its default barrier."""

import pandas as pd

from stress_assets.models.panel.settings import Debt


def counted_debt(panel: pd.DataFrame, definition: Debt, long_weight: float = 1.0) -> pd.Series:
    """One definition holds for all banks, or their results could not be compared. So a bank that lacks
    either kind of borrowing has no value, and its liabilities never stand in."""
    if definition == "liabilities":
        return panel["liabilities"]
    return panel["short_term_debt"] + long_weight * panel["long_term_debt"]
