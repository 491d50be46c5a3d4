"""The mathematics of bankstress: arrays and frames in and out, no I/O.

Arguments are decimals, as scalars or arrays that broadcast. One bad element gets NaN and a status, and
leaves the others alone.
"""

from stress_assets.models.distance import MEASURES, Distance, distance_to_default
from stress_assets.models.endogenous_default import ImpliedAssets, Valuation, implied_assets, leland_toft

__all__ = [
    "MEASURES",
    "Distance",
    "ImpliedAssets",
    "Valuation",
    "distance_to_default",
    "implied_assets",
    "leland_toft",
]
