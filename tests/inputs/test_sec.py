"""The SEC's company facts."""

import json

import pytest

from tests.inputs.importing import files, rows, take
from tests.shared_data import shared


def figure(end, val, filed="2024-02-20", form="10-K", **more):
    return {"end": end, "val": val, "filed": filed, "form": form, **more}


def facts(shares=(), taxonomy="us-gaap", **concepts):
    concepts = {
        "Assets": [figure("2023-12-31", 9e9)],
        "StockholdersEquity": [figure("2023-12-31", 1e9)],
    } | concepts
    money = {name: {"units": {"USD": figures}} for name, figures in concepts.items()}
    counts = {"EntityCommonStockSharesOutstanding": {"units": {"shares": list(shares)}}}
    return json.dumps({"cik": 7, "entityName": "ALDER CORP /DE/", "facts": {taxonomy: money, "dei": counts}})


def test_jpmorgans_recorded_figures(study):
    paths = sorted(shared("samples/sec").iterdir())
    study("import", *paths)
    sheets = rows(study, "balance_sheets").xs("JPM", level="bank_id")
    assert sheets.loc["2025-12-31", ["net_income", "interest_expense"]].tolist() == [13_025, 23_813]
    then = sheets.loc["2022-12-31", ["shares_outstanding", "total_assets", "book_equity"]]
    assert then.tolist() == [2943.355459, 3_665_743, 292_332]
    before = files(study)
    assert "Nothing changed" in study("import", *paths) and files(study) == before


def test_the_first_filed_figure_of_a_periodic_form_counts(study):
    year, nine_months = (
        {"start": "2023-01-01", "end": "2023-12-31"},
        {"start": "2023-01-01", "end": "2023-09-30"},
    )
    content = facts(
        Assets=[figure("2023-12-31", 8e9, "2025-02-20"), figure("2023-12-31", 9e9)],
        NetIncomeLoss=[
            figure(val=100e6, filed="2024-01-15", form="8-K", **year),
            figure(val=104e6, form="10-K/A", **year),
            figure(val=75e6, filed="2023-11-01", form="10-Q", **nine_months),
        ],
    )
    take(study, content, name="CIK0000000007.json")
    assert rows(study, "balance_sheets")[["total_assets", "net_income"]].to_numpy().tolist() == [[9000, 29]]
    assert study.read("banks")[["bank_id", "name"]].to_numpy().tolist() == [["CIK7", "ALDER CORP"]]


@pytest.mark.parametrize(
    ("shares", "note"),
    [
        ([], "no share count"),
        ([figure("2024-01-31", 100)], "placeholder"),
        ([figure("2015-01-31", 5e7)], "last share count is of 2015-01-31"),
        ([figure("2024-01-31", 5e7), figure("2024-01-31", 2e6)], "several share counts"),
    ],
)
def test_a_doubtful_share_count_is_not_taken(study, shares, note):
    assert note in take(study, facts(shares), name="ALDR.json")
    assert rows(study, "balance_sheets").shares_outstanding.isna().all()


@pytest.mark.parametrize(("day", "count"), [("2024-01-15", 25), ("2024-02-15", 50), ("2023-12-15", 50)])
def test_a_split_before_the_count_is_not_applied_twice(study, day, count):
    study.write("banks", "bank_id\nALDR\nBIRCH\n")
    study.write("market_data", f"date,bank_id,price,split_ratio\n{day},ALDR,10,2\n2024-01-15,BIRCH,10,3\n")
    take(study, facts([figure("2024-01-31", 5e7)]), name="ALDR.json")
    assert rows(study, "balance_sheets").shares_outstanding.tolist() == [count]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (facts(taxonomy="ifrs-full"), "foreign filer"),
        (facts(Assets=[]), "no period with both Assets and StockholdersEquity"),
        ('{"cik": 7, "facts": {}}', "no figures"),
        ('{"cik": 7, "facts": {"us-gaap": []}}', "not in the SEC's layout"),
    ],
    ids=["ifrs", "no assets", "empty", "other layout"],
)
def test_what_cannot_be_read_says_why(study, content, cause):
    assert cause in take(study, content, name="ALDR.json", fails=True)
