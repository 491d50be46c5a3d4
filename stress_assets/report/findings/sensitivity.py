"""Who falls below the hurdle in a single shock, and whose cash runs out first."""

from collections.abc import Iterator

from stress_assets.models.labels import among
from stress_assets.models.sensitivity.settings import SensitivitySettings
from stress_assets.report.briefing import Briefing
from stress_assets.report.findings.stress_test import named
from stress_assets.report.parts import Text
from stress_assets.snapshot.notes import shock_name
from stress_assets.text.figures import number
from stress_assets.text.wording import listed, plural, sentences

SHOCK_LIMITS = Text(
    "The sizes of the single shocks are conventions, and say nothing of how likely they are. Earnings, tax "
    "and second rounds are left out.",
    "caution",
)


def shock_in_words(test: str, settings: SensitivitySettings) -> str:
    """With its size."""
    rise = settings.rate_rise_pct
    return {
        "provisioning": f"{settings.coverage_pct:g} % of today's bad loans must be provided for",
        "bad_loans": f"{settings.bad_loans_pct:g} % of performing loans turn bad",
        "largest_borrowers": f"the {settings.borrowers} largest borrowers default"
        if settings.borrowers > 1
        else "the largest borrower defaults",
        "depreciation": f"foreign currency becomes {settings.depreciation_pct:g} % dearer",
        "rates": f"all yields {'rise' if rise >= 0 else 'fall'} by {abs(rise):g} points, counting only a "
        "year's interest and the losses that reach CET1",
        "combined": "provisions, new bad loans, depreciation and interest rates strike together",
    }.get(test, f"{settings.class_pct:g} % of the {shock_name(test)} turns bad")


def shock_finding(briefing: Briefing) -> Iterator[Text]:
    if (rows := briefing.shocks.dropna(subset="after")).empty:
        return
    below = rows[rows["capital_shortfall"] > 0].sort_values(
        "capital_shortfall", ascending=False, kind="stable"
    )
    opening = f"Of {plural(rows['bank_id'].nunique(), 'bank')} tested by single shocks,"
    if below.empty:
        yield Text(f"{opening} none falls below its hurdle.", "lead")
        return
    is_below_now = among(below["bank_id"], briefing.attention.query("below_hurdle_now").index)
    already, below = below[is_below_now].drop_duplicates("bank_id"), below[~is_below_now]
    alone = below[below["test"] != "combined"].drop_duplicates("bank_id")
    together = below[~among(below["bank_id"], alone["bank_id"])]
    told = [
        f"{named(already, 'is', 'are', 3)} below the hurdle before any." if len(already) else None,
        f"{named(alone, 'falls', 'fall', 3)} below the hurdle in at least one." if len(alone) else None,
    ]
    if len(together):
        told.append(
            f"{named(together, 'does', 'do', 3)} so only in their combination."
            if len(alone)
            else f"{named(together, 'falls', 'fall', 3)} below the hurdle, and only in their combination."
        )
    yield Text(sentences(opening, *told), "lead")


def breaking_shocks(briefing: Briefing) -> Iterator[Text]:
    """The finding, if it names a bank or there is no stress test."""
    if briefing.attention["below_hurdle_in_shock"].any() or briefing.tested.empty:
        yield from shock_finding(briefing)


def borrower_finding(briefing: Briefing) -> Iterator[Text]:
    rows = briefing.rows("common_borrowers").sort_values(["banks_below_hurdle", "loss"], ascending=False)
    whom = " to all the study's banks" if briefing.group else ""
    for worst in rows.head(1).itertuples():
        yield Text(
            f"The borrower whose default would do most harm{whom} is {worst.borrower}. It would cost "
            f"{plural(worst.banks, 'bank')} {briefing.amount(worst.loss)}, and leave "
            f"{worst.banks_below_hurdle or 'none'} below the hurdle.",
            "lead",
        )


def cash_finding(briefing: Briefing) -> Iterator[Text]:
    if len(rows := briefing.rows("liquidity_days").dropna(subset="days").nsmallest(3, "days")):
        first = listed([f"{bank.bank} ({number(bank.days)} days)" for bank in rows.itertuples()])
        share = briefing.study.settings.sensitivity.daily_outflow_pct
        yield Text(f"If {share:g} % of deposits left each day, cash would run out first at {first}.", "lead")


def sensitivity_findings(briefing: Briefing) -> Iterator[Text]:
    yield from (*shock_finding(briefing), *borrower_finding(briefing), *cash_finding(briefing))
