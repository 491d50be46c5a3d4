import numpy as np
import pandas as pd
from pytest import approx

from stress_assets.models import distance_to_default
from stress_assets.models.panel.settings import PanelSettings
from stress_assets.models.solvency.systemic_indicator import SystemicRiskSettings, indicator, states
from stress_assets.tables import TABLES
from stress_assets.tables.frames import conform

RETURNS = np.random.default_rng(0).normal(0, 0.02, (2, 70))
BORROWINGS = SystemicRiskSettings(debt="borrowings")


def all_days(large=None, small=None, filed_from="2020", settings=None, **both):
    days = pd.DataFrame({"date": pd.bdate_range("2020-01-01", periods=70), "rate_10y_pct": 3.0, **both})
    banks = [
        days.assign(
            bank_id="L", equity=95, liabilities=900, equity_vol=0.3, log_return=RETURNS[0], **large or {}
        ),
        days.assign(
            bank_id="S", equity=5, liabilities=80, equity_vol=0.5, log_return=RETURNS[1], **small or {}
        ),
    ]
    panel = conform(pd.concat(banks).sort_values(["date", "bank_id"]), TABLES["daily_panel"])
    panel["liabilities"] = panel.liabilities.where(panel.date >= filed_from)
    return indicator(panel, settings or SystemicRiskSettings(), PanelSettings())


def last_day(*banks, **options):
    return all_days(*banks, **options).iloc[-1]


def merton(equity, vol, debt):
    return distance_to_default("merton", equity, vol, debt, 0.03, 1).distance


def test_realised_volatility_and_market_value_weights():
    weights, found = np.array([0.95, 0.05]), last_day()
    vol = np.log1p(weights @ np.expm1(RETURNS))[-63:].std(ddof=1) * 252**0.5
    assert found.average_distance == approx(weights @ merton([95, 5], [0.3, 0.5], [900, 80]))
    assert found.portfolio_distance == approx(merton(weights @ [95, 5], vol, weights @ [900, 80]))
    assert found.volatility_source == "realised"


def test_all_banks_have_one_definition_of_the_barrier():
    debts = {"short_term_debt": 2, "long_term_debt": 6}
    assert last_day(debts).spread == last_day().spread
    alone = last_day(debts, settings=BORROWINGS)
    assert (alone.banks, alone.status) == (1, "too_few_banks")


def test_implied_volatility_with_index_weights_and_the_debt_split():
    large = {"index_weight": 3, "short_term_debt": 200, "long_term_debt": 400}
    small = {"index_weight": 1, "short_term_debt": 70, "long_term_debt": 20}
    found = last_day(large, small, settings=BORROWINGS, implied_vol_pct=40, bank_index_implied_vol_pct=35)
    assert found.average_distance == approx([0.75, 0.25] @ merton([95, 5], 0.4, [400, 80]))
    assert found.portfolio_distance == approx(merton(72.5, 0.35, 320))
    assert (found.volatility_source, found.weight_source) == ("implied", "index_weight")


def test_the_two_kinds_of_volatility_are_never_mixed():
    realised = last_day().spread
    assert last_day(implied_vol_pct=40).spread == realised
    assert last_day(small={"implied_vol_pct": 40}, bank_index_implied_vol_pct=35).spread == realised
    alone = last_day(large={"implied_vol_pct": 40}, bank_index_implied_vol_pct=35)
    assert (alone.banks, alone.status) == (1, "too_few_banks") and np.isnan(alone.spread)


def test_a_state_takes_a_run_of_days():
    found = states(pd.Series([0.4] * 20 + [0.0] * 3 + [0.6]), SystemicRiskSettings())
    assert list(found) == ["normal"] * 19 + ["elevated"] * 3 + ["acute", "normal"]


def test_returns_from_before_the_first_filing_count():
    found = all_days(filed_from="2020-04-01")
    assert list(found.status) == ["no_balance_sheet"] * 65 + ["ok"] * 5
    assert found.spread.iloc[-1] == last_day().spread
