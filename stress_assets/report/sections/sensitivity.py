"""Single shocks: every bank against every shock, the sizes that break them, and days of cash."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stress_assets.models.labels import among
from stress_assets.report import charts, gaps
from stress_assets.report.attention import featured_banks
from stress_assets.report.briefing import MOST_BANKS, Briefing, filing_dates, only_the
from stress_assets.report.findings.sensitivity import SHOCK_LIMITS, sensitivity_findings, shock_in_words
from stress_assets.report.parts import Chart, Field, Grid, Part, Text
from stress_assets.snapshot.answers import once
from stress_assets.snapshot.notes import cause, shock_name
from stress_assets.text.figures import money_digits, number
from stress_assets.text.wording import as_sentence, listed, sentences

_BELOW, _PARTIAL = "▼", "*"
_SHADES = [[0, "#f0a070"], [0.499, "#f9d5bd"], [0.5, "#f4f7fa"], [1, "#a9d2ee"]]
_SHADED_POINTS = 8
_UNBROKEN = "no shock of this kind takes it to its hurdle"
_WITHOUT_SIZE = ("rates", "combined")


def _label(test: str) -> str:
    name = shock_name(test)
    return name[0].upper() + name[1:]


@once
def _results(briefing: Briefing) -> pd.DataFrame:
    """The tests that some bank has, with `why` a row has no figure."""
    rows = briefing.shocks
    rows = rows[among(rows["test"], rows.loc[rows["after"].notna(), "test"]) & (rows["status"] != "failed")]
    causes = {status: cause("sensitivity_tests", status) for status in rows["status"].unique()}
    return rows.assign(
        why=rows["status"].map(causes).where(rows["after"].isna()), room=rows["after"] - rows["hurdle_pct"]
    )


@once
def _weakest_first(briefing: Briefing) -> pd.Index:
    """By the capital that they lack, and then by their room above the hurdle."""
    worst = (
        _results(briefing).groupby("bank_id").agg(lacking=("capital_shortfall", "max"), room=("room", "min"))
    )
    return worst.sort_values(["lacking", "room"], ascending=[False, True]).index


def shock_map(briefing: Briefing) -> Iterator[Chart]:
    if (rows := _results(briefing)).empty:
        return
    every, tests = _weakest_first(briefing), list(rows["test"].unique())
    banks = every[: briefing.most_banks]
    rows = rows[rows["bank_id"].isin(banks)]
    marks = (
        np.where(rows["capital_shortfall"] > 0, _BELOW, ""),
        np.where(rows["status"] == "partial", _PARTIAL, ""),
    )
    rows = rows.assign(
        text=(marks[0] + rows["after"].map(number) + marks[1]).where(rows["after"].notna(), "")
    )
    first = rows.groupby("bank_id")[["start_pct", "hurdle_pct", "leverage_after_pct"]].first().reindex(banks)
    room, text = (
        rows.pivot(index="bank_id", columns="test", values=name).loc[banks, tests]
        for name in ("room", "text")
    )
    room.insert(0, "", first["start_pct"] - first["hurdle_pct"])
    text.insert(0, "", np.where(room[""] < 0, _BELOW, "") + first["start_pct"].map(number))
    trace = {
        "type": "heatmap",
        "x": [charts.literal(each) for each in ("Before", *map(_label, tests))],
        "y": list(range(len(banks))),
        "z": [charts.points(each) for each in room.to_numpy(dtype=float)],
        "text": text.to_numpy().tolist(),
        "texttemplate": "%{text}",
        "textfont": {"color": charts.INK},
        "hovertemplate": "%{x}: %{customdata}<extra></extra>",
        "hoverongaps": False,
        "colorscale": _SHADES,
        "zmin": -_SHADED_POINTS,
        "zmax": _SHADED_POINTS,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    on_leverage = first["leverage_after_pct"].notna()
    names = briefing.names[banks] + np.where(on_leverage, " †", "")
    x = charts.axis(side="top", showgrid=False, type="category", dtick=1)
    settings = briefing.study.settings.sensitivity
    sizes = dict.fromkeys(
        f"{settings.class_pct:g} % of one class turns bad" if ":" in test else shock_in_words(test, settings)
        for test in tests
    )
    caption = sentences(
        f"From {filing_dates(rows['filed_on'])}. In turn: {'; '.join(sizes)}.",
        f"{_BELOW} is below the bank's hurdle, and an empty cell lacks its inputs.",
        f"{_PARTIAL} lacks some parts." if (rows["status"] == "partial").any() else None,
        "† has the leverage ratio." if on_leverage.any() else None,
        only_the(len(banks), len(every), "weakest").strip(),
    )
    figure = charts.figure([trace], x, charts.bank_axis(list(names)), 130 + 24 * len(banks))
    yield Chart(
        "shock-map", "Each bank's CET1 ratio after each shock, %", caption, figure, "sensitivity_tests"
    )


def breaking_sizes(briefing: Briefing, most: int | None = None) -> Iterator[Grid]:
    rows, every = _results(briefing), _weakest_first(briefing)
    if (rows := rows[~rows["test"].isin(_WITHOUT_SIZE)]).empty:
        return
    banks, tests = every[every.isin(featured_banks(briefing))][:most], rows["test"].unique()
    wide = rows[rows["bank_id"].isin(banks)].pivot(
        index="bank_id", columns="test", values=["breaking_size", "why"]
    )
    wide = wide.set_axis([f"{name} {test}" for name, test in wide.columns], axis=1).reindex(banks)
    fields = [Field("Bank", "bank")]
    for test in tests:
        unit, digits = ("number", 0) if test == "largest_borrowers" else ("%", 1)
        fields.append(
            Field(
                f"{_label(test)}, {unit}",
                f"breaking_size {test}",
                digits,
                why=_UNBROKEN,
                why_from=f"why {test}",
            )
        )
    caption = "At 0 the bank is at or below its hurdle already." + only_the(
        len(banks), len(every), "weakest and largest"
    )
    title, named = "The size of shock that takes each bank to its hurdle", wide.assign(bank=briefing.names)
    if (
        len((grid := Grid.of("breaking-sizes", title, caption, named, fields, "sensitivity_tests")).fields)
        > 1
    ):
        yield grid


@once
def own_shocks(briefing: Briefing) -> list[tuple[str, Part]]:
    """A table for each featured bank's page."""
    rows, settings = _results(briefing), briefing.study.settings.sensitivity
    rows = rows[rows["bank_id"].isin(featured_banks(briefing))]
    told = rows["test"].map(
        {test: as_sentence(shock_in_words(test, settings))[:-1] for test in rows["test"].unique()}
    )
    lacks = rows["lacks"].where(rows["status"] == "partial").str.replace("_", " ")
    rows = rows.assign(
        shock=told + (", without " + lacks).fillna(""),
        unsized=rows["why"].fillna(
            rows["test"].map(dict.fromkeys(_WITHOUT_SIZE, "this test has no such size"))
        ),
    )
    digits, money = money_digits(rows["loss"]), briefing.money
    fields = [
        Field("Bank", "bank"),
        Field("Shock", "shock"),
        Field(f"Loss, {money}", "loss", digits, why_from="why"),
        Field("Its CET1 or leverage ratio after it, %", "after", 1, why_from="why"),
        Field(f"Capital shortfall, {money}", "capital_shortfall", digits, why_from="why"),
        Field("Breaking size, % or borrowers", "breaking_size", 1, why=_UNBROKEN, why_from="unsized"),
    ]
    grid = Grid.of("", "", "A gain is negative.", rows, fields, "sensitivity_tests")
    return grid.by_bank("own-shocks", "If one thing went wrong at once")


def _borrowers(briefing: Briefing) -> Iterator[Grid]:
    every = briefing.rows("common_borrowers").sort_values(["banks_below_hurdle", "loss"], ascending=False)
    if (rows := every.head(MOST_BANKS)).empty:
        return
    digits = money_digits(rows["loss"])
    fields = [
        Field("Borrower", "borrower"),
        Field("Banks that have lent to it", "banks", 0),
        Field(f"Lent, {briefing.money}", "amount", digits),
        Field(f"Their loss, {briefing.money}", "loss", digits),
        Field("Banks then below their hurdle", "banks_below_hurdle", 0),
        *[Field("Banks whose capital is not known", "banks_not_judged", 0)]
        * bool(rows["banks_not_judged"].any()),
    ]
    caption = sentences(
        "Among all the study's banks. A bank that is below its hurdle already counts too.",
        "Some exposures are in quarantine, and are missing here." if (rows["status"] != "ok").any() else None,
        only_the(len(rows), len(every), "most harmful").replace("banks", "borrowers").strip(),
    )
    yield Grid.of("common-borrowers", "If one borrower defaulted", caption, rows, fields, "common_borrowers")


def _days(briefing: Briefing) -> Iterator[Part]:
    every, settings = briefing.rows("liquidity_days"), briefing.study.settings.sensitivity
    known = every.dropna(subset="liquid_assets").sort_values("days", kind="stable")
    if len(rows := known.head(MOST_BANKS)):
        fields = [
            Field("Bank", "bank"),
            Field(f"Liquid assets, {briefing.money}", "liquid_assets", money_digits(rows["liquid_assets"])),
            Field("Days of cash", "days", 1, why=cause("liquidity_days", "covered")),
            Field("Note", "note"),
        ]
        rows = rows.assign(note=np.where(rows["status"] == "cash_only", "only its cash is on file", ""))
        caption = (
            f"If {settings.daily_outflow_pct:g} % of the remaining deposits leave each day, and securities "
            f"sell at a discount of {settings.securities_discount_pct:g} "
            f"%.{only_the(len(rows), len(known), 'weakest')}"
        )
        yield Grid.of("days-of-cash", "How long each bank could pay", caption, rows, fields, "liquidity_days")
    yield from gaps.without_result("days of cash", "liquidity_days", every[every["liquid_assets"].isna()])


def _not_tested(briefing: Briefing) -> Iterator[Part]:
    """The shocks that no bank has, and the banks that have none."""
    rows, done = briefing.shocks, _results(briefing).dropna(subset="after")
    idle = rows[~among(rows["test"], done["test"]) & (rows["test"] != "combined")].dropna(subset="lacks")
    for test, own in idle.groupby("test", sort=False):
        lacks = listed(own["lacks"].mode()[0].split(", "))
        yield Text(f"The shock of {shock_name(test)} is not tested, for lack of {lacks}.", "missing")
    untested = rows[(rows["test"] == "combined") & ~among(rows["bank_id"], done["bank_id"])]
    yield from gaps.without_result("single shock", "sensitivity_tests", untested)


def parts(briefing: Briefing) -> Iterator[Part]:
    yield from sensitivity_findings(briefing)
    if len(_results(briefing)):
        yield SHOCK_LIMITS
    yield from shock_map(briefing)
    yield from breaking_sizes(briefing)
    yield from _borrowers(briefing)
    yield from _days(briefing)
    yield from _not_tested(briefing)
