"""Fire sales, interbank losses and the economy, in one loop with funding."""

from stress_assets.models.spillovers.sizes import LARGEST_BORROWERS, LARGEST_CLAIMS, MOST_BANKS
from stress_assets.tables.declaration import BANK, FEW_BANKS, MONEY, SCENARIO, STEP, Column, Table
from stress_assets.tables.inputs import ASSET_CLASS, ASSET_CLASSES, BORROWER, LENDER, RWA
from stress_assets.tables.stress_test import ANY_PATH

HOLDINGS, CLAIMS = ("asset_holdings",), ("interbank_totals", "interbank_exposures")
_EITHER = ((*HOLDINGS, *CLAIMS), *ANY_PATH)
METHOD = Column("funding_method", "The add-on in the loop, or `none`. Never add methods up.", "text")
FAILED = Column("failed", "Whether the bank's ratio has been at or below `failure_pct`.", "flag")
NO_ESTIMATE = Column(
    "no_estimate",
    "Whether the bank's funding add-on is no estimate in this loop, or another bank's is and the add-ons "
    "more than double this bank's other losses.",
    "flag",
)
_ANY_UNSETTLED = Column("no_estimate", "Whether it rests on some bank's figure that is no estimate.", "flag")
_INCOMPLETE = FEW_BANKS | {
    "incomplete_data": "A row of the bank is in `quarantine`. It takes part with the rest."
}
_PARTIAL = _INCOMPLETE | {
    "no_data": "The bank has no holdings or no claims on file, and takes part without them.",
    "no_funding_addon": "The bank has no such add-on, and takes part without paying more.",
}
_INFEASIBLE = {"infeasible_totals": "No network without claims on oneself meets the interbank totals."}
_LEFT_OUT = _INFEASIBLE | {
    "no_path": "The bank's CET1 path could not be computed, and it is left out.",
    "no_balance_sheet": "The bank has no total assets above its capital, and is left out.",
    "not_converged": "The losses had not settled after 10,000 rounds.",
}
_MEAN_EFFECT = "avg(cet1_effect_bp) FILTER (funding_method = 'none')"

ASSET_CLASS_TERMS = Table(
    "asset_class_terms",
    "The depth and trading of each class that some bank holds.",
    "spillovers",
    key=(ASSET_CLASS,),
    values=ASSET_CLASSES.values,
    statuses={"built_in": "It is not in `asset_classes`, and takes the built-in US values."},
    failures={"unknown_class": "It is neither there nor built in. Its price does not move."},
    needs=(HOLDINGS,),
    headline=("Traded classes", "count(daily_volume)"),
)

FIRE_SALE_VULNERABILITY = Table(
    "fire_sale_vulnerability",
    "What one round of fire sales would cost after a loss on all assets. It ranks banks and dates, and is "
    "never taken off CET1.",
    "spillovers",
    key=(BANK,),
    values=(
        Column("systemicness_pct", "What its sales cost all banks, over their CET1.", required=True),
        Column("indirect_vulnerability_pct", "What all banks' sales cost it, over its CET1.", required=True),
    ),
    statuses=_INCOMPLETE,
    from_other_banks="all",
    failures={"no_capital": "The bank has no total assets, or no CET1 capital above zero, and is left out."},
    needs=(HOLDINGS, ("balance_sheets.cet1_capital",)),
    headline=("Aggregate vulnerability (%)", "sum(systemicness_pct)"),
    notable="systemicness_pct DESC",
)

INTERBANK_FACTORS = Table(
    "interbank_factors",
    "The whole network that the interbank totals imply: a bank's claim on another is its `lender_factor` "
    "times the other's `borrower_factor`.",
    "spillovers",
    key=(BANK,),
    values=(
        Column("lender_factor", "Its factor as a lender.", unit=MONEY, required=True),
        Column("borrower_factor", "Its factor as a borrower. All banks' add up to 1.", required=True),
        Column("lent", "Its claims on all others, scaled down if all claims exceed all debts.", unit=MONEY),
        Column("owed", "Its debts to all others, scaled down if all debts exceed all claims.", unit=MONEY),
    ),
    statuses=FEW_BANKS | {"replaced": "`interbank_exposures` gives the network, so no result uses this one."},
    failures=_INFEASIBLE,
    from_other_banks="all",
    needs=(("interbank_totals",),),
    headline=("All estimated claims", "sum(lent) FILTER (status <> 'infeasible_totals')"),
)

INTERBANK_NETWORK = Table(
    "interbank_network",
    "Each bank's claim on each other, in quarters with a stress test or with new interbank data. Of a "
    f"network that is estimated for more than {MOST_BANKS:,} banks, the {LARGEST_CLAIMS:,} largest claims.",
    "spillovers",
    key=(LENDER, BORROWER),
    values=(
        Column("amount", "The claim.", unit=MONEY, required=True),
        Column("source", "`given`, or estimated by `maximum_entropy`.", "text", required=True),
    ),
    statuses=FEW_BANKS
    | {
        "largest_only": "Smaller claims are not listed, so these rows do not add up to all claims. The "
        "losses count every claim, from `interbank_factors`."
    },
    failures=_INFEASIBLE,
    from_other_banks="all",
    needs=(CLAIMS,),
    headline=("All claims", "sum(amount) FILTER (status <> 'largest_only')"),
    notable="amount DESC",
)

SPILLOVER_ADDONS = Table(
    "spillover_addons",
    "Each channel's cumulative loss over the step's RWA, in one fixed point. A path that ends early is held.",
    "spillovers",
    key=(SCENARIO, METHOD, BANK, STEP),
    values=(
        Column("funding_bp", "Dearer funding.", required=True),
        Column("fire_sale_bp", "Fire-sale discounts.", required=True),
        Column("interbank_bp", "Write-downs and defaults on interbank claims.", required=True),
        Column("cet1_effect_bp", "The sum of the three.", required=True),
        Column("first_round_bp", "That sum after one round.", required=True),
        Column("cet1_before_pct", "The scenario's CET1 ratio.", required=True),
        Column("cet1_after_pct", "The ratio after all three.", required=True),
        RWA.needed,
        Column("sold_pct", "The share of its traded assets that the bank has sold.", required=True),
        FAILED,
        NO_ESTIMATE,
        Column("funding_alone_bp", "Funding without the other channels."),
        Column("fire_sale_alone_bp", "Fire sales without them."),
        Column("interbank_alone_bp", "Interbank losses without them."),
        Column("interaction_bp", "The total less those three."),
    ),
    statuses=_PARTIAL,
    from_other_banks="all",
    failures=_LEFT_OUT,
    needs=_EITHER,
    headline=("Mean effect without funding (bp)", _MEAN_EFFECT),
    notable="cet1_after_pct",
)

FIRE_SALE_PRICES = Table(
    "fire_sale_prices",
    "What is sold of each traded class, and how far its price falls.",
    "spillovers",
    key=(SCENARIO, METHOD, ASSET_CLASS, STEP),
    values=(
        Column("amount_sold", "Sold so far, at the jump-off's prices.", unit=MONEY, required=True),
        Column("discount_pct", "The fall in its price.", required=True),
        _ANY_UNSETTLED,
    ),
    statuses=FEW_BANKS,
    needs=(HOLDINGS, *ANY_PATH),
    headline=("Largest discount (%)", "max(discount_pct) FILTER (NOT no_estimate)"),
    notable="discount_pct DESC",
)

SPILLOVER_SENSITIVITIES = Table(
    "spillover_sensitivities",
    "The spillovers under the assumptions that they hinge on, without funding and with the headline add-on.",
    "spillovers",
    key=(
        SCENARIO,
        METHOD,
        Column(
            "variant",
            "`main`; `first_round`; a price impact of 1.5 (`low_impact`) and 15 (`high_impact`); the "
            "`concentrated` network; and `early_failure`, at 4.5 %.",
            "text",
        ),
        BANK,
    ),
    values=(
        Column("cet1_effect_bp", "The three channels' loss at the last step.", required=True),
        Column("cet1_min_after_pct", "The lowest ratio after it.", required=True),
        RWA.needed,
        FAILED,
        NO_ESTIMATE,
    ),
    statuses=_PARTIAL,
    from_other_banks="all",
    failures=_LEFT_OUT
    | {
        "too_many_banks": f"More than {MOST_BANKS:,} banks lend or borrow, which is too many for the "
        "concentrated network."
    },
    needs=_EITHER,
    headline=("Mean effect over the computed variants (bp)", _MEAN_EFFECT),
    notable="cet1_min_after_pct",
)

DEFAULT_IMPACTS = Table(
    "default_impacts",
    "What the bank's failure in step 1 would cost the others by the last step, through their claims alone, "
    "beyond what they lose on them in the scenario.",
    "spillovers",
    key=(SCENARIO, BANK),
    values=(
        Column("loss_to_others", "Their further loss.", unit=MONEY, required=True),
        Column("system_effect_bp", "That loss over their RWA.", required=True),
        Column("largest_effect_bp", "The same for the one that is hit hardest.", required=True),
        Column("further_failures", "How many of them fail only because of it.", "integer", required=True),
        Column(
            "fails_anyway", "Whether the scenario makes it fail, so that this adds little or nothing.", "flag"
        ),
    ),
    statuses=FEW_BANKS,
    from_other_banks="all",
    failures=_LEFT_OUT
    | {
        "smaller_borrower": f"Among more than {MOST_BANKS:,} banks, only the failures of the "
        f"{LARGEST_BORROWERS} largest interbank borrowers are tried, and this bank is not one of them."
    },
    needs=(CLAIMS, *ANY_PATH),
    headline=("Costliest failure tried (bp)", "max(system_effect_bp)"),
    notable="loss_to_others DESC",
)

MACRO_FEEDBACK = Table(
    "macro_feedback",
    "The feedback through the economy: what the add-ons' loss would do to GDP, and that to capital. It "
    "stands beside the results, and is in no total.",
    "spillovers",
    key=(SCENARIO, METHOD, Column("gdp_per_point", "e: percent of GDP lost per point of CET1 ratio.")),
    values=(
        Column("gdp_effect_pct", "The further fall in GDP.", required=True),
        Column("cet1_effect_bp", "The further fall in the system's ratio.", required=True),
        Column("gdp_gap_pct", "The most that the scenario's real GDP is below the baseline's."),
        Column("ratio_per_gdp", "m: the largest gap in the system's ratio, over that."),
        _ANY_UNSETTLED,
    ),
    statuses=FEW_BANKS,
    failures={
        "no_gdp_gap": "No macro paths show GDP below the baseline's, and `gdp_gap_pct` is not set.",
        "unstable": "e·m is at least 1, so the feedback does not settle.",
    },
    needs=_EITHER,
    headline=("Largest effect on GDP (%)", "max(gdp_effect_pct) FILTER (NOT no_estimate)"),
)
