"""`implied_assets` against direct iteration, window by window, with the same compiled inversion."""

import numba
import numpy as np

from benchmarks.timing import best_seconds, show
from stress_assets.models import implied_assets
from stress_assets.models.kernels.leland_toft import firm, invert


@numba.njit(error_model="numpy")
def direct_iteration(days, maturity, lgd, tolerance, window=250):
    """Each window starts from the previous one's volatility and asset values."""
    found, b, log_assets = np.full(len(days), np.nan), np.zeros(len(days)), np.empty(window)
    vol = np.diff(np.log(days[:window, 0] + days[:window, 1])).std() * 250**0.5
    for day in range(window - 1, len(days)):
        for _ in range(2000):
            for i, each in enumerate(range(day - window + 1, day + 1)):
                equity, principal, coupon, payout, rate = days[each]
                bank = firm(vol, principal, coupon, payout, rate, maturity, lgd, 0.25)
                b[each] = invert(equity, bank, b[each], 1e-3)
                log_assets[i] = b[each] + np.log(bank.barrier)
            vol, before = np.diff(log_assets).std() * (250 * (window - 1) / (window - 2)) ** 0.5, vol
            if abs(vol / before - 1) < tolerance:
                break
        found[day] = vol
    return found


def simulated_bank(days, seed=0, equity=80.0):
    """Equity, principal, coupon, payout and rate, through a crisis and with drifting rates."""
    random = np.random.default_rng(seed)
    crisis = np.exp(-(np.linspace(-6, 4, days) ** 2))
    equity = equity * np.exp(np.cumsum(random.normal(0, 0.012 + 0.04 * crisis)) - 1.2 * crisis)
    principal = 1000 * np.exp(np.linspace(0, 0.0001 * days, days))
    rate = np.maximum(0.025 + np.cumsum(random.normal(0, 0.0002, days)), 0.0025)
    coupon = principal * (rate + 0.015)
    return np.column_stack([equity, principal, coupon, (coupon + 0.02 * equity) / (principal + equity), rate])


def main():
    days = simulated_bank(2500)
    ours = best_seconds(lambda: implied_assets(*days.T, 4.0, 0.3), 7)
    theirs = best_seconds(lambda: direct_iteration(days, 4.0, 0.3, 1e-4))
    exact = direct_iteration(days, 4.0, 0.3, 1e-8)
    error = np.nanmax(np.abs(implied_assets(*days.T, 4.0, 0.3).asset_vol / exact - 1))
    show(
        "Implied assets, ten years of one bank",
        ["ms", "baseline ms", "ratio", "largest error"],
        [(f"{1e3 * ours:.1f}", f"{1e3 * theirs:.0f}", f"{theirs / ours:.0f}", f"{error:.4%}")],
    )


if __name__ == "__main__":
    main()
