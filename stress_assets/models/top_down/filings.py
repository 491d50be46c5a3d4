"""Each bank as the top-down model sees it. Its terms are in percent of its RWA, and flows are yearly."""

import numpy as np
import pandas as pd

from stress_assets.models.panel.latest_filings import latest_with
from stress_assets.models.top_down.settings import TopDownSettings

ITEMS = [
    *("total_assets", "cet1_capital", "rwa", "tier1_capital", "pre_provision_revenue", "provisions"),
    *("net_income", "nonperforming_assets", "allowance", "construction_loans", "internal_models"),
]


def latest_with_capital(balance_sheets: pd.DataFrame, day: pd.Timestamp) -> pd.DataFrame:
    has = balance_sheets[["cet1_capital", "tier1_capital"]].notna().any(axis=1)
    has &= balance_sheets[["pre_provision_revenue", "net_income"]].notna().any(axis=1)
    return latest_with(balance_sheets, day, has)


def _of_loan_books(loan_books: pd.DataFrame, banks: pd.Index) -> pd.DataFrame:
    whole = loan_books[~loan_books["incomplete"]] if "incomplete" in loan_books else loan_books
    rows = whole.reindex(columns=["loans", "net_charge_offs"]).astype(float)
    rows["cre"] = rows["loans"].where(whole["loan_class"] == "cre", 0)
    sums = rows.groupby(whole["bank_id"]).sum(min_count=1).reindex(banks)
    return sums.assign(cre_share=(sums["cre"] / sums["loans"]).fillna(0))


def _with_peers(own: pd.DataFrame, settings: TopDownSettings, min_banks: int) -> pd.DataFrame:
    """Their means are weighted by RWA. Where they are too few, each bank is its own mean."""
    peers, means = own[own["status"] == "ok"], own[["risk_provisions", "revenue"]]
    if len(peers) >= min_banks:
        means = means.assign(**{name: np.average(peers[name], weights=peers["rwa"]) for name in means})

    def risk(provisions: pd.Series, construction: pd.Series | float) -> pd.Series:
        return settings.risk_constant + provisions + settings.construction_weight * construction

    return own.assign(
        peer_provisions=means["risk_provisions"],
        peer_revenue=means["revenue"],
        riskiness=risk(own["risk_provisions"], own["construction"])
        / risk(means["risk_provisions"], settings.usual_construction),
    )


def bank_terms(
    filings: pd.DataFrame,
    loan_books: pd.DataFrame,
    settings: TopDownSettings,
    min_banks: int,
    excluded: pd.Series,
) -> pd.DataFrame:
    """From one filing and loan book of each bank. One without RWA gets the status `no_rwa`, and its terms
    from Tier 1 capital and its assets."""
    filed, loans = filings.reindex(columns=ITEMS).astype(float), _of_loan_books(loan_books, filings.index)
    has_rwa, assets = filed["rwa"] > 0, filed["total_assets"].where(filed["total_assets"] > 0)
    rwa = filed["rwa"].where(has_rwa, settings.assumed_density * assets)
    capital = filed["cet1_capital"].where(has_rwa, filed["tier1_capital"])
    provisions = 400 * filed["provisions"].fillna(loans["net_charge_offs"]) / rwa
    revenue, income = 400 * filed["pre_provision_revenue"] / rwa, 400 * filed["net_income"] / rwa
    has_both = provisions.notna() & revenue.notna()
    provisions = provisions.where(has_both, settings.normal_provisions + (-income).clip(lower=0))
    provisions = provisions.clip(0, settings.most_provisions)
    revenue = revenue.where(
        has_both, settings.normal_provisions + income.clip(lower=0) / (1 - settings.tax_rate)
    )
    construction = (100 * filed["construction_loans"] / rwa).fillna(settings.usual_construction)
    uncovered = (100 * (filed["nonperforming_assets"] - filed["allowance"]) / rwa).fillna(0)
    causes = {"no_capital": assets.isna() | capital.isna(), "no_income": revenue.isna(), "no_rwa": ~has_rwa}
    status = pd.Series(np.select(list(causes.values()), list(causes), "ok"), filed.index)
    stand_in = np.select(
        [~has_both, filed["provisions"].isna()], ["net_income", "net_charge_offs"], "provisions"
    )
    own = pd.DataFrame(
        {
            "status": excluded.reindex(filed.index).fillna(status),
            "has_rwa": has_rwa,
            "income_from": stand_in,
            "total_assets": assets,
            "rwa": rwa,
            "capital": 100 * capital / rwa,
            "provisions": provisions,
            "risk_provisions": provisions.clip(upper=settings.most_risk_provisions),
            "revenue": revenue,
            "construction": construction.clip(0, settings.most_exposure),
            "uncovered": uncovered.clip(0, settings.most_exposure),
            "cre_share": loans["cre_share"],
            "room_in_weights": (settings.rwa_density - rwa / assets).clip(lower=0)
            * (filed["internal_models"].eq(1) & has_rwa),
        }
    )
    return _with_peers(own, settings, min_banks)
