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
