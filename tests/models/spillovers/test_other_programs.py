"""Each channel against the answers of other people's programs."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from stress_assets.models import estimate_network, fire_sale_losses, interbank_losses, linear_vulnerability
from stress_assets.models.spillovers.settings import SpilloverSettings
from tests.shared_data import reference


def given(name):
    return reference(f"spillovers/{name}")


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-9)


@pytest.mark.parametrize("shock", [1, 5])
def test_linear_vulnerability(shock):
    banks, answer = given("linear_us_input"), given("linear_us_answer")
    held = banks.iloc[:, 3:]
    depth = np.where(held.columns == "cash", np.nan, 1e7)
    found = linear_vulnerability(held, banks.total_assets, banks.cet1_capital, depth, shock / 100)
    assert_close(
        np.transpose(found), answer[[f"systemicness_pct_shock{shock}", f"indirect_pct_shock{shock}"]]
    )


def test_the_leverage_rule():
    banks, classes, answer = (given(f"leverage_eba2016_{name}") for name in ("input", "classes", "answer"))
    markets = banks[classes.asset_class], classes.daily_volume, classes.daily_volatility_pct / 100
    assets = banks.total_assets
    found = fire_sale_losses(
        banks[["capital"] * 2],
        banks[["total_assets"]],
        assets,
        *markets,
        settings=SpilloverSettings(rule="leverage"),
    )
    assert_close(found.discounts[:, 1], classes.discount)
    assert_close(np.column_stack([found.sold[:, 1], found.fire_sale[:, 1]]), answer[["sold", "loss"]])


def test_maximum_entropy():
    totals = given("entropy_europe_input")
    found = estimate_network(totals.interbank_assets, totals.interbank_liabilities)
    assert_close(found, given("entropy_europe_answer").iloc[:, 1:])


def network_losses(scenario, cost, vol):
    banks = given("network_europe_banks").set_index("bank_id")
    claims = given("network_europe_exposures").pivot(
        index="lender_id", columns="borrower_id", values="amount"
    )
    return interbank_losses(
        banks[["capital_start", f"capital_{scenario}"]],
        banks[["total_assets"]],
        banks.total_assets,
        claims.reindex(index=banks.index, columns=banks.index).fillna(0),
        SpilloverSettings(default_cost_pct=float(cost), equity_vol_pct=float(vol)),
    )


def test_valuation():
    for name, answer in given("network_europe_answer_neva").set_index("bank_id").items():
        scenario, cost, vol = name.split("_")
        assert_close(network_losses(scenario, cost[4:], vol[3:]).interbank[:, 1], answer)


@pytest.mark.parametrize("cost", [0, 10, 40])
def test_clearing(cost):
    answer, found = given("network_europe_answer_systemicrisk"), network_losses("severe", cost, 0)
    assert_close(found.interbank[:, 1], answer[f"loss_cost{cost}"])
    assert pd.Series(found.failed[:, 1]).equals(answer[f"failed_cost{cost}"] == 1)


def test_one_bank_in_closed_form():
    found = fire_sale_losses([[120, 80]], 1000, 1000, [[300]], [10], [0.002], requirement_pct=10)
    figures = 100 * found.sold[0, 1], 100 * found.discounts[0, 1], found.total[0, 1]
    assert figures == approx((28.821446, 2.940482, 8.821446), abs=1e-6)
