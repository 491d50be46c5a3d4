"""What a worker process can do while the inputs are read: import statsmodels, and load the
compiled solvers or, on an installation's first run, compile them."""

import numpy as np

from stress_assets.models.distress.leland_toft import implied_assets, leland_toft
from stress_assets.models.least_squares import regress
from stress_assets.models.solvency.distance import STRUCTURAL, distance_to_default


def _distances() -> None:
    for name in STRUCTURAL:
        distance_to_default(name, 10.0, 0.3, 100.0, 0.02, 1.0)


def _distress() -> None:
    from stress_assets.models.kernels import spread_error

    implied_assets(np.linspace(9, 11, 5), 100, 3, 0.03, 0.02, 5, 0.2, window=3)
    leland_toft(110, 0.05, 100, 3, 0.03, 0.02, 5, 0.2)
    one = np.ones(1)
    spread_error.error(one, one, one, np.ones((2, 1, 1)), one, np.ones(1, np.intp))


def _regressions() -> None:
    regress(np.array([1.0, 3, 2, 5]), {"x": np.arange(4.0)})


PREPARATIONS = (_distances, _distress, _regressions, _regressions)
