"""What a scenario does to capital, before and after funding gets dearer."""

from stress_assets.tables.declaration import BANK, MONEY, SCENARIO, STEP, Column, Table
from stress_assets.tables.inputs import RWA
from stress_assets.tables.solvency import UNSOLVED

ANY_PATH = (("stress_projections", "stress_disclosures"),)
METHOD = Column("method", "The add-on. Methods are alternatives: never add them up.", "text")

STRESSED_CET1_PATHS = Table(
    "stressed_cet1_paths",
    "Each bank's CET1 ratio, quarter by quarter, in each scenario that jumps off in this quarter.",
    "stress_test",
    key=(SCENARIO, BANK, STEP),
    values=(
        Column("cet1_ratio_pct", "The CET1 ratio.", required=True),
        RWA.needed,
        Column("net_income", "The step's net income, where the source has it.", unit=MONEY),
        Column("source", "`projection` or `disclosure`.", "text", required=True),
        Column("imputation", "For a disclosure, how its path was drawn.", "text"),
    ),
    failures={
        "no_start": "The projection has no step 0.",
        "no_projection": "The projection has nothing but step 0.",
        "no_macro": "The scenario's macro path is missing or never worsens.",
    },
    needs=ANY_PATH,
    headline=("Lowest CET1 ratio (%)", "min(cet1_ratio_pct)"),
)

AT_CEILING = {"at_ceiling": "The add-on has reached the most that the bank is assumed to pay."}
NO_ADDON = {name: meaning for name, meaning in UNSOLVED.items() if name != "no_market_value"} | {
    "no_path": "The bank's CET1 path could not be computed.",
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
        Column("coefficient_source", "`estimated`, `published`, `danish` or `settings`.", "text"),
        Column("first_round_bp", "Solvency method: the add-on before its own cost feeds back."),
        Column("first_round_effect_bp", "Solvency method: the cumulative cost of that first round."),
        Column("ceiling_bp", "Solvency method: the bank's ceiling."),
        Column("scenario_loss", "Solvency method: the discounted profit gap to the baseline.", unit=MONEY),
        Column("distance_source", "Solvency method: `market`, or `peers` for a bank without shares.", "text"),
    ),
    statuses=AT_CEILING,
    failures=NO_ADDON,
    needs=(*ANY_PATH, ("balance_sheets",), ("market_data",)),
    headline=("Largest CET1 effect (bp)", "max(cet1_effect_bp)"),
)
