"""Puts the simulated economy, banks and markets together as the input tables."""

import numpy as np
import pandas as pd

from stress_assets.demo import accounts, borrowers, community_banks, lending, markets, securities
from stress_assets.demo.banks import Bank, roster
from stress_assets.demo.economy import scenarios, simulate_economy, with_asset_prices
from stress_assets.demo.exposures import exposures
from stress_assets.tables import INPUTS
from stress_assets.text.quarters import last_day

LAST_QUARTER = "2025Q4"
_PUBLISHED = ("baseline", "adverse", "severely_adverse")


def _with_small_banks(
    tables: dict[str, pd.DataFrame], banks: list[Bank], quarters: pd.DataFrame, random: np.random.Generator
) -> dict[str, pd.DataFrame]:
    sheets, loans = [tables["balance_sheets"]], [tables["loan_books"]]
    for bank in banks:
        filings = securities.with_securities(
            bank, lending.with_lending_items(bank, accounts.filings(random, bank, quarters))
        )
        sheets.append(community_banks.with_credit_quality(bank, filings, quarters["recession"]))
        loans += lending.loan_book(bank, filings, quarters["recession"])
    return tables | {
        "balance_sheets": pd.concat(sheets, ignore_index=True),
        "loan_books": pd.concat(loans, ignore_index=True),
    }


def _exchange_rates(seed: int, quarters: pd.Series) -> pd.DataFrame:
    """Quarter-end rates of XTS, the code that is kept for tests. They have a random stream of their own."""
    moves = np.random.default_rng([seed, 1]).normal(0, 0.03, len(quarters))
    days = pd.to_datetime([last_day(quarter) for quarter in quarters])
    return pd.DataFrame({"date": days, "currency": "XTS", "units_per_unit": 10 * np.exp(moves.cumsum())})


def _own_views(tables: dict[str, pd.DataFrame], bank: Bank) -> dict[str, pd.DataFrame]:
    """In the milder stress, the bank's country has a deeper recession, and the bank has its own loss
    rates."""
    adverse = tables["scenarios"].query("scenario == 'adverse'")
    deeper = adverse["real_gdp_growth_pct"] - 0.5 * (adverse["step"] > 0)
    classes = tables["loan_books"].loc[
        lambda rows: rows["bank_id"] == bank.bank_id, ["bank_id", "loan_class"]
    ]
    by_year = pd.DataFrame({"step": [4, 8, 12], "pd_pct": [3.0, 4.5, 2.5], "lgd_pct": 40.0})
    banks = tables["banks"]
    return {
        # Only an American bank takes the loan-class model.
        "banks": banks.assign(country=banks["country"].mask(banks["bank_id"] == "MAPLE", "US")),
        "country_scenarios": adverse.assign(country=bank.country, real_gdp_growth_pct=deeper),
        "loss_rates": classes.drop_duplicates()
        .merge(by_year, how="cross")
        .assign(quarter=LAST_QUARTER, scenario="adverse"),
    }


def simulate(
    banks: int = 12,
    quarters: int = 24,
    with_cds: int | None = None,
    seed: int = 1,
    *,
    community: bool = False,
) -> dict[str, pd.DataFrame]:
    """The inputs of a system of this many banks, with market data for this many quarters.

    Of every twelve banks, the stress test projects seven, discloses three and leaves two out. With
    `community`, two small banks and a scenario of stagflation come on top. They leave the others' figures as
    they are.
    """
    random = np.random.default_rng(seed)
    economy = simulate_economy(random, LAST_QUARTER, quarters)
    filed = economy.quarters.iloc[-quarters - 1 :]
    days = economy.days[economy.days["quarter"] > filed["quarter"].iloc[0]].reset_index(drop=True)
    members = roster(random, banks, with_cds)
    premium = {country: random.uniform(0, 0.4) for country in sorted({bank.country for bank in members})}
    parts: dict[str, list[pd.DataFrame]] = {name: [] for name in INPUTS}
    for number, bank in enumerate(members):
        filings = lending.with_lending_items(bank, accounts.filings(random, bank, filed))
        parts["loan_books"] += lending.loan_book(bank, filings, filed["recession"])
        share = markets.share(random, bank, days, filings)
        filings = securities.with_securities(
            bank, markets.with_interest(random, filings, share, premium[bank.country])
        )
        filings = community_banks.with_credit_quality(bank, filings, filed["recession"])
        parts["balance_sheets"].append(
            filings[filings["period_end"] < bank.failed_on] if bank.failed_on else filings
        )
        parts["market_data"] += [markets.without_suspension(bank, share)] if bank.traded else []
        parts["cds_spreads"] += [markets.cds(random, bank, share)] if bank.has_cds else []
        for scenario in _PUBLISHED:
            path = accounts.stress_path(bank, filings.iloc[-1], scenario)
            if number % 12 in (2, 5, 8):
                parts["stress_disclosures"] += [accounts.disclosure(path)] if scenario != "baseline" else []
            elif number % 12 not in (9, 11):
                parts["stress_projections"].append(path)
    tables = {
        name: pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()
        for name, frames in parts.items()
    }
    filings = tables["balance_sheets"]
    tables |= exposures(random, filings[filings["quarter"] == LAST_QUARTER])
    if community:
        small = [community_banks.BUILDERS_BANK, community_banks.LEVERAGE_BANK]
        members, tables = (
            [*members, *small],
            _with_small_banks(tables, small, filed, np.random.default_rng(seed)),
        )
    index_vol = economy.days["date"].map(markets.index_vol_pct(tables["market_data"]))
    own, sheets = np.random.default_rng([seed, 2]), tables["balance_sheets"]
    tables |= {
        "large_exposures": borrowers.large_exposures(own, sheets[sheets["quarter"] == LAST_QUARTER]),
        "balance_sheets": borrowers.with_foreign_currency(own, sheets),
        "repricing": securities.repricing(tables["balance_sheets"]),
        "banks": pd.DataFrame(members).assign(
            name=lambda frame: frame["name"] + " (simulated)", group=[bank.group for bank in members]
        ),
        "market_indicators": economy.days.assign(bank_index_implied_vol_pct=index_vol),
        "macro_history": with_asset_prices(economy),
        "scenarios": scenarios(economy, [*_PUBLISHED, *["stagflation"] * community]),
        "exchange_rates": _exchange_rates(seed, filed["quarter"]),
    }
    if community:
        tables |= _own_views(tables, community_banks.BUILDERS_BANK)
    return {
        name: frame.reindex(
            columns=[c.name for c in INPUTS[name].file_columns if c.name in frame or frame.empty]
        )
        for name, frame in tables.items()
    }
