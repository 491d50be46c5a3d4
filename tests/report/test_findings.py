"""The sentences and the list of banks say what the tables hold, and no more."""

import re

import pytest
from pytest import approx

from stress_assets import open_study
from tests.driver import Driver, bankstress
from tests.report.reading import Report, lowest_of
from tests.shared_data import shared


def numbers(text):
    """Without those of dates, quarters and names."""
    plain = re.sub(r"\d{4}Q\d|\d{4}-\d\d-\d\d|CET1|Tier 1", "", text).replace("−", "-")
    return re.findall(r"-?\d+(?:,\d{3})*(?:\.\d+)?", plain)


TEST = "quarter = '2025Q4' AND scenario = 'severely_adverse'"
NOW = "FROM watch_list WHERE quarter = '2025Q4'"
JOINT = f"""
    SELECT step, weighted_avg(cet1_ratio_pct, rwa) AS ratio, -weighted_avg(scenario_part, rwa) AS alone,
        -sum(COLUMNS('^(funding|fire_sale|interbank)_part$') * rwa) / sum(rwa)
    FROM outcome_paths WHERE {TEST} AND step <= 9 GROUP BY 1"""
OUTCOMES = f"FROM bank_outcomes WHERE {TEST}"
SPILLOVERS = f"""(
    SELECT funding_method, 'main' AS variant, weighted_avg(cet1_effect_bp, rwa) AS loss
    FROM (FROM spillover_addons WHERE {TEST} QUALIFY step = max(step) OVER ()) GROUP BY ALL
    UNION ALL SELECT funding_method, variant, weighted_avg(cet1_effect_bp, rwa)
    FROM spillover_sensitivities WHERE {TEST} AND funding_method = 'rollover' GROUP BY ALL
)"""
CITED = {
    "Of 8 banks assessed": f"""SELECT count(*), count(*) FILTER (
        breaking_run_pct IS NOT NULL OR marked_equity < 0 OR score_pct >= 5 OR bank_id IN (
            SELECT bank_id FROM attention_list WHERE quarter = '2025Q4' AND bad_loans_uncovered UNION
            SELECT bank_id {OUTCOMES} AND lowest_pct < 9.4)) {NOW}""",
    "Share prices give": """SELECT count(naive_distance), median(naive_distance),
        91, count(*) FILTER (has_fallen), count(quarter_distance_change),
        -min(quarter_distance_change) FILTER (has_fallen) FROM (
            SELECT *, quarter_distance_change < -0.005 AND quarter_return_pct < 0 AS has_fallen
            FROM market_moves WHERE quarter = '2025Q4')""",
    "The systemic risk": "SELECT spread FROM systemic_risk_indicator WHERE date = '2025-12-31'",
    "In the severely": f"""SELECT (SELECT count(DISTINCT bank_id) FROM stressed_cet1_paths WHERE {TEST}),
        start, ratio, alone, funding_part, fire_sale_part, interbank_part
        FROM ({JOINT}), (SELECT ratio AS start FROM ({JOINT}) WHERE step = 0) ORDER BY ratio LIMIT 1""",
    "Dearer funding is": f"""SELECT (SELECT 100 * avg(cet1_min_pct - lowest_with_funding_pct) {OUTCOMES}),
        avg(cet1_effect_bp)
        FROM stress_summary WHERE {TEST} AND method = 'rollover'""",
    "After the scenario": f"""SELECT 100 * (fire_sale_part + interbank_part), step
        FROM ({JOINT}) WHERE step = 9""",
    "Of 6 banks with": f"SELECT count(requirement_pct), sum(buffer_shortfall) {OUTCOMES}",
    "The whole rollover": f"""SELECT max(loss) FILTER (funding_method = 'rollover' AND variant = 'main'),
        max(loss) FILTER (funding_method = 'none'), min(loss), max(loss) FROM {SPILLOVERS}""",
    "Dogwood": f"SELECT 9.4, sum(capital_shortfall) {OUTCOMES}",
    "If the stock market": """SELECT 40, count(*) FILTER (srisk > 0), count(srisk),
        sum(srisk) FILTER (srisk > 0) FROM systemic_shortfall WHERE quarter = '2025Q4'""",
    "If 50 %": f"SELECT 50, count(run_capital_pct), min(run_capital_pct) {OUTCOMES}",
    "Of 8 banks tested": """SELECT count(DISTINCT bank_id), count(DISTINCT bank_id) FILTER (
        capital_shortfall > 0 AND test <> 'combined') - 3 FROM sensitivity_tests WHERE quarter = '2025Q4'""",
    "The borrower": """SELECT banks, loss FROM common_borrowers WHERE quarter = '2025Q4'
        ORDER BY banks_below_hurdle DESC, loss DESC""",
    "If 3 %": "SELECT 3, days[1], days[2], days[3] FROM (SELECT min(days, 3) AS days FROM liquidity_days "
    "WHERE quarter = '2025Q4')",
    "At market yields": """SELECT count(*), abs(sum(total_loss)),
        abs(100 * sum(total_loss) / sum(tier1_capital))
        FROM rate_marks JOIN balance_sheets USING (bank_id, quarter)
        WHERE quarter = '2025Q4' AND shock = 'none'""",
    "In a deposit run": """SELECT 50, lowest[1], lowest[2], lowest[3] FROM (
        SELECT min(capital_after_pct, 3) AS lowest
        FROM deposit_runs WHERE quarter = '2025Q4' AND shock = 'none')""",
    "From the filings": """SELECT count(*) FILTER (score_pct >= 5), count(*)
        FROM failure_scores WHERE quarter = '2025Q4'""",
    "1 bank without": "SELECT count(DISTINCT bank_id), 4 FROM leverage_paths WHERE quarter = '2025Q4'",
    "For 1 bank": "SELECT count(DISTINCT bank_id), count(DISTINCT bank_id) FROM stressed_cet1_paths WHERE "
    f"{TEST} "
    "AND "
    "source = 'top_down'",
    "The capital paths": f"""SELECT count(DISTINCT bank_id) FILTER (source = 'disclosure'),
        count(DISTINCT bank_id) FILTER (source = 'projection'),
        count(DISTINCT bank_id) FILTER (source = 'top_down') FROM stressed_cet1_paths WHERE {TEST}""",
    "The priced distress": """SELECT by_sector[1], by_sector[2] FROM (
        SELECT list(share ORDER BY sector) AS by_sector
        FROM (SELECT sector, 100 * sum(distress_cost) / sum(asset_value) AS share
            FROM (FROM priced_distress_costs WHERE quarter = '2025Q4' AND status = 'ok'
                QUALIFY date = max(date) OVER (PARTITION BY bank_id)) JOIN banks USING (bank_id)
            GROUP BY sector))""",
    "Korsgaard": f"SELECT avg(cet1_effect_bp) FROM stress_summary WHERE {TEST} AND method = 'solvency'",
}


def test_each_number_in_the_findings_is_that_of_its_table_and_a_bank_has_one_figure(tested_twice, tmp_path):
    study = tested_twice.copy(tmp_path / "study")
    study.configure("simulated = true\n[stress]\nhurdle_pct = 9.4")
    output, report, checked = study("run"), Report(study, "2025Q4"), set()
    leading = [part for part in report.every_part if part.kind == "text" and part.style == "lead"]
    others = [part for part in (*report.parts["stress-test"], *report.parts["addons"]) if part.kind == "text"]
    others.append(report.parts["spillovers"][1])
    for text in {part.text for part in (*leading, *others)}:
        if shown := numbers(text):
            (start,) = (each for each in CITED if text.startswith(each))
            right = study.sql(CITED[start]).iloc[0].astype(float)
            digits = [len(each.partition(".")[2]) for each in shown]
            assert len(right) == len(shown), text
            assert shown == [f"{value:,.{at}f}" for value, at in zip(right, digits, strict=True)], text
            checked.add(start)
    assert checked == set(CITED)

    lowest = study.sql(
        f"SELECT bank_id, name, lowest_pct FROM bank_outcomes JOIN banks USING (bank_id) WHERE {TEST} "
        "AND lowest_pct IS NOT NULL"
    )
    of_the_test = report.text("stress-test").partition("Of 6 banks with")[0]
    for bank, name, figure in lowest.to_numpy():
        shown = f"{figure:.2f}" if 9.35 <= figure < 9.4 else f"{figure:.1f}"
        assert lowest_of(report.grid("bank-list"))[name] == shown
        assert report.figure("bridge", bank).figure["data"][0]["x"][-1] == approx(figure, abs=1e-4)
        assert re.search(rf"^{re.escape(name)}( +\S+){{6}} +{shown} ", output, re.MULTILINE)
        assert (name in of_the_test) == (figure < 9.4)
    steps = {step.name: step.value for step in open_study(study.root).explain(bank).steps}
    assert steps["lowest CET1 ratio"] == approx(figure)


@pytest.mark.slow
def test_four_banks_are_no_banking_system_unless_their_user_says_so(small):
    of_system = ["systemic_risk_indicator", "fire_sale_vulnerability", "spillover_addons", "fire_sale_prices"]
    of_system += ["spillover_sensitivities", "default_impacts", "macro_feedback"]

    def statuses():
        found = {
            name: set(rows.status) for name, rows in small.tables("quarter = '2025Q4'", of_system).items()
        }
        return found | {
            "addon": set(small.sql("FROM funding_addons WHERE method = 'macroprudential'").status)
        }

    assert all(found == {"few_banks"} for found in statuses().values())
    report = Report(small, "2025Q4")
    assert "4 banks cannot stand for that" in report.findings and "indicator" not in report.findings
    assert {"Dearer funding, points", "Fire sales, points"} & set(report.grid("bridges")) == {
        "Dearer funding, points"
    }
    small.configure(
        "simulated = true\n[system]\nmin_banks = 4\n[stress]\nheadline_method = 'macroprudential'"
    )
    assert "macroprudential add-on, simulated" in small("run")
    assert all(found == {"ok"} for found in statuses().values())


def test_a_ratio_far_below_the_curve_does_not_lead_and_lost_capital_has_a_quarter(tmp_path):
    banks = [f"B{number}" for number in range(6)]
    study = Driver.of(
        tmp_path / "study",
        banks="bank_id\n" + "\n".join(banks),
        balance_sheets="period_end,bank_id,total_assets,book_equity,short_term_wholesale_funding\n"
        + "".join(f"{day},{bank},2000,100,100\n" for bank in banks for day in ("2023-12-31", "2024-03-31")),
        stress_projections="quarter,scenario,bank_id,step,cet1_ratio_pct,rwa\n"
        + "".join(
            f"2023Q4,slump,{bank},{step},{ratio},{10 if bank == 'B0' else 1000}\n"
            for bank in banks
            for step, ratio in enumerate([9, -20, -93] if bank == "B0" else [9, 3, 2])
        ),
        scenarios="quarter,scenario,step,nominal_gdp_growth_pct\n"
        + "".join(f"2023Q4,slump,{step},-3\n" for step in range(3)),
    )
    output, report = study("run"), Report(study, "2024Q1")
    assert set(study.sql("FROM stress_summary WHERE method = 'macroprudential'").status) == {"outside_curve"}
    assert "slump, prudential add-on" in output and "far outside the range" in report.findings
    assert study.value("SELECT max(exhausted_step) FROM stress_summary WHERE bank_id = 'B0'") == 1
    assert lowest_of(report.grid("bank-list"))["B0"] == "exhausted in 2024Q1" and "-93" not in output
    assert "newer filings, which go up to 2024-03-31" in report.findings


def test_a_missing_series_is_named_with_its_scenario(small):
    small.edit(
        "scenarios",
        lambda rows: rows.assign(
            cre_price_index=rows.cre_price_index.mask((rows.scenario == "baseline") & (rows.step == 3))
        ),
    )
    assert "baseline lacks cre_price_index at step 3." in small("run", "--select=loan_class_projections")


def test_europe_leads_with_estimates_and_marks_what_is_none(europe):
    report = Report(europe, "2021Q2")
    outcomes = europe.sql("FROM bank_outcomes JOIN banks USING (bank_id) WHERE scenario = 'adverse'")
    outcomes, summary = outcomes.set_index("name"), report.text("summary")
    assert "no estimate" not in summary and "On the scenario alone, no bank does" in summary
    assert f"capital shortfall of {outcomes.capital_shortfall.sum():,.0f} million" in summary
    unsettled = {"Deutsche Bank", "Societe Generale", "Danske Bank"}
    assert set(outcomes.query("funding_unsettled").index) == unsettled
    assert "3 show a warning sign" in summary and outcomes.exhausted_step.isna().all()
    assert (outcomes.lowest_with_feedback_pct < outcomes.lowest_pct).all()
    assert float(lowest_of(report.grid("bank-list"))["Societe Generale"]) < 4.5, (
        "rounding must not hide a breach"
    )
    notes = report.grid("funding-by-bank").Note
    assert set(notes.index[notes.str.contains("no estimate with the whole add-on")]) == unsettled
    lines = {
        bank: [each["name"] for each in report.figure("own-bank-path", bank).figure["data"]]
        for bank in ("DB", "INGB")
    }
    assert "Rollover (no estimate)" in lines["DB"] and "Rollover" in lines["INGB"]
    assert "All above 31 bp is no estimate" in report.findings
    assert report.grid("discounts").Note.str.startswith("no estimate").all()
    assert "funding costs that do not settle, and is no estimate" in europe("explain", "DB")
    days = europe.sql("FROM systemic_risk_indicator WHERE date BETWEEN '2020-12-23' AND '2021-01-04'")
    assert set(days.banks) == {18} and set(days.state) == {"elevated"}
    assert days.set_index("date").spread["2020-12-31"] == approx(0.20, abs=0.01)
    told = europe("explain", "DB", "--quarter", "2020Q4")
    assert "is below the floor, so 0.25 %" in told and "barrier is above its total assets" in told


def test_an_untested_bank_is_not_shown_as_safe(us_2023):
    report = Report(us_2023, "2022Q4")
    banks = report.grid("bank-list")
    (svb,) = (name for name in banks.index if "SVB" in name)
    assert banks.index.get_loc(svb) < 4 and "exceed its equity" in banks["Why it needs attention"][svb]
    assert re.search(r"Equity after losses on securities is negative for SVB", report.findings)
    assert "Not all of this was known at the end of 2022Q4" in report.findings


@pytest.mark.slow
def test_three_small_banks_do_not_set_the_systems_spread(tmp_path):
    study = Driver(tmp_path / "three")
    study("init")
    study("import", *shared("samples/fed").glob("2026_Final_*_Domestic.csv"))
    chosen = [f"--bank={each}" for each in (1048773, 2132932, 2961879)]
    bankstress("import", study.root, shared("samples/fr-y9c/bhcf2509.txt"), *chosen)
    study("scenario", "crisis_2008", "--replay", "2007Q4")
    assert "prudential add-on\n" in (output := study("run")) and "macroprudential add-on\n" not in output
    assert "too few banks" in output
    assert "filings of 2025-09-30" in Report(study, "2025Q4").text("loan-classes")


def test_filings_alone_warn_of_lost_equity_and_a_failed_banks_shortfall_is_told_apart(tmp_path):
    study = Driver.of(
        tmp_path / "study",
        banks="bank_id,failed_on,group\nGONE,2024-02-10,A+\nMARKED,,A-\nSOUND,,A-\nSPENT,,A-\nUNSTARTED,,A-\n",
        balance_sheets="period_end,bank_id,total_assets,book_equity,htm_cost,htm_fair_value\n"
        "2024-03-31,MARKED,2000,100,900,750\n2024-03-31,SOUND,2000,100,900,880\n2024-03-31,SPENT,2000,-50,,\n"
        "2023-12-31,GONE,2000,100,,\n",
        stress_projections="quarter,scenario,bank_id,step,cet1_ratio_pct,rwa\n2023Q4,slump,GONE,0,9,1000\n"
        "2023Q4,slump,GONE,1,2,1000\n2023Q4,slump,UNSTARTED,1,9,1000\n",
    )
    study("run")
    report = Report(study)
    reasons = report.grid("bank-list")["Why it needs attention"].str.partition(";")[0]
    assert reasons.to_dict() == {
        "MARKED": "losses on securities exceed its equity",
        "SPENT": "its book equity is negative",
        "SOUND": "not assessed, for lack of data",
        "UNSTARTED": "not assessed, for lack of data",
        "GONE": "failed on 2024-02-10",
    }
    assert "25 million is at GONE, which has failed" in report.text("summary")
    assert "The stress test has no result for it, since" in report.page("UNSTARTED")
    assert "= 100 - (900 - 750) = -50" in study("explain", "MARKED")
    assert len({open_study(study.root).report(group=each) for each in ("A+", "A-")}) == 2
