"""What an import does to the files that are there."""

from pathlib import Path

import pytest

from tests.driver import Driver
from tests.inputs.importing import files, take

BANKS = "bank_id,name,ticker\nalder,Alder Bank,ALD\n"
VALUES = "Day,ALD,BIR\n2024-01-02,1500,700\n2024-01-03,1510.5,\n"
AS = ("--as", "market_data.market_cap")


@pytest.fixture
def study(tmp_path):
    return Driver.of(tmp_path / "study", banks=BANKS)


def test_banks_are_matched_or_added_and_twice_changes_nothing(study):
    assert "Added to banks: BIR" in take(study, VALUES, *AS)
    assert study.path("market_data").read_text() == (
        "date,bank_id,market_cap\n2024-01-02,BIR,700\n2024-01-02,alder,1500\n2024-01-03,alder,1510.5\n"
    )
    before = files(study)
    assert "Nothing changed" in take(study, VALUES, *AS) and files(study) == before
    assert "1 revised value" in take(study, VALUES.replace("1500", "1499"), *AS)
    assert (
        list(study.read("market_data").market_cap) == [700, 1499, 1510.5]
        and files(study).keys() == before.keys()
    )


def test_a_dry_run_writes_nothing(study):
    assert "3 new rows" in take(study, VALUES, *AS, "--dry-run")
    assert [path.name for path in study.root.rglob("*.*")] == ["bankstress.toml", "banks.csv"]


def test_nothing_that_the_user_typed_is_dropped(study):
    typed = """My prices
Date;Bank ID;Price;Remark
02.01.2024;ALDER;12,5;checked
04.01.2024;alder;ask Treasury;
"""
    study.write("market_data", typed)
    assert "inputs/originals" in take(study, VALUES, *AS)
    lines = study.path("market_data").read_text().splitlines()
    assert lines[:3] == [
        "date,bank_id,price,Remark,market_cap",
        "2024-01-02,alder,12.5,checked,1500",
        "2024-01-04,alder,ask Treasury,,",
    ]
    assert typed.encode() in files(study).values()


def test_a_workbook_among_the_inputs_is_merged_and_kept(study):
    book = study.root / "inputs" / "banks.xlsx"
    study.read("banks").to_excel(book, index=False)
    study.path("banks").unlink()
    content = book.read_bytes()
    take(study, VALUES, *AS)
    assert list(study.read("banks").bank_id) == ["alder", "BIR"]
    assert not book.exists() and content in files(study).values()


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("", AS, "is empty"),
        (VALUES, (), "no source that bankstress knows"),
        (VALUES, ("--as", "market_data.marketcap"), "Did you mean 'market_cap'"),
        (VALUES, ("--as", "market_indicators.market_index"), "--column"),
        (VALUES, (*AS, "--bank", "CED"), "no bank 'CED'"),
        (VALUES + "2024-01-03,9,\n", AS, "different values for the same date, bank_id: 2024-01-03, alder"),
        (VALUES + "2024-01-04,1,510,7\n", AS, "row 4 has more cells"),
        ("Day,ALD\n03/04/2024,1\n", AS, "date_order"),
        ("Day,ALD\n2024-01-02,x\n2024-01-03,y\n", AS, "first 'x' in row 2"),
        ("observation_date,XYZ\n2024-01-02,1\n", (), "FRED series XYZ"),
        ("observation_date,DGS5\n2024-01-02,\n", (), "no rows to take"),
        ("Open,High,Low,Close,Volume\n1,1,1,1,1\n", (), "no column Date"),
    ],
)
def test_a_failed_import_names_the_cause_and_leaves_the_inputs(study, text, options, cause):
    before = files(study)
    assert cause in take(study, text, *options, fails=True) and files(study) == before


def test_a_file_that_cannot_be_replaced_undoes_the_others(study, monkeypatch):
    before, rename = files(study), Path.replace

    def refusing(path, target):
        if target.name == "market_data.csv":
            raise PermissionError("market_data.csv is open in another program")
        return rename(path, target)

    monkeypatch.setattr(Path, "replace", refusing)
    assert "another program" in take(study, VALUES, *AS, fails=True) and files(study) == before


def test_one_file_per_bank_and_a_row_per_bank(study):
    own = "Datum;Kurs;Wert\n02.01.2024;12,5;1.500.000\n"
    take(study, own, *AS, "--column", "Wert", "--scale", "0.001", "--bank", "ALD")
    take(study, own, "--as", "market_data.price", "--column", "Kurs", name="CED.csv")
    take(study, "date,ticker,px\n03/04/2024,ald,13\n", "--as", "market_data.price", "--date-order", "mdy")
    assert study.path("market_data").read_text().splitlines()[1:] == [
        "2024-01-02,alder,1500,",
        "2024-01-02,CED,,12.5",
        "2024-03-04,alder,,13",
    ]


def test_a_ticker_with_two_permnos_is_two_banks(study):
    take(study, "PERMNO,date,TICKER,PRC\n1,20240102,SIL,5\n2,20240103,SIL,-6\n")
    assert list(study.read("market_data").bank_id) == ["SIL", "PERMNO2"]


def test_a_name_that_looks_like_a_formula_is_written_as_text_and_read_back(study):
    take(study, "bank_id,name\nBIR,=1+1\n")
    assert "BIR,'=1+1," in study.path("banks").read_text()
    study("run", "--select", "banks")
    assert study.value("SELECT name FROM banks WHERE bank_id = 'BIR'") == "=1+1"


def test_a_price_files_name_finds_its_bank_and_is_not_noted_as_a_ticker(study):
    prices = "Date,Open,High,Low,Close,Adj Close,Volume\n2024-01-02,1,1,1,5,4,10\n"
    take(study, prices, name="ald (1).csv")
    take(study, prices, "--bank", "birch")
    assert list(study.read("market_data").bank_id) == ["alder", "birch"]
    assert list(study.read("banks").ticker.fillna("")) == ["ALD", ""]


@pytest.mark.parametrize(
    ("name", "text", "table"),
    [
        ("DGS5.csv", "observation_date,DGS5\n2024-01-02,4.1\n", "market_indicators"),
        ("cds.csv", "Date,ALD,BIR\n2024-01-02,80,90\n", "cds_spreads"),
        ("ALD.csv", "Date,Open,High,Low,Close,Adj Close,Volume\n2024-01-02,1,1,1,5,4,10\n", "market_data"),
        (
            "prices.csv",
            "Price,Close,High,Low,Open,Volume\nTicker,ALD,ALD,ALD,ALD,ALD\nDate,,,,,\n"
            "2024-01-02,5,1,1,1,10\n2024-01-03,6,1,1,1,10\n",
            "market_data",
        ),
    ],
)
def test_the_order_of_a_downloads_columns_does_not_matter(study, name, text, table):
    backwards = "".join(",".join(line.split(",")[::-1]) + "\n" for line in text.splitlines())
    take(study, backwards, name=name)
    assert len(study.read(table)) and "Nothing changed" in take(study, text, name=name)


@pytest.mark.parametrize("permno", ["91000", "91000.0", '"91,000"', "91.000", "91 000", "91'000"])
def test_a_numeric_id_is_the_same_in_any_number_format(study, permno):
    study.write("banks", f"bank_id,permno\nalder,{permno}\n")
    take(study, "PERMNO,date,PRC\n91000,20240102,5\n")
    take(study, f"PERMNO,date,PRC\n{permno},20240103,6\n")
    assert list(study.read("market_data").bank_id) == ["alder", "alder"]


def test_a_row_without_data_adds_no_bank(study):
    take(study, "PERMNO,date,PRC\n(id),(day),(USD)\n7,20240102,5\n8,20240102,\n")
    assert list(study.read("banks").bank_id) == ["alder", "PERMNO7"]


def test_an_id_is_the_same_in_any_case_or_form(study):
    names = ["OAK", "oak", "\uff2f\uff21\uff2b", "OAK"]
    prices = "".join(f"2024-03-0{4 + day},{name},5{day}\n" for day, name in enumerate(names))
    take(study, f"date,bank_id,price\n{prices}")
    assert study.read("banks").bank_id.tolist() == ["alder", "OAK"]
    assert study.read("market_data").bank_id.tolist() == ["OAK"] * 4
