"""Real filings, against the inputs that the reference answers were worked out from."""

import pandas as pd
import pytest
from pytest import approx

from stress_assets.models import rate_paths
from tests.inputs.importing import rows
from tests.models.rates.test_scenario_rates import jump
from tests.shared_data import reference, shared

pytestmark = pytest.mark.slow


def test_call_reports_give_the_inputs_of_the_insured_banks_study(study):
    output = study("import", *shared("samples/call-reports/2022Q4").iterdir(), "--all-banks")
    assert "taken as filed" not in output
    folder = shared("studies/us-insured/inputs")
    found = rows(study, "balance_sheets").loc["2022-12-31"].rename(lambda bank: int(bank[4:]))
    right = pd.read_csv(folder / "balance_sheets.csv", index_col=[0, 1]).loc["2022-12-31"].loc[found.index]
    assert len(found) == 30
    # The sample lacks the part of schedule RC-O that has the estimate's codes.
    for name in right.columns.drop("uninsured_estimate"):
        assert list(found[name].fillna(0)) == approx(list(right[name].fillna(0)), abs=0.0011), name
    buckets = pd.read_parquet(folder / "repricing.parquet").astype({"period_end": str, "bank_id": int})
    buckets = buckets[(buckets.period_end == "2022-12-31") & buckets.bank_id.isin(found.index)]
    right = {(f"RSSD{row.bank_id}", row.position, row.bucket): row.amount for row in buckets.itertuples()}
    assert rows(study, "repricing").amount["2022-12-31"][lambda amount: amount > 0].to_dict() == approx(
        {key: amount for key, amount in right.items() if amount > 0}
    )


def test_y9c_gives_the_scores_inputs_and_every_filers_securities_add_up(study):
    output = study("import", shared("samples/fr-y9c/bhcf2509.txt"), "--all-banks")
    assert "taken as filed" not in output
    right = reference("small-banks/answers").query("source == 'fr-y9c'").set_index("bank_id")
    found = rows(study, "balance_sheets").loc["2025-09-30"]
    for name in (
        "intangible_assets",
        "nonperforming_assets",
        "construction_loans",
        "brokered_deposits",
        "cash_and_securities",
    ):
        assert list(found[name][right.index]) == approx(list(right[name]), abs=0.0011), name
    assert (found.tier1_capital.notna() & found.rwa.isna()).sum() == 28


def test_y9c_gives_every_holding_company_its_rates_without_buckets(study):
    path = shared("samples/fr-y9c/bhcf2509.txt")
    study("import", path, "--all-banks")
    filings = rows(study, "balance_sheets").reset_index()
    assert set(rate_paths(filings, jump(4.0)).status) == {"ok"}
    filed = pd.read_csv(path, sep="^", encoding="cp1252", dtype=str, on_bad_lines="skip").set_index(
        "RSSD9001"
    )
    own, jpm = filings.set_index("bank_id").loc["RSSD1039502"], filed.loc["1039502"]
    cash = jpm[["BHCK0081", "BHCK0395", "BHCK0397", "BHCKB989", "BHDMB987"]].astype(float).sum()
    right = [cash, *jpm[["BHCK1772", "BHCK1773"]].astype(float)]
    assert list(1000 * own[["cash", "afs_cost", "afs_fair_value"]]) == approx(right)


def test_a_later_filing_renames_a_tested_bank_and_gives_its_city(study):
    for name in (
        "fed/public_results_DFAST_2026.csv",
        "fr-y9c/bhcf2509.txt",
        "fed/public_results_DFAST_2026.csv",
    ):
        study("import", shared(f"samples/{name}"))
    study("import", *shared("samples/call-reports/2022Q4").iterdir(), "--bank", "802866")
    banks = study.read("banks").set_index("rssd")[["name", "city", "state"]]
    assert list(banks.loc[1025608]) == ["FIRST HAWAIIAN, INC.", "HONOLULU", "HI"]
    assert list(banks.loc[802866]) == ["SILICON VALLEY BANK", "SANTA CLARA", "CA"]
    assert banks.name[1039502] == "JPMorgan Chase & Co."
