"""What is wrong with the inputs."""

from pandas import DataFrame

from stress_assets import sql
from stress_assets.assets.reaches import FILING_REACH, return_reach
from stress_assets.assets.trading_days import market_values
from stress_assets.models.panel.settings import PanelSettings
from stress_assets.models.quality import series_checks
from stress_assets.models.quality.filing_items import ITEMS
from stress_assets.models.quality.finding import CheckSettings
from stress_assets.models.quality.quotes_and_filings import FILED
from stress_assets.pipeline.recipes import Recipe, quarterly_table
from stress_assets.tables import INPUTS
from stress_assets.tables import quality as tables


def _rejected_rows(rejected_rows: DataFrame) -> DataFrame:
    return rejected_rows


quarantine = Recipe(tables.QUARANTINE, _rejected_rows, over=tuple(INPUTS))


@quarterly_table(
    tables.DATA_FINDINGS,
    lookback={"market_data": return_reach, "balance_sheets": FILING_REACH, "cds_spreads": return_reach},
    columns={"balance_sheets": ["shares_outstanding", *FILED, *ITEMS]},
)
def data_findings(
    market_data: DataFrame,
    balance_sheets: DataFrame,
    cds_spreads: DataFrame,
    banks: DataFrame,
    windows: PanelSettings,
    settings: CheckSettings,
    quarter: str,
) -> DataFrame:
    days = market_values(market_data, balance_sheets)
    books = balance_sheets[["period_end", "bank_id", "book_equity", "total_assets"]]
    shares = sql.query("shares_and_books", market_values=days, balance_sheets=books)
    return series_checks.findings(
        shares, cds_spreads, balance_sheets, banks, quarter, windows.volatility_window, settings
    )
