"""docs/us-banks.md, whose commands name the files as the samples do."""

import re

import docx
import pandas as pd
import pytest
from pytest import approx

from stress_assets.models import MEASURES
from tests.driver import Driver, bankstress
from tests.inputs.importing import type_into
from tests.questions.test_explain import check
from tests.report.reading import drawn, opened
from tests.report.test_report import STRESS
from tests.shared_data import CHECKOUT, shared

pytestmark = pytest.mark.slow


def write_downloads(folder, tickers):
    """The sample prices are adjusted, so these are `us-2023`'s, laid out as Yahoo and FRED lay them out."""
    inputs = shared("studies/us-2023/inputs")
    market = (
        pd.read_csv(inputs / "market_data.csv").query("date >= '2024-10-01'").rename(columns={"date": "Date"})
    )
    for ticker in tickers:
        rows = market[market.bank_id == ticker].set_index("Date")
        fields = dict.fromkeys(["Open", "High", "Low", "Close"], rows.price)
        adjusted = (1 + rows.total_return.fillna(0)).cumprod()
        pd.DataFrame(
            fields | {"Adj Close": adjusted, "Volume": range(1, len(rows) + 1), "Stock Splits": 0}
        ).to_csv(folder / f"{ticker}.csv")
    rates = pd.read_csv(inputs / "market_indicators.csv")[["date", "rate_5y_pct"]]
    rates.set_axis(["observation_date", "DGS5"], axis=1).to_csv(folder / "DGS5.csv", index=False)


def follow(guide, study, banks=None):
    for command, words in re.findall(rf"^bankstress (\w+) {study.root.name}\b(?!-)(.*)", guide, re.MULTILINE):
        arguments = [
            found
            for each in words.split()
            for found in list(study.root.parent.glob(each))
            or sorted(shared("samples").glob(f"*/{each}"))
            or [each]
        ]
        bankstress(command, study.root, *arguments)
        if command == "init" and banks:
            study.write("banks", banks)


def test_the_walk_from_public_downloads_to_a_report(tmp_path):
    guide = (CHECKOUT / "docs" / "us-banks.md").read_text(encoding="utf-8")
    banks, study = re.search(r"```csv\n(.*?)```", guide, re.DOTALL)[1], Driver(tmp_path / "us-banks")
    write_downloads(tmp_path, [line.partition(",")[0] for line in banks.splitlines()[1:]])
    follow(guide, study, banks)
    last_day = study.sql("FROM distance_measures WHERE date = '2025-12-31' AND status = 'ok'")
    assert set(last_day.measure) == set(MEASURES) and study.value("SELECT count(*) FROM data_findings") == 0
    addons = study.sql("FROM stress_summary WHERE quarter = '2025Q4' AND scenario = 'severely_adverse'")
    assert addons.groupby("method").cet1_effect_bp.count().min() >= 30
    with opened(study.root / "reports" / "2025Q4.html") as page:
        assert drawn(page) >= STRESS | {"heat-map"} and "JPMorgan" in page.inner_text("#banks")


def test_the_walk_for_banks_that_the_federal_reserve_does_not_test(tmp_path):
    study = Driver(tmp_path / "untested")
    follow((CHECKOUT / "docs" / "us-banks.md").read_text(encoding="utf-8"), study)
    found = (
        study.sql("FROM stress_summary WHERE cet1_effect_bp IS NOT NULL")
        .groupby(["scenario", "method"])
        .size()
    )
    assert found[["severely_adverse", "crisis_2008"]].min() > 300 and len(found) == 9
    falls = (
        study.sql(
            "FROM depletion_forecasts JOIN banks USING (bank_id) WHERE rssd NOT IN (SELECT "
            f"id_rssd::VARCHAR FROM '{shared('samples/fed/public_results_DFAST_2026.csv')}' WHERE "
            "exercise_name LIKE '2026%' AND id_rssd > 0)"
        )
        .groupby("scenario")
        .modelled_pct
    )
    assert list(falls.size()) == [318, 318] and list(falls.median()) == approx([3.09, 4.69], abs=0.01)
    sources = study.sql("FROM bank_outcomes WHERE scenario = 'crisis_2008'").source.value_counts()
    assert sources["top_down"] > 250 and sources["loan_classes"] > 25
    assert (
        study.value("SELECT count(*) FROM depletion_bands")
        > 500
        < study.value("SELECT count(*) FROM leverage_paths")
    )
    with opened(study.root / "reports" / "2025Q4.html") as page:
        assert {"capital-bridge", "loan-losses", "bands"} <= drawn(page)
        assert "its ratio may fall by" in page.inner_text("#banks") and "no usual error" in page.inner_text(
            "#loan-classes"
        )


def test_the_walk_from_the_ebas_file_to_a_scenario_of_ones_own(tmp_path):
    guide, study = (
        (CHECKOUT / "docs" / "european-banks.md").read_text(encoding="utf-8"),
        Driver(tmp_path / "eu-banks"),
    )
    for line in re.findall(r"(?m)^bankstress (\w+ eu-banks.*)", guide):
        command, _, *arguments = line.split()
        if command == "run":
            study.write("scenarios", re.search(r"```csv\n(.*?)```", guide, re.DOTALL)[1])
        output = study(
            command, *(shared(f"samples/eba/{each}") if "." in each else each for each in arguments)
        )
    assert "adjusted to its published path in adverse" in output
    lowest = study.sql("FROM bank_outcomes").pivot(index="bank_id", columns="scenario").cet1_min_pct
    assert len(lowest.dropna()) == 50 and (lowest.slump < lowest.adverse).all()
    assert not study.value("SELECT count(series_without_effect) FROM scenario_effects")
    columns = "bank_id, total_assets, book_equity, cet1_capital, pre_provision_revenue, provisions"
    right = f"SELECT {columns} FROM '{shared('studies/eba-2021/inputs/balance_sheets.csv')}' ORDER BY 1"
    found = study.sql(f"SELECT {columns} FROM balance_sheets ORDER BY 1")
    pd.testing.assert_frame_equal(found, study.sql(right), check_dtype=False, atol=0.01)
    # That study's RWA lack the transitional adjustments, which the EBA's ratio includes.
    start = study.sql(
        "SELECT 100 * cet1_capital / balance_sheets.rwa AS filed, stress_projections.cet1_ratio_pct AS "
        "published FROM balance_sheets JOIN stress_projections USING (bank_id) WHERE step = 0 AND scenario "
        "= 'adverse'"
    )
    assert len(start) == 50 and list(start.filed) == approx(list(start.published), abs=1e-4)


def test_the_walk_from_a_workbook_to_a_small_countrys_briefing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    guide, study = (CHECKOUT / "docs" / "small-country.md").read_text(encoding="utf-8"), Driver("our-banks")
    sheets = iter(
        [
            "banks",
            "balance_sheets",
            "large_exposures",
            "loan_books",
            "scenarios",
            "loss_rates",
            "interbank_exposures",
        ]
    )
    output = ""
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", guide, re.DOTALL):
        if kind == "csv":
            sheet = next(sheets)
            assert f"`{sheet}`" in guide.partition(block)[0]
            type_into(study.root / "workbook.xlsx", **{sheet: block})
        else:
            output += "".join(bankstress(*line.split()[1:]) for line in block.splitlines())
    found = study.sql("FROM bank_outcomes").set_index("bank_id")
    assert found.lowest_pct.count() == found.rate_part.count() == 5 and found.interbank_part["CYCAD"] < -1
    assert list(study.sql("FROM attention_list WHERE bad_loans_uncovered").bank_id) == ["DOUM"]
    check(study, "ACACIA")
    brief = docx.Document("briefing.docx")
    with opened(tmp_path / "our-banks" / "reports" / "2025Q4.html") as page:
        assert {"shock-map", "aggregate-path"} <= drawn(page)
        shown = page.inner_text("main") + output + " ".join(each.text for each in brief.paragraphs)
    assert "Each bank's CET1 ratio after each shock" in [each.text[:39] for each in brief.paragraphs]
    assert not re.findall(r".{0,60}(?:\bUS\b|U\.S\.|America|Federal|\bFed\b|FDIC|Y-9C|dollar).{0,40}", shown)
