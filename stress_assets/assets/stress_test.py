"""What a scenario does to capital, before and after funding gets dearer."""

from collections.abc import Iterable, Iterator
from typing import Annotated

import pandas as pd
from pandas import DataFrame

from stress_assets import sql
from stress_assets.assets.loan_classes import FILINGS, SCENARIOS, START
from stress_assets.assets.rates import positions
from stress_assets.assets.reaches import FILING_REACH
from stress_assets.assets.top_down import for_all_models
from stress_assets.models.labels import among
from stress_assets.models.loan_classes.coefficients import LoanClassSettings
from stress_assets.models.loan_classes.economy import signs_of_stress
from stress_assets.models.panel.latest_filings import latest
from stress_assets.models.rates import scenario_runs as runs
from stress_assets.models.rates.books import with_all_securities
from stress_assets.models.rates.marks import as_books
from stress_assets.models.rates.settings import RateRiskSettings
from stress_assets.models.stress_test import cet1_paths, reverse_test
from stress_assets.models.stress_test import scenario_multiples as reverse
from stress_assets.models.stress_test.addon import Addon, JumpOff, StressSettings, Tax
from stress_assets.models.stress_test.cet1_paths import PathSettings
from stress_assets.models.stress_test.choosing import Chooser
from stress_assets.models.stress_test.economies import Economies
from stress_assets.models.stress_test.feedback import FeedbackAddon
from stress_assets.models.stress_test.hurdles import hurdles_pct
from stress_assets.models.stress_test.methods import METHODS, every_addon
from stress_assets.models.stress_test.path_model import Start
from stress_assets.models.stress_test.rollover_addon import RolloverAddon
from stress_assets.models.stress_test.scenario_effects import SERIES_READ, series_without_effect
from stress_assets.models.stress_test.scenario_paths import BASELINE
from stress_assets.models.stress_test.solvency_addon import SolvencyAddon
from stress_assets.models.stress_test.unanswered import what_it_lacks
from stress_assets.models.top_down.projection import fall_range
from stress_assets.models.top_down.settings import TopDownSettings
from stress_assets.pipeline.arguments import Sections
from stress_assets.pipeline.recipes import quarterly_table
from stress_assets.registry import Plugins
from stress_assets.tables import stress_test as tables
from stress_assets.tables.inputs import MACRO_HISTORY
from stress_assets.text.wording import listed


def chooser(
    for_all_models: Start,
    stress_projections: DataFrame,
    stress_disclosures: DataFrame,
    scenarios: DataFrame,
    macro_history: DataFrame,
    rejected_rows: DataFrame,
    settings: PathSettings,
    plugins: Plugins,
    quarter: str,
) -> Chooser:
    lost = rejected_rows[rejected_rows["quarter"].fillna(quarter) == quarter]
    lost = lost[among(lost["bank_id"], for_all_models.banks["bank_id"])]
    given = cet1_paths.incomplete(lost, projection=stress_projections, disclosure=stress_disclosures)
    given += cet1_paths.from_projections(stress_projections)
    given += cet1_paths.from_disclosures(stress_disclosures, scenarios, macro_history, settings)
    return Chooser(for_all_models, plugins.path_models, cet1_paths.first_available(given))


@quarterly_table(
    tables.STRESSED_CET1_PATHS,
    over=tables.ANY_PATH[0],
    lookback=FILINGS,
    given=(*START, for_all_models, chooser),
)
def stressed_cet1_paths(chooser: Chooser) -> DataFrame:
    published = chooser.published
    standing = published["cet1_ratio_pct"].notna() | published["status"].isin(cet1_paths.NEVER_PASSED_OVER)
    modelled = pd.concat([published[:0], *map(chooser.modelled, chooser.start.economies.scenarios)])
    solved = modelled["cet1_ratio_pct"].notna()
    return cet1_paths.first_in_turn(
        [published[standing], modelled[solved], published[~standing], modelled[~solved]]
    )


@quarterly_table(tables.DEPLETION_BANDS, over="stressed_cet1_paths")
def depletion_bands(stressed_cet1_paths: DataFrame, settings: TopDownSettings) -> DataFrame:
    own = stressed_cet1_paths[
        (stressed_cet1_paths["source"] == "top_down")
        & ~stressed_cet1_paths["own_loss_rates"].eq(True).fillna(False)
    ]
    ratios = own.set_index(cet1_paths.PATH)["cet1_ratio_pct"]
    later = (own["step"] > 0).to_numpy()
    fall = (ratios[~later] - ratios[later].groupby(cet1_paths.PATH).min()).dropna()
    return fall_range(fall, settings.terms(settings.basis)).reset_index()


@quarterly_table(
    tables.SCENARIO_MULTIPLES,
    over=("stressed_cet1_paths", "leverage_paths"),
    lookback=FILINGS | {"capital_requirements": FILING_REACH},
    given=(*START, for_all_models, chooser),
    columns={"stressed_cet1_paths": ["own_loss_rates"], "leverage_paths": ["leads"]},
)
def scenario_multiples(
    chooser: Chooser,
    stressed_cet1_paths: DataFrame,
    leverage_paths: DataFrame,
    capital_requirements: DataFrame,
    stress: StressSettings,
    quarter: str,
) -> DataFrame:
    required, frames = latest(capital_requirements, quarter), []
    leading = leverage_paths[leverage_paths["leads"]]
    on_leverage = chooser.on_leverage() if len(leading) else chooser
    for name, rows in leading.groupby("scenario"):
        hurdles = pd.Series(stress.leverage_hurdle_pct, rows["bank_id"].unique())
        frames.append(reverse.scenario_multiples(on_leverage, name, hurdles))
    for name, rows in stressed_cet1_paths[stressed_cet1_paths["step"] == 1].groupby("scenario"):
        banks = pd.Index(rows["bank_id"])
        hurdles = pd.Series(hurdles_pct(required, banks, stress.hurdle_pct), banks)
        frames.insert(0, reverse.scenario_multiples(chooser, name, hurdles))
    return pd.concat(frames).drop_duplicates(cet1_paths.PATH) if frames else DataFrame()


@quarterly_table(
    tables.SCENARIO_RUNS,
    over="rate_paths",
    lookback={"balance_sheets": FILING_REACH},
    given=positions,
    columns={
        "stressed_cet1_paths": ["cet1_ratio_pct", "rwa", "source"],
        "leverage_paths": ["tier1_capital", "leads"],
        "rate_paths": [*runs.LOSSES, "status"],
    },
)
def scenario_runs(
    positions: DataFrame,
    stressed_cet1_paths: DataFrame,
    leverage_paths: DataFrame,
    rate_paths: DataFrame,
    settings: RateRiskSettings,
) -> DataFrame:
    changes = runs.capital_changes(stressed_cet1_paths, leverage_paths[leverage_paths["leads"]])
    # The losses are the same on both bases.
    losses = rate_paths[rate_paths["basis"] == "historical"]
    return runs.scenario_runs(with_all_securities(as_books(positions)), changes, losses, settings)


def addons(
    stressed_cet1_paths: DataFrame,
    daily_panel: DataFrame,
    quarter_end_balances: DataFrame,
    funding_regressions: DataFrame,
    spread_regressions: DataFrame,
    scenarios: DataFrame,
    market_indicators: DataFrame,
    macro_history: DataFrame,
    tax: Tax,
    plugins: Plugins,
    sections: Annotated[Sections, tuple(kind for method in METHODS for kind in method.sections)],
) -> Iterator[Addon]:
    """Every method in every scenario of the quarter."""
    held = sql.query("jump_off_positions", daily_panel=daily_panel, quarter_end_balances=quarter_end_balances)
    jump_off = JumpOff(
        held.set_index("bank_id"),
        funding_regressions,
        spread_regressions,
        scenarios,
        macro_history,
        market_indicators["funding_spread_pct"].mean(),
        tax.tax_relief,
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
    over=SCENARIOS,
    columns={
        "stress_summary": ["cet1_effect_bp"],
        "loan_class_projections": ["status", "scenario_lacks"],
        "top_down_projections": ["status", "lacks"],
        "leverage_paths": ["leads"],
        "rate_paths": ["status"],
    },
)
def scenario_effects(
    scenarios: DataFrame,
    country_scenarios: DataFrame,
    macro_history: DataFrame,
    banks: DataFrame,
    stressed_cet1_paths: DataFrame,
    stress_summary: DataFrame,
    loan_class_projections: DataFrame,
    top_down_projections: DataFrame,
    leverage_paths: DataFrame,
    rate_paths: DataFrame,
    loan_classes: LoanClassSettings,
) -> DataFrame:
    series, economies = (
        [column.name for column in MACRO_HISTORY.values],
        Economies.of(scenarios, country_scenarios, macro_history, banks),
    )
    paths, priced = stressed_cet1_paths.dropna(subset="cet1_ratio_pct"), stress_summary.dropna()
    used = pd.concat(
        [
            paths.assign(model=paths["imputation"].fillna(paths["model"]).fillna("published")),
            leverage_paths[leverage_paths["leads"]].rename(columns={"source": "model"}),
        ]
    ).drop_duplicates(["scenario", "model"])
    has_books = (loan_class_projections["status"] != "no_loans").any()
    rows, with_rates = [], set(rate_paths.loc[rate_paths["status"] == "ok", "scenario"].unique())
    for name in economies.scenarios:
        models = set(used.loc[used["scenario"] == name, "model"].replace("loan_classes", loan_classes.basis))
        # A published scenario's economy, and the baseline's, are what other paths are adjusted from.
        adjusted = paths[paths["adjusted_to"].notna() if name == BASELINE else paths["adjusted_to"] == name]
        models |= (
            set(adjusted["model"].replace("loan_classes", loan_classes.basis).unique()) if models else set()
        )
        # Nobody knows which series a plug-in's model reads.
        is_known = bool(models) and models <= {*SERIES_READ, "published", "anchored"}
        models |= {*priced.loc[priced["scenario"] == name, "method"].unique()}
        models |= {"top_down with loan books"} if has_books and "top_down" in models else set()
        models |= {"rates"} if models and name in with_rates else set()
        country = min(each for scenario, each in economies.macros if scenario == name)
        economy = economies.economy(name, country)
        assert economy
        macro, baseline = (
            economy.macro[series],
            None if economy.baseline is None else economy.baseline[series],
        )
        idle, lacks = series_without_effect(macro, baseline, models) if is_known else [], None
        if not models:
            own = stressed_cet1_paths[stressed_cet1_paths["scenario"] == name]
            by_class = loan_class_projections[loan_class_projections["basis"] == loan_classes.basis]
            lacks = what_it_lacks(
                own["source"].isin(cet1_paths.PUBLISHED).any(),
                *(each[each["scenario"] == name] for each in (by_class, top_down_projections)),
            )
        rows.append((name, listed(signs_of_stress(macro, baseline)) or None, ", ".join(idle) or None, lacks))
    return DataFrame(rows, columns=["scenario", "signs_of_stress", "series_without_effect", "lacks"])
