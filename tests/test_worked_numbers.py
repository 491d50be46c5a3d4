"""Each example in docs/methods/ is computed here from the inputs on its page. Its results are the page's bold
figures, so a change to either the model or the page fails."""

import re

import duckdb
import numpy as np
import pandas as pd
import pytest

from scripts.markdown import DOCS
from stress_assets import models, sql
from stress_assets.models.conclusions.attention import among_weakest
from stress_assets.models.conclusions.outcomes import shortfall
from stress_assets.models.distress.priced_costs import priced_cost
from stress_assets.models.funding.spread_regression import WholesaleAddonSettings
from stress_assets.models.loan_classes.coefficients import LoanClassSettings
from stress_assets.models.panel.settings import PanelSettings
from stress_assets.models.rates import buckets
from stress_assets.models.rates.paths import ScenarioRates
from stress_assets.models.rates.scenario_runs import scenario_runs
from stress_assets.models.shortfall.systemic_shortfall import ShortfallSettings, measures
from stress_assets.models.solvency import systemic_indicator
from stress_assets.models.spillovers import economy
from stress_assets.models.spillovers.settings import SpilloverSettings
from stress_assets.models.spillovers.system import ScenarioSystem
from stress_assets.models.stress_test import reverse_test, rollover_addon
from stress_assets.models.stress_test.cet1_paths import PathSettings, from_disclosures
from stress_assets.models.stress_test.scenario_paths import ScenarioPaths
from stress_assets.models.stress_test.sweep import Outcomes
from stress_assets.models.stress_test.wholesale_addons import PrudentialAddon
from stress_assets.models.watch.track_record import track_record
from stress_assets.settings import Settings
from stress_assets.snapshot.swept import Sweep
from stress_assets.tables import TABLES
from tests.models.rates.test_scenario_rates import FILING, jump
from tests.models.rates.test_scenario_rates import buckets as repricing
from tests.models.rates.test_scenario_rates import path as path_of_rates
from tests.models.sensitivity.test_shocks import BANK, shocked
from tests.models.watch.test_alarm import alarms
from tests.models.watch.test_alarm import panel as calm_shares

PAGES = sorted((DOCS / "methods").glob("*.md"))
EXAMPLES = {}

POSITIONS = pd.DataFrame(
    {
        "equity": 10.0,
        "equity_vol": 0.3,
        "rate_5y_pct": 3.0,
        "liabilities": 90.0,
        "deposits": 60.0,
        "short_term_wholesale_funding": 10.0,
        "long_term_debt": 20.0,
    },
    index=["A"],
)


def example(compute):
    """It yields the results of the page of its name, in their order there."""
    EXAMPLES[compute.__name__.replace("_", "-")] = compute
    return compute


def path(*ratios_pct, **columns):
    steps = {"step": range(len(ratios_pct)), "cet1_ratio_pct": ratios_pct}
    return pd.DataFrame(
        {"scenario": "stress", "bank_id": "A", "rwa": 50.0, "net_income": np.nan} | steps | columns
    )


def one_row(**columns):
    return pd.DataFrame([{"bank_id": "A"} | columns])


HALVED = path(12.0, *[6.0] * 9)


@example
def panel():
    absent = ["total_return", "price", "split_ratio", "implied_vol_pct", "dividend_yield_pct", "index_weight"]
    days = pd.DataFrame({"date": pd.to_datetime(["2025-01-30", "2025-03-31"]), "bank_id": "A", "equity": 1.0})
    days = days.assign(return_withheld=False, day_withheld=False, **dict.fromkeys(absent, np.nan))
    with duckdb.connect() as database:
        database.register("market_values", days)
        for name in ("market_indicators", "quarter_end_balances"):
            database.execute(TABLES[name].ddl("main"))
        database.execute(
            "INSERT INTO quarter_end_balances (bank_id, previous_liabilities, liabilities) "
            "VALUES ('A', 900, 990)"
        )
        terms = {"first_day": "2025-01-01", "window": 63, "min_returns": 40, "longest_closure": 11}
        rows = database.execute(sql.text("daily_panel"), terms).df()
    yield rows.sort_values("date")["liabilities"].iloc[0]


@example
def distances():
    naive, merton = (models.distance_to_default(name, 10, 0.3, 90, 0.03) for name in ("naive", "merton"))
    yield from (naive.distance, merton.asset_value, 100 * merton.asset_vol)
    yield from (merton.distance, 100 * merton.default_probability)


@example
def systemic_risk():
    banks = pd.DataFrame({"bank_id": ["A", "B"], "date": pd.Timestamp("2025-03-31")}).assign(
        equity=10.0,
        liabilities=90.0,
        implied_vol_pct=40.0,
        bank_index_implied_vol_pct=25.0,
        rate_10y_pct=3.0,
        **dict.fromkeys(
            ["index_weight", "short_term_debt", "long_term_debt", "equity_vol", "log_return"], np.nan
        ),
    )
    days = systemic_indicator.indicator(banks, systemic_indicator.SystemicRiskSettings(), PanelSettings())
    yield from days.loc[0, ["average_distance", "portfolio_distance", "spread"]]


@example
def watch_list():
    banks = pd.DataFrame({"naive": [1, 2, 3, 4, 5], "share_return": [-0.4, -0.1, -0.2, 0.05, 0.1]})
    yield track_record(banks)["rank_correlation"].item()


@example
def deposit_runs():
    price = buckets.price(0.04, 0.02, 10, models.RateRiskSettings().prepayment_pct / 100)
    loan_loss = 600 * (1 - price)
    assets = {"total_assets": 1000, "cash": 100, "afs_cost": 0, "afs_fair_value": 0, "htm_cost": 300}
    filing = one_row(
        period_end="2022-12-31", loans=600, tier1_capital=70, deposits=930, uninsured_deposits=700, **assets
    )
    marks = one_row(
        shock="none", afs_loss=0, htm_loss=50, loan_loss=loan_loss, marked_assets=950 - loan_loss, status="ok"
    )
    yield from (price, loan_loss)
    yield from models.deposit_runs(filing, marks).loc[0, ["capital_after_pct", "breaking_run_pct"]]


@example
def failure_score():
    filing = one_row(
        period_end="2024-12-31",
        total_assets=100,
        book_equity=8,
        nonperforming_assets=5,
        net_income_ytd=0.6,
        construction_loans=10,
        brokered_deposits=5,
        cash_and_securities=20,
    )
    yield from models.failure_scores(filing).loc[0, ["log_odds", "score_pct", "grade"]]


@example
def distress_costs():
    bank = models.leland_toft(100, 0.05, 85, 3.4, 0.04, 0.03, 5, 0.2)
    yield from (bank.barrier, bank.distress_cost)


@example
def priced_distress_costs():
    yield priced_cost(120, 80, 0.03)


@example
def systemic_shortfall():
    market = np.linspace(-0.02, 0.02, 60)
    days = pd.DataFrame({"date": pd.bdate_range("2025-01-01", periods=60), "market_return": market}).assign(
        bank_id="A", quarter="2025Q1", log_return=np.log1p(1.5 * market), equity=10.0, liabilities=90.0
    )
    costs = days.assign(distress_cost=np.nan, asset_value=np.nan)
    yield measures(days, costs, "2025Q1", ShortfallSettings())["srisk"].item()


@example
def funding_regressions():
    fit = one_row(dependent="cds", measure="market_solvency", fixed_effects="bank_quarter", status="ok")
    fit = fit.assign(estimate=-160, std_error=20, observations=200, banks=20, quarters=10)
    yield rollover_addon.choose_slope(fit, rollover_addon.RolloverSettings()).bp


@example
def cet1_paths():
    macro = pd.DataFrame(
        {
            "scenario": "stress",
            "step": range(10),
            "unemployment_pct": [4, 5, 7, *[10] * 7],
            "house_price_index": np.exp(-0.2 * np.array([0, 0.1, 0.3, *[1] * 7])),
        }
    )
    disclosed = one_row(scenario="stress", cet1_start_pct=12, cet1_min_pct=8, cet1_end_pct=10, rwa=50)
    for imputation in ("severity", "anchored"):
        settings = PathSettings(imputation=imputation)
        (found,) = from_disclosures(disclosed, macro, pd.DataFrame(), settings)
        yield found.loc[2, "cet1_ratio_pct"]


@example
def loan_classes():
    filing = one_row(total_assets=1500, cet1_capital=120, rwa=1000, pre_provision_revenue=5)
    loans = one_row(loan_class="business", loans=1000, net_charge_offs=1)
    steady = ["house_price_index", "cre_price_index", "market_index", "bond_yield_pct", "rate_10y_pct"]
    scenario = pd.DataFrame({"step": range(10), "unemployment_pct": [4, *[5] * 9]} | dict.fromkeys(steady, 1))
    for basis in ("supervisory", "historical"):
        steps = models.project_loan_classes(filing, loans, scenario, LoanClassSettings(basis=basis))
        yield steps.set_index("step").loc[1, "charge_offs"]


@example
def top_down():
    filing = one_row(
        bank_id="A",
        total_assets=250,
        rwa=100,
        cet1_capital=14,
        pre_provision_revenue=0.5,
        provisions=0.25,
        internal_models=1,
    )
    year = {"real_gdp_growth_pct": -4, "unemployment_pct": [5, 9], "house_price_index": [100, 90]}
    paths = [
        models.project_top_down(
            filing, pd.DataFrame({"step": [0, 4], **year}), models.TopDownSettings(basis=basis)
        )
        for basis in ("historical", "supervisory")
    ]
    yield from paths[0].loc[1, ["severity", "provisions", "pre_provision_revenue", "cet1_ratio_pct"]]
    yield from (14 - each.cet1_ratio_pct.min() for each in paths)


@example
def funding_addons():
    last = [models.funding_addon(method, HALVED, POSITIONS).iloc[-1] for method in ("rollover", "solvency")]
    yield last[0]["scenario_loss"]
    for step in last:
        yield from step[["first_round_bp", "addon_bp", "cet1_effect_bp"]]


@example
def wholesale_addons():
    yield models.funding_addon("prudential", HALVED, POSITIONS)["cet1_effect_bp"].iloc[-1]
    recession = path(9.0, 8.0, nominal_gdp_growth_pct=[4, -4])
    steps = models.funding_addon("macroprudential", recession, POSITIONS)
    yield from steps.loc[1, ["addon_bp", "cet1_effect_bp"]]


@example
def lowest_ratio():
    addon = PrudentialAddon(ScenarioPaths.of(HALVED, "stress"), np.array([10.0]), WholesaleAddonSettings(), 0)
    usual, higher = (reverse_test.summary(addon, addon.rows(), hurdle).iloc[0] for hurdle in (4.5, 7))
    yield from usual[["breach_multiple_before", "cet1_min_after_pct", "breach_multiple"]]
    yield higher["capital_shortfall"]


@example
def attention():
    yield from (among_weakest(pd.Series(range(1, banks + 1))).sum() for banks in (9, 8))


@example
def spillovers():
    nothing = pd.DataFrame(columns=["bank_id", "cet1_minimum_pct", "cet1_requirement_pct"])
    paths, settings = ScenarioPaths.of(path(12.0, 8.0), "stress"), SpilloverSettings(gdp_gap_pct=10)
    system = ScenarioSystem(
        paths, pd.Series({"A": 100}), nothing, nothing, nothing, nothing, nothing, settings
    )
    lost = one_row(step=1, funding_method="rollover", cet1_effect_bp=100, rwa=50, no_estimate=False)
    no_growth = one_row(step=1, scenario="stress", real_gdp_growth_pct=np.nan)
    found = economy.memo(system, lost, no_growth).set_index("gdp_per_point").loc[1.4]
    yield from (found["gdp_effect_pct"], found["cet1_effect_bp"] / 100)


@example
def rates_in_scenarios():
    yield from path_of_rates(jump(4.0)).interest_addition[[1, 9]]
    steps = path_of_rates(jump(4.0)).reset_index()
    yield steps.afs_loss[1]
    books = ScenarioRates.of(one_row(**FILING, tier1_capital=80, uninsured_deposits=700).set_index("bank_id"))
    changes = steps[["scenario", "bank_id", "step"]].assign(capital_change=-10.0)
    yield scenario_runs(books.books.items, changes, steps, books.settings).capital_after_pct[1]
    yield path_of_rates(jump(0.0)).interest_addition[1]
    held = repricing(("other_loans", "5_15y", 600), ("pass_throughs", "over_15y", 300))
    yield from path_of_rates(jump(4.0), held, afs_fair_value=306).loc[1, ["interest_addition", "afs_loss"]]


@example
def single_shocks():
    tests = ["provisioning", "bad_loans", "largest_borrowers", "depreciation"]
    yield from shocked().loc[tests, ["loss", "cet1_after_pct", "breaking_size"]].to_numpy().ravel()
    yield from models.liquidity_days(one_row(**BANK)).loc[0, ["liquid_assets", "days"]]


@example
def alarm():
    rows = calm_shares("BACDE")
    week = rows.bank_id.map(dict(zip("ABCDE", np.log([0.78, 0.94, 0.96, 0.99, 1.02]), strict=True)))
    found = alarms(rows.assign(log_return=week / 5)).loc["A", 9]
    yield from found[["relative_return_pct", "naive_rank"]] if found.alarm else ()


@example
def fire_sales():
    found = models.fire_sale_losses([[10, 6.3], [10, 9]], 100, 200, [[40], [40]], [1], [0.002])
    yield from (100 * found.sold[0, 1], 100 * found.discounts[0, 1], found.fire_sale[1, 1])


@example
def interbank():
    yield models.interbank_losses([[10, 10], [10, 2]], 100, 200, [[0, 5], [0, 0]]).interbank[0, 1]


@example
def sweep():
    ratios, rwa = np.array([[12.0, 4], [10, 8]]), np.array([100.0, 300])
    banks = pd.DataFrame({"start_pct": ratios[:, 0], "base": rwa, "on_leverage": False})
    lacking = shortfall(ratios, np.tile(rwa[:, None], 2), np.full(2, 4.5))
    found = Outcomes(banks, ratios[None, :, 1], lacking[None])
    points = Sweep(Settings(), "", "", [], [], [], pd.DataFrame(index=[0]), found, pd.Series()).points
    yield from points.loc[0, ["breaches", "capital_shortfall", "mean_fall_pct"]]


def as_printed(value, like):
    """With as many decimals as the page gives it."""
    if isinstance(value, str):
        return value
    return f"{value:.{len(like.partition('.')[2])}f}".replace("-", "−")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_example_on_a_page_is_what_the_model_gives(page):
    section = page.read_text(encoding="utf-8").partition("## An example")[2].partition("\n## ")[0]
    # A bold word that opens a paragraph is its heading.
    printed = [each for each in re.findall(r"\*\*(\S+)\*\*", section) if not each.endswith(".")]
    results = zip(EXAMPLES[page.stem](), printed, strict=True)
    assert [as_printed(value, like) for value, like in results] == printed
