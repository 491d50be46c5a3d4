from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from benchmarks.implied_assets import simulated_bank
from stress_assets.models import implied_assets, leland_toft
from stress_assets.models.distress.calibration import calibrations
from stress_assets.models.distress.error_surface import SUMS, grid_sums
from stress_assets.models.distress.leland_toft import LelandToftSettings
from stress_assets.models.distress.quoted_banks import QuotedBank
from stress_assets.models.kernels.leland_toft import firm, invert

SECTORS = pd.Series({"0": "depository", "1": "depository", "2": "depository"})


def quoted(seed, maturity, lgd, settings, scale=1.0):
    days = simulated_bank(650, seed, equity=60 + 30 * seed)
    value, vol, _ = implied_assets(*days.T, maturity, lgd)
    spread = 1e4 * leland_toft(value, vol, *days.T[1:], maturity, lgd).cds_spread
    market = np.random.default_rng(seed).normal(0, 0.01, 650)
    return QuotedBank(str(seed), days, market, np.arange(249, 650), scale * spread[249:], settings)


def calibrate(banks, settings, wanted=("depository",)):
    tasks = calibrations(wanted, banks, SECTORS, grid_sums(banks), settings)
    return pd.concat(task() for task in tasks).set_index("sector")


@pytest.mark.parametrize(
    ("maturity", "lgd"), [(0.7, 0.03), (0.8, 0.75), (2.7, 0.18), (5.3, 0.37), (11.0, 0.025), (13.0, 0.68)]
)
@pytest.mark.parametrize("pull", [0, 0.1])
def test_known_parameters_are_recovered(maturity, lgd, pull):
    settings = LelandToftSettings(maturity_pull=pull)
    found = calibrate([quoted(seed, maturity, lgd, settings) for seed in range(3)], settings).iloc[0]
    assert (found.lgd, found.maturity) == (approx(lgd, abs=0.01), approx(maturity, abs=0.2))
    assert found.status == "ok" and found.rmse_bp < 0.01 * found.mean_spread_bp


def test_the_reported_error_is_the_weighted_one_at_the_optimum():
    settings = LelandToftSettings(risk_premium_pct=0)
    banks = [quoted(0, 3, 0.1, settings), quoted(1, 3, 0.1, settings, scale=1.4)]
    found, errors = calibrate(banks, settings).iloc[0], []
    for bank in banks:
        value, vol, _ = implied_assets(*bank.days.T, found.maturity, found.lgd)
        model = leland_toft(value, vol, *bank.days.T[1:], found.maturity, found.lgd)
        spread, weight = bank.spreads(found.maturity, found.lgd)
        assert spread == approx(1e4 * model.cds_spread[249:])
        drift = (bank.days[:, 4] - vol**2 / 2) * found.maturity
        distance = (np.log(value / model.barrier) + drift) / (vol * found.maturity**0.5)
        assert weight == approx(1 / np.maximum(distance, 0.25)[249:])
        errors.append(np.sqrt(np.average((spread - bank.observed_bp) ** 2, weights=weight)))
    assert found.rmse_bp == approx(np.mean(errors))


def test_a_fit_on_a_bound_says_so():
    settings = LelandToftSettings(max_lgd=0.2)
    found = calibrate([quoted(0, 3, 0.5, settings)], settings).iloc[0]
    assert (found.lgd, found.at_bound, found.status) == (0.2, True, "at_bound")


def test_either_parameter_can_be_fixed_even_beyond_the_bounds():
    fixed = {"depository": {"maturity": 20.0}, "other": {"maturity": 2.0, "lgd": 0.3}}
    settings = LelandToftSettings(fixed=fixed)
    found = calibrate([quoted(0, 20, 0.15, settings)], settings, ["depository", "other"])
    assert found[["maturity", "lgd", "fixed", "status"]].sort_index().to_numpy().tolist() == [
        [20, approx(0.15, abs=1e-3), "maturity", "ok"],
        [2, 0.3, "maturity, lgd", "fixed"],
    ]


def test_fallbacks_are_the_pooled_fit_and_then_the_thesis():
    settings = LelandToftSettings()
    found = calibrate([quoted(0, 3, 0.1, settings)], settings, ["depository", "insurance"])
    assert list(found.status) == ["ok", "pooled"] and found.lgd.nunique() == 1
    found = calibrate([], settings, ["insurance", "cooperative"])
    assert found[["maturity", "lgd", "status"]].to_numpy().tolist() == [
        [6.40, 0.3777, "published"],
        [4.95, 0.4139, "published"],
    ]


def test_the_weights_drift_has_the_assets_beta():
    bank = quoted(0, 3, 0.1, LelandToftSettings())
    value, vol, _ = implied_assets(*bank.days.T, 3, 0.1, window=650)
    # With σ held at the last day's, the assets move exactly twice as much as this market.
    firms = [firm(vol[-1], *day[1:], 3.0, 0.1, 0.25) for day in bank.days]
    logs = [
        np.log(each.barrier) + invert(day[0], each, 0.0, 1e-6)
        for day, each in zip(bank.days, firms, strict=True)
    ]
    market, settings = np.diff(logs, prepend=0) / 2, LelandToftSettings(window=650)
    (weight,) = QuotedBank("", bank.days, market, np.array([649]), np.ones(1), settings).spreads(3, 0.1)[1]
    drift = bank.days[-1, 4] + 2 * 0.05 - vol[-1] ** 2 / 2
    assert weight == approx(vol[-1] * 3**0.5 / (np.log(value[-1] / firms[-1].barrier) + 3 * drift), rel=2e-3)


def test_a_quarters_sums_are_the_same_alone_and_close_to_those_of_an_undivided_series():
    bank, quarter = quoted(1, 4.0, 0.3, LelandToftSettings()), 8000 + np.arange(650) // 65

    def sums(first_day, wanted, divided=True):
        days = np.flatnonzero(np.isin(quarter, wanted))
        part = replace(
            bank,
            days=bank.days[first_day:],
            market_return=bank.market_return[first_day:],
            quoted=days - first_day,
            observed_bp=bank.observed_bp[days - 249],
            quarter=quarter[first_day:] if divided else None,
        )
        rows = grid_sums([part])
        return (rows[rows.quarter == "2002Q1"] if divided else rows)[SUMS].to_numpy()

    alone = sums(195, [8008])
    assert np.array_equal(alone, sums(0, [8004, 8005, 8007, 8008, 8009]))
    assert alone == approx(sums(195, [8008], divided=False), rel=2e-3, abs=1e-6)
