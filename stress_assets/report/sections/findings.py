"""The findings: a few sentences and one table."""

from collections.abc import Iterator

import pandas as pd

from stress_assets.report.briefing import Briefing
from stress_assets.report.parts import Field, Grid, Part, Text, number
from stress_assets.report.sections import spillovers
from stress_assets.text.quarters import shift
from stress_assets.text.wording import listed, plural, words


def _market(briefing: Briefing) -> pd.DataFrame:
    """By bank, weakest first: the distance at the quarter's end, and its change."""
    ends = briefing.quarter_ends[briefing.quarter_ends["measure"] == briefing.measure].set_index("bank_id")
    now, before = (ends[ends["quarter"] == each] for each in (briefing.quarter, shift(briefing.quarter, -1)))
    change = now["distance"] - before["distance"].reindex(now.index)
    early = now["date"] < now["date"].max() - pd.Timedelta(days=7)
    ended = now["date"].dt.strftime("last traded %Y-%m-%d").where(early)
    failed = briefing.watch_list.set_index("bank_id").query("status == 'failed'")["note"].reindex(now.index)
    return (
        now[["bank", "distance", "cds_bp"]]
        .assign(change=change, ended=failed.fillna(ended))
        .sort_values("distance")
    )


def _on_the_market(briefing: Briefing, market: pd.DataFrame) -> Iterator[Text]:
    known = market[market["ended"].isna()].dropna(subset="distance")
    if known.empty:
        return
    text = (
        f"The median {briefing.distance_name} of {plural(len(known), 'traded bank')} is "
        f"{number(known['distance'].median(), 2)}."
    )
    if len(moved := known.dropna(subset="change").sort_values("change")):
        # A fall that would be shown as 0.00 is none.
        fell, worst, since = (
            int((moved["change"].round(2) < 0).sum()),
            moved.iloc[0],
            shift(briefing.quarter, -1),
        )
        most = (
            f"{', most for' if fell > 1 else ':'} {worst['bank']}, by {number(-worst['change'], 2)}"
            * bool(fell)
        )
        text += f" Since {since} it fell for {fell or 'none'} of {plural(len(moved), 'bank')}{most}."
    yield Text(text, "lead")
    if len(days := briefing.rows("systemic_risk_indicator").dropna(subset="spread")):
        last, falls = days.iloc[-1], days.loc[days["sharp_fall"].fillna(False).astype(bool), "date"]
        alarms = days["state"].value_counts().drop("normal", errors="ignore")
        spells = listed([f"{state} on {plural(count, 'day')}" for state, count in alarms.items()])
        text = (
            f"The systemic risk indicator stands at {number(last['spread'], 2)} on {last['date']:%Y-%m-%d}: "
            f"{last['state']}."
        )
        text += f" During the quarter it was {spells}." * bool(spells)
        if len(falls):
            text += (
                f" It was sharply below its own past on {plural(len(falls), 'day')}, first on "
                f"{falls.iloc[0]:%Y-%m-%d}."
            )
        yield Text(text, "lead")


def _on_runs(briefing: Briefing) -> Iterator[Text]:
    """Where an add-on ends at its ceiling, the assumed ceiling sets the result."""
    banks, summary = briefing.headline, briefing.summary
    if len(runs := banks[banks["in_a_run"]]):
        ratios = listed(
            [f"{row.bank} at {number(row.first_round_min_pct)} %" for row in runs.itertuples()], 4
        )
        others = summary.loc[~summary.index.isin(runs["bank_id"]), "cet1_effect_bp"]
        yield Text(
            f"The feedback takes {len(runs)} of {plural(len(summary), 'bank')} to the add-on's "
            f"ceiling, or more than doubles their first round. Such a "
            f"figure describes a run and is no estimate. The first round alone leaves {ratios}."
            + (
                f" For the other banks the mean cost is {number(others.mean(), 0)} bp." if len(others) else ""
            ),
            "caution",
        )
    if banks["solvency_min_pct"].notna().any():
        cost = briefing.of_test("addon_sensitivities").groupby("variant")["cet1_effect_bp"].mean()
        beside, runs = (
            f"Korsgaard's solvency add-on costs {number(cost['main'], 0)} bp by the end",
            banks["solvency_in_a_run"].sum(),
        )
        yield Text(
            f"{beside}, with {runs} of {plural(banks['solvency_min_pct'].count(), 'bank')} at its ceiling. "
            "That describes a run and is no estimate. Its first round costs "
            f"{number(cost['first_round'], 0)} bp."
            if runs
            else f"{beside}.",
            "caution" if runs else "",
        )


def _on_the_test(briefing: Briefing) -> Iterator[Text]:
    test, hurdle = briefing.headline.iloc[0], briefing.study.settings.stress.hurdle_pct
    paths = briefing.headline.dropna(subset="cet1_min_pct")
    if paths.empty:
        yield Text(
            f"No CET1 path of the {test['quarter']} stress test could be computed: {test['note']}.", "missing"
        )
        return
    failing = list(paths.loc[paths["cet1_min_pct"] < hurdle, "bank"])
    fall = (paths["cet1_start_pct"] - paths["cet1_min_pct"]).mean()
    yield Text(
        f"In the {words(test['scenario'])} scenario from {test['quarter']}, the CET1 ratios of "
        f"{plural(len(paths), 'bank')} {'fall' if fall >= 0 else 'rise'} by {number(abs(fall))} points on "
        f"average, to their lowest. Before funding costs, {listed(failing) or 'no bank'} "
        f"{'fall' if len(failing) > 1 else 'falls'} below the {hurdle:g} % hurdle.",
        "lead",
    )
    if len(summary := briefing.summary):
        tipped = summary[(summary["cet1_min_pct"] >= hurdle) & (summary["cet1_min_after_pct"] < hurdle)]
        every = briefing.headline_outcomes
        shortfall = every["capital_shortfall"].sum()
        in_runs = every.loc[every["bank_id"].isin(briefing.runs), "capital_shortfall"].sum()
        part = "all" if in_runs == shortfall else number(in_runs, 0)
        of_runs = f", {part} of it in a run" if in_runs else ""
        lower = summary["cet1_min_pct"] - summary["cet1_min_after_pct"]
        yield Text(
            f"Dearer funding, by the {words(test['method'])} add-on, takes a further "
            f"{number(100 * lower.mean(), 0)} bp off the lowest ratio on average, and costs "
            f"{number(summary['cet1_effect_bp'].mean(), 0)} bp by the scenario's end. "
            f"{listed(list(tipped['bank']), 8) or 'No bank'} {'breach' if len(tipped) > 1 else 'breaches'} "
            "the hurdle only because of it."
            + (
                f" The capital shortfall is {number(shortfall, 0)}, in {briefing.money}{of_runs}."
                if shortfall
                else ""
            ),
            "lead",
        )
        if without := list(every.loc[every["cet1_effect_bp"].isna(), "bank"]):
            yield Text(
                f"The add-on could not be computed for {listed(without, 4)}. "
                f"{'They count' if len(without) > 1 else 'It counts'} towards breaches and the shortfall "
                "before funding costs.",
                "caution",
            )
        yield from _on_runs(briefing)
    if count := int((paths["source"] == "loan_classes").sum()):
        small = int(paths["note"].str.contains("small bank").sum())
        yield Text(
            f"Of these paths, {count:,} {'is' if count == 1 else 'are'} modelled from a filing, and no "
            f"supervisor's result."
            + f" For {plural(small, 'small bank')} that is an extrapolation: read the two bases as a range."
            * bool(small),
            "caution",
        )
    if paths["note"].str.contains("top-down").any():
        yield Text(
            "Paths marked top-down come from a reduced form, much milder than a supervisor's models.",
            "caution",
        )


def parts(briefing: Briefing) -> Iterator[Part]:
    market, test = _market(briefing), briefing.headline
    yield from _on_the_market(briefing, market)
    rows, caption = market, f"Distance is the {briefing.distance_name} at the end of {briefing.quarter}."
    if len(test):
        yield from _on_the_test(briefing)
        if sentence := spillovers.finding(briefing):
            yield Text(sentence, "lead")
        tested = test.set_index("bank_id").drop(columns="distance").join(briefing.summary["breach_multiple"])
        rows = pd.concat([tested, market.drop(columns="bank")], axis=1)
        rows["bank"] = rows["bank"].fillna(market["bank"])
        first = test.iloc[0]
        caption = (caption if len(market) else "") + (
            f" CET1 is in the {words(first['scenario'])} scenario from {first['quarter']}"
            + (
                f", before and after the {words(first['method'])} add-on. Add-on is the highest rise in the "
                "funding rate."
                if len(briefing.summary)
                else "."
            )
        )
    if rows.empty:
        yield briefing.missing("Distances to default", "funding_observations")
        yield briefing.missing("A stress test", "stressed_cet1_paths")
        return
    notes = rows.reindex(columns=["note", "ended"]).astype(object).fillna("")
    rows = rows.assign(note=[", ".join(filter(None, each)) for each in notes.to_numpy()])
    fields = [
        Field("Bank", "bank"),
        Field("Distance", "distance", 2),
        Field("Change on quarter", "change", 2, signed=True),
        Field("CDS, bp", "cds_bp", 0),
        Field("CET1 at start, %", "cet1_start_pct", 1),
        Field("Lowest before, %", "cet1_min_pct", 1),
        Field("After first round, %", "first_round_min_pct", 1),
        Field("Lowest after, %", "cet1_min_after_pct", 1),
        Field("Add-on, bp", "addon_bp", 0),
        Field("By solvency, %", "solvency_min_pct", 1),
        *[Field("Its first round, %", "solvency_first_round_min_pct", 1)]
        * bool(test["solvency_in_a_run"].any()),
        Field("Loss multiple to breach", "breach_multiple", 2),
        Field("Note", "note"),
    ]
    yield Grid.of("banks", "The banks, weakest first", caption, rows, fields)
