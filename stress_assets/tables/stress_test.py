"""What a scenario does to capital, before and after funding gets dearer."""

from dataclasses import replace

from stress_assets.tables.declaration import BANK, FEW_BANKS, MONEY, SCENARIO, STEP, Column, Table
from stress_assets.tables.funding import ESTIMATES, UNFITTED
from stress_assets.tables.inputs import RWA
from stress_assets.tables.loan_classes import NOT_MODELLED, OUTSIDE
from stress_assets.tables.panel import MARKET_AND_BOOKS
from stress_assets.tables.solvency import UNSOLVED

ANY_PATH = (("stress_projections", "stress_disclosures", "scenarios"),)
WHOLESALE = ("balance_sheets.short_term_wholesale_funding",)
METHOD = Column("method", "The add-on. Methods are alternatives: never add them up.", "text")

INCOME_REGRESSIONS = Table(
    "income_regressions",
    "The equation behind top-down paths: annualised return on assets in percent, regressed on its own lag "
    "and the economy over all quarters up to this one, with an effect per bank. R² is within banks.",
    "stress_test",
    key=(
        Column(
            "term",
            "`roa_lag`, `real_gdp_growth`, `unemployment_change`, `house_price_growth`, or `bank:ID`.",
            "text",
        ),
    ),
    values=(
        *(replace(column, required=column.name == "estimate") for column in ESTIMATES),
        Column("banks", "Banks with at least 12 quarters of net income.", "integer"),
    ),
    failures=UNFITTED,
    needs=(
        ("balance_sheets.net_income",),
        ("macro_history",),
        *(
            (f"macro_history.{name}",)
            for name in ("real_gdp_growth_pct", "unemployment_pct", "house_price_index")
        ),
    ),
    headline=("Slope on the change in unemployment", "max(estimate) FILTER (term = 'unemployment_change')"),
)

STRESSED_CET1_PATHS = Table(
    "stressed_cet1_paths",
    "Each bank's CET1 ratio, quarter by quarter, in each scenario that jumps off in this quarter.",
    "stress_test",
    key=(SCENARIO, BANK, STEP),
    values=(
        Column("cet1_ratio_pct", "The CET1 ratio.", required=True),
        RWA.needed,
        Column("net_income", "The step's net income, where the source has it.", unit=MONEY),
        Column(
            "source",
            "`projection`, `disclosure`, `loan_classes`, or the much milder `top_down`.",
            "text",
            required=True,
        ),
        Column("imputation", "For a disclosure, how its path was drawn.", "text"),
        OUTSIDE,
    ),
    statuses={
        "anchored_instead": "The macro path is missing or never worsens, so the path is anchored.",
        "macro_gap": "Unemployment or house prices lack a step, so severity follows the other alone.",
    },
    failures={
        "no_start": "The projection has no step 0.",
        "no_projection": "The projection has nothing but step 0.",
        "no_macro": "Top-down: the scenario lacks growth, unemployment or house prices at some step.",
        **NOT_MODELLED,
        "old_filing": (
            "Loan classes: the filing is over two quarters old, and the bank has usually been bought."
        ),
        "short_history": "Top-down: fewer than 12 quarters of net income, or no fitted equation.",
        "no_recent_income": "Top-down: the last net income is more than four quarters before the jump-off.",
    },
    parts={"top-down paths": (("scenarios",), *INCOME_REGRESSIONS.needs)},
    needs=ANY_PATH,
    headline=("Lowest CET1 ratio (%)", "min(cet1_ratio_pct)"),
)

AT_CEILING = {"at_ceiling": "The add-on has reached the most that the bank is assumed to pay."}
NO_SYSTEM = FEW_BANKS | {
    "outside_curve": "The banks' mean CET1 ratio is far outside the range that the macroprudential add-on's "
    "curve was fitted on, so the add-on is no estimate."
}
NO_ESTIMATE = Column(
    "no_estimate",
    "Whether the add-on's feedback does not settle: it reaches the ceiling, or more than doubles the first "
    "round. A macroprudential add-on with the status `few_banks` or `outside_curve` is no estimate either.",
    "flag",
)
NO_ADDON = {name: meaning for name, meaning in UNSOLVED.items() if name != "no_market_value"} | {
    "no_path": "The bank's CET1 path could not be computed.",
    "no_market_data": "No bank of the scenario has a market value in the jump-off quarter.",
    "no_data": "The bank has no short-term wholesale funding on file.",
    "no_macro": "The scenario lacks nominal GDP growth at some step.",
    "too_few_peers": "The bank has no shares, and fewer than three banks of the scenario have.",
    "no_coefficients": "The settings ask for the study's own estimate, and there is none.",
}

FUNDING_ADDONS = Table(
    "funding_addons",
    "How much dearer funding gets at each step of a scenario, and the capital that this takes.",
    "stress_test",
    key=(SCENARIO, METHOD, BANK, STEP),
    values=(
        Column("addon_bp", "Rise in the yearly funding rate paid during the step.", required=True),
        Column(
            "cet1_effect_bp", "Its cumulative cost over the step's RWA; positive is a loss.", required=True
        ),
        Column("cet1_after_pct", "The CET1 ratio after that cost.", required=True),
        Column("coefficient_source", "`estimated`, `published`, `danish`, `prior` or `settings`.", "text"),
        Column("first_round_bp", "With feedback: the add-on before its own cost feeds back."),
        Column("first_round_effect_bp", "With feedback: the cumulative cost of that first round."),
        Column("ceiling_bp", "With feedback: the bank's ceiling."),
        Column("scenario_loss", "With feedback: the discounted profit gap to the baseline.", unit=MONEY),
        Column("distance_source", "With feedback: `market`, or `peers` for a bank without shares.", "text"),
        Column("slope_bp", "Rollover: the slope used, per unit of log market solvency."),
        Column(
            "short_unknown", "Rollover: whether short-term funding is not on file, and counts as 0.", "flag"
        ),
        Column(
            "long_from_remainder",
            "Rollover: whether long-term funding is what deposits and short-term funding leave of the "
            "liabilities.",
            "flag",
        ),
        NO_ESTIMATE,
    ),
    statuses=AT_CEILING | NO_SYSTEM,
    from_other_banks="all",
    failures=NO_ADDON,
    needs=ANY_PATH,
    parts={
        "the rollover and solvency add-ons": MARKET_AND_BOOKS,
        "the prudential add-on": (WHOLESALE,),
        "the macroprudential add-on": (WHOLESALE, ("scenarios.nominal_gdp_growth_pct",)),
    },
    headline=("Largest CET1 effect (bp)", "max(cet1_effect_bp)"),
)

MIN_AFTER = Column(
    "cet1_min_after_pct", "Lowest CET1 ratio after the jump-off, with the add-on.", required=True
)
FINAL_EFFECT = Column("cet1_effect_bp", "The add-on's cumulative cost at the last step.", required=True)

ADDON_SENSITIVITIES = Table(
    "addon_sensitivities",
    "The solvency add-on as set, beside what it would be under the assumptions that it hinges on.",
    "stress_test",
    key=(
        SCENARIO,
        Column(
            "variant",
            "`main`; `first_round`; `slow_repricing` over three years; and for an estimated slope "
            "`steep_slope` and `flat_slope`, the ends of its 95 % interval.",
            "text",
        ),
        BANK,
    ),
    values=(
        Column("addon_bp", "Rise in the funding rate at the last step.", required=True),
        FINAL_EFFECT,
        MIN_AFTER,
        NO_ESTIMATE,
    ),
    from_other_banks="all",
    statuses=AT_CEILING,
    failures=NO_ADDON,
    needs=(*ANY_PATH, *MARKET_AND_BOOKS),
    headline=("Mean first-round effect (bp)", "avg(cet1_effect_bp) FILTER (variant = 'first_round')"),
)

ROLLOVER_SENSITIVITIES = replace(
    ADDON_SENSITIVITIES,
    name="rollover_sensitivities",
    description=(
        "The rollover add-on as set, beside what it would be under the assumptions that it hinges on."
    ),
    key=(
        SCENARIO,
        Column(
            "variant",
            "`main`; `first_round`; `market_wide`, a slope of −190; and `short_term`, a term of three years.",
            "text",
        ),
        BANK,
    ),
)

STRESS_SUMMARY = Table(
    "stress_summary",
    "Each bank against the hurdle before and after each add-on, and the reverse test: how many times the "
    "scenario's losses it takes to breach it.",
    "stress_test",
    key=(SCENARIO, METHOD, BANK),
    values=(
        Column("cet1_start_pct", "CET1 ratio at the jump-off.", required=True),
        Column("cet1_min_pct", "Lowest CET1 ratio after the jump-off, without the add-on.", required=True),
        MIN_AFTER,
        FINAL_EFFECT,
        Column("at_ceiling", "Whether the add-on is at its ceiling.", "flag"),
        NO_ESTIMATE,
        Column(
            "exhausted_step",
            "First step at which no capital is left, if any. Later ratios describe no living bank.",
            "integer",
        ),
        Column(
            "first_breach_step_before", "First step below the hurdle without the add-on, if any.", "integer"
        ),
        Column("first_breach_step", "The same with it.", "integer"),
        Column(
            "capital_shortfall_before",
            "Capital that keeps the bank on the hurdle, without the add-on.",
            unit=MONEY,
        ),
        Column("capital_shortfall", "The same with it.", unit=MONEY, required=True),
        Column(
            "breach_multiple_before",
            "Multiple of the losses that breaches without the add-on; NULL if none does.",
        ),
        Column("breach_multiple", "The same with it."),
    ),
    from_other_banks=(
        "cet1_min_after_pct",
        "cet1_effect_bp",
        "at_ceiling",
        "no_estimate",
        "exhausted_step",
        "first_breach_step",
        "capital_shortfall",
        "breach_multiple",
        "status",
    ),
    statuses={
        **NO_SYSTEM,
        "never_breaches": "No multiple of the losses takes the bank below the hurdle.",
        "breaches_without_losses": "The bank starts below the hurdle, or the add-on alone takes it there.",
        "tips": "At the multiple the feedback tips, and the bank jumps from above the hurdle to below it.",
    },
    failures=NO_ADDON,
    needs=ANY_PATH,
    headline=(
        "Lowest CET1 ratio after an add-on (%)",
        "min(cet1_min_after_pct) FILTER (method NOT LIKE '%low_capital')",
    ),
)

STRESS_DISTRIBUTION = Table(
    "stress_distribution",
    "How the scenario's losses and each add-on's cost are distributed across the banks.",
    "stress_test",
    key=(
        SCENARIO,
        Column(
            "shock",
            "`scenario` for the fall from start to minimum, or a method for its cost by the last step.",
            "text",
        ),
    ),
    values=(
        Column("mean_bp", "Mean loss of CET1 ratio.", required=True),
        Column("deviation_bp", "Sample standard deviation; NULL for one bank."),
        *(Column(f"p{each}_bp", f"The {each}th percentile.", required=True) for each in (10, 50, 90)),
        Column("banks", "Banks with a value.", "integer", required=True),
    ),
    statuses={"no_estimate": "Some banks' add-on is no estimate, and `stress_summary` says whose."},
    needs=ANY_PATH,
    headline=("Largest mean fall (bp)", "max(mean_bp) FILTER (shock = 'scenario')"),
)

SCENARIO_EFFECTS = Table(
    "scenario_effects",
    "What in each scenario counts. It is held against the baseline or, without one, against its own step 0.",
    "stress_test",
    key=(SCENARIO,),
    values=(
        Column(
            "signs_of_stress",
            "Unemployment a point higher or a property price 5 % lower, if there is any. By default a "
            "modelled bank then stops its common dividends.",
            "text",
        ),
        Column(
            "series_without_effect",
            "The series that differ, and move no bank's capital in this study.",
            "text",
        ),
    ),
    needs=(("scenarios",),),
    headline=("Scenarios with signs of stress", "count(signs_of_stress)"),
)
