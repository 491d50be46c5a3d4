"""The loan-class model: from starting to lowest capital, losses by class, and its record."""

from collections.abc import Iterator

import pandas as pd

from stress_assets import sql
from stress_assets.models.loan_classes.coefficients import CLASSES
from stress_assets.models.loan_classes.economy import HORIZON
from stress_assets.models.loan_classes.forecasts import yearly_errors
from stress_assets.models.loan_classes.results import depletion
from stress_assets.report import charts
from stress_assets.report.attention import featured_banks
from stress_assets.report.briefing import Briefing, filing_dates, only_the
from stress_assets.report.parts import Chart, Field, Grid, Part, Text, number
from stress_assets.text.wording import listed, plural, words

_FLOWS = {
    "pre_provision_revenue": "Revenue",
    "provisions": "Provisions",
    "market_loss": "Market loss",
    "tax": "Tax",
    "dividends": "Dividends",
}
SYSTEM = "All modelled banks"


def flows_so_far(steps: pd.DataFrame) -> pd.DataFrame:
    """By `bank` and `step`, in points of the ratio: the start, and what each flow has added since."""
    flows = steps[list(_FLOWS)].fillna(0) * ([1] + [-1] * (len(_FLOWS) - 1))
    so_far = 100 * flows.groupby(steps["bank"]).cumsum().div(steps["rwa"], axis=0).rename(columns=_FLOWS)
    start = (100 * steps["cet1_capital"] / steps["rwa"]).groupby(steps["bank"]).transform("first")
    return pd.concat([start.rename("Start"), so_far], axis=1).set_index([steps["bank"], steps["step"]])


def _bridge(steps: pd.DataFrame) -> pd.DataFrame:
    """By `bank`, those up to the step of the lowest ratio, or of the first without capital."""
    so_far = flows_so_far(steps).drop(0, level="step")
    return so_far.loc[so_far.sum(axis=1).clip(lower=0).groupby("bank", sort=False).idxmin()].droplevel("step")


def modelled(briefing: Briefing) -> pd.DataFrame:
    """The projections of the headline's scenario, on both bases, over nine steps."""
    if briefing.headline.empty:
        return pd.DataFrame()
    rows = briefing.of_test("loan_class_projections")
    return rows[(rows["status"] == "ok") & (rows["step"] <= HORIZON) & ~rows["old_filing"].astype(bool)]


def _bridge_chart(briefing: Briefing, rows: pd.DataFrame) -> Chart:
    basis = briefing.study.settings.loan_classes.basis
    rows = rows[rows["basis"] == basis]
    together = (
        rows.groupby("step", as_index=False)[[*_FLOWS, "rwa", "cet1_capital"]].sum().assign(bank=SYSTEM)
    )
    bridges = pd.concat([_bridge(together), _bridge(rows[rows["bank_id"].isin(featured_banks(briefing))])])
    choices = {name: [charts.waterfall(row, "Lowest, as modelled")] for name, row in bridges.iterrows()}
    figure = charts.figure(choices[SYSTEM], charts.axis(), charts.axis("CET1 ratio, %"), showlegend=False)
    caption = (
        f"Modelled on the {basis} basis, also for a bank whose result is disclosed, and before funding costs "
        "and spillovers."
    )
    return Chart("capital-bridge", "From starting to lowest capital", caption, figure, choices=choices)


def _dividends(briefing: Briefing) -> Grid:
    """So that a scenario cannot seem milder than another only because it stops dividends."""
    jump_off, basis = briefing.headline["quarter"].iloc[0], briefing.study.settings.loan_classes.basis
    rows = briefing.warehouse.query(sql.text("dividends_by_scenario"), quarter=jump_off, basis=basis)
    signs = rows["signs_of_stress"].radd("stopped, since ").fillna("stopped")
    if briefing.study.settings.loan_classes.common_dividends != "auto":
        signs[:] = "stopped by the settings"
    rows = rows.assign(
        scenario=rows["scenario"].map(words), policy=signs.where(rows["stopped_pct"] > 0, "paid")
    )
    fields = [
        Field("Scenario", "scenario"),
        Field("Change before dividends", "before_pct", 2, signed=True),
        Field("Dividends", "dividends_pct", 2, signed=True),
        Field("Change after them", "after_pct", 2, signed=True),
        Field("Kept by stopping dividends", "stopped_pct", 2),
        Field("Common dividends are", "policy"),
        Field("Series that move nothing", "series_without_effect"),
    ]
    caption = (
        "The modelled banks' joint CET1 ratio over nine quarters, in points. Compare scenarios before "
        "dividends: one that stops them can leave more capital than a milder one."
    )
    return Grid.of("dividends", "The part of dividends in each scenario", caption, rows, fields)


def _losses(briefing: Briefing, banks: pd.Series) -> Chart:
    rows = briefing.of_test("loan_losses")
    rows = rows[rows["bank_id"].isin(banks)]
    rows = pd.concat([rows.assign(bank=SYSTEM), rows[rows["bank_id"].isin(featured_banks(briefing))]])
    sums = rows.groupby(["bank", "basis", "loan_class"], sort=False)[["charge_offs", "balance"]].sum()
    rates = (100 * sums["charge_offs"] / sums["balance"]).unstack(sort=False)[list(CLASSES)]
    choices: dict[str, list[charts.Trace]] = {}
    for (bank, basis), row in rates.iterrows():
        colour = charts.BLUE if basis == "supervisory" else charts.GREY
        choices.setdefault(bank, []).append(charts.bars(basis.capitalize(), row, colour))
    names = ["Commercial real estate" if name == "cre" else words(name).capitalize() for name in CLASSES]
    figure = charts.by_bank(choices[SYSTEM], names, "Modelled losses over nine quarters, % of loans")
    figure["layout"]["height"] = 320
    return Chart("loan-losses", "Losses by loan class", "", figure, choices=choices)


def _record(briefing: Briefing) -> Iterator[Part]:
    test = briefing.headline.iloc[0]
    record = briefing.rows("depletion_forecasts", test["quarter"], since="0000Q1")
    record = record[(record["scenario"] == test["scenario"]) & ~record["outside_calibration"].astype(bool)]
    if (errors := yearly_errors(record)).empty:
        yield Text(
            "This study has no result that the model forecast without having seen it. On the Federal "
            "Reserve's severely adverse tests of 2020–2026, its usual error for a large bank was 1.1 "
            "points."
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
        traces, charts.axis("Disclosed depletion, points"), charts.axis("Modelled, points")
    )
    caption = (
        f"Over {plural(len(errors), 'test')} and {plural(len(scored), 'result')} that it had not seen, the "
        f"model's usual error is {number(usual['modelled_pct'])} points{blend}."
    )
    yield Chart("model-record", "The model against the supervisor", caption, figure)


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
        "poor_fit": "the model does not fit",
        "outside_calibration": "a small bank",
        "foreign_bank": "not American",
        "still_falling": "still falling",
    }
    marks = banks[list(flags)].fillna(False).astype(bool)
    banks["note"] = [", ".join(flags[name] for name in marks.columns[row]) for row in marks.to_numpy()]
    if small := int(marks["outside_calibration"].sum()):
        yield Text(
            f"{small:,} of {plural(len(banks), 'bank')} {'are' if small > 1 else 'is'} smaller than any "
            "that the model was calibrated on, and it has no usual error for them. The two bases are no "
            "range: from the end of 2007, only a fifth of small banks ended between theirs. A small bank's "
            "range is its band.",
            "caution",
        )
    fields = [
        Field("Bank", "bank"),
        Field("Filing of", "filed_on"),
        Field("CET1 at filing, %", "start", 1),
        Field("Modelled, supervisory", "supervisory", 1),
        Field("Modelled, historical", "historical", 1),
        Field("Last disclosed", "last_disclosed_pct", 1),
        Field("Blend", "blended_pct", 1),
        Field("Disclosed", "disclosed_pct", 1),
        Field("Note", "note"),
    ]
    caption = (
        "The fall from the start to the lowest of nine quarters, in points. A negative fall is a "
        "rise. Banks that lack most capital come first."
    )
    shown = banks[banks.index.isin(featured_banks(briefing))]
    yield Grid.of(
        "depletion",
        "Depletion by bank",
        caption + only_the(len(shown), len(banks), "weakest and largest"),
        shown,
        fields,
    )


def parts(briefing: Briefing) -> Iterator[Part]:
    rows, basis = modelled(briefing), briefing.study.settings.loan_classes.basis
    if rows.empty or basis not in set(rows["basis"]):
        if len(briefing.headline) and len(failed := briefing.of_test("loan_class_projections")):
            causes = failed["scenario_lacks"].radd("the scenario lacks ").fillna(failed["status"].map(words))
            yield Text(
                f"No loan-class projection: "
                f"{listed([each for each in causes.unique() if each != 'ok'] or ['old filings'])}.",
                "missing",
            )
        elif "loan_books" in briefing.available:
            yield briefing.missing("The loan-class model", "loan_class_projections")
        return
    test, source = briefing.headline.iloc[0], words(rows["coefficient_source"].iloc[0])
    yield Text(
        f"Everything here is modelled from {filing_dates(rows)}, in the {words(test['scenario'])} "
        f"scenario from {test['quarter']}. It is no supervisor's result. Coefficients: {source}."
    )
    yield from (_bridge_chart(briefing, rows), _dividends(briefing), _losses(briefing, rows["bank_id"]))
    yield from _banks(briefing, rows)
    if not rows["outside_calibration"].all():
        yield from _record(briefing)
