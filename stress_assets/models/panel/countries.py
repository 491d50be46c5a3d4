"""Which banks are not American, since some coefficients and rules are."""

import pandas as pd

_AMERICAN = ("us", "usa", "u.s.", "u.s.a.", "united states", "united states of america")


def is_foreign(countries: pd.Series) -> pd.Series:
    """Whether the country is given, and is not the US."""
    return countries.notna() & ~countries.astype("str").str.casefold().isin(_AMERICAN)


def with_country(filings: pd.DataFrame, banks: pd.DataFrame) -> pd.DataFrame:
    """The filings are by bank."""
    return filings.assign(country=banks.set_index("bank_id")["country"].reindex(filings.index))
