"""What limits the results, with what could mislead most first."""

from collections.abc import Iterator
from datetime import timedelta

import pandas as pd

from stress_assets.models.labels import among
from stress_assets.models.stress_test.cet1_paths import PUBLISHED
from stress_assets.report.briefing import Briefing, filing_dates
from stress_assets.report.findings.funding import missing_funding, unsettled_funding
from stress_assets.report.findings.sensitivity import SHOCK_LIMITS
from stress_assets.report.findings.spillovers import too_few_for_spillovers
from stress_assets.report.findings.stress_test import named, unanswered
from stress_assets.report.parts import Text
from stress_assets.snapshot.answers import once_per_scenario
from stress_assets.text.figures import number
from stress_assets.text.quarters import last_day
from stress_assets.text.wording import listed, plural, sentences, words

_SMALL_SHARE_PCT = 10
"""Of the banks or their assets. A caveat that touches less comes after those that touch more."""
RUN_LIMITS = Text(
    "The losses at market yields and the deposit runs leave out hedges, pledged assets, central-bank "
    "lending and tax, and the values of loans are unvalidated. A run enters no CET1 ratio of a stress test.",
    "caution",
)
SCORE_LIMITS = Text(
    "The failure score sees bad loans and thin capital. It knows one crisis, and misses deposit runs.",
    "caution",
)
_ASSUMPTIONS = Text(
    "A scenario is no forecast. What funding costs and spillovers add to it rests on assumptions.", "caution"
)
_SCENARIO_ALONE = Text("A scenario is no forecast.", "caution")
_RANKS = Text(
    "A rank by share price shows what the market fears, and some bank is always the weakest. The market has "
    "missed failures, and most of its alarms are false.",
    "caution",
)


def withheld_data(briefing: Briefing) -> Iterator[Text]:
    if suspect := list(briefing.rows("data_findings", where="status = 'withheld'")["bank"].unique()):
        yield Text(
            f"Data of {listed(suspect)} look wrong, and results that would rest on them are withheld.",
            "caution",
        )


def _quarantined(briefing: Briefing) -> Iterator[Text]:
    if len(rows := briefing.quarantined):
        whose = listed(list(rows["bank"].dropna().unique()), 3)
        yield Text(
            f"{plural(len(rows), 'input row')}{f' of {whose}' if whose else ''} broke a rule, went into "
            "quarantine, and entered no result.",
            "caution",
        )


def _untested_assets(briefing: Briefing) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The living banks with a filing at the jump-off, and those of them without a result."""
    books = briefing.rows("quarter_end_balances", briefing.jump_off).dropna(subset="total_assets")
    books = books[~books["bank_id"].isin(briefing.facts["failed_on"].dropna().index)]
    covered = pd.concat([briefing.tested["bank_id"], briefing.leverage["bank_id"]])
    return books, books[~among(books["bank_id"], covered)]


def _left_out(briefing: Briefing) -> Iterator[tuple[float, Text]]:
    """A test of most banks may still miss most of the system."""
    books, missing = _untested_assets(briefing)
    if len(missing):
        share = 100 * missing["total_assets"].sum() / books["total_assets"].sum()
        lead = "The largest are" if len(missing) > 3 else "That is"
        largest = listed(list(missing.nlargest(3, "total_assets")["bank"]))
        text = (
            f"The stress test has no result for {len(missing):,} of the {len(books):,} banks with a filing, "
            f"which hold {number(share, 1)} % of their assets. {lead} {largest}."
        )
        yield share, Text(text, "caution")


def _untested_and_weak(briefing: Briefing) -> Iterator[Text]:
    banks = briefing.attention
    untested = banks[(banks["weak_by_price"] | banks["weak_by_merton"]) & ~banks["tested"]]
    if len(untested):
        yield Text(
            f"{listed(list(untested['bank']), 8)} {'are' if len(untested) > 1 else 'is'} among the weakest "
            "by share price, and without a result in the stress test.",
            "caution",
        )


def _models(briefing: Briefing) -> Iterator[tuple[float, Text]]:
    banks = briefing.tested
    if len(apart := banks[banks["status"] == "not_adjusted"]):
        text = (
            f"For {plural(len(apart), 'bank')} this result cannot be compared with the published one. The "
            "study lacks the economy of the published scenario, so the path is the model's own."
        )
        yield 200, Text(text, "caution")
    rated = [words(each) for each in briefing.rows("loss_rates", briefing.jump_off)["scenario"].unique()]
    if rated and words(briefing.scenario or "") not in rated and not banks["source"].isin(PUBLISHED).all():
        text = (
            f"Your loss rates are for the {listed(rated, 3, 'or')} scenario, and this one has modelled "
            "losses. So they cannot be compared, and this one may look the milder in a harsher economy."
        )
        yield 200, Text(text, "caution")
    if len(losing := banks[banks["loss_is_typical"].eq(True) & (banks["capital_shortfall"] > 0)]):
        text = (
            f"{named(losing, 'falls', 'fall', 3)} below the hurdle on one quarter's net loss, which the "
            "model takes for typical provisions. That is no supervisor's result. If the loss will not recur, "
            "give pre_provision_revenue and provisions in balance_sheets."
        )
        yield (
            150 * losing["capital_shortfall"].sum() / banks["capital_shortfall"].sum(),
            Text(text, "caution"),
        )
    if len(adjusted := banks[banks["source"] == "adjusted"]):
        text = (
            f"For {plural(len(adjusted), 'bank')} the result is no supervisor's. It is the published path of "
            f"the {listed([words(each) for each in adjusted['adjusted_to'].unique()], conjunction='or')} "
            "scenario, moved by what a model says the difference costs."
        )
        yield 100 * len(adjusted) / len(banks), Text(text, "caution")
    if len(modelled := banks[banks["source"].isin(["loan_classes", "top_down"])]):
        small, unfit = int(modelled["outside_calibration"].eq(True).sum()), modelled["poor_fit"].count()
        ranges, own = modelled["band_low_pct"].count(), int(modelled["own_loss_rates"].eq(True).sum())
        dates = modelled["filed_on"].dropna()
        text = sentences(
            f"For {plural(len(modelled), 'bank')} the lowest CET1 ratio is no supervisor's result: it is "
            f"modelled from {filing_dates(dates) if len(dates) else 'their filings'}.",
            f"For {plural(ranges, 'bank')} that is the top-down model, which suits totals better than single "
            "banks: read each one's range."
            if ranges
            else None,
            f"For {plural(own, 'bank')} the losses follow your own loss rates." if own else None,
            f"For {plural(small, 'small bank')} the loan-class model is an extrapolation." if small else None,
            f"The model does not fit {plural(unfit, 'bank')}, and their notes say why." if unfit else None,
        )
        yield 100 * len(modelled) / len(banks), Text(text, "caution")


def _scenario_as_read(briefing: Briefing) -> Iterator[tuple[float, Text]]:
    """Where the models take the scenario otherwise than its author may think."""
    rows = briefing.rows("scenarios", briefing.jump_off, where="scenario = $name", name=briefing.scenario)
    modelled = briefing.tested[~briefing.tested["source"].isin(PUBLISHED)]
    if rows.empty or modelled.empty:
        return
    if (steps := rows["step"].max()) < 4:
        text = f"The scenario lasts only {plural(steps, 'quarter')}. Years belong at the steps 4, 8 and 12."
        yield 200, Text(text, "caution")
    added = briefing.query(
        "SELECT max(unemployment_added) AS points FROM loan_class_projections SEMI JOIN (FROM "
        "stressed_cet1_paths WHERE model = 'loan_classes') USING (quarter, scenario, bank_id, step) "
        "WHERE quarter = $quarter AND scenario = $name",
        quarter=briefing.jump_off,
        name=briefing.scenario,
    )["points"].iloc[0]
    if pd.notna(added) and added > 0:
        text = (
            "The scenario's unemployment rises too little for its fall in GDP, so the loan-class model adds "
            f"up to {number(added)} points to it."
        )
        yield 100 if added >= 1 else 0, Text(text, "caution")
    follow = briefing.query(
        "SELECT DISTINCT follows_gdp FROM top_down_projections WHERE quarter = $quarter AND scenario = $name",
        quarter=briefing.jump_off,
        name=briefing.scenario,
    )["follows_gdp"]
    lost = [
        each for each in follow.dropna().str.split(", ").explode() if rows.loc[rows["step"] > 0, each].count()
    ]
    if lost and follow.notna().all():
        text = (
            f"The top-down model lets {listed(list(dict.fromkeys(lost)))} follow GDP, and passes over the "
            "scenario's own figures, since those lack step 0 or another step."
        )
        yield 200, Text(text, "caution")


def _rolled(briefing: Briefing) -> Iterator[Text]:
    if briefing.rolled_from:
        yield Text(
            f"These scenarios are rolled forward: they repeat the moves of {briefing.rolled_from} from "
            f"{briefing.jump_off}. Nobody published them for that date.",
            "caution",
        )


def _dates(briefing: Briefing) -> Iterator[Text]:
    jump_off, settings = str(briefing.jump_off), briefing.study.settings
    newest = briefing.query("SELECT max(period_end) AS day FROM balance_sheets")["day"].iloc[0]
    if pd.notna(newest) and newest.date() > last_day(jump_off):
        is_latest = briefing.ledger.with_rows("stressed_cet1_paths")[-1].quarter == jump_off
        yield Text(
            sentences(
                f"The stress test starts from {jump_off}, and does not use the study's newer filings, which "
                f"go up to {newest:%Y-%m-%d}.",
                "To start from them, set roll_forward = true under [stress]."
                if is_latest and not settings.stress.roll_forward
                else None,
            ),
            "caution",
        )
    public = last_day(jump_off) + timedelta(settings.results_lag_days)
    supervised = briefing.tested["source"].isin(["projection", "disclosure"]).any()
    looks_back = briefing.quarter < briefing.ledger.quarters("stressed_cet1_paths")[-1]
    if looks_back and supervised and public > last_day(briefing.quarter) and not settings.as_of:
        yield Text(
            f"Not all of this was known at the end of {briefing.quarter}. A supervisor's results for "
            f"{jump_off} are public only by about {public:%B %Y}, and filings some "
            f"{settings.filing_lag_days} days after their date. The setting as_of gives what was known on a "
            "day.",
            "caution",
        )


@once_per_scenario
def coverage_caveats(briefing: Briefing) -> list[tuple[float, Text]]:
    """Whom the stress test leaves out or only models, each with the share that it touches."""
    return [
        *_left_out(briefing),
        *sorted([*_scenario_as_read(briefing), *_models(briefing)], key=lambda each: -each[0]),
    ]


def stress_caveats(briefing: Briefing) -> Iterator[Text]:
    """Those that belong beside the stress test's results."""
    yield from (text for _, text in coverage_caveats(briefing))
    yield from (*_untested_and_weak(briefing), *_rolled(briefing), *_dates(briefing))


@once_per_scenario
def caveats(briefing: Briefing) -> list[Text]:
    found = list(withheld_data(briefing))
    if len(briefing.tested):
        coverage = coverage_caveats(briefing)
        found += [text for share, text in coverage if share >= _SMALL_SHARE_PCT]
        for caveat in (
            unsettled_funding,
            _untested_and_weak,
            _rolled,
            missing_funding,
            too_few_for_spillovers,
        ):
            found += [text for text in caveat(briefing) if text.style == "caution"]
        found += [text for share, text in coverage if share < _SMALL_SHARE_PCT]
        found += [_ASSUMPTIONS if briefing.method else _SCENARIO_ALONE, *_dates(briefing)]
    if len(on_leverage := briefing.leverage):
        text = (
            f"The leverage ratios of {plural(len(on_leverage), 'bank')} are no supervisor's result: they are "
            f"modelled from {filing_dates(on_leverage['leverage_filed_on'])}, without funding costs. The "
            "model has no record for them."
        )
        found += [
            Text(text, "caution"),
            *([] if len(briefing.tested) else [_SCENARIO_ALONE, *_rolled(briefing)]),
        ]
    seen = briefing.attention.count()
    limits = {
        "capital_after_pct": RUN_LIMITS,
        "score_pct": SCORE_LIMITS,
        "worst_shock": SHOCK_LIMITS,
        "distance": _RANKS,
    }
    found += unanswered(briefing, baseline=True)
    return [*found, *(text for figure, text in limits.items() if seen[figure]), *_quarantined(briefing)]
