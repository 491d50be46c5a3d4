"""A whole banking system loses what its array of all claims would, and says what it leaves out."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from benchmarks.whole_system import (
    NO_EXPOSURES,
    scenario_system,
    simulated_exposures,
    simulated_inputs,
    stage_tables,
)
from stress_assets.errors import StudyError
from stress_assets.models import estimate_network
from stress_assets.models.spillovers import network, single_failures, sizes
from stress_assets.models.spillovers.claims import Factors

BANKS, LIMIT, CLAIMS, BORROWERS = 30, 10, 25, 4


def lower_the_limits(monkeypatch):
    monkeypatch.setattr(sizes, "MOST_BANKS", LIMIT)
    monkeypatch.setattr(sizes, "LARGEST_CLAIMS", CLAIMS)
    monkeypatch.setattr(sizes, "LARGEST_BORROWERS", BORROWERS)
    monkeypatch.setattr(single_failures, "_CELLS_AT_ONCE", 3 * BANKS)


@pytest.fixture
def inputs():
    """Claims are large enough for one failure to bring on others. The first bank has no path, the second no
    totals, and the third lends nothing."""
    books, paths, totals = simulated_inputs(BANKS)
    totals = totals.assign(interbank_assets=4 * totals.interbank_assets * (totals.index != 2)).drop(1)
    return books, paths[paths.bank_id != books.bank_id[0]], totals


def assert_same_rows(found, expected):
    assert len(expected)
    found, expected = (rows.reset_index(drop=True) for rows in (found, expected))
    pd.testing.assert_frame_equal(found[list(expected)], expected, rtol=1e-9, atol=1e-9, check_dtype=False)


@pytest.mark.parametrize("source", ["maximum_entropy", "given"])
def test_above_the_limit_the_losses_are_those_of_all_pairs(inputs, monkeypatch, source):
    exposures = (
        simulated_exposures(inputs[0]).eval("amount = 8 * amount") if source == "given" else NO_EXPOSURES
    )
    dense = scenario_system(*inputs, exposures)
    expected = stage_tables(dense)
    lower_the_limits(monkeypatch)
    large = scenario_system(*inputs, exposures)
    found = stage_tables(large)
    assert isinstance(dense.claims, np.ndarray) and not isinstance(large.claims, np.ndarray)
    assert expected["spillover_addons"].interbank_bp.max() > 1
    assert_same_rows(found["spillover_addons"], expected["spillover_addons"])

    variants, others = found["spillover_sensitivities"], "variant != 'concentrated'"
    assert_same_rows(variants.query(others), expected["spillover_sensitivities"].query(others))
    left_out = variants.query("variant == 'concentrated'")
    assert list(left_out.status) == ["too_many_banks"] * (BANKS - 1) and left_out.cet1_effect_bp.isna().all()

    impacts = found["default_impacts"]
    tried = impacts.bank_id.isin(dense.banks[np.argsort(-dense.claims.sum(axis=0))[:BORROWERS]])
    assert_same_rows(impacts[tried], expected["default_impacts"][tried])
    assert impacts.further_failures.sum() > 0
    assert set(impacts.status[~tried]) == {"smaller_borrower"} and impacts.loss_to_others[~tried].isna().all()


def test_above_the_limit_the_largest_claims_are_listed_and_the_factors_give_all(inputs, monkeypatch):
    every = scenario_system(*inputs).network
    lower_the_limits(monkeypatch)
    large = scenario_system(*inputs)
    assert set(every.status) == {"ok"} and set(large.network.status) == {"largest_only"}
    assert list(large.network.amount) == list(every.amount.nlargest(CLAIMS))
    assert len(large.network.merge(every, on=["lender_id", "borrower_id", "amount"])) == CLAIMS
    assert large.factors.lent.sum() == approx(every.amount.sum()) == inputs[2].interbank_assets.sum()


@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1, max_size=25), st.integers(1, 40))
def test_the_largest_claims_are_found_without_all_pairs(pairs, count):
    factors = Factors(*np.array(pairs, dtype=float).T)
    every = factors.toarray()
    assert list(every[factors.largest(count)]) == sorted(every[every > 0], reverse=True)[:count]
    assert factors.count() == np.count_nonzero(every)


def test_factors_by_hand():
    """Three like banks lend 6 each, once the debts of 12 are scaled down: 3 to each of the other two."""
    totals = pd.DataFrame({"bank_id": list("ABC"), "interbank_assets": 6.0, "interbank_liabilities": 12.0})
    rows = network.factor_rows(totals, pd.Series(), replaced=True)
    assert list(rows.iloc[0]) == ["A", approx(9), approx(1 / 3), 6, 6, "replaced"]


def test_few_linked_banks_in_a_large_system_keep_the_concentrated_network(inputs, monkeypatch):
    books, paths, totals = inputs
    expected = stage_tables(scenario_system(books, paths, totals.tail(LIMIT), network="concentrated"))
    lower_the_limits(monkeypatch)
    found = stage_tables(scenario_system(books, paths, totals.tail(LIMIT), network="concentrated"))
    assert_same_rows(found["spillover_sensitivities"], expected["spillover_sensitivities"])


def test_totals_that_no_large_network_meets_have_a_status(inputs, monkeypatch):
    lower_the_limits(monkeypatch)
    books, paths, totals = inputs
    amounts = np.where(totals.index == 5, 1000.0, 1.0)
    case = scenario_system(
        books, paths, totals.assign(interbank_assets=amounts, interbank_liabilities=amounts)
    )
    assert set(case.network.lender_id) == {books.bank_id[5]}
    for rows in (case.factors, case.network, *stage_tables(case).values()):
        assert set(rows.status) == {"infeasible_totals"}


def test_a_large_system_without_claims_keeps_every_variant(inputs, monkeypatch):
    lower_the_limits(monkeypatch)
    case = scenario_system(*inputs)
    variants = stage_tables(replace(case, network=case.network.head(0)))["spillover_sensitivities"]
    assert set(variants.status) == {"ok"} and variants.variant.nunique() == 6


def test_what_cannot_fit_is_refused_with_its_remedy(inputs, monkeypatch):
    with pytest.raises(ValueError, match=r"100,000 banks would take 80.0 GB.*interbank_totals"):
        estimate_network(np.ones(100_000), np.ones(100_000))
    lower_the_limits(monkeypatch)
    with pytest.raises(StudyError, match=r'28 lend or borrow.*network = "estimated"'):
        stage_tables(scenario_system(*inputs, network="concentrated"))
    monkeypatch.setattr(sizes, "MOST_HOLDINGS", 2 * BANKS)
    with pytest.raises(StudyError, match=r"29 banks in 3 asset classes.*at most 2\."):
        stage_tables(scenario_system(*inputs))


@pytest.mark.parametrize("source", ["maximum_entropy", "given"])
def test_thousands_of_banks_take_no_array_of_all_pairs(monkeypatch, source):
    monkeypatch.setattr(sizes, "LARGEST_BORROWERS", BORROWERS)
    banks = 3_000
    inputs = simulated_inputs(banks)
    exposures = simulated_exposures(inputs[0]) if source == "given" else NO_EXPOSURES
    tracemalloc.start()
    try:
        stage_tables(scenario_system(*inputs, exposures))
        assert tracemalloc.get_traced_memory()[1] < 8 * banks**2 / 2
    finally:
        tracemalloc.stop()
