"""The figures that people act on: each bank's lowest ratio, and the banks that need attention."""

import pandas as pd
from pandas import DataFrame

from stress_assets.assets.reaches import FILING_REACH
from stress_assets.assets.spillovers import HELD, systems
from stress_assets.models.banking_system import SystemSettings
from stress_assets.models.conclusions import attention, outcomes, paths
from stress_assets.models.labels import among
from stress_assets.models.panel.latest_filings import latest
from stress_assets.models.panel.withheld import withheld_books
from stress_assets.models.rates.scenario_runs import lowest_after_a_run
from stress_assets.models.rates.settings import RateRiskSettings
from stress_assets.models.spillovers.results import NONE
from stress_assets.models.spillovers.settings import SpilloverSettings
from stress_assets.models.spillovers.system import ScenarioSystem
from stress_assets.models.stress_test.addon import Headline, StressSettings
from stress_assets.models.stress_test.methods import leading_method
from stress_assets.models.stress_test.scenario_paths import ScenarioPaths, by_bank_and_step
from stress_assets.models.stress_test.solvency_coefficients import SolvencyAddonSettings
from stress_assets.models.watch.alarm import AlarmSettings
from stress_assets.models.watch.watch_list import MARKED_FROM, failures
from stress_assets.pipeline.recipes import ALL_HISTORY, quarterly_table
from stress_assets.settings import Money
from stress_assets.tables import conclusions as tables
from stress_assets.tables.frames import empty


@quarterly_table(
    tables.OUTCOME_PATHS,
    over="stressed_cet1_paths",
    lookback=HELD,
    given=systems,
    columns={
        "funding_addons": [*paths.ADDON_COLUMNS, "addon_bp", "status"],
        "spillover_addons": paths.LOOP_COLUMNS,
    },
)
def outcome_paths(
    stressed_cet1_paths: DataFrame,
    funding_addons: DataFrame,
    spillover_addons: DataFrame,
    systems: list[ScenarioSystem],
    headline: Headline,
    system: SystemSettings,
) -> DataFrame:
    cases = {each.paths.scenario: each for each in systems if each.system_size >= system.min_banks}
    frames = [DataFrame()]
    for name in stressed_cet1_paths.dropna(subset="cet1_ratio_pct")["scenario"].unique():
        addons, loops = (rows[rows["scenario"] == name] for rows in (funding_addons, spillover_addons))
        method = leading_method(addons, headline.headline_method)
        in_loop = method if (loops["funding_method"] == method).any() else NONE
        loop = loops[loops["funding_method"] == in_loop].dropna(subset="fire_sale_bp")
        own, steps = ScenarioPaths.of(stressed_cet1_paths, name), stressed_cet1_paths["scenario"] == name
        rows = paths.outcome_paths(
            own,
            by_bank_and_step(stressed_cet1_paths[steps], ["rate_part"], own.banks, len(own.steps))[0],
            addons[addons["method"] == method],
            loop,
            cases.get(name) if len(loop) else None,
        )
        frames.append(rows.assign(method=method))
    return pd.concat(frames)


@quarterly_table(
    tables.BANK_OUTCOMES,
    over=("stressed_cet1_paths", "leverage_paths"),
    lookback=dict.fromkeys(("capital_requirements", "balance_sheets"), FILING_REACH),
    columns={
        "stressed_cet1_paths": ["source", "status", "rates_status"],
        "leverage_paths": [
            "leverage_ratio_pct",
            "total_assets",
            "capital_shortfall",
            "leads",
            "rates_status",
        ],
        "balance_sheets": ["common_dividends"],
        "scenarios": ["rolled_from"],
    },
)
def bank_outcomes(
    outcome_paths: DataFrame,
    stressed_cet1_paths: DataFrame,
    leverage_paths: DataFrame,
    scenario_multiples: DataFrame,
    scenario_runs: DataFrame,
    capital_requirements: DataFrame,
    balance_sheets: DataFrame,
    data_findings: DataFrame,
    scenarios: DataFrame,
    stress: StressSettings,
    spillovers: SpilloverSettings,
    rate_risk: RateRiskSettings,
    quarter: str,
) -> DataFrame:
    leverage = outcomes.lowest_leverage(leverage_paths[leverage_paths["leads"].fillna(False)])
    if outcome_paths.empty and leverage.empty and scenarios["rolled_from"].notna().any():
        # Nobody asked for this very jump-off, so it must not hide the test before it.
        return DataFrame()
    required = latest(capital_requirements, quarter)
    lowest = [
        outcomes.lowest_ratios(steps, required, stress.hurdle_pct, spillovers.failure_pct)
        for _, steps in outcome_paths.groupby("scenario")
    ]
    without_any = empty(tables.BANK_OUTCOMES)[
        ["scenario", "bank_id", "cet1_start_pct", "cet1_min_pct", "lowest_pct", "rwa"]
    ]
    paid = latest(balance_sheets.dropna(subset="common_dividends"), quarter)
    paid = paid[~among(paid["bank_id"], withheld_books(data_findings, quarter))]
    rows = outcomes.bank_outcomes(
        stressed_cet1_paths[stressed_cet1_paths["step"] == 0],
        pd.concat(lowest or [without_any]),
        leverage,
        paid.set_index("bank_id")["common_dividends"],
    )
    multiples = scenario_multiples.drop(columns="quarter").rename(columns={"status": "multiple_status"})
    runs = lowest_after_a_run(scenario_runs, rate_risk.failure_pct).reset_index()
    return rows.merge(multiples, how="left", on=outcomes.KEY).merge(runs, how="left", on=outcomes.KEY)


@quarterly_table(
    tables.ATTENTION_LIST,
    lookback={
        "bank_outcomes": lambda settings: settings.first_quarter or ALL_HISTORY,
        "balance_sheets": ALL_HISTORY,
    },
    columns={
        "bank_outcomes": [*attention.OF_TESTS, "scenario_rank"],
        "watch_list": [*attention.WATCHED, "grade", "naive_distance", "merton_distance"],
        "funding_observations": ["date", "distance"],
        "quarter_end_balances": ["total_assets", *MARKED_FROM],
        "balance_sheets": [],
        "sensitivity_tests": ["loss", "capital_shortfall", "start_pct", "hurdle_pct"],
    },
)
def attention_list(
    bank_outcomes: DataFrame,
    watch_list: DataFrame,
    market_moves: DataFrame,
    sensitivity_tests: DataFrame,
    funding_observations: DataFrame,
    quarter_end_balances: DataFrame,
    balance_sheets: DataFrame,
    banks: DataFrame,
    solvency: SolvencyAddonSettings,
    alarm: AlarmSettings,
    money: Money,
    quarter: str,
) -> DataFrame:
    ids, watched = pd.Index(banks["bank_id"]), watch_list.set_index("bank_id")
    filed_on = balance_sheets.groupby("bank_id")["period_end"].max()
    views = attention.views(
        pd.Series(among(ids, failures(banks, quarter).index), ids),
        watched,
        [
            attention.market_view(funding_observations, solvency.measure),
            attention.moves_view(market_moves, watched, alarm.lowest_merton),
            attention.equity_view(quarter_end_balances.set_index("bank_id"), filed_on, watched.index),
            attention.shock_view(sensitivity_tests),
        ],
        money.millions,
    )
    if bank_outcomes.empty:
        return attention.attention_list(views, bank_outcomes).assign(
            scenario=attention.NO_SCENARIO, scenario_rank=1
        )
    jump_off = bank_outcomes["quarter"].iloc[-1]
    tests = bank_outcomes[bank_outcomes["quarter"] == jump_off].set_index("bank_id")
    return pd.concat(
        attention.attention_list(views, test).assign(scenario=name, scenario_rank=rank, jump_off=jump_off)
        for (name, rank), test in tests.groupby(["scenario", "scenario_rank"])
    )
