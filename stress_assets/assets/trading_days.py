"""The trading days as the checks and the panel take them. A query is spared where it has nothing to find."""

from pandas import DataFrame

from stress_assets import sql


def market_values(market_data: DataFrame, balance_sheets: DataFrame) -> DataFrame:
    if market_data["market_cap"].notna().all():
        return market_data.assign(equity=market_data["market_cap"])
    return sql.query("market_values", market_data=market_data, balance_sheets=balance_sheets)


def with_withheld_days(days: DataFrame, data_findings: DataFrame) -> DataFrame:
    if not (data_findings["status"] == "withheld").any():
        return days.assign(day_withheld=False, return_withheld=False)
    return sql.query("withheld_days", market_values=days, data_findings=data_findings)
