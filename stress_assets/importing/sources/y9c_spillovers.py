"""What FR Y-9C tells of a bank's holdings, its requirement and its claims on other banks."""

from collections.abc import Mapping

import pandas as pd

from stress_assets.importing.sources import filing_checks
from stress_assets.importing.sources.download import Delivery, Download
from stress_assets.importing.sources.filing_codes import Filings
from stress_assets.importing.sources.us_filings import by_filing

_BONDS = (
    "treasuries",
    "agency_debt",
    "municipal_bonds",
    "agency_mbs",
    "private_mbs",
    "asset_backed",
    "other_bonds",
)
_MORTGAGES = {
    "residential_mortgages": ("loans.first_lien", "loans.junior_lien"),
    "commercial_mortgages": ("loans.cre",),
}
_LOANS = {"business_loans": ("loans.business",), "consumer_loans": ("consumer_loans",), "leases": ("leases",)}
_LIQUID = {"cash": ("cash_and_balances",), "reverse_repos": ("reverse_repos",)}
_MINIMUM_PCT, _LEAST_BUFFER_PCT = 4.5, 2.5


def _total(filings: Filings, *items: str) -> pd.Series:
    """A blank item counts as 0. With one that cannot be read, there is no total."""
    amounts = pd.concat([filings[item] for item in items], axis=1)
    return amounts.sum(axis=1).mask(filings.unreadable(*items))


def _other_trading(filings: Filings) -> pd.Series:
    """A bank with a small trading book files only its total, without schedule HC-D."""
    schedule = pd.concat([filings[f"trading.{name}"] for name in (*_BONDS, "other")], axis=1)
    itemised = schedule.notna().any(axis=1)
    return _total(filings, "trading.other").where(itemised, _total(filings, "trading_assets"))


def _holdings(download: Download, filings: Filings, itemised: pd.Series) -> pd.DataFrame:
    def totals(classes: Mapping[str, tuple[str, ...]]) -> dict[str, pd.Series]:
        return {name: _total(filings, *items) for name, items in classes.items()}

    bonds = totals({name: (f"htm.{name}", f"afs.{name}", f"trading.{name}") for name in _BONDS})
    equities = {"equities_and_other_trading": _total(filings, "equity_securities") + _other_trading(filings)}
    mortgages = totals(_MORTGAGES)
    other_mortgages = _total(filings, "property_loans") - sum(mortgages.values())
    loans = mortgages | {"other_mortgages": other_mortgages} | totals(_LOANS)
    loans["other_loans"] = _total(filings, "loans") - sum(loans.values())
    amounts = bonds | equities | loans | totals(_LIQUID)
    amounts["other_assets"] = filings["total_assets"] - sum(amounts.values())
    whole = itemised & amounts["other_assets"].notna()
    # A bank may keep its unrealised gains and losses out of CET1.
    opted_out = filings["aoci_opt_out"] == 1
    marked = equities | {
        name: _total(filings, f"trading.{name}") + _total(filings, f"afs.{name}").mask(opted_out, 0)
        for name in _BONDS
    }
    parts = [
        filings.keys.assign(
            asset_class=name,
            amount=download.money(amount, "thousands"),
            fair_value_amount=download.money(marked.get(name, 0 * amount), "thousands"),
        )[whole & (amount > 0)]
        for name, amount in amounts.items()
    ]
    return by_filing(parts)


def _interbank(download: Download, delivery: Delivery, filings: Filings, itemised: pd.Series) -> pd.DataFrame:
    balances = filings["balances_with_banks"]
    delivery.warn(
        "These filings do not tell balances with other banks from those with the Federal Reserve "
        "(BHCKD957), so they give no interbank_totals",
        filings.keys[itemised & balances.isna()],
    )
    uncovered = _total(filings, "uncovered_derivatives").clip(lower=0)
    claims = (balances + _total(filings, "lent_to_banks") + uncovered).clip(lower=0)
    return filings.keys.assign(interbank_assets=download.money(claims, "thousands"))[itemised].dropna()


def _requirements(filings: Filings) -> pd.DataFrame:
    buffers = filings["conservation_buffer"].clip(lower=_LEAST_BUFFER_PCT) + _total(filings, "other_buffers")
    return filings.keys.assign(cet1_requirement_pct=(_MINIMUM_PCT + buffers).round(6)).dropna()


def deliver(download: Download, delivery: Delivery, filings: Filings) -> None:
    """The securities have had these classes since 2018, when agencies' debt became one item."""
    with_classes = filings.keys.loc[filings["htm.agency_debt"].notna(), "period_end"]
    itemised = filings.keys["period_end"].isin(with_classes)
    classed = _total(filings, *(f"{book}.{name}" for book in ("htm", "afs") for name in _BONDS))
    cause = "The classes of securities disagree with their total"
    filing_checks.equal(delivery, filings, cause, classed.where(itemised), filings["debt_securities"])
    found = {
        "asset_holdings": _holdings(download, filings, itemised),
        "interbank_totals": _interbank(download, delivery, filings, itemised),
        "capital_requirements": _requirements(filings),
    }
    delivery.tables |= {name: rows for name, rows in found.items() if len(rows)}
