"""The channels on plain arrays, outside a study. `capital` and `rwa` are by bank and step, from step 0."""

import numpy as np
from numpy.typing import ArrayLike

from stress_assets.models.spillovers.fire_sales import Markets
from stress_assets.models.spillovers.fixed_point import Spillover, System
from stress_assets.models.spillovers.settings import SpilloverSettings
from stress_assets.models.spillovers.single_failures import Impacts, impacts


def _system(
    capital: ArrayLike,
    rwa: ArrayLike,
    total_assets: ArrayLike,
    settings: SpilloverSettings | None,
    *,
    requirement_pct: ArrayLike = np.nan,
    markets: Markets | None = None,
    claims: ArrayLike | None = None,
) -> System:
    capital = np.asarray(capital, dtype=float)
    if capital.ndim != 2 or capital.shape[1] < 2 or not np.isfinite(capital).all():
        raise ValueError("capital needs a row per bank, with a number for step 0 and for each later step.")
    rwa, (assets, required) = (
        np.broadcast_to(np.asarray(rwa, dtype=float), capital.shape),
        (
            np.broadcast_to(np.asarray(each, dtype=float), len(capital))
            for each in (total_assets, requirement_pct)
        ),
    )
    if not ((rwa > 0).all() and (assets > capital[:, 0]).all()):
        raise ValueError("rwa must be above zero, and total_assets above the starting capital.")
    if claims is not None:
        claims = np.asarray(claims, dtype=float)
        if claims.shape != (len(capital),) * 2 or not (claims >= 0).all() or claims.diagonal().any():
            raise ValueError("claims needs a row and a column per bank, at least 0, and 0 on its diagonal.")
    return System(capital, rwa, assets, required, markets, claims, settings or SpilloverSettings())


def fire_sale_losses(
    capital: ArrayLike,
    rwa: ArrayLike,
    total_assets: ArrayLike,
    holdings: ArrayLike,
    daily_volume: ArrayLike,
    daily_volatility: ArrayLike,
    *,
    at_fair_value: ArrayLike | None = None,
    requirement_pct: ArrayLike = np.nan,
    claims: ArrayLike | None = None,
    settings: SpilloverSettings | None = None,
) -> Spillover:
    """Threshold fire sales, and with `claims` interbank losses in the same loop. `holdings` is by bank and
    traded class, all at fair value unless that part is given. The volatility is a decimal."""
    given = holdings, holdings if at_fair_value is None else at_fair_value, daily_volume, daily_volatility
    markets = Markets(*(np.asarray(each, dtype=float) for each in given))
    return _system(
        capital, rwa, total_assets, settings, requirement_pct=requirement_pct, markets=markets, claims=claims
    ).solve()


def interbank_losses(
    capital: ArrayLike,
    rwa: ArrayLike,
    total_assets: ArrayLike,
    claims: ArrayLike,
    settings: SpilloverSettings | None = None,
) -> Spillover:
    """Write-downs and defaults, where `claims[i, j]` is bank i's on bank j."""
    return _system(capital, rwa, total_assets, settings, claims=claims).solve()


def default_impacts(
    capital: ArrayLike,
    rwa: ArrayLike,
    total_assets: ArrayLike,
    claims: ArrayLike,
    settings: SpilloverSettings | None = None,
) -> Impacts:
    """What each bank's failure in step 1 would cost the others by the last step."""
    return impacts(_system(capital, rwa, total_assets, settings, claims=claims))
