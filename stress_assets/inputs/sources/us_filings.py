"""What the filings of US banks share: items that are sums of codes, and income that runs from January."""

from collections.abc import Callable, Mapping

import pandas as pd

from stress_assets.inputs.sources.download import Delivery, Download, Inputs, Series
from stress_assets.models.loan_classes.coefficients import CLASSES

GROUP, INSURED_BANK = "the consolidated group's books", "the insured bank's books"
Code = Callable[[str], pd.Series]
"""Gives the amounts filed under a code, NaN where there are none."""


TYPICAL = ("pre_provision_revenue", "common_dividends", "preferred_dividends")
"""Items that are filed from January, and kept as those of a typical quarter."""
_LOAN_CLASSES = {
    "first_lien": ("{home}5367", "{flow}C234", "{flow}C217"),
    "junior_lien": ("{home}5368+{home}1797", "{flow}C235+{flow}5411", "{flow}C218+{flow}5412"),
    "cre": (
        "{property}F158+{property}F159+{home}1460+{property}F160+{property}F161",
        "{flow}C891+{flow}C893+{flow}3588+{flow}C895+{flow}C897",
        "{flow}C892+{flow}C894+{flow}3589+{flow}C896+{flow}C898",
    ),
    "cards": ("{all}B538", "{flow}B514", "{flow}B515"),
    "other_consumer": ("{all}B539+{all}K137+{all}K207", "{flow}K129+{flow}K205", "{flow}K133+{flow}K206"),
    "all": ("{all}2122", "{flow}4635", "{flow}4605"),
}
"""Loans, charge-offs and recoveries, under the prefixes that each form gives them."""


def item(code: Code, *terms: str) -> pd.Series:
    """The sum of the terms, NaN if all are blank. In a term, `a+b|c` is a + b, or c where both are blank,
    and a leading minus subtracts it."""

    def total(parts: list[pd.Series]) -> pd.Series:
        return pd.concat(parts, axis=1).sum(axis=1, min_count=1)

    def term(text: str) -> pd.Series:
        if text.startswith("-"):
            return -term(text[1:])
        first, *others = (total([code(each) for each in choice.split("+")]) for choice in text.split("|"))
        for other in others:
            first = first.fillna(other)
        return first

    return total([term(each) for each in terms])


def _typical(so_far: pd.Series, keys: pd.DataFrame) -> pd.Series:
    return (so_far / keys["period_end"].dt.quarter).round(9)


def loan_books(
    download: Download, keys: pd.DataFrame, code: Code, business: tuple[str, str, str], **prefixes: str
) -> pd.DataFrame:
    """The rows of `loan_books`, for the filers that give their total loans. `other` is what the classes
    leave."""
    codes = {name: [each.format(**prefixes) for each in three] for name, three in _LOAN_CLASSES.items()}
    loans, gross, recovered = (
        pd.DataFrame(
            {name: item(code, three[place]) for name, three in (codes | {"business": business}).items()}
        )
        for place in range(3)
    )
    filed, has_flows = loans["all"].notna(), gross["all"].notna()
    loans, net = loans.fillna(0), gross.fillna(0) - recovered.fillna(0)
    for amounts in (loans, net):
        amounts["other"] = amounts.pop("all") - amounts.sum(axis=1)
    parts = [
        keys.assign(
            loan_class=name,
            loans=download.money(loans[name].clip(lower=0), "thousands"),
            net_charge_offs=_typical(download.money(net[name].where(has_flows), "thousands"), keys),
        )[filed]
        for name in CLASSES
    ]
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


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
    for name in (name for name in TYPICAL if name in rows):
        rows[name] = _typical(rows[name], keys)
    # A bank that does not file these has a zero there.
    if "rwa" in rows:
        rows["rwa"] = rows["rwa"].where(rows["rwa"] > 0)
    if "cet1_capital" in rows:
        rows["cet1_capital"] = rows["cet1_capital"].where(rows["cet1_capital"] != 0)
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
