"""The spillovers on 1,000 simulated banks, against one product of the network with their paths.

`whole_system` has larger systems.
"""

from dataclasses import replace

import numpy as np

from benchmarks.timing import best_seconds, show
from stress_assets.models import estimate_network
from stress_assets.models.spillovers.fire_sales import Markets
from stress_assets.models.spillovers.fixed_point import System
from stress_assets.models.spillovers.settings import SpilloverSettings
from stress_assets.models.spillovers.single_failures import impacts


def simulated(banks, classes, steps, seed, shock):
    """A system whose banks lose up to the share `shock` of their capital, and regain some of it."""
    random = np.random.default_rng(seed)
    assets = 1000 * random.uniform(0.5, 2, banks)
    trough = np.sin(np.linspace(0, 2.2, steps + 1)) * shock * random.uniform(0.3, 1, (banks, 1))
    capital = (assets * random.uniform(0.05, 0.08, banks))[:, None] * (1 - trough)
    held = assets[:, None] * random.uniform(0, 0.4 / classes, (banks, classes))
    lent = assets.mean() * random.uniform(0.03, 0.05, banks)
    return System(
        capital,
        0.5 * assets[:, None] * np.ones(steps + 1),
        assets,
        random.uniform(7, 11, banks),
        Markets(held, 0.6 * held, held.sum(axis=0) / 20, np.full(classes, 0.0025)),
        estimate_network(lent, lent[::-1]),
        SpilloverSettings(),
    )


def main() -> None:
    system = simulated(1000, 20, 13, 1, 0.6)
    concentrated = replace(system, settings=SpilloverSettings(network="concentrated"))
    product = best_seconds(lambda: system.claims @ system.capital, 20)
    work = {
        "The joint fixed point": lambda: system.solve(lambda lost: 0.1 * lost),
        "On the concentrated network": lambda: concentrated.solve(lambda lost: 0.1 * lost),
        "Single failures": lambda: impacts(system),
    }
    timings = {name: best_seconds(each, 1) for name, each in work.items()}
    rows = [[name, f"{seconds:.2f}", f"{seconds / product:,.0f}"] for name, seconds in timings.items()]
    show("Spillovers: 1,000 banks, 20 classes, 13 steps", ["", "Seconds", "Products"], rows)


if __name__ == "__main__":
    main()
