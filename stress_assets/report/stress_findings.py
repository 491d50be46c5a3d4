"""What the stress test says of the banks, in sentences. The report and the terminal both print them."""

from collections.abc import Iterator
from datetime import timedelta

import pandas as pd

from stress_assets.models.banking_system import FEW_BANKS
from stress_assets.report.briefing import MOST_BANKS, Briefing, filing_dates
from stress_assets.report.outcomes import PARTS
from stress_assets.report.parts import Text, number, sentences
from stress_assets.report.spillover_findings import spillover_finding
from stress_assets.text.quarters import last_day
from stress_assets.text.wording import listed, plural, words

LARGEST_BANKS = 10
_CAUSES = {
    "scenario_part": "the scenario",
    "funding_part": "dearer funding",
    "fire_sale_part": "fire sales",
    "interbank_part": "claims on other banks",
}


def _named(banks: pd.DataFrame, one: str, several: str) -> str:
    """The banks with a verb that fits their number."""
    return f"{listed(list(banks['bank']), 8) or 'no bank'} {several if len(banks) > 1 else one}"


def _capitalised(sentence: str) -> str:
    return sentence.replace("no bank", "No bank", 1) if sentence.startswith("no bank") else sentence


def _scenario(briefing: Briefing) -> Iterator[Text]:
    banks, hurdle = briefing.tested, briefing.study.settings.stress.hurdle_pct
    paths = briefing.of_test("stressed_cet1_paths").dropna(subset="cet1_ratio_pct")
    paths = paths[paths["step"] <= banks["last_step"].min()]
    together = (paths["cet1_ratio_pct"] * paths["rwa"]).groupby(paths["step"]).sum() / paths.groupby("step")[
        "rwa"
    ].sum()
    start, lowest = together.iloc[0], together.iloc[1:].min()
    move = (
        f"falls from {number(start)} % to {number(lowest)} % at its lowest"
        if lowest < start
        else f"never falls below its start of {number(start)} %"
    )
    test, below = banks.iloc[0], banks[banks["cet1_min_pct"] < hurdle]
    yield Text(
        f"In the {words(test['scenario'])} scenario from {test['quarter']}, the joint CET1 ratio of "
        f"{plural(len(banks), 'bank')} {move}. On the scenario alone, {_named(below, 'falls', 'fall')} below "
        f"the {hurdle:g} % hurdle.",
        "lead",
    )


def _funding(briefing: Briefing) -> Iterator[Text]:
    summary, banks, hurdle = briefing.summary, briefing.tested, briefing.study.settings.stress.hurdle_pct
    if not briefing.method:
        yield Text(
            "No funding add-on could be estimated, so these figures are before dearer funding.", "caution"
        )
        return
    settled, unsettled = summary[~summary["no_estimate"]], banks[banks["addon_no_estimate"]]
    if len(settled):
        lower = settled["cet1_min_pct"] - settled["cet1_min_after_pct"]
        tipped = settled[(settled["cet1_min_pct"] >= hurdle) & (settled["cet1_min_after_pct"] < hurdle)]
        whom = f" For the {plural(len(settled), 'bank')} whose costs settle, it" if len(unsettled) else " It"
        yield Text(
            f"Dearer funding is priced by the {words(briefing.method)} add-on.{whom} takes a further "
            f"{number(100 * lower.mean(), 0)} bp off the lowest ratio on average, and costs "
            f"{number(settled['cet1_effect_bp'].mean(), 0)} bp by the scenario's end. "
            + _capitalised(f"{_named(tipped, 'breaches', 'breach')} the hurdle only because of it."),
            "lead",
        )
    if len(unsettled):
        ratios = [
            f"{bank.bank} at {number(bank.first_round_min_pct)} %"
            if bank.first_round_min_pct > 0
            else f"{bank.bank} without capital"
            for bank in unsettled.itertuples()
        ]
        yield Text(
            f"For {len(unsettled):,} of {plural(len(summary), 'bank')} the funding costs do not settle: "
            "their "
            "feedback reaches the assumed ceiling, or more than doubles the first round. Such a figure is no "
            f"estimate. The first round alone leaves {listed(ratios, 4)}.",
            "caution",
        )
    if without := list(banks.loc[banks["cet1_min_after_pct"].isna(), "bank"]):
        yield Text(
            f"The add-on could not be computed for {listed(without, 4)}. "
            f"{'They count' if len(without) > 1 else 'It counts'} without funding costs.",
            "caution",
        )


def _other_methods(briefing: Briefing) -> Iterator[Text]:
    rows = briefing.outcomes[briefing.outcomes["scenario"] == briefing.headline["scenario"].iloc[0]]
    statuses = set(rows.loc[rows["method"] == "macroprudential", "status"])
    if FEW_BANKS in statuses:
        yield Text(
            "The macroprudential add-on is left aside. It follows the whole banking system's capital, and "
            "this study has too few banks to stand for that.",
            "caution",
        )
    elif "outside_curve" in statuses:
        yield Text(
            "The macroprudential add-on is left aside. These banks' mean CET1 ratio is far outside the range "
            "that its curve was fitted on.",
            "caution",
        )
    solvency = rows[rows["method"] == "solvency"].dropna(subset="cet1_effect_bp")
    if briefing.method != "solvency" and len(solvency):
        if unsettled := int(solvency["no_estimate"].sum()):
            first = briefing.of_test("addon_sensitivities").query("variant == 'first_round'")[
                "cet1_effect_bp"
            ]
            yield Text(
                f"Korsgaard's solvency add-on, an alternative, does not settle for {unsettled:,} of "
                f"{plural(len(solvency), 'bank')}, and is no estimate for them. Its first round costs "
                f"{number(first.mean(), 0)} bp on average.",
                "caution",
            )
        else:
            cost = number(solvency["cet1_effect_bp"].mean(), 0)
            yield Text(f"Korsgaard's solvency add-on, an alternative, costs {cost} bp by the end.")


def _how_exhausted(bank: pd.Series) -> str:
    when, cause = bank["shown"].removeprefix("exhausted "), _CAUSES[bank[list(PARTS)].astype(float).idxmin()]
    doubt = "; no estimate" if bank["no_estimate"] else ""
    return f"{bank['bank']} ({when}, mostly through {cause}{doubt})"


def _failures(briefing: Briefing) -> Iterator[Text]:
    """Who ends below the hurdle once all is counted, and why."""
    banks, hurdle = briefing.tested, briefing.study.settings.stress.hurdle_pct
    before_spillovers = banks["cet1_min_after_pct"].fillna(banks["cet1_min_pct"])
    tipped = banks[(before_spillovers >= hurdle) & (banks["lowest_pct"] < hurdle)]
    gone = banks[banks["exhausted_step"].notna()]
    if len(tipped):
        doubt = "That is no estimate." if tipped["no_estimate"].all() else "For some that is no estimate."
        yield Text(
            sentences(
                f"{_named(tipped, 'breaches', 'breach')} the hurdle only with the spillovers.",
                doubt if tipped["no_estimate"].any() else None,
            ),
            "lead",
        )
    if len(gone):
        stories = [_how_exhausted(bank) for _, bank in gone.head(6).iterrows()]
        more = [f"{len(gone) - len(stories):,} more"] if len(gone) > len(stories) else []
        yield Text(
            f"Capital is exhausted at {plural(len(gone), 'bank')}: {listed([*stories, *more], 7)}.", "lead"
        )
    if len(failed := banks[banks["failed"] & banks["exhausted_step"].isna()]):
        limit = briefing.study.settings.spillovers.failure_pct
        yield Text(f"{_named(failed, 'fails', 'fail')} by reaching the assumed {limit:g} %.", "lead")


def _shortfall(briefing: Briefing) -> Iterator[Text]:
    banks = briefing.tested[briefing.tested["shortfall"] > 0]
    sound, doubtful = banks[~banks["no_estimate"]], banks[banks["no_estimate"]]
    if len(sound):
        yield Text(
            f"The capital shortfall is {number(sound['shortfall'].sum(), 0)}, in {briefing.money}, at "
            f"{plural(len(sound), 'bank')}.",
            "lead",
        )
    if len(doubtful):
        yield Text(
            sentences(
                None if len(sound) else "No bank whose figure is an estimate has a capital shortfall.",
                f"The {plural(len(doubtful), 'bank')} below the hurdle whose "
                f"{'figures are' if len(doubtful) > 1 else 'figure is'} no estimate would lack "
                f"{number(doubtful['shortfall'].sum(), 0)}, in {briefing.money}.",
            ),
            "caution",
        )


def _largest(briefing: Briefing) -> Iterator[Text]:
    if len(briefing.tested) > MOST_BANKS:
        largest = briefing.tested.nlargest(LARGEST_BANKS, "rwa")
        weakest = largest.loc[largest["lowest_pct"].idxmin()]
        ending = (
            f"is {weakest['shown']}" if pd.notna(weakest["exhausted_step"]) else f"is {weakest['shown']} %"
        )
        yield Text(f"Of the ten largest banks, {weakest['bank']} is lowest: its CET1 ratio {ending}.", "lead")


def _left_out(briefing: Briefing) -> Iterator[Text]:
    """A test of most banks may still miss most of the system."""
    books = briefing.rows("quarter_end_balances", briefing.headline["quarter"].iloc[0]).dropna(
        subset="total_assets"
    )
    failed = briefing.warehouse.query("FROM banks WHERE failed_on <= $day", day=last_day(briefing.quarter))
    books = books[~books["bank_id"].isin(failed["bank_id"])]
    covered = {*briefing.tested["bank_id"], *briefing.leverage["bank_id"]}
    if len(missing := books[~books["bank_id"].isin(covered)]):
        share = 100 * missing["total_assets"].sum() / books["total_assets"].sum()
        lead = "The largest are" if len(missing) > 3 else "That is"
        largest = listed(list(missing.nlargest(3, "total_assets")["bank"]))
        yield Text(
            f"The stress test has no result for {len(missing):,} of the {len(books):,} banks with a filing, "
            "which "
            f"hold {number(share, 1)} % of their assets. {lead} {largest}.",
            "caution",
        )


def _models(briefing: Briefing) -> Iterator[Text]:
    modelled = briefing.tested[briefing.tested["source"] == "loan_classes"]
    if len(modelled):
        small, unfit = (
            int(modelled["outside_calibration"].astype(bool).sum()),
            int(modelled["poor_fit"].count()),
        )
        has_bands = modelled["band_low_pct"].count()
        remedy = (
            "Read each one's band."
            if has_bands
            else "With nonperforming assets and construction loans on file, each would get a band."
        )
        yield Text(
            sentences(
                f"For {plural(len(modelled), 'bank')} the figure is no supervisor's result: it is modelled "
                f"from {filing_dates(modelled)}.",
                f"For {plural(small, 'small bank')} that is an extrapolation. {remedy}" if small else None,
                f"The model does not fit {plural(unfit, 'bank')}, and the list says why." if unfit else None,
            ),
            "caution",
        )
    if (briefing.tested["source"] == "top_down").any():
        yield Text("Paths from the top-down model are much milder than a supervisor's.", "caution")


def _dates(briefing: Briefing) -> Iterator[Text]:
    jump_off, settings = briefing.headline["quarter"].iloc[0], briefing.study.settings
    if briefing.rolled_from:
        yield Text(
            f"These scenarios are rolled forward: they repeat the moves of {briefing.rolled_from} from "
            f"{jump_off}. Nobody published them for that date.",
            "caution",
        )
    newest = briefing.warehouse.query("SELECT max(period_end) AS day FROM balance_sheets")["day"].iloc[0]
    if pd.notna(newest) and newest.date() > last_day(jump_off):
        remedy = (
            None
            if settings.stress.roll_forward
            else "To start from them, set roll_forward = true under [stress]."
        )
        is_latest = briefing.ledger.with_rows("stressed_cet1_paths")[-1].quarter == jump_off
        yield Text(
            sentences(
                f"The stress test starts from {jump_off}, and does not use the study's newer filings, which "
                f"go up to {newest:%Y-%m-%d}.",
                remedy if is_latest else None,
            ),
            "caution",
        )
    public = last_day(jump_off) + timedelta(settings.results_lag_days)
    supervised = briefing.tested["source"].isin(["projection", "disclosure"]).any()
    looks_back = briefing.quarter < briefing.ledger.quarters("stressed_cet1_paths")[-1]
    if looks_back and supervised and public > last_day(briefing.quarter) and not settings.as_of:
        yield Text(
            f"Not all of this was known at the end of {briefing.quarter}. A supervisor's results for "
            f"{jump_off} "
            f"are public only by about {public:%B %Y}, and filings some {settings.filing_lag_days} days "
            "after "
            "their date. The setting as_of gives what was known on a day."
        )


def stress_findings(briefing: Briefing) -> Iterator[Text]:
    if briefing.tested.empty:
        test = briefing.headline.iloc[0]
        cause = test["notes"][0].removeprefix("no result, ")
        yield Text(
            f"No CET1 path of the {test['quarter']} stress test could be computed, {cause}.", "missing"
        )
        return
    yield from (*_scenario(briefing), *_funding(briefing), *spillover_finding(briefing))
    for finding in (_failures, _shortfall, _largest, _left_out, _other_methods, _models, _dates):
        yield from finding(briefing)
