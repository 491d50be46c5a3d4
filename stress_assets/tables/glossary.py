"""The field's terms, each declared once beside the column that holds its figure.

The report shows a definition where the term first appears. Its glossary, the workbook's and the manual's
list the same ones.
"""

from dataclasses import dataclass

from stress_assets.tables import TABLES


@dataclass(frozen=True)
class Term:
    name: str
    column: str
    """Where its figure is stored, as `table.column`."""
    definition: str
    also: tuple[str, ...] = ()
    """Other spellings of it. Each is also known in the plural."""

    def __post_init__(self) -> None:
        table, _, column = self.column.partition(".")
        if column not in TABLES[table].names:
            raise KeyError(f"The term {self.name} names {self.column}, which is not declared.")


_CAPITAL = (
    Term(
        "CET1 ratio",
        "stressed_cet1_paths.cet1_ratio_pct",
        "Common equity tier 1 capital, a bank's best capital, in percent of its risk-weighted assets.",
        ("CET1",),
    ),
    Term(
        "Risk-weighted assets",
        "balance_sheets.rwa",
        "A bank's assets, each weighted by the risk that the capital rules give it. RWA for short.",
        ("RWA",),
    ),
    Term(
        "Tier 1 capital",
        "balance_sheets.tier1_capital",
        "Common equity tier 1 capital, plus preferred shares and like instruments that absorb losses.",
        ("Tier 1",),
    ),
    Term(
        "Leverage ratio",
        "leverage_paths.leverage_ratio_pct",
        "Tier 1 capital in percent of total assets. Banks that file no risk-weighted assets are tested on "
        "it. It cannot be compared with a CET1 ratio.",
    ),
    Term(
        "Basis point",
        "funding_addons.addon_bp",
        "A hundredth of a percentage point, written bp. A ratio that goes from 10.0 % to 9.5 % has fallen "
        "by 0.5 points, or 50 bp.",
        ("bp",),
    ),
)

_STRESS_TEST = (
    Term(
        "Scenario",
        "scenarios.scenario",
        "An assumed path of the economy. It is a test, and no forecast. The baseline is the one without "
        "stress.",
    ),
    Term(
        "Jump-off",
        "stressed_cet1_paths.quarter",
        "The quarter from whose end a stress test starts.",
    ),
    Term(
        "Hurdle",
        "bank_outcomes.hurdle_pct",
        "The lowest capital ratio with which a bank passes the stress test: its own minimum, or the study's "
        "if that is higher.",
    ),
    Term(
        "Lowest CET1 ratio",
        "bank_outcomes.lowest_pct",
        "A bank's one figure from a scenario. Unless it says otherwise, it includes the headline funding "
        "add-on, by its first round, and the spillovers that follow.",
    ),
    Term(
        "Warning sign",
        "attention_list.warning_sign",
        "A reason for attention that would hold even if all other banks were worse, such as a breach of the "
        "hurdle or negative equity.",
    ),
    Term(
        "Buffer shortfall",
        "bank_outcomes.buffer_shortfall",
        "The capital that a bank lacks against its requirement with buffers. Below that its payouts are "
        "restricted, which is no breach.",
    ),
    Term(
        "Stress capital buffer",
        "bank_outcomes.stress_buffer_pct",
        "The fall in a bank's CET1 ratio in the scenario alone, plus a year's dividends, and at least 2.5 "
        "points.",
    ),
    Term(
        "Capital shortfall",
        "bank_outcomes.capital_shortfall",
        "The further capital that a bank would need to stay on the hurdle in every quarter of the scenario.",
    ),
    Term(
        "Exhausted",
        "bank_outcomes.exhausted_step",
        "A bank's capital is exhausted when its ratio reaches zero. Later ratios describe no living bank.",
    ),
    Term(
        "Reverse stress test",
        "bank_outcomes.scenario_multiple",
        "How many times the scenario it takes to bring a bank below its hurdle. Below 1, the scenario "
        "itself does.",
    ),
    Term(
        "Multiple of losses",
        "stress_summary.breach_multiple",
        "How many times its losses net of revenue a bank withstands. It is far above the multiple of the "
        "scenario where revenue covers most losses.",
    ),
    Term(
        "Adjusted path",
        "stressed_cet1_paths.adjusted_to",
        "A bank's published path in another scenario, moved by what a model says the difference costs.",
    ),
    Term(
        "Loan-class model",
        "loan_class_projections.cet1_ratio_pct",
        "A model that projects a bank's income and its losses on each class of loans from one filing. Its "
        "figures are no supervisor's result.",
    ),
    Term(
        "Supervisory basis",
        "loan_class_projections.basis",
        "A model with coefficients that imitate a supervisor's test: the Federal Reserve's or the EBA's.",
    ),
    Term(
        "Historical basis",
        "loan_class_projections.basis",
        "A model with coefficients that follow what banks really lost.",
    ),
    Term(
        "Top-down model",
        "top_down_projections.cet1_ratio_pct",
        "A model that takes any bank through a scenario's GDP, unemployment and property prices, from one "
        "filing. It suits totals better than single banks.",
    ),
    Term(
        "Band",
        "depletion_bands.central_pct",
        "The range within which a capital ratio may fall in the top-down model. About four banks in five "
        "should end inside theirs.",
    ),
)

_FUNDING = (
    Term(
        "Funding add-on",
        "funding_addons.addon_bp",
        "How much more a weakened bank pays for its funding in the scenario, and the capital that this "
        "takes. There are several methods. They are alternatives, and never add up.",
        ("add-on", "dearer funding"),
    ),
    Term(
        "Rollover add-on",
        "funding_addons.method",
        "The funding add-on in which a bank's losses raise its own spread, and only the funding that "
        "matures pays more.",
    ),
    Term(
        "Solvency add-on",
        "funding_addons.method",
        "Korsgaard's funding add-on. A bank's losses lower its distance to default, and all its "
        "liabilities pay more at once.",
    ),
    Term(
        "Prudential add-on",
        "funding_addons.method",
        "The funding add-on that charges every bank the same fixed rise on its short-term wholesale funding.",
        ("prudential",),
    ),
    Term(
        "Macroprudential add-on",
        "funding_addons.method",
        "The funding add-on in which short-term wholesale funding gets dearer for all banks as the whole "
        "system's capital falls.",
        ("macroprudential",),
    ),
    Term(
        "First round",
        "funding_addons.first_round_bp",
        "The loss that the scenario sets off directly, before that loss causes further ones.",
    ),
    Term(
        "No estimate",
        "funding_addons.no_estimate",
        "Dearer funding causes losses, which make funding dearer still. Where this feedback reaches its "
        "assumed ceiling or more than doubles the first round, it does not settle. The assumptions then "
        "set the figure, which is a warning and no estimate.",
        ("do not settle", "does not settle"),
    ),
)

_SPILLOVERS = (
    Term(
        "Spillovers",
        "spillover_addons.cet1_effect_bp",
        "The losses that banks cause one another, through fire sales and interbank losses.",
    ),
    Term(
        "Fire sales",
        "bank_outcomes.fire_sale_part",
        "Banks that are short of capital sell assets in a hurry. Prices fall, and every bank that holds "
        "such assets loses.",
    ),
    Term(
        "Interbank losses",
        "bank_outcomes.interbank_part",
        "What a bank loses on its claims on other banks as these weaken or fail.",
    ),
    Term(
        "Price impact",
        "fire_sale_prices.discount_pct",
        "How far a price falls when a day's usual volume is sold, in multiples of its daily volatility.",
    ),
    Term(
        "Fire-sale vulnerability",
        "fire_sale_vulnerability.systemicness_pct",
        "What one round of sales would cost if all assets lost a little value, and each bank sold enough to "
        "restore its leverage. It ranks banks, and is no loss to expect.",
    ),
)

_MARKET = (
    Term(
        "Distance to default",
        "distance_measures.distance",
        "How far a bank's assets are from its debts, in standard deviations, as its share price implies. "
        "Higher is safer. A rank by share price is a rank by this distance.",
        ("distances to default", "by share price"),
    ),
    Term(
        "Naive distance",
        "watch_list.naive_distance",
        "The distance to default by a simple formula of the shares' value, their volatility and the bank's "
        "debts. Ranks by share price use it unless they name another.",
    ),
    Term(
        "Merton distance",
        "watch_list.merton_distance",
        "The distance to default in Merton's model, which values a bank's shares as an option on its assets.",
        ("Merton's model",),
    ),
    Term(
        "Solvency-adjusted distance",
        "distance_measures.distance",
        "The Merton distance of a bank that is closed while it still has some capital.",
    ),
    Term(
        "Barrier distance",
        "distance_measures.distance",
        "The distance to default of a bank that fails as soon as its assets touch its debts.",
    ),
    Term(
        "Option-on-options distance",
        "distance_measures.distance",
        "The distance to default of a bank whose assets are loans, which can lose much and gain little.",
    ),
    Term(
        "Inverse volatility",
        "distance_measures.distance",
        "One over the yearly volatility of a bank's shares. It stands in for a distance to default, and "
        "needs no balance sheet.",
    ),
    Term(
        "Market solvency",
        "distance_measures.distance",
        "The market value of a bank's shares, over that value plus its liabilities.",
    ),
    Term(
        "CDS spread",
        "daily_cds.spread_bp",
        "The yearly premium of a credit default swap, which insures a bank's debt for five years. Higher "
        "is riskier.",
        ("CDS",),
    ),
    Term(
        "Systemic risk indicator",
        "systemic_risk_indicator.spread",
        "The distance to default of the banks as one portfolio, less their average distance. It falls when "
        "their risks move together, so low is dangerous.",
    ),
    Term(
        "Sharp fall",
        "systemic_risk_indicator.sharp_fall",
        "A day on which the systemic risk indicator is far below its median of the 60 days before: by more "
        "than a third, and by more than 0.2. It comes in most market scares.",
        ("sharply below",),
    ),
    Term(
        "Alarm",
        "share_alarms.alarm",
        "A bank of the weaker half by share price has fallen at least 15 % in five trading days against the "
        "median bank. It came before twelve failures and rescues, and most alarms are false.",
    ),
    Term(
        "SRISK",
        "systemic_shortfall.srisk",
        "The capital that a bank would lack, at market values, after a crash of the stock market. A "
        "negative figure is a surplus.",
    ),
    Term(
        "MES",
        "systemic_shortfall.mes_pct",
        "Marginal expected shortfall: the mean loss of a bank's shares on the market's worst days of the "
        "past year.",
    ),
    Term(
        "ΔCoVaR",
        "systemic_shortfall.delta_covar_pct",
        "How much worse a bad day is for the market when the bank has a bad day too.",
    ),
    Term(
        "Priced distress cost",
        "priced_distress_costs.distress_cost",
        "Today's value of what a bank's default within five years would destroy, at the odds that CDS "
        "spreads imply.",
    ),
    Term(
        "Calibrated distress cost",
        "distress_costs.distress_cost",
        "Today's value of what a bank's default would destroy in Leland and Toft's model, with parameters "
        "fitted to CDS spreads.",
    ),
    Term(
        "Loss given default",
        "calibrated_parameters.lgd",
        "The share of a bank's assets that its default destroys. The calibrated one is chosen to fit CDS "
        "spreads, and is no measure of the cost of bankruptcy.",
    ),
)

_FILINGS = (
    Term(
        "Deposit run",
        "deposit_runs.capital_after_pct",
        "Uninsured and foreign depositors leave. The bank pays them with its cash, and then sells "
        "securities and loans at what they are worth. A run breaks the bank if that uses up its capital.",
    ),
    Term(
        "Run inside the scenario",
        "bank_outcomes.run_capital_pct",
        "A deposit run in any quarter of a scenario, on a bank that has had the scenario's credit losses and "
        "sells its assets at the scenario's yields. Its figure is the lowest Tier 1 capital over assets.",
        ("run in the scenario", "run during the scenario"),
    ),
    Term(
        "Uninsured deposits",
        "balance_sheets.uninsured_deposits",
        "Deposits above the limit of deposit insurance, whose owners have most reason to leave.",
        ("uninsured and foreign deposits",),
    ),
    Term(
        "Equity after losses on securities",
        "watch_list.marked_equity",
        "Book equity less the loss, before tax, on securities held to maturity. The books carry these at "
        "cost, and so do not show it.",
        ("losses on securities",),
    ),
    Term(
        "Single shock",
        "sensitivity_tests.loss",
        "One thing that goes wrong at once, such as a fall in the currency. Its loss comes straight off "
        "capital. It is accounting, and no forecast.",
    ),
    Term(
        "Breaking size",
        "sensitivity_tests.breaking_size",
        "The smallest size of a single shock that takes a bank down to its hurdle.",
    ),
    Term(
        "Days of cash",
        "liquidity_days.days",
        "How long a bank's cash and securities would last if a share of its deposits left each day.",
    ),
    Term(
        "Failure score",
        "failure_scores.score_pct",
        "How much a bank's filing resembles those of the US banks that failed in the last crisis, from 0 to "
        "100. Its grades are low, raised, high and severe. It is no probability, and misses deposit runs.",
    ),
    Term(
        "Tangible equity",
        "failure_scores.equity_pct",
        "Book equity less goodwill and other intangible assets.",
    ),
    Term(
        "Nonperforming assets",
        "balance_sheets.nonperforming_assets",
        "Loans that earn no interest or are 90 days overdue, and foreclosed property.",
    ),
    Term(
        "Brokered deposits",
        "balance_sheets.brokered_deposits",
        "Deposits that a bank buys through brokers, by paying more. They leave as readily as they came.",
    ),
    Term(
        "Texas ratio",
        "failure_scores.texas_ratio_pct",
        "Nonperforming assets in percent of tangible equity and loan-loss reserves. Above 100, bad assets "
        "exceed what can absorb them.",
    ),
    Term(
        "Quarantine",
        "quarantine.rule",
        "Where an input row goes if it breaks a rule, such as a spread that cannot be right. It enters no "
        "result.",
        ("quarantined",),
    ),
)

TERMS = sorted(
    (*_CAPITAL, *_STRESS_TEST, *_FUNDING, *_SPILLOVERS, *_MARKET, *_FILINGS),
    key=lambda term: term.name.casefold(),
)
