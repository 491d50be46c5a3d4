"""What a scenario does to capital, before and after funding gets dearer."""

from dataclasses import replace

from stress_assets.tables.declaration import BANK, FEW_BANKS, MONEY, SCENARIO, STEP, Column, Table
from stress_assets.tables.inputs import RWA
from stress_assets.tables.loan_classes import NOT_MODELLED, OUTSIDE
from stress_assets.tables.panel import MARKET_AND_BOOKS
from stress_assets.tables.rates import ANY_SCENARIO, NO_RUN, POSITIONS, RATES_LEFT_OUT, RATES_STATUS
from stress_assets.tables.solvency import UNSOLVED
from stress_assets.tables.top_down import LACKS, NOT_TAKEN, OWN_LOSS_RATES
from stress_assets.tables.top_down import NEEDS as TOP_DOWN_NEEDS

ANY_PATH = (("stress_projections", "stress_disclosures", *ANY_SCENARIO),)
WHOLESALE = ("balance_sheets.short_term_wholesale_funding",)
METHOD = Column("method", "The funding add-on. The add-ons are alternatives: never add them up.", "text")

HURDLE = Column(
    "hurdle_pct", "The bank's hurdle: the larger of its own `cet1_minimum_pct` and the settings' hurdle."
)

RATE_PART = Column(
    "rate_part",
    "What the scenario's interest rates have added to a modelled ratio, after tax. For an adjusted path it "
    "is the difference from the published scenario's rates. NULL where they are left out or not told apart.",
    unit="points",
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
            "Where the path comes from: a `projection`, a `disclosure`, the model `loan_classes` or "
            "`top_down`, or a model's path that is `adjusted` to a published one.",
            "text",
            required=True,
        ),
        Column(
            "imputation",
            "How a disclosure's path was filled in: by the scenario's `severity`, or `anchored` to the "
            "three disclosed ratios.",
            "text",
        ),
        OUTSIDE,
        Column("model", "The model behind a path that is not published.", "text"),
        Column("adjusted_to", "The scenario of the published path that it is adjusted to.", "text"),
        OWN_LOSS_RATES,
        LACKS,
        RATE_PART,
        RATES_STATUS,
    ),
    statuses={
        "not_adjusted": "The bank has a published path in another scenario, whose economy the study lacks. "
        "This path is the model's own, and the two cannot be compared.",
        "anchored_instead": "The scenario's unemployment and house prices are missing or never worsen, so "
        "the timing of the path is assumed.",
        "macro_gap": "Unemployment or house prices lack a step, so the timing of the path follows the other "
        "series alone.",
    },
    failures={
        "no_start": "The projection has no step 0.",
        "no_projection": "The projection has nothing but step 0.",
        "incomplete_result": "A row of the bank's published result is in `quarantine`.",
        **NOT_MODELLED,
        **NOT_TAKEN,
        "old_filing": "The filing is over two quarters old, and the bank has usually been bought.",
        "not_taken": "The plug-in's model that the settings name gives the bank no path.",
    },
    parts={"top-down paths": TOP_DOWN_NEEDS},
    from_other_banks=("cet1_ratio_pct", "rwa", "net_income", "rate_part"),
    needs=ANY_PATH,
    headline=("Lowest CET1 ratio (%)", "min(cet1_ratio_pct)"),
    notable="cet1_ratio_pct",
)

DEPLETION_BANDS = Table(
    "depletion_bands",
    "The range of each bank whose path is the top-down model's own: how far its CET1 ratio may fall, in "
    "points. About four outcomes in five should lie within it. Never add ranges up.",
    "stress_test",
    key=(SCENARIO, BANK),
    values=(
        Column("low_pct", "The low end of the range. A negative fall is a rise.", required=True),
        Column("central_pct", "The model's fall, from the start to the lowest ratio.", required=True),
        Column("high_pct", "The high end of the range.", required=True),
    ),
    needs=TOP_DOWN_NEEDS,
    empty_is_good=True,
    from_other_banks="all",
    headline=("Median central fall (points)", "median(central_pct)"),
    notable="central_pct DESC",
)

SCENARIO_RUNS = Table(
    "scenario_runs",
    "What a deposit run at each step of a scenario would leave of a bank's capital, after the scenario's "
    "losses. Each step's run is a what-if of its own, and enters no CET1 ratio.",
    "stress_test",
    key=(SCENARIO, BANK, STEP),
    values=(
        Column(
            "capital_before_pct",
            "Filed Tier 1 capital plus the path's change in capital, over filed total assets.",
            required=True,
        ),
        Column("realised_loss", "The loss on the assets that are sold.", unit=MONEY, required=True),
        Column("capital_after_pct", "That capital after the run, over the same assets.", required=True),
    ),
    failures={**RATES_LEFT_OUT, "no_tier1": "The filing has no `tier1_capital`.", **NO_RUN},
    needs=(ANY_SCENARIO, *POSITIONS),
    from_other_banks=("capital_before_pct", "capital_after_pct"),
    headline=("Lowest capital after a run (% of assets)", "min(capital_after_pct)"),
    notable="capital_after_pct",
)

SCENARIO_MULTIPLES = Table(
    "scenario_multiples",
    "The reverse stress test: how many times the scenario it takes to bring each bank below its hurdle.",
    "stress_test",
    key=(SCENARIO, BANK),
    values=(
        Column(
            "scenario_multiple",
            "The least multiple of the scenario, as `scenario --times` scales it, that takes the bank below "
            "its hurdle, to within 0.01. It counts neither funding costs nor spillovers.",
            required=True,
        ),
    ),
    failures={
        "withstands": "The bank withstands five times the scenario.",
        "own_loss_rates": "The bank's losses follow from `loss_rates`, which do not scale with the scenario.",
        "no_model": "No model can take the bank through a scaled scenario.",
    },
    needs=ANY_PATH,
    from_other_banks="all",
    headline=("Least multiple of a scenario that breaks a bank", "min(scenario_multiple)"),
    notable="scenario_multiple",
)

AT_CEILING = {"at_ceiling": "The add-on has reached the most that the bank is assumed to pay."}
NO_SYSTEM = FEW_BANKS | {
    "outside_curve": "The banks' mean CET1 ratio is far outside the range that the macroprudential add-on's "
    "curve was fitted on, so the add-on is no estimate."
}
NO_ESTIMATE = Column(
    "no_estimate",
    "Whether the add-on is no estimate, because its feedback does not settle: it reaches the ceiling, or "
    "more than doubles the first round. A macroprudential add-on with the status `few_banks` or "
    "`outside_curve` is no estimate either.",
    "flag",
)
NO_ADDON = {name: meaning for name, meaning in UNSOLVED.items() if name != "no_market_value"} | {
    "no_path": "The bank's CET1 path could not be computed.",
    "no_market_data": "No bank of the scenario has a market value in the jump-off quarter.",
    "no_data": "The bank has no short-term wholesale funding on file.",
    "no_macro": "The scenario lacks nominal GDP growth at some step.",
    "too_few_peers": "The bank has no traded shares, and the scenario has fewer than three traded banks for "
    "it to follow.",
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
            "cet1_effect_bp",
            "The add-on's cost up to this step, over the step's RWA; positive is a loss.",
            required=True,
        ),
        Column("cet1_after_pct", "The CET1 ratio after the funding add-on.", required=True),
        Column(
            "coefficient_source",
            "Where the response of funding costs comes from: `estimated` in this study, `published` in a "
            "paper, Korsgaard's `danish` model, the rollover add-on's `prior`, or the `settings`.",
            "text",
        ),
        Column(
            "first_round_bp",
            "Rollover and solvency: the first round, which is the rise in the funding rate before its own "
            "cost feeds back.",
        ),
        Column(
            "first_round_effect_bp",
            "Rollover and solvency: the first round's cost up to this step, over the step's RWA.",
        ),
        Column("ceiling_bp", "Rollover and solvency: the most that the bank's funding rate can rise."),
        Column(
            "scenario_loss",
            "Rollover and solvency: the discounted profit that the scenario costs the bank, against the "
            "baseline.",
            unit=MONEY,
        ),
        Column(
            "distance_source",
            "Rollover and solvency: whether the change in solvency comes from the bank's own shares "
            "(`market`) or from the traded banks (`peers`).",
            "text",
        ),
        Column("slope_bp", "Rollover: the slope used, per unit of log market solvency."),
        Column(
            "short_unknown",
            "Rollover: whether short-term funding is not on file, and is assumed by `short_share`.",
            "flag",
        ),
        Column(
            "long_from_remainder",
            "Rollover: whether long-term debt is not on file, and is assumed by `long_share`.",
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
    headline=("Largest CET1 effect (bp)", "max(cet1_effect_bp) FILTER (NOT no_estimate)"),
    notable="cet1_after_pct",
)

MIN_AFTER = Column(
    "cet1_min_after_pct", "Lowest CET1 ratio after the jump-off, with the add-on.", required=True
)
FINAL_EFFECT = Column(
    "cet1_effect_bp", "The add-on's cost up to the last step, over that step's RWA.", required=True
)

ADDON_SENSITIVITIES = Table(
    "addon_sensitivities",
    "The solvency add-on as set, beside what it would be under the assumptions that it hinges on.",
    "stress_test",
    key=(
        SCENARIO,
        Column(
            "variant",
            "The assumption: `main` as set; the `first_round` alone; `slow_repricing` over three years; and "
            "for an estimated slope `steep_slope` and `flat_slope`, the ends of its 95 % interval.",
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
    notable="cet1_min_after_pct",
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
            "The assumption: `main` as set; the `first_round` alone; `market_wide`, a slope of −190 bp that "
            "includes the widening of all banks' spreads; or `short_term`, where long-term funding matures "
            "within three years.",
            "text",
        ),
        BANK,
    ),
)

STRESS_SUMMARY = Table(
    "stress_summary",
    "Each funding add-on with its whole feedback and without spillovers, and the reverse stress test: how "
    "many times the scenario's losses it takes to breach the hurdle. The report's lowest ratios and "
    "shortfalls are in `bank_outcomes`.",
    "stress_test",
    key=(SCENARIO, METHOD, BANK),
    values=(
        Column("cet1_start_pct", "CET1 ratio at the jump-off.", required=True),
        Column("cet1_min_pct", "Lowest CET1 ratio after the jump-off, without the add-on.", required=True),
        MIN_AFTER,
        FINAL_EFFECT,
        HURDLE,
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
        Column("first_breach_step", "First step below the hurdle with the add-on, if any.", "integer"),
        Column(
            "capital_shortfall_before",
            "Capital shortfall: the capital that would keep the bank at the hurdle, without the add-on.",
            unit=MONEY,
        ),
        Column(
            "capital_shortfall",
            "Capital shortfall: the capital that would keep the bank at the hurdle, with the add-on.",
            unit=MONEY,
            required=True,
        ),
        Column(
            "breach_multiple_before",
            "The multiple of losses, net of revenue, that breaches the hurdle without "
            "the add-on; NULL if none does.",
        ),
        Column(
            "breach_multiple",
            "The multiple of losses, net of revenue, that breaches the hurdle with the "
            "add-on; NULL if none does.",
        ),
    ),
    from_other_banks=(
        "cet1_min_pct",
        "cet1_min_after_pct",
        "cet1_effect_bp",
        "at_ceiling",
        "no_estimate",
        "exhausted_step",
        "first_breach_step_before",
        "first_breach_step",
        "capital_shortfall_before",
        "capital_shortfall",
        "breach_multiple_before",
        "breach_multiple",
        "status",
    ),
    statuses={
        **NO_SYSTEM,
        "never_breaches": "No multiple of the losses takes the bank below the hurdle.",
        "breaches_without_losses": "The bank starts below the hurdle, or the add-on alone takes it there.",
        "tips": "At the multiple that breaches the hurdle, the funding feedback tips, and the bank jumps "
        "from above the hurdle to below it.",
    },
    failures=NO_ADDON,
    needs=ANY_PATH,
    headline=(
        "Lowest CET1 ratio after an add-on (%)",
        "min(cet1_min_after_pct) FILTER (method NOT LIKE '%low_capital' AND NOT no_estimate)",
    ),
    notable="cet1_min_after_pct",
)

STRESS_DISTRIBUTION = Table(
    "stress_distribution",
    "How the scenario's losses and each add-on's cost are distributed across the banks.",
    "stress_test",
    key=(
        SCENARIO,
        Column(
            "shock",
            "`scenario` for the fall in the CET1 ratio from the jump-off to its lowest, or a funding add-on "
            "for its cost by the last step.",
            "text",
        ),
    ),
    values=(
        Column("mean_bp", "The banks' mean fall in the CET1 ratio.", required=True),
        Column("deviation_bp", "The fall's standard deviation across the banks; NULL for one bank."),
        *(
            Column(f"p{each}_bp", f"The {each}th percentile of the fall.", required=True)
            for each in (10, 50, 90)
        ),
        Column("banks", "Banks with a value.", "integer", required=True),
    ),
    statuses={"no_estimate": "Some banks' add-on is no estimate, and `stress_summary` says whose."},
    needs=ANY_PATH,
    headline=("Largest mean fall (bp)", "max(mean_bp) FILTER (shock = 'scenario')"),
)

SCENARIO_EFFECTS = Table(
    "scenario_effects",
    "Whether each scenario gives any bank a path, whether it stops dividends, and which of its series have "
    "no effect. It is compared with the baseline or, without one, with its own step 0.",
    "stress_test",
    key=(SCENARIO,),
    values=(
        Column(
            "signs_of_stress",
            "What marks the scenario as stressed, if anything: unemployment a point higher, or a property "
            "price 5 % lower. By default a modelled bank then stops its common dividends.",
            "text",
        ),
        Column(
            "series_without_effect",
            "The series that differ from the baseline's, but move no bank's capital in this study.",
            "text",
        ),
        Column("lacks", "If no bank gets a path in the scenario, what each source of paths lacks.", "text"),
    ),
    needs=(("scenarios",),),
    headline=("Scenarios with signs of stress", "count(signs_of_stress)"),
)
