"""The conclusions on real data."""

import pytest
from pytest import approx

from tests.driver import Driver
from tests.shared_data import reference, shared


def test_the_stress_buffers_are_the_federal_reserves(fed_tests):
    found = fed_tests.sql("FROM bank_outcomes WHERE quarter = '2024Q4' AND scenario = 'severely_adverse'")
    both = reference("stress_buffers").merge(found, on="bank_id", how="left")
    assert (both.stress_buffer_pct_x - both.stress_buffer_pct_y).abs().mean(skipna=False) == approx(
        0.10, abs=0.005
    )


@pytest.mark.slow
def test_the_ebas_banks_are_held_to_their_own_minimums_and_requirements(tmp_path):
    study = Driver(tmp_path / "eba")
    study("init")
    study("import", shared("samples/eba/TRA_OTH.csv"))
    assert "fall below their own hurdles, with a capital shortfall of 3,109 million" in study("run").replace(
        "EUR ", ""
    )
    found = study.sql("FROM bank_outcomes WHERE scenario = 'adverse'")
    lacking = found[["capital_shortfall", "buffer_shortfall"]]
    assert list((lacking > 0).sum()) == [2, 14] and list(lacking.sum()) == approx([3109, 37_258], abs=0.5)
    summary = study.sql("FROM stress_summary WHERE scenario = 'adverse' AND method = 'prudential'")
    assert summary.capital_shortfall_before.sum() == approx(found.capital_shortfall.sum())
