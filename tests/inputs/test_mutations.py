"""An ordinary file, saved some other way, gives the same numbers or a message with the cause."""

import shutil

import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from stress_assets.cli import main
from tests.driver import Driver
from tests.inputs.importing import files, rows

DAYS = [f"{day:%Y-%m-%d}" for day in pd.bdate_range("2023-03-13", periods=8)]
LEVELS = [1041.25, 1052.5, 1038.75, 1047.5, 1061.25, 1055.5, 1049.75, 1066.5]
ORDINARY = {
    "OAK.csv": (
        "market_data",
        "price",
        (),
        [["Date", "Open", "High", "Low", "Close", "Adj Close", "Volume"]]
        + [[day, *[level] * 5, 900 + n] for n, (day, level) in enumerate(zip(DAYS, LEVELS, strict=True))],
    ),
    "values.csv": (
        "market_data",
        "market_cap",
        ("--as", "market_data.market_cap"),
        [["Date", "Søndre", "Yew"]]
        + [[day, level, 2 * level] for day, level in zip(DAYS, LEVELS, strict=True)],
    ),
    "crsp.csv": (
        "market_data",
        "market_cap",
        (),
        [["PERMNO", "date", "PRC", "SHROUT"]]
        + [[70001, day, level, 5000] for day, level in zip(DAYS, LEVELS, strict=True)],
    ),
    "quotes.csv": (
        "cds_spreads",
        "spread_bp",
        (),
        [["Dates", "OAK CDS EUR SR 5Y Corp"]]
        + [[day, level] for day, level in zip(DAYS, LEVELS, strict=True)],
    ),
    "SP500.csv": (
        "market_indicators",
        "market_index",
        (),
        [["observation_date", "SP500"]] + [[day, level] for day, level in zip(DAYS, LEVELS, strict=True)],
    ),
}
NUMBERS = [
    str,
    "{:,.2f}".format,
    lambda x: str(x).replace(".", ","),
    "${}".format,
    lambda x: str(x).translate({48 + d: 0xFF10 + d for d in range(10)}),
]
DATES = ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d-%b-%y", "%Y%m%d", "%Y-%m-%d 00:00:00-05:00"]


@st.composite
def mutated(draw, table):
    header, *body = table
    number, date, name = (
        draw(st.sampled_from(NUMBERS)),
        draw(st.sampled_from(DATES)),
        draw(st.sampled_from([str, str.upper, " {} ".format])),
    )
    body = draw(st.permutations(body + draw(st.lists(st.sampled_from(body), max_size=2))))
    cells = [
        [
            f"{pd.Timestamp(each):{date}}"
            if each in DAYS
            else number(each)
            if isinstance(each, float)
            else each
            for each in row
        ]
        for row in body
    ]
    order = draw(st.permutations(range(len(header))))
    frame = pd.DataFrame(
        cells, columns=[each if each in ("Søndre", "Yew") else name(each) for each in header]
    ).iloc[:, order]
    lines = frame.to_csv(index=False, sep=draw(st.sampled_from(",;\t"))).splitlines()
    lines.insert(draw(st.integers(1, len(lines))), "")
    text = (
        draw(st.sampled_from(["", "Saved on Monday\n\n"]))
        + draw(st.sampled_from(["\n", "\r\n"])).join(lines)
        + "\n"
    )
    encoding = draw(
        st.sampled_from(["utf-8", "utf-8-sig", "utf-16"] + ["cp1252"] * (number is not NUMBERS[-1]))
    )
    return text.encode(encoding)


def attempt(folder, name, content):
    """The values taken, or `None` after a refusal, which must have a cause and change nothing."""
    table, column, flags, _ = ORDINARY[name]
    shutil.rmtree(folder / "study", ignore_errors=True)
    study = Driver.of(folder / "study")
    (folder / name).write_bytes(content)
    result = CliRunner().invoke(
        main, ["import", str(study.root), str(folder / name), *flags], catch_exceptions=False
    )
    if result.exit_code:
        assert name in result.output and "Nothing was imported" in result.output and not files(study)
        return None
    return rows(study, table)[column]


def plain(name):
    return "".join(",".join(map(str, row)) + "\n" for row in ORDINARY[name][3]).encode()


@pytest.mark.parametrize("name", ORDINARY)
def test_another_spelling_gives_the_same_numbers(tmp_path, name):
    right = attempt(tmp_path, name, plain(name))

    @settings(max_examples=15)
    @given(mutated(ORDINARY[name][3]))
    def holds(content):
        pd.testing.assert_series_equal(attempt(tmp_path, name, content), right)

    holds()


@pytest.mark.parametrize("name", ORDINARY)
def test_a_cut_file_gives_its_whole_rows_or_a_message(tmp_path, name):
    right = attempt(tmp_path, name, plain(name))

    @settings(max_examples=15)
    @given(st.integers(0, len(plain(name))))
    def holds(length):
        if (found := attempt(tmp_path, name, plain(name)[:length])) is not None:
            # Only a cut inside the very last number cannot be told.
            assert (found != right[found.index]).sum() <= (plain(name)[length - 1 : length] != b"\n")

    holds()
