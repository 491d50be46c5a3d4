"""A sweep's points against the same scenarios run in full, and what it writes and refuses."""

import numpy as np
import pandas as pd
import pytest

from stress_assets import StudyError, open_study
from stress_assets.inputs.folder import file_digest
from tests.driver import Driver
from tests.report.reading import drawn, opened, settled, table

LOSS_RATES = ["quarter", "scenario", "bank_id", "loan_class", "step", "loss_rate_pct"]
TWO_SERIES = ["unemployment_pct=8:20:4", "rates=-1:+5:4"]


def assert_as_in_a_run(study, points):
    """`points` has, by a name, a sweep's rows at one point and the flags that write its scenario."""
    for name, (_, flags) in points.items():
        study("scenario", name, *flags)
    open_study(study.root).run(select=["stressed_cet1_paths", "leverage_paths"])
    for name, (rows, _) in points.items():
        for column, paths, ratio in (
            ("lowest_pct", "stressed_cet1_paths", "cet1_ratio_pct"),
            ("lowest_leverage_pct", "leverage_paths", "leverage_ratio_pct"),
        ):
            where = f"scenario = '{name}' AND step > 0 AND {ratio} IS NOT NULL"
            where += " AND leads" * (paths == "leverage_paths")
            run = study.sql(f"SELECT bank_id, min({ratio}) AS lowest FROM {paths} WHERE {where} GROUP BY 1")
            swept = rows.dropna(subset=column)
            assert dict(zip(swept.bank_id, swept[column], strict=True)) == pytest.approx(
                dict(run.to_numpy().tolist()), abs=1e-9
            ), (name, column)
        assert rows.lowest_pct.count() > 1


def test_each_kind_of_point_equals_its_scenario_run_in_full(tested_twice, tmp_path):
    study, like = tested_twice.copy(tmp_path / "study"), ("--like", "severely_adverse")
    sweep = open_study(study.root).sweep
    two = sweep("Severely adverse", TWO_SERIES).lowest
    scaled = sweep("severely_adverse", ["times=0:2:5", "house_price_index=-10%:+10%:3"], over=2).lowest
    troughs = sweep("severely_adverse", "real_gdp_growth_pct=level:-4:-10:4").lowest
    replays = sweep(history=True).lowest
    points = {
        "two": (
            two.query("unemployment_pct == 16 and rates == 3"),
            [*like, "--set", "unemployment_pct=16", "--shift", "rates=+3"],
        ),
        "scaled": (
            scaled.query("times == 1.5 and house_price_index == -10"),
            [*like, "--times", 1.5, "--shift", "house_price_index=-10%", "--over", 2],
        ),
        "trough": (troughs.query("real_gdp_growth_pct == -8"), [*like, "--set", "real_gdp_growth_pct=-8"]),
        "past": (replays.query("replay == '2014Q1'"), ["--replay", "2014Q1"]),
    }
    assert_as_in_a_run(study, points)
    assert {"adjusted", "top_down"} <= set(
        study.sql("FROM stressed_cet1_paths WHERE scenario = 'two'").source
    )


def test_banks_without_risk_weights_are_swept_on_leverage_as_in_a_run(us_2021, tmp_path):
    study = us_2021.copy(tmp_path / "study")
    rows = open_study(study.root).sweep("history", ["unemployment_pct=+0:+8:3", "rates=-1:+3:3"]).lowest
    rows = rows.query("unemployment_pct == 8 and rates == 1")
    assert rows.lowest_leverage_pct.count() > 1000
    flags = ["--like", "history", "--shift", "unemployment_pct=+8", "--shift", "rates=+1"]
    assert_as_in_a_run(study, {"own": (rows, flags)})


def test_the_totals_are_those_of_the_banks_and_grow_with_the_scenario(finished):
    found = open_study(finished("small").root).sweep(vary="times=0.5:4:8")
    rows, points = found.lowest, found.points
    below = rows.lowest_pct < rows.hurdle_pct
    assert list(points.breaches) == list(below.groupby(rows.point).sum()) == sorted(points.breaches)
    assert points.breaches[0] == 0 < points.breaches[7]
    assert (below == (rows.capital_shortfall > 0)).all()
    np.testing.assert_allclose(points.capital_shortfall, rows.groupby("point").capital_shortfall.sum())
    assert f"The mildest point with a breach is {points.times[points.breaches > 0].min():g} times" in str(
        found
    )


def test_history_ranks_the_scenario_among_its_replays(finished):
    found = open_study(finished("small").root).sweep("baseline", history=True)
    falls = found.points.set_index("replay").mean_fall_pct
    rank = (falls > falls["baseline"]).sum() + 1
    assert rank > len(falls) / 2 and f"ranks it {rank} of {len(falls)}" in str(found)
    assert f"The worst replays start in {falls.idxmax()}" in str(found)


def test_what_would_mislead_comes_before_the_figures(tested_twice, tmp_path):
    study = tested_twice.copy(tmp_path / "study")
    classes = study.read("loan_books").loan_class.unique()
    rates = [
        ("2025Q4", "severely_adverse", "NETTLE", name, step, 9) for name in classes for step in (4, 8, 12)
    ]
    study.write("loss_rates", pd.DataFrame(rates, columns=LOSS_RATES))
    own = open_study(study.root)
    own.run(select="stressed_cet1_paths")
    found = own.sweep("severely_adverse", ["times=0:1:2", "average_cet1_ratio_pct=-1:-5:2"])
    rated = study.value(
        "SELECT min(cet1_ratio_pct) FROM stressed_cet1_paths WHERE own_loss_rates AND quarter = '2025Q4'"
    )
    modelled = found.lowest.query("times == 1 and bank_id == 'NETTLE'").lowest_pct.iloc[0]
    _, idle, by_rates, *rest = str(found).replace("−", "-").splitlines()
    assert "responds to average_cet1_ratio_pct" in idle and rated < modelled - 1
    assert (
        f"take Nettle Community Bank (simulated) to {rated:.1f} %, and the models to {modelled:.1f} %"
        in by_rates
    )
    assert "replaces the scenario's own move" in " ".join(rest)


@pytest.mark.slow
def test_the_command_writes_its_files_outside_the_study_and_keeps_text_as_text(small, tmp_path, monkeypatch):
    small.edit("banks", lambda rows: rows.assign(name=["=1+1 <b>", *rows.name[1:]]))
    small.compute()
    monkeypatch.chdir(tmp_path)

    def contents():
        return {path: file_digest(path) for path in small.root.rglob("*") if path.is_file()}

    before = contents()
    output = small("sweep", "--vary", "times=1:3:3")
    assert contents() == before
    assert "simulated data" in output and "Table: small-sweep.csv" in output
    rows = pd.read_csv("small-sweep.csv")
    assert len(rows) == 3 * rows.bank_id.nunique() and rows.simulated.all()
    assert "'=1+1 <b>" in set(rows.bank_name)
    assert "=1+1 <b>" not in (tmp_path / "small-sweep.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({}, "either --history, or --vary"),
        ({"vary": "times=1:2:3", "history": True}, "either --history, or --vary"),
        ({"vary": ["times=1:2:3", "times=2:3:3"]}, "one series or two"),
        ({"vary": "times=1:2"}, "SERIES=FROM:TO:COUNT"),
        ({"vary": "times=1:1:5"}, "two different ends"),
        ({"vary": "unemployment=7:9:3"}, "unemployment_pct"),
        ({"vary": "unemployment_pct=1:9:3"}, "One of the points cannot"),
        ({"vary": ["times=0:2:101", "rates=+0:+3:100"]}, "at most 10,000 points"),
        ({"vary": "times=1:2:3", "like": "severly_adverse"}, "Did you mean"),
        ({"vary": "average_cet1_ratio_pct=-1:-5:3"}, "No bank's lowest ratio responds to average_cet1"),
        ({"vary": "rates=level:1:5:3"}, "has no level"),
        ({"vary": "times=1:2:3", "quarter": "2025Q1"}, "no scenario that starts in 2025Q1 or earlier"),
        ({"vary": "times=1:2:3", "out": "sweep.pdf"}, "NAME.html"),
        ({"vary": "times=1:2:3", "banks": "NOBODY"}, "No single bank"),
    ],
)
def test_a_sweep_that_makes_no_sense_is_refused_with_the_cause(finished, choices, cause):
    with pytest.raises(StudyError, match=cause):
        open_study(finished("small").root).sweep(**choices)


def test_a_sweep_does_not_start_from_stale_or_absent_results(small, tmp_path):
    small.edit("balance_sheets", lambda rows: rows.assign(cet1_capital=rows.cet1_capital * 0.9))
    assert "bankstress run" in small(
        "sweep", "--vary", "times=1:2:3", "--out", tmp_path / "a.html", fails=True
    )
    unrun = Driver.simulated(tmp_path / "unrun")
    assert "bankstress run" in unrun("sweep", "--history", "--out", tmp_path / "a.html", fails=True)
    assert not list(tmp_path.glob("a.*"))


def test_the_page_maps_the_breaches_and_draws_the_chosen_banks_frontier(demo, tmp_path):
    sweep, path = open_study(demo.root).sweep, tmp_path / "sweep.html"
    found = sweep("severely_adverse", TWO_SERIES, out=path, banks="MAPLE")
    with opened(path) as page:
        assert drawn(page) == {"breaches", "shortfall"} and page.is_visible("#simulated")

        def traces():
            return page.eval_on_selector(
                "#breaches .js-plotly-plot", "plot => plot.data.map((each) => each.z)"
            )

        for bank in ("MAPLE", "DOGWOOD"):
            counts, room = traces()
            own = found.lowest[found.lowest.bank_id == bank]
            assert np.transpose(counts).ravel().tolist() == list(found.points.breaches)
            np.testing.assert_allclose(np.transpose(room).ravel(), own.lowest_pct - own.hurdle_pct, atol=0.01)
            assert page.locator("#breaches .contourlevel path").count()
            page.select_option("#breaches select.choice", label=found.banks.name["DOGWOOD"])
            settled(page)
        assert len(table(page, "sweep-banks")) == 13
    sweep(history=True, out=path)
    with opened(path) as page:
        assert drawn(page) == {"mean-fall"}
