"""What a scenario does to capital, before and after funding gets dearer."""

from collections.abc import Iterable, Iterator
from typing import Annotated

import pandas as pd
from pandas import DataFrame

from stress_assets import sql
from stress_assets.assets.reaches import FILING_REACH
from stress_assets.models.loan_classes.coefficients import LoanClassSettings
from stress_assets.models.loan_classes.economy import signs_of_stress
from stress_assets.models.loan_classes.results import as_paths
from stress_assets.models.panel.latest_filings import latest
from stress_assets.models.quality.filing_items import without_misfits
from stress_assets.models.stress_test import cet1_paths, reverse_test, top_down
from stress_assets.models.stress_test.addon import Addon, JumpOff, StressSettings
from stress_assets.models.stress_test.cet1_paths import PathSettings
from stress_assets.models.stress_test.feedback import FeedbackAddon
from stress_assets.models.stress_test.hurdles import hurdles_pct
from stress_assets.models.stress_test.methods import METHODS, every_addon
from stress_assets.models.stress_test.path_model import PATH_COLUMNS, Start
from stress_assets.models.stress_test.rollover_addon import RolloverAddon
from stress_assets.models.stress_test.scenario_effects import series_without_effect
from stress_assets.models.stress_test.scenario_paths import BASELINE
from stress_assets.models.stress_test.solvency_addon import SolvencyAddon
from stress_assets.models.stress_test.unanswered import what_it_lacks
from stress_assets.models.watch.watch_list import failures
from stress_assets.pipeline.arguments import Sections
from stress_assets.pipeline.recipes import ALL_HISTORY, quarterly_table
from stress_assets.registry import Plugins
from stress_assets.tables import stress_test as tables
from stress_assets.tables.inputs import MACRO_HISTORY
from stress_assets.text.wording import listed

_EARNINGS = ("total_assets", "net_income")


@quarterly_table(
    tables.INCOME_REGRESSIONS,
    over="quarter_end_balances",
    lookback=dict.fromkeys(("balance_sheets", "macro_history", "data_findings"), ALL_HISTORY),
    columns={"balance_sheets": _EARNINGS},
    working_columns=("adjusted_r_squared", "aic"),
)
def income_regressions(
    balance_sheets: DataFrame, macro_history: DataFrame, data_findings: DataFrame
) -> DataFrame:
    return top_down.fit_equation(without_misfits(balance_sheets, data_findings), macro_history)


@quarterly_table(
    tables.STRESSED_CET1_PATHS,
    over=("stress_projections", "stress_disclosures", "scenarios"),
    lookback={"balance_sheets": ALL_HISTORY},
    columns={
        "balance_sheets": _EARNINGS,
        "loan_class_projections": [
            *("cet1_ratio_pct", "rwa", "net_income"),
            *("old_filing", "outside_calibration", "status"),
        ],
    },
)
def stressed_cet1_paths(
    stress_projections: DataFrame,
    stress_disclosures: DataFrame,
    scenarios: DataFrame,
    income_regressions: DataFrame,
    balance_sheets: DataFrame,
    quarter_end_balances: DataFrame,
    macro_history: DataFrame,
    loan_class_projections: DataFrame,
    banks: DataFrame,
    rejected_rows: DataFrame,
    settings: PathSettings,
    loan_classes: LoanClassSettings,
    plugins: Plugins,
    quarter: str,
) -> DataFrame:
    alive = quarter_end_balances[~quarter_end_balances["bank_id"].isin(failures(banks, quarter).index)]
    lost = rejected_rows[rejected_rows["quarter"].fillna(quarter) == quarter]
    lost = lost[lost["bank_id"].isin(banks["bank_id"])]
    given = cet1_paths.incomplete(lost, projection=stress_projections, disclosure=stress_disclosures)
    given += cet1_paths.from_projections(stress_projections)
    given += cet1_paths.from_disclosures(stress_disclosures, scenarios, macro_history, settings)
    modelled = list(
        top_down.paths_by_status(
            income_regressions, balance_sheets, alive, scenarios, macro_history, settings
        )
    )
    others = cet1_paths.first_available(given + top_down.worth_listing(modelled, given, income_regressions))
    built_in = cet1_paths.with_loan_classes(others, as_paths(loan_class_projections, loan_classes), settings)
    added = [
        model.paths(
            Start(quarter, alive.set_index("bank_id")), cet1_paths.by_step(scenarios, name, macro_history)
        )
        .reindex(columns=PATH_COLUMNS)
        .assign(scenario=name, source=model.name, status="ok")
        for model in plugins.path_models
        for name in scenarios["scenario"].unique()
    ]
    if not added:
        return built_in
    return cet1_paths.first_in_turn([*given, *added, built_in])


def addons(
    stressed_cet1_paths: DataFrame,
    daily_panel: DataFrame,
    quarter_end_balances: DataFrame,
    funding_regressions: DataFrame,
    spread_regressions: DataFrame,
    scenarios: DataFrame,
    market_indicators: DataFrame,
    macro_history: DataFrame,
    stress: StressSettings,
    plugins: Plugins,
    sections: Annotated[Sections, tuple(kind for method in METHODS for kind in method.sections)],
) -> Iterator[Addon]:
    """Every method in every scenario of the quarter."""
    positions = sql.query(
        "jump_off_positions", daily_panel=daily_panel, quarter_end_balances=quarter_end_balances
    )
    jump_off = JumpOff(
        positions.set_index("bank_id"),
        funding_regressions,
        spread_regressions,
        scenarios,
        macro_history,
        market_indicators["funding_spread_pct"].mean(),
        stress.tax_relief,
    )
    return every_addon(plugins.methods, stressed_cet1_paths, jump_off, sections)


@quarterly_table(tables.FUNDING_ADDONS, over="stressed_cet1_paths", given=addons)
def funding_addons(addons: Iterable[Addon]) -> DataFrame:
    return pd.concat(addon.rows() for addon in addons)


def _sensitivities(addons: Iterable[Addon], kind: type[FeedbackAddon]) -> DataFrame:
    return pd.concat([DataFrame(), *(each.sensitivities() for each in addons if isinstance(each, kind))])


@quarterly_table(tables.ADDON_SENSITIVITIES, over="funding_addons", given=addons)
def addon_sensitivities(addons: Iterable[Addon]) -> DataFrame:
    return _sensitivities(addons, SolvencyAddon)


@quarterly_table(tables.ROLLOVER_SENSITIVITIES, over="funding_addons", given=addons)
def rollover_sensitivities(addons: Iterable[Addon]) -> DataFrame:
    return _sensitivities(addons, RolloverAddon)


@quarterly_table(
    tables.STRESS_SUMMARY,
    over="funding_addons",
    lookback={"capital_requirements": FILING_REACH},
    given=addons,
    columns={"funding_addons": reverse_test.ADDON_COLUMNS},
)
def stress_summary(
    addons: Iterable[Addon],
    funding_addons: DataFrame,
    capital_requirements: DataFrame,
    stress: StressSettings,
    quarter: str,
) -> DataFrame:
    published, required = (
        funding_addons.groupby(["scenario", "method"]),
        latest(capital_requirements, quarter),
    )
    return pd.concat(
        reverse_test.summary(
            each,
            published.get_group((each.paths.scenario, each.method)),
            hurdles_pct(required, each.paths.banks, stress.hurdle_pct),
        )
        for each in addons
    )


@quarterly_table(tables.STRESS_DISTRIBUTION, over="stress_summary")
def stress_distribution(stress_summary: DataFrame) -> DataFrame:
    return sql.query("stress_distribution", stress_summary=stress_summary)


@quarterly_table(
    tables.SCENARIO_EFFECTS,
    over="scenarios",
    columns={
        "stress_summary": ["cet1_effect_bp"],
        "loan_class_projections": ["status", "scenario_lacks"],
        "leverage_paths": ["status"],
        "income_regressions": ["estimate"],
    },
)
def scenario_effects(
    scenarios: DataFrame,
    macro_history: DataFrame,
    stressed_cet1_paths: DataFrame,
    stress_summary: DataFrame,
    loan_class_projections: DataFrame,
    leverage_paths: DataFrame,
    income_regressions: DataFrame,
    loan_classes: LoanClassSettings,
    plugins: Plugins,
) -> DataFrame:
    series = [column.name for column in MACRO_HISTORY.values]
    economies = {
        name: cet1_paths.by_step(scenarios, name, macro_history)[series]
        for name in scenarios["scenario"].unique()
    }
    paths, priced = stressed_cet1_paths.dropna(subset="cet1_ratio_pct"), stress_summary.dropna()
    paths = paths.assign(
        model=paths["imputation"].fillna(paths["source"].replace("loan_classes", loan_classes.basis))
    )

    def own(modelled: DataFrame, name: str) -> DataFrame:
        return modelled[(modelled["scenario"] == name) & (modelled["basis"] == loan_classes.basis)]

    rows = []
    for name, macro in economies.items():
        models = {
            *paths.loc[paths["scenario"] == name, "model"].unique(),
            *priced.loc[priced["scenario"] == name, "method"].unique(),
        }
        baseline = economies.get(BASELINE)
        # Nobody knows which series a plug-in's model reads.
        is_known = models and models.isdisjoint(
            model.name for plugin in plugins.added() for model in plugin.path_models
        )
        idle = series_without_effect(macro, baseline, models) if is_known else []
        lacks = None
        if not models and not (own(leverage_paths, name)["status"] == "ok").any():
            published = stressed_cet1_paths[stressed_cet1_paths["source"].isin(cet1_paths.PUBLISHED)]
            lacks = what_it_lacks(
                macro,
                (published["scenario"] == name).any(),
                own(loan_class_projections, name),
                income_regressions["estimate"].notna().any(),
            )
        rows.append((name, listed(signs_of_stress(macro, baseline)) or None, ", ".join(idle) or None, lacks))
    return DataFrame(rows, columns=["scenario", "signs_of_stress", "series_without_effect", "lacks"])
