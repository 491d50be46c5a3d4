"""What the US forms give, against the studies that were made from them and against the forms' own totals."""

import zipfile

import pandas as pd
import pytest
from pytest import approx

from stress_assets.tables import INPUTS
from tests.driver import Driver
from tests.shared_data import shared

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("filings")]


def assert_as_in(study, table, right, least):
    key = [column.name for column in INPUTS[table].key]
    right, found = (
        pd.read_csv(shared(f"studies/{right}/{table}.csv")).set_index(key),
        study.read(table).set_index(key),
    )
    if table == "asset_holdings":
        # That study leaves Ally's 3 million of trading assets, filed without schedule HC-D, in other_assets.
        right.loc[
            ("2025-09-30", "RSSD1562859", "equities_and_other_trading"), ["amount", "fair_value_amount"]
        ] += 3
        right.loc[("2025-09-30", "RSSD1562859", "other_assets"), "amount"] -= 3
    both = right.index.intersection(found.index)
    assert len(both) >= least
    for name in right.columns.intersection(found.columns):
        assert list(found[name][both].fillna(0)) == approx(list(right[name][both].fillna(0)), abs=0.0011), (
            name
        )


@pytest.fixture(scope="module")
def imported(tmp_path_factory):
    study = Driver.of(
        tmp_path_factory.mktemp("filings"), banks=shared("studies/fed-tests/inputs/banks.csv").read_text()
    )
    study(
        "import",
        shared("samples/fr-y9c/bhcf2509.txt"),
        shared("samples/fr-y9c/bhcf1809.txt"),
        *shared("samples/fed").iterdir(),
    )
    return study


@pytest.mark.parametrize(
    ("table", "least"),
    [("loan_books", 400), ("balance_sheets", 60), ("stress_disclosures", 300), ("scenarios", 28)],
)
def test_the_loan_class_inputs_are_those_of_fed_tests(imported, table, least):
    assert_as_in(imported, table, "fed-tests/inputs", least)


def test_the_call_reports_classes_and_the_other_items_add_up_to_the_forms_totals(tmp_path):
    (path,), study = shared("samples/call-reports").glob("*.zip"), Driver.of(tmp_path, banks="bank_id\n")
    study("import", path, "--all-banks")
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if name.split()[-2:-1] in (["RCCI"], ["RIBI"], ["RI"])]
        form = pd.concat(
            [pd.read_csv(archive.open(name), sep="\t", skiprows=[1], index_col=0) for name in names], axis=1
        )
    ids = study.read("banks").set_index("bank_id").rssd

    def total(codes):
        return form[codes.split()].sum(axis=1) / 1000

    def ours(table, column, where="bank_id == bank_id"):
        rows = study.read(table).query(where)
        return list(rows[column].set_axis(ids[rows.bank_id])[form.index])

    abroad = form.RCFD2122.notna()
    at_home = total("RCON1420 RCON1288 RCON1590 RCON2107 RCONJ454 RCONJ464 RCON2165") - total("RCON2123")
    assert len(form[~abroad]) > 20
    other = pd.Series(ours("loan_books", "loans", "loan_class == 'other'"), form.index)
    assert list(other[~abroad]) == approx(list(at_home[~abroad].clip(lower=0)), abs=0.005)
    consolidated = total(
        "RCFDB532 RCFDB533 RCFDB534 RCFDB536 RCFDB537 RCFD1590 RCFD2081 RCFD2107 RCFD1563 RCFDF162 RCFDF163"
    )
    property_ = total(
        "RCFD1410 RCFDF158 RCFDF159 RCFD1420 RCFD1797 RCFD5367 RCFD5368 RCFD1460 RCFDF160 RCFDF161"
    )
    classed = total("RCONF158 RCONF159 RCON1797 RCON5367 RCON5368 RCON1460 RCONF160 RCONF161")
    assert list(other[abroad]) == approx(
        list((consolidated + property_ - classed - total("RCFD2123"))[abroad]), abs=0.005
    )
    lost = (
        total("RIAD3584 RIAD4644 RIAD4266 RIADB512 RIAD4643 RIADF185 RIADC880") + total("RIAD4655") * abroad
    )
    back = (
        total("RIAD3585 RIAD4628 RIAD4267 RIADB513 RIAD4627 RIADF187 RIADF188") + total("RIAD4665") * abroad
    )
    # One bank was acquired on 1 December, and a month gives no typical quarter.
    quarters = pd.Series(4, form.index).mask(form.RIAD9106 == 20221201)
    assert quarters.isna().sum() == 1
    assert ours("loan_books", "net_charge_offs", "loan_class == 'other'") == approx(
        list((lost - back) / quarters), abs=0.005, nan_ok=True
    )
    pretax = total("RIAD4301 RIADJJ33 RIADC216") - total("RIADHT70 RIAD3521 RIAD3196")
    assert ours("balance_sheets", "pre_provision_revenue") == approx(
        list(pretax / quarters), abs=0.005, nan_ok=True
    )


@pytest.mark.parametrize(
    ("table", "least"), [("asset_holdings", 450), ("capital_requirements", 31), ("interbank_totals", 32)]
)
def test_the_spillovers_inputs_are_those_of_the_dfast_study(imported, table, least):
    assert_as_in(imported, table, "dfast-2026/spillovers", least)
