"""The loan-class model: from starting to lowest capital, losses by class, and its record."""

from collections.abc import Iterator, Mapping
from itertools import compress

import numpy as np
import pandas as pd

from stress_assets import sql
from stress_assets.models.labels import among
from stress_assets.models.loan_classes.coefficients import CLASSES
from stress_assets.models.loan_classes.economy import HORIZON
from stress_assets.models.loan_classes.forecasts import yearly_errors
from stress_assets.models.loan_classes.results import depletion
from stress_assets.report import charts
from stress_assets.report.attention import featured_banks
from stress_assets.report.briefing import Briefing, filing_dates, only_the
from stress_assets.report.parts import Chart, Choice, Field, Grid, Part, Text
from stress_assets.snapshot.answers import once, once_per_scenario
from stress_assets.snapshot.notes import cause
from stress_assets.text.figures import number
from stress_assets.text.wording import plural, words

_FLOWS = {
    "pre_provision_revenue": "Revenue",
    "provisions": "Loan-loss provisions",
    "market_loss": "Trading losses",
    "tax": "Tax",
    "dividends": "Dividends",
}
_OF_RATES = ("interest_addition", "capital_effect")
SYSTEM = "All modelled banks"
_LACKS_SERIES = "the scenario lacks a series that this basis uses"
_NO_EARLIER = "it has no earlier result that the model has not seen"
_COEFFICIENTS = {
    "built_in": "the built-in ones",
    "calibrated": "fitted to this study's earlier tests",
    "settings": "given by the settings",
}
_CLASS_NAMES = {
    "cre": "Commercial real estate",
    "first_lien": "Home loans, first lien",
    "junior_lien": "Home loans, junior lien",
    "cards": "Credit cards",
}


def _flows_so_far(steps: pd.DataFrame) -> pd.DataFrame:
    """By `bank_id` and `step`, in points of the ratio: the start, and what each flow has added since."""
    flows, banks = steps[list(_FLOWS)].fillna(0) * ([1] + [-1] * (len(_FLOWS) - 1)), steps["bank_id"]
    money = flows.groupby(banks).cumsum().rename(columns=_FLOWS)
    if steps["capital_effect"].count():
        interest = steps["interest_addition"].fillna(0).groupby(banks).cumsum()
        money["Revenue"] -= interest
        money.insert(1, "Interest rates, before tax", interest + steps["capital_effect"].fillna(0))
    so_far = 100 * money.div(steps["rwa"], axis=0)
    start = (100 * steps["cet1_capital"] / steps["rwa"]).groupby(banks).transform("first")
    return pd.concat([start.rename("Start"), so_far], axis=1).set_index([banks, steps["step"]])


def _at_lowest(so_far: pd.DataFrame) -> pd.DataFrame:
    """By bank, those up to the step of the lowest ratio, or of the first without capital."""
    later = so_far.drop(0, level="step")
    return later.loc[later.sum(axis=1).clip(lower=0).groupby("bank_id", sort=False).idxmin()].droplevel(
        "step"
    )


@once_per_scenario
def _is_beside_the_point(briefing: Briefing) -> bool:
    """In a study without a US bank, where no path is this model's."""
    foreign = briefing.whole.of_test("loan_class_projections", "step = 0")["foreign_bank"]
    return len(foreign) > 0 and foreign.all() and briefing.study.settings.cet1_paths.model != "loan_classes"


def _modelled(briefing: Briefing) -> pd.DataFrame:
    """The projections of the scenario over nine steps."""
    rows = briefing.of_test(
        "loan_class_projections", f"status = 'ok' AND step <= {HORIZON} AND NOT old_filing"
    )
    return rows[:0] if _is_beside_the_point(briefing) else rows


@once_per_scenario
def _on_basis(briefing: Briefing) -> pd.DataFrame:
    rows = _modelled(briefing)
    return rows[rows["basis"] == briefing.study.settings.loan_classes.basis].reset_index(drop=True)


@once_per_scenario
def featured_flows(briefing: Briefing) -> pd.DataFrame:
    """`_flows_so_far` of the featured banks. Beside longer published paths, theirs go beyond nine steps."""
    basis = briefing.study.settings.loan_classes.basis
    rows = briefing.of_test(
        "loan_class_projections", f"status = 'ok' AND basis = '{basis}' AND NOT old_filing"
    )
    return _flows_so_far(rows[rows["bank_id"].isin(featured_banks(briefing))])


def _bridge_chart(briefing: Briefing, rows: pd.DataFrame) -> Chart:
    together = rows.groupby("step", as_index=False)[[*_FLOWS, *_OF_RATES, "rwa", "cet1_capital"]].sum(
        min_count=1
    )
    featured = rows[rows["bank_id"].isin(featured_banks(briefing))]
    bridges = pd.concat([_flows_so_far(together.assign(bank_id="")), _flows_so_far(featured)])
    names = briefing.names.to_dict()
    choices = [
        Choice(names.get(bank, SYSTEM), [charts.waterfall(amounts, "Lowest, as modelled")], bank or None)
        for bank, amounts in _at_lowest(bridges).to_dict("index").items()
    ]
    caption = (
        f"On the {briefing.study.settings.loan_classes.basis} basis, also for a bank whose result is "
        "disclosed, and before funding costs and spillovers."
    )
    return Chart(
        "capital-bridge",
        "The modelled income and losses",
        caption,
        charts.bridge(choices[0].traces[0], "CET1 ratio, %"),
        "loan_class_projections",
        choices=choices,
    )


@once
def _dividends(briefing: Briefing) -> Grid:
    """So that a scenario cannot seem milder than another only because it stops dividends."""
    jump_off, basis = briefing.jump_off, briefing.study.settings.loan_classes.basis
    rows = briefing.query(
        sql.text("dividends_by_scenario"), quarter=jump_off, basis=basis, members=briefing.members
    )
    signs = rows["signs_of_stress"].radd("stopped, since ").fillna("stopped")
    if briefing.study.settings.loan_classes.common_dividends != "auto":
        signs[:] = "stopped by the settings"
    rows = rows.assign(
        scenario=rows["scenario"].map(words), policy=signs.where(rows["stopped_pct"] > 0, "paid")
    )
    fields = [
        Field("Scenario", "scenario"),
        Field("Change in the CET1 ratio before dividends, points", "before_pct", 2, signed=True),
        Field("Dividends paid, points", "dividends_pct", 2, signed=True),
        Field("Change after dividends, points", "after_pct", 2, signed=True),
        Field("Kept by stopping dividends, points", "stopped_pct", 2),
        Field("Common dividends", "policy"),
        Field("Series of the scenario that no model reads", "series_without_effect"),
    ]
    caption = (
        "The modelled banks' joint CET1 ratio over nine quarters, in points. Compare scenarios before "
        "dividends: one that stops them can leave more capital than a milder one."
    )
    return Grid.of(
        "dividends", "The part of dividends in each scenario", caption, rows, fields, "loan_class_projections"
    )


def _loss_bars(rates: Mapping[str, np.ndarray]) -> list[charts.Trace]:
    colours = {"supervisory": charts.BLUE, "historical": charts.GREY}
    return [charts.bars(f"{basis.capitalize()} basis", row, colours[basis]) for basis, row in rates.items()]


@once_per_scenario
def loan_losses(briefing: Briefing) -> list[Chart]:
    rows = briefing.of_test("loan_losses")
    if (rows := rows[among(rows["bank_id"], _on_basis(briefing)["bank_id"])]).empty:
        return []
    rows = pd.concat([rows.assign(bank_id=""), rows[rows["bank_id"].isin(featured_banks(briefing))]])
    sums = rows.groupby(["bank_id", "basis", "loan_class"])[["charge_offs", "balance"]].sum()
    rates = (100 * sums["charge_offs"] / sums["balance"]).unstack()[list(CLASSES)]
    by_bank: dict[str, dict[str, np.ndarray]] = {}
    for (bank, basis), row in zip(rates.index, rates.to_numpy(), strict=True):
        by_bank.setdefault(bank, {})[basis] = row
    names = briefing.names.to_dict()
    choices = [
        Choice(names.get(bank, SYSTEM), _loss_bars(own), bank or None) for bank, own in by_bank.items()
    ]
    classes = [_CLASS_NAMES.get(name, words(name).capitalize()) for name in CLASSES]
    figure = charts.by_bank(choices[0].traces, classes, "Modelled losses over nine quarters, % of loans")
    figure["layout"]["height"] = 320
    caption = "A class without a bar has no loans, or no losses."
    return [Chart("loan-losses", "Losses by class of loans", caption, figure, "loan_losses", choices=choices)]


def _record(briefing: Briefing) -> Iterator[Part]:
    test = briefing.outcomes.iloc[0]
    record = briefing.rows("depletion_forecasts", test["quarter"], since="0000Q1")
    record = record[(record["scenario"] == test["scenario"]) & ~record["outside_calibration"].astype(bool)]
    if (errors := yearly_errors(record)).empty:
        yield Text(
            "In this scenario, no bank here has a disclosed result that the model forecast without having "
            "seen it. On the Federal Reserve's severely adverse tests of 2020–2026, its usual error for a "
            "large bank was 1.1 points."
        )
        return
    usual, scored = errors.mean(), record.dropna(subset=["modelled_pct", "disclosed_pct"])
    blend = (
        ""
        if pd.isna(usual["blended_pct"])
        else f", and {number(usual['blended_pct'])} blended with the last result"
    )
    last = scored["quarter"] == scored["quarter"].max()
    traces = [
        charts.dots(
            name, own["disclosed_pct"], own["modelled_pct"], colour, own["bank"] + ", " + own["quarter"]
        )
        for name, own, colour in (
            ("Earlier", scored[~last], charts.GREY),
            (scored["quarter"].max(), scored[last], charts.BLUE),
        )
        if len(own)
    ]
    ends = scored["disclosed_pct"].agg(["min", "max"])
    traces.append(charts.line("No error", ends, ends, charts.INK, "dot"))
    figure = charts.figure(
        traces,
        charts.axis("Fall that the supervisor disclosed, points"),
        charts.axis("Modelled fall, points"),
    )
    caption = (
        f"Over {plural(len(errors), 'test')} and {plural(len(scored), 'result')} that it had not seen, the "
        f"model's usual error is {number(usual['modelled_pct'])} points{blend}."
    )
    yield Chart("model-record", "The model against the supervisor", caption, figure, "depletion_forecasts")


def _banks(briefing: Briefing, rows: pd.DataFrame) -> Iterator[Part]:
    falls, basis = depletion(rows).droplevel("scenario"), briefing.study.settings.loan_classes.basis
    banks = rows.drop_duplicates("bank_id").set_index("bank_id")[
        ["bank", "rwa", "filed_on", "poor_fit", "outside_calibration", "foreign_bank"]
    ]
    banks = banks.join(falls.loc[basis]).join(falls["depletion"].unstack("basis"))
    forecasts = briefing.of_test("depletion_forecasts").set_index("bank_id")
    banks = banks.join(forecasts[["last_disclosed_pct", "blended_pct", "disclosed_pct"]])
    lacking = (briefing.study.settings.stress.hurdle_pct - banks["lowest"]).clip(lower=0) * banks["rwa"]
    banks = banks.assign(
        lacking=lacking,
        exhausted=banks["lowest"] <= 0,
        still_falling=banks["still_falling"] & (banks["lowest"] > 0),
        poor_fit=banks["poor_fit"].notna(),
        filed_on=banks["filed_on"].dt.strftime("%Y-%m-%d"),
    ).sort_values(["lacking", "lowest"], ascending=[False, True])
    flags = {
        "exhausted": "its capital is exhausted",
        "poor_fit": "the model does not fit it",
        "outside_calibration": "smaller than the banks that the model was fitted on",
        "foreign_bank": "not a US bank, though the coefficients are American",
        "still_falling": "its ratio is still falling when the scenario ends",
    }
    marks = banks[list(flags)].fillna(False).astype(bool)
    is_featured = banks.index.isin(featured_banks(briefing))
    notes = ["; ".join(compress(flags.values(), row)) for row in marks[is_featured].to_numpy()]
    shown = banks[is_featured].assign(note=notes)
    if small := int(marks["outside_calibration"].sum()):
        yield Text(
            f"{small:,} of {plural(len(banks), 'bank')} {'are' if small > 1 else 'is'} smaller than any "
            "that the model was calibrated on, and it has no usual error for them. The two bases are no "
            "range: from the end of 2007, only a fifth of small banks ended between theirs. By default such "
            "a bank takes the top-down model.",
            "caution",
        )
    fields = [
        Field("Bank", "bank"),
        Field("Date of its filing", "filed_on"),
        Field("CET1 ratio in the filing, %", "start", 1),
        Field("Fall on the supervisory basis, points", "supervisory", 1, why=_LACKS_SERIES),
        Field("Fall on the historical basis, points", "historical", 1, why=_LACKS_SERIES),
        Field("Fall in its last disclosed test, points", "last_disclosed_pct", 1, why=_NO_EARLIER),
        Field(
            "Mean of the supervisory and the last disclosed fall, points", "blended_pct", 1, why=_NO_EARLIER
        ),
        Field(
            "Fall disclosed for this test, points", "disclosed_pct", 1, why="no result is disclosed for it"
        ),
        Field("Note", "note"),
    ]
    caption = (
        "From the start to the lowest of nine quarters. A negative fall is a "
        "rise. Banks that lack most capital come first."
    )
    yield Grid.of(
        "depletion",
        "The modelled fall in each bank's CET1 ratio",
        caption + only_the(len(shown), len(banks), "weakest and largest"),
        shown,
        fields,
        "loan_class_projections and depletion_forecasts",
    )


def _why_not(briefing: Briefing) -> Iterator[Text]:
    if _is_beside_the_point(briefing):
        return
    if len(failed := briefing.of_test("loan_class_projections", "step = 0")):
        statuses = failed["status"].map(
            lambda each: "the filings are too old" if each == "ok" else cause("loan_class_projections", each)
        )
        causes = failed["scenario_lacks"].radd("the scenario lacks ").fillna(statuses)
        yield Text(f"The loan-class model has no result: {'; '.join(causes.unique())}.", "missing")
    elif "loan_books" in briefing.available:
        yield briefing.missing("The loan-class model", "loan_class_projections")


def parts(briefing: Briefing) -> Iterator[Part]:
    if (rows := _on_basis(briefing)).empty:
        yield from _why_not(briefing)
        return
    coefficients = _COEFFICIENTS[rows["coefficient_source"].iloc[0]]
    yield Text(
        f"Everything here is from the loan-class model, on {filing_dates(rows['filed_on'])}, in the "
        f"{briefing.test_name}. It is no supervisor's result. The coefficients are {coefficients}."
    )
    yield _bridge_chart(briefing, rows)
    yield from loan_losses(briefing)
    yield _dividends(briefing)
    yield from _banks(briefing, _modelled(briefing))
    if not rows["outside_calibration"].all():
        yield from _record(briefing)
