"""Series of the economy, as statistical offices publish them."""

import pytest
from pytest import approx

from tests.inputs.importing import paste, rows, take

LONG = "DATAFLOW,LAST UPDATE,freq,unit,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"


def long(unit, *observations):
    return LONG + "".join(f"ESTAT:X(1.0),03/04/24 11:00:00,Q,{unit},{each},\n" for each in observations)


def series(study, name):
    return rows(study, "macro_history")[name].to_dict()


@pytest.mark.parametrize("month", ["2010-{:02}", "2010M{:02}", "2010-M{:02}", "2010-{:02}-01"])
def test_months_become_their_quarters_mean_and_a_part_of_one_is_left_out(study, month):
    text = "month,rate\n" + "".join(f"{month.format(each)},{4 + each / 10}\n" for each in range(1, 8))
    output = take(study, text, "--as", "macro_history.unemployment_pct")
    assert series(study, "unemployment_pct") == approx({"2010Q1": 4.2, "2010Q2": 4.5})
    assert "2010Q3" in output


def test_several_series_are_told_apart_by_the_column_that_differs(study):
    text = long("I15", "DE,2023-Q1,140", "DE,2023-Q2,138", "FR,2023-Q1,120", "FR,2023-Q2,121")
    refusal = take(study, text, "--as", "macro_history.house_price_index", fails=True)
    assert "geo is DE or FR" in refusal
    paste(refusal)
    assert series(study, "house_price_index") == {"2023Q1": 140, "2023Q2": 138}
    assert "No row has geo ES" in take(
        study, text, "--as", "macro_history.house_price_index", "--where", "geo=ES", fails=True
    )


def test_growth_over_a_quarter_is_annualised_and_that_over_a_year_refused(study):
    target, growth = ("--as", "macro_history.real_gdp_growth_pct"), ("DE,2023-Q1,1", "DE,2023-Q2,-2")
    assert "year before" in take(study, long("CLV_PCH_SM", *growth), *target, fails=True)
    take(study, long("CLV_PCH_PRE", *growth), *target)
    assert series(study, "real_gdp_growth_pct") == approx({"2023Q1": 4.060401, "2023Q2": -7.763184})


GROWTH = ("--as", "macro_history.real_gdp_growth_pct")
KEY = "GDP at market prices (MNA.Q.Y.I9.W2.S1.S1.B.B1GQ._Z._Z._Z.EUR.LR.{})"
VOLUMES = '"Chain linked volumes, {}"'


def under(header):
    return f"date,{header}\n2023-03-31,1\n2023-06-30,-2\n"


def of_unit(unit):
    return long(unit, "GY,2023-Q1,1", "GY,2023-Q2,-2")


@pytest.mark.parametrize(
    ("text", "first"),
    [
        (under(KEY.format("G1")), 4.060401),
        (under("GDPC1_PCH"), 4.060401),
        (under("gdp_qoq"), 4.060401),
        ("GDP growth on the previous quarter\n\n" + under("Ruritania"), 4.060401),
        (of_unit(VOLUMES.format("percentage change on previous period")), 4.060401),
        (of_unit(VOLUMES.format("annualized percentage change on previous period")), 1),
        (of_unit("CLV_PCH_ANN"), 1),
        (under("GDPC1_PCA"), 1),
        (under("growth"), 1),
        (under("q/q saar"), 1),
        ("Percent change from preceding period\nSeasonally adjusted at annual rates\n\n" + under("GDP"), 1),
        (under("q/q (volumes at previous year prices)"), 4.060401),
    ],
)
def test_growth_is_annualised_once_however_its_file_says_what_it_is(study, text, first):
    take(study, text, *GROWTH)
    assert series(study, "real_gdp_growth_pct")["2023Q1"] == approx(first)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (under(KEY.format("GY")), "year before"),
        (under("GDPC1_PC1"), "year before"),
        (under("GDP (y/y)"), "year before"),
        (
            of_unit(VOLUMES.format("percentage change compared to same period in previous year")),
            "year before",
        ),
        (of_unit("CLV_I10"), "is a level"),
        (of_unit("CLV10_MEUR"), "is a level"),
        (of_unit("CLV_PCH_PRE").replace(",Q,", ",NSA,"), "seasons"),
        ("date,GDP\n2023-03-31,105\n2023-06-30,106\n", "too much"),
    ],
)
def test_what_is_no_growth_over_a_quarter_is_refused(study, text, cause):
    assert cause in take(study, text, *GROWTH, fails=True)


def test_the_suggested_series_is_one_that_can_be_the_column(study):
    text = of_unit("RCH_A") + long("I15_Q", "GY,2023-Q1,141", "GY,2023-Q2,142").removeprefix(LONG)
    prices = ("--as", "macro_history.house_price_index")
    assert "is a level" in take(study, text, *prices, "--where", "unit=RCH_A", fails=True)
    paste(take(study, text, *prices, fails=True))
    assert series(study, "house_price_index") == {"2023Q1": 141, "2023Q2": 142}
    assert "None of them can be" in take(study, text, *GROWTH, fails=True)
