"""A plug-in with one part of each kind. Its coefficients are made up, to show the form alone."""

from pathlib import Path

import numpy as np
import pandas as pd

from stress_assets import plugins

DEPOSIT_COVER = plugins.Table(
    "deposit_cover",
    "How much of each bank's deposits its equity would cover.",
    "plugins",
    key=(plugins.BANK,),
    values=(plugins.Column("cover_pct", "Book equity over deposits."),),
    suite_file=Path(__file__).with_name("deposit_cover.yml"),
)


@plugins.quarterly_table(DEPOSIT_COVER, over="quarter_end_balances")
def deposit_cover(quarter_end_balances: pd.DataFrame) -> pd.DataFrame:
    books = quarter_end_balances[quarter_end_balances["deposits"] > 0]
    return books[["bank_id"]].assign(cover_pct=100 * books["book_equity"] / books["deposits"])


def per_point(ratio_pct: np.ndarray) -> np.ndarray:
    """Funding costs 20 bp more for each point of CET1 that the bank has lost."""
    return 20 * np.maximum(ratio_pct[:, :1] - ratio_pct, 0)


def rule_of_thumb(start: plugins.Start, economy: pd.DataFrame) -> pd.DataFrame:
    """Each point of unemployment costs half a point of CET1."""
    rise = (economy["unemployment_pct"] - economy["unemployment_pct"].iloc[0]).rename("rise").reset_index()
    rows = start.filings[["cet1_capital", "rwa"]].dropna().reset_index().merge(rise, how="cross")
    return rows.assign(cet1_ratio_pct=100 * rows["cet1_capital"] / rows["rwa"] - rows["rise"] / 2)


def read_returns(download: plugins.Download) -> plugins.Delivery | None:
    """A supervisor's own returns, in thousands."""
    if not (block := download.block("Licence", "Reporting date", "Assets", "Own funds")):
        return None
    rows = pd.DataFrame(
        {
            "period_end": block.dates("Reporting date"),
            "bank_id": block.text("Licence"),
            "total_assets": download.money(block.numbers("Assets"), "thousands"),
            "book_equity": download.money(block.numbers("Own funds"), "thousands"),
        }
    )
    return plugins.Delivery("our returns", "", {"balance_sheets": rows}, plugins.identities(rows["bank_id"]))


PLUGIN = plugins.Plugin(
    tables=[deposit_cover],
    methods=[plugins.funding_method("per_point", "20 bp a point", per_point)],
    path_models=[plugins.path_model("rule_of_thumb", "the rule of thumb", rule_of_thumb)],
    readers={"returns": [read_returns]},
)
