"""The study's exchange rates, and rows of money at those rates."""

import numpy as np
import pandas as pd

from stress_assets.tables import Table
from stress_assets.text.quarters import last_day

OLDEST_DAYS = 7
"""A day without a rate takes the last one before it, up to this old. That spans Easter and the New Year."""


def rate_days(rows: pd.DataFrame, table: Table) -> pd.Series:
    """The day whose rate a row takes: its own, its period's end or its jump-off."""
    when = rows[table.key[0].name]
    if table.key[0].kind == "quarter":
        return pd.to_datetime(when.map({each: last_day(each) for each in when.unique()}))
    return when


class Rates:
    def __init__(self, rows: pd.DataFrame, currency: str) -> None:
        """`rows` are those of `exchange_rates`, and `currency` is the study's."""
        self._currency = currency
        self._rows = rows[rows["units_per_unit"] > 0].assign(currency=rows["currency"].str.upper())

    def on(self, days: pd.Series, homes: pd.Series) -> pd.Series:
        """Units of each row's currency per unit of the study's, or NaN where there is no rate."""
        rates = pd.Series(np.where(homes.isna() | (homes == self._currency), 1.0, np.nan), days.index)
        for home in homes[rates.isna()].unique():
            own = self._rows[self._rows["currency"] == home].drop_duplicates("date")
            quotes = own.set_index("date")["units_per_unit"].sort_index()
            wanted = (homes == home) & days.notna()
            if len(quotes):
                oldest = pd.Timedelta(days=OLDEST_DAYS)
                rates[wanted] = quotes.reindex(days[wanted], method="ffill", tolerance=oldest).to_numpy()
        return rates


def divided(rows: pd.DataFrame, table: Table, rates: pd.Series) -> pd.DataFrame:
    """The rows with their money over these rates, to 14 digits, so that a round amount comes out round."""

    def quotient(name: str) -> pd.Series:
        exact = rows[name] / rates
        return exact.map(lambda value: float(f"{value:.14g}")).where(rates != 1, rows[name]).astype(float)

    return rows.assign(**{name: quotient(name) for name in table.money_names if name in rows})


def home_returns(market: pd.DataFrame, homes: pd.Series, rates: Rates) -> pd.Series:
    """The returns that converted prices, or else market values, had before the conversion.

    `market` holds rows of `market_data`, and `homes` their currencies by bank and date. The result is indexed
    in the same way, and covers those rows and the day after each.
    """
    traded = market.dropna(subset=["price", "market_cap", "total_return"], how="all")
    days = traded.drop_duplicates(["bank_id", "date"]).set_index(["bank_id", "date"]).sort_index()
    days["day"] = days.index.get_level_values("date")
    days["home"] = homes.reindex(days.index)
    before = days.groupby("bank_id").shift()
    home = days["home"].fillna(before["home"])
    by_price = days["price"] * days["split_ratio"].fillna(1) / before["price"]
    growth = by_price.fillna(days["market_cap"] / before["market_cap"])
    growth *= rates.on(days["day"], home) / rates.on(before["day"], home)
    return (growth[home.notna() & (growth > 0) & np.isfinite(growth)] - 1).round(12)
