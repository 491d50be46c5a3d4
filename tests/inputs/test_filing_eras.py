"""Small filings of every form and era, with the values that their codes add up to."""

import json

import pandas as pd
import pytest
from pytest import approx

from stress_assets.importing import quantities
from stress_assets.importing.sources.filing_codes import CALL, FDIC, Y9C, codes, rules
from tests.inputs.importing import files, rows, take

BOOKS = {"RCON2170": 9400_000, "RCON3210": 780_000}


def call_report(study, day, **schedules):
    """Imports bank 7's schedules, each a mapping of codes to thousands."""
    paths = []
    for name, filed in ({"RC": BOOKS} | schedules).items():
        paths.append(study.root.parent / f"FFIEC CDR Call Schedule {name} {pd.Timestamp(day):%m%d%Y}.txt")
        lines = [["IDRSSD", *filed], ["", *["AMOUNT"] * len(filed)], [7, *filed.values()]]
        paths[-1].write_text("".join("\t".join(map(str, line)) + "\n" for line in lines))
    return study("import", *paths, "--all-banks")


def y9c(study, day, **filed):
    filed = {"RSSD9001": 7, "RSSD9999": day, "BHCK2170": 4000_000, "BHCK3210": 400_000} | filed
    return take(study, pd.DataFrame([filed]).to_csv(sep="^", index=False), "--all-banks")


def fdic(study, *records):
    usual = {"CERT": 5, "REPDTE": 20231231, "ASSET": 900_000, "EQ": 80_000}
    return take(study, pd.DataFrame([usual | record for record in records]).to_csv(index=False))


def last(study, *columns):
    return rows(study, "balance_sheets").iloc[-1][list(columns)].tolist()


def empty_or(*values):
    return approx([float("nan") if value is None else value for value in values], nan_ok=True)


def income(interest, net, acquired="00000000"):
    amounts = {"RIAD4073": interest, "RIAD4340": net, "RIAD4074": 3 * interest, "RIAD4079": 0, "RIAD4093": 0}
    return {code: 1000 * amount for code, amount in amounts.items()} | {"RIAD9106": acquired}


@pytest.mark.parametrize("form", [CALL, Y9C, FDIC])
def test_every_item_that_the_table_of_codes_refers_to_is_in_it(form):
    assert [code for code in codes(form, *rules(form)) if not code.isalnum() or code != code.upper()] == []


@pytest.mark.parametrize(
    ("acquired", "second", "third"),
    [
        ("20240401", (42, 5, 126), (48, 7, 135)),
        ("20240331", (42, 5, 126), (48, 7, 135)),
        ("20240516", (None, None, None), (48, 7, 270 / (1 + 46 / 91))),
    ],
)
def test_income_starts_again_at_an_acquisition(study, acquired, second, third):
    columns = ("interest_expense", "net_income", "pre_provision_revenue")
    output = call_report(study, "2024-06-30", RI=income(42, 5, acquired))
    call_report(study, "2024-03-31", RI=income(40, 20))
    assert "acquisition" in output and "RSSD7 on 2024-06-30" in output
    assert last(study, *columns) == empty_or(*second)
    call_report(study, "2024-09-30", RI=income(90, 12, acquired))
    assert last(study, *columns) == empty_or(*third)


def test_an_acquisition_of_an_earlier_year_changes_nothing(study):
    assert "acquisition" not in call_report(study, "2024-06-30", RI=income(42, 6, "20230516"))
    assert last(study, "interest_expense", "net_income", "pre_provision_revenue") == [21, 3, 63]


def test_negative_interest_is_named_and_empties_what_was_derived_before(study):
    fdic(study, {"REPDTE": 20230630, "EINTEXP": 30_000, "NETINC": 4000})
    assert last(study, "interest_expense", "net_income") == [15, 2]
    output = fdic(study, {"REPDTE": 20230331, "EINTEXP": 40_000, "NETINC": 9000})
    assert "negative for CERT5 on 2023-06-30" in output
    assert last(study, "interest_expense", "net_income") == empty_or(None, None)


@pytest.mark.parametrize(
    ("day", "deposits", "capital"),
    [
        ("2008-12-31", {"RCONA243": 200_000, "RCONA242": 900_000, "RCONK222": 0}, {"RCR": "RCON"}),
        ("2012-12-31", {"RCONA243": 200_000, "RCONK221": 500_000, "RCONK222": 400_000}, {"RCR": "RCFD"}),
        ("2014-06-30", {"RCONA243": 200_000, "RCONK221": 900_000}, {"RCRIA": "RCON"}),
        ("2014-06-30", {"RCONA243": 200_000, "RCONK221": 900_000}, {"RCRIB": "RCFA"}),
        ("2014-06-30", {"RCONA243": 200_000, "RCONK221": 900_000}, {"RCRII": "RCON"}),
        ("2017-03-31", {"RCONA243": 0, "RCONHK06": 200_000, "RCONK222": 900_000}, {"RCRI": "RCOA"}),
    ],
)
def test_large_time_deposits_and_capital_in_each_era(study, day, deposits, capital):
    capital = {name: {f"{each}A223": 7000_000, f"{each}8274": 700_000} for name, each in capital.items()}
    nil = dict.fromkeys(["RCONB993", "RCONB995", "RCON3548"], 0)
    borrowed = {"RCON2651": 300_000, "RCONB571": 0}
    call_report(study, day, RC=BOOKS | nil, RCE=deposits, RCM=borrowed, **capital)
    assert last(study, "short_term_wholesale_funding", "rwa", "tier1_capital") == [1400, 7000, 700]


@pytest.mark.parametrize(("day", "estimate"), [("2009-06-30", 415), ("2009-09-30", 265)])
def test_the_uninsured_estimate_takes_off_the_limit_that_the_form_counts_by(study, day, estimate):
    call_report(study, day, RCO={"RCONF051": 500_000, "RCONF052": 1000, "RCONF047": 40_000, "RCONF048": 100})
    assert last(study, "uninsured_estimate") == [estimate]


def test_a_sum_is_empty_with_an_unreadable_term_or_without_a_needed_one(study):
    sheet = BOOKS | {"RCON2200": "7O00", "RCFN2200": 500, "RCON2150": 900, "RCON3163": 3000, "RCON0426": 1000}
    assert "cannot be read" in call_report(study, "2016-12-31", RC=sheet)
    assert last(study, "deposits", "nonperforming_assets", "intangible_assets") == empty_or(None, None, 4)


def test_a_smaller_holding_companys_holdings(study):
    securities = {"BHCKHT50": 0, "BHCKG300": 0, "BHCKKX52": 500_000, "BHCKKX55": 300_000}
    securities = (
        dict.fromkeys(codes(Y9C, "htm.agency_mbs", "afs.agency_mbs", "cash_and_balances"), "") | securities
    )
    del securities["BHCK0395"]
    output = y9c(study, 20250331, **securities, BHCAP838=0, BHCK3545=200_000, BHCK0395=250_000)
    held = rows(study, "asset_holdings").loc["2025-03-31", "RSSD7"]
    assert held[["amount", "fair_value_amount"]].T.to_dict("list") == {
        "agency_mbs": [800, 300],
        "cash": [250, 0],
        "equities_and_other_trading": [200, 200],
        "other_assets": [2750, 0],
    }
    assert rows(study, "interbank_totals").empty and "interbank_totals: RSSD7 on 2025-03-31" in output


def test_the_fdics_zeros_for_not_reported(study):
    unreported = dict.fromkeys(["DEPUNA", "RWAJ", "RBCT1C", "SCHF", "EQ", "NETINC"], 0)
    fdic(study, unreported | {"SCHA": 5000, "DEPUNINS": 290_000, "BRO": 0, "RBCT1J": 70_000})
    blank = ("uninsured_deposits", "rwa", "cet1_capital", "htm_fair_value", "book_equity", "net_income")
    assert last(study, *blank) == empty_or(*[None] * 6)
    assert last(study, "uninsured_estimate", "brokered_deposits", "tier1_capital") == [290, 0, 70]


@pytest.mark.parametrize(("fields", "rwa"), [({"RWAJ": 600_000}, 600), ({"RWAJ": 0}, 610), ({}, 610)])
def test_the_fdics_rwa_are_those_of_the_cet1_ratio(study, fields, rwa):
    fdic(study, {"RWAJT": 610_000} | fields)
    assert last(study, "rwa") == [rwa]


@pytest.mark.parametrize(
    ("filed", "right", "wrong", "says"),
    [
        ({"RWAJ": 500_000, "RBCT1C": 60_000}, {"IDT1CER": 12}, {"IDT1CER": 14}, "(12 against 14)"),
        ({}, {"LIAB": 820_000}, {"LIAB": 700_000}, "(780,000 against 900,000)"),
        ({"INTINC": 9000, "NIM": 5000}, {"EINTEXP": 4000}, {"EINTEXP": 400}, "(400 against 4,000)"),
        ({"DEP": 700_000}, {"DEPUNA": 700_000}, {"DEPUNA": 800_000}, "(800,000 against 700,000)"),
        ({"LNLSGR": 500_000}, {"LNOT1T3": 499_000}, {"LNOT1T3": 300_000}, "(300,000 against 500,000)"),
    ],
)
def test_a_filing_that_disagrees_with_itself_is_named(study, filed, right, wrong, says):
    output = fdic(study, filed | right, filed | wrong | {"CERT": 6})
    assert f"taken as filed: CERT6 on 2023-12-31 {says}." in output and "CERT5 on" not in output


def test_the_fdics_fields_give_loan_books_revenue_and_buckets(study):
    classes = {"RERSFM": 100, "RERSF2": 10, "RELOC": 20, "CI": 80, "RECONS": 30, "REMULT": 40, "RENRES": 50}
    classes |= {"CRCD": 5, "CON": 25}
    record = {f"LN{name}": 1000 * amount for name, amount in classes.items()} | {"LNLSGR": 400_000}
    assert "loan_books, it also needs LNCI" in fdic(study, {k: v for k, v in record.items() if k != "LNCI"})
    assert rows(study, "loan_books").empty
    record |= {f"NT{name}": 40 * amount for name, amount in classes.items()} | {"NTLNLS": 16_000}
    record |= {"NIM": 30_000, "NONII": 10_000, "NONIX": 24_000, "EQCDIVC": 4000, "SCPT5T15": 70_000}
    fdic(study, record | {"CHBAL": 50_000, "FREPO": 1000, "SC": 70_000, "NCLNLS": 3000, "ORE": 500})
    book = rows(study, "loan_books").loc["2023-12-31", "CERT5"]
    right = {"first_lien": 100, "junior_lien": 30, "business": 80, "cre": 120, "cards": 5}
    right |= {"other_consumer": 20, "other": 45}
    assert book.loans.to_dict() == right and (100 * book.net_charge_offs).to_dict() == approx(right)
    columns = ("pre_provision_revenue", "common_dividends", "cash", "cash_and_securities")
    assert last(study, *columns, "nonperforming_assets") == [4, 1, 51, 120, 3.5]
    assert rows(study, "repricing").amount.to_dict() == {
        ("2023-12-31", "CERT5", "pass_throughs", "5_15y"): 70
    }


def test_a_certificate_that_is_no_number_makes_no_bank(study):
    assert "1 row without a date or a bank" in fdic(study, {}, {"CERT": "#DIV/0!"})
    assert list(rows(study, "banks").index) == ["CERT5"]


def test_an_amended_filing_empties_a_bucket(study):
    fdic(study, {"SCNM3LES": 1000, "SCNM1T3": 2000})
    fdic(study, {"SCNM3LES": 0, "SCNM1T3": 3000})
    assert list(rows(study, "repricing").amount) == [0, 3]


FAILURES = [
    {"CERT": 5, "NAME": "Oak Bank", "FAILDATE": "3/10/2023", "RESTYPE": "FAILURE"},
    {"CERT": 6, "NAME": "Yew Bank", "FAILDATE": "1/5/2009", "RESTYPE": "ASSISTANCE"},
    {"CERT": 8, "NAME": "Ash Bank", "FAILDATE": "5/1/2023", "RESTYPE": "FAILURE"},
]


@pytest.mark.parametrize(
    "content",
    [
        json.dumps({"data": [{"data": each} for each in FAILURES]}),
        "Bank Name\xa0,Cert\xa0,Closing Date\xa0\nOak Bank,5,10-Mar-23\nAsh Bank,8,1-May-23\n".encode(
            "cp1252"
        ),
        "Bank Name,CERT,Closing Date\nOak Bank,5,3/10/2023\nAsh Bank,8,5/1/2023\n",
    ],
    ids=["api", "site", "older"],
)
def test_a_bank_fails_by_its_certificate_and_never_by_its_name(study, content):
    study.write("banks", "bank_id,name,cert,failed_on\nOAK,,5,\nYEW,,6,\nASH,Ash Bank,,\nELM,,9,2010-01-08\n")
    assert "put 8 into the column cert" in take(study, content)
    failed = rows(study, "banks").failed_on.dropna().astype(str)
    assert failed.to_dict() == {"ELM": "2010-01-08", "OAK": "2023-03-10"}
    before = files(study)
    take(study, content)
    assert files(study) == before


def test_the_download_of_a_chart_names_its_bank_in_the_files_name(study):
    study.write("banks", "bank_id,cert\nOAK,5\n")
    take(study, "RISDATE,DEP\n20231231,700000\n", name="Oak_Bank_5_Quarterly_Deposits.csv")
    assert rows(study, "balance_sheets").deposits.to_dict() == {("2023-12-31", "OAK"): 700}


@pytest.mark.parametrize(
    "content",
    [
        "ItemName,Description,Value\nInstitution Name,,OAK\nReport Date,,20241231\nID_RSSD,,7\n"
        "BHCK2170,Assets,4000000\nTEXT8562,Remark,Fees\nBHCK4340,Income,8000\n",
        "Call Date;Bank RSSD Identifier;MDRM #;Value;Line Number\n20241231;7;RCON2170;4000000;12\n"
        "20241231;7;RIAD4340;4000;14\n20241231;7;RIAD9106;20240701;M7\n",
    ],
    ids=["y9c", "call report"],
)
def test_a_single_filing(study, content):
    take(study, content)
    found = rows(study, "balance_sheets").loc["2024-12-31", "RSSD7"]
    assert (found.total_assets, found.net_income) == (4000, 2)


def test_a_parents_own_filing_is_refused(study):
    assert "parent company alone" in take(study, "ItemName,Value\nBHSP2170,4000\n", fails=True)


def test_only_a_bank_that_revises_a_value_is_compared_with_its_stored_series(study, monkeypatch):
    fdic(study, *({"CERT": cert} for cert in range(1, 30)))
    compared = []
    monkeypatch.setattr(quantities, "_conflict", lambda *series: compared.append(series))
    fdic(study, *({"CERT": cert, "REPDTE": 20240331} for cert in range(1, 30)), {"CERT": 2}, {"EQ": 81_000})
    assert len(compared) == 1 and len(rows(study, "balance_sheets")) == 58


def test_the_fdics_revenue_is_before_a_write_off_of_goodwill(study):
    income = {"REPDTE": 20230331, "NIM": 9000, "NONII": 1000, "NONIX": 56_000}
    assert "Without EINTGW" in fdic(study, income)
    assert "EINTGW" not in fdic(study, income | {"EINTGW": 50_000})
    assert last(study, "pre_provision_revenue") == [4]


def test_a_code_that_a_file_lacks_is_not_zero(study):
    output = y9c(study, 20200930, BHFN6631=400_000, BHFN6636=600_000, BHCK2309=100_000, BHCK3548=300_000)
    assert last(study, "deposits", "short_term_wholesale_funding") == empty_or(None, None)
    assert "To give deposits, it also needs BHDM6631 and BHDM6636" in output


def test_a_required_item_that_stays_empty_is_named(study):
    assert "needs book_equity" in take(study, "CERT,REPDTE,ASSET\n5,20231231,900000\n")
    assert "book_equity" in study("check")


def test_provisions_are_those_of_a_typical_quarter_and_take_all_credit_losses(study):
    fdic(study, {"REPDTE": 20230630, "ELNATR": 6000})
    assert last(study, "provisions") == [3]
    y9c(study, 20240331, BHCK4230=4000, BHCKJJ33=5000)
    assert last(study, "provisions") == [5]
