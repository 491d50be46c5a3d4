"""Each distance solver against `scipy.optimize.root`, row by row, on the same bank-like inputs.

The baseline is the papers' way: two equations in two unknowns from the usual starting point, with the
scalar functions of NumPy and SciPy, and as many quadrature nodes as the product uses.
"""

import numpy as np
from scipy.optimize import brentq, root
from scipy.special import ndtr, ndtri

from benchmarks.timing import best_seconds, show
from stress_assets.models import distance_to_default

HORIZON, ROWS, BASELINE_ROWS = 5.0, 20_000, 1_000
NODES, WEIGHTS = np.polynomial.legendre.leggauss(39)


def density(x):
    return np.exp(-x * x / 2) / np.sqrt(2 * np.pi)


def merton(level, vol, rate, cushion=0.0):
    strike, s = (1 + cushion * vol) * np.exp(-rate * HORIZON), vol * np.sqrt(HORIZON)
    d1 = np.log(level / strike) / s + s / 2
    return level * ndtr(d1) - strike * ndtr(d1 - s), vol * level * ndtr(d1)


def solvency_adjusted(level, vol, rate):
    return merton(level, vol, rate, -ndtri(0.05))


def barrier(level, vol, rate):
    strike, s = np.exp(-rate * HORIZON), vol * np.sqrt(HORIZON)
    b, option = np.log(level / strike), strike * (2 * ndtr(vol / 2) - 1)
    reflected = np.exp(b) * ndtr(-b / s - s / 2)
    equity = level - strike + option * (ndtr(s / 2 - b / s) + reflected)
    return equity, vol * (level + option * (reflected - 2 * density(s / 2 - b / s) / s))


def option_on_options(level, vol, rate):
    face, s = np.exp((rate + 0.06) * HORIZON), vol * np.sqrt(HORIZON / 2)

    def loans(z):
        collateral = level * np.exp(rate * HORIZON - s * s / 2 + s * z)
        recovered = collateral * ndtr((np.log(face / collateral) - s * s / 2) / s)
        return recovered + face * ndtr((np.log(collateral / face) - s * s / 2) / s) - 1, recovered

    point = brentq(lambda z: loans(z)[0], -7, 7) if loans(-7)[0] < 0 < loans(7)[0] else -7
    z = point + (7 - point) * (NODES + 1) / 2
    payoff, recovered = loans(z)
    weights = np.exp(-rate * HORIZON) * WEIGHTS * density(z) * (7 - point) / 2
    return payoff @ weights, vol * np.sqrt(0.5) * recovered @ weights


def solve_row(model, equity, equity_vol, rate):
    def errors(logs):
        value, risk = model(*np.exp(logs), rate)
        return value / equity - 1, risk / (equity * equity_vol) - 1

    level = equity + np.exp(-rate * HORIZON)
    found = root(errors, np.log([level, equity_vol * equity / level]))
    return np.abs(found.fun).max() < 1e-6


def compare(model, equity, vol, rate):
    def product():
        return distance_to_default(model.__name__, equity, vol, 1.0, rate, HORIZON)

    def baseline():
        with np.errstate(all="ignore"):
            rows = zip(equity[:BASELINE_ROWS], vol, rate, strict=False)
            return [solve_row(model, *row) for row in rows]

    ours, theirs = best_seconds(product, 7) / ROWS, best_seconds(baseline) / BASELINE_ROWS
    solved = np.mean(product().status[:BASELINE_ROWS] == "ok"), np.mean(baseline())
    times = (f"{1e6 * ours:.2f}", f"{1e6 * theirs:.0f}", f"{theirs / ours:.0f}")
    return model.__name__, *times, *(f"{share:.1%}" for share in solved)


def main():
    random = np.random.default_rng(0)
    equity, vol = random.lognormal(np.log([[0.08], [0.3]]), [[0.9], [0.55]], (2, ROWS))
    rate = random.uniform(-0.005, 0.06, ROWS)
    models = merton, solvency_adjusted, barrier, option_on_options
    show(
        "Distance solvers",
        ["measure", "µs a row", "baseline µs", "ratio", "solved", "baseline solved"],
        [compare(model, equity, vol, rate) for model in models],
    )


if __name__ == "__main__":
    main()
