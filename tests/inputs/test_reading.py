"""Files as people save them give the rows of a clean file, or an error that names the cause."""

import io
import zipfile
from datetime import date

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from stress_assets.errors import InputError
from stress_assets.inputs import canonical
from stress_assets.settings import InputSettings
from stress_assets.tables import INPUTS

HEADER = "period_end,bank_id,total_assets,book_equity,net_income"
CLEAN = f"""{HEADER}
2008-12-31,Crédit,2175052.5,-1668.25,
2009-03-05,NA,1234,56.125,7
2009-03-31,007,9.5,1,0.5
"""
GERMAN = (
    "Period End;Bank ID;TOTAL ASSETS;Book-Equity;net income\n31.12.2008;Crédit;2.175.052,5;-1.668,25;\n"
    "05.03.2009;NA;1.234;56,125;7\n31.03.2009;007;9,5;1;0,5\n"
)
BANKS = pd.DataFrame({"bank_id": ["Crédit", "NA", "007"]})


def dated(*days):
    return CLEAN.replace("2008-12-31", days[0]).replace("2009-03-05", days[1]).replace("2009-03-31", days[2])


def workbook(*rows, formats=()):
    book, file = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cell in formats:
        book.active[cell].number_format = "0.0%"
    book.save(file)
    return file.getvalue()


def load(folder, content, name="balance_sheets.csv", **reading):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    try:
        return canonical.load(folder, INPUTS[path.stem], InputSettings(**reading), BANKS)
    finally:
        path.unlink()


def values(loaded):
    return loaded.rows.drop(columns=["file", "row"]).sort_values("period_end", ignore_index=True)


TYPED = [
    [date(2008, 12, 31), "Crédit", 2175052.5, -1668.25, None],
    [date(2009, 3, 5), "NA", 1234, 56.125, 7],
    [date(2009, 3, 31), 7, 9.5, 1, 0.5],
]
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "Windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "German": GERMAN,
    "declared delimiter": "sep=;\n" + GERMAN,
    "French": GERMAN.replace("2.175.052", "2\u202f175\u202f052").replace("1.668", "1 668"),
    "accountant": CLEAN.replace("2175052.5,-1668.25", '"$2,175,052.50","(1,668.25)"').replace(
        "1234", '"1,234"'
    ),
    "spaces": CLEAN.replace(",", " , "),
    "title and footnote": f"Balance sheets, in millions\n\n{CLEAN}\nSource: annual reports, own sums\n",
    "padded title": f"Filings,,,,\n,,,,\n{CLEAN},,,,\n* preliminary,,,,\n",
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "two files joined": CLEAN + CLEAN,
    "reversed": "\n".join([HEADER, *CLEAN.splitlines()[:0:-1]]),
    "ids in another case": CLEAN.replace("Crédit", "CRÉDIT").replace("NA", "na").replace("007", "7.0"),
    "American dates": dated("12/31/2008", "3/5/2009", "3/31/2009"),
    "British dates": dated("31/12/08", "05/03/09", "31/03/09"),
    "month names": dated("31-Dec-08", "5-Mar-09", '"March 31, 2009"'),
    "compact dates": dated("20081231", "20090305", "20090331"),
    "serials": dated("39813", "39877", "39903"),
    "times": dated("2008-12-31 00:00:00", "2009-03-05T23:00:00-05:00", "2009/3/31"),
    "quarters": dated("Q4 2008", "2009-03-05", "2009 Q1"),
    **{
        f"{nothing} for nothing": CLEAN.replace("25,\n", f"25,{nothing}\n")
        for nothing in ("NA", "#N/A N/A", ".", "-")
    },
    "workbook": workbook(["Filings"], [], HEADER.split(","), *TYPED),
    "Parquet": pd.DataFrame(TYPED, columns=HEADER.split(","))
    .astype({"bank_id": str})
    .set_index("period_end")
    .to_parquet(),
}


def test_a_clean_file(tmp_path):
    rows = load(tmp_path, CLEAN).rows
    assert list(rows.total_assets) == [2175052.5, 1234, 9.5] and list(rows.bank_id) == ["Crédit", "NA", "007"]
    assert list(rows.quarter) == ["2008Q4", "2009Q1", "2009Q1"] and rows.unread.isna().all()


@pytest.mark.parametrize("form", SAVED)
def test_any_way_of_saving_gives_the_same_rows(tmp_path, form):
    pd.testing.assert_frame_equal(
        values(load(tmp_path, SAVED[form])), values(load(tmp_path, CLEAN)), check_exact=True
    )


@settings(max_examples=40)
@given(
    st.lists(
        st.tuples(st.dates(date(1990, 1, 1), date(2025, 1, 1)), st.integers(-(10**11), 10**11)),
        min_size=1,
        max_size=6,
    ),
    st.sampled_from(["%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%d-%b-%y", "%Y%m%d"]),
    st.sampled_from([",.", ".,", " ,", "'."]),
    st.sampled_from([0, 2, 3]),
)
def test_a_file_is_read_right_or_called_ambiguous(tmp_path, rows, style, marks, digits):
    written = [
        f"{number / 10**digits:,.{digits}f}".translate(str.maketrans(",.", marks)) for _, number in rows
    ]
    lines = [
        f"{day:{style}};{text};{index}"
        for index, ((day, _), text) in enumerate(zip(rows, written, strict=True))
    ]
    try:
        found = load(
            tmp_path, "\n".join(["date;market_index;rate_3m_pct", *lines]), "market_indicators.csv"
        ).rows
    except InputError as error:
        assert "under [inputs]" in str(error)
    else:
        assert list(found.date.dt.date) == [day for day, _ in rows]
        assert list(found.market_index) == [number / 10**digits for _, number in rows]


@pytest.mark.parametrize(
    ("row", "setting", "column", "right"),
    [
        ("03/04/2008,A,10,1,", {"date_order": "dmy"}, "period_end", pd.Timestamp("2008-04-03")),
        ("03/04/2008,A,10,1,", {"date_order": "mdy"}, "period_end", pd.Timestamp("2008-03-04")),
        (
            "13/04/2008,A,10,1,\n04/14/2008,A,10,1,",
            {"date_order": "dmy"},
            "period_end",
            pd.Timestamp("2008-04-13"),
        ),
        ('2008-03-31,A,"1,234",1,', {"decimal_mark": "."}, "total_assets", 1234),
        ('2008-03-31,A,"1,234",1,', {"decimal_mark": ","}, "total_assets", 1.234),
    ],
)
def test_an_ambiguous_file_names_the_setting_that_decides_it(tmp_path, row, setting, column, right):
    with pytest.raises(
        InputError, match=rf"balance_sheets.csv row \d, column {column}.*{next(iter(setting))}"
    ):
        load(tmp_path, f"{HEADER}\n{row}\n")
    assert load(tmp_path, f"{HEADER}\n{row}\n", **setting).rows[column][0] == right


def test_a_percent_sign_is_read_in_the_columns_unit(tmp_path):
    text = "date,bank_id,total_return,implied_vol_pct,market_cap\n2008-01-02,NA,1.5%,25 %,5%\n"
    typed = workbook(
        text.splitlines()[0].split(","), ["2008-01-02", "NA", 0.015, 0.25, 0.05], formats=["C2", "D2", "E2"]
    )
    for content in (text, typed):
        row = load(tmp_path, content, "market_data.csv").rows.iloc[0]
        assert (row.total_return, row.implied_vol_pct) == (0.015, 25) and row.unread.startswith(
            "market_cap: 5"
        )
    assert (
        load(tmp_path, "date,bank_id,spread_bp\n2008-01-02,NA,1.05%\n", "cds_spreads.csv").rows.spread_bp[0]
        == 105
    )


def test_quarters_and_scenarios_in_any_spelling(tmp_path):
    lines = (
        f"{text},Severely Adverse,{step},5"
        for step, text in enumerate(["2008 Q4", "Q4 2008", "4Q08", "31.12.2008"])
    )
    rows = load(tmp_path, "\n".join(["quarter,scenario,step,Unemployment (%)", *lines]), "scenarios.csv").rows
    assert (
        rows[["quarter", "scenario", "unemployment_pct"]].to_numpy().tolist()
        == [["2008Q4", "severely_adverse", 5]] * 4
    )


def test_unreadable_rows_are_marked_with_their_place(tmp_path):
    rows = load(
        tmp_path,
        f"Title\n\n{CLEAN}\n2009-06-30,NA,1,234,5,6\n2009-13-01,NA,9,1,\n2009-09-30,NA,9x,1,\n"
        "2009-12-31,NA,1,234,5,\n",
    ).rows
    assert rows.dropna(subset="unread")[["row", "unread"]].to_numpy().tolist() == [
        [8, "more cells than the header has: 6"],
        [9, "period_end: 2009-13-01"],
        [10, "total_assets: 9x"],
        [11, "more cells than the header has: an empty one"],
    ]


def test_what_is_not_read_is_told(tmp_path):
    notes = load(tmp_path, CLEAN.replace("net_income", "net_incom") + "Source: own\n").notes
    assert "'net_incom' is not read. Did you mean 'net_income'?" in notes[0] and "row 5" in notes[1]
    assert load(tmp_path, "").notes == ["balance_sheets.csv is empty."]
    (tmp_path / "~$balance_sheets.xlsx").write_bytes(b"\x05Owner")
    assert not load(tmp_path, CLEAN).notes


def test_other_code_pages(tmp_path):
    russian = "bank_id,name\nA,Сбербанк России\nB,Банк Открытие\n"
    for saved in ("cp1251", "utf-8", "utf-16"):
        found = load(tmp_path, russian.encode(saved), "banks.csv", encoding="cp1251")
        assert found.rows.name[0] == "Сбербанк России" and not found.notes
    assert "`encoding`" in load(tmp_path, russian.encode("cp1251"), "banks.csv").notes[0]
    polish = "bank_id,name\nA,Śląski\n".encode("cp1250")
    assert "`encoding`" in load(tmp_path, polish, "banks.csv").notes[0]
    assert load(tmp_path, polish, "banks.csv", encoding="cp1250").rows.name[0] == "Śląski"


def packed(size):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * size)
    return file.getvalue()


REFUSED = {
    "binary": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)),
    "without its byte-order mark": CLEAN.encode("utf-16-le"),
    "middle of row 4": CLEAN[:-9],
    "never closes": CLEAN + '2009-06-30,"Cré',
    "cut off or damaged": SAVED["workbook"][:2000],
    "is cut off": SAVED["Parquet"][:500],
    "cannot be opened as a workbook": packed(10),
    "unpacks to 2 MB, past the limit": packed(2_000_000),
    "has 2 MB, past the limit": b"1" * 2_000_000,
    "no column total_assets. Did you mean 'total_asets'": CLEAN.replace("assets", "asets"),
    "two columns called book_equity": CLEAN.replace("net_income", "Book equity"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(tmp_path, cause):
    with pytest.raises(InputError, match=f"balance_sheets.csv.*{cause}"):
        load(tmp_path, REFUSED[cause], max_file_mb=1)


def test_a_long_id_in_the_last_row_is_no_footnote(tmp_path):
    loaded = load(tmp_path, "bank_id,name,country\nCiti,,\nBank of America,,\n", "banks.csv")
    assert list(loaded.rows.bank_id) == ["Citi", "Bank of America"] and not loaded.notes
