"""Financial reports from the FDIC's BankFind, as JSON or CSV from its API, or as a chart's download."""

import re
from functools import partial

import pandas as pd

from stress_assets.importing.sources import us_filings
from stress_assets.importing.sources.download import Delivery, Download, identities
from stress_assets.importing.sources.filing_codes import FDIC, Filings, codes, column, rules
from stress_assets.importing.sources.labels import bank_in_name, one_bank
from stress_assets.inputs.reading.blocks import Block

PLACE = {"city": "CITY", "state": "STALP"}
_CHART_FILE = re.compile(r"(?i)(?P<name>.+)[_ ](?P<cert>\d{1,5})[_ ](Quarterly|Annual|Yearly)[_ ]")
_INCOME = ["interest_expense", "net_income", "interest_expense_ytd", "net_income_ytd", *us_filings.TYPICAL]


def _facts(block: Block) -> dict[str, pd.Series]:
    """The bank of each row, by the surest id first. What is no positive whole number is no id."""
    facts = {}
    if "CERT" in block or "ID" in block:
        facts["cert"] = block.digits("CERT") if "CERT" in block else block.text("ID").str.partition("_")[0]
    if rssd := block.first_of("RSSDID", "FED_RSSD"):
        facts["rssd"] = block.digits(rssd)
    return {kind: ids.where(ids.str.fullmatch(r"0*[1-9]\d*")) for kind, ids in facts.items()}


def _without_unreported_zeros(rows: pd.DataFrame, block: Block) -> pd.DataFrame:
    """The FDIC writes 0 for what a bank does not report. These zeros show only beside another item."""
    rows = rows.copy()
    for book in ("htm", "afs"):
        both = [f"{book}_cost", f"{book}_fair_value"]
        held = rows[both].max(axis=1) > 0
        for name in both:
            rows[name] = rows[name].mask(held & (rows[name] == 0))
    if equity := block.first_of("EQ", "EQTOT"):
        # A foreign bank's branch has neither equity nor an income statement.
        is_branch = block.numbers(equity) == 0
        for name in _INCOME:
            rows[name] = rows[name].mask(is_branch & (rows[name] == 0))
    return rows


def _quarters_own_income(delivery: Delivery, rows: pd.DataFrame) -> pd.DataFrame:
    """The FDIC's figures for the quarter are taken where it does not give the year so far."""
    interest, net_income = (
        rows[name].where(rows[f"{name}_ytd"].isna()) for name in ("interest_expense", "net_income")
    )
    delivery.warn("The quarter's interest expense is negative, and left empty", rows[interest < 0])
    return rows.assign(interest_expense=interest.where(interest >= 0), net_income=net_income)


def read(download: Download) -> Delivery | None:
    day = next((name for name in ("REPDTE", "RISDATE") if download.afresh().block(name)), None)
    block = download.block(day) if day else None
    if not day or not block or not block.first_of(*codes(FDIC, *rules(FDIC))):
        return None
    delivery, facts = Delivery("FDIC BankFind", ""), _facts(block)
    name = block.first_of("NAME", "NAMEFULL")
    names, called = block.text(name) if name else None, None
    if not facts and (chart := _CHART_FILE.match(download.path.name)):
        facts["cert"] = pd.Series(chart["cert"], block.body.index)
        names = pd.Series(chart["name"].replace("_", " "), block.body.index)
    else:
        called = bank_in_name(download)
    labels = next(iter(facts.values())) if facts else pd.Series(one_bank(download), block.body.index)
    keys = pd.DataFrame({"period_end": block.dates(day), "bank_id": labels})
    us_filings.deliver(download, delivery, Filings(FDIC, keys, partial(column, block)))
    rows = _without_unreported_zeros(delivery.tables["balance_sheets"], block)
    delivery.tables["balance_sheets"] = _quarters_own_income(delivery, rows)
    if rows["pre_provision_revenue"].notna().any() and "EINTGW" not in block:
        delivery.notes.append(
            "Without EINTGW, pre_provision_revenue is after any write-off of goodwill, which a scenario then "
            "repeats in every step. Download that field too."
        )
    delivery.banks = identities(
        labels,
        **facts,
        called=called if labels.nunique() == 1 else None,
        name=names,
        **{fact: block.text(field) for fact, field in PLACE.items() if field in block},
        country="US",
        sector="depository",
    )
    return delivery
