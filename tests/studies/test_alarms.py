"""The alarm on real share prices."""

import docx
import pandas as pd
import pytest
from pytest import approx

from scripts.validation.alarms import catches
from stress_assets.models.watch.alarm import AlarmSettings, share_alarms
from tests.shared_data import reference

FIGURES = ["return_pct", "relative_return_pct", "naive_distance", "naive_rank", "banks_ranked"]


def check(name, found, right):
    found = found.set_index(["date", "bank_id"]).loc[
        list(zip(pd.to_datetime(right.date), right.bank_id, strict=True))
    ]
    assert found[FIGURES].to_numpy(float, na_value=float("nan")) == approx(
        right[FIGURES].to_numpy(), abs=1e-5, nan_ok=True
    )
    for column in ("status", "alarm", "is_new"):
        assert list(found[column].astype(object).fillna("")) == list(
            right[column].astype(object).fillna("")
        ), name


def check_study(name, study, counts):
    found = study.sql("FROM share_alarms")
    check(name, found, reference("alarms/answers").query("study == @name and change.isna()"))
    assert (found.alarm.sum(), found.is_new.sum()) == counts
    assert catches(name, study)[0].notna().all()


def test_us(us):
    check_study("us", us, (524, 62))


def test_europe(europe):
    check_study("europe", europe, (139, 35))


def test_us_2023(us_2023):
    check_study("us-2023", us_2023, (217, 36))
    panel = us_2023.sql(
        "SELECT date, bank_id, log_return, withheld, naive_distance FROM daily_panel JOIN share_alarms USING "
        "(date, bank_id) WHERE daily_panel.quarter IN ('2022Q3', '2022Q4')"
    )
    doubted = (panel.bank_id == "SIVB") & (panel.date >= "2022-10-19")
    panel.loc[doubted, ["withheld", "naive_distance"]] = "volatility", None
    panel.loc[doubted & (panel.date == "2022-10-19"), "log_return"] = None
    found = share_alarms(panel, pd.Series(dtype="datetime64[us]"), AlarmSettings())
    check("withheld", found, reference("alarms/answers").dropna(subset="change"))


@pytest.mark.slow
def test_in_april_2023_the_briefing_names_first_republic_and_spares_first_citizens(us_2023, tmp_path):
    study = us_2023.under(
        "as_of = 2023-04-20\nfirst_quarter = '2022Q4'", tmp_path / "study", "--select=attention_list"
    )
    banks = study.sql("FROM attention_list WHERE quarter = '2023Q2'").set_index("bank_id")
    assert banks.alarm["FRC"] and banks.very_low_merton["FRC"] and banks.price_view["FRC"] == "warning"
    assert (
        min(banks.naive_rank["FCNCA"], banks.merton_rank["FCNCA"]) <= 5 and not banks.needs_attention["FCNCA"]
    )
    study("brief", tmp_path / "brief.docx")
    brief = docx.Document(tmp_path / "brief.docx")
    texts = [each.text for each in brief.paragraphs]
    assert (
        "First Republic (last on 2023-03-24; its naive distance fell from 2.51 to 0.35)"
        in texts[texts.index("Summary") + 1]
    )
    own = {}
    for table in brief.tables[:-1]:
        header, *rows = ([cell.text for cell in row.cells] for row in table.rows)
        own |= zip(header, next(row for row in rows if row[0] == "First Republic"), strict=True)
    assert (
        own["Its filing"] == "2022-12-31"
        and "SRISK, millions" in own
        and any("SRISK" in each for each in texts)
    )
