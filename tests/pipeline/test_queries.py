"""The SQL behind an asset, on frames small enough to work out."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from stress_assets.assets.funding import spread_regressions
from stress_assets.assets.panel import daily_cds, daily_panel, quarter_end_balances
from stress_assets.settings import Settings
from stress_assets.tables import TABLES
from stress_assets.tables.frames import conform
from stress_assets.text.quarters import last_day, quarter_range


def compute(recipe, *quarters, **given):
    frames = {name: conform(pd.DataFrame(given.get(name)), TABLES[name]) for name in recipe.upstream}
    return recipe.call(frames, Settings(), quarter=quarters[0], quarters=quarters)


@pytest.mark.parametrize(
    ("traded", "indexed", "expected"),
    [
        ((6, 7, 10, 17), (7, 10, 17), -0.05),
        ((4, 5, 6, 7), (5, 7), -0.05),
        ((10, 11, 12, 13, 14), (10, 14), 0.0),
    ],
    ids=["the market was closed", "the index had a holiday", "a weekly index in a short week"],
)
def test_the_index_gives_the_market_return_only_where_it_is_daily(traded, indexed, expected):
    prices, index = (
        pd.DataFrame({"date": pd.to_datetime([f"2001-09-{day:02d}" for day in days])})
        for days in (traded, indexed)
    )
    panel = compute(
        daily_panel,
        "2001Q3",
        market_data=prices.assign(bank_id="A", price=5, market_cap=50),
        market_indicators=index.assign(market_index=[100] * (len(index) - 1) + [95]),
    )
    assert panel.sort_values("date").market_return.iloc[-1] == approx(expected)


@pytest.mark.parametrize(("banks", "status"), [(2, "too_few_rows"), (3, "ok")])
def test_wholesale_costs_that_are_all_trimmed_away_get_a_status(banks, status):
    quarters, draw = quarter_range("2010Q1", "2014Q4"), np.random.default_rng(0).uniform
    macro = pd.DataFrame({"quarter": quarters, "rate_3m_pct": 1, "average_cet1_ratio_pct": draw(8, 12, 20)})
    books = pd.DataFrame({"quarter": quarters, "period_end": [last_day(each) for each in quarters]})
    found = compute(
        spread_regressions,
        quarters[-1],
        macro_history=macro.assign(nominal_gdp_growth_pct=draw(0, 5, 20)),
        balance_sheets=pd.concat(
            books.assign(
                bank_id=str(bank), short_term_wholesale_funding=100, wholesale_interest_expense=draw(0, 1, 20)
            )
            for bank in range(banks)
        ),
    )
    assert set(zip(found.dependent, found.status, strict=True)) == {("wholesale_cost", status)}


@pytest.mark.parametrize("found_in", ["2024Q1", "2024Q2"])
def test_in_a_batch_a_finding_withholds_rows_from_its_own_quarter_alone(found_in):
    quarters, days = ["2024Q1", "2024Q2"], pd.to_datetime(["2024-03-29", "2024-04-02"])
    bank = pd.DataFrame({"quarter": quarters, "bank_id": "A"})
    span = {"first_date": pd.Timestamp("2024-03-01"), "last_date": pd.Timestamp("2024-06-30")}
    findings = {"quarter": found_in, "bank_id": "A", "status": "withheld", "withholds": ["books", "quotes"]}
    given = {
        "data_findings": findings | span,
        "balance_sheets": bank[:1].assign(period_end=pd.Timestamp("2024-03-31"), total_assets=100),
        "cds_spreads": bank[:1].assign(date=days[0], tenor_years=5, spread_bp=80),
        "daily_panel": bank.assign(date=days),
    }
    (other,) = set(quarters) - {found_in}
    books, quotes = (compute(each, *quarters, **given) for each in (quarter_end_balances, daily_cds))
    assert books[["quarter", "total_assets"]].to_numpy().tolist() == [[other, 100]]
    assert quotes[["quarter", "spread_bp"]].to_numpy().tolist() == [[other, 80]]
