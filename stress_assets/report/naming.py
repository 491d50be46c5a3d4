"""Which bank a user means."""

import pandas as pd

from stress_assets.errors import StudyError, closest


def bank_called(banks: pd.DataFrame, wanted: str) -> str:
    """By its id, else in any case by its id, ticker or name."""
    if wanted in set(banks["bank_id"]):
        return wanted
    labels = (
        banks.set_index("bank_id", drop=False)[["bank_id", "ticker", "name"]].stack().dropna().str.casefold()
    )
    found = labels[labels == wanted.casefold()].index.unique("bank_id")
    if len(found) == 1:
        return str(found[0])
    match = closest(wanted, labels) or next((label for label in labels if wanted.casefold() in label), None)
    hint = (
        f"Did you mean {' or '.join(labels[labels == match].index.unique('bank_id'))}?"
        if match
        else "See inputs/banks.csv."
    )
    raise StudyError(f"No single bank is called '{wanted}'. {hint}")
