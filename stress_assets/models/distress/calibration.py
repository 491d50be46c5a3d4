"""Each sector's debt maturity and loss given default, from its banks' CDS spreads or from a fallback."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats
from stress_assets.models.distress import error_surface
from stress_assets.models.distress.leland_toft import FixedParameters, LelandToftSettings
from stress_assets.models.distress.quoted_banks import QuotedBank
from stress_assets.models.distress.steady_search import best_fit

PUBLISHED = {
    "broker_dealer": (4.43, 0.3274),
    "depository": (4.95, 0.4139),
    "insurance": (6.40, 0.3777),
    "other": (5.23, 0.3992),
}
"""Maturity and LGD in Zima and Heinrichsen (2017). An unknown sector takes those of `depository`."""
_NAMES = ("maturity", "lgd")


def _unfitted(sector: str, fixed: FixedParameters) -> pd.DataFrame:
    maturity, lgd = PUBLISHED.get(sector.lower(), PUBLISHED["depository"])
    status = "fixed" if fixed.maturity and fixed.lgd else "published"
    row = {"maturity": fixed.maturity or maturity, "lgd": fixed.lgd or lgd, "banks": 0, "observations": 0}
    return pd.DataFrame(
        [row | {"sector": sector, "fixed": _fixed_names(fixed), "at_bound": False, "status": status}]
    )


def _fixed_names(fixed: FixedParameters) -> str | None:
    return ", ".join(name for name in _NAMES if getattr(fixed, name)) or None


def fit(
    banks: Sequence[QuotedBank],
    means: Floats,
    fixed: FixedParameters,
    sectors: Sequence[str],
    pooled: Sequence[bool],
) -> pd.DataFrame:
    """One fit to `banks`, as a row for each of the sectors that take it."""
    settings = banks[0].settings
    low = np.array([fixed.maturity or settings.min_maturity, fixed.lgd or settings.min_lgd])
    high = np.array([fixed.maturity or settings.max_maturity, fixed.lgd or settings.max_lgd])
    bounds = np.log(low), np.log(high)
    best = best_fit(banks, error_surface.Interpolated(means, settings), *bounds)
    if not np.isfinite(best.error_bp):
        return pd.concat(_unfitted(sector, fixed) for sector in sectors)
    ends = [np.abs(best.at - bound) < 1e-9 for bound in bounds]
    at_bound = bool(((ends[0] | ends[1]) & (low < high)).any())
    own = "fixed" if (low == high).all() else "at_bound" if at_bound else "ok"
    return pd.DataFrame(
        {
            "sector": sectors,
            **dict(zip(_NAMES, np.select(ends, [low, high], np.exp(best.at)), strict=True)),
            "rmse_bp": best.error_bp,
            "mean_spread_bp": np.mean([bank.observed_bp.mean() for bank in banks]),
            "banks": len(banks),
            "observations": np.count_nonzero(best.weight),
            "fixed": _fixed_names(fixed),
            "at_bound": at_bound,
            "status": np.where(pooled, "pooled", own),
        }
    )


def calibrations(
    wanted: Sequence[str],
    banks: Sequence[QuotedBank],
    sector_of: pd.Series,
    sums: pd.DataFrame,
    settings: LelandToftSettings,
) -> list[Callable[[], pd.DataFrame]]:
    """The independent fits that give the wanted sectors their rows. A sector without quotes takes the fit
    over all banks, and without any quotes the published values."""
    means, tasks = error_surface.window_means(sums), list[Callable[[], pd.DataFrame]]()
    shared: dict[tuple[tuple[str, ...], FixedParameters], dict[str, bool]] = defaultdict(dict)
    for sector in wanted:
        fixed = settings.fixed.get(sector, FixedParameters())
        own = [bank for bank in banks if sector_of[bank.bank_id] == sector]
        if own or (banks and not (fixed.maturity and fixed.lgd)):
            shared[tuple(bank.bank_id for bank in own or banks), fixed][sector] = not own
        else:
            tasks.append(partial(_unfitted, sector, fixed))
    for (ids, fixed), takers in sorted(shared.items(), key=lambda each: -len(each[0][0])):
        members = [bank for bank in banks if bank.bank_id in ids]
        own_means = means[means.index.isin(ids, level="bank_id")].to_numpy()
        tasks.append(partial(fit, members, own_means, fixed, list(takers), list(takers.values())))
    return tasks
