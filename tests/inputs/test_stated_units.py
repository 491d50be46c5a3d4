"""Wherever a table says in which unit its money is, that counts."""

import pytest

from tests.inputs.importing import rows, take

AS = ("--as", "market_data.market_cap")


def long(header, extra="", cell=""):
    return f"date,ticker,{header}{extra}\n2024-03-04,ALDR,8.1{cell}\n2024-03-05,ALDR,8.2{cell}\n"


@pytest.mark.parametrize(
    ("text", "millions"),
    [
        (long("MarketCapUSDbn"), 8100),
        (long("Market cap (JPY tn)"), 8.1e6),
        (long("Market cap (Rs crore)"), 81),
        (long("market_cap", ",unit", ",USD bn"), 8100),
        (long("value", ",UNIT_MULT", ",9"), 8100),
        ("Market value in EUR billions\n\n" + long("value"), 8100),
        ("In thousand millions\n\n" + long("value"), 8100),
        ("Values (KSh billion)\nBanks with over 50 000 customers\n\n" + long("value"), 8100),
        ("Assets over 1,000 million\n\n" + long("value"), 8.1),
        (long("value ($000)"), 0.0081),
        ("BIL and its peers\n\n" + long("value"), 8.1),
        ("Banks with assets over 10 billion\n\n" + long("value"), 8.1),
        ("date,ALDR\nunit,EUR bn\n2024-03-04,8.1\n2024-03-05,8.2\n", 8100),
    ],
)
def test_a_stated_unit_is_converted(study, text, millions):
    take(study, text, *AS)
    assert rows(study, "market_data")["market_cap"].iloc[0] == millions


def test_a_title_counts_in_the_studys_own_layout_and_the_flag_overrides_it(study):
    text = "In billions\n\nperiod_end,bank_id,total_assets,book_equity\n2024-03-31,ALDR,8,1\n"
    assert "from its title" in take(study, text)
    assert list(rows(study, "balance_sheets")["total_assets"]) == [8000]
    take(study, text.replace("03-31", "06-30"), "--unit", "millions")
    assert list(rows(study, "balance_sheets")["total_assets"]) == [8000, 8]


def test_a_currency_beside_the_unit_is_not_taken_for_the_studys(study):
    study.configure('currency = "EUR"')
    assert "USD" in take(study, long("market_cap", ",unit", ",USD bn"), *AS, fails=True)


def test_a_unit_of_a_hundred_million_needs_a_scale(study):
    text = "Unit: 100 million yen\n\n" + long("value")
    assert "--scale" in take(study, text, *AS, fails=True)
    take(study, text, *AS, "--scale", 100)
    assert rows(study, "market_data")["market_cap"].iloc[0] == 810


def test_rows_in_different_units_are_refused(study):
    text = long("market_cap", ",unit", ",USD bn").replace("bn", "mn", 1)
    assert "different units" in take(study, text, *AS, fails=True)


def test_funds_and_commodities_are_no_banks(study):
    take(
        study,
        "date,Alder,Brent,XLF\n2024-03-04,15,80,40\n2024-03-05,15.1,81,40.2\n",
        "--as",
        "market_data.price",
    )
    assert len(study.read("banks")) == 1
