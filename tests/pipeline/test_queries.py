"""The SQL behind an asset, on frames small enough to work out."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from stress_assets.assets.funding import spread_regressions
from stress_assets.assets.panel import daily_panel
from stress_assets.settings import Settings
from stress_assets.tables import TABLES
from stress_assets.tables.frames import conform
from stress_assets.text.quarters import last_day, quarter_range


def compute(recipe, quarter, **given):
    frames = {name: conform(pd.DataFrame(given.get(name)), TABLES[name]) for name in recipe.upstream}
    return recipe.call(frames, Settings(), quarter=quarter)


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
