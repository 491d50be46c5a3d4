"""What the filings of US banks share: items that are sums of codes, and income that runs from January."""

from collections.abc import Callable, Mapping

import pandas as pd

from stress_assets.inputs.sources.download import Delivery, Download, Inputs, Series

GROUP, INSURED_BANK = "the consolidated group's books", "the insured bank's books"
Code = Callable[[str], pd.Series]
"""Gives the amounts filed under a code, NaN where there are none."""


def item(code: Code, *terms: str) -> pd.Series:
    """The sum of the terms, NaN if all are blank. In a term, `a+b|c` is a + b, or c where both are blank."""

    def total(parts: list[pd.Series]) -> pd.Series:
        return pd.concat(parts, axis=1).sum(axis=1, min_count=1)

    def term(text: str) -> pd.Series:
        first, *others = (total([code(each) for each in choice.split("+")]) for choice in text.split("|"))
        for other in others:
            first = first.fillna(other)
        return first

    return total([term(each) for each in terms])


def balance_sheets(
    download: Download,
    delivery: Delivery,
    keys: pd.DataFrame,
    code: Code,
    items: Mapping[str, tuple[str, ...]],
    quantity: str,
) -> pd.DataFrame:
    """The rows of `balance_sheets` for these periods and filers, from amounts in thousands of dollars."""
    rows = keys.assign(
        **{name: download.money(item(code, *terms), "thousands") for name, terms in items.items()}
    )
    if "rwa" in rows:
        rows["rwa"] = rows["rwa"].where(rows["rwa"] > 0)
    currency = download.decide("currency", "USD", "as this source gives it")
    delivery.series["balance_sheets", ""] = Series(quantity, currency, stand_in=quantity == INSURED_BANK)
    delivery.units, delivery.derive = "income turned from year-to-date into quarters", _quarterly_income
    return rows


def _quarterly_income(delivery: Delivery, inputs: Inputs) -> dict[str, pd.DataFrame]:
    """Income runs from January. A quarter's is the rise since the year's last filing, spread evenly."""
    own, filings = (
        rows.assign(year=rows["period_end"].dt.year)
        for rows in (delivery.tables["balance_sheets"], inputs("balance_sheets"))
    )
    if not any(
        f"{name}_ytd" in own and own[f"{name}_ytd"].notna().any()
        for name in ("interest_expense", "net_income")
    ):
        return {}
    filings = filings.merge(own[["bank_id", "year"]].drop_duplicates()).sort_values("period_end")
    rows, averaged = filings[["period_end", "bank_id"]], pd.Series(False, filings.index)
    for name in ("interest_expense", "net_income"):
        known = filings.dropna(subset=f"{name}_ytd")
        so_far = pd.DataFrame({"income": known[f"{name}_ytd"], "quarters": known["period_end"].dt.quarter})
        since = so_far - so_far.groupby([known["bank_id"], known["year"]]).shift().fillna(0)
        since = since[since["quarters"] > 0]
        rows = rows.assign(**{name: (since["income"] / since["quarters"]).round(9)})
        averaged[since.index[since["quarters"] > 1]] = True
    if count := int((averaged & filings["period_end"].isin(own["period_end"])).sum()):
        delivery.notes.append(
            f"The previous quarter's filing is missing for {count:,} of the rows, so their income is the "
            "average since the last filing or since January. Import that quarter's file to correct it."
        )
    return {"balance_sheets": rows}
