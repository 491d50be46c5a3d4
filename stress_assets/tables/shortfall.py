"""Which banks fall short when the market does."""

from stress_assets.tables.declaration import BANK, FEW_BANKS, MONEY, Column, Table
from stress_assets.tables.funding import ESTIMATES, UNFITTED
from stress_assets.tables.panel import MARKET
from stress_assets.tables.solvency import UNSOLVED

SYSTEMIC_SHORTFALL = Table(
    "systemic_shortfall",
    "What each bank loses on the market's worst days of the last four quarters, and the capital that it "
    "would lack in a crisis.",
    "shortfall",
    key=(BANK,),
    values=(
        Column(
            "mes_pct",
            "MES, the marginal expected shortfall: the share's mean loss on the market's worst days.",
            required=True,
        ),
        Column("leverage", "Liabilities plus market value, over market value."),
        Column(
            "distress_to_equity",
            "The mean calibrated distress cost on the market's worst days, over the market value at the "
            "quarter's end.",
        ),
        Column(
            "distress_to_assets",
            "The mean calibrated distress cost on the market's worst days, over the asset value at the "
            "quarter's end.",
        ),
        Column(
            "priced_distress_to_equity",
            "The mean priced distress cost on the market's worst days, over the market value at the "
            "quarter's end.",
        ),
        Column(
            "priced_distress_to_assets",
            "The mean priced distress cost on the market's worst days, over the asset value at the "
            "quarter's end.",
        ),
        Column("beta", "The share's market beta.", required=True),
        Column(
            "srisk",
            "SRISK: the capital that the bank would lack after the market falls 40 %; negative is a surplus.",
            unit=MONEY,
        ),
        Column(
            "delta_covar_pct",
            "ΔCoVaR: how much more the market loses on a bad day when the bank has a bad day too.",
            required=True,
        ),
        *(
            Column(f"{name}_rank", f"Rank by {label}; 1 is the riskiest.", "integer")
            for name, label in (
                ("mes", "MES"),
                ("distress", "distress cost to equity"),
                ("priced_distress", "priced distress cost to equity"),
                ("srisk", "SRISK"),
                ("delta_covar", "ΔCoVaR"),
            )
        ),
        Column("days", "Daily returns in the window.", "integer"),
        Column("worst_days", "Daily returns on the market's worst days.", "integer"),
    ),
    statuses={
        **FEW_BANKS,
        "short_window": "The bank's returns or distress costs cover only part of the window.",
        "no_distress_cost": "The distress ratios are NULL, because `distress_costs` has no value.",
        "no_balance_sheet": "The bank has no recent filing, so only the measures from returns have a value.",
        "no_market_value": "The bank has no market value, so only the measures from returns have a value.",
    },
    failures={
        "too_few_days": "The bank has fewer than 40 returns, none on the market's worst days, or a price "
        "that never moves.",
        "suspect_data": UNSOLVED["suspect_data"],
    },
    needs=MARKET,
    headline=("Sum of positive SRISK", "sum(srisk) FILTER (srisk > 0)"),
    from_other_banks="all",
    notable="srisk DESC",
)


SHORTFALL_MODEL = Column(
    "model", "The regression, named `sample/scaling/subset`, as `returns/equity/vii`.", "text"
)


SHORTFALL_REGRESSIONS = Table(
    "shortfall_regressions",
    "Whether MES, leverage and the distress cost predicted losses: the share return of the six quarters "
    "just ended, and a stress test's fall in the CET1 ratio, regressed on them. Standard errors are HC3, "
    "unless `shortfall.standard_errors` says otherwise.",
    "shortfall",
    key=(
        SHORTFALL_MODEL,
        Column("term", "`intercept`, a column of `systemic_shortfall`, or `sector_…`.", "text"),
    ),
    values=(
        Column(
            "sample",
            "The banks and the outcome: `returns`; `above_median` for the banks with the higher distress "
            "costs; `year_earlier` for older predictors; or `depletion_` and a scenario, for its fall in "
            "the CET1 ratio.",
            "text",
        ),
        Column(
            "scaling",
            "Whether the distress cost is over `equity` or `assets`. `priced_equity` and `priced_assets` "
            "take the priced cost.",
            "text",
        ),
        Column(
            "subset",
            "The predictors, `i` to `vii`: MES, leverage, distress cost, their pairs, and all three.",
            "text",
        ),
        *ESTIMATES,
        Column("adjusted_r_squared", "R² adjusted for the number of terms.", required=True),
        Column("aic", "Akaike's criterion, counting the error variance as a parameter."),
    ),
    failures=UNFITTED,
    needs=(*MARKET, ("balance_sheets",)),
    headline=("Adjusted R² with all three", "max(adjusted_r_squared) FILTER (model = 'returns/equity/vii')"),
)


SHORTFALL_RANKINGS = Table(
    "shortfall_rankings",
    "The banks ranked by the loss that each return regression fits them, beside what they lost.",
    "shortfall",
    key=(SHORTFALL_MODEL, BANK),
    values=(
        Column("fitted_loss_pct", "The fitted loss of the share over the six quarters.", required=True),
        Column("realised_loss_pct", "The share's actual loss over the six quarters.", required=True),
        Column("rank", "1 for the largest fitted loss.", "integer", required=True),
    ),
    needs=SHORTFALL_REGRESSIONS.needs,
    headline=("Mean realised loss (%)", "avg(realised_loss_pct) FILTER (model = 'returns/equity/i')"),
    from_other_banks=("fitted_loss_pct", "rank"),
    notable="rank",
)
