"""Income as US banks file it: added up since January, or since the day on which the bank was acquired."""

import pandas as pd

from stress_assets.importing.sources.download import Delivery, Inputs
from stress_assets.models.panel.year_so_far import SHORTEST_SPAN, quarters_covered, restart
from stress_assets.text.wording import listed

_INCOME = ("interest_expense", "net_income")


def _rises(filings: pd.DataFrame, name: str) -> pd.DataFrame:
    """The `amount` since the last filing that adds up from the same day, and the `quarters` between them.
    `is_news` marks those that rest on a filing of this file."""
    known = filings.dropna(subset=f"{name}_ytd")
    so_far = pd.DataFrame(
        {
            "amount": known[f"{name}_ytd"],
            "quarters": quarters_covered(known["period_end"], known["ytd_since"]),
            "is_news": known["in_file"].astype(float),
        }
    )
    same_start = [known["bank_id"], known["year"], known["ytd_since"]]
    before = so_far.groupby(same_start, dropna=False).shift().fillna(0)
    rises = (so_far - before).round(9).assign(is_news=so_far["is_news"] + before["is_news"] > 0)
    # Two rows of one quarter have no quarter between them.
    return rises[(rises["quarters"] > 0) | known["ytd_since"].notna()].reindex(filings.index)


def _named(filings: pd.DataFrame) -> str:
    return listed(list(filings["bank_id"] + " on " + filings["period_end"].astype("str")), 60)


def _of_the_same_years(own: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
    own, stored = (rows.assign(year=rows["period_end"].dt.year) for rows in (own, stored))
    filings = stored.merge(own[["bank_id", "year"]].drop_duplicates()).sort_values("period_end")
    key = ["period_end", "bank_id"]
    return filings.assign(
        ytd_since=restart(filings["period_end"], filings["ytd_since"])
        .groupby([filings["bank_id"], filings["year"]])
        .ffill(),
        in_file=pd.MultiIndex.from_frame(filings[key]).isin(pd.MultiIndex.from_frame(own[key])),
    )


def quarterly(delivery: Delivery, inputs: Inputs) -> dict[str, pd.DataFrame]:
    """A quarter's income is the rise since the year's last filing, spread evenly."""
    own = delivery.tables["balance_sheets"]
    if own.reindex(columns=[f"{name}_ytd" for name in _INCOME]).isna().all(axis=None):
        return {}
    filings = _of_the_same_years(own, inputs("balance_sheets"))
    rises = {name: _rises(filings, name) for name in _INCOME}
    quarters = rises["interest_expense"]["quarters"].fillna(rises["net_income"]["quarters"])
    is_news = rises["interest_expense"]["is_news"].eq(True) | rises["net_income"]["is_news"].eq(True)
    too_short, falling = quarters < SHORTEST_SPAN, rises["interest_expense"]["amount"] < 0
    unknown = too_short | falling
    keys = filings[["period_end", "bank_id"]]
    income = {name: (rise["amount"] / rise["quarters"]).round(9) for name, rise in rises.items()}
    delivery.withdrawn["balance_sheets"] = (keys[unknown & is_news], list(_INCOME))
    if count := int(((quarters > 1) & filings["in_file"] & ~unknown).sum()):
        delivery.notes.append(
            f"The previous quarter's filing is missing for {count:,} of the rows, so their income is the "
            "average since the last filing or since January. Import that quarter's file to correct it."
        )
    if len(named := filings[too_short & is_news]):
        delivery.notes.append(
            "The income since the acquisition covers only a part of the quarter, so the quarter's income is "
            f"left empty for {_named(named)}."
        )
    if len(named := filings[falling & is_news]):
        delivery.notes.append(
            f"The quarter's interest expense comes out negative for {_named(named)}, so the quarter's "
            "income is left empty. Either an earlier filing was amended, or income starts again at an "
            "acquisition, and the year's typical revenue, dividends and charge-offs are then too low."
        )
    return {"balance_sheets": keys.assign(**income)[~unknown]}
